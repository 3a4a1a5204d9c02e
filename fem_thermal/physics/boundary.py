"""All that acts on a body's faces and contacts, summed for the heat balance."""

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.case import Case
from fem_thermal.geometry.layered import layered_shape
from fem_thermal.physics.assembly import Space
from fem_thermal.physics.clock import When
from fem_thermal.physics.face_terms import AppliedLoad, Contact, HeldFace
from fem_thermal.physics.stage import Balance


class Boundary:
    """`interfaces` holds the facets of each contact."""

    def __init__(self, case: Case, space: Space, interfaces: list[Ints]) -> None:
        self._node_count, shape = space.node_count, layered_shape(case)
        self.faces = list(space.domain.mesh.named_faces)
        placed = [(name, load, face) for name, load in case.boundaries.items() for face in load.on]
        self.loads = [
            AppliedLoad(name, load, face, space, shape)
            for name, load, face in placed
            if load.kind not in ("temperature", "ablation")
        ]
        self.given_loads = [applied for applied in self.loads if applied.load.ignores_temperature]
        self._responsive_loads = [applied for applied in self.loads if applied not in self.given_loads]
        self._given_vary = any(applied.load.varies_in_time for applied in self.given_loads)
        self._last_given: tuple[When, Floats, Floats] | None = None
        self.held = [HeldFace(*entry, space) for entry in placed if entry[1].kind == "temperature"]
        held_length = sum((face.shares for face in self.held), np.zeros(space.node_count))
        self.fixed = np.flatnonzero(held_length)
        self._reaction_shares = [face.shares[face.nodes] / held_length[face.nodes] for face in self.held]
        self.contacts = [
            Contact(contact.conductance, facets, space)
            for contact, facets in zip(case.contacts.values(), interfaces, strict=True)
        ]
        self.is_linear = all(applied.load.is_linear for applied in self.loads) and not any(
            contact.conductance.variables & {"T", "t"} for contact in self.contacts
        )

    def constrained(self, state: Floats, when: When) -> Floats:
        """The state with its prescribed temperatures in place."""
        for face in self.held:
            values = face.values(when)
            if (state[face.nodes] != values).any():
                state = state.copy()
                state[face.nodes] = values
        return state

    def inflow(self, state: Floats, when: When) -> tuple[Floats, Floats]:
        """New arrays of `inflow` and `flows`, as in `Balance`."""
        if self._last_given is None or (self._given_vary and self._last_given[0] is not when):
            self._last_given = (when, np.zeros(self._node_count), np.zeros(len(self.faces) + 2))
            self._add_loads(self.given_loads, state, *self._last_given)
        inflow, flows = self._last_given[1].copy(), self._last_given[2].copy()
        self._add_loads(self._responsive_loads, state, when, inflow, flows)
        for contact in self.contacts:
            inflow += contact.heat(state, when)
        return inflow, flows

    def forget_given_loads(self) -> None:
        """They are kept from call to call, which holds only while their faces stay in place."""
        self._last_given = None

    def _add_loads(
        self, loads: list[AppliedLoad], state: Floats, when: When, inflow: Floats, flows: Floats
    ) -> None:
        for applied in loads:
            heat = applied.heat(state, when)
            inflow += applied.surface.integrate(heat)
            self._count(flows, applied.face, heat)

    def _count(self, flows: Floats, face: str, heat: Floats) -> None:
        flows[self.faces.index(face)] += heat.sum()
        flows[-1] += np.abs(heat).sum()

    def blocks(self, state: Floats, when: When) -> list[tuple[Ints, Floats]]:
        """-d(inflow)/dT, as nodes and a dense block for each facet."""
        loads = [
            (applied.surface.nodes, applied.surface.blocks(applied.conductances(state, when)))
            for applied in self._responsive_loads
        ]
        return loads + [(contact.nodes, contact.blocks(state, when)) for contact in self.contacts]

    def flows(self, balance: Balance, storing: Floats | float) -> Floats:
        """`balance.flows` with the heat that holds the prescribed temperatures, given d(storage)/dt."""
        if not self.held:
            return balance.flows
        flows, reaction = balance.flows.copy(), storing - balance.inflow
        for face, shares in zip(self.held, self._reaction_shares, strict=True):
            self._count(flows, face.face, reaction[face.nodes] * shares)
        return flows

    def broken_keys(self, state: Floats, when: When) -> list[str]:
        """Of the inputs that have no finite value."""
        values = [(f"boundaries.{applied.name}", applied.heat(state, when)) for applied in self.loads]
        values += [(face.temperature.key, face.values(when)) for face in self.held]
        values += [(contact.conductance.key, contact.heat(state, when)) for contact in self.contacts]
        return [key for key, value in values if not np.isfinite(value).all()]
