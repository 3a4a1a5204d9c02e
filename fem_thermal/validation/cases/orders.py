"""Observed orders of convergence, on meshes and steps fixed by hand."""

from collections.abc import Callable

import numpy as np

from fem_thermal import analytic
from fem_thermal.analytic import Layer, Wall
from fem_thermal.arrays import Floats
from fem_thermal.storage.summary import Summary
from fem_thermal.validation import documents as build
from fem_thermal.validation.documents import Document, readings, solve
from fem_thermal.validation.evidence import Evidence
from fem_thermal.validation.suite import case

GROUP = "Orders of convergence"
MANUFACTURED = "Method of manufactured solutions"
LAYER = Layer(1.0, youngs_modulus=1e9, poisson_ratio=0.3, expansion=1e-5)
SHELL, TUBE = Wall("sphere", [LAYER], 1.0), Wall("cylinder", [LAYER], 1.0)
# Enough scattered points that their root mean square stands for the L² norm.
RADII, ANGLES = np.random.default_rng(0).uniform([1, 0], [2, np.pi / 2], (300, 2)).T
POINTS = np.column_stack([RADII * np.sin(ANGLES), RADII * np.cos(ANGLES)])
DEGREES = (1, 2, 3)


def manufactured(wall: Wall, course: str, rate: str) -> Document:
    """The case whose solution is T = 300 + course(t) · f, with f = exp(z/2 − r²/4) or, in a tube, exp(−r²/4).

    λ falls as 300/T and C_V rises as T/300, so no transform makes the problem linear.
    """
    slope = 0.5 if wall.shape == "sphere" else 0.0
    height = f"{slope}*z" if slope else "0"
    f = f"exp({height} - r^2/4)"
    rise = f"({course}*{f})"
    T = f"(300 + {rise})"
    k, steepness = f"(300/{T})", f"({slope**2} + r^2/4)"  # λ and |∇f|²/f²
    source = f"{T}/300*{rate}*{f} - {k}*{rise}*({steepness} - 1) + {k}/{T}*{rise}^2*{steepness}"
    outward = f"{k}*{rise}*({height} - r^2/2)/{'sqrt(r^2 + z^2)' if slope else 'r'}"
    document = build.wall_document(wall)
    document["materials"]["layer1"] |= {
        "conductivity": {"formula": "300/T"},
        "volumetric_heat_capacity": {"formula": "T/300"},
    }
    loads = {"outside": build.heated("outer", outward), "inside": build.heated("inner", f"-{outward}")}
    if slope:
        loads["rim"] = build.heated("rim", f"-{k}*{rise}*{slope}")
    return document | {
        "boundaries": loads,
        "sources": {"made": {"region": "layer1", "power_density": {"formula": source}}},
    }


def rms_error(computed: Floats, exact: Floats) -> float:
    return float(np.sqrt(np.mean((computed - exact) ** 2)) / np.abs(exact).max())


def refine_in_space(
    evidence: Evidence,
    name: str,
    document: Document,
    cell_counts: tuple[int, ...],
    error: Callable[[Summary], float],
    gain: int,
) -> None:
    """The error at degree p should fall as the cell size to the power p + `gain`."""
    plot = evidence.plot("cell size, as 1/√cells", "rms error / scale", "xy")
    for degree in DEGREES:
        summaries = [
            solve(document | {"mesh": {"elements": count, "degree": degree}}) for count in cell_counts
        ]
        sizes = np.array([summary["cost"]["cells"] for summary in summaries]) ** -0.5
        errors = [error(summary) for summary in summaries]
        evidence.order(f"{name}, in space, degree {degree}", sizes, errors, degree + gain)
        plot.add(f"degree {degree}", sizes, errors, errors[-1] * (sizes / sizes[-1]) ** (degree + gain))


@case(GROUP, "Heat, in space", MANUFACTURED)
def heat_in_space(evidence: Evidence) -> None:
    """T = 300 + 200 t exp(z/2 − r²/4) in a curved shell, with λ ∝ 1/T and C_V ∝ T. The enthalpy is quadratic
    in time, which the time method follows exactly. The lines have the theoretical slopes."""
    document = manufactured(SHELL, "200*t", "200") | {"probes": build.probes_at(POINTS)}
    document["analysis"] = build.transient(300, [1], time_step=1, tolerance=1e-5)
    exact = 200 * np.exp(POINTS[:, 1] / 2 - POINTS[:, 0] ** 2 / 4)

    def error(summary: Summary) -> float:
        return rms_error(readings(summary)[0] - 300, exact)

    refine_in_space(evidence, "temperature", document, (16, 64, 256), error, gain=1)


@case(GROUP, "Stress, in space", "The hollow-sphere formula")
def stress_in_space(evidence: Evidence) -> None:
    """A curved shell with the prescribed temperature 300 + 100 sin(2ρ), where ρ is the distance from the
    centre. Stress is a derivative of the displacement, so it converges one order slower than temperature."""
    document = build.wall_document(SHELL) | {
        "analysis": {"kind": "prescribed", "temperature": {"formula": "300 + 100*sin(2*sqrt(r^2 + z^2))"}},
        "stress": {"reference_temperature": 300, "supports": build.sliding_supports(SHELL)},
        "probes": build.probes_at(POINTS),
    }
    exact = analytic.wall_stress(SHELL, lambda radius: 100 * np.sin(2 * radius), RADII).hoop

    def error(summary: Summary) -> float:
        return rms_error(readings(summary, "stress_hoop")[0], exact)

    refine_in_space(evidence, "stress", document, (64, 256, 1024), error, gain=0)


@case(GROUP, "Heat and stress, in time", MANUFACTURED)
def in_time(evidence: Evidence) -> None:
    """T = 300 + 200 sin(2t) exp(−r²/4) in a long tube, with λ ∝ 1/T and C_V ∝ T, on a mesh fine enough to
    leave only the error of the steps. The method is of fourth order, but its stages are of second order. So
    where a face's temperature is prescribed and changes in time, the order falls toward three."""
    radii, steps = np.linspace(1, 2, 41), [1 / 8, 1 / 16, 1 / 32]

    def rise(r: Floats) -> Floats:
        return 200 * np.sin(2) * np.exp(-(r**2) / 4)

    stress = analytic.wall_stress(TUBE, rise, radii).hoop
    fluxes = manufactured(TUBE, "200*sin(2*t)", "400*cos(2*t)") | {
        "mesh": {"elements": 16, "degree": 7},
        "stress": {"reference_temperature": 300},
        "probes": build.probes_through(TUBE, radii),
    }
    faces = build.held(["inner", "outer"], {"formula": "300 + 200*sin(2*t)*exp(-r^2/4)"})
    for name, document, theoretical in (
        ("flux given", fluxes, 4),
        ("temperature given", fluxes | {"boundaries": {"faces": faces}}, 3),
    ):
        analyses = (build.transient(300, [1], time_step=step, tolerance=1e-7) for step in steps)
        summaries = [solve(document | {"analysis": analysis}) for analysis in analyses]
        errors = {
            "temperature": [rms_error(readings(each)[0] - 300, rise(radii)) for each in summaries],
            "stress": [rms_error(readings(each, "stress_hoop")[0], stress) for each in summaries],
        }
        plot = evidence.plot("step [s]", f"rms error / scale, {name}", "xy")
        for quantity, error in errors.items():
            evidence.order(f"{quantity}, in time, {name}", steps, error, theoretical)
            plot.add(quantity, steps, error, error[-1] * np.divide(steps, steps[-1]) ** theoretical)
