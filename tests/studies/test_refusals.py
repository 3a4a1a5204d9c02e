"""Mistakes in a study are named before anything is solved or written."""

import pytest
from studies.plates import FRONT, K, Q, find, fit, plate, sweep

import fem_thermal

RANGE = {K: [10, 40]}
COPPER = {"base": "copper"}
GOOD_DATA = "time,front\n1,310\n2,320\n"


@pytest.mark.parametrize(
    ("study", "data", "told"),
    [
        (sweep({"materials.m.conductivty": [1, 2]}), "", "did you mean 'conductivity'"),
        (sweep({"geometry.layers.wal.thickness": [1]}), "", "did you mean 'wall'"),
        (sweep({"materials.other.conductivity": [1]}), "", "would change nothing"),
        (sweep({"parameters.powr": [1]}), "", "did you mean 'power'"),
        (sweep({"parameters.power": ["1 mm"]}), "", "needs a power"),
        (sweep({K: ["1 mm", "2 mm"]}), "", "needs a thermal conductivity"),
        (sweep(RANGE, results=["peaks.temprature.value"]), "", "did you mean 'peaks.temperature.value'"),
        (find(RANGE, "peaks.tension.value", 1), "", r"need a \[stress\]"),
        (find(RANGE, "limits.utilisation", 1), "", "max_temperature"),
        (find(RANGE, "heat_flow.bak", 1), "", "did you mean 'heat_flow.back'"),
        (find(RANGE, FRONT, "3 MPa"), "", "study.equals.*needs a temperature"),
        (find(RANGE, [FRONT, FRONT], [1, 2, 3]), "", "one value for each"),
        (find({K: [10, "10 W/m/K"]}, FRONT, 320), "", "two different ends"),
        (find({K: [-10, 10]}, FRONT, 320), "", K),
        (find({"mesh.degree": [1, 4]}, FRONT, 320), "", "try a sweep"),
        (fit(RANGE), "time,frnt\n1,310\n2,320\n", "did you mean 'front'"),
        (fit(RANGE), "1,310\n2,320\n", "needs a header"),
        (fit(RANGE), "time,front [MPa]\n1,310\n2,320\n", "needs a temperature"),
        (fit(RANGE), "time,front\n-1,310\n2,320\n", "starts at -1 s"),
        (fit({**RANGE, Q: [1, 2], "materials.m.density": [1, 2]}), GOOD_DATA, "too few"),
    ],
)
def test_refused(tmp_path, study, data, told):
    (tmp_path / "data.csv").write_text(data)
    idle = {"parameters": {"power": "1 W"}, "materials": {"m": COPPER, "other": COPPER}}
    with pytest.raises(fem_thermal.CaseError, match=told) as caught:
        fem_thermal.run(plate(tmp_path, study, **idle), out=tmp_path / "out")
    assert "plate.toml" in str(caught.value)
    assert not (tmp_path / "out").exists()


def test_a_fit_cannot_use_a_numbered_output_time_since_it_replaces_them(tmp_path):
    (tmp_path / "data.csv").write_text(f"time,{FRONT}.0\n1,310\n2,320\n")
    with pytest.raises(fem_thermal.CaseError, match="replace the output times"):
        fem_thermal.run(plate(tmp_path, fit(RANGE), transient=True))


def test_a_fault_that_only_the_mesh_shows_is_still_bad_input(tmp_path):
    disc = {"geometry.radius": 0.01, "probes.front.at": [1, 0]}
    with pytest.raises(fem_thermal.CaseError, match="probes.front"):
        fem_thermal.run(plate(tmp_path, sweep(RANGE), overrides=disc))
