import tracemalloc

import basix
import meshio
import numpy as np
import pytest
import pyvista
from storage.frames import frame_on, square, square_points, temperature

from fem_thermal.storage import vtu
from fem_thermal.storage.atomic import write_atomically
from fem_thermal.storage.lagrange import basix_nodes
from fem_thermal.storage.vtk_arrays import to_pyvista

every_cell = pytest.mark.parametrize(
    ("cell_type", "degree"),
    [(kind, degree) for kind in ("triangle", "quadrilateral") for degree in range(1, 9)],
)


def saved(path, frame):
    write_atomically(path, vtu.vtu_content(frame))
    return path


@every_cell
def test_nodes_are_where_basix_has_them(cell_type, degree):
    element = basix.create_element(
        basix.ElementFamily.P, basix.CellType[cell_type], degree, basix.LagrangeVariant.equispaced
    )
    assert basix_nodes(cell_type, degree) / degree == pytest.approx(element.points)


@every_cell
def test_vtk_finds_each_node_at_its_own_reference_position(tmp_path, cell_type, degree):
    frame = frame_on(square_points(cell_type, degree, 1, 1)[:1], cell_type, degree)
    for mesh in (pyvista.read(saved(tmp_path / "a.vtu", frame)), to_pyvista(frame)):
        expected = np.reshape(mesh.GetCell(0).GetParametricCoords(), (-1, 3))
        points = mesh.points[mesh.get_cell(0).point_ids]
        assert points == pytest.approx(expected[: len(points)])
        assert mesh["temperature"] == pytest.approx(temperature(mesh.points))


def test_vectors_have_three_components_and_stress_six(tmp_path):
    mesh = pyvista.read(saved(tmp_path / "a.vtu", square()))
    assert mesh["heat_flux"][0].tolist() == [5, 6, 0]
    assert mesh["stress"][0].tolist() == [1, 2, 3, 4, 0, 0]  # xx, yy, zz, xy, yz, xz
    assert mesh.cell_data["region"].tolist() == [0, 0, 0, 1, 1, 1]


def test_meshio_reads_it(tmp_path):
    mesh = meshio.read(saved(tmp_path / "a.vtu", square()))
    assert mesh.point_data["temperature"].ravel() == pytest.approx(temperature(mesh.points))


@pytest.mark.parametrize("cell_type", ["triangle", "quadrilateral"])
def test_a_frame_comes_back_unchanged(tmp_path, cell_type):
    frame = square(cell_type, 4, time=1e9 + 0.1)
    back = vtu.read_frame(saved(tmp_path / "a.vtu", frame))
    assert (back.time, back.cell_type, back.degree) == (frame.time, cell_type, 4)
    assert np.array_equal(back.points, frame.points) and np.array_equal(back.region, frame.region)
    assert all(np.array_equal(back.fields[name], values) for name, values in frame.fields.items())


def test_a_large_frame_is_written_whole_without_a_second_copy(tmp_path):
    frame = frame_on(np.random.default_rng(0).random((20_000, 9, 2)), "quadrilateral", 2)
    tracemalloc.start()
    path = saved(tmp_path / "a.vtu", frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 4
    assert np.array_equal(pyvista.read(path).points[:, :2], frame.points.reshape(-1, 2))


def test_a_body_that_has_all_ablated_is_an_empty_grid(tmp_path):
    path = saved(tmp_path / "a.vtu", frame_on(np.empty((0, 9, 2)), "quadrilateral", 2))
    assert pyvista.read(path).n_cells == 0
    assert to_pyvista(vtu.read_frame(path)).n_cells == 0


def test_a_failed_write_leaves_the_old_file_and_no_scrap(tmp_path):
    def breaking():
        yield b"new"
        raise KeyboardInterrupt

    write_atomically(tmp_path / "a", "old")
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "a", breaking())
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}
