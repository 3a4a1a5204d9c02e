"""The results that a case will give: where each is in summary.json, its dimension, and where its error is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case import Case, dimensions
from fem_thermal.case.dimensions import CONDUCTANCE, LENGTH, NUMBER, PRESSURE, TEMPERATURE, TIME, Dimension
from fem_thermal.case.spelling import closest, quoted
from fem_thermal.errors import CaseError
from fem_thermal.storage.summary import Summary, entry_at, look_up
from fem_thermal.storage.tables import PROBE_QUANTITIES

_TEMPERATURE_PEAKS = ("temperature", "lowest_temperature")
_STRESS_PEAKS = ("tension", "compression", "von_mises")
_LIMITS = ("tensile_strength", "compressive_strength", "yield_strength", "max_temperature")
_USUAL = re.compile(
    r"peaks\.(temperature|tension|compression|von_mises)\.value|limits\.utilisation"
    r"|ablation\.(onset_time|breakthrough_time|depth)|probes\..*\.temperature"
)


@dataclass(frozen=True)
class Output:
    path: str
    dimension: Dimension
    error_path: str | None = None
    is_series: bool = False
    is_difference: bool = False  # of temperatures, so that a scale's zero does not apply
    index: int | None = None  # of the output time, for one entry of a series

    def read(self, summary: Summary) -> tuple[float | None, float | None]:
        """The value, of a series the last, and its estimated error."""
        value = _entry(summary, self.path)
        return value, None if value is None else self.error(summary)

    def error(self, summary: Summary) -> float | None:
        return _entry(summary, self.error_path) if self.error_path else None

    def series(self, summary: Summary) -> Floats:
        """A value for each output time, NaN for null."""
        self.read(summary)  # for its message, if the path is not there
        return np.array(entry_at(summary, self.path), dtype=float)

    def at(self, index: int) -> "Output":
        """Of a series, the entry at one output time."""
        return replace(self, path=f"{self.path}.{index}", is_series=False, index=index)

    def description(self) -> dict[str, Any]:
        return {"unit": self.dimension.symbol, **({"is_difference": True} if self.is_difference else {})}


def usual_outputs(case: Case) -> list[Output]:
    return [output for output in _outputs(case) if _USUAL.fullmatch(output.path)]


def find_output(case: Case, path: str, key: str) -> Output:
    """The output at `path`, which the user wrote at `key`."""
    known = {output.path: output for output in _outputs(case, path)}
    if found := known.get(path) or known.get(f"{path}.value"):
        return found
    series, _, index = path.rpartition(".")
    if series in known and known[series].is_series and index.isdecimal():
        if int(index) >= len(case.analysis.output_times or ()):
            raise CaseError(f"analysis.output_times has no entry {index}; they count from 0", key, case.path)
        return known[series].at(int(index))
    raise CaseError(f"the case gives no result {quoted(path)}; {_hint(case, path, known)}", key, case.path)


def _hint(case: Case, path: str, known: dict[str, Output]) -> str:
    if case.stress is None and re.search("|".join((*_STRESS_PEAKS, r"\.stress_")), path):
        return "stresses need a [stress] table"
    if path.startswith("limits") and not _has_limits(case):
        return "give a material a strength (with a [stress] table) or a max_temperature"
    if path.startswith("ablation") and not _ablates(case):
        return 'that needs a boundary of kind "ablation"'
    if guess := closest(path, known):
        return f"did you mean '{guess}'?"
    return f"results include {', '.join(output.path for output in usual_outputs(case)[:12])}"


def _entry(summary: Summary, path: str) -> Any:
    try:
        return look_up(summary, path)
    except KeyError as error:
        parent = path.rpartition(".")[0]
        if parent and _entry(summary, parent) is None:
            return None  # as the time in `limits.first_exceeded`, when no limit is
        raise CaseError(error.args[0], "study") from None


def _outputs(case: Case, wanted: str = "") -> Iterator[Output]:
    yield from _peaks(case, "peaks")
    if _has_limits(case):
        yield Output("limits.utilisation", NUMBER, "limits.error")
        yield Output("limits.first_exceeded.time", TIME, "limits.first_exceeded.error")
        yield from (Output(f"limits.first_exceeded.at.{axis}", LENGTH) for axis in (0, 1))
    if _ablates(case):
        yield from _ablation(case)
    for name in case.probes:
        yield Output(f"probes.{name}.temperature", TEMPERATURE, f"probes.{name}.error.temperature", True)
        for quantity in PROBE_QUANTITIES[1:] if case.stress else ():
            yield Output(f"probes.{name}.{quantity}", PRESSURE, f"probes.{name}.error.stress", True)
    for name in case.regions:
        yield from _peaks(case, f"regions.{name}.peaks")
    yield from _balances(case, wanted)
    for name, load in case.boundaries.items():
        if load.needs_opposite_face:
            yield Output(f"loads.{name}.effective_emissivity", NUMBER, is_series=True)
            yield Output(f"loads.{name}.effective_coefficient", CONDUCTANCE, is_series=True)
    yield from (Output(f"cost.{name}", NUMBER) for name in ("dofs", "steps", "cells", "degree", "cycles"))
    yield Output("cost.seconds", TIME)


def _peaks(case: Case, parent: str) -> Iterator[Output]:
    for name in _TEMPERATURE_PEAKS + (_STRESS_PEAKS if case.stress else ()):
        peak, dimension = f"{parent}.{name}", PRESSURE if name in _STRESS_PEAKS else TEMPERATURE
        yield Output(f"{peak}.value", dimension, f"{peak}.error")
        yield Output(f"{peak}.error", dimension, is_difference=dimension == TEMPERATURE)
        yield Output(f"{peak}.time", TIME)
        yield from (Output(f"{peak}.at.{axis}", LENGTH) for axis in (0, 1))


def _ablation(case: Case) -> Iterator[Output]:
    for name in ("onset_time", "breakthrough_time"):
        yield Output(f"ablation.{name}", TIME, f"ablation.error.{name}")
    for name in ("depth", "residue"):
        yield Output(f"ablation.{name}", LENGTH, "ablation.error.depth", is_series=True)
    yield Output(
        "ablation.mass_removed", _total(case, (("kg", 1),)), "ablation.error.mass_removed", is_series=True
    )
    for name in takewhile(lambda name: case.regions[name].ablation, case.regions):
        yield Output(f"ablation.layers.{name}.breakthrough_time", TIME, f"ablation.layers.{name}.error")
    yield Output("ablation.estimate", TIME)
    error = "ablation.substrate.error"
    yield Output("ablation.substrate.peak_temperature", TEMPERATURE, error)
    yield Output("ablation.substrate.margin", TEMPERATURE, error, is_difference=True)


def _balances(case: Case, wanted: str) -> Iterator[Output]:
    faces = getattr(case.geometry, "faces", None)
    if faces is None:  # those of a mesh are known only once it is read, so the first solve checks them
        face = re.fullmatch(r"heat_flow\.(.+?)(\.[0-9]+)?", wanted)
        faces = [face[1]] if face else []
    power = _total(case, dimensions.POWER.powers)
    yield from (Output(f"heat_flow.{name}", power, f"heat_flow_error.{name}", True) for name in faces)
    energy = _total(case, dimensions.ENERGY.powers)
    yield from (
        Output(f"energy.{name}", energy, is_series=True) for name in ("heat_in", "stored", "carried_off")
    )
    yield Output("energy_imbalance", NUMBER)


def _total(case: Case, powers: dimensions.Powers) -> Dimension:
    """A total over the body, which counts per metre or square metre where the body is infinite."""
    geometry, whole = case.geometry, dimensions.dimension_of(powers)
    if geometry.axisymmetric and not geometry.infinite:
        return whole
    endless = 2 if geometry.kind == "coating" else 1
    merged = dict(powers) | {"m": dict(powers).get("m", 0) - endless}
    symbol = whole.symbol + ("/m^2" if endless == 2 else "/m")
    return Dimension(f"in {symbol}", symbol, tuple(sorted(item for item in merged.items() if item[1])))


def _has_limits(case: Case) -> bool:
    limits = _LIMITS if case.stress else _LIMITS[-1:]
    return any(getattr(material, name) is not None for material in case.regions.values() for name in limits)


def _ablates(case: Case) -> bool:
    return any(load.kind == "ablation" for load in case.boundaries.values())
