"""A frame as the arrays of a VTK unstructured grid, and back."""

from typing import Any

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.geometry.mesh import CellType
from fem_thermal.results.frame import Frame
from fem_thermal.storage.lagrange import VTK_TYPES, degree_of, vtk_order

# x is r, y is z, and VTK's z is the hoop direction. Its symmetric tensors run xx, yy, zz, xy, yz, xz,
# so both vectors and stresses only gain zeros.
_VTK_WIDTH = {2: 3, 4: 6}
_OWN_WIDTH = {3: 2, 6: 4}


def cell_arrays(frame: Frame) -> dict[str, Any]:
    """Nodes stay in Basix's order; the connectivity puts each cell's in VTK's."""
    order = vtk_order(frame.cell_type, frame.degree)
    count, nodes = len(frame.region), len(order)
    starts = nodes * np.arange(count, dtype=np.int32 if count * nodes < 2**31 else np.int64)
    return {
        "connectivity": (starts[:, None] + order.astype(starts.dtype)).ravel(),
        "offsets": starts + nodes,
        "types": np.full(count, VTK_TYPES[frame.cell_type], np.uint8),
    }


def in_rows(values: Floats) -> Floats:
    """(cells, nodes, ...) as a row for each node, of VTK's width. A flat array stays as it is."""
    if values.ndim == 1:
        return values
    if values.ndim == 2:
        return np.ascontiguousarray(values, dtype=np.float64).ravel()
    cells, nodes, width = values.shape
    padded = np.zeros((cells, nodes, _VTK_WIDTH[width]))
    padded[..., :width] = values
    return padded.reshape(-1, _VTK_WIDTH[width])


def to_frame(time: float, types: Ints, points: Floats, region: Ints, point_data: dict[str, Floats]) -> Frame:
    count = len(types)
    nodes = len(points) // count if count else 4
    cell_type: CellType = "triangle" if count and types[0] == VTK_TYPES["triangle"] else "quadrilateral"

    def by_cell(values: Floats) -> Floats:
        if values.ndim == 1:
            return values.reshape(count, nodes)
        width = _OWN_WIDTH[values.shape[1]]
        return values[:, :width].reshape(count, nodes, width)

    fields = {name: by_cell(values) for name, values in point_data.items()}
    return Frame(time, cell_type, degree_of(cell_type, nodes), by_cell(points), region, fields)


def joined(pieces: list[Frame]) -> Frame:
    """The ranks' frames as one."""
    pieces = [piece for piece in pieces if len(piece.region)] or pieces[:1]
    first = pieces[0]
    if len(pieces) == 1:
        return first
    return Frame(
        first.time,
        first.cell_type,
        first.degree,
        np.concatenate([piece.points for piece in pieces]),
        np.concatenate([piece.region for piece in pieces]),
        {name: np.concatenate([piece.fields[name] for piece in pieces]) for name in first.fields},
    )


def to_pyvista(frame: Frame) -> Any:
    import pyvista

    if not len(frame.region):
        return pyvista.UnstructuredGrid()
    arrays, nodes = cell_arrays(frame), frame.points.shape[1]
    cells = np.insert(arrays["connectivity"].reshape(-1, nodes), 0, nodes, axis=1)
    mesh = pyvista.UnstructuredGrid(cells.ravel(), arrays["types"], in_rows(frame.points))
    mesh.cell_data["region"] = frame.region.astype(np.int32)
    mesh.point_data.update({name: in_rows(values) for name, values in frame.fields.items()})
    mesh.field_data["TimeValue"] = [frame.time]
    mesh.set_active_scalars("temperature")
    return mesh
