"""The answers in a summary as tables of text."""

import math
from dataclasses import dataclass
from typing import Any

from fem_thermal.display.numbers import (
    NUMBER,
    TEMPERATURE_UNITS,
    Unit,
    length_unit,
    prefixed,
    stress_unit,
    time_unit,
)

type Summary = dict[str, Any]

PEAK_NAMES = {
    "temperature": "highest temperature",
    "lowest_temperature": "lowest temperature",
    "tension": "tension",
    "compression": "compression",
    "von_mises": "von Mises stress",
}
NOT_CONVERGED = "not converged"


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]

    def trimmed(self) -> "Table":
        """Without the columns that no row fills."""
        used = [index for index in range(len(self.header)) if any(row[index] for row in self.rows)]
        return Table(
            [self.header[index] for index in used], [[row[index] for index in used] for row in self.rows]
        )


class Verdict:
    """Chooses units that suit one result, and words its numbers in them."""

    def __init__(self, summary: Summary) -> None:
        self.summary = summary
        geometry = summary.get("geometry", {})
        corners = [point for lines in geometry.get("faces", {}).values() for line in lines for point in line]
        self.extent = max((abs(x) for point in corners for x in point), default=1.0)
        peaks = summary.get("peaks", {})
        stresses = [abs(peaks[name]["value"] or 0) for name in ("tension", "compression") if peaks.get(name)]
        self.temperature = TEMPERATURE_UNITS[summary.get("temperature_unit", "K")]
        self.stress = stress_unit(max(stresses, default=1e6))
        self.length = length_unit(self.extent)
        self.time = time_unit(max(summary["times"], default=0))
        self.is_timed = summary.get("analysis") in ("transient", "periodic") or len(summary["times"]) > 1
        self.is_planar = geometry.get("kind") == "mesh" and not geometry.get("axisymmetric")
        self.axes = ("x", "y") if self.is_planar else ("r", "z")
        # Along an infinite direction, a coordinate says nothing.
        infinite_axis = {"coating": 0, "layered_cylinder": 1}.get(geometry.get("kind"))
        self.shown_axes = [
            axis for axis in (0, 1) if not (geometry.get("infinite") and axis == infinite_axis)
        ]

    def when(self, time: float | None) -> str:
        return time_unit(time).show(time) if self.is_timed and time is not None else ""

    def where(self, at: list[float] | None) -> str:
        if not at:
            return ""
        # A smooth peak is flat, so its place has few sure digits; but a depth in a thin coating needs all.
        decimals = 4 - math.floor(math.log10(self.extent))
        is_coating = self.summary.get("geometry", {}).get("kind") == "coating"
        r, z = round(at[0], decimals), round(at[1], decimals + 7 if is_coating else decimals)
        clean = [r + 0.0, z + 0.0]  # Adding zero turns -0 into 0.
        parts = [f"{self.axes[axis]} = {self.length(clean[axis]):.5g}" for axis in self.shown_axes]
        return f"{', '.join(parts)} {self.length.symbol}"

    def unit_of(self, quantity: str) -> Unit:
        return self.temperature if quantity.endswith("temperature") else self.stress

    def peaks(self) -> Table:
        rows = [
            [
                label,
                self._peak(name, peak),
                self.when(peak["time"]),
                self.where(peak["at"]),
                peak["region"],
                _flag(peak),
            ]
            for name, label in PEAK_NAMES.items()
            if (peak := self.summary["peaks"].get(name))
        ]
        return Table(["peak", "value", "time", "place", "region", ""], rows).trimmed()

    def region_peaks(self) -> Table:
        regions = self.summary.get("regions", {})
        names = {name: label for name, label in PEAK_NAMES.items() if name != "lowest_temperature"}
        rows = [
            [region, *(self._peak(name, entry["peaks"].get(name), flagged=True) for name in names)]
            for region, entry in regions.items()
        ]
        return Table(["region", *names.values()], rows if len(rows) > 1 else []).trimmed()

    def probes(self) -> Table:
        rows = []
        for name, probe in self.summary.get("probes", {}).items():
            errors = probe.get("error") or {}
            row = [name, self.temperature.show(probe["temperature"][-1], errors.get("temperature"))]
            for quantity in ("stress_hoop", "von_mises"):
                row.append(
                    self.stress.show(probe[quantity][-1], errors.get("stress")) if probe.get(quantity) else ""
                )
            rows.append([*row, "ablated" if probe["temperature"][-1] is None else _flag(probe)])
        last = self.when(self.summary["times"][-1])
        hoop = "out-of-plane stress" if self.is_planar else "hoop stress"
        return Table(
            [f"probe at {last}" if last else "probe", "temperature", hoop, "von Mises stress", ""], rows
        ).trimmed()

    def margins(self) -> Table:
        rows = []
        for entry in (self.summary.get("limits") or {}).get("entries") or []:
            used = entry["utilisation"]
            margin = "" if used is None else f"{100 * (1 - used):+.1f} %"
            notes = ["exceeded" if (used or 0) > 1 else "", _flag(entry)]
            rows.append(
                [
                    entry["limit"].replace("_", " "),
                    entry["region"],
                    NUMBER.show(used, entry.get("error"), digits=3),
                    margin,
                    self.when(entry.get("time")),
                    self.where(entry.get("at")),
                    ", ".join(filter(None, notes)),
                ]
            )
        return Table(["limit", "region", "utilisation", "margin", "time", "place", ""], rows).trimmed()

    def ablation(self) -> Table:
        ablation = self.summary.get("ablation")
        if not ablation:
            return Table([], [])
        errors, rows = ablation.get("error") or {}, []
        for key, label in (("onset_time", "onset"), ("breakthrough_time", "breakthrough")):
            time = ablation.get(key)
            rows.append(
                [label, "not reached" if time is None else time_unit(time).show(time, errors.get(key))]
            )
        # The top layer's breakthrough is the row above.
        for name, layer in list((ablation.get("layers") or {}).items())[1:]:
            if (time := layer["breakthrough_time"]) is not None:
                rows.append([f"breakthrough of {name}", time_unit(time).show(time, layer["error"])])
        if (estimate := ablation.get("estimate")) is not None:
            rows.append(["breakthrough, by the steady-recession formula", time_unit(estimate).show(estimate)])
        depth = (ablation.get("depth") or [None])[-1]
        depth_unit = length_unit(depth or self.extent)
        rows.append(["final depth", depth_unit.show(depth, errors.get("depth"))])
        if residue := (ablation.get("residue") or [None])[-1]:
            rows.append(["residue", length_unit(residue).show(residue, digits=4)])
        if mass := (ablation.get("mass_removed") or [None])[-1]:
            grams = prefixed(f"g{self.per}", 1000 * mass, largest="k")
            mass_unit = Unit(grams.symbol, grams.size / 1000)
            rows.append(["mass removed", mass_unit.show(mass, errors.get("mass_removed"), digits=4)])
        if substrate := ablation.get("substrate"):
            peak = self.temperature.show(substrate["peak_temperature"], substrate.get("error"))
            rows.append([f"peak in {substrate['region']}", peak])
            if (margin := substrate.get("margin")) is not None:
                difference = Unit(self.temperature.symbol, self.temperature.size)
                rows.append(["its margin", difference.show(margin, digits=4)])
        return Table(["ablation", _flag(ablation)], rows)

    @property
    def per(self) -> str:
        """What totals such as power and mass are counted per, where the body is infinite."""
        if self.shown_axes == [1]:
            return "/m²"
        return "/m" if self.is_planar or self.shown_axes == [0] else ""

    @property
    def is_exceeded(self) -> bool:
        limits = self.summary.get("limits") or {}
        return bool(limits.get("first_exceeded")) or (limits.get("utilisation") or 0) > 1

    def limits_sentence(self) -> str:
        limits = self.summary.get("limits") or {}
        if limits.get("utilisation") is None:
            return ""
        used = NUMBER.show(limits["utilisation"], limits.get("error"), digits=3)
        if first := limits.get("first_exceeded"):
            when = time_unit(first["time"]).show(first["time"], first.get("error")) if self.is_timed else ""
            place = ", ".join(filter(None, [when, self.where(first["at"])]))
            limit = first["limit"].replace("_", " ")
            return (
                f"Limit exceeded: {limit} of {first['region']}, first at {place}. Largest utilisation {used}."
            )
        if self.is_exceeded:
            return f"Limit exceeded: the largest utilisation is {used}."
        if self.is_in_doubt:
            return f"Not sure to be within the limits: the largest utilisation is {used}."
        return f"Within all limits: the largest utilisation is {used}."

    @property
    def is_in_doubt(self) -> bool:
        """Below the limits, but not by more than the error, or by a value that did not converge."""
        limits = self.summary.get("limits") or {}
        unsettled = any(_flag(entry) for entry in limits.get("entries") or [])
        return unsettled or (limits.get("utilisation") or 0) + (limits.get("error") or 0) > 1

    def accuracy_sentence(self) -> str:
        tolerance, imbalance = self.summary.get("tolerance"), self.summary.get("energy_imbalance")
        imbalance = None if self.summary.get("analysis") == "prescribed" else imbalance
        met = "met" if self.summary.get("converged") else "not met everywhere"
        parts = [f"Tolerance {tolerance:g} {met}."] if tolerance else []
        return " ".join(parts + ([] if imbalance is None else [f"Energy imbalance {abs(imbalance):.1e}."]))

    def _peak(self, name: str, peak: dict[str, Any] | None, flagged: bool = False) -> str:
        if not peak:
            return ""
        text = self.unit_of(name).show(peak["value"], peak.get("error"))
        return f"{text} ({NOT_CONVERGED})" if flagged and _flag(peak) else text


def _flag(entry: dict[str, Any]) -> str:
    return NOT_CONVERGED if entry.get("converged") is False else ""
