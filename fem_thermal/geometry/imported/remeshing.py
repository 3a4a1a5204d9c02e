"""The mesher of a script: Gmsh meshes its true curves afresh for each size field."""

from dataclasses import dataclass, replace

import gmsh
import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.geometry.imported.bisection import Bisection
from fem_thermal.geometry.imported.body import checked_body
from fem_thermal.geometry.imported.locate import locate
from fem_thermal.geometry.imported.repairs import SMALLEST_REMESHED, sound_mesh
from fem_thermal.geometry.imported.request import Request
from fem_thermal.geometry.imported.script import Script
from fem_thermal.geometry.imported.script_model import script_model
from fem_thermal.geometry.imported.size_field import SizeField
from fem_thermal.geometry.imported.triangles import side_lengths, straight_areas
from fem_thermal.geometry.imported.true_curves import CurvedMesh
from fem_thermal.geometry.mesh import Mesh

FIRST_SIZE = 1 / 5  # of the extent
FEW = 0.15  # of the cells
REMESHED_CELLS = 4000  # past this the curves are well resolved, and dividing cells is much quicker
LONGEST_EDGE = 1.2  # of a cell that Gmsh makes, over the size asked for


@dataclass(frozen=True, eq=False)
class Remesher:
    script: Script
    field: SizeField
    cells: Bisection

    def mesh(self, degree: int) -> Mesh:
        return self.cells.mesh(degree)

    def refined(self, shrink: Floats) -> "Remesher":
        factors = np.reshape(shrink, (len(self.cells.vertices), -1)).max(axis=1)
        marked = factors > 1
        # Gmsh would disturb the whole mesh for a few cells, and make a thin layer's shorter but no thinner.
        if marked.mean() < FEW or (marked & self.cells.slender).any() or (factors**2).sum() > REMESHED_CELLS:
            return replace(self, cells=self.cells.refined(shrink))
        diameters = self.cells.diameters
        limits = diameters / factors
        centres = self.cells.corners.mean(axis=1)
        return self._remeshed(centres[marked], diameters[marked] / 2, limits[marked], limits)

    def graded(self, points: Floats, sizes: Floats) -> "Remesher":
        if len(self.cells.vertices) + 4 * len(points) > REMESHED_CELLS:
            return replace(self, cells=self.cells.graded(points, sizes))
        unit = self.cells.unit
        centres = np.reshape(points, (-1, 2)) / unit
        wanted = np.broadcast_to(sizes, len(centres)) / unit
        remeshed = self._remeshed(centres, np.zeros(len(centres)), wanted, self.cells.diameters)
        return replace(remeshed, cells=remeshed.cells.graded(points, sizes))

    def _remeshed(self, centres: Floats, radii: Floats, diameters: Floats, limits: Floats) -> "Remesher":
        """Gmsh takes sizes as advice, so its cells are then halved wherever they exceed the limits."""
        old = self.cells
        request = old.body.request
        sizes = np.maximum(diameters / LONGEST_EDGE, SMALLEST_REMESHED * old.body.triangles.extent)
        with script_model(self.script, request):
            field, mesh = sound_mesh(self.field.with_discs(centres, radii, sizes), request)
        new = _cells_of(mesh, request)
        return Remesher(self.script, field, _within(new, old, limits))


def _within(new: Bisection, old: Bisection, limits: Floats) -> Bisection:
    """Halve the new cells until none exceeds the limit of an old cell whose middle it holds."""
    middles = old.positions(np.arange(len(limits)), np.full((len(limits), 3), 1 / 3))
    while True:
        holders, held = locate(new.as_triangles(), middles)
        allowed = np.full(len(new.vertices), np.inf)
        np.minimum.at(allowed, holders, limits[held])
        halved = new.halved(new.diameters > allowed * (1 + 1e-9))
        if halved is new:
            return new
        new = halved


def first_mesher(script: Script, request: Request) -> Remesher:
    with script_model(script, request) as (corners, own_sizes):
        boxes = np.array([gmsh.model.getBoundingBox(*surface) for surface in gmsh.model.getEntities(2)])
        extent = float((boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0)).max())
        field, mesh = sound_mesh(_first_field(extent, corners, own_sizes), request)
        cells = _cells_of(mesh, request)
        if request.elements:
            quarterings = max(int(np.ceil(np.log(request.elements / REMESHED_CELLS) / np.log(4))), 0)
            field, mesh = _with_count(request.elements / 4**quarterings, field, mesh, extent, request)
            cells = _cells_of(mesh, request).with_about(request.elements)
    return Remesher(script, field, cells)


def _first_field(extent: float, corners: Floats, own_sizes: Floats) -> SizeField:
    """Coarse, for cells of high degree. Of the file's own sizes only the proportions are kept."""
    field = SizeField(FIRST_SIZE * extent)
    given = own_sizes[own_sizes > 0]
    if not len(given):
        return field
    sizes = own_sizes * max(field.largest / given.max(), 1)
    finer = (sizes > 0) & (sizes < field.largest)
    return field.with_discs(
        corners[finer], np.zeros(finer.sum()), sizes[finer].clip(SMALLEST_REMESHED * extent)
    )


def _with_count(
    count: float, field: SizeField, mesh: CurvedMesh, extent: float, request: Request
) -> tuple[SizeField, CurvedMesh]:
    """Even cells, as near to `count` as a few tries and the curves allow."""
    corners = mesh.triangles.corners
    area = straight_areas(corners).sum()
    perimeter = side_lengths(corners)[mesh.on_curve].sum()
    size = max(np.sqrt(area / count / (np.sqrt(3) / 4)), perimeter / count / 2)
    tries = [(abs(np.log(len(corners) / count)), field, mesh)]
    for _ in range(4):
        field, mesh = sound_mesh(SizeField(min(size, extent)), request)
        excess = len(mesh.triangles.vertices) / count
        tries.append((abs(np.log(excess)), field, mesh))
        if abs(excess - 1) < 0.1:
            break
        size *= np.sqrt(excess)
    return min(tries, key=lambda attempt: attempt[0])[1:]


def _cells_of(mesh: CurvedMesh, request: Request) -> Bisection:
    return Bisection.of(checked_body(mesh.triangles, mesh.surfaces, mesh.curves, request))
