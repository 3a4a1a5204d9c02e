"""Sentences about what the numbers of a run do not say by themselves."""

from typing import TYPE_CHECKING

from fem_thermal.case import Case
from fem_thermal.geometry.corners import Corner

if TYPE_CHECKING:
    from fem_thermal.results.estimates import Assessment
    from fem_thermal.results.trace import Trace


def _place(at: tuple[float, float]) -> str:
    return f"(r, z) = ({at[0]:.6g}, {at[1]:.6g}) m"


def _listed(labels: list[str]) -> str:
    text = ", ".join(labels[:6]) + (f" and {len(labels) - 6} more" if len(labels) > 6 else "")
    return text[0].upper() + text[1:]


def corner_warning(corner: Corner) -> str:
    where = f"At {_place(corner.at)} {corner.cause}"
    if corner.faces:
        return (
            f"{where}, so the heat flux there is infinite, and heat_flow through "
            f"{' and '.join(corner.faces)} depends on the mesh. Let the temperatures meet smoothly, or use "
            "convection on one face."
        )
    if corner.unbounded:
        return (
            f"{where}: elastic stress there is singular, growing as distance^{corner.exponent:.3g}. "
            "Round the corner, or judge the stress with a probe some way from it."
        )
    return (
        f"{where}: elastic stress has no single value there. Judge it with a probe some way from the corner."
    )


def convergence_warnings(assessment: "Assessment", stopped_by: str) -> list[str]:
    failed = [estimate for estimate in assessment.estimates.values() if not estimate.converged]
    sentences = [corner_warning(corner) for corner in assessment.corners if corner.faces][:5]
    for corner in dict.fromkeys(estimate.corner for estimate in failed if estimate.corner):
        labels = _listed([estimate.label for estimate in failed if estimate.corner == corner])
        sentences.append(
            f"{labels} cannot converge, and the error shown is no bound. {corner_warning(corner)}"
        )
    if rest := sorted((e for e in failed if not e.corner), key=lambda e: -e.error / e.allowed):
        worst = rest[0]
        sentences.append(
            f"{_listed([estimate.label for estimate in rest])} did not converge to the tolerance: "
            f"{stopped_by}. The worst, at {_place(worst.at)}, has {worst.error / worst.allowed:.3g} times "
            f"the error allowed, mostly from the {'mesh' if worst.space > worst.time else 'time steps'}."
        )
    return sentences


def material_warnings(case: Case, trace: "Trace") -> list[str]:
    sentences = []
    for material in case.used_materials:
        regions = [region for region, other in case.regions.items() if other is material]
        low, high = (
            max(trace.value(kind, r) for r in regions) for kind in ("lowest_temperature", "temperature")
        )
        sentences += material.range_warnings(-low, high, case.stress is not None)
    for region in case.regions:
        passed = [e for m, e in trace.crossings.items() if (m.region, m.kind) == (region, "yield_strength")]
        if passed:
            first = min(passed, key=lambda event: event.time)
            when = "" if case.analysis.kind == "steady" else f" from t = {first.time:.4g} s"
            sentences.append(
                f"Region '{region}' yields{when}, first at {_place(first.at)}. Past yield the elastic "
                "stress is no longer real: the true stress is lower there, and permanent strain remains."
            )
    if (lowest := -trace.value("lowest_temperature")) < 0:
        sentences.append(
            f"The temperature falls to {lowest:.5g} K, below absolute zero: the loads draw more heat "
            "than there is."
        )
    if abs(trace.imbalance) > 1e-4:
        sentences.append(f"The energy imbalance is {trace.imbalance:.2g}; treat the results with care.")
    return sentences
