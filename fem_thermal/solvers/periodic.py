"""The repeating cycle, by shooting from the steady state under the mean loads.

A cycle takes a state x to Φ(x). A mode that decays by exp(-z) per cycle is still (Φ(x) - x) / (exp(z) - 1)
from its periodic value at the cycle's end. That factor is within 3 % of 1 / (z (1 + z/5)³), and z stands
for period · M⁻¹K, so four sparse solves apply it to all modes at once. Anderson acceleration removes
what is left, and what the nonlinearity adds.
"""

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.physics.clock import Average
from fem_thermal.physics.heat import HeatProblem
from fem_thermal.physics.stage import Stage
from fem_thermal.solvers.schedule import Schedule

_HISTORY = 5


def mean_loads(schedule: Schedule) -> Average:
    """A quadrature rule over the cycle that crowds toward each jump, where pulses are sharpest."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    parts = []
    for interval in schedule.intervals:
        edges = np.append(0.0, 4.0 ** np.arange(-6, 1)) if interval.follows_jump else np.array([0.0, 1.0])
        for low, width in zip(edges[:-1] * interval.length, np.diff(edges) * interval.length, strict=True):
            times = interval.start.time + low + width * (nodes + 1) / 2
            parts += [
                (interval.start.at(t), w * width / 2 / schedule.end)
                for t, w in zip(times, weights, strict=True)
            ]
    return Average(tuple(parts))


class Shooting:
    def __init__(self, problem: HeatProblem, schedule: Schedule) -> None:
        self._problem, self._period, self._mean = problem, schedule.end, mean_loads(schedule)
        self._instant = schedule.intervals[0].start
        self._history: list[tuple[Floats, Floats]] = []

    def forget(self) -> None:
        """Φ has changed, because the steps have."""
        self._history = []

    def next_start(self, start: Floats, end: Floats, typical: Floats) -> Floats:
        """`typical` is the cycle's mean state."""
        problem = self._problem
        target = end + self._still_to_go(end - start, typical)
        self._history = [*self._history[-_HISTORY:], (target, target - start)]
        targets, misses = (np.array(column) for column in zip(*self._history, strict=True))
        if len(targets) > 1:
            changes = np.diff(misses, axis=0)
            normal, right = (problem.domain.total(changes @ other) for other in (changes.T, misses[-1]))
            target = target - np.linalg.lstsq(normal, right, rcond=1e-12)[0] @ np.diff(targets, axis=0)
        return start + problem.safe_share(start, target - start) * (target - start)

    def _still_to_go(self, change: Floats, typical: Floats) -> Floats:
        problem = self._problem
        storage = problem.evaluate(typical, self._instant).storage

        def stored(direction: Floats) -> Floats:
            size = max(problem.domain.largest(direction), 1e-300) / 1e-2
            return (problem.evaluate(typical + direction / size, self._instant).storage - storage) * size

        problem.linearise(typical, Stage(self._mean, 1.0, self._period / 5))
        for _ in range(3):
            change = problem.correction(-stored(change))
        problem.linearise(typical, Stage(self._mean, 0.0, self._period))
        return problem.correction(-stored(change))
