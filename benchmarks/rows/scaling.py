"""How time and memory grow with the mesh, the steps and the ranks."""

from collections.abc import Iterator
from typing import Any

from benchmarks.problems import CHAMBER_PERIOD
from benchmarks.product import Run
from benchmarks.session import Finding, Session

MILLION = 1_000_000
UNKNOWNS_PER_CELL = 4  # Of the degree-2 quadrilaterals in cases/large.toml.


def unknowns(session: Session) -> Iterator[Finding]:
    _warm_up(session)
    small, large = (_large_run(session, session.large_unknowns // share) for share in (50, 5))
    size = _unknowns(large) / _unknowns(small)
    time, memory = large.cost.seconds / small.cost.seconds, large.cost.megabytes / small.cost.megabytes
    measured = (
        f"{time:.1f} × the time, {memory:.1f} × the memory: {_unknowns(small):,} to {_unknowns(large):,}"
        f" unknowns, {small.cost.seconds:.1f} to {large.cost.seconds:.1f} s"
    )
    # The cell count is only rough, so the limits follow the ratio of sizes actually reached.
    met = time < 1.5 * size and memory < 1.1 * size
    yield Finding("ten times the unknowns", "under 15 × the time, 11 × the memory", measured, met)


def steps(session: Session) -> Iterator[Finding]:
    session.product.usual_run("chamber")  # Compiles the forms.
    short, long = (
        session.product.run("chamber", {"analysis.end": end, "analysis.output_times": [end]}, repeat=False)
        for end in (3 * CHAMBER_PERIOD, 30 * CHAMBER_PERIOD)
    )
    ratio = long.cost.megabytes / short.cost.megabytes
    measured = (
        f"{ratio:.2f} ×: {short.cost.megabytes:.0f} to {long.cost.megabytes:.0f} MB,"
        f" {short.summary['cost']['steps']} to {long.summary['cost']['steps']} steps"
    )
    yield Finding("ten times the cycles", "the same memory (within 5 %)", measured, ratio < 1.05)


def million(session: Session) -> Iterator[Finding]:
    _warm_up(session)
    one = _large_run(session, session.large_unknowns)
    full_size = _unknowns(one) >= MILLION
    yield _memory(one, "steady")

    two = _large_run(session, session.large_unknowns, ranks=2)
    ratio = one.cost.seconds / two.cost.seconds
    measured = (
        f"{ratio:.2f} ×: {two.cost.seconds:.1f} s, {two.cost.megabytes / 1000:.2f} GB on the larger rank"
    )
    yield Finding("the same on two ranks", "1.5 × faster", measured, ratio >= 1.5 if full_size else None)


def transient(session: Session) -> Iterator[Finding]:
    """Unlike a steady solve, it holds the factors of heat and of stress at once. Two steps show that."""
    _warm_up(session)
    two_steps = {
        "kind": "transient",
        "initial_temperature": 300,
        "end": 1,
        "output_times": [1],
        "time_step": 0.5,
    }
    changes = {"analysis": two_steps, "materials.ceramic.volumetric_heat_capacity": 2e6}
    yield _memory(_large_run(session, session.large_unknowns, changes), "transient")


def _memory(run: Run, kind: str) -> Finding:
    gigabytes = run.cost.megabytes / 1000
    what = f"{_unknowns(run):,} unknowns in {kind} heat, and stress"
    met = gigabytes < 8 if _unknowns(run) >= MILLION else None
    return Finding(what, "a million in under 8 GB", f"{gigabytes:.2f} GB, {run.cost.seconds:.1f} s", met)


def _warm_up(session: Session) -> None:
    _large_run(session, 400)


def _large_run(session: Session, unknowns: int, changes: dict[str, Any] | None = None, ranks: int = 1) -> Run:
    cells = round(1.02 * unknowns / UNKNOWNS_PER_CELL)  # The mesher may round down.
    return session.product.run(
        "large", {"mesh.elements": cells, **(changes or {})}, ranks=ranks, repeat=False
    )


def _unknowns(run: Run) -> int:
    return run.summary["cost"]["dofs"]
