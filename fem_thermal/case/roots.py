"""Bisection of many brackets at once."""

from collections.abc import Callable

import numpy as np

from fem_thermal.arrays import Floats, Mask


def bisect(is_before: Callable[[Floats], Mask], low: Floats, high: Floats, steps: int) -> Floats:
    """In each bracket, the last place found at which `is_before` still holds."""
    for _ in range(steps if low.size else 0):
        middle = (low + high) / 2
        before = is_before(middle)
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return low
