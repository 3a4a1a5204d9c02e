"""Time as the loads see it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from fem_thermal.arrays import Floats

_ROUNDING = 8 * 2.0**-52


class Instant(NamedTuple):
    """A time between two jumps of the loads. At either jump, it sees the loads from the inside."""

    time: float
    start: float
    end: float

    def load_time(self, period: float | None = None) -> float:
        margin = _ROUNDING * self.end
        inside = min(max(self.time, self.start + margin), self.end - margin)
        if period is None:
            return inside
        return max(inside - period * math.floor((self.start + self.end) / 2 / period), margin)

    def at(self, time: float) -> "Instant":
        return Instant(time, self.start, self.end)

    def mean(self, load: Callable[["Instant"], Floats]) -> Floats:
        return load(self)


@dataclass(frozen=True)
class Average:
    """The loads averaged over several instants, with weights that add up to 1."""

    parts: tuple[tuple[Instant, float], ...]

    @property
    def time(self) -> float:
        return self.parts[0][0].time

    def mean(self, load: Callable[[Instant], Floats]) -> Floats:
        return reduce(np.add, (share * load(instant) for instant, share in self.parts))


type When = Instant | Average

TIME_ZERO = Instant(0.0, 0.0, 0.0)
