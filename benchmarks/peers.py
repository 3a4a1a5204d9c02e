"""Ladders of time against true error, for fem-thermal and for each program it is compared with."""

import json
import shutil
import subprocess
import venv
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from benchmarks.calculix import chamber, shell
from benchmarks.calculix.deck import read_temperatures
from benchmarks.measure import HERE, REPEAT_BELOW_SECONDS, REPEATS, Cost, NotMeasured, measure, median
from benchmarks.problems import true_error
from benchmarks.product import Product

# Degree, cells through the wall, cells along it, steps per output time.
NGSOLVE_LADDER = ((3, 2, 2, 2), (3, 3, 3, 3), (4, 3, 4, 6), (5, 3, 4, 8), (6, 3, 4, 16), (6, 4, 5, 30))


@dataclass(frozen=True)
class Rung:
    problem: str
    program: str
    settings: str
    error: float
    cost: Cost
    again: Callable[[], Cost]  # one more run


def in_turns(first: Rung, second: Rung) -> tuple[Rung, Rung]:
    """Short runs timed again in alternation, so that a machine whose speed drifts treats both alike."""
    if max(first.cost.seconds, second.cost.seconds) > REPEAT_BELOW_SECONDS:
        return first, second
    firsts, seconds = zip(*((first.again(), second.again()) for _ in range(2 * REPEATS + 1)), strict=True)
    return replace(first, cost=median(firsts)), replace(second, cost=median(seconds))


def product_rung(product: Product, problem: str, tolerance: float) -> Rung:
    changes = {"analysis.tolerance": tolerance}
    run = product.usual_run(problem) if tolerance == 1e-3 else product.warm_run(problem, changes)
    size = run.summary["cost"]
    settings = f"tolerance {tolerance:.0e}: {size['dofs']} unknowns, {size['steps']} steps"

    def again() -> Cost:
        return product.run(problem, changes, repeat=False).cost

    return Rung(problem, "fem-thermal", settings, run.true_error(problem), run.cost, again)


def calculix_ladder(problem: str, folder: Path) -> Iterator[Rung]:
    if not shutil.which("ccx"):
        raise NotMeasured("ccx is not on the PATH: install calculix-ccx")
    for number, settings in enumerate(shell.LADDER if problem == "shell" else chamber.LADDER):
        job = folder / f"{problem}-{number}"
        job.mkdir(parents=True, exist_ok=True)
        (job / "job.inp").write_text("\n".join(settings.deck()) + "\n")
        run = partial(measure, ["ccx", "job"], job)
        cost = run()
        error = true_error(problem, settings.check_values(read_temperatures(job / "job.dat")))
        yield Rung(problem, "CalculiX", str(settings), error, cost, partial(run, repeat=False))


def ngsolve_ladder(folder: Path) -> Iterator[Rung]:
    python = _ngsolve_python()
    for degree, through, along, steps in NGSOLVE_LADDER:
        arguments = map(str, (degree, through, along, steps))
        run = partial(measure, [python, "-I", HERE / "ngsolve_shell.py", *arguments], folder)
        cost = run()
        error = true_error("shell", json.loads((folder / "stdout").read_text().splitlines()[-1]))
        settings = f"degree {degree}, {through} × {along} cells, {3 * steps} steps"
        yield Rung("shell", "NGSolve", settings, error, cost, partial(run, repeat=False))


def _ngsolve_python() -> Path:
    """NGSolve is no dependency of the product, so it gets an environment of its own."""
    pins, folder = HERE.parent / "requirements" / "ngsolve.txt", HERE.parent / ".venv.ngsolve"
    python, installed = folder / "bin" / "python", folder / pins.name
    if not (python.exists() and installed.exists() and installed.read_text() == pins.read_text()):
        print(f"installing NGSolve into {folder}", flush=True)
        venv.create(folder, clear=True, symlinks=True, with_pip=True)
        if subprocess.run([python, "-I", "-m", "pip", "install", "-qq", "--no-deps", "-r", pins]).returncode:
            raise NotMeasured("pip could not install requirements/ngsolve.txt")
        shutil.copy(pins, installed)
    return python
