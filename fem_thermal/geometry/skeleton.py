"""The body's edge and the interfaces between unlike materials, seen from each of their vertices."""

from typing import NamedTuple

import numpy as np

from fem_thermal.arrays import Ints
from fem_thermal.case import Case
from fem_thermal.geometry.facets import facet_frames
from fem_thermal.geometry.mesh import Mesh
from fem_thermal.geometry.reference import reference_cell
from fem_thermal.geometry.topology import facet_nodes, neighbours

STRAIGHT = 0.01  # radians; a smaller kink is how a polynomial follows a curve


class Blade(NamedTuple):
    """One material's share of the turn round a vertex, anticlockwise between two of `Skeleton.facets`."""

    opening: int
    closing: int
    start: float
    angle: float


class Skeleton:
    """`facets` has the outer ones first, and then both sides of each one on an interface."""

    def __init__(self, case: Case, mesh: Mesh) -> None:
        names = [material.name for material in case.regions.values()]
        materials = np.array([names.index(name) for name in names])[mesh.cell_regions]
        outer, shared = neighbours(mesh)
        unlike = shared[materials[shared[:, 0, 0]] != materials[shared[:, 1, 0]]].reshape(-1, 2)
        self._mesh, self._outer_count = mesh, len(outer)
        self.facets: Ints = np.concatenate([outer, unlike])
        self.ends: Ints = facet_nodes(mesh, self.facets)[:, :2]
        _, normals, _ = facet_frames(mesh, self.facets, np.array([[0.0], [1.0]]))
        outward = reference_cell(mesh.cell_type, mesh.degree).outward[self.facets[:, 1], None]
        # At each end: whether the facet's cell lies anticlockwise of it, and the direction it leaves in.
        self._opens = outward * (1, -1) > 0
        self._angles = np.arctan2(normals[..., 1], normals[..., 0]) + np.where(self._opens, 1, -1) * np.pi / 2
        self.turning = self._turning_vertices()

    def _turning_vertices(self) -> Ints:
        """Where lines branch or have a kink: elsewhere the directions that leave a vertex cancel."""
        vertices, index, uses = np.unique(self.ends.ravel(), return_inverse=True, return_counts=True)
        pull = np.hypot(*(np.bincount(index, part(self._angles).ravel()) for part in (np.cos, np.sin)))
        on_one_line = uses == np.where(np.isin(vertices, self.ends[: self._outer_count]), 2, 4)
        return vertices[~(on_one_line & (pull < STRAIGHT * uses / 2))]

    def is_outer(self, facet: int) -> bool:
        return facet < self._outer_count

    def clearance(self, vertex: int) -> float:
        """The distance to the next turning vertex, up to a quarter of the body's size."""
        points = self._mesh.points
        distances = np.linalg.norm(points[self.turning] - points[vertex], axis=1)
        return float(distances[distances > 0].min(initial=self._mesh.extent / 4))

    def fans(self, vertex: int) -> list[list[Blade]]:
        """Runs of adjoining blades: from one outer facet to the next, or all round an inner vertex."""
        blades = self._blades(vertex)
        by_opening = {blade.opening: blade for blade in blades}
        fans = [[blade] for blade in blades if self.is_outer(blade.opening)] or [blades[:1]]
        for fan in fans:
            while not self.is_outer(fan[-1].closing) and len(fan) < len(blades):
                other_side = self._outer_count + ((fan[-1].closing - self._outer_count) ^ 1)
                fan.append(by_opening[other_side])
        return fans

    def _blades(self, vertex: int) -> list[Blade]:
        here = self.ends == vertex
        rays = list(zip(np.nonzero(here)[0].tolist(), self._angles[here], self._opens[here], strict=True))
        blades = []
        for opening, start, opens in rays:
            if opens:
                # A ray in the same direction is the interface's other side or a slit's: a whole turn away.
                angle, closing = min(
                    ((end - start - 1e-7) % (2 * np.pi) + 1e-7, facet)
                    for facet, end, also_opens in rays
                    if not also_opens
                )
                blades.append(Blade(opening, closing, start, angle))
        return blades
