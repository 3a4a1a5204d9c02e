"""Newton's method for a receding surface, which also has to find out where it recedes."""

import math

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.physics.ablation.heat import AblatingHeat
from fem_thermal.physics.clock import When
from fem_thermal.physics.stage import Balance, Stage
from fem_thermal.solvers.newton import Newton, NewtonFailed

_SLOW = 0.25  # new factors cost more here than in plain conduction


class ActiveSetNewton(Newton):
    problem: AblatingHeat

    def at_rest(self, state: Floats, storing: Floats, when: When) -> tuple[Floats, Balance] | None:
        """A layer that has gone must hand no speed to the next step, whose negative weights would regrow
        it."""
        problem, front = self.problem, self.problem.front
        gone = front.left(state) < 1e-3 * problem.stack.films.min()
        if not (front.left(storing)[gone].any() or front.left(state)[gone].any()):
            return None
        state = state.copy()
        front.left(state)[gone] = 0.0
        # A stage that leads here at the speeds that are left.
        speeds = np.where(gone, 0.0, front.left(storing))
        duration = problem.stack.thicknesses.min() / max(np.abs(speeds).max(), 1e-100)
        target = state.copy()
        front.left(target)[:] -= duration * speeds
        return state, problem.evaluate(state, when, Stage(when, 1.0, duration, target))

    def _iterate(
        self, state: Floats, stage: Stage, accuracy: float, iterations: int
    ) -> tuple[Floats, Balance]:
        problem, most, state = self.problem, self.problem.most_left(stage), state.copy()
        previous = math.inf
        for iteration in range(iterations + 10):
            receding = problem.front.settle(state, most)
            balance = problem.evaluate(state, stage.when, stage)
            residual, size = stage.residual(balance), math.inf
            if not math.isfinite(problem.domain.largest(residual)):
                break
            if self._mismatch(stage) < 1e-3 and (receding == problem.factors.receding).all():
                change = problem.correction(residual)
                size = problem.newton_error(state, change)
            if size > max(_SLOW * previous, accuracy) or size == math.inf:
                try:
                    problem.factors.update(state, stage, receding, residual, with_slopes=iteration >= 4)
                except RuntimeError:  # a singular matrix
                    break
                self._factored = (stage.storage, stage.inflow)
                change = problem.correction(residual)
                size = problem.newton_error(state, change)
            # Corrections that stop shrinking this close to the goal are rounding noise.
            if size <= accuracy or previous / 2 < size < 100 * accuracy:
                return state, balance
            state, previous = problem.front.corrected(state, change, receding, most), size
        raise NewtonFailed
