"""Meshing Gmsh's current model into triangles that follow its true curves."""

from collections.abc import Callable
from dataclasses import dataclass

import gmsh
import numpy as np

from fem_thermal.arrays import Floats, Ints, Mask
from fem_thermal.case.roots import bisect
from fem_thermal.geometry.imported import faults
from fem_thermal.geometry.imported.bending import SAMPLES, bent
from fem_thermal.geometry.imported.elements import rows_of
from fem_thermal.geometry.imported.gmsh_calls import collected_errors, options
from fem_thermal.geometry.imported.groups import Group
from fem_thermal.geometry.imported.request import Request, place
from fem_thermal.geometry.imported.size_field import SizeField
from fem_thermal.geometry.imported.triangles import Triangles

_OPTIONS = {
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeFromCurvature": 12,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MinimumCirclePoints": 12,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.Smoothing": 3,
    "General.NumThreads": 1,  # every MPI rank must get the same mesh
}


@dataclass(frozen=True, eq=False)
class CurvedMesh:
    triangles: Triangles
    surfaces: list[Group]
    curves: list[Group]
    misfits: Floats  # (cells, 3) how far each side strays from its true curve; NaN if it is on none

    @property
    def on_curve(self) -> Mask:
        return np.isfinite(self.misfits)


def mesh_model(field: SizeField, request: Request) -> CurvedMesh:
    _generate(field, request)
    surfaces = [tag for _, tag in gmsh.model.getEntities(2)]
    cells = [gmsh.model.mesh.getElementsByType(2, tag)[1].reshape(-1, 3) for tag in surfaces]
    for tag, own in zip(surfaces, cells, strict=True):
        if not len(own):
            raise request.fault(
                f"Gmsh cannot mesh surface {tag}. Check that its outline is closed and simple"
            )
    owners = np.repeat(surfaces, [len(own) for own in cells])
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    used, vertices = np.unique(np.vstack(cells), return_inverse=True)
    points = faults.in_plane(coordinates.reshape(-1, 3)[rows_of(used, tags, request)], request)

    lines, samples = {}, [np.empty((0, len(SAMPLES), 2))]
    for _, curve in gmsh.model.getEntities(1):
        nodes, along = _sample_curve(curve)
        rows = np.where(np.isin(nodes, used), np.searchsorted(used, nodes), -1)
        lines[curve] = np.column_stack([rows[:-1], rows[1:]])
        samples.append(along)
    ends = np.vstack(list(lines.values()))
    meshed = (ends >= 0).all(axis=1)
    along = np.vstack(samples)[meshed]
    faults.in_plane(np.vstack([points, along.reshape(-1, 2)]), request)
    triangles, misfits = bent(points, vertices, ends[meshed], along)

    no_lines = np.empty((0, 2), int)
    return CurvedMesh(
        triangles,
        [Group(name, number, np.flatnonzero(np.isin(owners, own))) for name, number, own in _groups(2)],
        [
            Group(name, number, np.vstack([no_lines, *(lines[curve] for curve in own if curve in lines)]))
            for name, number, own in _groups(1)
        ],
        misfits,
    )


def _groups(dimension: int) -> list[tuple[str, int, list[int]]]:
    """The name, number and entities of each physical group."""
    return [
        (
            gmsh.model.getPhysicalName(dimension, number),
            number,
            [abs(entity) for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, number)],
        )
        for _, number in gmsh.model.getPhysicalGroups(dimension)
    ]


def _generate(field: SizeField, request: Request) -> None:
    gmsh.model.mesh.clear()
    if len(field.sizes):
        gmsh.model.mesh.setSizeCallback(lambda _dim, _tag, x, y, _z, size: min(size, field.at(x, y)))
    with options({**_OPTIONS, "Mesh.MeshSizeMax": field.largest}), collected_errors() as errors:
        gmsh.model.mesh.generate(2)
    gmsh.model.mesh.removeSizeCallback()
    if errors:
        troubled = gmsh.model.mesh.getLastNodeError()
        near = f" near {place(gmsh.model.mesh.getNode(troubled[0])[0])}" if len(troubled) else ""
        raise request.fault(
            f"Gmsh cannot mesh this geometry{near} ({errors[0]}). Check that each outline is closed "
            "and crosses neither itself nor another"
        )


def _sample_curve(curve: int) -> tuple[Ints, Floats]:
    """The curve's nodes in order, and points of the true curve between each and the next."""
    inside, _, parameters = gmsh.model.mesh.getNodes(1, curve)
    ends = np.setdiff1d(gmsh.model.mesh.getElementsByType(1, curve)[1], inside)
    if not len(ends) or len(parameters) != len(inside):
        return np.empty(0, np.uint64), np.empty((0, len(SAMPLES), 2))

    def at(places: Floats) -> Floats:
        return gmsh.model.getValue(1, curve, places.ravel()).reshape(*places.shape, 3)[..., :2]

    bounds = np.ravel(gmsh.model.getParametrizationBounds(1, curve))
    gaps = [np.linalg.norm(gmsh.model.mesh.getNode(node)[0][:2] - at(bounds)[0]) for node in ends]
    ends = ends[np.argsort(gaps)]
    order = np.argsort(parameters)
    breaks = np.concatenate([bounds[:1], parameters[order], bounds[1:]])
    places = breaks[:-1, None] + np.diff(breaks)[:, None] * SAMPLES
    return np.concatenate([ends[:1], inside[order], ends[-1:]]), _evenly_paced(places, at)


def _evenly_paced(places: Floats, at: Callable[[Floats], Floats]) -> Floats:
    """The curve at `places`; but where its parameter runs very unevenly, at even steps along the chord."""
    samples = at(places)
    speeds = np.linalg.norm(np.diff(samples, axis=1), axis=2) / np.diff(SAMPLES)
    uneven = np.flatnonzero(speeds.max(axis=1) > 1.5 * speeds.min(axis=1))
    if len(uneven):
        starts, chords = samples[uneven, :1], samples[uneven, -1:] - samples[uneven, :1]
        goals = SAMPLES[1:-1] * (chords**2).sum(axis=2)
        low, high = (np.broadcast_to(places[uneven, end, None], goals.shape) for end in (0, -1))

        def falls_short(middle: Floats) -> Mask:
            return ((at(middle) - starts) * chords).sum(axis=2) < goals

        samples[uneven, 1:-1] = at(bisect(falls_short, low, high, steps=48))
    return samples
