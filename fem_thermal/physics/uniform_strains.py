"""How a free infinite body stretches and bends beyond its strip.

Each such strain is one more unknown, set by zero net force or moment on a cross-section. These border the
stiffness matrix, and the displacement is eliminated from their rows.
"""

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.geometry.mesh import Mesh
from fem_thermal.physics.assembly import Assembler
from fem_thermal.physics.domain import Domain
from fem_thermal.physics.elastic_laws import Elastic
from fem_thermal.physics.linear import LinearSystem


def _modes(mesh: Mesh, positions: Floats) -> tuple[Floats, Floats]:
    """Strains (modes, 4, ...), and the displacements (modes, 2, ...) that they stand for."""
    r, z = np.moveaxis(positions, -1, 0)
    zero, one, height = np.zeros_like(z), np.ones_like(z), z / mesh.extent
    if mesh.axisymmetric:
        return np.array([[zero, one, zero, zero]]), np.array([[zero, z]])
    strains = [[one, zero, one, zero], [height, zero, height, zero]]
    return np.array(strains), np.array([[r, zero], [height * r, -(r**2) / (2 * mesh.extent)]])


def combined(amounts: Floats, fields: Floats) -> Floats:
    """The sum of each mode's field times its amount."""
    return (amounts @ fields.reshape(len(amounts), -1)).reshape(fields.shape[1:])


class UniformStrains:
    """`points` and `volumes` are those of the quadrature."""

    def __init__(self, domain: Domain, points: Floats, volumes: Floats) -> None:
        self._domain, self._volumes = domain, volumes
        self._strains = np.moveaxis(_modes(domain.mesh, points)[0], 1, -1)
        self.node_strains, self.node_displacements = _modes(domain.mesh, domain.node_positions)
        self.count = len(self._strains)

    def condense(self, elastic: Elastic, imbalance: Assembler, system: LinearSystem) -> None:
        """Whenever `system` has new factors."""
        strains, inputs, total = self._strains, imbalance.inputs, self._domain.total
        dilations = strains.sum(axis=-1)
        self.stresses = 2 * elastic.shear_modulus[..., None] * strains
        self.stresses[..., :3] += (elastic.lame * dilations)[..., None]
        self._dilations = (dilations * self._volumes).reshape(self.count, -1)
        inputs["displacement"][:] = inputs["radial_force"][:] = 0.0
        forces = []
        for stress in self.stresses:
            inputs["initial_stress"][:] = stress
            forces.append(imbalance.vector())
        self._forces = np.array(forces)
        self.responses = np.array([system.solve(force) for force in forces])
        self._stiffness = total(np.einsum("acqi,bcqi,cq->ab", self.stresses, strains, self._volumes))
        self._compliance = np.linalg.inv(self._stiffness - total(self._forces @ self.responses.T))

    def further(self, elastic: Elastic, displacement: Floats, amounts: Floats) -> Floats:
        """What to add to `amounts`, so that no net force or moment is left."""
        thermal = self._dilations @ elastic.thermal_stress.ravel()
        resultants = self._domain.total(self._forces @ displacement - thermal) + self._stiffness @ amounts
        return -self._compliance @ resultants
