"""Local, conforming refinement of a body's triangles that keeps their curved shape exactly.

Each cell is a triangle in the barycentric coordinates of one of the body's own, its parent. A marked edge is
halved; a cell with a marked edge has its longest edge marked too, which keeps the angles from degenerating.
"""

from dataclasses import dataclass

import numpy as np

from fem_thermal.arrays import Floats, Ints, Mask
from fem_thermal.geometry.imported.body import Body
from fem_thermal.geometry.imported.locate import pairs_within
from fem_thermal.geometry.imported.topology import edges_of
from fem_thermal.geometry.imported.triangles import SIDES, Triangles, lattice, side_lengths, straight_areas
from fem_thermal.geometry.mesh import Mesh

SMALLEST = 1e-10  # of the largest coordinate: below it, rounding would distort a cell

# The children of a cell whose longest side is side 0, by whether sides 0, 1 and 2 are halved.
# 0 to 2 are its vertices, and 3 to 5 the middles of its sides.
_CHILDREN = {
    (False, False, False): [[0, 1, 2]],
    (True, False, False): [[0, 1, 3], [0, 3, 2]],
    (True, True, False): [[0, 1, 3], [0, 3, 4], [4, 3, 2]],
    (True, False, True): [[0, 5, 3], [5, 1, 3], [0, 3, 2]],
    (True, True, True): [[0, 5, 4], [5, 1, 3], [4, 3, 2], [3, 4, 5]],
}
_VERTICES_AND_MIDDLES = np.vstack([np.eye(3), (1 - np.eye(3)) / 2])


