"""A property of the whole body, with a law for each region."""

from collections.abc import Sequence

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.errors import CaseError
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.properties import Integral, Law


class RegionLaws:
    """Takes temperatures as (cells, points). Where no law varies it gives (cells, 1), which broadcasts."""

    def __init__(self, domain: Domain, laws: Sequence[Law]) -> None:
        self._domain, self.laws = domain, laws
        self.constants: Floats | None = None
        if all(law.constant is not None for law in laws):
            self.constants = np.array([law.constant for law in laws])[domain.cell_regions, None]

    @property
    def varies(self) -> bool:
        return self.constants is None

    def __call__(self, temperature: Floats) -> Floats:
        return self._domain.by_region(self.laws, temperature) if self.constants is None else self.constants

    def slope(self, temperature: Floats) -> Floats | float:
        return self._domain.by_region([law.slope for law in self.laws], temperature) if self.varies else 0.0

    def forget_faults(self) -> None:
        for law in self.laws:
            law.forget_fault()

    def fault(self) -> CaseError | None:
        return next(filter(None, (law.fault() for law in self.laws)), None)


class RegionIntegrals:
    """The integral of such a property over temperature, from `origin`."""

    def __init__(self, integrand: RegionLaws, domain: Domain, origin: float) -> None:
        self._domain, self._origin, self._constants = domain, origin, integrand.constants
        self._integrals = [Integral(law, origin) for law in integrand.laws]

    def __call__(self, temperature: Floats) -> Floats:
        if self._constants is not None:
            return self._constants * (temperature - self._origin)
        return self._domain.by_region(self._integrals, temperature)
