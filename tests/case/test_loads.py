import math

import numpy as np
import pytest
from scipy.integrate import quad

from fem_thermal.case import load
from fem_thermal.case.loads import SurfaceState
from fem_thermal.case.loads.semitransparent_radiation import planck_share
from fem_thermal.errors import CaseError

SIGMA = 5.670374419e-8
ANGLES = np.radians(np.linspace(0, 90, 1801))


def state(T, opposite=None, t=0.0):
    T = np.atleast_1d(np.asarray(T, dtype=float))
    return SurfaceState(t, T, 0 * T + 0.16, 0 * T, None if opposite is None else 0 * T + opposite, 6e-3)


def on_sphere(T=300.0, t=0.0):
    return SurfaceState(t, T + 0 * ANGLES, 0.015 * np.sin(ANGLES), 0.015 * np.cos(ANGLES))


@pytest.fixture
def bore_load(tube):
    return lambda **keys: tube({"boundaries.pulse": {"on": "inner", **keys}}).boundaries["pulse"]


@pytest.fixture
def flight(configs):
    def fly(**keys):
        flow = {"on": "outer", "kind": "supersonic_flow", "altitude": "3 km", "regime": "laminar", **keys}
        case = load(configs / "shell.toml", {"boundaries.heating": flow})
        return case.boundaries["heating"], case.warnings

    return fly


def test_flux(bore_load):
    flux = bore_load(kind="flux", flux={"formula": "5*(1 - t)"})
    assert flux.flux_into(state([300, 400])).tolist() == [5, 5]
    ranges = [flux.driving_range(state(300, t=t)) for t in (0, 1, 2)]
    assert ranges == [(np.inf, np.inf), (np.inf, -np.inf), (-np.inf, -np.inf)]
    assert flux.is_linear and flux.is_beam and not flux.anchors_temperature


def test_convection(bore_load):
    convection = bore_load(kind="convection", coefficient=10, ambient={"formula": "500 + t"})
    assert convection.flux_into(state([300, 600], t=1)).tolist() == [2010, -990]
    assert convection.driving_range(state(300, t=1)) == (501, 501)
    assert convection.is_linear and convection.anchors_temperature
    assert not bore_load(kind="convection", coefficient={"formula": "1 + t"}, ambient=300).is_linear


def test_radiation(bore_load):
    radiation = bore_load(kind="radiation", emissivity=0.5, ambient=300)
    assert radiation.flux_into(state(1000)) == pytest.approx(0.5 * SIGMA * (300**4 - 1000**4))


@pytest.mark.parametrize("kind", ["radiation", "semitransparent_radiation"])
def test_radiation_keeps_falling_through_absolute_zero(bore_load, kind):
    radiation = bore_load(kind=kind, emissivity={"formula": "0.5 + 1e-3*sqrt(T)"}, ambient=0)
    assert np.all(np.diff(radiation.flux_into(state([-500, -1, 0, 1, 500], opposite=300))) < 0)


def test_a_table_of_surface_temperature_warns_when_left(bore_load):
    radiation = bore_load(kind="radiation", emissivity={"table": [[300, 0.5], [600, 0.7]]}, ambient=300)
    assert radiation.range_warnings(300, 600) == []
    assert "reaches 750 K" in radiation.range_warnings(300, 750)[0]


def test_semitransparent_check_values(bore_load):
    """The worked example of Prikhodko et al., computed again from their formulas."""
    wall = bore_load(
        kind="semitransparent_radiation", emissivity=0.97, ambient=0, window=["3.6 um", "4.8 µm"]
    )
    readings = wall.readings(state(750, opposite=950))
    assert planck_share(np.array(750.0), 3.6e-6, 4.8e-6) == pytest.approx(0.19824, abs=1e-5)
    assert readings["effective_emissivity"] == pytest.approx(1.1647, abs=5e-5)
    assert readings["radiative_flux"] == pytest.approx(20895, rel=1e-4)
    assert wall.flux_into(state(750, opposite=950)) == pytest.approx(-20895, rel=1e-4)
    assert wall.range_warnings(300, 1500) == [] and "1600 K" in wall.range_warnings(300, 1600)[0]


@pytest.mark.parametrize(
    ("T", "window"), [(300, (3.6e-6, 4.8e-6)), (3000, (2e-7, 4e-6)), (900, (1e-7, 9e-3))]
)
def test_planck_share_against_quadrature_over_wavelength(T, window):
    def spectrum(logarithm):
        return 3.741771852e-16 / (
            math.exp(4 * logarithm) * math.expm1(1.438776877e-2 / math.exp(logarithm) / T)
        )

    exact = quad(spectrum, *np.log(window), epsrel=1e-11)[0] / (SIGMA * T**4)
    assert planck_share(np.array(float(T)), *window) == pytest.approx(exact, rel=1e-8)


