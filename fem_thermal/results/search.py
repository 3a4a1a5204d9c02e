"""The maximum of a measure between nodes, and between the ends of a step."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.snapshot import Snapshot
from fem_thermal.results.measures import Gauge, Measure, Samples
from fem_thermal.results.unseen import unseen_at_peak

# Where in a step its snapshots are taken, for a cubic in time.
STEP_SHARES = (0.0, 0.25, 0.75, 1.0)
_MOST_CELLS = 6
_LARGE_MESH = 5000


@dataclass(frozen=True)
class Found:
    value: float
    share: float  # of the step
    at: tuple[float, float]
    unseen: float = 0.0  # the least error that the field's highest modes allow there


def in_time(shares: Floats) -> Floats:
    """Weights of a step's four snapshots: (len(shares), 4)."""
    return np.vander(shares, 4) @ _power_to_nodal()


@cache
def _power_to_nodal() -> Floats:
    return np.linalg.inv(np.vander(STEP_SHARES, 4))


class Search:
    def __init__(self, domain: Domain, gauge: Gauge, tolerance: float) -> None:
        self.domain, self.gauge = domain, gauge
        reference = domain.reference
        # Small cells leave little to find between their nodes.
        self._divisions = reference.degree * (1 if len(domain.mesh.cells) > _LARGE_MESH else 2)
        self._lattice = reference.lattice(self._divisions)
        self._stencil = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
        if domain.mesh.strip_width:
            self._lattice = self._lattice[self._lattice[:, 1] == 0]
            self._stencil = self._stencil[self._stencil[:, 1] == 0]
        self.to_lattice = reference.field.values(self._lattice).T.copy()
        self._negligible = 1e-3 * tolerance
        self._zooms = int(np.ceil(np.log(1 / tolerance) / np.log(9)))  # each gains a factor of 9

    def at_nodes(
        self, measure: Measure, values: Floats, positions: Floats, bounds: tuple[float, float]
    ) -> Found:
        """The largest among given points: `values` is (fields, cells, points)."""
        best = Found(-np.inf, 0.0, (0.0, 0.0))
        if values.size:
            measured = self.gauge(measure, Samples(values, bounds))
            index = np.unravel_index(measured.argmax(), measured.shape)
            best = Found(float(measured[index]), 0.0, _rounded(positions[index], positions[index[0]]))
        return self._of_all_ranks(best)

    def polish(
        self,
        measure: Measure,
        snapshots: list[Snapshot],
        cells: Ints,
        bounds: tuple[float, float],
    ) -> Found:
        """Over one snapshot, or a step's four."""
        if not len(cells):
            return self._of_all_ranks(Found(-np.inf, 0.0, (0.0, 0.0)))
        reference = self.domain.reference
        nodal = np.stack(
            [snapshot.values[:, cells] for snapshot in snapshots], axis=2
        )  # (field, cell, time, node)
        if not measure.is_stress:
            nodal = nodal[:1]
        roams = len(snapshots) > 1
        shares = np.linspace(0, 1, 9) if roams else np.zeros(1)

        def weights(shares: Floats) -> Floats:
            return (
                in_time(shares.ravel()).reshape(*shares.shape, 4)
                if len(snapshots) > 1
                else np.ones((*shares.shape, 1))
            )

        measured = self.gauge(measure, Samples(weights(shares) @ nodal @ self.to_lattice, bounds))
        measured = measured.reshape(len(cells), -1)
        tops = measured.max(axis=1)
        spread = np.ptp(measured[tops.argmax()])
        chosen = np.argsort(-tops, kind="stable")[:_MOST_CELLS]
        chosen = chosen[tops[chosen] + 0.1 * np.ptp(measured[chosen], axis=1) >= tops[chosen[0]]]
        when, where = np.divmod(measured[chosen].argmax(axis=1), len(self._lattice))
        times, places, tops, nodal = shares[when], self._lattice[where], tops[chosen], nodal[:, chosen]
        rows, reach, duration = np.arange(len(chosen)), 1 / self._divisions, 1 / 8
        offsets = np.linspace(-1, 1, 7) if roams else np.zeros(1)
        for _ in range(self._zooms):
            near = reference.clamp(places[:, None] + reach * self._stencil)
            around = np.clip(times[:, None] + duration * offsets, 0, 1)
            basis = reference.field.values(near.reshape(-1, 2)).reshape(len(rows), len(self._stencil), -1)
            measured = self.gauge(measure, Samples(weights(around) @ nodal @ basis.swapaxes(1, 2), bounds))
            when, where = np.divmod(measured.reshape(len(rows), -1).argmax(axis=1), len(self._stencil))
            gains = measured[rows, when, where] > tops + 1e-13 * np.abs(tops) + self._negligible * spread
            times[gains], places[gains] = around[rows, when][gains], near[rows, where][gains]
            tops[gains] = measured[rows, when, where][gains]
            reach, duration = reach / 3, duration / 3
        best = int(tops.argmax())
        points = weights(times[best : best + 1])[0] @ np.stack(
            [s.points[cells[chosen[best]]] for s in snapshots], axis=1
        )
        place = reference.geometry.values(places[best : best + 1])[0] @ points
        fields = weights(times[best : best + 1])[0] @ nodal[int(measure.is_stress) :, best]
        unseen = unseen_at_peak(self.domain, fields, points, places[best])
        return self._of_all_ranks(
            Found(float(tops[best]), float(times[best]), _rounded(place, points), unseen)
        )

    def _of_all_ranks(self, found: Found) -> Found:
        comm = self.domain.comm
        return max(comm.allgather(found), key=lambda f: f.value) if comm.size > 1 else found


def _rounded(place: Floats, cell_points: Floats) -> tuple[float, float]:
    """Without the rounding noise of interpolation, so that a point on a face is on it."""
    digits = 13 - int(np.log10(np.abs(cell_points).max()))
    return round(float(place[0]), digits) + 0.0, round(float(place[1]), digits) + 0.0
