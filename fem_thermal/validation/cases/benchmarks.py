"""Published benchmarks, as open solvers' test suites and vendors' manuals quote them."""

import math

import numpy as np
from scipy.constants import Stefan_Boltzmann, zero_Celsius

from fem_thermal.analytic import Layer, Wall
from fem_thermal.validation import documents as build
from fem_thermal.validation.documents import readings, solve
from fem_thermal.validation.evidence import Evidence
from fem_thermal.validation.suite import case

GROUP = "Published benchmarks"
QUOTED = "as quoted by other solvers' test suites and manuals"
# The targets have three to five digits. Solving ten times finer leaves room for their rounding.
LIMIT, TOLERANCE = 1e-3, 1e-4
STEADY = {"kind": "steady", "tolerance": TOLERANCE}

T4_PLATE = """
Point(1) = {0, 0, 0};
Point(2) = {0.6, 0, 0};
Point(3) = {0.6, 1, 0};
Point(4) = {0, 1, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};
Physical Surface("plate") = {1};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
"""


@case(GROUP, "NAFEMS T2: radiation", f"NAFEMS, {QUOTED}")
def nafems_t2(evidence: Evidence) -> None:
    """A bar 0.1 m long with λ = 55.6 is held at 1000 K at one end. The other radiates to 300 K with ε =
    0.98."""
    wall, x = Wall("plate", [Layer(0.1, 55.6)]), np.linspace(0, 0.1, 6)
    glow = {"on": "back", "kind": "radiation", "emissivity": 0.98, "ambient": 300}
    document = build.wall_document(wall) | {"boundaries": {"hot": build.held("surface", 1000), "glow": glow}}
    bar = readings(solve(document | {"analysis": STEADY, "probes": build.probes_through(wall, x)}))[0]
    evidence.compare("radiating end", bar[-1], 927.0, "K", LIMIT, span=73)
    evidence.plot("x [m]", "temperature [K]").add("", x, bar, [1000, 927.0], [0, 0.1])


@case(GROUP, "NAFEMS T3: transient bar", f"NAFEMS, {QUOTED}")
def nafems_t3(evidence: Evidence) -> None:
    """A bar 0.1 m long (λ 35, c 440.5, ρ 7200) starts at 0 °C. One end stays there, and the other follows
    100 sin(πt/40) °C. The target is at x = 0.08 m and 32 s."""
    wall, times = Wall("plate", [Layer(0.1, 35, 440.5 * 7200)]), np.linspace(2, 32, 16)
    driven = build.held("back", {"formula": "100*sin(pi*t/40)", "unit": "degC"})
    document = build.wall_document(wall) | {
        "boundaries": {"cold": build.held("surface", zero_Celsius), "driven": driven},
        "analysis": build.transient(zero_Celsius, times, tolerance=TOLERANCE),
        "probes": build.probes_through(wall, [0.08]),
    }
    history = readings(solve(document))[:, 0] - zero_Celsius
    evidence.compare("x = 0.08 m at 32 s", history[-1], 36.6, "°C", LIMIT, span=100)
    evidence.plot("time [s]", "temperature [°C]").add("", times, history, [36.6], [32])


@case(GROUP, "NAFEMS T4: planar convection", f"NAFEMS, {QUOTED}")
def nafems_t4(evidence: Evidence) -> None:
    """A planar plate 0.6 × 1 m with λ = 52, from a Gmsh script. The bottom is at 100 °C; the right side and
    the top lose heat to 0 °C through 750 W/(m² K). The target is on the right side at y = 0.2 m."""
    heights = np.linspace(0.1, 1, 10)
    document = {
        "geometry": {"symmetry": "planar", "regions": {"plate": "metal"}},
        "materials": {"metal": {"conductivity": 52}},
        "boundaries": {
            "hot": build.held("bottom", "100 degC"),
            "air": build.cooled(["right", "top"], 750, "0 degC"),
        },
        "analysis": STEADY,
        "probes": build.probes_at((0.6, y) for y in heights),
    }
    side = readings(build.solve_script(document, T4_PLATE))[0] - zero_Celsius
    evidence.compare("at (0.6, 0.2)", side[1], 18.25, "°C", LIMIT, span=100)
    evidence.plot("y [m]", "right side [°C]").add("", heights, side, [18.25], [0.2])


