"""Newton's method for one stage, with its factors kept for as long as they serve."""

import math

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.physics.clock import When
from fem_thermal.physics.heat import HeatProblem
from fem_thermal.physics.stage import Balance, Stage

SLOW = 0.1  # a contraction worse than this is worth new factors
_SAME_MATRIX = 1e-3


class NewtonFailed(Exception):
    pass


class Newton:
    def __init__(self, problem: HeatProblem) -> None:
        self.problem = problem
        self._factored: tuple[float, float] | None = None
        self._capacity_excess = 1.0

    def solve(
        self, state: Floats, stage: Stage, accuracy: float, iterations: int = 16
    ) -> tuple[Floats, Balance]:
        """`accuracy` is in kelvin. The balance returned is that of the state returned."""
        try:
            with np.errstate(all="ignore"):
                accuracy = max(accuracy / self._capacity_excess, 2e-14 * self.problem.domain.largest(state))
                return self._iterate(
                    self.problem.boundary.constrained(state, stage.when), stage, accuracy, iterations
                )
        except NewtonFailed:
            self._factored = None
            raise

    def at_rest(self, state: Floats, storing: Floats, when: When) -> tuple[Floats, Balance] | None:
        """A corrected end of a step, where something has stopped within it for good."""
        return None

    def _mismatch(self, stage: Stage) -> float:
        """Between the factors' step size and this one: steps meant to be equal differ in their last
        digits."""
        old = self._factored
        return abs(old[1] / stage.inflow - 1) if old and old[0] == stage.storage else math.inf

    def _linearise(self, state: Floats, stage: Stage, residual: Floats) -> None:
        if not math.isfinite(self.problem.domain.largest(residual)):
            raise NewtonFailed
        self.problem.linearise(state, stage)
        self._factored = (stage.storage, stage.inflow)
        if stage.storage:
            self._capacity_excess = min(max(self.problem.capacity_excess(state), 1.0), 1e3)

    def _iterate(
        self, state: Floats, stage: Stage, accuracy: float, iterations: int
    ) -> tuple[Floats, Balance]:
        problem, largest = self.problem, self.problem.domain.largest
        mismatch = self._mismatch(stage)
        start, change, previous, damping = state, None, math.inf, 1.0
        for _ in range(iterations):
            balance = problem.evaluate(state, stage.when)
            if problem.is_linear and previous * (mismatch + 1e-10) < accuracy:
                return state, balance
            residual, size = stage.residual(balance), math.inf
            if mismatch < _SAME_MATRIX:
                correction = problem.correction(residual)
                size = largest(correction)
                if size <= accuracy:
                    return state, balance
            if (
                change is not None
                and size > max(previous * (1 - damping / 4), 100 * accuracy)
                and damping > 0.02
            ):
                damping /= 4  # the step made things worse, or left the range where the properties hold
                state = start + damping * change
                continue
            if mismatch >= _SAME_MATRIX or size > SLOW * previous:
                self._linearise(state, stage, residual)
                mismatch, correction = 0.0, problem.correction(residual)
                size = largest(correction)
                # Corrections that stop shrinking this close to the goal are rounding noise.
                if size <= accuracy or previous / 2 < size < 100 * accuracy:
                    return state, balance
            if not math.isfinite(size):
                break
            start, change, previous = state, correction, size
            damping = 1.0 if problem.is_linear or size < 20 else problem.safe_share(state, correction)
            state = start + damping * change
        raise NewtonFailed


def newton_for(problem: HeatProblem) -> Newton:
    if type(problem) is HeatProblem:
        return Newton(problem)
    from fem_thermal.solvers.active_set import ActiveSetNewton

    return ActiveSetNewton(problem)
