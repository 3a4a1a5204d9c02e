"""A record of time steps, to be repeated on another mesh or with other numbers."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.solvers.schedule import Schedule

EASING = 3.0  # the ratio of one cut of a first step to the next
CUTS_IN_DOUBT = 3


@dataclass(frozen=True, slots=True, eq=False)
class Steps:
    """The steps through one interval of the schedule."""

    shares: Floats  # where each ends, as a share of the interval
    euler: bool  # whether the first is backward Euler

    def halved(self) -> "Steps":
        middles = (np.append(0.0, self.shares[:-1]) + self.shares) / 2
        return Steps(np.column_stack([middles, self.shares]).ravel(), self.euler)

    def eased(self, cuts: int) -> "Steps":
        """With the first step cut into ever shorter ones toward the start."""
        return Steps(np.append(self.shares[0] * EASING ** np.arange(-cuts, 0), self.shares), self.euler)


@dataclass(frozen=True, eq=False)
class StepPlan:
    intervals: tuple[Steps, ...]

    def halved(self) -> "StepPlan":
        return StepPlan(tuple(steps.halved() for steps in self.intervals))

    def eased(self, schedule: Schedule, jumps: Collection[float], cuts: int) -> "StepPlan":
        """So that a peak soon after one of these jumps of the loads cannot hide in the first step."""
        pairs = zip(self.intervals, schedule.intervals, strict=True)
        return StepPlan(tuple(s.eased(cuts) if interval.start.time in jumps else s for s, interval in pairs))


def even_steps(schedule: Schedule, size: float, least: int = 1) -> StepPlan:
    """Steps of `size`, shortened evenly where it does not divide an interval."""
    counts = [max(int(np.ceil(interval.length / size - 1e-9)), least) for interval in schedule.intervals]
    return StepPlan(tuple(Steps(np.arange(1, count + 1) / count, False) for count in counts))
