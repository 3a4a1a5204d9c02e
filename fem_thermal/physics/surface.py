"""Integrals over faces, and values at single points.

A load is any function of the surface's state, and may link two faces, so these terms are summed from
Basix's tables rather than compiled.
"""

from functools import cached_property

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.geometry.facets import FacetRule, facet_frames
from fem_thermal.geometry.locate import Location
from fem_thermal.geometry.reference import field_basis
from fem_thermal.physics.assembly import Space
from fem_thermal.physics.domain import Domain

_CLOSE_POINTS_PER_NODE = 32


class Surface(FacetRule):
    """This rank's share of some facets, with the traces of a space's basis on them."""

    def __init__(self, space: Space, facets: Ints) -> None:
        domain = space.domain
        self.facets = domain.own(facets)
        super().__init__(domain.mesh, self.facets, space.at_nodes)
        self.cells = domain.local_index[self.facets[:, 0]]
        closure = np.array(field_basis(domain.mesh.cell_type, space.degree).element.entity_closure_dofs[1])
        self.cell_columns = closure[self.facets[:, 1]]
        self.nodes = space.cell_nodes[self.cells[:, None], self.cell_columns]
        self.basis = field_basis("interval", space.degree).values(self.along)
        self._node_count, self._mesh = space.node_count, domain.mesh

    @cached_property
    def close_points(self) -> tuple[Floats, Floats]:
        """r and z as (facets, points), even along each facet and far closer together than its nodes."""
        along = np.linspace(0, 1, _CLOSE_POINTS_PER_NODE * self._mesh.degree + 1)[:, None]
        points = facet_frames(self._mesh, self.facets, along)[0]
        return points[..., 0].copy(), points[..., 1].copy()

    def values(self, field: Floats) -> Floats:
        return field[self.nodes] @ self.basis.T

    def integrate(self, amounts: Floats) -> Floats:
        """∫ q v dA for every test function v, given q dA at the quadrature points."""
        return np.bincount(self.nodes.ravel(), (amounts @ self.basis).ravel(), self._node_count)

    def blocks(self, amounts: Floats) -> Floats:
        """∫ h u v dA on each facet, given h dA at the quadrature points."""
        return (self.basis.T * amounts[:, None, :]) @ self.basis


class Sampler:
    """Evaluates fields at fixed points. Every rank gets every value."""

    def __init__(self, domain: Domain, locations: list[Location]) -> None:
        self._domain, self.locations = domain, locations
        local = domain.local_index[np.array([location.cell for location in locations], dtype=int)]
        self._mine = np.flatnonzero(local >= 0)
        self.cells = local[self._mine]
        self.places = points = np.reshape([locations[k].reference for k in self._mine], (-1, 2))
        field = domain.reference.field
        self._basis = field.values(points) if len(points) else np.empty((0, len(field.nodes)))

    def __call__(self, nodal: Floats) -> Floats:
        """(len(self.cells), ..., nodes) -> (points, ...)"""
        return self.shared(np.einsum("p...n,pn->p...", nodal, self._basis))

    def shared(self, own: Floats) -> Floats:
        """Rows for this rank's points -> rows for all."""
        values = np.zeros((len(self.locations), *own.shape[1:]))
        values[self._mine] = own
        return self._domain.total(values)
