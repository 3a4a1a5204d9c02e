"""Removal of a coating by a constant heat flux (Golovin, Golovina, 2016)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.constants import Stefan_Boltzmann

from fem_thermal.analytic.arrays import Array, Values


@dataclass(frozen=True)
class AblatingCoating:
    """Constant properties. The coating recedes at `ablation_temperature`, absorbing `latent_heat` J/kg."""

    conductivity: float
    density: float
    specific_heat: float
    ablation_temperature: float
    latent_heat: float
    initial_temperature: float
    emissivity: float = 0.0

    @property
    def effective_enthalpy(self) -> float:
        """Equation (9): J/kg to heat the coating up and remove it."""
        return self.latent_heat + self.specific_heat * self._rise

    def onset_time(self, flux: float) -> float:
        """Equation (4): when the surface of a thick coating starts to recede. It ignores radiation."""
        return math.pi * self.conductivity * self.density * self.specific_heat * (self._rise / flux) ** 2 / 4

    def steady_speed(self, flux: float) -> float:
        """Equation (10), corrected: the speed of steady recession."""
        return self._net(flux) / (self.density * self.effective_enthalpy)

    def removal_time(self, flux: float, depth: Values) -> Array:
        """Equation (12): an estimate of the time to remove `depth`."""
        return np.asarray(depth) / self.steady_speed(flux) + self.onset_time(flux)

    def enthalpy_from_removal(self, flux: float, depth: Values, time: Values) -> Array:
        """Equation (13): the effective enthalpy for which (12) gives the measured `time`."""
        receding = np.asarray(time) - self.onset_time(flux)
        return self._net(flux) * receding / (self.density * np.asarray(depth))

    def late_depth(self, flux: float, t: Values) -> Array:
        """The exact depth in a thick coating once recession is steady, with no radiation."""
        speed = flux / (self.density * self.effective_enthalpy)
        return speed * np.asarray(t) - self.conductivity * self._rise / flux

    def insulated_breakthrough_time(self, flux: float, thickness: Values) -> Array:
        """The exact time to remove a coating whose back is insulated, with no radiation."""
        return self.density * self.effective_enthalpy * np.asarray(thickness) / flux

    def decay_length(self, flux: float) -> float:
        """The distance over which the rise falls by a factor e below a steadily receding face."""
        return self.conductivity / (self.density * self.specific_heat * self.steady_speed(flux))

    def steady_temperature(self, flux: float, below_face: Values) -> Array:
        """Kelvin at a distance below a steadily receding face."""
        share = np.exp(-np.asarray(below_face) / self.decay_length(flux))
        return self.initial_temperature + share * self._rise

    def residue(self, flux: float, substrate_temperature: Values) -> Array:
        """The thickness at which recession stalls, because the substrate conducts the whole flux away."""
        drop = self.ablation_temperature - np.asarray(substrate_temperature)
        return self.conductivity * drop / self._net(flux)

    @property
    def _rise(self) -> float:
        return self.ablation_temperature - self.initial_temperature

    def _net(self, flux: float) -> float:
        return flux - self.emissivity * Stefan_Boltzmann * self.ablation_temperature**4
