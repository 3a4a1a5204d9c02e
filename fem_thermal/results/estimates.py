"""Errors, from the differences between solves of one case."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case import Case
from fem_thermal.geometry.corners import Corner
from fem_thermal.physics.snapshot import von_mises
from fem_thermal.results.ablation import AblationWatch, Reading
from fem_thermal.results.measures import LIMITS, STRESS_PEAKS, TEMPERATURE_PEAKS, Measure
from fem_thermal.results.trace import Trace

_EARLY = 6.0  # halving the steps gains little so soon after a jump, where the first is of first order
_AFTER_BEND = 3.0  # and in the step after a kink, where the rate turns faster than a cubic can


@dataclass(frozen=True)
class Pair:
    """Two solves that differ in one respect. The reported solve's error is `factor` times their
    difference."""

    first: Trace
    second: Trace
    factor: float

    def error(self, read: Callable[[Trace], Floats | float]) -> float:
        with np.errstate(invalid="ignore"):
            differences = np.abs(np.asarray(read(self.first)) - read(self.second))
        return self.factor * float(np.max(differences, where=~np.isnan(differences), initial=0.0))


@dataclass
class Estimate:
    label: str
    space: float
    time: float
    rest: float  # rounding, Newton's method and a periodic state's drift
    allowed: float
    at: tuple[float, float] = (0.0, 0.0)
    roughness: Floats | None = None  # (cells, 2): where its error in space is made
    corner: Corner | None = None  # the singular point to blame, if it has no value to converge to
    is_stress: bool = False

    @property
    def error(self) -> float:
        return self.space + self.time + self.rest

    @property
    def converged(self) -> bool:
        return self.corner is None and self.error <= self.allowed


@dataclass
class Assessment:
    """Keys: ("probe", name, "temperature" or "stress"), ("peak", region, kind), ("ablation", "", name)."""

    case: Case
    reported: Trace
    space: Pair
    time: Pair | None
    corners: tuple[Corner, ...]
    bends: frozenset[float]  # the times at which a load has a kink
    noise: float  # as a share of the span
    estimates: dict[tuple[str, str, str], Estimate] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        trace, tolerance = self.reported, self.case.analysis.tolerance
        hottest = abs(trace.value("temperature"))
        drift = sum(t.drift for t in (trace, self.space.first, self.space.second))
        self._rest = {False: max(self.noise * trace.span, 1e-12 * hottest) + drift}
        self._allowed = {False: max(tolerance * trace.span, 1e-9 * hottest)}
        if self.case.stress:
            self._scale_stress(drift)
        self._assess_probes()
        for region in self.case.regions:
            for kind in TEMPERATURE_PEAKS + (STRESS_PEAKS if self.case.stress else ()):
                self._assess_peak(region, kind)
        if trace.ablation:
            for name, (read, allowed) in trace.ablation.quantities(tolerance).items():
                self._assess_ablation(trace.ablation, name, read, allowed)

    def _assess_ablation(self, watch: AblationWatch, name: str, read: Reading, allowed: float) -> None:
        space, time = self.errors(lambda trace: read(trace.ablation or watch))
        space = max(space, watch.ripple) if name == "depth" else space
        label = f"the ablation's {name.replace('_', ' ')}"
        roughness = np.maximum(self.reported.roughness[:, 0], watch.roughness)
        self.estimates["ablation", "", name] = Estimate(
            label, space, time, 0.02 * allowed, allowed, watch.deepest_at, roughness
        )

    def _scale_stress(self, drift: float) -> None:
        trace, tolerance = self.reported, self.case.analysis.tolerance
        scale, (per_kelvin, restrained) = stress_scale(trace), _restrained_stress(self.case, trace)
        self._rest[True] = 2e-3 * tolerance * scale + 1e-12 * restrained + per_kelvin * drift
        # A body free to expand may have no stress at all, and then no share of it can be reached.
        negligible = max(1e-3 * tolerance * restrained, 1e-9 * per_kelvin * abs(trace.value("temperature")))
        self._allowed[True] = negligible if scale < negligible else max(tolerance * scale, 1e-10 * restrained)

    def errors(self, read: Callable[[Trace], Floats | float]) -> tuple[float, float]:
        return self.space.error(read), self.time.error(read) if self.time else 0.0

    def _estimate(self, label: str, read: Callable[[Trace], Floats | float], is_stress: bool) -> Estimate:
        return Estimate(
            label, *self.errors(read), self._rest[is_stress], self._allowed[is_stress], is_stress=is_stress
        )

    def _corner_at(self, point: tuple[float, float]) -> Corner:
        return min(self.corners, key=lambda corner: np.hypot(*np.subtract(corner.at, point)) / corner.radius)

    def _assess_probes(self) -> None:
        unseen = np.max(self.reported.series.unseen, axis=0)  # (probes, 1 or 5)
        for k, (name, probe) in enumerate(self.case.probes.items()):

            def temperatures(trace: Trace, k: int = k) -> Floats:
                return np.array(trace.series.probes)[:, k, 0]

            def stresses(trace: Trace, k: int = k) -> Floats:
                stress = np.array(trace.series.probes)[:, k, 1:].T
                return np.vstack([stress, von_mises(stress)])

            at = (probe.at[0], probe.at[1])
            corner = self._corner_at(at) if self.corners else None
            on_corner = corner is not None and np.hypot(*np.subtract(corner.at, at)) < 1e-2 * corner.radius
            for is_stress, read in ((False, temperatures), (True, stresses))[: 1 + bool(self.case.stress)]:
                kind = "stress" if is_stress else "temperature"
                estimate = self._estimate(f"the {kind} at probe '{name}'", read, is_stress)
                estimate.space = max(
                    estimate.space, float(unseen[k, 1:].max() if is_stress else unseen[k, 0])
                )
                if not is_stress:  # however far it had to be held back, it was at least that wrong
                    raw, bounds = temperatures(self.reported), np.transpose(self.reported.series.bounds)
                    estimate.space = max(
                        estimate.space, float(np.nan_to_num(np.abs(raw - raw.clip(*bounds))).max())
                    )
                estimate.at, estimate.roughness = at, self.reported.roughness[:, int(is_stress)]
                if (
                    corner
                    and on_corner
                    and (corner.faces or (is_stress and estimate.error > 0.02 * estimate.allowed))
                ):
                    estimate.corner = corner
                self.estimates["probe", name, kind] = estimate

    def _assess_peak(self, region: str, kind: str) -> None:
        event = self.reported.highest(kind, region)
        assert event is not None
        label = f"the {kind.replace('_', ' ').replace('von mises', 'von Mises stress')} peak in '{region}'"
        estimate = self._estimate(label, lambda trace: trace.value(kind, region), kind in STRESS_PEAKS)
        # Inside a cell or a step the error changes sign, and two solves can agree by chance.
        low, high = self.reported.series.bounds[-1]
        if estimate.is_stress or low < abs(event.value) < high:
            estimate.space = max(estimate.space, event.unseen)
        is_early = event.is_early and not self.case.analysis.time_step
        slowness = _EARLY if is_early else _AFTER_BEND if event.step_start in self.bends else 1.0
        estimate.time = max(slowness * estimate.time, event.blur)
        # A twin's spurious overshoot has to be refined away where it is, not where the true peak is.
        rivals = [
            event,
            *filter(None, (trace.highest(kind, region) for trace in (self.space.first, self.space.second))),
        ]
        blamed = max(rivals, key=lambda rival: rival.value)
        estimate.at, estimate.roughness = blamed.at, blamed.roughness
        self.estimates["peak", region, kind] = estimate
        if self._is_at_craters_foot(region, blamed.time) and estimate.is_stress and not estimate.converged:
            estimate.corner = Corner(event.at, 0.0, "the coating thins to a sharp wedge at the crater's foot")
        measure = Measure(region, kind, at_corners=True)
        if near := self.reported.peaks.get(measure):
            corner = self._corner_at(near.at)
            values = [
                trace.peaks[measure].value
                for trace in (self.space.first, self.space.second)
                if measure in trace.peaks
            ]
            growth = values[-1] - values[0]  # the pair runs from the lower degree to the higher
            if near is event:
                on_corner = np.hypot(*np.subtract(corner.at, near.at)) < corner.radius
                singular = on_corner and abs(growth) > 0.02 * estimate.allowed
            else:
                singular = (
                    corner.unbounded
                    and growth > 0.1 * estimate.allowed
                    and near.value > 0.5 * event.value > 0
                )
            if singular:
                estimate.corner, estimate.space = corner, max(estimate.space, abs(growth))

    def _is_at_craters_foot(self, region: str, time: float) -> bool:
        watch = self.reported.ablation
        if watch is None or self.case.geometry.infinite or region not in watch.regions:
            return False
        return time >= (watch.breakthroughs[watch.regions.index(region)] or np.inf)

    def overall(self, kind: str) -> tuple[float, bool]:
        """The error of a peak over the whole body, and whether it has converged."""
        top = self.reported.value(kind)
        rivals = [
            (self.estimates["peak", r, kind], top - self.reported.value(kind, r)) for r in self.case.regions
        ]
        error = max(estimate.error - lead for estimate, lead in rivals)
        return error, error <= rivals[0][0].allowed and not any(estimate.corner for estimate, _ in rivals)

    def limit(self, region: str, limit: str) -> tuple[float, bool]:
        value = self.reported.value(limit, region)
        error = sum(self.errors(lambda trace: trace.value(limit, region))) + self.noise * abs(value)
        return error, self.estimates["peak", region, LIMITS[limit]].converged


def stress_scale(trace: Trace) -> float:
    """The largest stress magnitude away from singular points, where it would grow with every refinement."""
    return max(abs(trace.value(kind, corners=False)) for kind in ("tension", "compression"))


def _restrained_stress(case: Case, trace: Trace) -> tuple[float, float]:
    """Roughly, the stress per kelvin and in all if the body could not expand."""
    assert case.stress is not None
    low, high = -trace.value("lowest_temperature"), trace.value("temperature")
    reference, per_kelvin = case.stress.reference_temperature, 0.0
    reach = max(abs(low - reference), abs(high - reference))
    T = np.array([low, high])
    for material in case.regions.values():
        assert material.youngs_modulus is not None
        if strain := material.thermal_strain:
            expansion = (strain(T=T) - strain(T=np.array(reference))) / max(reach, 1e-9)
        else:
            expansion = material.expansion(T=T) if material.expansion else 0.0
        per_kelvin = max(per_kelvin, float(np.abs(material.youngs_modulus(T=T) * expansion).max()))
    return per_kelvin, per_kelvin * reach
