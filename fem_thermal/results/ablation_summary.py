"""The `ablation` entry of summary.json."""

from typing import Any

import numpy as np

from fem_thermal.case import Case
from fem_thermal.physics.ablation.layers import ablating_layers, surface_flux
from fem_thermal.results.estimates import Assessment
from fem_thermal.results.trace import Trace


def add_ablation(
    summary: dict[str, Any], case: Case, trace: Trace, assessment: Assessment | None, datum: float
) -> None:
    watch = trace.ablation
    assert watch is not None
    estimates = (
        {name: e for (kind, _, name), e in assessment.estimates.items() if kind == "ablation"}
        if assessment
        else {}
    )
    errors: dict[str, Any] = {name: estimate.error for name, estimate in estimates.items()}
    if assessment:
        errors.setdefault(
            "depth", sum(assessment.errors(lambda t: np.array(t.ablation.depths if t.ablation else 0.0)))
        )
        errors["mass_removed"] = sum(
            assessment.errors(lambda t: np.array(t.ablation.masses if t.ablation else 0.0))
        )
    summary["ablation"] = {
        "onset_time": watch.onset,
        "breakthrough_time": watch.breakthroughs[0],
        "depth": watch.depths,
        "error": {
            name: errors.get(name) for name in ("onset_time", "breakthrough_time", "depth", "mass_removed")
        },
        "converged": assessment and all(estimate.converged for estimate in estimates.values()),
        "residue": watch.residues,
        "mass_removed": watch.masses,
        "layers": {
            name: {
                "breakthrough_time": time,
                "error": errors.get("breakthrough_time" + (f" of '{name}'" if k else "")),
            }
            for k, (name, time) in enumerate(zip(watch.regions, watch.breakthroughs, strict=True))
        },
        "profile": {
            "r": watch.radii.tolist(),
            "depth": [profile.tolist() for profile in watch.profiles],
        },
        "estimate": _steady_estimate(case, datum),
        "substrate": _substrate(summary, case, len(watch.regions)),
    }
    summary["warnings"] += _warnings(summary["ablation"], case, trace, datum)


def _steady_estimate(case: Case, datum: float) -> float | None:
    """Golovin and Golovina's (12) for the first layer, on the axis. None unless the load is steady that
    long."""
    layer = ablating_layers(case, datum)[0]
    material, middle = case.regions[layer.name], np.array((datum + layer.temperature) / 2)
    assert material.conductivity and material.capacity
    cold, hot = (float(surface_flux(case, np.zeros(1), T)[0].max()) for T in (datum, layer.temperature))
    if min(cold, hot) <= 0:
        return None
    onset = (
        np.pi
        * material.conductivity(T=middle)
        * material.capacity(T=middle)
        * ((layer.temperature - datum) / (2 * cold)) ** 2
    )
    estimate = float(layer.thickness * layer.removal / hot + onset)
    fluxes = surface_flux(case, estimate * np.random.default_rng(0).random(64), datum).max(axis=1)
    return estimate if np.ptp(fluxes) <= 1e-9 * cold else None


def _substrate(summary: dict[str, Any], case: Case, ablating: int) -> dict[str, Any] | None:
    """The first layer that does not ablate, or else the last beneath the first."""
    names = list(case.regions)
    if len(names) == 1:
        return None
    name = names[min(ablating, len(names) - 1)]
    peak, limit = summary["regions"][name]["peaks"]["temperature"], case.regions[name].max_temperature
    return {
        "region": name,
        "peak_temperature": peak["value"],
        "error": peak["error"],
        "margin": limit and limit - peak["value"],
    }


def _warnings(entry: dict[str, Any], case: Case, trace: Trace, datum: float) -> list[str]:
    layers, watch, sentences = ablating_layers(case, datum), trace.ablation, []
    assert watch is not None
    if entry["onset_time"] is None:
        sentences.append(
            f"The surface never reaches its ablation temperature of {layers[0].temperature:.5g} K, so "
            "nothing is removed."
        )
    elif entry["breakthrough_time"] is None and 0 < entry["residue"][-1] < 3 * watch.skin:
        sentences.append(
            f"A residue of {entry['residue'][-1]:.3g} m of '{layers[0].name}' is left at the deepest point. "
            "Over a good conductor, recession stalls until the layer beneath nears the ablation "
            "temperature."
        )
    for layer in layers:
        if (hottest := trace.value("temperature", layer.name)) > layer.temperature + 0.02 * (
            layer.temperature - datum
        ):
            sentences.append(
                f"'{layer.name}' reaches {hottest:.5g} K beneath the surface, above its ablation "
                "temperature. Only the bare surface recedes here; a real layer would blister or lift off."
            )
    return sentences
