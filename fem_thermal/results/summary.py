"""The contents of summary.json. Without an assessment, errors and `converged` are null."""

from typing import Any

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case import Case
from fem_thermal.geometry.mesh import Mesh
from fem_thermal.geometry.outline import face_lines
from fem_thermal.geometry.probes import locate_probes
from fem_thermal.physics.snapshot import von_mises
from fem_thermal.results.estimates import Assessment, stress_scale
from fem_thermal.results.measures import LIMITS, NEGATED, STRESS_PEAKS, TEMPERATURE_PEAKS
from fem_thermal.results.peaks import Event
from fem_thermal.results.trace import Trace
from fem_thermal.results.warnings import material_warnings

type Json = dict[str, Any]

_STRESSES = ("stress_rr", "stress_zz", "stress_hoop", "stress_rz")


def listed(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in np.asarray(values, dtype=float).tolist()]


def summarise(
    case: Case, mesh: Mesh, times: tuple[float, ...], trace: Trace, assessment: Assessment | None
) -> Json:
    kinds = TEMPERATURE_PEAKS + (STRESS_PEAKS if case.stress else ())
    summary = {
        "analysis": case.analysis.kind,
        "tolerance": case.analysis.tolerance,
        "converged": assessment
        and all(estimate.converged for estimate in assessment.estimates.values())
        and not any(corner.faces for corner in assessment.corners),
        "scales": {"temperature": trace.span} | ({"stress": stress_scale(trace)} if case.stress else {}),
        "times": list(times),
        "probes": _probes(case, mesh, trace, assessment),
        "peaks": {kind: _peak(case, trace, assessment, kind, None) for kind in kinds},
        "regions": {
            name: {
                "material": material.name,
                "peaks": {kind: _peak(case, trace, assessment, kind, name) for kind in kinds},
            }
            for name, material in case.regions.items()
        },
        **_heat_flows(mesh, trace, assessment),
        "energy_imbalance": abs(trace.imbalance),
        "limits": _limits(trace, assessment),
        "warnings": [*case.warnings, *trace.warnings, *material_warnings(case, trace)],
        "cost": {
            "dofs": trace.dofs,
            "steps": trace.steps,
            "cells": trace.cells,
            "degree": trace.degree,
            "cycles": trace.cycles,
        },
        "geometry": {
            "kind": case.geometry.kind,
            "axisymmetric": mesh.axisymmetric,
            "infinite": mesh.strip_width is not None,
            "regions": list(mesh.regions),
            "faces": face_lines(mesh),
        },
        "loads": trace.series.readings,
    }
    if case.analysis.kind in ("transient", "periodic"):
        summary["energy"] = dict(
            zip(("heat_in", "stored", "carried_off"), np.transpose(trace.series.energy).tolist(), strict=True)
        )
    return summary


def _probes(case: Case, mesh: Mesh, trace: Trace, assessment: Assessment | None) -> Json:
    probes, values = {}, np.array(trace.series.probes)
    for k, ((name, probe), place) in enumerate(
        zip(case.probes.items(), locate_probes(case, mesh, strict=False), strict=True)
    ):
        entry: Json = {"at": list(probe.at), "region": mesh.regions[mesh.cell_regions[place.cell]]}
        entry["temperature"] = listed(np.clip(values[:, k, 0], *np.transpose(trace.series.bounds)))
        if case.stress:
            stress = values[:, k, 1:].T
            entry |= dict(zip(_STRESSES, map(listed, stress), strict=True)) | {
                "von_mises": listed(von_mises(stress))
            }
        kinds = ("temperature", "stress")[: 1 + bool(case.stress)]
        entry["error"] = {
            kind: assessment and assessment.estimates["probe", name, kind].error for kind in kinds
        }
        entry["converged"] = assessment and all(
            assessment.estimates["probe", name, kind].converged for kind in kinds
        )
        probes[name] = entry
    return probes


def _place(event: Event) -> Json:
    return {"time": event.time, "at": list(event.at)}


def _peak(case: Case, trace: Trace, assessment: Assessment | None, kind: str, region: str | None) -> Json:
    event = trace.highest(kind, region)
    assert event is not None
    error, converged = None, None
    if assessment and region:
        estimate = assessment.estimates["peak", region, kind]
        error, converged = estimate.error, estimate.converged
    elif assessment:
        error, converged = assessment.overall(kind)
    region = region or next(name for name in case.regions if trace.highest(kind, name) is event)
    value = -event.value if kind in NEGATED else event.value
    return {"value": value, "error": error, "converged": converged, **_place(event), "region": region}


def _heat_flows(mesh: Mesh, trace: Trace, assessment: Assessment | None) -> Json:
    faces = dict(enumerate(mesh.named_faces)) if trace.series.flows else {}

    def flow(trace: Trace, k: int) -> Floats:
        return np.array(trace.series.flows)[:, k]

    def error(k: int) -> float | None:
        if assessment is None:
            return None
        return sum(assessment.errors(lambda t: flow(t, k))) + assessment.noise * float(
            np.abs(flow(trace, k)).max()
        )

    return {
        "heat_flow": {face: listed(flow(trace, k)) for k, face in faces.items()},
        "heat_flow_error": {face: error(k) for k, face in faces.items()},
    }


def _limits(trace: Trace, assessment: Assessment | None) -> Json:
    entries: list[Json] = []
    for region, limit in dict.fromkeys((m.region, m.kind) for m in trace.peaks if m.kind in LIMITS):
        event = trace.highest(limit, region)
        assert event is not None
        error, converged = assessment.limit(region, limit) if assessment else (None, None)
        entry = {"region": region, "limit": limit, "utilisation": max(event.value, 0.0), "error": error}
        entries.append(entry | {"converged": converged, **_place(event)})
    worst = max(entries, key=lambda entry: entry["utilisation"]) if entries else {}
    first = None
    if trace.crossings:
        measure, event = min(trace.crossings.items(), key=lambda item: item[1].time)

        def time(other: Trace) -> float:
            # A solve that stays just under the limit comes nearest to it at its peak.
            passed = [
                e.time
                for m, e in other.crossings.items()
                if (m.region, m.kind) == (measure.region, measure.kind)
            ]
            nearest = other.highest(measure.kind, measure.region)
            return min(passed, default=nearest.time if nearest else event.time)

        error = None
        if assessment:
            error = sum(assessment.errors(time)) + 1e-2 * assessment.case.analysis.tolerance * event.time
        first = {**_place(event), "region": measure.region, "limit": measure.kind, "error": error}
    return {key: worst.get(key) for key in ("utilisation", "error", "converged")} | {
        "first_exceeded": first,
        "entries": entries,
    }
