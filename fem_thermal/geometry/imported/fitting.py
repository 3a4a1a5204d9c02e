"""The mesh that refinement starts from: fine where the inputs vary, and under heated faces."""

from collections.abc import Iterator

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case import Case
from fem_thermal.geometry.demands import Demands, diffusivity, is_quiet
from fem_thermal.geometry.imported.bisection import Bisection
from fem_thermal.geometry.imported.features import sizes_along, sizes_within
from fem_thermal.geometry.imported.skin import Divisible, Skin, Skinned, layers_wanted
from fem_thermal.geometry.imported.triangles import side_lengths
from fem_thermal.geometry.inputs import varying_in_regions, varying_on_faces, varying_on_interfaces
from fem_thermal.geometry.mesh import Mesher


def fit(mesher: Divisible, case: Case, demands: Demands) -> Mesher:
    if case.mesh.elements:
        return mesher
    if wanted := [(points, sizes) for points, sizes in _sizes(mesher.cells, case, demands) if len(sizes)]:
        points, sizes = zip(*wanted, strict=True)
        mesher = mesher.graded(np.concatenate(points), np.concatenate(sizes))
    cells, growth = mesher.cells, 1.7 if demands.tolerance > 3e-5 else 1.5
    skins = _skins(cells, case, demands) if np.isfinite(demands.shortest_time) else []
    skins = [skin for skin in skins if layers_wanted(cells, skin.facets(cells), skin.depth, growth).any()]
    return Skinned(mesher, tuple(skins), growth) if skins else mesher


def _sizes(cells: Bisection, case: Case, demands: Demands) -> Iterator[tuple[Floats, Floats]]:
    """Points, and the cell sizes needed there, for each input that varies in space."""
    faces = cells.faces()
    for quantity, face in varying_on_faces(case):
        if face in faces:  # a missing face is reported later
            yield sizes_along(quantity, cells, faces[face], demands)
    for quantity, (one, other) in varying_on_interfaces(case):
        if len(facets := cells.interface(one, other)):  # and so are regions that do not touch
            yield sizes_along(quantity, cells, facets, demands)
    for quantity, regions in varying_in_regions(case):
        yield sizes_within(quantity, cells, np.array(regions), demands)


def _skins(cells: Bisection, case: Case, demands: Demands) -> list[Skin]:
    """How far heat gets by the earliest result: under each loaded face, and under each coating on it."""
    materials = case.regions.values()
    spreads = np.sqrt([diffusivity(material, demands.temperature) for material in materials])  # per √s
    spreads /= cells.unit
    areas = np.bincount(cells.regions, cells.areas)
    lengths = side_lengths(cells.corners)
    skins = []
    for load in (load for load in case.boundaries.values() if not is_quiet(load, case, demands)):
        # A jump of temperature starts with a steeper profile than a jump of flux.
        share = demands.tolerance**0.3 if load.kind == "temperature" else 1.0
        earliest = share * np.sqrt(demands.shortest_time)
        fronts: list[tuple[str | int, float]] = [(face, 0.0) for face in load.on if face in cells.body.faces]
        reached = set()
        # The first steps undershoot as much as the outermost layer is thick, which looks like tension.
        outermost = min(share, 0.15) * np.sqrt(demands.shortest_time) if case.stress else earliest
        for along, delay in fronts:  # grows as it goes. Heat arrives smoothed by its delay, in √s
            reach = max(earliest, 0.5 * delay) if delay else outermost
            for region in range(len(areas)):
                skin = Skin(region, along, reach * spreads[region])
                if (isinstance(along, str) or region not in reached) and len(facets := skin.facets(cells)):
                    skins.append(skin)
                    if isinstance(along, int):
                        skins.append(Skin(along, region, reach * spreads[along]))
                    if region not in reached:
                        thickness = areas[region] / lengths[tuple(facets.T)].sum()
                        fronts.append((region, delay + thickness / spreads[region]))
                        reached.add(region)
    return skins
