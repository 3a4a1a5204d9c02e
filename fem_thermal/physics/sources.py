"""Heat released inside the body."""

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case import Case
from fem_thermal.physics.assembly import Space
from fem_thermal.physics.clock import Instant, When


class Sources:
    """Arrays are by cell and quadrature point."""

    def __init__(self, case: Case, space: Space) -> None:
        domain = space.domain
        self._placed = [
            (source, domain.region_cells[domain.mesh.regions.index(source.region)])
            for source in case.sources.values()
        ]
        self.points = domain.positions(space.points)
        self.volumes = domain.volumes(space.points, space.weights)
        self.feel_temperature = any("T" in source.power_density.variables for source, _ in self._placed)

    def power_density(self, temperature: Floats, when: When) -> Floats:
        return when.mean(lambda instant: self._at(temperature, instant))

    def _at(self, temperature: Floats, instant: Instant) -> Floats:
        total = np.zeros_like(temperature)
        for source, cells in self._placed:
            t, r, z = instant.load_time(source.period), self.points[cells, :, 0], self.points[cells, :, 1]
            total[cells] += source.power_density(t=t, T=temperature[cells], r=r, z=z)
        return total
