"""What one solve finds out about a receding surface."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.physics.snapshot import Moment, Stride

if TYPE_CHECKING:  # every run loads this module, and few have a receding surface
    from fem_thermal.physics.ablation.model import AblatingModel

type Reading = Callable[["AblationWatch"], Floats | float]


class AblationWatch:
    def __init__(self, model: "AblatingModel") -> None:
        self.radii, self.regions = model.stack.radii, [layer.name for layer in model.heat.layers]
        self.onset: float | None = None
        self.breakthroughs: list[float | None] = [None] * model.stack.count
        self.end, self.skin = 0.0, min(float(model.stack.skins[0]), model.stack.thicknesses[0] / 10)
        # By output time.
        self.profiles: list[Floats] = []
        self.depths: list[float] = []
        self.residues: list[float] = []
        self.masses: list[float] = []
        self.deepest_at = (0.0, 0.0)
        # Of the profile where it is deepest; two degrees can ring alike beside a steep wall.
        self.ripple = 0.0
        self.roughness: Floats = np.zeros((len(model.mesh.cells), 2))

    def add(self, model: "AblatingModel", stride: Stride) -> None:
        """Steps close in on each event, so little is left to extrapolate."""
        heat, before, after = model.heat, stride.before, stride.after
        start, self.end = before.instant.time, after.instant.time
        found = False
        if self.onset is None and heat.has_begun(after.state):
            self.onset, found = min(start + heat.time_to_event(before.state, before.rate), self.end), True
        for k, (old, new) in enumerate(zip(heat.left(before.state), heat.left(after.state), strict=True)):
            if self.breakthroughs[k] is None and new.min() == 0:
                speeds = 0 * old if before.rate is None else -heat.front.left(before.rate)[k]
                closing = (new == 0) & (speeds > 0)
                self.breakthroughs[k] = float(
                    np.min(start + old[closing] / speeds[closing], initial=self.end)
                )
                found = True
        if found or stride.outputs:
            self._note_roughness(model, before if found else after)

    def _note_roughness(self, model: "AblatingModel", moment: Moment) -> None:
        """In kelvin, as the temperature's: a rough crater counts as much as a rough field."""
        heat, stack, reference = model.heat, model.stack, model.domain.reference
        depth = (stack.whole() - heat.left(moment.state)).sum(axis=0)
        crater = heat.rise * reference.roughness(depth[stack.spines]) / (depth.max() + stack.skins[0])
        thermal = model.domain.gather(reference.roughness(heat.solid_temperature(moment.state)))
        self.roughness = np.maximum(self.roughness, np.maximum(thermal, crater))

    def output(self, model: "AblatingModel", moment: Moment) -> None:
        heat, stack = model.heat, model.stack
        left = heat.left(moment.state)
        removed = (stack.whole() - left).clip(0)
        profile = removed.sum(axis=0)
        depth, radius = _summit(stack.radii, profile)
        nearby = (stack.spines == profile.argmax()).any(axis=1) & (stack.rows == 0)
        if profile.argmax() and profile.max() < stack.thicknesses.sum():
            ripple = model.domain.reference.roughness(profile[stack.spines[nearby]])[:, 1].max()
            self.ripple = max(
                self.ripple, min(float(ripple), depth - float(np.median(profile[stack.spines[nearby]])))
            )
        self.profiles.append(profile)
        self.depths.append(min(depth, float(stack.thicknesses.sum())))
        self.residues.append(max(float(left[0].min()) - (self.depths[-1] - float(profile.max())), 0.0))
        self.masses.append(float([layer.density for layer in heat.layers] @ removed @ heat.spine_areas))
        self.deepest_at = (radius, -depth)

    def quantities(self, tolerance: float) -> dict[str, tuple[Reading, float]]:
        """How to read each result from any solve, and the error allowed in this one's.

        An event that only one of two solves reaches is put at the end of the other.
        """
        found: dict[str, tuple[Reading, float]] = {}
        if self.onset is not None:
            found["onset_time"] = (
                lambda w: w.end if w.onset is None else w.onset,
                tolerance * max(self.onset, 1e-300),
            )
            found["depth"] = (lambda w: np.array(w.depths), tolerance * max(*self.depths, 1e-300))
        for k, time in enumerate(self.breakthroughs):
            if time is not None:
                name = "breakthrough_time" + (f" of '{self.regions[k]}'" if k else "")
                found[name] = (partial(_breakthrough, k), tolerance * time)
        return found


def _breakthrough(layer: int, watch: AblationWatch) -> float:
    return watch.breakthroughs[layer] or watch.end


def _summit(radii: Floats, depths: Floats) -> tuple[float, float]:
    """The deepest point; off the axis, by a parabola through the three deepest spines."""
    k = int(depths.argmax())
    if 0 < k < len(radii) - 1 and depths[k] * (1 - 1e-9) > max(depths[k - 1], depths[k + 1]) > 0:
        a, b, c = np.polyfit(radii[k - 1 : k + 2] - radii[k], depths[k - 1 : k + 2], 2)
        return float(c - b**2 / (4 * a)), float(radii[k] - b / (2 * a))
    return float(depths[k]), float(radii[k])
