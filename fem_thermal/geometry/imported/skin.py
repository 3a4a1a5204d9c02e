"""Thin layers of cells under heated faces, where even-sided cells that thin would be far too many."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from fem_thermal.arrays import Floats, Ints, Mask
from fem_thermal.geometry.imported.bisection import Bisection
from fem_thermal.geometry.imported.slicing import sliced
from fem_thermal.geometry.imported.topology import edges_of
from fem_thermal.geometry.imported.triangles import SIDES, side_lengths
from fem_thermal.geometry.mesh import Mesh

_LEAST_GROWTH = 1.3
_THINNEST = 1e-7  # of the cell that is sliced


class Divisible(Protocol):
    """A `Mesher` that shows its cells."""

    @property
    def cells(self) -> Bisection: ...

    def mesh(self, degree: int) -> Mesh: ...

    def refined(self, shrink: Floats) -> "Divisible": ...

    def graded(self, points: Floats, sizes: Floats) -> "Divisible": ...


@dataclass(frozen=True)
class Skin:
    """Layers in one region, along a face or along its interface with another region."""

    region: int
    along: str | int
    depth: float  # of the first layer, in the file's unit

    def facets(self, cells: Bisection) -> Ints:
        if isinstance(self.along, int):
            return cells.interface(self.region, self.along)
        edges = edges_of(cells.vertices).of_cells
        on_face = np.isin(edges, edges[tuple(cells.faces()[self.along].T)])
        return np.argwhere(on_face & (cells.regions == self.region)[:, None])


@dataclass(frozen=True, eq=False)
class Skinned:
    """A `Mesher` that slices the cells of `base` where they touch its skins."""

    base: Divisible
    skins: tuple[Skin, ...]
    growth: float  # from one layer to the next

    @cached_property
    def _layers(self) -> tuple[Bisection, Ints]:
        """The sliced cells, and the cell of `base` that each is part of."""
        cells = self.base.cells
        counts, under = self._layer_counts(cells)
        # An edge that joins two points of a skin through the body is halved, to be sliced from both ends.
        ends = counts[:, SIDES]
        cells, origins = cells.split((ends.min(axis=2) >= 0) & (ends.max(axis=2) > 0) & ~under)
        slices, sources = sliced(cells, self._layer_counts(cells)[0], self.growth)
        return slices, origins[sources]

    def mesh(self, degree: int) -> Mesh:
        return self._layers[0].mesh(degree)

    def refined(self, shrink: Floats) -> "Skinned":
        """A slice's error most likely lies across it, so slices get thinner before they get shorter."""
        cells, origins = self._layers
        factors = np.reshape(shrink, (len(origins), -1)).max(axis=1)
        slices = cells.slender & (np.bincount(origins)[origins] > 2)
        thinning = min(factors[slices].max(initial=1), 2)
        growth = max(self.growth ** (1 / thinning), _LEAST_GROWTH)
        coarse = np.ones(len(self.base.cells.vertices))
        np.maximum.at(coarse, origins, factors * np.where(slices, np.log(growth) / np.log(self.growth), 1))
        skins = tuple(replace(skin, depth=skin.depth / thinning) for skin in self.skins)
        return Skinned(self.base.refined(coarse), skins, growth)

    def graded(self, points: Floats, sizes: Floats) -> "Skinned":
        return replace(self, base=self.base.graded(points, sizes))

    def _layer_counts(self, cells: Bisection) -> tuple[Ints, Mask]:
        """For each cell: the cuts wanted toward each vertex (-1 off the skins), and its sides on a skin."""
        counts = np.full((len(cells.points), len(cells.body.request.regions)), -1)
        under = np.zeros(cells.vertices.shape, bool)
        for skin in self.skins:
            facets = skin.facets(cells)
            owners, sides = facets.T
            wanted = layers_wanted(cells, facets, skin.depth, self.growth)
            np.maximum.at(
                counts[:, skin.region], cells.vertices[owners[:, None], SIDES[sides]], wanted[:, None]
            )
            under[owners, sides] = True
        on_a_skin = counts.max(axis=1) >= 0  # then it is so for the other regions' cells too, with no cuts
        counts[on_a_skin] = counts[on_a_skin].clip(0)
        return counts[cells.vertices, cells.regions[:, None]], under


def layers_wanted(cells: Bisection, facets: Ints, depth: float, growth: float) -> Ints:
    """How many cuts bring the cell on each facet down to `depth`."""
    heights = 2 * cells.areas[facets[:, 0]] / side_lengths(cells.corners)[tuple(facets.T)]
    return np.rint(np.log((heights / depth).clip(1, 1 / _THINNEST)) / np.log(growth)).astype(int)
