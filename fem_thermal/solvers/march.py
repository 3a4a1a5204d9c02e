"""Stepping through the schedule, under error control or along a given plan."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case.limits import MAX_STEPS
from fem_thermal.errors import SolveError
from fem_thermal.physics.elastic_laws import stress_knots
from fem_thermal.physics.heat import HeatProblem
from fem_thermal.physics.snapshot import Moment, Stride
from fem_thermal.solvers.esdirk import Level, Step, esdirk_step, euler_step
from fem_thermal.solvers.newton import NewtonFailed, newton_for
from fem_thermal.solvers.schedule import Interval, Schedule
from fem_thermal.solvers.steps import StepPlan, Steps

_MOST_GROWTH = 6.0
_FAILURES_BETWEEN_CHECKS = 100  # a run that gains under a hundredth of its length in as many is stuck
_LEAST_SPAN = 1e-2  # kelvin, assumed until the run shows its own


@dataclass(frozen=True)
class Control:
    """Accuracies are shares of the temperature span."""

    step_accuracy: float
    newton_accuracy: float
    span: float | None = None  # known from an earlier solve
    plan: StepPlan | None = None

    def longest_share(self, tolerance: float) -> float:
        """Of the run. Stress can be rough in time where the temperature is smooth, so tightening the
        accuracy has to shorten the steps even where the controller sees no need."""
        return 0.5 * min(self.step_accuracy / tolerance, 1.0) ** 0.4


@dataclass
class Position:
    """How far a march has come. It is all that a checkpoint needs to go on."""

    level: Level
    lowest: float
    highest: float
    span: float
    interval: int = 0
    begun: bool = False  # the present interval
    shares: list[float] = field(default_factory=list)
    since_jump: int = 0
    size: float = np.inf  # proposed for the next step
    count: int = 0
    overruns: int = 0  # steps too inexact, but as short as the digits of the time allow
    failures: int = 0  # of Newton's method
    checked_time: float = -np.inf
    taken: list[Steps] = field(default_factory=list)


class March:
    def __init__(self, problem: HeatProblem, schedule: Schedule, control: Control) -> None:
        self.problem, self.schedule, self.control = problem, schedule, control
        self.newton = newton_for(problem)
        self._stress_knots = stress_knots(problem.case)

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
            steps = (
                self._planned(at, interval, shocked) if self.control.plan else self._controlled(at, interval)
            )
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
            jump = problem.domain.largest(problem.constrained(old.state, interval.start) - old.state)
            if not np.isfinite(jump + problem.domain.largest(balance.inflow)):
                raise self._failure(at.level)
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
                step = euler_step(self.newton, level, end, 1e-1, estimate=False)
                extremes += self.problem.temperature_range(step.level.state)
        return 0.7 * (max(extremes) - min(extremes))

    def _attempt(self, at: Position, old: Level, time: float, euler: bool) -> Step:
        accuracy = self.control.newton_accuracy * self.problem.scale(old.state, at.span)
        self.problem.forget_faults()
        try:
            return (euler_step if euler else esdirk_step)(
                self.newton, old, time, accuracy, estimate=not self.control.plan
            )
        except NewtonFailed:
            at.failures += 1
            if at.failures % _FAILURES_BETWEEN_CHECKS == 0:
                if time - at.checked_time < 1e-2 * self.schedule.end:
                    raise self._failure(old, time) from None
                at.checked_time = time
            raise

    def _planned(self, at: Position, interval: Interval, shocked: bool) -> list[Step]:
        assert self.control.plan is not None
        plan, old = self.control.plan.intervals[at.interval], at.level
        share = float(plan.shares[len(at.shares)])
        time = interval.end if share == 1 else interval.start.time + share * interval.length
        steps = []
        if shocked and not plan.euler:
            # A step fixed by hand keeps its order if the jump is made first, in next to no time.
            start = old.instant.time
            steps = self._insist(at, old, start + max(1e-7 * (time - start), 1e-13 * start), True)
            old = steps[-1].level
        at.shares.append(share)
        return steps + self._insist(at, old, time, plan.euler and len(at.shares) == 1)

    def _insist(self, at: Position, old: Level, time: float, euler: bool, depth: int = 0) -> list[Step]:
        """Reach `time`, in halves wherever Newton's method fails."""
        try:
            return [self._attempt(at, old, time, euler)]
        except NewtonFailed:
            middle = (old.instant.time + time) / 2
            if depth > 24 or not old.instant.time < middle < time:
                raise self._failure(old, time) from None
        first = self._insist(at, old, middle, euler, depth + 1)
        return first + self._insist(at, first[-1].level, time, euler, depth + 1)

    def _controlled(self, at: Position, interval: Interval) -> list[Step]:
        old, problem = at.level, self.problem
        now, euler = old.instant.time, at.since_jump == 0
        smallest = max(1e-13 * now, 1e-30 * interval.length)
        if euler:
            # Long enough for the mesh to follow the profile, short enough to be forgotten by the first
            # result.
            accuracy = self.control.step_accuracy
            tightening = accuracy / problem.case.analysis.tolerance
            settling = problem.settling_time(old.state) * tightening ** (1 / 3)
            at.size = min(settling, accuracy**0.5 * min(0.3 * interval.length, self.schedule.shortest_time))
        at.size = min(
            at.size, self.schedule.end * self.control.longest_share(problem.case.analysis.tolerance)
        )
        growth, failures = _MOST_GROWTH, 0
        while True:
            # Events are located to this, and approached no faster than they can be foreseen.
            sharp = max(0.02 * self.control.step_accuracy * (now - interval.start.start), 8 * smallest)
            size = max(min(at.size, max(problem.time_to_event(old.state, old.rate), sharp)), 8 * smallest)
            remaining = interval.end - now
            time = interval.end if size >= 0.95 * remaining else now + min(size, remaining / 2)
            h = time - now
            try:
                step = self._attempt(at, old, time, euler)
                ratio = step.error / (self.control.step_accuracy * problem.scale(old.state, at.span))
            except NewtonFailed:
                failures += 1
                if h <= 16 * smallest or failures > 25:
                    raise self._failure(old, time) from None
                at.size, growth = h / 4, 1.0
                continue
            at_limit = h <= 16 * smallest
            if ratio <= 1 and h > 3 * sharp and self._skips_something(at, step.level.state, euler):
                at.size, growth = h / 3, 1.0
            elif ratio <= 1 or (at_limit and at.overruns < 200):
                at.overruns += ratio > 1
                break
            elif at_limit:
                raise self._failure(old, time)
            else:
                at.size, growth = h * max(0.8 * ratio ** (-1 / 1.5 if euler else -1 / 3), 0.02), 2.0
        # A step cut short to land on a stop does not hold back the next.
        at.size = 2 * h if euler else min(0.9 * h * max(ratio, 1e-12) ** -0.25, max(growth * h, at.size))
        at.shares.append(1.0 if time == interval.end else (time - interval.start.time) / interval.length)
        return [step]

    def _skips_something(self, at: Position, after: Floats, euler: bool) -> bool:
        """An event, or a whole piece of a table that the stress depends on, which could hide its peak."""
        problem, before, knots = self.problem, at.level.state, self._stress_knots
        if len(knots) > 1 and not euler:
            leaps = np.abs(knots.searchsorted(after) - knots.searchsorted(before)) > 1
            if problem.domain.largest((after - before)[leaps]) > at.span / 25:
                return True
        return problem.passes_event(before, after)

    def _failure(self, level: Level, time: float | None = None) -> Exception:
        instant = level.instant.at(time or level.instant.time)
        lowest, highest = self.problem.temperature_range(level.state)
        return self.problem.fault(level.state, instant) or SolveError(
            f"the heat solve diverged at t = {level.instant.time:.6g} s, with temperatures from "
            f"{lowest:.6g} to {highest:.6g} K, however short the step. Look for a load that runs away with "
            "T, or one that switches at a temperature, as a thermostat does: smooth such a switch with tanh"
        )
