"""Material laws as the solver needs them: checked, with slopes and with integrals over temperature."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from fem_thermal.arrays import Floats, Mask
from fem_thermal.case.quantity import Quantity
from fem_thermal.case.roots import bisect
from fem_thermal.errors import CaseError

_HOTTEST = 1e12  # only a diverging iteration gets there


def slope(law: Callable[[Floats], Floats], temperature: Floats, step: float = 1e-7) -> Floats:
    change = step * (np.abs(temperature) + 1.0)
    return (law(temperature + change) - law(temperature - change)) / (2 * change)


class Law:
    """A property that must stay within open bounds. Outside them it gives NaN, and `fault` says why."""

    def __init__(self, quantity: Quantity | None, low: float = 0.0, high: float = np.inf) -> None:
        assert quantity is not None, "the case's checks ask for every property that is used"
        self.quantity, self.bounds = quantity, (low, high)
        self.constant = None if quantity.variables else float(np.asarray(quantity()))
        self._last_invalid: float | None = None
        self._last_valid: float | None = None

    def __call__(self, temperature: Floats) -> Floats:
        if self.constant is not None:
            return np.full_like(temperature, self.constant)
        values = self.quantity(T=temperature)
        if not temperature.size or (values.min() > self.bounds[0] and values.max() < self.bounds[1]):
            self._last_valid = temperature.flat[0] if temperature.size else self._last_valid
            return values
        valid = self.admits(values)
        self._last_invalid = float(temperature[~valid].flat[0])
        self._last_valid = temperature[valid].flat[0] if valid.any() else self._last_valid
        return np.where(valid, values, np.nan)

    def admits(self, values: Floats) -> Mask:
        return np.asarray((values > self.bounds[0]) & (values < self.bounds[1]))

    def slope(self, temperature: Floats) -> Floats:
        if self.constant is not None:
            return np.zeros_like(temperature)
        return np.nan_to_num(slope(lambda T: self.quantity(T=T), temperature))

    def forget_fault(self) -> None:
        self._last_invalid = None

    def fault(self) -> CaseError | None:
        bad, good = self._last_invalid, self._last_valid
        if bad is None or not np.isfinite(bad):
            return None
        if good is not None:
            bad = float(bisect(lambda T: ~self.admits(self.quantity(T=T)), np.array(bad), np.array(good), 50))
        need = "a positive number" if self.bounds[0] == 0 else "a number in its allowed range"
        return CaseError(
            f"stops being {need} at {bad:.6g} K, which this run reaches; "
            "give values that hold at that temperature, or lower the load",
            self.quantity.key,
        )


class Integral:
    """The integral of a property from `origin`, as a piecewise cubic tabulated as far as it is needed.

    The knots of the property are among the table's, so a sharp peak keeps its whole area. Like its law,
    it is NaN where the property is out of bounds.
    """

    def __init__(self, law: Law, origin: float) -> None:
        self._law, self._origin = law, origin
        self._sound = (origin, origin)  # between these, the table found the property within bounds
        self._edges: Floats = np.array([origin, origin])

    def __call__(self, temperature: Floats) -> Floats:
        if self._law.constant is not None or not temperature.size:
            return (self._law.constant or 0.0) * (temperature - self._origin)
        low, high = temperature.min(), temperature.max()
        if not -_HOTTEST < low <= high < _HOTTEST:
            return np.full_like(temperature, np.nan)
        if low <= self._edges[0] or high >= self._edges[-1]:
            self._tabulate(min(low, self._edges[0]), max(high, self._edges[-1]))
        interval = self._edges[1:].searchsorted(temperature, side="right")
        start, c0, c1, c2, c3 = self._cubics.take(interval, axis=1, mode="clip")
        offset = temperature - start
        integral = c0 + offset * (c1 + offset * (c2 + offset * c3))
        if self._sound[0] <= low and high <= self._sound[1]:
            return integral
        # A whole interval is NaN if its law is so anywhere in it. Show the law where, for its `fault`.
        spoilt = np.unique(interval[np.isnan(integral)])
        self._law(np.linspace(self._edges[spoilt], self._edges[spoilt + 1], 9))
        return integral + 0 * self._law(temperature)

    def _tabulate(self, low: float, high: float) -> None:
        # Whole pieces at fixed places, so that a longer table repeats the shorter one exactly.
        first, last = (int(np.floor(_piece_number(T))) for T in (low - 1e-6, high + 1e-6))
        pieces = [_piece(self._law.quantity, self._law.bounds, number) for number in range(first, last + 1)]
        starts, widths, c1, c2, c3, is_sound = np.concatenate(pieces, axis=1)
        areas = np.nan_to_num(widths * (c1 + widths * (c2 + widths * c3)), posinf=0.0, neginf=0.0)
        zero = starts.searchsorted(self._origin, side="right") - 1
        offset = self._origin - starts[zero]
        c0 = np.concatenate([-np.cumsum(areas[:zero][::-1])[::-1], [0.0], np.cumsum(areas[zero:-1])])
        self._cubics = np.stack(
            [starts, c0 - offset * (c1[zero] + offset * (c2[zero] + offset * c3[zero])), c1, c2, c3]
        )
        self._edges = np.append(starts, starts[-1] + widths[-1])
        faulty = np.flatnonzero(is_sound == 0)
        first, last = faulty[faulty <= zero].max(initial=-1), faulty[faulty >= zero].min(initial=len(starts))
        self._sound = (self._edges[first + 1], self._edges[last])


def _piece_number(temperature: float) -> float:
    return float(np.arcsinh(temperature / 200.0))


@lru_cache(maxsize=256)
def _piece(quantity: Quantity, bounds: tuple[float, float], number: int) -> Floats:
    """By interval: its start and width, three coefficients of the integral, and whether the law holds."""
    law = Law(quantity, *bounds)
    low, high = 200.0 * np.sinh([number, number + 1.0])
    knots = quantity.knots("T", low, high, {})
    edges = np.unique(np.concatenate([np.linspace(low, high, 257), knots.jumps, knots.bends]))
    nodes, to_powers = _quadratic_fit()
    checks = np.array([1e-3, 0.3, 0.7, 1 - 1e-3])
    for level in range(12, -1, -1):
        widths = np.diff(edges)
        values = quantity(T=edges[:-1, None] + widths[:, None] * np.concatenate([nodes, checks]))
        with np.errstate(invalid="ignore"):
            powers = values[:, :3] @ to_powers
            miss = np.abs(powers @ np.vander(checks, 3, increasing=True).T - values[:, 3:]).max(axis=1)
            rough = miss * widths > 1e-10 * (high - low) * np.abs(values).max(axis=1)
        if not level or not rough.any():
            break
        edges = np.unique(np.concatenate([edges, (edges[:-1] + widths / 2)[rough]]))
    at_edges = law.admits(quantity(T=edges))
    is_sound = law.admits(values).all(axis=1) & at_edges[:-1] & at_edges[1:]
    coefficients = powers[:, 0], powers[:, 1] / (2 * widths), powers[:, 2] / (3 * widths**2)
    return np.stack([edges[:-1], widths, *coefficients, is_sound])


@cache
def _quadratic_fit() -> tuple[Floats, Floats]:
    nodes = (np.polynomial.legendre.leggauss(3)[0] + 1) / 2
    return nodes, np.linalg.inv(np.vander(nodes, 3, increasing=True)).T
