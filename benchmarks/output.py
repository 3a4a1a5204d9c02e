"""Saves what has been measured: results.md, results.json and time-against-error.png."""

import json
import os
import platform
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from benchmarks.peers import Rung
from benchmarks.session import Session

VERDICTS = {True: "met", False: "**missed**", None: "no verdict"}
STYLES = {"fem-thermal": "C0o-", "CalculiX": "C1s-", "NGSolve": "C2^-"}


def save(session: Session, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    (out / "results.md").write_text(markdown(session))
    record = {
        "machine": _machine(),
        "findings": [asdict(finding) for finding in session.findings],
        "runs": [_figures(rung) for rung in session.rungs],
    }
    (out / "results.json").write_text(json.dumps(record, indent=1))
    if session.rungs:
        _plot(session.rungs).savefig(out / "time-against-error.png", dpi=130)


def markdown(session: Session) -> str:
    findings = [(f.what, f.target, f.measured, VERDICTS[f.met]) for f in session.findings]
    text = f"Measured on {_machine()}.\n\n" + _table(("what", "target", "measured", "verdict"), findings)
    if session.rungs:
        runs = [
            (
                r.problem,
                r.program,
                r.settings,
                f"{r.error:.1e}",
                f"{r.cost.seconds:.2f}",
                f"{r.cost.megabytes:.0f}",
            )
            for r in sorted(
                session.rungs, key=lambda r: (r.problem != "shell", list(STYLES).index(r.program))
            )
        ]
        text += "\n" + _table(("problem", "program", "settings", "true error", "seconds", "MB"), runs)
    return text


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def _figures(rung: Rung) -> dict[str, object]:
    return {key: value for key, value in vars(rung).items() if key != "again"} | {"cost": asdict(rung.cost)}


def _machine() -> str:
    processors = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", processors.read_text()) if processors.exists() else None
    name = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of {name}, Python {platform.python_version()}"


def _plot(rungs: Sequence[Rung]) -> Figure:
    problems = list(dict.fromkeys(rung.problem for rung in rungs))
    figure = Figure(figsize=(4.8 * len(problems), 6), layout="constrained")
    grid = figure.subplots(2, len(problems), squeeze=False, sharex="col", height_ratios=(2, 1))
    for problem, (time, memory) in zip(problems, grid.T, strict=True):
        for program, style in STYLES.items():
            if ladder := [rung for rung in rungs if (rung.problem, rung.program) == (problem, program)]:
                errors = [rung.error for rung in ladder]
                label = (
                    f"{program} ({'heat, stress, error estimate' if program == 'fem-thermal' else 'heat'})"
                )
                time.loglog(errors, [rung.cost.seconds for rung in ladder], style, label=label)
                memory.semilogx(errors, [rung.cost.megabytes for rung in ladder], style)
        time.set(title=problem.capitalize(), ylabel="whole process, s")
        time.yaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter()
        )
        memory.set(xlabel="true error / temperature span", ylabel="peak memory, MB", ylim=(0, None))
        for axes in (time, memory):
            axes.axvline(1e-3, color="0.5", linestyle=":")
            axes.grid(alpha=0.3)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
