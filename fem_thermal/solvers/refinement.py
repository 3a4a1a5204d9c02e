"""From the errors of one round, the mesh and the steps of the next."""

from dataclasses import dataclass, field

import numpy as np

from fem_thermal.arrays import Floats, Mask
from fem_thermal.geometry.mesh import Mesh
from fem_thermal.geometry.reference import reference_cell
from fem_thermal.results.estimates import Assessment, Estimate

_MOST_SHRINK = 4.0
_FIELD_ROUNDS = 3
_FIELD_DECAY = 0.25  # what a polynomial leaves out, as a share of its highest mode


@dataclass(frozen=True)
class Decision:
    shrink: Floats | None
    step_factor: float  # on the steps' accuracy

    @property
    def is_final(self) -> bool:
        return self.shrink is None and self.step_factor == 1


def _falling_short(assessment: Assessment) -> list[Estimate]:
    """If any value calls for another round, also those that only just pass, and might not pass again."""
    estimates = [estimate for estimate in assessment.estimates.values() if not estimate.corner]
    if all(estimate.converged for estimate in estimates):
        return []
    return [estimate for estimate in estimates if estimate.error > 0.9 * estimate.allowed]


@dataclass
class Refiner:
    mesh_is_free: bool
    steps_are_free: bool
    # For each value and source of error, that error before each refinement made for its sake.
    _efforts: dict[tuple[str, str], list[float]] = field(default_factory=dict)
    _rounds: int = 0

    def decide(self, assessment: Assessment, mesh: Mesh, near_corners: Mask) -> Decision:
        self._rounds += 1
        shrink, step_factor = np.ones((len(mesh.cells), 2)), 1.0
        for estimate in _falling_short(assessment):
            goal = 0.3 * estimate.allowed
            if self.steps_are_free and estimate.time > goal and self._is_worth_trying(estimate, "time"):
                step_factor = min(step_factor, max(0.6 * goal / estimate.time, 0.01))
            if self.mesh_is_free and estimate.space > goal and self._is_worth_trying(estimate, "space"):
                shrink = np.maximum(shrink, self._shrink_for(estimate, mesh, estimate.space / goal))
            if self.steps_are_free and estimate.rest > goal and assessment.reported.drift:
                step_factor = (
                    min(step_factor, 0.1) if self._is_worth_trying(estimate, "rest") else step_factor
                )
        trace = assessment.reported
        if self.mesh_is_free and self._rounds <= _FIELD_ROUNDS and not trace.ablation:
            # The saved temperature field too, and a peak could hide where it is unresolved.
            allowed = max(assessment.case.analysis.tolerance * trace.span, 1e-9 * trace.value("temperature"))
            excess = _FIELD_DECAY * trace.roughness[:, 0] * ~near_corners[:, None] / allowed
            if excess.max() > 1 and mesh.degree > 2:
                shrink = np.maximum(shrink, (2 * excess) ** (1 / mesh.degree))
        return Decision(shrink.clip(1, _MOST_SHRINK) if shrink.max() > 1 else None, step_factor)

    def _is_worth_trying(self, estimate: Estimate, source: str) -> bool:
        """Not once three refinements in a row have failed to halve the error."""
        errors = self._efforts.setdefault((estimate.label, source), [])
        if len(errors) >= 3 and getattr(estimate, source) > 0.5 * errors[-3]:
            errors.append(0.0)
            return False
        errors.append(getattr(estimate, source))
        return True

    def _shrink_for(self, estimate: Estimate, mesh: Mesh, excess: float) -> Floats:
        """Cells count by their roughness, and by how near they are for their size."""
        assert estimate.roughness is not None
        vertices = mesh.points[mesh.cells[:, : reference_cell(mesh.cell_type, mesh.degree).vertex_count]]
        low, high = vertices.min(axis=1), vertices.max(axis=1)
        gaps = np.maximum(np.maximum(low - estimate.at, estimate.at - high), 0)
        sizes, roughness = high - low, estimate.roughness.copy()
        if mesh.strip_width:
            roughness[:, 1] = gaps[:, int(mesh.axisymmetric)] = sizes[:, int(mesh.axisymmetric)] = 0
        size = np.linalg.norm(sizes, axis=1)
        blame = roughness * (size / (size + np.linalg.norm(gaps, axis=1)))[:, None]
        errors = self._efforts[estimate.label, "space"]
        if len(errors) > 1 and errors[-1] > 0.5 * errors[-2]:
            # The last guess missed: the error comes from afar, from an earlier time, or from the geometry.
            blame = np.maximum(blame, 0.1 * roughness) + blame.max() * 0.1 ** (4 - min(len(errors), 4))
        if not blame.max() > 0:
            return np.full_like(blame, 2.0)
        return (2 * excess * blame / blame.max()) ** (1 / mesh.degree)
