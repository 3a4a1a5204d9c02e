"""One time step of d(storage)/dt = inflow.

The method is the implicit half of Kennedy and Carpenter's ARK4(3)6L[2]SA (Applied Numerical Mathematics
44, 2003): fourth order, stage order two, L-stable and stiffly accurate, with one matrix for all stages.
"""

from dataclasses import dataclass

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.physics.clock import Instant
from fem_thermal.physics.stage import Stage
from fem_thermal.solvers.newton import Newton

GAMMA = 1 / 4
TABLEAU = np.array([
    [0, 0, 0, 0, 0, 0],
    [1 / 4, GAMMA, 0, 0, 0, 0],
    [8611 / 62500, -1743 / 31250, GAMMA, 0, 0, 0],
    [5012029 / 34652500, -654441 / 2922500, 174375 / 388108, GAMMA, 0, 0],
    [15267082809 / 155376265600, -71443401 / 120774400, 730878875 / 902184768, 2285395 / 8070912, GAMMA, 0],
    [82889 / 524892, 0, 15625 / 83664, 69875 / 102672, -2260 / 8211, GAMMA],
])  # fmt: skip
EMBEDDED = np.array([
    4586570599 / 29645900160, 0, 178811875 / 945068544, 814220225 / 1159782912,
    -3700637 / 11593932, 61727 / 225920,
])  # fmt: skip
_SHARES = [*TABLEAU.sum(axis=1)[:-1].tolist(), 1.0]
_ERROR_WEIGHTS = TABLEAU[-1] - EMBEDDED


def _foresight(stage: int) -> Floats:
    """Weights that foresee a stage's rate, by the polynomial through the three nearest earlier ones."""
    known = sorted(range(stage), key=lambda k: abs(_SHARES[k] - _SHARES[stage]))[:3]
    weights, powers = np.zeros(stage), np.vander(_SHARES, len(known))
    weights[known] = np.linalg.solve(powers[known].T, powers[stage])
    return weights


_FORESIGHT = {stage: _foresight(stage) for stage in range(1, 6)}


@dataclass(frozen=True, slots=True, eq=False)
class Level:
    """All that a step needs from the one before."""

    instant: Instant
    state: Floats
    rate: Floats | None  # d(state)/dt; unknown just after a jump of the loads
    storage: Floats
    storing: Floats  # d(storage)/dt
    flows: Floats


@dataclass(frozen=True, slots=True)
class Step:
    level: Level
    heat: Floats  # the flows' integrals over the step
    error: float  # in kelvin, where it was asked for


def esdirk_step(newton: Newton, old: Level, time: float, accuracy: float, estimate: bool) -> Step:
    problem, h = newton.problem, time - old.instant.time
    storing, rates, flows = (np.empty((6, len(row))) for row in (old.storing, old.state, old.flows))
    storing[0], rates[0], flows[0] = old.storing, 0.0 if old.rate is None else old.rate, old.flows
    state = old.state
    for i in range(1, 6):
        instant = old.instant.at(time if i == 5 else old.instant.time + _SHARES[i] * h)
        target = old.storage + (h * TABLEAU[i, :i]) @ storing[:i]
        base = old.state + (h * TABLEAU[i, :i]) @ rates[:i]
        if not problem.is_linear and old.rate is not None:
            state = problem.predicted(state, base + (GAMMA * h * _FORESIGHT[i]) @ rates[:i])
        state, balance = newton.solve(state, Stage(instant, 1.0, GAMMA * h, target), accuracy)
        storing[i], rates[i] = (balance.storage - target) / (GAMMA * h), (state - base) / (GAMMA * h)
        flows[i] = problem.boundary.flows(balance, storing[i])
    error = 0.0
    if estimate:
        # Through the stage matrix, which damps what diffusion damps.
        error = problem.step_error(state, problem.correction(h * _ERROR_WEIGHTS @ storing))
        if old.rate is not None:
            # And undamped, or a body that follows its loads at once would stride over their changes.
            error = max(error, problem.step_error(state, h * _ERROR_WEIGHTS @ rates))
    level = Level(instant, state, rates[5].copy(), balance.storage, storing[5].copy(), flows[5].copy())
    return Step(_handed_on(newton, level), h * TABLEAU[5] @ flows, error)


def euler_step(newton: Newton, old: Level, time: float, accuracy: float, estimate: bool) -> Step:
    """Backward Euler, which alone starts from a jump of the loads without overshooting.

    What it gets wrong of the steep profile diffuses away. Its estimate is of what does not: the heat that
    it misses by seeing the loads at its end only.
    """
    problem, h, instant = newton.problem, time - old.instant.time, old.instant.at(time)
    state, balance = newton.solve(old.state, Stage(instant, 1.0, h, old.storage), accuracy, iterations=40)
    storing = (balance.storage - old.storage) / h
    flows, error = problem.boundary.flows(balance, storing), 0.0
    if estimate:
        missed = h / 2 * (problem.evaluate(old.state, instant).inflow - old.storing)
        held = problem.boundary.constrained(old.state, instant) - problem.boundary.constrained(
            old.state, old.instant
        )
        error = max(
            problem.step_error(state, problem.correction(missed)), 0.05 * problem.domain.largest(held)
        )
    level = Level(instant, state, (state - old.state) / h, balance.storage, storing, flows)
    return Step(_handed_on(newton, level), h * flows, error)


def _handed_on(newton: Newton, level: Level) -> Level:
    if (stopped := newton.at_rest(level.state, level.storing, level.instant)) is None:
        return level
    (state, balance), problem = stopped, newton.problem
    storing = balance.inflow.copy()
    storing[problem.boundary.fixed] = level.storing[problem.boundary.fixed]
    rate = None if level.rate is None else np.where(state == 0, 0.0, level.rate)
    return Level(
        level.instant, state, rate, balance.storage, storing, problem.boundary.flows(balance, storing)
    )
