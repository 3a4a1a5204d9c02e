"""The extremes of a run over the whole body and all time, and when a limit is first passed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fem_thermal.arrays import Floats, Ints, Mask
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.snapshot import Moment, Snapshot, between
from fem_thermal.results.candidates import Candidate, Candidates, Span
from fem_thermal.results.measures import LIMITS, TEMPERATURE_PEAKS, Gauge, Measure, Samples
from fem_thermal.results.search import STEP_SHARES, Found, Search

_RIVAL = 0.05  # of the scale: what a lower candidate might gain unseen


@dataclass(frozen=True, eq=False)
class Event:
    value: float
    time: float
    at: tuple[float, float]
    unseen: float = 0.0  # as in `Found`
    blur: float = 0.0  # how far interpolation in time may have put the value off
    is_early: bool = False  # as in `Candidate`
    step_start: float | None = None  # of the step that it was found inside
    roughness: Floats | None = None  # (cells, 2), of the field then


@dataclass
class PeakMemory:
    """The part of the search that a checkpoint keeps."""

    candidates: Candidates
    shocks: dict[Measure, Event]
    shock_crossings: dict[Measure, Event]


def roughness(domain: Domain, values: Floats) -> Floats:
    """(fields, cells, nodes) -> (all cells, 2): the largest of the fields'."""
    return domain.gather(domain.reference.roughness(values).max(axis=0))


