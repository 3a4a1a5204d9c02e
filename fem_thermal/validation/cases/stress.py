"""Features of the stress solver, and margins to the material's limits."""

import math

import numpy as np
from scipy.optimize import brentq

from fem_thermal import analytic
from fem_thermal.analytic import Face, History, Layer, Pattern, Stress, Wall, WallSolution
from fem_thermal.arrays import Floats
from fem_thermal.validation import documents as build
from fem_thermal.validation.documents import Document, readings, solve, stress_readings
from fem_thermal.validation.evidence import Evidence
from fem_thermal.validation.suite import case

GROUP = "Stress and margins"
MODES = "Laplace inversion with the thermoelastic potential, mode by mode"
ELASTIC = (210e9, 0.27, 1.13e-5)
STEEL = Layer(0.01, 50, 3.8e6, *ELASTIC)
CERAMIC = Layer(0.002, 17, 2e6, 75e9, 0.29, 7e-6)
# The tolerance is a share of the run's largest stress, which may be twice the largest at the probes.
LIMIT, TOLERANCE = 1e-3, 5e-4

QUARTER_RING = """
Point(1) = {0, 0, 0};
Point(2) = {0.01, 0, 0};
Point(3) = {0.02, 0, 0};
Point(4) = {0, 0.02, 0};
Point(5) = {0, 0.01, 0};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};
Physical Surface("ring") = {1};
Physical Curve("on_x_axis") = {1};
Physical Curve("on_y_axis") = {3};
"""


def compare_tensor(
    evidence: Evidence, name: str, label: str, x: Floats, computed: Stress, exact: Stress
) -> None:
    ours, theirs = (np.reshape(tensor, (4, -1)) / 1e6 for tensor in (computed, exact))
    evidence.compare(name, ours, theirs, "MPa", LIMIT)
    plot = evidence.plot(label, f"{name} [MPa]")
    for index, part in enumerate(Stress._fields):
        plot.add(part, x, ours[index], theirs[index])


def along_a_line(
    evidence: Evidence, solution: WallSolution, load: str, x: float, along: Floats, extent: float | None
) -> None:
    """Compare at 1 s, along a line inside the heated layer."""
    wall = solution.wall
    plate = wall.shape == "plate"
    document = build.wall_document(wall, extent) | {
        "boundaries": {"heating": build.heated("surface" if plate else "outer", load)},
        "analysis": build.transient(300, [1], tolerance=TOLERANCE),
        "stress": {"reference_temperature": 300, "supports": build.sliding_supports(wall)},
        "probes": build.probes_at(build.point(wall, x, position) for position in along),
    }
    summary, exact = solve(document), 300 + solution.rise(1, x, along)
    label, positions = (
        ("radius [mm]", 1e3 * along) if plate else ("angle from the apex [°]", np.degrees(along))
    )
    evidence.compare("temperature", readings(summary), exact, "K", LIMIT, span=exact.max() - 300)
    evidence.plot(label, "temperature [K]").add("", positions, readings(summary), exact)
    compare_tensor(
        evidence, "stress", label, positions, stress_readings(summary), solution.stress(1, x, along)
    )


@case(GROUP, "Two-layer shell heated at its cap", MODES)
def layered_cap(evidence: Evidence) -> None:
    """2 mm of ceramic on a steel shell takes 1e6 cos⁴θ W/m² for 1 s. All four stress components are compared
    0.5 mm below the surface, from the axis to the rim."""
    wall = Wall("sphere", [STEEL, CERAMIC], 0.02)
    cap = Pattern.on_hemisphere(lambda theta: np.cos(theta) ** 4)
    solution = WallSolution(wall, last=Face(History.step(1e6)), pattern=cap)
    along_a_line(evidence, solution, "1e6*cos(theta)^4", 0.0315, np.linspace(0, math.pi / 2, 19), None)


