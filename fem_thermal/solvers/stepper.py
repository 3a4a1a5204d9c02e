"""The next step of a march: along a given plan, or as long as its error allows."""

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.errors import SolveError
from fem_thermal.physics.elastic_laws import stress_knots
from fem_thermal.physics.heat import HeatProblem
from fem_thermal.solvers.control import Control, Position
from fem_thermal.solvers.esdirk import Level, Step, esdirk_step, euler_step
from fem_thermal.solvers.newton import NewtonFailed, newton_for
from fem_thermal.solvers.schedule import Interval, Schedule
from fem_thermal.solvers.steps import CUTS_IN_DOUBT, EASING

_MOST_GROWTH = 6.0
_FAILURES_BETWEEN_CHECKS = 100  # a run that gains under a hundredth of its length in as many is stuck


class Stepper:
    def __init__(self, problem: HeatProblem, schedule: Schedule, control: Control) -> None:
        self.problem, self.schedule, self.control = problem, schedule, control
        self.newton = newton_for(problem)
        self._stress_knots = stress_knots(problem.case)

    def next_steps(self, at: Position, interval: Interval, shocked: bool) -> list[Step]:
        """One step, or the parts that it had to be cut into."""
        return self._planned(at, interval, shocked) if self.control.plan else self._controlled(at, interval)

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
                    raise self.failure(old, time) from None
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
                raise self.failure(old, time) from None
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
            at.size /= EASING**CUTS_IN_DOUBT if now in self.control.doubtful_jumps else 1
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
                    raise self.failure(old, time) from None
                at.size, growth = h / 4, 1.0
                continue
            at_limit = h <= 16 * smallest
            if ratio <= 1 and h > 3 * sharp and self._skips_something(at, step.level.state, euler):
                at.size, growth = h / 3, 1.0
            elif ratio <= 1 or (at_limit and at.overruns < 200):
                at.overruns += ratio > 1
                break
            elif at_limit:
                raise self.failure(old, time)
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

    def failure(self, level: Level, time: float | None = None) -> Exception:
        instant = level.instant.at(time or level.instant.time)
        lowest, highest = self.problem.temperature_range(level.state)
        return self.problem.fault(level.state, instant) or SolveError(
            f"the heat solve diverged at t = {level.instant.time:.6g} s, with temperatures from "
            f"{lowest:.6g} to {highest:.6g} K, however short the step. Look for a load that runs away with "
            "T, or one that switches at a temperature, as a thermostat does: smooth such a switch with tanh"
        )
