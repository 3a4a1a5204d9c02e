"""Newton's law of cooling."""

from typing import Annotated, Literal

from fem_thermal.arrays import Floats
from fem_thermal.case import dimensions
from fem_thermal.case.fields import NOT_NEGATIVE, Ambient, Varying
from fem_thermal.case.loads.base import Load, SurfaceState
from fem_thermal.case.quantity import Quantity


class Convection(Load):
    """q = coefficient (ambient - T)."""

    kind: Literal["convection"] = "convection"
    coefficient: Annotated[Quantity, Varying(dimensions.CONDUCTANCE, NOT_NEGATIVE)]
    ambient: Ambient

    @property
    def is_linear(self) -> bool:
        return self.coefficient.variables.isdisjoint(("t", "T")) and "T" not in self.ambient.variables

    @property
    def anchors_temperature(self) -> bool:
        return self.coefficient.constant != 0

    def flux_into(self, s: SurfaceState) -> Floats:
        return s.value(self.coefficient) * (s.value(self.ambient) - s.T)

    @property
    def driving_temperature(self) -> Quantity:
        return self.ambient
