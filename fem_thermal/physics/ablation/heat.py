"""The heat balance of a receding coating.

Quadrature is at the nodes, so each spine keeps its own energy balance, and a crater's edge does not ripple
into its centre.
"""

import numpy as np

from fem_thermal.arrays import Floats, Ints
from fem_thermal.case import Case
from fem_thermal.physics.ablation import forms
from fem_thermal.physics.ablation.factors import RecedingFactors
from fem_thermal.physics.ablation.front import Front
from fem_thermal.physics.ablation.layers import ablating_layers
from fem_thermal.physics.ablation.motion import Motion
from fem_thermal.physics.ablation.stack import Stack
from fem_thermal.physics.clock import When
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.heat import HeatProblem
from fem_thermal.physics.stage import Balance, Stage
from fem_thermal.physics.surface import Surface

_AWAY_FROM_CENTRE = 0.03  # weight of step errors in the coating away from its deepest point


class AblatingHeat(HeatProblem):
    """Where every layer ablates, a last, endless one stands for the hole: it takes up the beam that
    passes."""

    at_nodes = True
    needs_span = False
    forms = (forms.storage_and_inflow, forms.tangent)

    def __init__(
        self, case: Case, domain: Domain, interfaces: list[Ints], datum: float, stack: Stack
    ) -> None:
        super().__init__(case, domain, interfaces, datum)
        self.is_linear, self.stack, self.layers = False, stack, ablating_layers(case, datum)
        self._motion = Motion(stack, self.space, self.boundary, self.sources)
        self._points = self._motion.points
        self._point_nodes = self.space.cell_nodes[:, self._points]
        self._spines, self.cell_layers = stack.spines[domain.cells], stack.layers[domain.cells]
        self.node_spines = np.empty(self.space.node_count, dtype=int)
        self.node_spines[self.space.cell_nodes] = self._spines
        self._in_coating = np.zeros(self.space.node_count, dtype=bool)
        self._in_coating[self.space.cell_nodes[self.cell_layers < stack.count]] = True
        self._in_coating[self.space.cell_nodes[self.cell_layers >= stack.count]] = False

        order = [*range(stack.count), *[stack.count - 1] * (stack.count == len(case.regions))]
        tops = np.array([self._top_nodes(k) for k in order])
        limits = np.array([self.layers[k].temperature * (1 + 1e-12 * (i != k)) for i, k in enumerate(order)])
        self.front = Front(
            tops,
            np.where(np.isin(tops, self.boundary.fixed), np.inf, limits[:, None]),
            stack.films[order],
            self.space.node_count,
        )
        self._whole = np.concatenate([stack.whole(), 1e6 * stack.whole()[-1:]])[: len(order)]
        self._skins = stack.skins[order, None]
        self.rise = max(float(limits.min()) - datum, 1.0)
        surface = Surface(self.space, domain.mesh.faces["surface"])
        self.spine_areas = np.bincount(self.node_spines, surface.integrate(surface.areas))
        solid = (1 - stack.films / stack.thicknesses)[order]
        self.removal = np.outer(solid * [self.layers[k].removal for k in order], self.spine_areas)  # J/m
        self._limits = limits[: stack.count, None]
        self._speeds = np.zeros_like(self._whole)
        self.factors = RecedingFactors(self)

    def _top_nodes(self, layer: int) -> Ints:
        stack = self.stack
        cells = stack.rows[self.domain.cells] == np.searchsorted(stack.mesher.row_layers, layer)
        on_top = stack.node_steps[:, 0] == 0
        nodes = np.empty(len(stack.radii), dtype=int)
        nodes[self._spines[cells][:, on_top]] = self.space.cell_nodes[cells][:, on_top]
        return nodes

    def left(self, state: Floats) -> Floats:
        """Of the real layers."""
        return np.maximum(self.front.left(state)[: self.stack.count], 0.0)

    def state_from(self, nodal: Floats) -> Floats:
        return np.concatenate([super().state_from(nodal), self._whole.ravel()])

    def solid_temperature(self, state: Floats) -> Floats:
        """By cell and node, as reported. A last residue, thinner than the heated skin, counts as surface."""
        residue = np.minimum(self.stack.skins, 0.02 * self.stack.thicknesses) * (not self.sources)
        return self._solid(state, slice(None), residue[:, None])

    def _solid(self, state: Floats, points: Ints | slice, thinnest: Floats | float = 0.0) -> Floats:
        """A film takes the temperature beneath it, which its material never has."""
        temperature, left = self.nodal(state)[:, points], self.left(state)
        if (left > thinnest).all():
            return temperature
        ceilings = np.where(left > thinnest, np.inf, self._limits)
        return np.minimum(temperature, np.append(ceilings, np.inf)[self._motion.own_entry[:, points]])

    def evaluate(self, state: Floats, when: When, stage: Stage | None = None, tilts: bool = True) -> Balance:
        """Speeds follow from the stage's own equation for what is left; with no stage, nothing moves.

        With `tilts` off, the slopes stay those of the last call.
        """
        self._move(state, stage, tilts)
        balance = super().evaluate(state, when)
        taken = -self._speeds * self.removal
        np.subtract.at(balance.inflow, self.front.tops, taken)
        balance.flows[self.boundary.faces.index("surface")] -= taken[self.stack.count :].sum()
        storage = np.concatenate([balance.storage, state[self.space.node_count :]])
        return Balance(storage, np.concatenate([balance.inflow, self._speeds.ravel()]), balance.flows)

    def most_left(self, stage: Stage) -> Floats:
        return np.maximum(self.front.left(np.asarray(stage.target)), 0.0)

    def _move(self, state: Floats, stage: Stage | None, tilts: bool = True) -> None:
        now = self.front.left(state)
        self._speeds = (now - self.front.left(np.asarray(stage.target))) / stage.inflow if stage else 0 * now
        self._motion.move(self.left(state), self._speeds, tilts)
        self._last_bulk = None
        if self.boundary.contacts:
            self._bypass_contacts(self.most_left(stage) if stage else now)

    def _bypass_contacts(self, left: Floats) -> None:
        """A contact's resistance goes with the layer above it."""
        for contact, entry in zip(self.boundary.contacts, self.case.contacts.values(), strict=True):
            if (upper := min(map(self.domain.mesh.regions.index, entry.between))) < self.stack.count:
                gone = left[upper, self.node_spines[contact.first.nodes]] == 0
                through_film = self.conductivity.laws[upper](np.array([self.datum])) / self.stack.films[upper]
                contact.bypass = through_film * np.rint(gone @ contact.first.basis.T)

    def _fill(self, inputs: dict[str, Floats], state: Floats) -> Floats:
        nodal = state[self.space.grid_nodes]
        inputs["temperature"][:] = nodal - nodal[:, :1]
        for name in inputs.keys() & self._motion.shape.keys():
            inputs[name][:] = self._motion.shape[name]
        solid = self._solid(state, self._points)
        self._overheat = state[self._point_nodes] - solid
        return solid

    def enthalpy(self, temperature: Floats) -> Floats:
        """A film goes on storing heat past its ablation temperature, with the capacity it had there."""
        enthalpy = super().enthalpy(temperature)
        if self._overheat.any():
            enthalpy += self._overheat * self.capacity(temperature)
        return enthalpy

    def temperature_tangent(self, state: Floats, stage: Stage) -> tuple[Floats, Ints, Ints]:
        """With the shape held, as compressed rows: values, columns and row starts."""
        self._move(state, stage)
        capacity = self.capacity(self._solid(state, self._points))
        self._tangent.inputs["advection"][:] = stage.inflow * capacity * self._motion.shape["speed"]
        self._assemble_tangent(state, stage)
        return self.system.matrix.getValuesCSR()[::-1]

    def correction(self, residual: Floats) -> Floats:
        return self.factors.correction(residual)

    def newton_error(self, state: Floats, change: Floats) -> float:
        left = self.front.left(state)
        length = np.minimum(left + 0.1 * self._skins, self._whole - left + self._skins).clip(
            0.1 * self._skins
        )
        return max(
            self.domain.largest(change[: self.space.node_count]),
            self.rise * self.domain.largest(self.front.left(change) / length),
        )

    def step_error(self, state: Floats, change: Floats) -> float:
        """Every spine of a crater starts and breaks through at its own time. Only near the deepest one does
        that show in a result, so the others' errors count for less."""
        count, degree = self.space.node_count, self.stack.degree
        depths = (self.stack.whole() - self.left(state)).sum(axis=0)
        leader = depths.argmax() if depths.any() else state[self.front.tops[0]].argmax()
        weights = np.where(np.abs(np.arange(len(depths)) - leader) <= degree // 2, 1.0, _AWAY_FROM_CENTRE)
        thermal = change[:count] * np.where(self._in_coating, weights[self.node_spines], 1.0)
        recession = (
            self.front.left(change)[: self.stack.count].sum(axis=0)
            * weights
            / (depths.max() + self._skins[0, 0])
        )
        return max(self.domain.largest(thermal), self.rise * self.domain.largest(recession))

    def predicted(self, state: Floats, guess: Floats) -> Floats:
        return self.front.predicted(state, guess)

    def scale(self, state: Floats, span: float) -> float:
        """While the coating stands, the times of its events hang on the rise to ablation."""
        return self.rise if self.left(state).any(axis=0).all() else max(span, self.rise)

    def time_to_event(self, state: Floats, rate: Floats | None) -> float:
        if rate is None:
            return np.inf
        front, left = self.front, self.left(state)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if not self.has_begun(state):
                gaps, speeds = front.temperatures[0] - state[front.tops[0]], rate[front.tops[0]]
            else:
                standing = left.min(axis=1) > 0
                gaps, speeds = 0.85 * left[standing], -front.left(rate)[: len(left)][standing]
            return float(np.min(gaps / speeds, where=speeds > 0, initial=np.inf))

    def has_begun(self, state: Floats) -> bool:
        front = self.front
        return bool(
            (front.left(state)[0] != self._whole[0]).any()
            or (state[front.tops[0]] >= front.temperatures[0]).any()
        )

    def passes_event(self, before: Floats, after: Floats) -> bool:
        breaks = (self.left(before).min(axis=1) > 0) & (self.left(after).min(axis=1) == 0)
        return bool(breaks.any()) or (self.has_begun(after) and not self.has_begun(before))
