"""The wall of a deburring chamber under a repeated pulse."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from fem_thermal import analytic
from fem_thermal.analytic import Face, History, Layer, Wall, WallSolution
from fem_thermal.arrays import Floats
from fem_thermal.storage.summary import Summary
from fem_thermal.validation import documents as build
from fem_thermal.validation.documents import Document, readings, solve
from fem_thermal.validation.evidence import Evidence, Status
from fem_thermal.validation.suite import case

GROUP = "Chamber wall"
PAPER = "Abiduev, Kornev, Manzhalei: on the design of chambers for thermal-energy treatment of materials"
COOLANT = 293.15
PULSE = analytic.ChamberPulse()
COPPER = Layer(0.004, 401, 401 / 1.16e-4, 134e9, 0.368, 1.66e-5)
STEEL = (75, 75 / 1.6e-5, 210e9, 0.27, 1.13e-5)
LINED, BARE = [COPPER, Layer(0.036, *STEEL)], [Layer(0.04, *STEEL)]
WALLS = {
    "lined plate": Wall("plate", LINED),
    "lined cylinder": Wall("cylinder", LINED, 0.16),
    "steel plate": Wall("plate", BARE),
    "steel cylinder": Wall("cylinder", BARE, 0.16),
}
IN_CYCLE = np.array([0.01, 0.044, 0.1, 0.29, 1, 2, 5, 10, 20])
FINE = np.geomspace(0.005, 20, 40)


def pulsed(wall: Wall) -> Document:
    """Probe 0 is on the hot face, and `steel` on the hot side of the steel."""
    hot, cold = build.face_names(wall)
    formula = f"{PULSE.q1}*exp(-{PULSE.gamma}*sqrt(t)) + {PULSE.q2}*exp(-{PULSE.beta}*t)"
    loads = {"pulse": build.heated(hot, formula, period=PULSE.period), "coolant": build.held(cold, COOLANT)}
    probes = build.probes_through(wall, wall.edges[:1])
    probes |= build.probes_through(wall, wall.edges[-2:-1], name="steel", layer=len(wall.layers) - 1)
    return build.wall_document(wall) | {"boundaries": loads, "probes": probes}


def periodic(period: float, times: Floats) -> Document:
    return {"kind": "periodic", "period": period, "output_times": times.tolist()}


def peak_rise(cycle: WallSolution) -> float:
    return -minimize_scalar(lambda t: -cycle.rise(t, cycle.wall.edges[0]), bounds=(0.01, 0.5)).fun


@case(GROUP, "Chamber benchmark", PAPER)
def chamber_benchmark(evidence: Evidence) -> None:
    """A cylinder of bore radius 160 mm, 4 mm of copper on 36 mm of steel, held at 20 °C outside, takes seven
    pulses of 3.65e7 exp(−3.36 √τ) + 3.66e7 exp(−41.4 τ) W/m², 20 s apart, at default settings.
    Exact: single-pulse responses by Laplace inversion, summed."""
    wall = WALLS["lined cylinder"]
    starts = PULSE.period * np.arange(7)[:, None]
    times = (starts + [0.29, 2, 8, 20]).ravel()
    summary = solve(pulsed(wall) | {"analysis": build.transient(COOLANT, times)})
    marching = WallSolution(wall, Face(PULSE.history(7)), Face.held())
    seventh, settled = (peak_rise(analytic.chamber_cycle(wall, PULSE, cycle)) for cycle in (7, None))
    rise, peak = readings(summary)[:, 0] - COOLANT, summary["peaks"]["temperature"]["value"] - COOLANT
    evidence.compare("rise of the bore", rise, marching.rise(times, 0.16), "K", 1e-3, span=seventh)
    evidence.compare("peak rise", peak, seventh, "K", 1e-3, span=seventh)
    evidence.at_most("energy imbalance", summary["energy_imbalance"], 1e-5)
    fine = (starts + FINE).ravel()
    evidence.plot("time [s]", "rise of the bore [K]").add("", times, rise, marching.rise(fine, 0.16), fine)
    evidence.claim(
        "The state is nearly periodic after a few cycles",
        "6–7 cycles",
        f"the peak of cycle 7 is {peak / settled:.1%} of the periodic one",
        Status.REPRODUCED,
        f"{peak:.1f} K against {settled:.1f} K.",
        shown_by=0.98 < peak / settled < 1,
    )


@case(GROUP, "Periodic state of four walls, with hoop stress", PAPER)
def chamber_periodic(evidence: Evidence) -> None:
    """The repeating cycle is solved directly for the lined wall and for 40 mm of steel, each as a plate and
    as a cylinder, with no axial strain. Exact stress: (16), (17), and Lamé's solution matched at the
    interface."""
    temperatures = evidence.plot("time in the cycle [s]", "rise of the hot face [K]", "x")
    stresses = evidence.plot("time in the cycle [s]", "hoop stress in the steel [MPa]", "x")
    solved = {}
    for name, wall in WALLS.items():
        stress = {"reference_temperature": COOLANT, "restraint": "fixed"}
        summary = solve(pulsed(wall) | {"analysis": periodic(PULSE.period, IN_CYCLE), "stress": stress})
        solved[name] = summary
        cycle, face, steel = analytic.chamber_cycle(wall, PULSE), wall.edges[0], len(wall.layers) - 1
        span, rise = peak_rise(cycle), readings(summary)[:, 0] - COOLANT
        peak = summary["peaks"]["temperature"]["value"] - COOLANT
        evidence.compare(
            f"{name}: rise", [*rise, peak], [*cycle.rise(IN_CYCLE, face), span], "K", 1e-3, span=span
        )
        hoop = np.array([readings(summary, "stress_hoop", where)[:, 0] for where in ("probe", "steel")]) / 1e6
        exact = [cycle.stress(IN_CYCLE, wall.edges[layer], layer=layer).hoop / 1e6 for layer in (0, steel)]
        evidence.compare(f"{name}: hoop stress", hoop, exact, "MPa", 1e-3)
        temperatures.add(name, IN_CYCLE, rise, cycle.rise(FINE, face), FINE)
        stresses.add(
            name, IN_CYCLE, hoop[1], cycle.stress(FINE, wall.edges[steel], layer=steel).hoop / 1e6, FINE
        )
    design_claims(evidence, solved)
    formula_claims(evidence, solved)


def design_claims(evidence: Evidence, solved: dict[str, Summary]) -> None:
    peaks = np.array([summary["peaks"]["temperature"]["value"] - COOLANT for summary in solved.values()])
    evidence.claim(
        "The plate overestimates the cylinder",
        "plate above cylinder",
        f"peak rise {peaks[0]:.1f} against {peaks[1]:.1f} K lined; "
        f"{peaks[2]:.1f} against {peaks[3]:.1f} K bare",
        Status.REPRODUCED,
        "A cylinder spreads the heat over a growing area.",
        shown_by=peaks[::2] > peaks[1::2],
    )
    before = np.array([readings(summary)[-1, 0] - 273.15 for summary in solved.values()])
    evidence.claim(
        "The face has cooled before the next pulse",
        "below 200 °C",
        f"{before.min():.0f} to {before.max():.0f} °C",
        Status.REPRODUCED,
        "For all four walls, with the outside at 20 °C.",
        shown_by=before < 200,
    )
    lined = solved["lined cylinder"]["regions"]["layer2"]["peaks"]["compression"]["value"] / 1e6
    bare = solved["steel cylinder"]["peaks"]["compression"]["value"] / 1e6
    evidence.claim(
        "The liner lowers the stress in the steel",
        "lower",
        f"{lined:.0f} MPa lined, {bare:.0f} MPa bare",
        Status.REPRODUCED,
        "Largest elastic compression in the steel of the cylinder.",
        shown_by=bare < lined < 0,
    )


def formula_claims(evidence: Evidence, solved: dict[str, Summary]) -> None:
    cylinder = solved["steel cylinder"]
    hoop = readings(cylinder, "stress_hoop")[:, 0] / 1e6
    bound = analytic.fixed_plate_stress(readings(cylinder)[:, 0] - COOLANT, *STEEL[2:]) / 1e6
    evidence.claim(
        "Equation (17) bounds the hoop stress at the bore",
        "σ = −αE ΔT/(1 − ν)",
        f"{hoop.min():.0f} MPa; (17) gives {bound.min():.0f} MPa",
        Status.REPRODUCED,
        "It holds through the whole cycle, and is exact for a fixed plate.",
        shown_by=np.abs(hoop) < np.abs(bound),
    )
    cycle = analytic.chamber_cycle(WALLS["steel cylinder"], PULSE)
    formula = (
        analytic.hollow_cylinder_stress(lambda r: cycle.rise(20, r), 0.16, 0.16, 0.2, *STEEL[2:]).hoop / 1e6
    )
    evidence.claim(
        "Hollow-cylinder stresses (16)",
        "a misprinted limit of integration",
        f"bore before a pulse: {hoop[-1]:.1f} MPa; (16) gives {formula:.1f} MPa",
        Status.CORRECTED,
        "The integral that is divided by r² alone runs from the bore to r.",
        shown_by=abs(hoop[-1] - formula) < 2e-3 * np.abs(hoop).max(),
    )
    # The waves of a jump in flux sum slowly at the face, but well enough half a period away from it.
    waves = sum(
        analytic.thermal_wave(10, 0, complex(PULSE.harmonic(n)), 20 / n, 75, 1.6e-5) for n in range(1, 2000)
    )
    series = PULSE.mean_flux * 0.04 / 75 + waves
    middle = readings(solved["steel plate"])[IN_CYCLE == 10, 0].item() - COOLANT
    evidence.claim(
        "A static profile plus one wave per harmonic (10)",
        "ω = T/2π, and λ under the root",
        f"steel plate at 10 s: {middle:.1f} K; the series gives {series:.1f} K",
        Status.CORRECTED,
        "ω is 2π/T, and λ belongs outside the root.",
        shown_by=math.isclose(middle, series, rel_tol=5e-3),
    )
    lined = solved["lined plate"]["peaks"]["temperature"]["value"] - COOLANT
    evidence.claim(
        "Waves in the two-layer wall (14), (15)",
        "wrong dimensions",
        f"peak rise of the lined plate {lined:.1f} K",
        Status.CORRECTED,
        "Replaced by matching temperature and flux at the interface.",
        shown_by=[check.passed for check in evidence.checks if check.name.startswith("lined")],
    )


@case(GROUP, "Periodic state of a wall that settles slowly", "Laplace inversion and Kirchhoff's transform")
def slow_periodic_wall(evidence: Evidence) -> None:
    """A plate 40 mm thick, with λ and C_V both growing as √T, takes 5e6 W/m² for a tenth of every 0.5 s.
    Marching would take over 500 cycles to settle; the periodic solver may spend 15."""
    period, wall, times = 0.5, Wall("plate", [Layer(0.04, *STEEL[:2])]), np.linspace(0.025, 0.5, 20)
    document = build.wall_document(wall)
    document["materials"]["layer1"] = {
        "conductivity": {"formula": f"{STEEL[0]}*(T/300)^0.5"},
        "volumetric_heat_capacity": {"formula": f"{STEEL[1]}*(T/300)^0.5"},
    }
    pulse = build.heated("surface", "where(t < 0.05, 5e6, 0)", period=period)
    document["boundaries"] = {"pulse": pulse, "coolant": build.held("back", 300)}
    summary = solve(
        document | {"analysis": periodic(period, times), "probes": build.probes_through(wall, [0])}
    )
    cycles = analytic.settling_cycles(wall, period)
    # Counted back from the last cycle, so that the end of its pulse falls exactly on an output time.
    pulses = sum((History.pulse(5e6, -n * period, 0.05 - n * period) for n in range(cycles)), History())
    exact = 300 * (1 + 1.5 * WallSolution(wall, Face(pulses), Face.held()).rise(times, 0) / 300) ** (2 / 3)
    computed = readings(summary)[:, 0]
    evidence.compare("hot face", computed, exact, "K", 1e-3, span=exact.max() - 300)
    evidence.at_most("cycles solved", summary["cost"]["cycles"], 15)
    evidence.plot("time in the cycle [s]", "hot face [K]").add("", times, computed, exact)