@case(GROUP, "NAFEMS axisymmetric: band of flux", f"NAFEMS, {QUOTED}")
def nafems_axisymmetric(evidence: Evidence) -> None:
    """A tube of radii 0.02 and 0.1 m and length 0.14 m, with λ = 52, is held at 273.15 K on its ends and
    outside. 5e5 W/m² enters the bore from z = 0.04 to 0.1 m. The target is at r = z = 0.04 m."""
    wall, heights = Wall("cylinder", [Layer(0.08, 52)], 0.02), np.linspace(0, 0.14, 15)
    band = build.heated("inner", "where(abs(z - 0.07) < 0.03, 5e5, 0)")
    document = build.wall_document(wall, 0.14) | {
        "boundaries": {"cold": build.held(["top", "bottom", "outer"], 273.15), "band": band},
        "analysis": STEADY,
        "probes": build.probes_at((0.04, z) for z in heights),
    }
    line = readings(solve(document))[0]
    evidence.compare("at (0.04, 0.04)", line[4], 332.97, "K", LIMIT, span=332.97 - 273.15)
    evidence.plot("z [m]", "temperature at r = 0.04 m [K]").add("", heights, line, [332.97], [0.04])


@case(GROUP, "Wilson: nonlinear bar", f"Wilson's problem, {QUOTED}")
def wilson(evidence: Evidence) -> None:
    """A bar of length 3 with λ = C_V = 1 + u/2 takes a unit flux, from u = 0. Here u = T − 300 K.
    Until t = 0.25, the heated end follows u = 2 (√(1 + 2 √(t/π)) − 1)."""
    wall, times = Wall("plate", [Layer(3)]), np.linspace(0.025, 0.25, 10)
    law = {"formula": "1 + 0.5*(T - 300)"}
    document = build.wall_document(wall) | {
        "materials": {"layer1": {"conductivity": law, "volumetric_heat_capacity": law}},
        "boundaries": {"heating": build.heated("surface", 1)},
        "analysis": build.transient(300, times, tolerance=TOLERANCE),
        "probes": build.probes_through(wall, [0]),
    }
    computed = readings(solve(document))[:, 0] - 300
    exact = 2 * (np.sqrt(1 + 2 * np.sqrt(times / math.pi)) - 1)
    evidence.compare("heated end", computed, exact, "", TOLERANCE, span=exact[-1])
    evidence.plot("t", "u at the heated end").add("", times, computed, exact)


@case(GROUP, "Code_Aster TPNA01: tube", f"Code_Aster, {QUOTED}")
def aster_tpna01(evidence: Evidence) -> None:
    """A tube of radii 0.3 and 0.391 m with λ = 40. The bore exchanges radiation with 500 °C at ε = 0.6; the
    outside loses heat to 20 °C through 142 W/(m² K). The benchmark defines σ as 5.73e-8, so ε is scaled to
    give the same product εσ."""
    wall, radii = Wall("cylinder", [Layer(0.091, 40)], 0.3), np.linspace(0.3, 0.391, 6)
    emissivity = 0.6 * 5.73e-8 / Stefan_Boltzmann
    glow = {"on": "inner", "kind": "radiation", "emissivity": emissivity, "ambient": "500 degC"}
    document = build.wall_document(wall) | {
        "boundaries": {"glow": glow, "air": build.cooled("outer", 142, "20 degC")}
    }
    tube = readings(solve(document | {"analysis": STEADY, "probes": build.probes_through(wall, radii)}))[0]
    tube -= zero_Celsius
    evidence.compare("both faces", tube[[0, -1]], [105.55, 82.56], "°C", LIMIT, span=105.55 - 20)
    profile = 105.55 + (82.56 - 105.55) * np.log(radii / 0.3) / math.log(0.391 / 0.3)
    evidence.plot("radius [m]", "temperature [°C]").add("", radii, tube, profile)