def test_a_face_hotter_than_its_opposite_is_opaque_and_says_so(bore_load):
    wall = bore_load(kind="semitransparent_radiation", emissivity=0.97, ambient=300)
    assert wall.flux_into(state(750, opposite=700)) == pytest.approx(0.97 * SIGMA * (300**4 - 750**4))
    assert "ΔT = 0" in wall.state_warnings(state(750, opposite=700))[0]
    assert wall.state_warnings(state(750, opposite=800)) == []


def test_the_fit_is_rounded_only_within_a_millikelvin(bore_load):
    wall = bore_load(kind="semitransparent_radiation", emissivity=1, ambient=0)
    differences = np.linspace(-1e-3, 3e-3, 401)
    excess = wall.readings(state(750 + 0 * differences, 750 + differences))["effective_emissivity"] - 1
    assert excess[200:] / excess[-1] == pytest.approx((differences[200:] / 3e-3) ** 0.2, rel=1e-8)
    assert np.all(np.diff(excess) >= 0) and np.abs(np.diff(excess, 2)).max() < 1e-3 * excess[-1]


@pytest.mark.parametrize(
    ("form", "mach", "apex", "largest", "angle"),
    [
        ("as_printed", 2, 2.268e3, 3.051e3, 23.1),
        ("as_printed", 6, 8.475e4, 1.259e5, 19.7),
        ("corrected", 2, 2.272e5, 4.807e5, 38.8),
        ("corrected", 6, 7.698e6, 1.718e7, 34.0),
    ],
)
def test_flow_check_values(flight, form, mach, apex, largest, angle):
    """Computed from the correlation for 3000 m, R = 15 mm and a wall at 300 K."""
    laminar, warnings = flight(mach=mach, form=form)
    turbulent = flight(mach=mach, form=form, regime="turbulent")[0].flux_into(on_sphere())
    assert laminar.flux_into(on_sphere())[0] == pytest.approx(apex, rel=1e-3)
    assert turbulent.max() == pytest.approx(largest, rel=1e-3)
    assert np.degrees(ANGLES[turbulent.argmax()]) == pytest.approx(angle, abs=0.1)
    if form == "corrected":
        assert np.all(turbulent >= laminar.flux_into(on_sphere())) and len(warnings) == 1
    else:
        assert turbulent[0] == 0 and "hundredth" in warnings[0]


@pytest.mark.parametrize(("regime", "factor"), [("laminar", 0.85), ("turbulent", 0.89)])
def test_the_flux_changes_sign_at_the_recovery_temperature(flight, regime, factor):
    flow, _ = flight(mach=3, altitude=0, regime=regime)
    recovery = 288.15 * (1 + 0.2 * factor * 9)
    assert flow.driving_range(on_sphere()) == pytest.approx((recovery, recovery))
    assert np.all(flow.flux_into(on_sphere(recovery - 1))[1:] > 0)
    assert np.all(flow.flux_into(on_sphere(recovery + 1)) < 0)


def test_a_trajectory_by_speed(flight):
    sound = math.sqrt(1.4 * 287.05287 * 288.15)
    flow, _ = flight(speed={"table": [[0, 1000], [10, 3 * sound]]}, altitude={"formula": "100*(10 - t)"})
    steady, _ = flight(mach=3, altitude=0)
    assert flow.flux_into(on_sphere(t=10)) == pytest.approx(steady.flux_into(on_sphere()))


def test_the_range_of_the_correlation(flight):
    assert "Mach 7 is outside" in flight(mach=7)[1][0]
    (at_the_rim,) = flight(mach=3)[1]
    assert at_the_rim.startswith("boundaries.heating:") and "70–85°" in at_the_rim
    with pytest.raises(CaseError, match="heating.mach: .*Mach 0.8 at t = 3.3 s.*not supersonic"):
        flight(mach={"table": [[0, 3], [3.29, 3], [3.3, 0.8], [3.31, 3]]})
    for keys, cause in [
        ({"speed": "200 m/s"}, "not supersonic"),
        ({"mach": 3, "on": "inner"}, "only to the face 'outer'"),
        ({"mach": 3, "speed": 900}, "not both"),
        ({"mach": 3, "altitude": "90 km"}, "standard atmosphere"),
    ]:
        with pytest.raises(CaseError, match=cause):
            flight(**keys)
