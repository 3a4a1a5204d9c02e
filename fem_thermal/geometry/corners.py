"""Points where the exact solution has no value for a mesh to converge to."""

from dataclasses import dataclass

import numpy as np

from fem_thermal.arrays import Floats, Mask
from fem_thermal.case import Case
from fem_thermal.geometry.facets import facet_frames
from fem_thermal.geometry.mesh import Mesh
from fem_thermal.geometry.reference import reference_cell
from fem_thermal.geometry.skeleton import STRAIGHT, Blade, Skeleton
from fem_thermal.geometry.supports import held_facets
from fem_thermal.geometry.topology import facet_nodes
from fem_thermal.geometry.wedge import Sector, stress_exponent

_ZONE = 0.02  # of the distance to the next corner


@dataclass(frozen=True)
class Corner:
    at: tuple[float, float]
    radius: float  # of the zone in which stress depends on the mesh
    cause: str
    exponent: float = 0.0  # stress goes as the distance to this power
    faces: tuple[str, ...] = ()  # those whose heat flow is infinite

    @property
    def unbounded(self) -> bool:
        return self.exponent < -0.003


def cells_near(mesh: Mesh, corners: tuple[Corner, ...]) -> Mask:
    """The cells with a vertex in a corner's zone."""
    if not corners:
        return np.zeros(len(mesh.cells), dtype=bool)
    vertices = mesh.cells[:, : reference_cell(mesh.cell_type, mesh.degree).vertex_count]
    used = np.flatnonzero(np.bincount(vertices.ravel()))
    r, z = mesh.points[used].T
    near = np.zeros(len(mesh.points), dtype=bool)
    for corner in corners:
        near[used[(r - corner.at[0]) ** 2 + (z - corner.at[1]) ** 2 <= corner.radius**2]] = True
    return near[vertices].any(axis=1)


def find_corners(case: Case, mesh: Mesh, temperature: float, times: Floats) -> tuple[Corner, ...]:
    """`temperature` is where the moduli are taken, and `times` when to look at prescribed temperatures."""
    if mesh.strip_width:
        return ()
    jumps = _temperature_jumps(case, mesh, times)
    if not jumps and not case.stress:
        return ()
    skeleton = Skeleton(case, mesh)
    corners = [
        _corner(mesh, skeleton, vertex, "the prescribed temperature jumps", faces=faces)
        for vertex, faces in jumps.items()
    ]
    if case.stress:
        corners += _stress_corners(case, mesh, skeleton, temperature)
    return tuple(corners)


def probed_edges(case: Case, mesh: Mesh) -> list[tuple[tuple[float, float], float]]:
    """Free corners that hold a probe, each with the cell size it needs.

    Stress there is finite, but not smooth: its error falls about as the square of the size at any degree.
    """
    if not case.stress or mesh.strip_width or not case.probes:
        return []
    skeleton = Skeleton(case, mesh)
    held = [facet_nodes(mesh, facets)[:, :2].ravel() for facets, _ in held_facets(case, mesh)]
    probes = np.array([probe.at for probe in case.probes.values()])
    found = []
    for vertex in np.setdiff1d(skeleton.turning, np.concatenate([np.empty(0, int), *held])):
        point, clearance = mesh.points[vertex], skeleton.clearance(vertex)
        if np.linalg.norm(probes - point, axis=1).min() < _ZONE * clearance:
            found.append((tuple(point.tolist()), 10 * np.sqrt(case.analysis.tolerance) * clearance))
    return found


def _corner(
    mesh: Mesh,
    skeleton: Skeleton,
    vertex: int,
    cause: str,
    exponent: float = 0.0,
    faces: tuple[str, ...] = (),
) -> Corner:
    r, z = mesh.points[vertex].tolist()
    return Corner((r, z), _ZONE * skeleton.clearance(vertex), cause, exponent, faces)


