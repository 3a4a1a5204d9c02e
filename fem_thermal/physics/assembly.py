"""Forms whose coefficients are arrays at the quadrature points, so that no number is compiled in."""

from collections.abc import Callable
from functools import cache
from typing import Any

import basix.ufl
import numpy as np
import ufl
from mpi4py import MPI  # noqa: F401  (the DOLFINx wheel needs MPI loaded first)

from dolfinx import cpp, fem, la  # type: ignore[attr-defined]  # isort: skip
from petsc4py import PETSc  # isort: skip

from fem_thermal.arrays import Floats, Ints
from fem_thermal.geometry.reference import field_basis, quadrature
from fem_thermal.physics.compiler import compile_form
from fem_thermal.physics.domain import Domain, form_domain
from fem_thermal.physics.grid_cell import grid_cell


@cache
def lagrange(cell_type: str, degree: int, components: int) -> ufl.AbstractFiniteElement:
    shape = (components,) if components > 1 else None
    variant = basix.LagrangeVariant.gll_warped
    return basix.ufl.element("Lagrange", cell_type, degree, lagrange_variant=variant, shape=shape)


@cache
def _at_quadrature_points(
    cell_type: str, degree: int, at_nodes: bool, components: int
) -> ufl.AbstractFiniteElement:
    shape = (components,) if components > 1 else ()
    points, weights = quadrature(cell_type, degree, at_nodes)
    return basix.ufl.quadrature_element(cell_type, shape, points=points, weights=weights)


class Symbols:
    """The vocabulary in which a weak form is written."""

    def __init__(self, cell_type: str, geometry_degree: int, degree: int, at_nodes: bool) -> None:
        self._cell_type, self._degree, self._at_nodes = cell_type, degree, at_nodes
        self._domain = form_domain(cell_type, geometry_degree)
        self.names: dict[ufl.Coefficient, str] = {}
        # (0, 2π) for a body of revolution and (1, 0) for a planar one.
        self.measure = ufl.Constant(self._domain, shape=(2,))
        self.weight = ufl.max_value(self.measure[0], self.measure[1] * ufl.SpatialCoordinate(self._domain)[0])
        self.dx = ufl.dx(self._domain)

    def _space(self, components: int) -> ufl.FunctionSpace:
        return ufl.FunctionSpace(self._domain, lagrange(self._cell_type, self._degree, components))

    def test(self, components: int = 1) -> ufl.Argument:
        return ufl.TestFunction(self._space(components))

    def trial(self, components: int = 1) -> ufl.Argument:
        return ufl.TrialFunction(self._space(components))

    def field(self, name: str, components: int = 1) -> ufl.Coefficient:
        """Given by its values at each cell's nodes."""
        return self._named(name, self._space(components))

    def data(self, name: str, components: int = 1) -> ufl.Coefficient:
        """Given by its values at the quadrature points."""
        element = _at_quadrature_points(self._cell_type, self._degree, self._at_nodes, components)
        return self._named(name, ufl.FunctionSpace(self._domain, element))

    def _named(self, name: str, space: ufl.FunctionSpace) -> ufl.Coefficient:
        coefficient = ufl.Coefficient(space)
        self.names[coefficient] = name
        return coefficient


type WeakForm = Callable[[Symbols], ufl.Form]


@cache
def _compiled(
    weak_form: WeakForm, cell_type: str, geometry_degree: int, degree: int, at_nodes: bool
) -> tuple[fem.forms.CompiledForm, Symbols]:
    symbols = Symbols(cell_type, geometry_degree, degree, at_nodes)
    return compile_form(weak_form(symbols)), symbols


class Space:
    """Continuous Lagrange functions on a domain. Arrays run over this rank's nodes, ghosts last.

    `cell_nodes` follows the mesh's cells, and `grid_nodes` those of DOLFINx, which a form's fields fill.
    """

    def __init__(self, domain: Domain, degree: int, components: int = 1, at_nodes: bool = False) -> None:
        self.domain, self.degree, self.components, self.at_nodes = domain, degree, components, at_nodes
        self._spaces: dict[ufl.AbstractFiniteElement, fem.FunctionSpace] = {}
        cell = grid_cell(domain.mesh, degree)
        self.functions = self.with_element(lagrange(cell.name, degree, components))
        self.index_map = self.functions.dofmap.index_map
        self.grid_nodes: Ints = self.functions.dofmap.list.astype(np.intp)
        self.cell_nodes = self.grid_nodes[:, cell.spread] if domain.mesh.strip_width else self.grid_nodes
        self.node_count = self.index_map.size_local + self.index_map.num_ghosts
        self.points, self.weights = cell.quadrature(degree, at_nodes)
        own_points = quadrature(cell.name, degree, at_nodes)[0]
        self.to_points: Floats = field_basis(cell.name, degree).values(own_points).T.copy()

    def with_element(self, element: ufl.AbstractFiniteElement) -> fem.FunctionSpace:
        if element not in self._spaces:
            self._spaces[element] = fem.functionspace(self.domain.grid, element)
        return self._spaces[element]

    def summed(self, shares: Floats) -> Floats:
        """Each node's value added up over the ranks that hold it."""
        if self.domain.comm.size == 1:
            return shares
        vector = la.vector(self.index_map, int(np.prod(shares.shape[1:])))
        vector.array[:] = shares.ravel()
        vector.scatter_reverse(la.InsertMode.add)
        vector.scatter_forward()
        return vector.array.reshape(shares.shape).copy()


class Assembler:
    """A weak form on a space. Write into `inputs[name]`, an array by cell, then assemble."""

    def __init__(self, weak_form: WeakForm, space: Space) -> None:
        domain = space.domain
        compiled, symbols = _compiled(
            weak_form, domain.grid_cell.name, domain.mesh.degree, space.degree, space.at_nodes
        )
        coefficients = compiled.ufl_form.coefficients()
        spaces = [space.with_element(argument.ufl_element()) for argument in compiled.ufl_form.arguments()]
        self.form = fem.create_form(
            compiled,
            spaces,
            domain.grid,
            {},
            {c: fem.Function(space.with_element(c.ufl_element())) for c in coefficients},
            {symbols.measure: fem.Constant(domain.grid, domain.measure)},
        )
        self._constants = fem.pack_constants(self.form)
        self._packed: Any = fem.pack_coefficients(self.form)
        self._size = space.node_count * spaces[0].dofmap.index_map_bs
        self.inputs: dict[str, Floats] = {}
        (table,) = dict(self._packed).values()  # type: ignore[arg-type]
        start = 0
        for coefficient in coefficients:
            width, shape = coefficient.ufl_element().dim, coefficient.ufl_shape
            columns = table[:, start : start + width] if len(table) else np.empty((0, width))
            self.inputs[symbols.names[coefficient]] = columns.reshape(
                len(table), width // int(np.prod(shape)), *shape
            )
            start += width

    def vector(self) -> Floats:
        """This rank's contributions, not yet summed over the ranks that share a node."""
        result = np.zeros(self._size)
        cpp.fem.assemble_vector(result, self.form._cpp_object, self._constants, self._packed)
        return result

    def add_to(self, matrix: PETSc.Mat) -> None:
        cpp.fem.petsc.assemble_matrix(matrix, self.form._cpp_object, self._constants, self._packed, [])
