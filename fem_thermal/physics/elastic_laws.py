"""Hooke's law with thermal strain, point by point."""

from dataclasses import dataclass

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case import Case
from fem_thermal.case.material import Material
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.properties import Integral, Law
from fem_thermal.physics.region_laws import RegionLaws


@dataclass(slots=True)
class Elastic:
    """In plane stress, `lame` and `thermal_stress` are those left once σ_hoop = 0 is eliminated."""

    lame: Floats
    shear_modulus: Floats
    thermal_stress: Floats  # the pressure that would hold the strain at zero


class ThermalStrain:
    """From a material's own curve of it, or else from its coefficient of expansion."""

    def __init__(self, material: Material, stress_free: float) -> None:
        self.law = Law(material.thermal_strain or material.expansion, low=-np.inf)
        self._integral = None if material.thermal_strain else Integral(self.law, stress_free)
        self._at_rest = self.law(np.array([stress_free]))[0]

    def __call__(self, temperature: Floats) -> Floats:
        return self._integral(temperature) if self._integral else self.law(temperature) - self._at_rest


class ElasticLaws:
    def __init__(self, case: Case, domain: Domain) -> None:
        assert case.stress is not None
        materials = case.regions.values()
        self._domain = domain
        self.plane_stress = case.stress.plane == "stress"
        self._modulus = RegionLaws(domain, [Law(material.youngs_modulus) for material in materials])
        self._ratio = RegionLaws(domain, [Law(m.poisson_ratio, low=-1.0, high=0.5) for m in materials])
        self._strains = [ThermalStrain(material, case.stress.reference_temperature) for material in materials]
        self.stiffness_varies = self._modulus.varies or self._ratio.varies
        self._moduli: tuple[Floats, Floats, Floats] | None = None

    def _stiffness(self, temperature: Floats) -> tuple[Floats, Floats]:
        """Young's modulus and Poisson's ratio."""
        E, nu = self._modulus(temperature), self._ratio(temperature)
        if not np.isfinite(E.sum() + nu.sum()) and (fault := self._modulus.fault() or self._ratio.fault()):
            raise fault
        return E, nu

    def _expansion(self, temperature: Floats) -> Floats:
        expansion = self._domain.by_region(self._strains, temperature)
        if not np.isfinite(expansion.sum()):
            for fault in filter(None, (strain.law.fault() for strain in self._strains)):
                raise fault
        return expansion

    def __call__(self, temperature: Floats) -> Elastic:
        if self._moduli is None or self.stiffness_varies:
            E, nu = self._stiffness(temperature)
            bulk = E / (1 - nu if self.plane_stress else 1 - 2 * nu)
            self._moduli = bulk * nu / (1 + nu), E / (2 + 2 * nu), bulk
        lame, shear_modulus, bulk = self._moduli
        return Elastic(lame, shear_modulus, bulk * self._expansion(temperature))

    def stress(self, strain: Floats, temperature: Floats) -> Floats:
        """(4, cells, points), from the strains rr, zz, hoop and the engineering shear."""
        elastic = self(temperature)
        stress = elastic.shear_modulus * strain
        stress[:3] = 2 * stress[:3] + (elastic.lame * strain[:3].sum(axis=0) - elastic.thermal_stress)
        if self.plane_stress:
            stress[2] = 0.0
        return stress

    def after_shock(self, stress: Floats, before: Floats, after: Floats, normals: Floats) -> Floats:
        """The stress in a skin whose temperature has just jumped, too thin to have moved the body.

        The skin keeps its strains along the surface and its traction. `normals` is (2, cells, points).
        """
        (E0, nu0), expansion0 = self._stiffness(before), self._expansion(before)
        (E, nu), expansion = self._stiffness(after), self._expansion(after)
        (rr, zz, hoop, rz), (nr, nz) = stress, normals
        normal = rr * nr**2 + zz * nz**2 + 2 * rz * nr * nz
        tangent = rr + zz - normal
        along = (tangent - nu0 * (hoop + normal)) / E0 + expansion0 - expansion
        around = (hoop - nu0 * (tangent + normal)) / E0 + expansion0 - expansion
        if self.plane_stress:
            change, hoop = E * along + nu * normal - tangent, 0 * hoop
        else:
            change = E * (along + nu * around) / (1 - nu**2) + nu * normal / (1 - nu) - tangent
            hoop = E * (around + nu * along) / (1 - nu**2) + nu * normal / (1 - nu)
        return np.stack([rr + change * nz**2, zz + change * nr**2, hoop, rz - change * nr * nz])


def stress_knots(case: Case) -> Floats:
    """The temperatures at which a law of the stress or of its limits has a kink or a jump."""
    names = (
        "youngs_modulus",
        "expansion",
        "thermal_strain",
        "tensile_strength",
        "compressive_strength",
        "yield_strength",
    )
    laws = [getattr(material, name) for material in case.regions.values() for name in names if case.stress]
    knots = [part for law in laws if law and law.variables for part in law.knots("T", 1.0, 5000.0, {})]
    return np.unique(np.concatenate([np.empty(0), *knots]))
