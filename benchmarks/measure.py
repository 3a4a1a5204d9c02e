"""The cost of a whole process, from its start to its exit."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
# A run shorter than this is noisy, and cheap to repeat.
REPEAT_BELOW_SECONDS = 6.0
REPEATS = 7
_STOPPED = 124  # The exit status of timeout(1).


class NotMeasured(Exception):
    """A program is missing or failed. The other rows go on."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float  # The peak of the largest process.


def measure(
    command: Sequence[str | Path],
    folder: Path,
    environment: Mapping[str, str] | None = None,
    *,
    status: int = 0,
    repeat: bool = True,
    stop_after: float | None = None,
) -> Cost:
    """The median of several runs, or a long run's only one. Leaves what it printed in folder/stdout."""
    folder.mkdir(parents=True, exist_ok=True)
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

    program, accepted = Path(command[0]).name, {status}
    if stop_after is not None:
        command = ["timeout", "--foreground", "--signal=INT", f"{stop_after:.1f}", *command]
        accepted.add(_STOPPED)

    def once() -> Cost:
        with (folder / "stdout").open("w") as stdout:
            done = subprocess.run(
                [sys.executable, "-I", "-S", HERE / "stopwatch.py", folder / "cost", *command],
                cwd=folder,
                env={**os.environ, **one_thread, **(environment or {})},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=subprocess.PIPE,
                text=True,
            )
        if done.returncode not in accepted:
            said = " ".join((done.stderr or (folder / "stdout").read_text()).split())[-300:]
            raise NotMeasured(f"{program} exited with {done.returncode}: {said}")
        return Cost(*map(float, (folder / "cost").read_text().split()))

    first = once()
    if not repeat or first.seconds > REPEAT_BELOW_SECONDS:
        return first
    return median([first, *(once() for _ in range(REPEATS - 1))])


def median(costs: Sequence[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]
