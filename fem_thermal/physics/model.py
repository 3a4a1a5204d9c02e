"""A case on one mesh: its heat and stress problems, and the fields that a state stands for."""

from functools import partial
from typing import Any

import numpy as np
from mpi4py import MPI

from fem_thermal.arrays import Floats, Ints
from fem_thermal.case import Case
from fem_thermal.case.quantity import Quantity
from fem_thermal.errors import CaseError
from fem_thermal.geometry.facets import facet_frames
from fem_thermal.geometry.mesh import Mesh
from fem_thermal.geometry.reference import field_basis, inverse
from fem_thermal.geometry.topology import cut_apart, interface, partition
from fem_thermal.physics.clock import Instant
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.elasticity import ElasticProblem
from fem_thermal.physics.heat import HeatProblem
from fem_thermal.physics.snapshot import Moment, Snapshot
from fem_thermal.physics.surface import Sampler

_MANY_CELLS = 10_000


class Model:
    """`datum` is the temperature at the start, or a typical one."""

    receding_regions: frozenset[str] = frozenset()
    writes_fields = True

    def __init__(self, case: Case, mesh: Mesh, comm: MPI.Intracomm, datum: float) -> None:
        self.case, self.mesh = case, mesh
        conducts = case.analysis.kind != "prescribed"
        pairs = [tuple(contact.between) for contact in case.contacts.values() if conducts]
        interfaces = [interface(mesh, pair) for pair in pairs]
        owners = partition(mesh, comm.size, interfaces)
        self.domain = Domain(self._heat_mesh(cut_apart(mesh, pairs) if pairs else mesh), comm, owners)
        self.heat = self._heat_problem(interfaces, datum) if conducts else None
        self.elastic = None
        if case.stress:
            # Regions in contact stay bonded. Strain is a degree below displacement, and has to follow the
            # temperature, so the displacement gets one degree more unless the user has fixed it, or
            # the cells are so many that memory counts for more.
            bonded = self.domain if self.domain.mesh is mesh else Domain(mesh, comm, owners)
            degree = mesh.degree + (case.mesh.degree is None and len(mesh.cells) < _MANY_CELLS)
            self.elastic = ElasticProblem(case, bonded, degree, 1e-4 * case.analysis.tolerance)
            self._to_bonded = (
                self.domain.local_index[bonded.cells] if bonded is not self.domain else slice(None)
            )
            self._from_bonded = (
                bonded.local_index[self.domain.cells] if bonded is not self.domain else slice(None)
            )

    def _heat_mesh(self, mesh: Mesh) -> Mesh:
        return mesh

    def _heat_problem(self, interfaces: list[Ints], datum: float) -> HeatProblem:
        return HeatProblem(self.case, self.domain, interfaces, datum)

    @property
    def size(self) -> int:
        return self.heat.size if self.heat else self.mesh.unknowns

    @property
    def has_timed_stress_loads(self) -> bool:
        stress = self.case.stress
        loads = [*stress.pressures.values(), stress.angular_velocity] if stress else []
        return any("t" in load.variables for load in loads if load)

    def stored_and_carried(self, moment: Moment, gain: Floats) -> tuple[float, float]:
        """The heat that a gain of storage stands for: in the body, and gone with ablated mass."""
        return self.domain.total(float(gain.sum())), 0.0

    def field_bounds(self, snapshot: Snapshot, bounds: tuple[float, float]) -> tuple[Any, Any]:
        return bounds

    def probe_values(self, probes: Sampler, moment: Moment, snapshot: Snapshot) -> Floats:
        return probes(snapshot.values[:, probes.cells].swapaxes(0, 1))

    def interpolate(self, temperature: Quantity, time: float) -> Floats:
        """At each cell's nodes; where the field jumps between cells, each takes its own side."""
        nodes = self.domain.reference.field.nodes
        r, z = np.moveaxis(self.domain.positions(nodes + 1e-10 * (nodes.mean(axis=0) - nodes)), -1, 0)
        values = temperature(t=time, r=r, z=z) + np.zeros_like(r)
        if not np.isfinite(self.domain.largest(values)) or self.domain.extremes(values)[0] < 0:
            raise CaseError(
                "is not a temperature above 0 K all over the body; mend its formula", temperature.key
            )
        return values

    def temperature(self, moment: Moment) -> Floats:
        analysis = self.case.analysis
        if self.heat is None:
            assert analysis.temperature is not None
            return self.interpolate(analysis.temperature, moment.instant.load_time())
        if moment.instant.time == 0 and analysis.kind == "transient":
            assert analysis.initial_temperature is not None
            return self.interpolate(analysis.initial_temperature, 0.0)
        inside_step = moment.rate is None and moment.instant.time > moment.instant.start
        return self.heat.nodal(
            self.heat.boundary.constrained(moment.state, moment.instant) if inside_step else moment.state
        )

    def snapshot(self, moment: Moment) -> Snapshot:
        temperature = self.temperature(moment)
        if self.elastic is None:
            return Snapshot(temperature[None], None, self.domain.cell_points)
        stress, displacement = self.elastic.solve(temperature[self._to_bonded], moment.instant)
        values = np.concatenate([temperature[None], stress[:, self._from_bonded]])
        return Snapshot(values, displacement, self.domain.cell_points)

    def displacement(self, snapshot: Snapshot) -> Floats:
        assert self.elastic is not None and snapshot.displacement is not None
        return self.elastic.without_rigid_motion(snapshot.displacement)[:, self._from_bonded]

    def heat_flux(self, snapshot: Snapshot) -> Floats:
        """(2, cells, nodes)"""
        temperature, reference = snapshot.values[0], self.domain.reference
        laws = [material.conductivity for material in self.case.regions.values()]
        conductivity = self.domain.by_region([partial(_or_zero, law) for law in laws], temperature)
        rise = temperature - temperature[:, :1]
        slopes = np.stack([rise @ g.T for g in reference.field.gradients(reference.field.nodes)], axis=-1)
        with np.errstate(all="ignore"):  # an ablated film can be thinner than the digits of its position
            to_physical = inverse(reference.jacobians(snapshot.points, reference.field.nodes))
            return np.nan_to_num(
                -conductivity * np.einsum("cnd,cndx->xcn", slopes, to_physical), posinf=0.0, neginf=0.0
            )

    def shocked(self, before: Snapshot, instant: Instant) -> Snapshot:
        """The limit as time comes down to a jump of prescribed temperatures, which no mesh resolves."""
        assert self.heat is not None
        temperature, normals = before.values[0].copy(), np.zeros((2, *before.values[0].shape))
        along = field_basis("interval", self.mesh.degree).nodes
        for face in self.heat.boundary.held:
            surface, held = face.surface, np.zeros(self.heat.space.node_count)
            held[face.nodes] = face.values(instant)
            place = surface.cells[:, None], surface.cell_columns
            temperature[place] = held[surface.nodes]
            normals[:, *place] = np.moveaxis(facet_frames(self.mesh, surface.facets, along)[1], -1, 0)
        values = np.concatenate([temperature[None], before.values[1:]])
        if self.elastic:
            order = self._to_bonded
            skin = self.elastic.laws.after_shock(
                values[1:, order], before.values[0, order], temperature[order], normals[:, order]
            )
            values[1:] = np.where(normals.any(axis=0), skin[:, self._from_bonded], values[1:])
        return Snapshot(values, before.displacement, before.points, before.present)

    def close(self) -> None:
        for problem in (self.heat, self.elastic):
            if problem:
                problem.close()


def _or_zero(law: Quantity | None, temperature: Floats) -> Floats:
    """A prescribed temperature field needs no conductivity."""
    return law(T=temperature) if law else np.zeros_like(temperature)
