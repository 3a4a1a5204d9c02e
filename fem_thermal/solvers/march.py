"""Walking through the schedule, step by step and from jump to jump."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case.limits import MAX_STEPS
from fem_thermal.errors import SolveError
from fem_thermal.physics.heat import HeatProblem
from fem_thermal.physics.snapshot import Moment, Stride
from fem_thermal.solvers.control import Control, Position
from fem_thermal.solvers.esdirk import Level, euler_step
from fem_thermal.solvers.newton import NewtonFailed
from fem_thermal.solvers.schedule import Interval, Schedule
from fem_thermal.solvers.stepper import Stepper
from fem_thermal.solvers.steps import Steps

_LEAST_SPAN = 1e-2  # kelvin, assumed until the run shows its own


class March:
    def __init__(self, problem: HeatProblem, schedule: Schedule, control: Control) -> None:
        self.problem, self.schedule, self.control = problem, schedule, control
        self._stepper = Stepper(problem, schedule, control)

    def start(self, state: Floats, storage: Floats | None = None) -> Position:
        instant = self.schedule.intervals[0].start
        balance = self.problem.evaluate(state, instant)
        storage = balance.storage if storage is None else storage
        level = Level(instant, state, None, storage, balance.inflow, balance.flows)
        lowest, highest = self.problem.temperature_range(state)
        return Position(level, lowest, highest, self.control.span or max(highest - lowest, _LEAST_SPAN))

    def strides(self, at: Position) -> Iterator[Stride]:
        """Go on from `at`, which is kept current."""
        while at.interval < len(self.schedule.intervals):
            interval = self.schedule.intervals[at.interval]
            old, is_first = at.level, not at.begun and interval.follows_jump
            shocked = self._begin(at, interval) if not at.begun else False
            steps = self._stepper.next_steps(at, interval, shocked)
            new = steps[-1].level
            is_last = new.instant.time == interval.end
            at.since_jump, at.count = at.since_jump + 1, at.count + 1
            if at.count > MAX_STEPS:
                raise SolveError(
                    f"more than {MAX_STEPS:,} steps by t = {new.instant.time:.6g} s; loosen the tolerance"
                )
            # Rates mean little until what a jump has stirred up has been stepped past.
            is_smooth = at.since_jump > 2
            stride = Stride(
                before=Moment(
                    interval.start.at(old.instant.time), old.state, old.rate if is_smooth else None
                ),
                after=Moment(new.instant, new.state, new.rate),
                follows_jump=is_first,
                shocked=shocked,
                ends_at_jump=is_last and interval.ends_at_jump,
                outputs=interval.outputs if is_last else 0,
                heat=reduce(np.add, (step.heat for step in steps)),
                flows=new.flows,
                storage=new.storage,
            )
            self._advance(at, interval, new, is_last)
            yield stride

    def _advance(self, at: Position, interval: Interval, level: Level, is_last: bool) -> None:
        at.level = level
        lowest, highest = self.problem.temperature_range(level.state)
        at.lowest, at.highest = min(at.lowest, lowest), max(at.highest, highest)
        at.span = max(at.span, at.highest - at.lowest)
        if is_last:
            if not self.control.plan:
                at.taken.append(Steps(np.array(at.shares), interval.follows_jump))
            at.interval, at.begun, at.shares = at.interval + 1, False, []

    def _begin(self, at: Position, interval: Interval) -> bool:
        """Returns whether a prescribed temperature jumps here."""
        problem, old, at.begun = self.problem, at.level, True
        at.level = replace(old, instant=interval.start)
        shocked = False
        if interval.follows_jump:
            balance = problem.evaluate(old.state, interval.start)
            at.level = Level(interval.start, old.state, None, old.storage, balance.inflow, balance.flows)
            at.since_jump = 0
            jump = problem.domain.largest(problem.boundary.constrained(old.state, interval.start) - old.state)
            if not np.isfinite(jump + problem.domain.largest(balance.inflow)):
                raise self._stepper.failure(at.level)
            at.span = max(at.span, jump)
            shocked = jump > 1e-3 * self.control.step_accuracy * at.span
        if (
            self.problem.needs_span
            and not self.control.span
            and (at.span == _LEAST_SPAN or (interval.follows_jump and at.interval < 4))
        ):
            at.span = max(at.span, self._span_ahead(at.level, interval))
        return shocked

    def _span_ahead(self, level: Level, interval: Interval) -> float:
        """A rough look, so that the first steps are not held to a share of next to nothing."""
        extremes = list(self.problem.temperature_range(level.state))
        soon = min(interval.start.time + self.schedule.shortest_time, interval.end)
        for end in {interval.start.end, soon}:
            with suppress(NewtonFailed):
                step = euler_step(self._stepper.newton, level, end, 1e-1, estimate=False)
                extremes += self.problem.temperature_range(step.level.state)
        return 0.7 * (max(extremes) - min(extremes))