@dataclass(frozen=True, eq=False)
class Bisection:
    """A `Mesher` whose cells subdivide those of `body`."""

    body: Body
    points: Floats  # (vertices, 2) in the file's unit
    vertices: Ints  # (cells, 3) anticlockwise
    parents: Ints
    within: Floats  # (cells, 3, 3) each vertex in its parent; halving is exact, so 0 means on that side

    @classmethod
    def of(cls, body: Body) -> "Bisection":
        count = len(body.triangles.vertices)
        whole = np.broadcast_to(np.eye(3), (count, 3, 3))
        return cls(body, body.triangles.points, body.triangles.vertices, np.arange(count), whole)

    @property
    def cells(self) -> "Bisection":
        """As `Divisible` asks of every mesher of imported geometry."""
        return self

    @property
    def unit(self) -> float:
        return self.body.request.unit

    @property
    def corners(self) -> Floats:
        return self.points[self.vertices]

    @property
    def regions(self) -> Ints:
        return self.body.cell_regions[self.parents]

    @property
    def diameters(self) -> Floats:
        return side_lengths(self.corners).max(axis=1)

    @property
    def areas(self) -> Floats:
        """Of the straight triangles between the vertices."""
        return straight_areas(self.corners)

    @property
    def slender(self) -> Mask:
        """Over five times as long as high."""
        return self.diameters**2 > 10 * self.areas

    def positions(self, cells: Ints, barycentric: Floats) -> Floats:
        in_parent = np.einsum("nv,nvk->nk", barycentric, self.within[cells])
        points = self.body.triangles.positions(self.parents[cells], in_parent)
        if self.body.request.axisymmetric:
            points[points[:, 0] < 1e-13 * self.body.triangles.extent, 0] = 0
        return points

    def mesh(self, degree: int) -> Mesh:
        body, request = self.body, self.body.request
        cells = self._node_numbers(degree)
        owners = np.empty(cells.max() + 1, int)
        owners[cells.ravel()] = np.arange(cells.size)
        owner_cells, owner_nodes = np.divmod(owners[len(self.points) :], cells.shape[1])
        points = np.vstack([self.points, self.positions(owner_cells, lattice(degree)[owner_nodes] / degree)])
        if degree == request.degree and degree < min(body.triangles.degree, 3):
            self._refuse_inverted(points, cells, degree)
        return Mesh(
            cell_type="triangle",
            degree=degree,
            points=points * request.unit,
            cells=cells,
            regions=request.regions,
            cell_regions=self.regions,
            faces=self.faces(),
            axisymmetric=request.axisymmetric,
            cell_bodies=body.cell_bodies[self.parents],
        )

    def refined(self, shrink: Floats) -> "Bisection":
        """A triangle has no directions of its own, so it is quartered until the larger factor is met."""
        mesher, remaining = self, np.reshape(shrink, (len(self.vertices), -1)).max(axis=1)
        while (marked := (remaining > 1 + 1e-9) & mesher._divisible()).any():
            mesher, origins = mesher.split(np.repeat(marked[:, None], 3, axis=1))
            remaining = np.where(marked, remaining / 2, 1)[origins]
        return mesher

    def graded(self, points: Floats, sizes: Floats) -> "Bisection":
        """Cells within their own size of a point are no larger than asked, so they double ring by ring."""
        points = np.reshape(points, (-1, 2)) / self.unit
        sizes = np.broadcast_to(sizes, len(points)) / self.unit
        mesher = self
        while True:
            diameters = mesher.diameters
            cells, near = pairs_within(mesher.corners.mean(axis=1), diameters, points)
            marked = np.zeros(len(diameters), bool)
            marked[cells[diameters[cells] > sizes[near] * (1 + 1e-9)]] = True
            if (halved := mesher.halved(marked)) is mesher:
                return mesher
            mesher = halved

    def halved(self, marked: Mask) -> "Bisection":
        """The marked cells cut across their longest edge; this very mesher if there are none to cut."""
        marked = marked & self._divisible()
        longest = side_lengths(self.corners).argmax(axis=1)[:, None] == np.arange(3)
        return self.split(longest & marked[:, None])[0] if marked.any() else self

    def as_triangles(self) -> Triangles:
        degree = self.body.triangles.degree
        curved = np.flatnonzero(self.body.triangles.bulge_rows[self.parents] >= 0)
        places = lattice(degree) / degree
        nodes = self.positions(np.repeat(curved, len(places)), np.tile(places, (len(curved), 1)))
        return Triangles.through(
            self.points, self.vertices, degree, curved, nodes.reshape(-1, len(places), 2)
        )

    def with_about(self, count: int) -> "Bisection":
        """Refined evenly to within a factor of 1.5 or so of `count` cells, if that is more than now."""
        doublings = max(round(np.log2(count / len(self.vertices))), 0)
        mesher = self.halved(np.full(len(self.vertices), doublings % 2 == 1))
        return mesher.refined(np.full(len(mesher.vertices), 2.0 ** (doublings // 2)))

    def _divisible(self) -> Mask:
        return self.diameters > SMALLEST * np.abs(self.points).max()

    def split(self, marked: Mask) -> tuple["Bisection", Ints]:
        """Halve the marked (cells, 3) sides. Also returns the cell that each new one came from."""
        edges = edges_of(self.vertices)
        rows = np.arange(len(self.vertices))[:, None]
        turned = (side_lengths(self.corners).argmax(axis=1)[:, None] + np.arange(3)) % 3
        sides = edges.of_cells[rows, turned]
        halved = np.zeros(len(edges.keys), bool)
        halved[edges.of_cells[marked]] = True
        while (pending := ~halved[sides[:, 0]] & (halved[sides[:, 1]] | halved[sides[:, 2]])).any():
            halved[sides[pending, 0]] = True

        owners, owner_sides = np.divmod(edges.first_side[halved], 3)
        middles = self.positions(owners, _VERTICES_AND_MIDDLES[3 + owner_sides])
        numbers = np.hstack([self.vertices[rows, turned], (len(self.points) - 1 + np.cumsum(halved))[sides]])
        places = _VERTICES_AND_MIDDLES @ self.within[rows, turned]
        parts = []
        for pattern, children in _CHILDREN.items():
            cells = np.flatnonzero((halved[sides] == pattern).all(axis=1))
            parts += [(cells, numbers[cells][:, child], places[cells][:, child]) for child in children]
        origins, vertices, within = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.argsort(origins, kind="stable")
        origins = origins[order]
        points = np.vstack([self.points, middles])
        parents = self.parents[origins]
        return Bisection(self.body, points, vertices[order], parents, within[order]), origins

    def _node_numbers(self, degree: int) -> Ints:
        """Vertices, then the nodes inside each edge from its lower-numbered end, then those inside cells."""
        edges = edges_of(self.vertices)
        count, per_edge, per_cell = len(self.vertices), degree - 1, (degree - 1) * (degree - 2) // 2
        ends = self.vertices[:, np.sort(SIDES)]  # Basix runs each edge from its lower local vertex
        steps = np.arange(per_edge)
        along = np.where((ends[..., 0] < ends[..., 1])[..., None], steps, steps[::-1])
        on_edges = len(self.points) + per_edge * edges.of_cells[..., None] + along
        inside = len(self.points) + per_edge * len(edges.keys) + np.arange(count * per_cell)
        return np.hstack([self.vertices, on_edges.reshape(count, -1), inside.reshape(count, -1)])

    def faces(self) -> dict[str, Ints]:
        on_parent_side = self.within == 0
        cells, sides, parent_sides = np.nonzero(
            on_parent_side[:, SIDES[:, 0]] & on_parent_side[:, SIDES[:, 1]]
        )
        facets, parent_sides = np.column_stack([cells, sides]), 3 * self.parents[cells] + parent_sides
        return {name: facets[np.isin(parent_sides, face)] for name, face in self.body.faces.items()}

    def interface(self, region: int, other: int) -> Ints:
        """The facets of the cells of `region` that touch `other`."""
        edges = edges_of(self.vertices).of_cells
        return np.argwhere(np.isin(edges, edges[self.regions == other]) & (self.regions == region)[:, None])

    def _refuse_inverted(self, points: Floats, cells: Ints, degree: int) -> None:
        flattened = Triangles.through(points, self.vertices, degree, np.arange(len(cells)), points[cells])
        if (flattened.jacobian_range()[0] <= 0).any():
            raise self.body.request.fault(
                f"cells of degree {degree} cannot follow the thin curved cells of this geometry without "
                "inverting. Raise mesh.degree or mesh.elements",
                "mesh.degree",
            )
