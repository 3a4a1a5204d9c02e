"""The heat balance of a case on one mesh: d(storage)/dt = inflow."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.case import Case
from fem_thermal.case.formula.tree import number
from fem_thermal.case.quantity import Quantity
from fem_thermal.errors import CaseError
from fem_thermal.geometry.layered import layered_shape
from fem_thermal.physics import heat_forms
from fem_thermal.physics.assembly import Assembler, Space
from fem_thermal.physics.boundaries import AppliedLoad, Contact, HeldFace
from fem_thermal.physics.clock import When
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.linear import LinearSystem
from fem_thermal.physics.properties import Law, slope
from fem_thermal.physics.region_laws import RegionIntegrals, RegionLaws

_NO_CAPACITY = Quantity(number(0.0))


@dataclass(slots=True)
class Balance:
    """Vectors by test function. Under MPI each rank holds its share of a node that several touch."""

    storage: Floats
    inflow: Floats
    flows: Floats  # watts in through each face by its loads, then from sources, then all their magnitudes


@dataclass(slots=True, eq=False)
class Stage:
    """The equation  storage · (Storage - target) = inflow · Inflow(when)."""

    when: When
    storage: float
    inflow: float
    target: Floats | float = 0.0

    def residual(self, balance: Balance) -> Floats:
        return self.storage * (balance.storage - self.target) - self.inflow * balance.inflow


class HeatProblem:
    """A state is an array of nodal temperatures."""

    at_nodes = False
    needs_span = True  # for `scale`
    forms = (heat_forms.storage_and_inflow, heat_forms.tangent)

    def __init__(self, case: Case, domain: Domain, interfaces: list[Ints], datum: float) -> None:
        """`interfaces` holds the facets of each contact; enthalpy counts from the temperature `datum`."""
        self.case, self.domain, self.datum = case, domain, datum
        self.space = space = Space(domain, domain.mesh.degree, at_nodes=self.at_nodes)
        self.size = space.index_map.size_global
        self._read_materials()
        self._attach_loads(interfaces)
        self._balance, self._tangent = (Assembler(form, space) for form in self.forms)
        self.system = LinearSystem(space, self._tangent, [contact.nodes for contact in self.contacts])
        self._last_bulk: tuple[Floats, Floats] | None = None

    def _read_materials(self) -> None:
        materials, domain = self.case.regions.values(), self.domain
        self.conductivity = RegionLaws(domain, [Law(material.conductivity) for material in materials])
        stores = self.case.analysis.kind != "steady"
        self.capacity = RegionLaws(domain, [Law(m.capacity if stores else _NO_CAPACITY) for m in materials])
        self._enthalpy = RegionIntegrals(self.capacity, domain, self.datum)

    def _attach_loads(self, interfaces: list[Ints]) -> None:
        case, domain, space, shape = self.case, self.domain, self.space, layered_shape(self.case)
        self.faces = list(domain.mesh.named_faces)
        placed = [(name, load, face) for name, load in case.boundaries.items() for face in load.on]
        self.loads = [
            AppliedLoad(*entry, space, shape)
            for entry in placed
            if entry[1].kind not in ("temperature", "ablation")
        ]
        self._given = [applied for applied in self.loads if applied.load.ignores_temperature]
        self._responsive = [applied for applied in self.loads if applied not in self._given]
        self._given_vary = any(applied.load.varies_in_time for applied in self._given)
        self._last_given: tuple[When, Floats, Floats] | None = None
        self.held = [HeldFace(*entry, space) for entry in placed if entry[1].kind == "temperature"]
        held_length = sum((face.shares for face in self.held), np.zeros(space.node_count))
        self.fixed = np.flatnonzero(held_length)
        self._reaction_shares = [face.shares[face.nodes] / held_length[face.nodes] for face in self.held]
        self.contacts = [
            Contact(contact.conductance, facets, space)
            for contact, facets in zip(case.contacts.values(), interfaces, strict=True)
        ]
        self.sources = [
            (source, domain.region_cells[domain.mesh.regions.index(source.region)])
            for source in case.sources.values()
        ]
        if self.sources:
            self.points = domain.positions(space.points)
            self.volumes = domain.volumes(space.points, space.weights)
        self.is_linear = (
            not (self.conductivity.varies or self.capacity.varies)
            and all(applied.load.is_linear for applied in self.loads)
            and not any(contact.conductance.variables & {"T", "t"} for contact in self.contacts)
            and not any("T" in source.power_density.variables for source, _ in self.sources)
        )

    def state_from(self, nodal: Floats) -> Floats:
        """A continuous state from values at each cell's nodes."""
        nodes, count = self.space.cell_nodes.ravel(), self.space.node_count
        sums = np.stack(
            [np.bincount(nodes, nodal.ravel(), count), np.bincount(nodes, minlength=count)], axis=1
        )
        total, uses = self.space.summed(sums.astype(float)).T
        return total / uses

    def nodal(self, state: Floats) -> Floats:
        return state[self.space.cell_nodes]

    def at_points(self, state: Floats) -> Floats:
        return state[self.space.grid_nodes] @ self.space.to_points

    def initial_storage(self, temperature: Quantity) -> Floats | None:
        """Integrated from the given field itself, which a state cannot follow where it jumps; None if the
        state's own storage serves."""
        if self.at_nodes or not temperature.variables:
            return None
        r, z = np.moveaxis(self.domain.positions(self.space.points), -1, 0)
        self._balance.inputs["enthalpy"][:] = self.enthalpy(temperature(t=0.0, r=r, z=z) + np.zeros_like(r))
        return self._balance.vector()[0::2]

    def enthalpy(self, temperature: Floats) -> Floats:
        return self._enthalpy(temperature)

    def power_density(self, temperature: Floats, when: When) -> Floats:
        total = np.zeros_like(temperature)
        for source, cells in self.sources:
            r, z = self.points[cells, :, 0], self.points[cells, :, 1]
            power = partial(source.power_density, T=temperature[cells], r=r, z=z)
            total[cells] += when.mean(lambda instant: power(t=instant.load_time(source.period)))  # noqa: B023
        return total

    def constrained(self, state: Floats, when: When) -> Floats:
        """The state with its prescribed temperatures in place."""
        for face in self.held:
            values = face.values(when)
            if (state[face.nodes] != values).any():
                state = state.copy()
                state[face.nodes] = values
        return state

    def evaluate(self, state: Floats, when: When) -> Balance:
        given, flows = self._given_loads(state, when)
        both = self._bulk(state, when, flows := flows.copy())
        inflow = both[1::2] + given
        self._add_loads(self._responsive, state, when, inflow, flows)
        for contact in self.contacts:
            inflow += contact.heat(state, when)
        return Balance(both[0::2], inflow, flows)

    def _given_loads(self, state: Floats, when: When) -> tuple[Floats, Floats]:
        """The inflow and flows of the loads that ignore the temperature, kept while they stay the same."""
        if self._last_given is None or (self._given_vary and self._last_given[0] is not when):
            inflow, flows = np.zeros(self.space.node_count), np.zeros(len(self.faces) + 2)
            self._add_loads(self._given, state, when, inflow, flows)
            self._last_given = (when, inflow, flows)
        return self._last_given[1:]

    def _add_loads(
        self, loads: list[AppliedLoad], state: Floats, when: When, inflow: Floats, flows: Floats
    ) -> None:
        for applied in loads:
            heat = applied.heat(state, when)
            inflow += applied.surface.integrate(heat)
            flows[self.faces.index(applied.face)] += heat.sum()
            flows[-1] += np.abs(heat).sum()

    def _bulk(self, state: Floats, when: When, flows: Floats) -> Floats:
        if self._last_bulk and self._last_bulk[0] is state and not self.sources:
            return self._last_bulk[1]
        inputs = self._balance.inputs
        temperature = self._fill(inputs, state)
        inputs["conductivity"][:] = self.conductivity(temperature)
        inputs["enthalpy"][:] = self.enthalpy(temperature)
        if self.sources:
            inputs["source"][:] = self.power_density(temperature, when)
            heat = inputs["source"] * self.volumes
            flows[-2:] += heat.sum(), np.abs(heat).sum()
        self._last_bulk = (state, self._balance.vector())
        return self._last_bulk[1]

    def _fill(self, inputs: dict[str, Floats], state: Floats) -> Floats:
        """Hand the state to a form; returns the temperature at the quadrature points."""
        nodal = state[self.space.grid_nodes]
        # Only its gradient enters, and thin cells need every digit of that.
        inputs["temperature"][:] = rise = nodal - nodal[:, :1]
        return nodal[:, :1] + rise @ self.space.to_points

    def linearise(self, state: Floats, stage: Stage) -> None:
        """Prepare `correction`."""
        self._assemble_tangent(state, stage)
        self.system.factor(self.fixed)

    def _assemble_tangent(self, state: Floats, stage: Stage) -> None:
        when, storage, inflow = stage.when, stage.storage, stage.inflow
        inputs = self._tangent.inputs
        temperature = self._fill(inputs, state)
        inputs["conductivity"][:] = inflow * self.conductivity(temperature)
        inputs["conductivity_slope"][:] = inflow * self.conductivity.slope(temperature)
        inputs["capacity"][:] = storage * self.capacity(temperature) if storage else 0.0
        if any("T" in source.power_density.variables for source, _ in self.sources):
            inputs["capacity"] -= inflow * slope(lambda T: self.power_density(T, when), temperature)
        blocks = [
            (applied.surface.nodes, inflow * applied.surface.blocks(applied.conductances(state, when)))
            for applied in self._responsive
        ]
        blocks += [(contact.nodes, inflow * contact.blocks(state, when)) for contact in self.contacts]
        self.system.assemble(blocks)

    def capacity_excess(self, state: Floats) -> float:
        """The most by which the capacity exceeds its mean since the datum: an error of a kelvin on a peak of
        capacity holds the heat of that many elsewhere."""
        if not self.capacity.varies:
            return 1.0
        temperature = self.at_points(state)
        capacity, slack = self.capacity(temperature), 1e-6 * self.datum
        rise, enthalpy = np.abs(temperature - self.datum), np.abs(self._enthalpy(temperature))
        return self.domain.largest(capacity * (rise + slack) / (enthalpy + capacity * slack))

    def safe_share(self, state: Floats, correction: Floats) -> float:
        """How much of a correction to take, so that no temperature more than triples or falls to a third."""
        reach = np.where(correction > 0, 2.0, 2 / 3) * np.maximum(np.abs(state), 30.0)
        return 1 / max(self.domain.largest(correction / reach), 1.0)

    def correction(self, residual: Floats) -> Floats:
        """The change of state, in kelvin, that removes the residual to first order."""
        return self.system.solve(-residual)

    def step_error(self, state: Floats, change: Floats) -> float:
        """The size in kelvin of an error of the state."""
        return self.domain.largest(change)

    def predicted(self, state: Floats, guess: Floats) -> Floats:
        """A start for Newton's method, given the last state and an extrapolation from it."""
        return guess

    def scale(self, state: Floats, span: float) -> float:
        """The temperature difference of which accuracies are shares."""
        return span

    def temperature_range(self, state: Floats) -> tuple[float, float]:
        return self.domain.extremes(state[: self.space.node_count])

    def settling_time(self, state: Floats) -> float:
        """How long heat takes to cross the cells on the loaded faces."""
        domain, temperature = self.domain, self.nodal(state).mean(axis=1, keepdims=True)
        slowness = self.capacity(temperature) / self.conductivity(temperature)
        surfaces = [applied.surface for applied in self.loads] + [face.surface for face in self.held]
        times = [
            slowness[s.cells, 0] * (domain.areas[s.cells] / s.lengths.sum(axis=1)) ** 2 for s in surfaces
        ]
        return domain.largest(np.concatenate(times)) if times else np.inf

    def time_to_event(self, state: Floats, rate: Floats | None) -> float:
        """Until something happens whose time is a result."""
        return np.inf

    def passes_event(self, before: Floats, after: Floats) -> bool:
        return False

    def flows(self, balance: Balance, storing: Floats | float) -> Floats:
        """`balance.flows` with the heat that holds the prescribed temperatures, given d(storage)/dt."""
        if not self.held:
            return balance.flows
        flows, reaction = balance.flows.copy(), storing - balance.inflow
        for face, shares in zip(self.held, self._reaction_shares, strict=True):
            heat = reaction[face.nodes] * shares
            flows[self.faces.index(face.face)] += heat.sum()
            flows[-1] += np.abs(heat).sum()
        return flows

    def forget_faults(self) -> None:
        self.conductivity.forget_faults()
        self.capacity.forget_faults()

    def fault(self, state: Floats, when: When) -> CaseError | None:
        """The input to blame if a solve has failed; the same on every rank."""
        found = [self.conductivity.fault(), self.capacity.fault()]
        broken = [
            f"boundaries.{applied.name}"
            for applied in self.loads
            if not np.isfinite(applied.heat(state, when)).all()
        ]
        broken += [face.temperature.key for face in self.held if not np.isfinite(face.values(when)).all()]
        broken += [c.conductance.key for c in self.contacts if not np.isfinite(c.heat(state, when)).all()]
        if self.sources and not np.isfinite(self.power_density(self.at_points(state), when)).all():
            broken.append("sources")
        found += [
            CaseError(f"has no valid value at t = {when.time:.6g} s; mend its formula", key) for key in broken
        ]
        return next(
            (fault for faults in self.domain.comm.allgather(found) for fault in faults if fault), None
        )

    def close(self) -> None:
        self.system.close()
