"""What the loads have to say about the surface states that a run went through."""

import numpy as np

from fem_thermal.case.loads.convection import Convection
from fem_thermal.physics.heat import HeatProblem
from fem_thermal.physics.snapshot import Moment


class LoadNotes:
    def __init__(self) -> None:
        self._ranges: dict[str, tuple[float, float]] = {}
        self._sentences: dict[str, None] = {}

    def watch(self, problem: HeatProblem, moment: Moment) -> None:
        for applied in (applied for applied in problem.boundary.loads if not applied.load.is_linear):
            surface = applied.state(moment.state, moment.instant)
            low, high = self._ranges.get(applied.name, (np.inf, -np.inf))
            self._ranges[applied.name] = surface.T.min(initial=low), surface.T.max(initial=high)
            self._sentences |= dict.fromkeys(applied.load.state_warnings(surface))

    def warnings(self, problem: HeatProblem) -> list[str]:
        sentences = [
            sentence for found in problem.domain.comm.allgather(list(self._sentences)) for sentence in found
        ]
        for name, (low, high) in self._ranges.items():
            low, high = problem.domain.highest(np.array([-low, high])) * (-1, 1)
            sentences += problem.case.boundaries[name].range_warnings(low, high)
        return list(dict.fromkeys(sentences))


def add_readings(
    problem: HeatProblem, moment: Moment, series: dict[str, dict[str, list[float | None]]]
) -> None:
    """Face means of each semi-transparent load's emissivity, and of its transfer coefficient.

    The coefficient is the net flux of the face's convection and this load over T_gas - T_surface.
    """
    sums: dict[str, np.ndarray] = {}
    for applied in (applied for applied in problem.boundary.loads if applied.load.needs_opposite_face):
        surface, areas = applied.state(moment.state, moment.instant), applied.areas
        readings = applied.load.readings(surface)
        heat, drop = -readings["radiative_flux"], 0 * areas
        gases = [
            (other.load, other.state(moment.state, moment.instant))
            for other in problem.boundary.loads
            if other.face == applied.face and isinstance(other.load, Convection)
        ]
        for gas, state in gases:
            heat = heat + gas.flux_into(state)
            drop = drop + (state.value(gas.ambient) - state.T) / len(gases)
        parts = (1.0, readings["effective_emissivity"], readings["radiative_flux"], heat, drop)
        sums[applied.name] = sums.get(applied.name, 0.0) + np.array([(part * areas).sum() for part in parts])
    for name, local in sums.items():
        area, emissivity, radiated, heat, drop = problem.domain.total(local).tolist()
        values = {
            "effective_emissivity": emissivity / area,
            "radiative_flux": radiated / area,
            "effective_coefficient": heat / drop if abs(drop) > 1e-6 * area else None,
        }
        for key, value in values.items():
            series.setdefault(name, {}).setdefault(key, []).append(value)
