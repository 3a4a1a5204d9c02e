"""Displacement and stress for a given temperature field."""

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.case import Case
from fem_thermal.errors import SolveError
from fem_thermal.geometry.reference import field_basis, quadrature
from fem_thermal.geometry.supports import free_bodies, held_facets
from fem_thermal.physics import elasticity_forms
from fem_thermal.physics.assembly import Assembler, Space
from fem_thermal.physics.clock import Instant
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.elastic_laws import Elastic, ElasticLaws
from fem_thermal.physics.linear import LinearSystem
from fem_thermal.physics.properties import Law
from fem_thermal.physics.region_laws import RegionLaws
from fem_thermal.physics.surface import Surface
from fem_thermal.physics.uniform_strains import UniformStrains, combined

_REFACTOR_AT = 0.05  # relative change of the moduli past which new factors beat iterating with the old
_COMPRESSION = np.array([-1.0, -1.0, -1.0, 0.0])


class ElasticProblem:
    """Fields come and go as values at the nodes of the temperature's cells, whatever `degree` is."""

    def __init__(self, case: Case, domain: Domain, degree: int, accuracy: float) -> None:
        assert case.stress is not None
        self.settings, self.domain, self._accuracy = case.stress, domain, accuracy
        self.laws = ElasticLaws(case, domain)
        self.space = space = Space(domain, degree, components=2)
        basis, nodes = field_basis(domain.mesh.cell_type, degree), domain.reference.field.nodes
        self._to_points = domain.reference.field.values(space.points).T.copy()
        self._to_nodes, self._slopes = basis.values(nodes).T.copy(), basis.gradients(nodes)
        self._imbalance = Assembler(elasticity_forms.imbalance, space)
        self._stiffness = Assembler(elasticity_forms.stiffness, space)
        self.system = LinearSystem(space, self._stiffness, positive_definite=True)
        self._pressed = [(Surface(space, domain.mesh.faces[f]), p) for f, p in case.stress.pressures.items()]
        spins = case.stress.angular_velocity is not None
        self._density = RegionLaws(domain, [Law(m.density) for m in case.regions.values()]) if spins else None
        held = held_facets(case, domain.mesh)
        self._bodies = free_bodies(domain.mesh, held)
        self._fixed = self._fixed_unknowns(held)
        self.moved()

    def moved(self) -> None:
        """Take in the domain's present shape."""
        domain, space = self.domain, self.space
        self._points = domain.positions(space.points)
        self._volumes = domain.volumes(space.points, space.weights)
        is_endless = domain.mesh.strip_width and self.settings.restraint != "fixed"
        self._uniform = UniformStrains(domain, self._points, self._volumes) if is_endless else None
        self._factored: Elastic | None = None
        self._displacement = np.zeros((space.node_count, 2))
        r = domain.node_positions[..., 0]
        self._on_axis = (r <= 1e-13 * r.max(axis=1, keepdims=True)) & domain.mesh.axisymmetric
        self._inverse_radius = domain.mesh.axisymmetric / np.where(self._on_axis | (r == 0), np.inf, r)
        sides = np.linalg.norm(domain.cell_points[:, 1:3] - domain.cell_points[:, :1], axis=2)
        # How far rounding spoils one solve: thin cells and slender bodies both make it worse.
        self._rounding = min(0.1, 1e-13 * domain.largest(domain.mesh.extent / sides) ** 2)

    def _fixed_unknowns(self, held: list[tuple[Ints, int]]) -> Ints:
        space, local_index = self.space, self.domain.local_index
        fixed = np.zeros((space.node_count, 2))
        for facets, component in held:
            fixed[Surface(space, facets).nodes, component] = 1
        for cell, vertex, component in (pin for body in self._bodies for pin in body.pins):
            if local_index[cell] >= 0:
                fixed[space.cell_nodes[local_index[cell], vertex], component] = 1
        return np.flatnonzero(space.summed(fixed))

    def solve(self, temperature: Floats, instant: Instant) -> tuple[Floats, Floats]:
        """Stress (4, cells, nodes) and displacement (2, cells, nodes), the latter with any rigid motion."""
        at_points = temperature @ self._to_points
        elastic = self.laws(at_points)
        contraction = max(self._keep_factors_current(elastic), self._rounding)
        inputs = self._imbalance.inputs
        if (omega := self.settings.angular_velocity) and self._density:
            acceleration = omega(t=instant.load_time()) ** 2 * self._points[..., 0]
            inputs["radial_force"][:] = self._density(at_points) * acceleration
            if fault := self._density.fault():
                raise fault
        pressure = self._pressure(instant)
        displacement, uniform = self._displacement, self._uniform
        amounts = np.zeros(uniform.count if uniform else 0)
        thermal = elastic.thermal_stress[..., None] * _COMPRESSION
        for _ in range(40):
            inputs["initial_stress"][:] = (
                thermal + combined(amounts, uniform.stresses) if uniform else thermal
            )
            inputs["displacement"][:] = displacement[self.space.grid_nodes]
            change = self.system.solve(pressure - self._imbalance.vector())
            if uniform:
                extra = uniform.further(elastic, displacement.ravel() + change, amounts)
                amounts, change = amounts + extra, change - extra @ uniform.responses
            displacement = displacement + change.reshape(-1, 2)
            size = self.domain.largest(change)
            if not np.isfinite(size):
                raise SolveError("the stress has no finite solution; check the pressures, spin and supports")
            if size * contraction <= self._accuracy * self.domain.largest(displacement):
                break
        else:
            raise SolveError("rounding errors swamp the stress: the body is too slender, or a layer too thin")
        self._displacement = displacement
        return self._at_nodes(displacement, amounts, temperature)

    def _keep_factors_current(self, elastic: Elastic) -> float:
        """Returns how far the factors' moduli are from these."""
        old = self._factored
        if old and not self.laws.stiffness_varies:
            return 0.0
        for form in (self._imbalance, self._stiffness):
            form.inputs["lame"][:], form.inputs["shear_modulus"][:] = elastic.lame, elastic.shear_modulus
        if old and not self._uniform:
            change = np.abs(elastic.lame - old.lame) + np.abs(elastic.shear_modulus - old.shear_modulus)
            drift = self.domain.largest(change / (np.abs(old.lame) + old.shear_modulus))
            if drift < _REFACTOR_AT:
                return 2 * drift
        self.system.assemble()
        self.system.factor(self._fixed)
        if not self.laws.stiffness_varies:
            self.system.keep_factors_only()
        self._factored = elastic
        if self._uniform:
            self._uniform.condense(elastic, self._imbalance, self.system)
        return 0.0

    def _pressure(self, instant: Instant) -> Floats:
        forces = np.zeros((self.space.node_count, 2))
        for surface, pressure in self._pressed:
            push = pressure(t=instant.load_time(), r=surface.r, z=surface.z) * surface.areas
            for component in (0, 1):
                forces[:, component] -= surface.integrate(push * surface.normals[..., component])
        return forces.ravel()

    def _at_nodes(self, displacement: Floats, amounts: Floats, temperature: Floats) -> tuple[Floats, Floats]:
        domain = self.domain
        nodal = displacement.T[:, self.space.cell_nodes]
        (du_dr, dw_dr), (du_dz, dw_dz) = domain.gradient(nodal, self._slopes)
        moved = nodal @ self._to_nodes
        hoop = np.where(self._on_axis, du_dr, moved[0] * self._inverse_radius)
        strain = np.array([du_dr, dw_dz, hoop, du_dz + dw_dr])
        if self._uniform:
            strain += combined(amounts, self._uniform.node_strains)
            moved += combined(amounts, self._uniform.node_displacements)
        return self.laws.stress(strain, temperature), moved

    def without_rigid_motion(self, displacement: Floats) -> Floats:
        """A free body's displacement, with zero mean translation and rotation."""
        if not self._bodies:
            return displacement
        domain = self.domain
        # Over the whole cells: a plate's bending varies along its strip, which `space.points` do not cover.
        at, weights = quadrature(domain.mesh.cell_type, domain.mesh.degree)
        points, all_volumes = domain.positions(at), domain.volumes(at, weights)
        at_points = displacement @ domain.reference.field.values(at).T
        for body in self._bodies:
            inside = body.cells[domain.cells]
            motions, volumes = body.motions(points[inside]), all_volumes[inside]
            mass = np.einsum("acqi,bcqi,cq->ab", motions, motions, volumes)
            moments = np.einsum("acqi,icq,cq->a", motions, at_points[:, inside], volumes)
            amounts = np.linalg.solve(self.domain.total(mass), self.domain.total(moments))
            displacement = displacement.copy()
            displacement[:, inside] -= np.einsum(
                "a,acni->icn", amounts, body.motions(self.domain.node_positions[inside])
            )
        return displacement

    def close(self) -> None:
        self.system.close()
