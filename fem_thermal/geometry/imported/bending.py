"""Bending straight triangles onto samples of the curves that their edges stand for."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from fem_thermal.arrays import Floats, Ints
from fem_thermal.geometry.imported.triangles import SIDES, Triangles, cross, lattice
from fem_thermal.geometry.topology import edge_keys

DEGREE = 8  # follows an arc of 30 degrees to 1e-13 of its radius

# Where each edge's curve is sampled. The even samples fix its polynomial, and the odd ones check it.
SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 2 * DEGREE + 1))) / 2


@cache
def _kernel(places: tuple[float, ...]) -> Floats:
    """From an edge's offsets at the inner even samples to offset / (s (1 - s)) at s = `places`."""
    known = SAMPLES[2:-2:2]
    basis, wanted = (chebyshev.chebvander(2 * np.array(s) - 1, DEGREE - 2) for s in (known, places))
    return wanted @ np.linalg.inv(basis) / (known * (1 - known))


def bent(points: Floats, vertices: Ints, ends: Ints, samples: Floats) -> tuple[Triangles, Floats]:
    """Blend each edge's offset from its chord smoothly into its cells, which keeps the full order.

    `samples` (lines, SAMPLES, 2) run between the vertices `ends`. Also returns how far each side of each cell
    strays from its curve, or NaN if it is on none.
    """
    chords = samples[:, -1:] - samples[:, :1]
    offsets = samples - samples[:, :1] - SAMPLES[:, None] * chords
    lengths = np.linalg.norm(chords, axis=2)
    offsets[np.abs(cross(chords, offsets) / lengths).max(axis=1) < 1e-13 * np.abs(points).max()] = 0
    known = offsets[:, 2:-2:2]
    checks = SAMPLES[1::2]
    fitted = (checks * (1 - checks))[:, None] * (_kernel(tuple(checks)) @ known)
    tangents = samples[:, 2::2] - samples[:, :-2:2]
    strays = np.abs(cross(tangents, fitted - offsets[:, 1::2])) / np.linalg.norm(tangents, axis=2)

    keys, sides = edge_keys(ends), edge_keys(vertices[:, SIDES])
    order = np.argsort(keys)
    lines = order[np.searchsorted(keys, sides, sorter=order).clip(max=len(keys) - 1)]
    on_curve = keys[lines] == sides
    curved = np.flatnonzero((on_curve & known.any(axis=(1, 2))[lines]).any(axis=1))

    weights = lattice(DEGREE) / DEGREE
    nodes = weights @ points[vertices[curved]]
    for side, (start, end) in enumerate(SIDES):
        line = lines[curved, side]
        forward = ends[line, 0] == vertices[curved, start]
        own = np.where(forward[:, None, None], known[line], known[line, ::-1])
        own[~on_curve[curved, side]] = 0
        kernel = _kernel(tuple((1 + weights[:, end] - weights[:, start]) / 2))
        nodes += (weights[:, start] * weights[:, end])[:, None] * (kernel @ own)
    misfits = np.where(on_curve, strays.max(axis=1)[lines], np.nan)
    return Triangles.through(points, vertices, DEGREE, curved, nodes), misfits
