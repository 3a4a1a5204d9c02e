"""How closely a solve is to follow time, and how far it has come."""

from dataclasses import dataclass, field

import numpy as np

from fem_thermal.solvers.esdirk import Level
from fem_thermal.solvers.steps import StepPlan, Steps


@dataclass(frozen=True)
class Control:
    """Accuracies are shares of the temperature span."""

    step_accuracy: float
    newton_accuracy: float
    span: float | None = None  # known from an earlier solve
    plan: StepPlan | None = None
    doubtful_jumps: frozenset[float] = frozenset()  # after these, a march with no plan starts gently

    def longest_share(self, tolerance: float) -> float:
        """Of the run. Stress can be rough in time where the temperature is smooth, so tightening the
        accuracy has to shorten the steps even where the controller sees no need."""
        return 0.5 * min(self.step_accuracy / tolerance, 1.0) ** 0.4


@dataclass
class Position:
    """How far a march has come. It is all that a checkpoint needs to go on."""

    level: Level
    lowest: float
    highest: float
    span: float
    interval: int = 0
    begun: bool = False  # the present interval
    shares: list[float] = field(default_factory=list)
    since_jump: int = 0
    size: float = np.inf  # proposed for the next step
    count: int = 0
    overruns: int = 0  # steps too inexact, but as short as the digits of the time allow
    failures: int = 0  # of Newton's method
    checked_time: float = -np.inf
    taken: list[Steps] = field(default_factory=list)
