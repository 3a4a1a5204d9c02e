"""The numbers of one solve, before they are compared with those of another."""

from dataclasses import dataclass, field
from typing import Any

from fem_thermal.arrays import Floats
from fem_thermal.results.ablation import AblationWatch
from fem_thermal.results.measures import Measure
from fem_thermal.results.peaks import Event


@dataclass
class Series:
    """One entry for each output time."""

    probes: list[Floats] = field(default_factory=list)  # (probes, 1 or 5); NaN once ablated
    unseen: list[Floats] = field(default_factory=list)  # of the reported solve: errors that no twin shows
    bounds: list[tuple[float, float]] = field(default_factory=list)
    flows: list[Floats] = field(default_factory=list)  # by face
    energy: list[tuple[float, float, float]] = field(default_factory=list)  # put in, stored, carried off
    readings: dict[str, dict[str, list[float | None]]] = field(default_factory=dict)


@dataclass
class Trace:
    """Plain data, the same on every rank."""

    series: Series
    peaks: dict[Measure, Event]
    crossings: dict[Measure, Event]
    doubtful_jumps: frozenset[float]  # of the loads: a peak may hide in the first step after each
    roughness: Floats  # (cells, temperature and stress, 2), the largest at any output time
    imbalance: float
    warnings: list[str]
    cells: int
    degree: int
    dofs: int
    steps: int = 0
    plan: Any = None  # the steps, where the solve chose its own
    # A periodic state: the cycles it took, and how far it may still move.
    cycles: int | None = None
    drift: float = 0.0
    settled: Floats | None = (
        None  # a steady or periodic state by cell and node, for the next solve to start from
    )
    ablation: AblationWatch | None = None

    def highest(self, kind: str, region: str | None = None, corners: bool = True) -> Event | None:
        """The earliest of the largest."""
        events = [
            event
            for measure, event in self.peaks.items()
            if measure.kind == kind
            and region in (None, measure.region)
            and (corners or not measure.at_corners)
        ]
        return max(events, key=lambda event: (event.value, -event.time), default=None)

    def value(self, kind: str, region: str | None = None, corners: bool = True) -> float:
        event = self.highest(kind, region, corners)
        return event.value if event else 0.0

    @property
    def span(self) -> float:
        return self.value("temperature") + self.value("lowest_temperature")