@case(GROUP, "Gaussian spot on a coated disc", MODES)
def spot_on_disc(evidence: Evidence) -> None:
    """2 mm of ceramic on a steel disc of radius 30 mm, held radially at its edge, takes a spot of 2e6 W/m²
    and radius 3 mm for 1 s. All four stress components are compared 0.5 mm below the surface."""
    spot = Pattern.on_disc(lambda r: np.exp(-((r / 0.003) ** 2)), 0.03, modes=40)
    solution = WallSolution(Wall("plate", [CERAMIC, STEEL]), Face(History.step(2e6)), Face(), spot, "fixed")
    along_a_line(evidence, solution, "2e6*exp(-(r/0.003)^2)", 5e-4, np.linspace(0, 0.012, 19), 0.03)


@case(GROUP, "Long two-layer rod, free and fixed", "Lamé's solution, matched at the interface")
def layered_rod(evidence: Evidence) -> None:
    """A steel rod in a ceramic sleeve has a prescribed parabolic temperature. The stress is finite on the
    axis and jumps at the interface."""
    wall = Wall("cylinder", [STEEL, CERAMIC])
    radii = [np.linspace(0, 0.01, 9), np.linspace(0.01, 0.012, 3)]
    document = build.wall_document(wall) | {
        "analysis": {
            "kind": "prescribed",
            "temperature": {"formula": "500 - 1e6*r^2"},
            "tolerance": TOLERANCE,
        },
        "probes": build.probes_through(wall, radii[0], name="rod", layer=0)
        | build.probes_through(wall, radii[1], name="sleeve", layer=1),
    }
    for restraint in ("free", "fixed"):
        summary = solve(document | {"stress": {"reference_temperature": 300, "restraint": restraint}})
        computed = np.concatenate([stress_readings(summary, name) for name in ("rod", "sleeve")], axis=-1)
        sides = [
            analytic.wall_stress(
                wall, lambda r: 200 - 1e6 * r**2, radii[layer], restraint=restraint, layer=layer
            )
            for layer in range(2)
        ]
        tensors = Stress(*computed), Stress(*np.hstack(sides))
        compare_tensor(evidence, f"stress, {restraint}", "radius [mm]", 1e3 * np.concatenate(radii), *tensors)


@case(GROUP, "Pressure and spin", "Lamé's tube and the spinning tube in plane strain")
def pressure_and_spin(evidence: Evidence) -> None:
    """A steel tube of radii 20 and 30 mm, held between sliding ends, has 10 MPa in its bore and spins at
    4000 rad/s, the speed of the shell paper's rig."""
    wall, radii = Wall("cylinder", [STEEL], 0.02), np.linspace(0.02, 0.03, 11)
    loads = {"pressures": {"inner": 10e6}, "angular_velocity": 4000, "supports": build.sliding_supports(wall)}
    document = build.wall_document(wall, 0.02) | {
        "analysis": {"kind": "prescribed", "temperature": 300},
        "stress": {"reference_temperature": 300, **loads},
        "probes": build.probes_through(wall, radii, 0.007),
    }
    document["materials"]["layer1"]["density"] = 7850
    pressure = analytic.pressurised_tube_stress(radii, 0.02, 0.03, 10e6, STEEL.poisson_ratio)
    spin = analytic.spinning_tube_stress(radii, 0.02, 0.03, 4000, 7850, STEEL.poisson_ratio)
    exact = Stress(*np.add(pressure, spin))
    compare_tensor(evidence, "stress", "radius [mm]", 1e3 * radii, stress_readings(solve(document)), exact)


@case(GROUP, "Modulus and expansion that depend on temperature", "Hooke's law at zero strain")
def variable_elasticity(evidence: Evidence) -> None:
    """A fixed plate goes from 900 K on its face to 300 K on its back, with α = 1e-5 T/300 and
    E = 210 GPa · (1 − (T − 300)/1500). The stress is −E(T) ∫α dT/(1 − ν) at every depth."""
    wall, depths = Wall("plate", [STEEL]), np.linspace(0, 0.01, 11)
    document: Document = build.wall_document(wall) | {
        "analysis": {"kind": "prescribed", "temperature": {"formula": "900 + 6e4*z"}},
        "stress": {"reference_temperature": 300, "restraint": "fixed"},
        "probes": build.probes_through(wall, depths),
    }
    document["materials"]["layer1"] |= {
        "youngs_modulus": {"formula": "210e9*(1 - (T - 300)/1500)"},
        "expansion": {"formula": "1e-5*T/300"},
    }
    T = 900 - 6e4 * depths
    exact = -210e3 * (1 - (T - 300) / 1500) * 1e-5 * (T**2 - 300**2) / 600 / (1 - STEEL.poisson_ratio)
    computed = readings(solve(document), "stress_rr") / 1e6
    evidence.compare("stress in the plane", computed, exact, "MPa", LIMIT)
    evidence.plot("depth [mm]", "stress [MPa]").add("", 1e3 * depths, computed, exact)


