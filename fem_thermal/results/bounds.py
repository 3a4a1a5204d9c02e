"""The temperatures that the maximum principle allows, so far in a run."""

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case.quantity import Quantity
from fem_thermal.physics.clock import Instant
from fem_thermal.physics.heat import HeatProblem

UNBOUNDED = (-np.inf, np.inf)
_NEIGHBOURS = 5  # samples around an extreme, which between them vary by more than they can miss of it


class Bounds:
    """No point gets colder or hotter than the start and whatever drives the faces, unless a flux or a
    source takes it there. Polynomials overshoot at a steep front; results are held to these bounds.

    A formula is seen at some points and times only, and may go further between them, so it gets slack.
    """

    def __init__(self) -> None:
        self._last: dict[tuple[str, str], Floats] = {}
        self._reach = np.full(2, -np.inf)  # -lowest and highest

    @property
    def range(self) -> tuple[float, float]:
        low, high = -float(self._reach[0]), float(self._reach[1])
        return (low, high) if low <= high else UNBOUNDED

    def include(self, low: float, high: float, sampled: bool = False) -> None:
        slack = 0.25 * (high - low) if sampled and np.isfinite([low, high]).all() else 0.0
        self._reach = np.maximum(self._reach, (slack - low, high + slack))

    def update(self, problem: HeatProblem, state: Floats, instant: Instant) -> None:
        if np.isposinf(self._reach).all():
            return
        domain = problem.domain
        for face in problem.boundary.held:
            if (face.name, face.face) in self._last and not face.varies_in_time:
                continue
            values, quantities = np.sort(face.between_nodes(instant)), [face.temperature]
            reach = np.full(2, -np.inf)
            if len(values):
                ends = np.array([-values[:_NEIGHBOURS], values[::-1][:_NEIGHBOURS]])
                reach = ends[:, 0] + np.ptp(ends, axis=1) * is_sampled(quantities)
            self._follow((face.name, face.face), domain.highest(reach), instant, quantities)
        for applied in problem.boundary.loads:
            surface, quantities = applied.state(state, instant), applied.load.quantities()
            low, high = applied.load.driving_range(surface) if surface.T.size else (np.inf, -np.inf)
            reach = domain.highest(np.array([-low, high], dtype=float))
            self.include(-reach[0], reach[1], is_sampled(quantities))
            self._follow((applied.name, applied.face), reach, instant, quantities)
        if problem.sources:
            least, most = domain.extremes(problem.sources.power_density(problem.at_points(state), instant))
            self.include(-np.inf if least < 0 else np.inf, np.inf if most > 0 else -np.inf)

    def _follow(
        self, key: tuple[str, str], reach: Floats, instant: Instant, quantities: list[Quantity]
    ) -> None:
        """Between two steps, a driving temperature goes no further than by as much again as it last moved."""
        last, self._last[key] = self._last.get(key, reach), reach
        if instant.time > instant.start and is_sampled(quantities) and np.isfinite([last, reach]).all():
            reach = reach + np.maximum(reach - last, 0.0)
        self._reach = np.maximum(self._reach, reach)


def is_sampled(quantities: list[Quantity]) -> bool:
    """Steps land on the rows of a table in time, and steps and cells fall on every level of a switch."""
    return not all(q.is_stepwise or (q.table_range and q.variables == {"t"}) for q in quantities)
