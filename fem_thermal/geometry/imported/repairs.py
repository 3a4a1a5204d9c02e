"""Meshing again, with smaller cells wherever they cannot follow the curves."""

import numpy as np

from fem_thermal.arrays import Mask
from fem_thermal.geometry.imported.request import Request
from fem_thermal.geometry.imported.size_field import SizeField
from fem_thermal.geometry.imported.triangles import SIDES, side_lengths
from fem_thermal.geometry.imported.true_curves import CurvedMesh, mesh_model

SMALLEST_REMESHED = 1e-4  # of the extent; smaller cells come from dividing, as Gmsh grows unreliable
GOOD_JACOBIAN = 0.25  # least over greatest in a cell
GOOD_FIT = 1e-7  # of the extent: how far a cell's side may stray from its curve
NEEDLE = 12  # a cell's longest side over a side on a curve
MOST_REPAIRS = 12


def sound_mesh(field: SizeField, request: Request) -> tuple[SizeField, CurvedMesh]:
    """Mesh, and shrink the cells that bending distorts or that miss their curve, until there are none."""
    mesh = mesh_model(field, request)
    for _ in range(MOST_REPAIRS):
        triangles = mesh.triangles
        lengths = side_lengths(triangles.corners)
        straying = mesh.misfits > GOOD_FIT * triangles.extent
        troubled = straying | (_distorted(mesh)[:, None] & mesh.on_curve)
        smallest = SMALLEST_REMESHED * triangles.extent
        troubled &= lengths > smallest
        # A short side of a long cell is a small feature, which needs small cells around it.
        short = mesh.on_curve & (lengths.max(axis=1)[:, None] > NEEDLE * lengths.clip(smallest))
        if not (chosen := troubled | short).any():
            break
        middles = triangles.corners[:, SIDES].mean(axis=2)
        sizes = np.where(troubled, 0.6 * lengths, NEEDLE / 4 * lengths.clip(smallest))
        field = field.with_discs(middles[chosen], lengths[chosen] / 2, sizes[chosen])
        mesh = mesh_model(field, request)
    return field, mesh


def _distorted(mesh: CurvedMesh) -> Mask:
    """At a cusp, where two curves leave a point in one direction, no size helps: there, valid is enough."""
    lengths = side_lengths(mesh.triangles.corners)
    sharp = lengths < 0.3 * lengths[:, SIDES].min(axis=2)
    cusp = (mesh.on_curve[:, SIDES].all(axis=2) & sharp).any(axis=1)
    return mesh.triangles.quality() <= np.where(cusp, 0, GOOD_JACOBIAN)
