"""Straight and curved triangles, and their maps from barycentric coordinates."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.geometry.reference import geometry_basis

SIDES = np.array([[1, 2], [2, 0], [0, 1]])  # side k is opposite vertex k, as in Basix; anticlockwise
_BATCH = 20_000  # points tabulated at once, to bound the memory


@cache
def lattice(degree: int) -> Ints:
    """The nodes of Basix's equispaced triangle in its order, as barycentric coordinates times the degree."""
    steps = np.rint(geometry_basis("triangle", degree).nodes * degree).astype(int)
    return np.column_stack([degree - steps.sum(axis=1), steps])


def cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def side_lengths(corners: Floats) -> Floats:
    return np.linalg.norm(corners[:, SIDES[:, 1]] - corners[:, SIDES[:, 0]], axis=2)


def straight_areas(corners: Floats) -> Floats:
    return np.abs(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) / 2


@dataclass(frozen=True, eq=False)
class Triangles:
    """Each is a straight triangle plus, if it is curved, a Lagrange polynomial that is 0 at its vertices."""

    points: Floats  # (vertices, 2)
    vertices: Ints  # (cells, 3)
    degree: int
    bulge_rows: Ints  # (cells,) row of `bulges`, or -1 for a straight cell
    bulges: Floats  # (curved cells, nodes of `degree`, 2)

    @classmethod
    def through(cls, points: Floats, vertices: Ints, degree: int, cells: Ints, nodes: Floats) -> "Triangles":
        """Triangles of which `cells` pass through these Lagrange `nodes`; the others are straight."""
        bulges = nodes - lattice(degree) / degree @ points[vertices[cells]]
        bulges[:, :3] = 0
        curved = np.abs(bulges).max(axis=(1, 2), initial=0) > 1e-14 * np.abs(points).max()
        rows = np.full(len(vertices), -1)
        rows[cells[curved]] = np.arange(curved.sum())
        return cls(points, vertices, degree, rows, bulges[curved])

    @property
    def corners(self) -> Floats:
        return self.points[self.vertices]

    @property
    def extent(self) -> float:
        return float(np.ptp(self.points, axis=0).max())

    def positions(self, cells: Ints, barycentric: Floats) -> Floats:
        """One point in each of `cells`."""
        straight = np.einsum("nv,nvx->nx", barycentric, self.points[self.vertices[cells]])
        return straight + self._bulge(cells, barycentric, derivatives=0)[0]

    def tangents(self, cells: Ints, barycentric: Floats) -> Floats:
        """The derivatives of `positions` along the two reference directions, as (2, points, 2)."""
        corners = self.points[self.vertices[cells]]
        straight = np.swapaxes(corners[:, 1:] - corners[:, :1], 0, 1)
        return straight + self._bulge(cells, barycentric, derivatives=1)[1:]

    def _bulge(self, cells: Ints, barycentric: Floats, derivatives: int) -> Floats:
        result = np.zeros((1 + 2 * derivatives, len(cells), 2))
        element = geometry_basis("triangle", self.degree).element
        rows = self.bulge_rows[cells]
        curved = np.flatnonzero(rows >= 0)
        for start in range(0, len(curved), _BATCH):
            batch = curved[start : start + _BATCH]
            basis = np.asarray(element.tabulate(derivatives, np.ascontiguousarray(barycentric[batch, 1:])))
            result[:, batch] = np.einsum("dnk,nkx->dnx", basis[..., 0], self.bulges[rows[batch]])
        return result

    def jacobian_range(self) -> tuple[Floats, Floats]:
        """Each cell's least and greatest Jacobian, sampled just inside: at a cusp it is rightly 0."""
        corners = self.corners
        sides = corners[:, 1:] - corners[:, :1]
        low = cross(sides[:, 0], sides[:, 1])
        high = low.copy()
        samples = 0.997 * lattice(self.degree + 4)[:, 1:] / (self.degree + 4) + 0.001
        gradients = geometry_basis("triangle", self.degree).gradients(samples)
        curved = np.flatnonzero(self.bulge_rows >= 0)
        for start in range(0, len(curved), _BATCH):
            batch = curved[start : start + _BATCH]
            bulges = self.bulges[self.bulge_rows[batch]]
            jacobians = cross(*(sides[batch, axis, None] + gradients[axis] @ bulges for axis in (0, 1)))
            low[batch], high[batch] = jacobians.min(axis=1), jacobians.max(axis=1)
        return low, high

    def quality(self) -> Floats:
        """The least Jacobian over the greatest, whichever way the cell runs: 0 or less if it is tangled."""
        low, high = self.jacobian_range()
        largest = np.maximum(high, -low)
        flat = largest <= 1e-13 * side_lengths(self.corners).max(axis=1) ** 2
        return np.where(flat, 0, np.where(high > -low, low, -high) / np.where(flat, 1, largest))

    def anticlockwise(self) -> "Triangles":
        low, high = self.jacobian_range()
        clockwise = low + high < 0
        nodes = lattice(self.degree)
        mirrored = (nodes[:, None, [0, 2, 1]] == nodes).all(axis=2).argmax(axis=1)
        rows = self.bulge_rows[clockwise & (self.bulge_rows >= 0)]
        bulges = self.bulges.copy()
        bulges[rows] = bulges[rows][:, mirrored]
        vertices = np.where(clockwise[:, None], self.vertices[:, [0, 2, 1]], self.vertices)
        return replace(self, vertices=vertices, bulges=bulges)
