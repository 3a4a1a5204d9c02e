"""The heat balance of a case on one mesh: d(storage)/dt = inflow."""

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.case import Case
from fem_thermal.case.formula.tree import number
from fem_thermal.case.quantity import Quantity
from fem_thermal.errors import CaseError
from fem_thermal.physics import heat_forms
from fem_thermal.physics.assembly import Assembler, Space
from fem_thermal.physics.boundary import Boundary
from fem_thermal.physics.clock import When
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.linear import LinearSystem
from fem_thermal.physics.properties import Law, slope
from fem_thermal.physics.region_laws import RegionIntegrals, RegionLaws
from fem_thermal.physics.sources import Sources
from fem_thermal.physics.stage import Balance, Stage

_NO_CAPACITY = Quantity(number(0.0))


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
        self.boundary = boundary = Boundary(case, space, interfaces)
        self.sources = Sources(case, space) if case.sources else None
        self.is_linear = boundary.is_linear and not (
            self.conductivity.varies
            or self.capacity.varies
            or (self.sources and self.sources.feel_temperature)
        )
        self._balance, self._tangent = (Assembler(form, space) for form in self.forms)
        self.system = LinearSystem(space, self._tangent, [contact.nodes for contact in boundary.contacts])
        self._last_bulk: tuple[Floats, Floats] | None = None

    def _read_materials(self) -> None:
        materials, domain = self.case.regions.values(), self.domain
        self.conductivity = RegionLaws(domain, [Law(material.conductivity) for material in materials])
        stores = self.case.analysis.kind != "steady"
        self.capacity = RegionLaws(domain, [Law(m.capacity if stores else _NO_CAPACITY) for m in materials])
        self._enthalpy = RegionIntegrals(self.capacity, domain, self.datum)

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

    def evaluate(self, state: Floats, when: When) -> Balance:
        inflow, flows = self.boundary.inflow(state, when)
        both = self._bulk(state, when, flows)
        return Balance(both[0::2], inflow + both[1::2], flows)

    def _bulk(self, state: Floats, when: When, flows: Floats) -> Floats:
        if self._last_bulk and self._last_bulk[0] is state and not self.sources:
            return self._last_bulk[1]
        inputs = self._balance.inputs
        temperature = self._fill(inputs, state)
        inputs["conductivity"][:] = self.conductivity(temperature)
        inputs["enthalpy"][:] = self.enthalpy(temperature)
        if self.sources:
            inputs["source"][:] = self.sources.power_density(temperature, when)
            heat = inputs["source"] * self.sources.volumes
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
        self.system.factor(self.boundary.fixed)

    def _assemble_tangent(self, state: Floats, stage: Stage) -> None:
        when, storage, inflow = stage.when, stage.storage, stage.inflow
        inputs = self._tangent.inputs
        temperature = self._fill(inputs, state)
        inputs["conductivity"][:] = inflow * self.conductivity(temperature)
        inputs["conductivity_slope"][:] = inflow * self.conductivity.slope(temperature)
        inputs["capacity"][:] = storage * self.capacity(temperature) if storage else 0.0
        if (sources := self.sources) and sources.feel_temperature:
            inputs["capacity"] -= inflow * slope(lambda T: sources.power_density(T, when), temperature)
        self.system.assemble([(nodes, inflow * block) for nodes, block in self.boundary.blocks(state, when)])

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
        surfaces = [load.surface for load in self.boundary.loads] + [f.surface for f in self.boundary.held]
        times = [
            slowness[s.cells, 0] * (domain.areas[s.cells] / s.lengths.sum(axis=1)) ** 2 for s in surfaces
        ]
        return domain.largest(np.concatenate(times)) if times else np.inf

    def time_to_event(self, state: Floats, rate: Floats | None) -> float:
        """Until something happens whose time is a result."""
        return np.inf

    def passes_event(self, before: Floats, after: Floats) -> bool:
        return False

    def forget_faults(self) -> None:
        self.conductivity.forget_faults()
        self.capacity.forget_faults()

    def fault(self, state: Floats, when: When) -> CaseError | None:
        """The input to blame if a solve has failed; the same on every rank."""
        found = [self.conductivity.fault(), self.capacity.fault()]
        broken = self.boundary.broken_keys(state, when)
        if self.sources and not np.isfinite(self.sources.power_density(self.at_points(state), when)).all():
            broken.append("sources")
        found += [
            CaseError(f"has no valid value at t = {when.time:.6g} s; mend its formula", key) for key in broken
        ]
        return next(
            (fault for faults in self.domain.comm.allgather(found) for fault in faults if fault), None
        )

    def close(self) -> None:
        self.system.close()
