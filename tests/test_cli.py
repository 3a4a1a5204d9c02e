import json
import os
import pty
import subprocess
import sys

import pytest
from storage.running import (
    COMMAND,
    MPIEXEC,
    PLATE,
    command,
    face_temperature,
    files_in,
    needs_mpi,
    summary_in,
)

import fem_thermal
from fem_thermal import Result
from fem_thermal.cli import examples, main
from fem_thermal.storage.case_copy import input_places


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """The command, in this process, in a folder that holds plate.toml. Gives status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    (tmp_path / "plate.toml").write_text(PLATE)

    def call(*arguments):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def imported_by(*arguments, cwd):
    script = "import sys\nfrom fem_thermal.cli import main\ntry: main()\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, *arguments], cwd=cwd, capture_output=True, text=True)
    return set(done.stdout.splitlines()[-1].split())


def test_run_prints_the_answer_and_saves_it_under_the_cases_name(cli, tmp_path):
    status, printed, errors = cli(
        "run", "plate.toml", "--no-report", "--set", "boundaries.heating.flux=0.2 MW/m^2"
    )
    assert (status, errors) == (0, "")
    row = next(line for line in printed.splitlines() if line.startswith("highest temperature")).split()
    assert row[3] == "±" and float(row[2]) == pytest.approx(face_temperature(2e5), abs=0.12)
    saved = Result.open(tmp_path / "plate-results")
    assert saved.value("probes.face.temperature") == pytest.approx(face_temperature(2e5), abs=0.12)
    assert not (saved.folder / "report.html").exists()


def test_settings_apply_in_order(cli):
    settings = [
        "analysis.end=1",
        "analysis={kind='transient', initial_temperature=300, end=2}",
        "analysis.end=3",
    ]
    assert "transient, to 3 s" in cli("check", "plate.toml", *(f"--set={each}" for each in settings))[1]


def test_check_prints_sizes_and_loads_and_writes_nothing(cli, tmp_path):
    status, printed, _ = cli("check", "plate.toml", "--set", "geometry.radius=1")
    assert status == 0 and list(files_in(tmp_path)) == ["plate.toml"]
    assert "0.031416" in printed and "3.1416" in printed  # the disc's volume and area
    assert "heating (flux)" in printed and "insulated" in printed
    assert "100000 W/m^2" in printed


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "COMMAND"),
        (["run", "absent.toml"], "absent.toml"),
        (["run", "plate.toml", "--set", "analysis.tolerence=1e-4"], "tolerance"),
        (["run", "plate.toml", "--set", "nothing"], "KEY=VALUE"),
        (["run", "plate.toml", "--out", "plate.toml"], "not a folder"),
        (["run", "plate.toml", "--out", "plate.toml/results"], "not a folder"),
        (["report", "."], "not a result folder"),
        (["report", "absent"], "no such folder"),
        (["init", "shel"], "Did you mean 'shell'"),
        (["materials", "coper"], "copper"),
    ],
)
def test_bad_input_exits_with_2_says_why_and_writes_nothing(cli, tmp_path, arguments, words):
    status, _, errors = cli(*arguments)
    assert status == 2 and words in errors and "Traceback" not in errors
    assert list(files_in(tmp_path)) == ["plate.toml"]


def test_a_failed_solve_exits_with_1(cli, tmp_path):
    runaway = "boundaries.heating.flux={ formula = '1e5*exp((T - 300)/10)' }"
    status, _, errors = cli("run", "plate.toml", "--set", runaway)
    assert status == 1 and "Traceback" not in errors
    assert summary_in(tmp_path / "plate-results")["reason"] in errors


@pytest.mark.parametrize("name", examples.shipped())
def test_init_gives_a_case_that_reads_only_its_own_copies(cli, tmp_path, name):
    assert name in cli("init")[1]
    assert cli("init", name)[0] == 0
    copy, original = fem_thermal.load(f"{name}.toml"), fem_thermal.load(examples.shipped()[name])
    assert all(path.is_relative_to(tmp_path) for path in input_places(copy))
    assert [path.read_bytes() for path in input_places(copy)] == [
        p.read_bytes() for p in input_places(original)
    ]
    assert copy.path.read_text().count("#") == original.path.read_text().count("#")


def test_init_never_overwrites(cli, tmp_path):
    (tmp_path / "shell.toml").write_text("mine")
    assert cli("init", "shell")[0] == 2
    assert (tmp_path / "shell.toml").read_text() == "mine"


def test_version_schema_and_materials(cli):
    assert cli("--version")[:2] == (0, f"fem-thermal {fem_thermal.__version__}\n")
    assert "geometry" in json.loads(cli("schema")[1])["properties"]
    assert "copper" in cli("materials")[1]


def test_names_from_a_case_reach_the_terminal_as_plain_text(cli):
    printed = cli("check", "plate.toml", "--set", r'title="[red]\u001b[2J"')[1]
    assert "[red]" in printed and "\x1b" not in printed


def test_each_command_imports_only_what_it_needs(cli, tmp_path):
    assert not imported_by("--help", cwd=tmp_path) & {"numpy", "pydantic"}
    assert not imported_by("run", "plate.toml", "--set=analysis.ends=1", cwd=tmp_path) & {
        "mpi4py",
        "dolfinx",
        "gmsh",
    }
    whole_run = imported_by("run", "plate.toml", "--no-report", cwd=tmp_path)
    assert "dolfinx" in whole_run and not whole_run & {
        "matplotlib",
        "pyvista",
        "jinja2",
        "fem_thermal.report",
    }


def test_a_terminal_shows_progress_and_is_left_clean(cli, tmp_path):
    ours, theirs = pty.openpty()
    subprocess.run(
        [*COMMAND, "run", "plate.toml", "--no-report"], stderr=theirs, stdout=subprocess.DEVNULL, check=True
    )
    shown = os.read(ours, 1 << 16)
    os.close(ours), os.close(theirs)
    assert b"%" in shown and shown.endswith(b"\r\x1b[K")


@needs_mpi
def test_under_mpi_one_rank_prints_and_the_fields_are_whole(cli, tmp_path):
    """With more ranks than cells, so that some have nothing to write."""
    steady = ["analysis={ kind = 'steady' }", "mesh.elements=2"]
    steady += ["boundaries.cooling={ on = 'back', kind = 'temperature', temperature = 300 }"]
    arguments = ["run", "plate.toml", "--no-report", *(f"--set={setting}" for setting in steady)]
    done = command(*arguments, cwd=tmp_path, launcher=[MPIEXEC, "-n", "3"])
    assert (done.returncode, done.stdout.count("highest temperature")) == (0, 1), done.stderr
    result = Result.open(tmp_path / "plate-results")
    mesh = result.mesh()
    assert mesh.n_cells == result.value("cost.cells") < 3
    assert mesh["temperature"] == pytest.approx(300 + 1e5 * (0.01 + mesh.points[:, 1]) / 50)
