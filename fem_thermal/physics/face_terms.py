"""What crosses one face or interface: a load, a prescribed temperature or a contact conductance."""

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.case.loads.base import Load, SurfaceState
from fem_thermal.case.quantity import Quantity
from fem_thermal.geometry.facets import FacetRule
from fem_thermal.geometry.layered import Layered
from fem_thermal.geometry.locate import locate
from fem_thermal.geometry.topology import facet_nodes
from fem_thermal.physics.assembly import Space
from fem_thermal.physics.clock import TIME_ZERO, Instant, When
from fem_thermal.physics.properties import slope
from fem_thermal.physics.surface import Sampler, Surface


class AppliedLoad:
    """One load on one face."""

    def __init__(self, name: str, load: Load, face: str, space: Space, shape: Layered | None) -> None:
        self.name, self.load, self.face, self._space = name, load, face, space
        self.surface = Surface(space, space.domain.mesh.faces[face])
        self.areas = self.surface.areas
        self.wall_thickness = shape.thickness if shape else None
        self._opposite = self._find_opposite(shape) if load.needs_opposite_face and shape else None

    def _find_opposite(self, shape: Layered) -> Sampler:
        domain = self._space.domain
        facets = domain.mesh.faces[self.face]
        self._own_rows = domain.local_index[facets[:, 0]] >= 0
        rule = FacetRule(domain.mesh, facets, self._space.at_nodes)
        direction, end = shape.faces[self.face]
        (far,) = (name for name, side in shape.faces.items() if side == (direction, 1 - end))
        points = shape.opposite(np.stack([rule.r, rule.z], axis=-1)).reshape(-1, 2)
        return Sampler(domain, [locate(domain.mesh, point, domain.mesh.faces[far][:, 0]) for point in points])

    def state(self, temperature: Floats, instant: Instant) -> SurfaceState:
        surface, opposite = self.surface, None
        if self._opposite:
            everywhere = self._opposite(temperature[self._space.cell_nodes[self._opposite.cells]])
            opposite = everywhere.reshape(len(self._own_rows), -1)[self._own_rows]
        return SurfaceState(
            t=instant.load_time(self.load.period),
            T=surface.values(temperature),
            r=surface.r,
            z=surface.z,
            opposite_T=opposite,
            wall_thickness=self.wall_thickness,
        )

    def heat(self, temperature: Floats, when: When) -> Floats:
        """Watts into the body at each quadrature point."""
        return self.areas * when.mean(lambda instant: self.load.flux_into(self.state(temperature, instant)))

    def conductances(self, temperature: Floats, when: When) -> Floats:
        """-d(heat)/dT. The drop across the wall is held: the semi-transparent fit has no slope in it at
        zero, and lagging it converges anyway, because its exponent is below one."""
        return -self.areas * when.mean(lambda instant: self._flux_slope(self.state(temperature, instant)))

    def _flux_slope(self, state: SurfaceState) -> Floats:
        def flux(T: Floats) -> Floats:
            opposite = None if state.opposite_T is None else state.opposite_T + (T - state.T)
            return self.load.flux_into(
                SurfaceState(state.t, T, state.r, state.z, opposite, state.wall_thickness)
            )

        return slope(flux, state.T, 1e-1 if self.load.is_linear else 1e-6)


class HeldFace:
    """A prescribed temperature on one face."""

    def __init__(self, name: str, load: Load, face: str, space: Space) -> None:
        self.name, self.load, self.face = name, load, face
        (self.temperature,) = load.quantities()
        self.surface = surface = Surface(space, space.domain.mesh.faces[face])
        lengths = surface.integrate(surface.lengths).astype(float)  # of integers on a rank with none of it
        self.shares = space.summed(np.abs(lengths))
        self.nodes = np.flatnonzero(self.shares)
        positions = np.empty((space.node_count, 2))
        positions[space.cell_nodes] = space.domain.node_positions
        self.r, self.z = positions[self.nodes].T
        self._constant = None if "t" in self.temperature.variables else self._evaluate(TIME_ZERO)

    def values(self, when: When) -> Floats:
        return self._evaluate(when) if self._constant is None else self._constant

    def _evaluate(self, when: When) -> Floats:
        period, r, z = self.load.period, self.r, self.z
        return np.zeros_like(r) + when.mean(lambda at: self.temperature(t=at.load_time(period), r=r, z=z))


class Contact:
    """h (T₁ - T₂) flows from the first side to the second."""

    def __init__(self, conductance: Quantity, facets: Ints, space: Space) -> None:
        self.conductance = conductance
        self.bypass: Floats | float = 0.0  # added where one side has ablated
        self.first, self._second = (Surface(space, facets[:, side]) for side in (0, 1))
        mesh = space.domain.mesh
        starts = [mesh.points[facet_nodes(mesh, side.facets)[:, 0]] for side in (self.first, self._second)]
        against = (starts[0] != starts[1]).any(axis=1)
        reverse = [1, 0, *range(space.degree, 1, -1)]
        self._second.nodes[against] = self._second.nodes[against][:, reverse]
        self.nodes = np.hstack([self.first.nodes, self._second.nodes])

    def _conductances(self, mean: Floats, when: When) -> Floats:
        side = self.first
        values = when.mean(
            lambda instant: self.conductance(t=instant.load_time(), T=mean, r=side.r, z=side.z)
        )
        return side.areas * (np.where(np.asarray(values) >= 0, values, np.nan) + self.bypass)

    def _mean_and_jump(self, temperature: Floats) -> tuple[Floats, Floats]:
        first, second = self.first.values(temperature), self._second.values(temperature)
        return (first + second) / 2, first - second

    def heat(self, temperature: Floats, when: When) -> Floats:
        mean, jump = self._mean_and_jump(temperature)
        flow = self._conductances(mean, when) * jump
        return self._second.integrate(flow) - self.first.integrate(flow)

    def blocks(self, temperature: Floats, when: When) -> Floats:
        """-d(heat)/dT on `nodes`."""
        mean, jump = self._mean_and_jump(temperature)
        h = self._conductances(mean, when)
        change = np.nan_to_num(slope(lambda T: self._conductances(T, when), mean)) * jump / 2
        row = np.concatenate([self.first.blocks(change + h), self.first.blocks(change - h)], axis=2)
        return np.concatenate([row, -row], axis=1)
