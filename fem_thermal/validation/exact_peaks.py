"""The extremes of an exact solution over a whole layer and a whole run."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter

from fem_thermal.analytic import WallSolution
from fem_thermal.arrays import Floats

# Each peak of summary.json, and the sign that turns it into a maximum.
TEMPERATURE_PEAKS = {"temperature": 1, "lowest_temperature": -1}
STRESS_PEAKS = {"tension": 1, "compression": -1, "von_mises": 1}
PEAK_SIGNS = TEMPERATURE_PEAKS | STRESS_PEAKS


def layer_peaks(
    solution: WallSolution, layer: int, end: float, positions: Floats, stress: bool, density: int = 1
) -> dict[str, float]:
    """Peaks by their names in summary.json, with temperatures as rises. `density` refines the first grid."""
    breaks = [0.0, *(t for t in sorted({*solution.first.starts, *solution.last.starts}) if 0 < t < end), end]
    shares = np.concatenate(
        [
            np.geomspace(1e-6, 1e-3, 5 * density, endpoint=False),
            np.geomspace(1e-3, 0.2, 16 * density),
            np.linspace(0.2, 1, 6 * density + 1)[1:-1],
        ]
    )
    # A thermal shock has its largest stress in the limit t → 0.
    times = np.sort(
        np.concatenate([breaks, [1e-20 * end], *(a + (b - a) * shares for a, b in pairwise(breaks))])
    )
    half = np.concatenate(
        [[0], np.geomspace(1e-3, 0.1, 6 * density), np.linspace(0.1, 0.5, 4 * density + 1)[1:]]
    )
    low, high = solution.wall.edges[layer : layer + 2]
    axes = [times, low + (high - low) * np.concatenate([half, 1 - half[-2::-1]])]
    axes.append(positions if solution.pattern else positions[:1])
    corners = [np.isin(times, [*breaks, times[1]]), *(np.isin(axis, axis[[0, -1]]) for axis in axes[1:])]

    def temperatures(*grid: Floats) -> dict[str, Floats]:
        rise = solution.rise(grid[0], grid[1], grid[2], layer)
        return {"temperature": rise, "lowest_temperature": -rise}

    def stresses(*grid: Floats) -> dict[str, Floats]:
        tensor = solution.stress(grid[0], grid[1], grid[2], layer)
        return {
            "tension": tensor.max_principal,
            "compression": -tensor.min_principal,
            "von_mises": tensor.von_mises,
        }

    peaks = {}
    for fields in (temperatures, stresses) if stress else (temperatures,):
        coarse = fields(*axes)
        noise = 1e-10 * max(np.abs(values).max() for values in coarse.values())
        for name, values in coarse.items():
            tops = (_climb(fields, name, axes, corners, start, noise) for start in _summits(values, noise))
            peaks[name] = PEAK_SIGNS[name] * max(tops, default=float(values.max()))
    return peaks


def _summits(values: Floats, noise: float) -> list[Floats]:
    """Grid indices of the few distinct local maxima that could turn out to be the highest."""
    highest = values.max()
    if highest <= noise:
        return []
    indices = np.argwhere(
        (values >= maximum_filter(values, size=3, mode="nearest")) & (values > 0.9 * highest)
    )
    heights = values[tuple(indices.T)]
    order = np.argsort(-heights)
    distinct = np.concatenate([[True], -np.diff(heights[order]) > noise])
    return list(indices[order][distinct][:3])


def _climb(
    fields: Callable[..., dict[str, Floats]],
    name: str,
    axes: list[Floats],
    corners: list[Floats],
    start: Floats,
    noise: float,
) -> float:
    """Zoom in on a maximum, in fractional grid indices. The window follows a ridge before it shrinks."""
    centre, width, best = start.astype(float), np.ones(3), -np.inf
    on_corner = all(corner[index] for corner, index in zip(corners, start, strict=True))
    # From the centre outwards, so that of equal values the nearest wins; the last two are the rim.
    offsets = np.array([0, -1, 1, -2, 2, -3, 3]) / 3
    for _ in range(60):
        window = [centre[i] + width[i] * offsets[: 7 if len(axis) > 1 else 1] for i, axis in enumerate(axes)]
        window = [np.clip(part, 0, len(axis) - 1) for part, axis in zip(window, axes, strict=True)]
        grid = (np.interp(part, np.arange(len(axis)), axis) for part, axis in zip(window, axes, strict=True))
        values = fields(*grid)[name]
        best = max(best, float(values.max()))
        choice = np.unravel_index(np.argmax(values >= values.max() - noise), values.shape)
        centre = np.array([part[index] for part, index in zip(window, choice, strict=True)])
        at_rim = np.array(choice) >= 5
        width = np.where(at_rim, 1.5 * width, width) if at_rim.any() else width / 3
        if width.max() < (0.05 if on_corner and np.array_equal(centre, start) else 3e-4):
            break
    return best
