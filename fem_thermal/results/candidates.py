"""Which steps may hold a peak, or the first passing of a limit. Only those few are kept to be searched."""

from dataclasses import dataclass

import numpy as np

from fem_thermal.arrays import Floats, Mask
from fem_thermal.physics.snapshot import Moment

_KEPT = 3
_FADED = 16  # first steps
_NEAR_LIMIT = 0.99  # the lattice may miss this much of a peak between its points

type Span = tuple[Moment, Moment]


@dataclass(frozen=True, eq=False)
class Candidate:
    value: float  # seen on the lattice
    potential: float  # what the steps on either side may reach
    moment: Moment
    spans: tuple[Span, ...]
    is_early: bool  # so soon after a jump that the first step's error has not yet faded
    unsearched: float  # what may be gained on a step beside it that is too near a jump to be looked into
    # If it is within two steps after a jump of the loads: how far the measure had risen by that jump.
    rise_at_jump: float


class Candidates:
    """Follows the highest lattice value of each measure from step to step."""

    def __init__(self, is_limit: Mask, repeats: bool) -> None:
        """In a cycle that `repeats`, any value may have risen before the start."""
        self.peaks: list[list[Candidate]] = [[] for _ in is_limit]
        self.crossings: list[list[Span]] = [[] for _ in is_limit]
        self._watched = is_limit.copy()
        self._entry = np.full(len(is_limit), -np.inf)
        self._recent: list[tuple[Moment, Floats]] = []
        self._spans: list[Span] = []
        self._starts_segment = True
        self.starts_with_shock = False
        self._first_step = 0.0
        self._least = np.full(len(is_limit), -np.inf if repeats else np.inf)
        self._rises = np.zeros(len(is_limit))  # above those, at the last jump

    @property
    def latest(self) -> Floats:
        return self._recent[-1][1]

    def begin(self, moment: Moment, values: Floats) -> None:
        """At the start of the run, and after each jump of the loads."""
        self._recent, self._spans, self._starts_segment = [(moment, values)], [], True
        self._watch((moment, moment), values)
        self._rises = np.subtract(values, self._least, out=np.zeros_like(values), where=np.isfinite(values))

    def add(self, span: Span, values: Floats) -> None:
        if not self._spans:
            self._first_step = span[1].instant.time - span[0].instant.time
        self._recent, self._spans = [*self._recent[-2:], (span[1], values)], [*self._spans[-1:], span]
        if len(self._recent) == 3:
            first, middle, last = (values for _, values in self._recent)
            if self._starts_segment:
                self._offer(0, first >= middle)
            self._offer(1, (middle > first) & (middle >= last))
            self._starts_segment = False
        self._watch(span, values)

    def close(self) -> None:
        if len(self._recent) == 1:
            self._offer(0, np.ones(len(self._entry), dtype=bool))
            return
        rising = self._recent[-1][1] > self._recent[-2][1]
        if self._starts_segment:
            self._offer(0, ~rising)
        self._offer(len(self._recent) - 1, rising)

    def _watch(self, span: Span, values: Floats) -> None:
        self._least = np.minimum(self._least, values)
        for k in np.flatnonzero(self._watched & (values >= _NEAR_LIMIT)):
            self._suspect(k, span)
        self._watched &= values < 1

    def _suspect(self, k: np.integer, span: Span) -> None:
        if not any(span is known for known in self.crossings[k]):
            self.crossings[k] = [*self.crossings[k][-7:], span]

    def _offer(self, index: int, is_top: Mask) -> None:
        if not is_top.any():
            return
        moment, values = self._recent[index]
        beside = [k for k in (index - 1, index) if 0 <= k < len(self._spans)]
        sides = [k for k in beside if self._spans[k][0].rate is not None]
        unsearched = self._gains(index, [k for k in beside if k not in sides]) * (len(self._recent) == 3)
        if self._starts_segment and self.starts_with_shock:
            unsearched *= 0  # a parabola through a jump would overshoot however short the steps
        delay = moment.instant.time - moment.instant.start
        is_early = delay < _FADED * self._first_step
        is_at_jump = delay < 3.5 * self._first_step and not self.starts_with_shock
        potentials = values + 2 * self._gains(index, sides)
        spans = tuple(self._spans[k] for k in sides)
        for k in np.flatnonzero(is_top & self._watched & (potentials >= _NEAR_LIMIT)):
            for span in spans:
                self._suspect(k, span)
        for k in np.flatnonzero(is_top & (potentials > self._entry)):
            rise = self._rises[k] if is_at_jump else 0.0
            kept = sorted(
                [
                    *self.peaks[k],
                    Candidate(values[k], potentials[k], moment, spans, is_early, unsearched[k], rise),
                ],
                key=lambda c: -c.potential,
            )
            surest = max(kept, key=lambda candidate: candidate.value)
            self.peaks[k] = [c for rank, c in enumerate(kept) if rank < _KEPT or c is surest]
            self._entry[k] = min(kept[_KEPT - 1].potential, surest.value) if len(kept) >= _KEPT else -np.inf

    def _gains(self, index: int, sides: list[int]) -> Floats:
        """How far a parabola through the last three values rises above this one, on the given steps."""
        values = [values for _, values in self._recent]
        if not sides:
            return np.zeros_like(values[0])
        with np.errstate(all="ignore"):
            if len(values) < 3:
                return np.nan_to_num(np.abs(values[1] - values[0]), posinf=0.0)
            t = [moment.instant.time - self._recent[index][0].instant.time for moment, _ in self._recent]
            slopes = [(values[k + 1] - values[k]) / (t[k + 1] - t[k]) for k in (0, 1)]
            curvature = (slopes[1] - slopes[0]) / (t[2] - t[0])
            slope = slopes[0] - curvature * (t[0] + t[1])
            top = np.clip(-slope / (2 * curvature), t[sides[0]], t[sides[-1] + 1])
            gains = top * (slope + curvature * top)
            # The parabola is rough on long steps, so one that nearly turns at an end counts as turning.
            step = t[sides[-1] + 1] - t[sides[0]]
            nearly = np.where(np.abs(slope) < -curvature * step, -curvature * step**2 / 16, 0.0)
            return np.nan_to_num(np.maximum(gains, nearly), posinf=0.0).clip(0)
