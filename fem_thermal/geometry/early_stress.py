"""How soon after a change of the loads a stress can peak, however late the first output is.

A heated skin pulls on what lies beneath it. That pull peaks and fades while heat is still crossing the loaded
layer, or spreading from a narrow spot.
"""

import numpy as np

from fem_thermal.case import Case
from fem_thermal.case.loads.base import Load
from fem_thermal.geometry.demands import Demands, diffusivity, is_quiet
from fem_thermal.geometry.inputs import varies_in_space
from fem_thermal.geometry.layered import ACROSS, Layered

_FOURIER = 0.2  # the peak comes at a tenth of this, and first steps are a tenth of the shortest time or less
_ALONG = np.linspace(0, 1, 2001)


def early_stress_time(case: Case, shape: Layered, demands: Demands) -> float:
    """The time that the first cells and steps must resolve for it; infinite if there is no need."""
    if not case.stress:
        return np.inf
    materials, times = list(case.regions.values()), [np.inf]
    for load in (load for load in case.boundaries.values() if not is_quiet(load, case, demands)):
        for end in (end for direction, end in map(shape.faces.__getitem__, load.on) if direction == ACROSS):
            width, thickness = _width(load, shape, end, demands), shape.thicknesses[-end]
            # A film is too thin to pull hard on anything.
            if thickness > demands.tolerance * min(shape.thickness, width):
                length = min(thickness, width)
                times.append(_FOURIER * length**2 / diffusivity(materials[-end], demands.temperature))
    return min(times)


def _width(load: Load, shape: Layered, end: int, demands: Demands) -> float:
    """Along how much of its face the load is past half of its range."""
    r, z = shape.position(np.full_like(_ALONG, end * shape.thickness), _ALONG)
    shares = [np.inf]
    for quantity in filter(varies_in_space, load.quantities()):
        values = demands.sample(quantity, r, z)
        change = np.abs(values - np.median(values, axis=1, keepdims=True)).max(axis=0)
        if change.max() > 0:
            shares.append(float(np.mean(change > change.max() / 2)))
    return min(shares) * shape.length