@case(GROUP, "Planar ring: plane strain and plane stress", "The hollow-cylinder formula")
def planar_ring(evidence: Evidence) -> None:
    """A quarter of a steel ring of radii 10 and 20 mm, from a Gmsh script, has a prescribed parabolic
    temperature. On the x axis, xx is the radial stress and yy the hoop stress."""
    radii = np.linspace(0.01, 0.02, 11)
    tube = analytic.hollow_cylinder_stress(lambda r: 200 - 5e5 * r**2, radii, 0.01, 0.02, *ELASTIC)
    document = {
        "geometry": {"symmetry": "planar", "regions": {"ring": "steel"}},
        "materials": {"steel": build.material(STEEL)},
        "analysis": {
            "kind": "prescribed",
            "temperature": {"formula": "500 - 5e5*(x^2 + y^2)"},
            "tolerance": TOLERANCE,
        },
        "probes": build.probes_at((radius, 0) for radius in radii),
    }
    for plane, factor, thick in (("strain", 1.0, 1), ("stress", 1 - STEEL.poisson_ratio, 0)):
        stress = {
            "reference_temperature": 300,
            "plane": plane,
            "supports": {"on_x_axis": ["z"], "on_y_axis": ["r"]},
        }
        computed = stress_readings(build.solve_script(document | {"stress": stress}, QUARTER_RING))
        exact = Stress(factor * tube.rr, factor * tube.hoop, thick * tube.zz, tube.rz)
        compare_tensor(evidence, f"plane {plane}", "x [mm]", 1e3 * radii, computed, exact)


@case(GROUP, "Margins and the first limit passed", "Laplace inversion")
def margins(evidence: Evidence) -> None:
    """A free steel plate takes 5e6 W/m² for 0.2 s, with one limit at a time. The limit is first passed
    between time steps, and far from any output time."""
    wall, end, depths = Wall("plate", [STEEL]), 0.2, np.linspace(0, 0.01, 2001)
    solution = WallSolution(wall, Face(History.step(5e6)))
    utilisations = {
        "max_temperature": (400.0, lambda t: solution.rise(t, 0) / 100),
        "compressive_strength": (150e6, lambda t: -solution.stress(t, 0).min_principal / 150e6),
        "tensile_strength": (40e6, lambda t: solution.stress(t, depths).max_principal.max(axis=-1) / 40e6),
        "yield_strength": (200e6, lambda t: solution.stress(t, 0).von_mises / 200e6),
    }
    plot, times = evidence.plot("time [s]", "utilisation"), np.linspace(0, end, 41)
    for limit, (value, utilisation) in utilisations.items():
        document = build.wall_document(wall) | {
            "boundaries": {"heating": build.heated("surface", 5e6)},
            "analysis": build.transient(300, [end], tolerance=1e-4),
            "stress": {"reference_temperature": 300},
        }
        document["materials"]["layer1"][limit] = value
        limits = solve(document)["limits"]
        first, time = limits["first_exceeded"], brentq(lambda t, ratio=utilisation: ratio(t) - 1, 0, end)
        evidence.compare(f"{limit}: utilisation", limits["utilisation"], utilisation(end), "", LIMIT)
        # Utilisation grows no faster than √t, so the time is at least twice as uncertain.
        evidence.compare(f"{limit}: first passed", first["time"], time, "s", 2 * LIMIT)
        plot.add(limit, [first["time"], end], [1, limits["utilisation"]], utilisation(times), times)
