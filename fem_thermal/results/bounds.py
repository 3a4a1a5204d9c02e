"""The temperatures that the maximum principle allows, so far in a run."""

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case.quantity import Quantity
from fem_thermal.physics.clock import Instant
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.face_terms import AppliedLoad, HeldFace
from fem_thermal.physics.heat import HeatProblem

UNBOUNDED = (-np.inf, np.inf)


class Bounds:
    """No point gets colder or hotter than the start and whatever drives the faces, unless a flux or a
    source takes it there. Polynomials overshoot at a steep front; results are held to these bounds.

    A formula is seen at some points and times only, and may go further between them, so it gets slack.
    """

    def __init__(self) -> None:
        self._last: dict[tuple[str, str], Floats] = {}
        self._reach = np.full(2, -np.inf)  # -lowest and highest

    @property
    def range(self) -> tuple[float, float]:
        low, high = -float(self._reach[0]), float(self._reach[1])
        return (low, high) if low <= high else UNBOUNDED

    def include(self, low: float, high: float, sampled: bool = False) -> None:
        slack = 0.25 * (high - low) if sampled and np.isfinite([low, high]).all() else 0.0
        self._reach = np.maximum(self._reach, (slack - low, high + slack))

    def update(self, problem: HeatProblem, state: Floats, instant: Instant) -> None:
        if np.isposinf(self._reach).all():
            return
        domain = problem.domain
        for face in problem.boundary.held:
            self._follow_temperature(domain, face, face.temperature, instant)
        for applied in problem.boundary.loads:
            driving = applied.load.driving_temperature
            # A receding face takes its points with it.
            if driving and driving.variables <= (
                {"t", "r"} if problem.at_nodes else {"t", "r", "z", "theta"}
            ):
                self._follow_temperature(domain, applied, driving, instant)
            else:
                self._follow_range(domain, applied, state, instant)
        if problem.sources:
            least, most = domain.extremes(problem.sources.power_density(problem.at_points(state), instant))
            self.include(-np.inf if least < 0 else np.inf, np.inf if most > 0 else -np.inf)

    def _follow_temperature(
        self, domain: Domain, term: AppliedLoad | HeldFace, temperature: Quantity, instant: Instant
    ) -> None:
        if (term.name, term.face) in self._last and "t" not in temperature.variables:
            return
        r, z = term.surface.close_points
        values = np.asarray(temperature(t=instant.load_time(term.load.period), r=r, z=z))
        is_curved = is_sampled([temperature]) and bool(temperature.variables - {"t"})
        reach = np.array([_crest(-values, is_curved), _crest(values, is_curved)])
        self._follow((term.name, term.face), domain.highest(reach), instant, [temperature])

    def _follow_range(self, domain: Domain, applied: AppliedLoad, state: Floats, instant: Instant) -> None:
        """Of a load that may depend on the surface's own state, and so is known at its points only."""
        surface, quantities = applied.state(state, instant), applied.load.quantities()
        low, high = applied.load.driving_range(surface) if surface.T.size else (np.inf, -np.inf)
        reach = domain.highest(np.array([-low, high], dtype=float))
        self.include(-reach[0], reach[1], is_sampled(quantities))
        self._follow((applied.name, applied.face), reach, instant, quantities)

    def _follow(
        self, key: tuple[str, str], reach: Floats, instant: Instant, quantities: list[Quantity]
    ) -> None:
        """Between two steps, a driving temperature goes no further than by as much again as it last moved."""
        last, self._last[key] = self._last.get(key, reach), reach
        if instant.time > instant.start and is_sampled(quantities) and np.isfinite([last, reach]).all():
            reach = reach + np.maximum(reach - last, 0.0)
        self._reach = np.maximum(self._reach, reach)


def is_sampled(quantities: list[Quantity]) -> bool:
    """Steps land on the rows of a table in time, and steps and cells fall on every level of a switch."""
    return not all(q.is_stepwise or (q.table_range and q.variables == {"t"}) for q in quantities)


def _crest(values: Floats, is_curved: bool) -> float:
    """The highest of some rows of even samples, and four times what parabolas add between them."""
    highest = float(values.max(initial=-np.inf))
    if not (is_curved and values.size):
        return highest
    before, middle, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
    slope, bend = (after - before) / 2, np.maximum(2 * middle - before - after, 1e-300)
    with np.errstate(over="ignore"):
        top = np.clip(slope / bend, -1, 1)
    return highest + 4 * max(float((middle + top * (slope - bend * top / 2)).max()) - highest, 0.0)
