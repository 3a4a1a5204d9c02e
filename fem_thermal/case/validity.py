"""Where a property stops being physical."""

from collections.abc import Callable
from typing import Any


def first_refused(admits: Callable[[float], Any], good: float, bad: float) -> float:
    """Between a temperature that is admitted and one that is not, by bisection."""
    for _ in range(50):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if admits(middle) else (good, middle)
    return bad