class PeakFinder:
    """`nodal_regions` recede, which puts kinks in their fields: there only nodes and steps are looked at."""

    def __init__(
        self,
        domain: Domain,
        gauge: Gauge,
        near_corners: Mask,
        nodal_regions: frozenset[str],
        tolerance: float,
        snapshot: Callable[[Moment], Snapshot],
        repeats: bool,
    ) -> None:
        self._domain, self._gauge, self._tolerance = domain, gauge, tolerance
        self._search, self._nodal_regions = Search(domain, gauge, tolerance), nodal_regions
        self.snapshot = lru_cache(maxsize=12 if len(domain.mesh.cells) < 5000 else 4)(snapshot)
        self._inside = lru_cache(maxsize=16)(between)
        self._groups: list[tuple[Ints, list[Measure]]] = []
        for k, region in enumerate(domain.mesh.regions):
            measures = [Measure(region, kind) for kind in gauge.kinds(region)]
            cells, stresses = domain.region_cells[k], [m for m in measures if m.is_stress]
            if stresses and near_corners[domain.mesh.cell_regions == k].any():
                near = near_corners[domain.cells[cells]]
                self._groups.append((cells[~near], stresses))
                self._groups.append(
                    (cells[near], [Measure(region, m.kind, at_corners=True) for m in stresses])
                )
                measures = [m for m in measures if not m.is_stress]
            self._groups.append((cells, measures))
        self._cells = {measure: cells for cells, measures in self._groups for measure in measures}
        self.measures = list(self._cells)
        is_limit = np.array([measure.kind in LIMITS for measure in self.measures])
        self.memory = PeakMemory(Candidates(is_limit, repeats), {}, {})

    def highest(self, snapshot: Snapshot, bounds: tuple[float, float]) -> Floats:
        """Of each measure, on the lattice."""
        values = []
        for cells, measures in self._groups:
            nodal = snapshot.values[:, _present(cells, snapshot)]
            if measures[0].region not in self._nodal_regions:
                nodal = nodal @ self._search.to_lattice
            samples = Samples(nodal, bounds)
            values += [self._gauge(measure, samples).max(initial=-np.inf) for measure in measures]
        return self._domain.highest(np.array(values))

    def add_shock(self, time: float, snapshot: Snapshot, bounds: tuple[float, float]) -> None:
        """The instant after a jump of a prescribed temperature, known at the nodes only."""
        for measure in self.measures:
            found = self._at_nodes(measure, snapshot, bounds)
            event = Event(found.value, time, found.at)
            if measure not in self.memory.shocks or event.value > self.memory.shocks[measure].value:
                self.memory.shocks[measure] = event
            if measure.kind in LIMITS and event.value >= 1:
                self.memory.shock_crossings.setdefault(measure, event)

    def _at_nodes(self, measure: Measure, snapshot: Snapshot, bounds: tuple[float, float]) -> Found:
        cells, reference = _present(self._cells[measure], snapshot), self._domain.reference
        positions = reference.geometry.values(reference.field.nodes) @ snapshot.points[cells]
        return self._search.at_nodes(measure, snapshot.values[:, cells], positions, bounds)

    def _find(self, measure: Measure, span: Span, bounds: tuple[float, float]) -> Event:
        """Over the span, which may be a single moment."""
        before, after = span
        if measure.region in self._nodal_regions:
            found = self._at_nodes(measure, self.snapshot(after), bounds)
            return Event(found.value, after.instant.time, found.at)
        moments = [before]
        if after is not before:
            moments += [*(self._inside(before, after, s) for s in STEP_SHARES[1:-1]), after]
        snapshots = [self.snapshot(moment) for moment in moments]
        found = self._search.polish(measure, snapshots, _present(self._cells[measure], snapshots[-1]), bounds)
        start, end = before.instant.time, after.instant.time
        return Event(
            found.value,
            end if found.share == 1 else start + found.share * (end - start),
            found.at,
            found.unseen,
        )

    def _confirmed(self, measure: Measure, span: Span, bounds: tuple[float, float], accuracy: float) -> Event:
        """The cubic in time proposes a peak; the fields at that time have to bear it out.

        They do not where a material law has a kink, and then they are searched themselves.
        """
        proposed = self._find(measure, span, bounds)
        start, end = (moment.instant.time for moment in span)
        if not start < proposed.time < end:
            return proposed

        def exact(share: float) -> Event:
            moment = between(*span, share)
            return self._find(measure, (moment, moment), bounds)

        found = exact((proposed.time - start) / (end - start))
        if abs(found.value - proposed.value) <= accuracy:
            return found
        centre, reach = (proposed.time - start) / (end - start), 0.5
        for _ in range(20):
            sides = {share: exact(share) for share in (max(centre - reach, 0.0), min(centre + reach, 1.0))}
            centre, found = max([(centre, found), *sides.items()], key=lambda entry: entry[1].value)
            if all(found.value - side.value <= accuracy / 30 for side in sides.values()):
                break
            reach /= 2
        return found

    def _scaled_candidates(self) -> list[tuple[Measure, list[Candidate], float, float]]:
        """Each measure that has candidates, with those, the highest value seen, and its scale."""
        kept = dict(zip(self.measures, self.memory.candidates.peaks, strict=True))
        seen = {m: max((c.value for c in candidates), default=-np.inf) for m, candidates in kept.items()}
        span = sum(max(v for m, v in seen.items() if m.kind == kind) for kind in TEMPERATURE_PEAKS)
        stresses = (v for m, v in seen.items() if m.kind in ("tension", "compression") and not m.at_corners)
        stress = max(stresses, default=0)
        return [
            (m, kept[m], seen[m], abs(seen[m]) if m.kind in LIMITS else stress if m.is_stress else span)
            for m in self.measures
            if kept[m]
        ]

    def doubtful_jumps(self) -> frozenset[float]:
        """The jumps of the loads that a value rose up to, and peaks at. Away from the loaded face it goes on
        rising for a while, which the first step may stride over."""
        return frozenset(
            candidate.moment.instant.start
            for _, candidates, seen, scale in self._scaled_candidates()
            for candidate in candidates
            if candidate.rise_at_jump > self._tolerance * scale and candidate.value > seen - _RIVAL * scale
        )

    def peaks(self, bounds: tuple[float, float]) -> dict[Measure, Event]:
        peaks = {}
        for measure, candidates, seen, scale in self._scaled_candidates():
            negligible = max(1e-3 * self._tolerance * scale, 1e-13 * abs(seen))
            best, winner, slack = Event(-np.inf, 0.0, (0.0, 0.0)), candidates[0], 0.0
            for candidate in candidates:
                if candidate.potential + slack <= best.value + negligible:
                    continue
                promising = (
                    candidate.potential > candidate.value + negligible
                    and measure.region not in self._nodal_regions
                )
                for searched in candidate.spans if promising else [(candidate.moment, candidate.moment)]:
                    event = self._confirmed(measure, searched, bounds, 30 * negligible)
                    slack = max(slack, 2 * (event.value - candidate.potential))
                    if event.value > best.value:
                        start, end = (moment.instant.time for moment in searched)
                        best = replace(event, step_start=start if start < event.time < end else None)
                        winner = candidate
            best = replace(
                best, blur=self._blur(measure, winner, best.time, bounds), is_early=winner.is_early
            )
            shock = self.memory.shocks.get(measure)
            # A value that holds from a shock on belongs to the shock, whichever rounding favours.
            if shock and shock.value + negligible * (shock.time <= best.time) > best.value:
                best = shock
            values = self.snapshot(winner.moment).values
            rough = roughness(self._domain, values[1:] if measure.is_stress else values[:1])
            peaks[measure] = replace(best, roughness=rough)
        return peaks

    def _blur(
        self, measure: Measure, candidate: Candidate, time: float, bounds: tuple[float, float]
    ) -> float:
        """Between steps the error changes sign, and two solves can agree by chance. One cubic across both of
        the candidate's steps shows its error at the step between them, and has some eight times as much."""
        moment, spans = candidate.moment, candidate.spans
        if measure.region in self._nodal_regions:
            return 0.0
        if len(spans) < 2 or time == moment.instant.time:
            return float(candidate.unsearched)
        first, last = spans[0][0], spans[1][1]
        share = (moment.instant.time - first.instant.time) / (last.instant.time - first.instant.time)
        true, coarse = (
            self._find(measure, (m, m), bounds).value for m in (moment, self._inside(first, last, share))
        )
        return abs(true - coarse) / 6

    def crossings(self, peaks: dict[Measure, Event], bounds: tuple[float, float]) -> dict[Measure, Event]:
        found = {}
        for measure, spans in zip(self.measures, self.memory.candidates.crossings, strict=True):
            if measure.kind in LIMITS and measure in peaks and peaks[measure].value >= 1:
                ordered = sorted(spans, key=lambda span: (span[0].instant.time, span[1].instant.time))
                crossing = next(
                    filter(None, (self._crossing(measure, span, bounds) for span in ordered)), None
                )
                events = (crossing, self.memory.shock_crossings.get(measure), peaks[measure])
                found[measure] = min(filter(None, events), key=lambda event: event.time)
        return found

    def _crossing(self, measure: Measure, span: Span, bounds: tuple[float, float]) -> Event | None:
        above = self._confirmed(measure, span, bounds, 0.03 * self._tolerance)
        start, length = span[0].instant.time, span[1].instant.time - span[0].instant.time
        if above.value < 1:
            return None
        low, high = 0.0, (above.time - start) / length if length else 0.0
        while (high - low) * length > 5e-3 * self._tolerance * (start + high * length) and high > 1e-9:
            moment = between(*span, (low + high) / 2)
            event = self._find(measure, (moment, moment), bounds)
            low, high, above = (
                (low, (low + high) / 2, event) if event.value >= 1 else ((low + high) / 2, high, above)
            )
        return above


def _present(cells: Ints, snapshot: Snapshot) -> Ints:
    return cells if snapshot.present is None else cells[snapshot.present[cells]]
