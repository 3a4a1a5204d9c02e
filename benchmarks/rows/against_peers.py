"""fem-thermal's whole run beside the heat solve alone of CalculiX and NGSolve.

A run asked for 1e-3 is usually more accurate than that, so "the same error" has two readings: the
error asked for and the error delivered. Both are reported.
"""

from collections.abc import Iterator

from benchmarks.peers import Rung, calculix_ladder, in_turns, ngsolve_ladder
from benchmarks.session import Finding, Session

TOLERANCE = 1e-3


def shell(session: Session) -> Iterator[Finding]:
    yield from _against_calculix(session, "shell")
    usual = session.product_at("shell", TOLERANCE)
    ladder = session.climb(ngsolve_ladder(session.scratch / "ngsolve"), min(usual.error, TOLERANCE))
    for reading, match in _matches(usual, ladder):
        ours, theirs = in_turns(usual, match)
        ratio = ours.cost.seconds / theirs.cost.seconds
        measured = f"{ratio:.2f} × its time: {_both(ours, theirs)}"
        yield Finding(f"shell against NGSolve, {reading}", "within 2.5 ×", measured, ratio <= 2.5)


def chamber(session: Session) -> Iterator[Finding]:
    yield from _against_calculix(session, "chamber")


def _against_calculix(session: Session, problem: str) -> Iterator[Finding]:
    usual = session.product_at(problem, TOLERANCE)
    rungs = calculix_ladder(problem, session.scratch / "calculix")
    for reading, match in _matches(usual, session.climb(rungs, min(usual.error, TOLERANCE))):
        ours, theirs = in_turns(usual, match)
        ratio = theirs.cost.seconds / ours.cost.seconds
        measured = f"{ratio:.2f} × its speed: {_both(ours, theirs)}"
        met = ratio >= 10 and ours.error <= TOLERANCE
        yield Finding(f"{problem} against CalculiX, {reading}", "10 × faster", measured, met)


def _matches(ours: Rung, ladder: list[Rung]) -> Iterator[tuple[str, Rung]]:
    for reading, error in (("both within 1e-3", TOLERANCE), ("at our true error", ours.error)):
        if good_enough := [rung for rung in ladder if rung.error <= error]:
            yield reading, min(good_enough, key=lambda rung: rung.cost.seconds)
        else:
            yield "its finest run, still short of our true error", min(ladder, key=lambda rung: rung.error)


def _both(ours: Rung, theirs: Rung) -> str:
    times = " against ".join(f"{rung.cost.seconds:.2f} s at {rung.error:.1e}" for rung in (ours, theirs))
    return f"{times}; {ours.cost.megabytes / theirs.cost.megabytes:.1f} × its memory"