def _stress_corners(case: Case, mesh: Mesh, skeleton: Skeleton, temperature: float) -> list[Corner]:
    held: dict[tuple[int, ...], set[int]] = {}
    support_ends = []
    for facets, component in held_facets(case, mesh):
        for facet in facets.tolist():
            held.setdefault(tuple(facet), set()).add(component)
        vertices, uses = np.unique(facet_nodes(mesh, facets)[:, :2], return_counts=True)
        support_ends.append(vertices[uses == 1])
    moduli = _moduli(case, temperature)

    def held_on(facet: int) -> set[int]:
        return held.get(tuple(skeleton.facets[facet].tolist()), set())

    def sector(blade: Blade) -> Sector:
        cell = skeleton.facets[blade.opening, 0]
        return Sector(blade.start, blade.angle, *moduli[mesh.cell_regions[cell]])

    corners = []
    for vertex in np.intersect1d(np.concatenate([skeleton.turning, *support_ends]), skeleton.ends).tolist():
        if mesh.axisymmetric and mesh.points[vertex, 0] == 0:
            continue
        for fan in skeleton.fans(vertex):
            first, last = held_on(fan[0].opening), held_on(fan[-1].closing)
            is_inside, is_mixed = not skeleton.is_outer(fan[0].opening), len(fan) > 1
            if not is_mixed and _is_smooth(fan[0], first, last):
                continue
            exponent = stress_exponent([sector(blade) for blade in fan], None if is_inside else (first, last))
            cause = _cause(is_inside, is_mixed, is_held=bool(first or last))
            corner = _corner(mesh, skeleton, vertex, cause, exponent)
            # Unlike materials leave a stress that depends on the direction of approach, or grows as a
            # logarithm, even with no negative power; a plane of symmetry does not.
            if corner.unbounded or (is_mixed and not (len(first) == 1 and first == last)):
                corners.append(corner)
    return corners


def _is_smooth(blade: Blade, first: set[int], last: set[int]) -> bool:
    """Whether one material is plainly free of a singularity, with these components held on its two edges.

    A free wedge is, up to a straight angle. An edge that slides along itself mirrors the wedge.
    """
    if not first and not last:
        return blade.angle < np.pi + STRAIGHT
    if (first and last) or len(first | last) > 1:
        return False
    edge = blade.start if first else blade.start + blade.angle
    share_along_edge = np.sin(edge) if first | last == {1} else np.cos(edge)
    return abs(share_along_edge) < 1e-4 and blade.angle < np.pi / 2 + 1e-4


def _cause(is_inside: bool, is_mixed: bool, is_held: bool) -> str:
    if is_inside:
        return "an interface has a corner"
    if is_mixed:
        return "an interface meets " + ("a support" if is_held else "a free edge")
    return "a support ends" if is_held else "the body has a re-entrant corner"


def _moduli(case: Case, temperature: float) -> list[tuple[float, float]]:
    """Lamé's first modulus, as felt in the plane, and the shear modulus of each region."""
    assert case.stress is not None
    moduli, at = [], np.array(temperature)
    for material in case.regions.values():
        assert material.youngs_modulus and material.poisson_ratio
        E, nu = float(material.youngs_modulus(T=at)), float(material.poisson_ratio(T=at))
        lame = E * nu / (1 + nu) / (1 - nu if case.stress.plane == "stress" else 1 - 2 * nu)
        moduli.append((lame, E / (2 + 2 * nu)))
    return moduli


def _temperature_jumps(case: Case, mesh: Mesh, times: Floats) -> dict[int, tuple[str, ...]]:
    """Vertices where the prescribed temperature differs between two facets, each with their faces."""
    ends, faces, histories = [], [], []  # for both ends of each facet
    for load in (load for load in case.boundaries.values() if load.kind == "temperature"):
        t = (times % load.period if load.period else times)[:, None]
        for face in load.on:
            points, _, _ = facet_frames(mesh, mesh.faces[face], np.array([[1e-8], [1 - 1e-8]]))
            r, z = points.reshape(-1, 2).T
            ends.append(facet_nodes(mesh, mesh.faces[face])[:, :2].ravel())
            faces += [face] * len(r)
            histories.append(np.broadcast_to(load.quantities()[0](t=t, r=r, z=z), (len(t), len(r))))
    if not ends:
        return {}
    order = np.argsort(np.concatenate(ends), kind="stable")
    vertices, starts = np.unique(np.concatenate(ends)[order], return_index=True)
    values = np.hstack(histories)[:, order]
    lowest, highest = (extreme.reduceat(values, starts, axis=1) for extreme in (np.minimum, np.maximum))
    jumping = np.flatnonzero((highest - lowest).max(axis=0) > 1e-6 * highest.max(axis=0))
    bounds = np.append(starts, len(order))
    return {
        int(vertices[k]): tuple(sorted({faces[end] for end in order[bounds[k] : bounds[k + 1]]}))
        for k in jumping
    }
