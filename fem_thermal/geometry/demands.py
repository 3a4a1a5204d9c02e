"""What a first mesh has to be ready for."""

from dataclasses import dataclass

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case.material import Material
from fem_thermal.case.quantity import Quantity


@dataclass(frozen=True)
class Demands:
    """What the run will ask of the mesh."""

    degree: int
    tolerance: float
    shortest_time: float  # from a change of the loads to a result; infinite if nothing diffuses
    sample_times: Floats
    temperature: float  # at which properties are taken
    skins: dict[str, float]  # regions heated too hard for `shortest_time` to tell how thin a layer forms
    duration: float = np.inf

    def sample(self, quantity: Quantity, r: Floats, z: Floats) -> Floats:
        """(times, points), with one row if it is constant in time. What is not finite counts as 0."""
        t = self.sample_times[:, None] if "t" in quantity.variables else np.zeros((1, 1))
        values = quantity(t=t, T=self.temperature, r=r.ravel(), z=z.ravel()) + np.zeros((len(t), r.size))
        return np.where(np.isfinite(values), values, 0.0)


def diffusivity(material: Material, temperature: float) -> float:
    assert material.conductivity and material.capacity
    at = np.array(temperature)
    return float(material.conductivity(T=at) / material.capacity(T=at))
