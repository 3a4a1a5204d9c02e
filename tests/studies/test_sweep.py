import csv
import json

import pytest
from studies.plates import (
    COLD,
    DENSITY,
    FLUX,
    FRONT,
    HEAT,
    THICKNESS,
    K,
    L,
    Q,
    plate,
    saved,
    steady_front,
    sweep,
    write_plate,
)

import fem_thermal
from fem_thermal.cli import main
from fem_thermal.storage.output_folder import OutputFolder


def test_every_combination_with_its_folder_and_row(tmp_path):
    out = tmp_path / "out"
    result = fem_thermal.run(plate(tmp_path, sweep({L: ["4 mm", "1 cm"], K: [10, 20, 40]})), out=out)
    assert result.summary == saved(out)
    assert result.summary["status"] == "completed"
    with (out / "study.csv").open() as file:
        rows = list(csv.DictReader(file))
    combinations = [(thickness, k) for thickness in (0.004, 0.01) for k in (10, 20, 40)]
    for (thickness, k), point, row in zip(combinations, result.summary["points"], rows, strict=True):
        exact = pytest.approx(steady_front(thickness=thickness, conductivity=k))
        assert point["values"] == {L: thickness, K: k}
        assert point["results"][FRONT] == exact
        assert float(row[FRONT]) == exact
        assert fem_thermal.Result.open(out / point["folder"]).value(FRONT) == exact
        assert fem_thermal.load(out / point["folder"] / "case.toml").value_of(K) == k


def test_with_no_folder_nothing_is_written_and_progress_is_told(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fractions = []
    case = plate(tmp_path, sweep({Q: [1e4, 2e4]}, results=["heat_flow.back"]))
    result = fem_thermal.run(case, progress=lambda label, fraction: fractions.append(fraction))
    assert result.value("points.1.results.heat_flow.back") == pytest.approx(-2e4)
    assert fractions == sorted(fractions) and fractions[-1] == 1
    assert [path.name for path in tmp_path.iterdir()] == ["plate.toml"]


def test_a_result_that_only_a_later_point_gives_is_tabulated(tmp_path):
    materials = {"m": {"conductivity": 20}, "limited": {"conductivity": 20, "max_temperature": 400}}
    study = sweep({"geometry.layers.wall.material": ["m", "limited"]})
    fem_thermal.run(plate(tmp_path, study, materials=materials), out=tmp_path / "out")
    with (tmp_path / "out/study.csv").open() as file:
        without, limited = (row["limits.utilisation"] for row in csv.DictReader(file))
    assert (without, float(limited)) == ("", pytest.approx((steady_front() - COLD) / (400 - COLD)))


def test_ablation_results_come_with_their_errors(tmp_path):
    """With an insulated back all heat leaves with the mass, so a plate lasts ρ δ (c ΔT + L)/q."""
    layer, mass = "ablation.layers.wall.breakthrough_time", "ablation.mass_removed"
    lifetime = DENSITY * THICKNESS * (HEAT * 10 + 5e3) / FLUX
    settings = {
        "materials.m.ablation": {"temperature": COLD + 10, "enthalpy": 5e3},
        "boundaries.removal": {"on": "surface", "kind": "ablation"},
        "analysis.tolerance": 1e-2,
    }
    case = plate(tmp_path, sweep({K: [200]}, results=[layer, mass]), True, settings)
    (point,) = fem_thermal.run(case).summary["points"]
    assert point["results"] == pytest.approx({layer: lifetime, mass: DENSITY * THICKNESS}, rel=1e-2)
    assert None not in point["errors"].values()


def test_a_failed_point_is_recorded_and_the_rest_go_on(tmp_path, capsys):
    case = write_plate(tmp_path, sweep({K: [-1, 10, "3 kg", 40]}))
    assert main(["run", str(case), "--out", str(tmp_path / "out"), "--no-report"]) == 1
    study = saved(tmp_path / "out")
    assert study["status"] == "failed"
    assert [point["status"] for point in study["points"]] == ["failed", "completed"] * 2
    assert K in study["points"][2]["message"]
    assert "2 of 4 points solved; 2 failed" in capsys.readouterr().out


def test_resume_solves_only_what_is_missing_and_refuses_a_changed_case(tmp_path):
    out, case = tmp_path / "out", plate(tmp_path, sweep({K: [10, 20, 40]}))
    fem_thermal.run(case, out=out)
    summaries = sorted(out.glob("points/*/summary.json"))
    stamps = [path.stat().st_mtime_ns for path in summaries]
    summaries[1].unlink()
    study = fem_thermal.run(case, out=out, resume=True).summary
    assert [path.stat().st_mtime_ns == old for path, old in zip(summaries, stamps, strict=True)] == [1, 0, 1]
    assert study["points"][1]["results"][FRONT] == pytest.approx(steady_front())
    with pytest.raises(fem_thermal.CaseError, match="has changed"):
        fem_thermal.run(case.with_values({Q: 5}), out=out, resume=True)
    assert saved(out) == study


def test_an_earlier_study_outlives_a_failed_one_and_users_files_outlive_both(tmp_path):
    out = tmp_path / "out"
    first = fem_thermal.run(plate(tmp_path, sweep({K: [10, 20]})), out=out).summary
    (out / "points" / "notes.txt").write_text("mine")
    fem_thermal.run(plate(tmp_path, sweep({K: [-1, 30]})), out=out)
    assert saved(out / "previous") == first
    assert json.loads((out / "previous/points/002/summary.json").read_text())["status"] == "completed"
    fem_thermal.run(plate(tmp_path, sweep({K: [30]})), out=out)
    assert sorted(path.name for path in (out / "points").iterdir()) == ["001", "notes.txt"]
    assert not (out / "previous").exists()


def test_a_folder_in_use_or_with_a_users_table_is_refused(tmp_path):
    case = plate(tmp_path, sweep({K: [10]}))
    with OutputFolder(tmp_path / "out"), pytest.raises(fem_thermal.CaseError, match="another run"):
        fem_thermal.run(case, out=tmp_path / "out")
    (tmp_path / "study.csv").write_text("mine")
    with pytest.raises(fem_thermal.CaseError, match="study.csv"):
        fem_thermal.run(case, out=tmp_path)
    assert (tmp_path / "study.csv").read_text() == "mine"
