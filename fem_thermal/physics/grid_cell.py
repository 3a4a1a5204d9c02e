"""The cell that DOLFINx is given for each cell of a mesh.

It is that cell itself, unless the body is infinite. Nothing varies along such a body, so its strip of
quadrilaterals is solved on one of its long sides, and the values are spread across.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.geometry.mesh import CellType, Mesh
from fem_thermal.geometry.reference import field_basis, quadrature, reference_cell


@dataclass(frozen=True, eq=False)
class GridCell:
    name: str  # Basix's
    kept: Ints  # which of the mesh cell's nodes it has
    spread: Ints  # for each of the mesh cell's nodes, which of its own holds the value

    def quadrature(self, degree: int, at_nodes: bool) -> tuple[Floats, Floats]:
        """Its rule, as one on the mesh's cell. On a strip it serves only what is constant along the body."""
        points, weights = quadrature(self.name, degree, at_nodes)
        return np.pad(points, ((0, 0), (0, 2 - points.shape[1]))), weights


def grid_cell(mesh: Mesh, degree: int) -> GridCell:
    return _side(degree) if mesh.strip_width else _whole(mesh.cell_type, degree)


@cache
def _whole(cell_type: CellType, degree: int) -> GridCell:
    nodes = np.arange(len(field_basis(cell_type, degree).nodes))
    return GridCell(cell_type, nodes, nodes)


@cache
def _side(degree: int) -> GridCell:
    reference = reference_cell("quadrilateral", degree)
    kept, across = reference.facet_nodes[0], reference.field.nodes[:, 0]
    return GridCell("interval", kept, np.abs(across[:, None] - across[kept]).argmin(axis=1))
