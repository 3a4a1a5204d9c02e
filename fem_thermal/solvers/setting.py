"""What all the solves of one case have in common."""

from dataclasses import dataclass, replace

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case import Case
from fem_thermal.case.limits import MAX_STEPS, MAX_UNKNOWNS
from fem_thermal.errors import CaseError
from fem_thermal.geometry.checks import check_against_mesh
from fem_thermal.geometry.corners import Corner, find_corners, probed_edges
from fem_thermal.geometry.demands import Demands
from fem_thermal.geometry.early_stress import early_stress_time
from fem_thermal.geometry.first_mesh import first_mesher
from fem_thermal.geometry.layered import layered_shape
from fem_thermal.geometry.mesh import Mesh, Mesher
from fem_thermal.physics.ablation.layers import heated_depths
from fem_thermal.solvers.schedule import Schedule, plan_schedule

_ROOM_TEMPERATURE = 293.15
_MOST_GRADED_CORNERS = 24  # more are the facets of a polygon that stands for a curve


@dataclass(frozen=True)
class Setting:
    case: Case
    schedule: Schedule
    datum: float  # the lowest temperature at the start, or a stand-in where there is no start
    hottest_named: float
    degree: int
    mesher: Mesher
    mesh: Mesh  # of `mesher`, in `degree`
    corners: tuple[Corner, ...]
    skins: dict[str, float]  # the heated depth of each layer that ablation may bare

    @property
    def ablates(self) -> bool:
        return _ablates(self.case)


def default_degree(case: Case) -> int:
    """A high degree pays sooner where the body has few cells and no corners, and soonest where it is
    curved."""
    if case.geometry.kind == "hemispherical_shell":
        lowest, raised_below = 5, (3e-4, 3e-5)
    elif case.geometry.infinite and not _ablates(case):
        lowest, raised_below = 5, (3e-5, 0.0)
    else:
        lowest, raised_below = 4, (3e-5, 3e-6)
    return lowest + sum(case.analysis.tolerance < step for step in raised_below)


def _ablates(case: Case) -> bool:
    return any(load.kind == "ablation" for load in case.boundaries.values())


def prepare(case: Case) -> Setting:
    """Finds every fault of the case that needs no solve. Imports no DOLFINx."""
    analysis = case.analysis
    degree = case.mesh.degree or default_degree(case)
    if (case.mesh.elements or 0) * degree**2 > MAX_UNKNOWNS:
        raise CaseError(
            f"would make more than the limit of {MAX_UNKNOWNS:,} unknowns; ask for fewer", "mesh.elements"
        )
    shape = layered_shape(case)
    if shape:
        places = np.stack(shape.position(shape.depths[[0, -1], None], np.linspace(0, 1, 5)), -1).reshape(
            -1, 2
        )
    else:
        from fem_thermal.geometry.imported import fitted, open_mesher

        mesher = open_mesher(case)
        places = _landmarks(mesher.mesh(1))
    datum, hottest = _named_temperatures(case, places)
    schedule = plan_schedule(case, places, datum)
    if analysis.time_step and schedule.end / analysis.time_step > MAX_STEPS / 2:
        raise CaseError(
            f"would take more than the limit of {MAX_STEPS // 2:,} steps; lengthen it", "analysis.time_step"
        )
    times = schedule.sample_times
    duration, skins = analysis.end or np.inf, heated_depths(case, times, datum) if _ablates(case) else {}
    demands = Demands(degree, analysis.tolerance, schedule.shortest_time, times, datum, skins, duration)
    if shape and np.isfinite(schedule.shortest_time) and not (skins or case.mesh.elements):
        shortest = min(schedule.shortest_time, early_stress_time(case, shape, demands))
        schedule, demands = (
            replace(schedule, shortest_time=shortest),
            replace(demands, shortest_time=shortest),
        )
    mesher = first_mesher(case, shape, demands) if shape else fitted(mesher, case, demands)
    mesh = mesher.mesh(degree)
    outline = mesh if degree >= 4 else mesher.mesh(4) if len(mesh.cells) < 5000 else mesh
    check_against_mesh(case, outline, times)
    corners = find_corners(case, outline, case.stress.reference_temperature if case.stress else datum, times)
    graded = [(c.at, c.radius / 2) for c in corners if len(corners) <= _MOST_GRADED_CORNERS]
    if not case.mesh.elements and (graded := graded + probed_edges(case, outline)):
        mesher = mesher.graded(*map(np.array, zip(*graded, strict=True)))
        mesh = mesher.mesh(degree)
    if len(mesh.points) > MAX_UNKNOWNS:
        raise CaseError(
            f"the mesh has {len(mesh.points):,} unknowns, above the limit of {MAX_UNKNOWNS:,}; "
            "use a coarser one, or a lower mesh.degree",
            "geometry",
        )
    return Setting(case, schedule, datum, hottest, degree, mesher, mesh, corners, skins)


def _landmarks(mesh: Mesh) -> Floats:
    """A few points spread over the body and over each face."""
    groups = [mesh.cells[facets[:, 0], 0] for facets in mesh.faces.values()] + [mesh.cells[:, 0]]
    return mesh.points[np.unique(np.concatenate([nodes[:: max(len(nodes) // 4, 1)] for nodes in groups]))]


def _named_temperatures(case: Case, places: Floats) -> tuple[float, float]:
    def values(quantities: list) -> Floats:
        found = [q(t=0.0, T=_ROOM_TEMPERATURE, r=places[:, 0], z=places[:, 1]) for q in quantities if q]
        flat = np.concatenate([np.empty(0), *map(np.atleast_1d, found)])
        return flat[np.isfinite(flat) & (flat > 1.0)]

    analysis = case.analysis
    # In a steady or periodic case the initial temperature is a guess, and no result may depend on it.
    start = values([analysis.initial_temperature if analysis.kind == "transient" else analysis.temperature])
    faces = values(
        [getattr(load, key, None) for load in case.boundaries.values() for key in ("temperature", "ambient")]
    )
    fallback = case.stress.reference_temperature if case.stress else _ROOM_TEMPERATURE
    datum = float(start.min() if len(start) else faces.min() if len(faces) else fallback)
    return datum, float(np.concatenate([start, faces]).max(initial=datum))
