"""A coating that recedes: its heat problem, and stress on what remains."""

from dataclasses import replace
from typing import Any

import numpy as np
from mpi4py import MPI

from fem_thermal.arrays import Floats, Ints
from fem_thermal.case import Case
from fem_thermal.geometry.layered_mesher import LayeredMesher
from fem_thermal.geometry.mesh import Mesh, Mesher
from fem_thermal.physics.ablation.heat import AblatingHeat
from fem_thermal.physics.ablation.stack import Stack
from fem_thermal.physics.model import Model
from fem_thermal.physics.snapshot import Moment, Snapshot
from fem_thermal.physics.surface import Sampler

_LEAST_ROW = 1e-7  # of the body's size: in thinner cells, rounding would swamp the stress


class AblatingModel(Model):
    """Its meshes are small and its steps many, so it is never split among ranks."""

    heat: AblatingHeat

    def __init__(self, case: Case, mesher: Mesher, mesh: Mesh, datum: float, skins: dict[str, float]) -> None:
        assert isinstance(mesher, LayeredMesher), "only a coating may ablate"
        self.stack = stack = Stack(case, mesher, mesh.degree, skins)
        self.receding_regions = frozenset(mesh.regions[: stack.count])
        super().__init__(case, mesh, MPI.COMM_SELF, datum)
        self._stressed_shape: Floats = np.empty(0)

    def _heat_mesh(self, mesh: Mesh) -> Mesh:
        return replace(mesh, least_radius=0.03 * self.stack.first_gap)

    def _heat_problem(self, interfaces: list[Ints], datum: float) -> AblatingHeat:
        return AblatingHeat(self.case, self.domain, interfaces, datum, self.stack)

    def temperature(self, moment: Moment) -> Floats:
        return (
            self.heat.solid_temperature(moment.state) if moment.instant.time else super().temperature(moment)
        )

    def snapshot(self, moment: Moment) -> Snapshot:
        stack, first, left = self.stack, self.mesh.cell_points, self.heat.left(moment.state)
        if self.elastic and not np.array_equal(left, self._stressed_shape):
            domain, self._stressed_shape = self.elastic.domain, left
            domain.move(stack.cell_points(first, left, _LEAST_ROW * self.mesh.extent)[domain.cells])
            self.elastic.moved()
        standing = np.vstack(
            [left[:, stack.column_spines].any(axis=2), np.ones(len(stack.column_spines), dtype=bool)]
        )
        present = standing[np.minimum(stack.layers, stack.count), stack.columns]
        cells = self.domain.cells
        return replace(
            super().snapshot(moment), points=stack.cell_points(first, left)[cells], present=present[cells]
        )

    def field_bounds(self, snapshot: Snapshot, bounds: tuple[float, float]) -> tuple[Any, Any]:
        """Between the nodes of a crater's wall, a polynomial would pass the ablation temperature."""
        recedes = (self.heat.cell_layers < self.stack.count)[:, None]
        return bounds[0], np.where(recedes, snapshot.values[0].max(axis=1, keepdims=True), bounds[1])

    def stored_and_carried(self, moment: Moment, gain: Floats) -> tuple[float, float]:
        heat, real = self.heat, slice(self.stack.count)
        return float(gain[: heat.space.node_count].sum()), float(
            -(heat.front.left(gain) * heat.removal)[real].sum()
        )

    def probe_values(self, probes: Sampler, moment: Moment, snapshot: Snapshot) -> Floats:
        """A probe stays with its piece of material, while the nodes slide past."""
        stack, mesher, left = self.stack, self.stack.mesher, self.heat.left(moment.state)
        values = super().probe_values(probes, moment, snapshot)
        for k, place in enumerate(probes.locations):
            row, column, layer = stack.rows[place.cell], stack.columns[place.cell], stack.layers[place.cell]
            if layer >= stack.count:
                continue
            first, edges, thickness = (
                np.searchsorted(mesher.row_layers, layer),
                mesher.across[layer],
                stack.thicknesses[layer],
            )
            height = thickness * (
                1 - np.interp(row - first + place.reference[0], np.arange(len(edges)), edges)
            )
            remaining = stack.across_columns(left, place.reference[1:])[layer, column, 0]
            if remaining == 0 or height > remaining + 1e-12 * thickness + stack.films[layer]:
                values[k] = np.nan
                continue
            index = min(
                np.interp(1 - height / remaining, edges, np.arange(len(edges))), len(edges) - 1 - 1e-12
            )
            cell = self.domain.local_index[(first + int(index)) * len(stack.column_spines) + column]
            basis = self.domain.reference.field.values(np.array([[index % 1, place.reference[1]]]))[0]
            values[k] = snapshot.values[:, cell] @ basis
        return values
