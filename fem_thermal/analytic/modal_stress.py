"""Thermal stress in a layered sphere or plate for one mode Y of the temperature, other than the uniform one.

The displacement is U(x) Y across the wall and V(x) Y' along it. It is the gradient of the thermoelastic
potential plus, in each layer, four solutions of Navier's equation that free the faces and join the layers.
"""

import numpy as np

from fem_thermal.analytic.arrays import Array
from fem_thermal.analytic.conduction import Profile
from fem_thermal.analytic.wall import Wall


def modal_stress(
    wall: Wall,
    modes: Array,
    edges: list[Profile],
    layer: int,
    x: Array,
    profile: Profile,
    shapes: tuple[Array, Array, Array],
) -> Array:
    """(across, along, hoop, shear) × times × points × positions along the wall, summed over `modes`."""
    count = len(wall.layers)
    unknowns = 4 * count
    # Displacements and tractions: layer × (U, V, normal, shear) × modes × edge × columns.
    ends = np.array([_fields(wall, i, modes, wall.edges_of(i), edges[i])[:4] for i in range(count)])
    rows = [*ends[0, 2:, :, 0], *ends[-1, 2:, :, 1]]
    for index in range(count - 1):
        rows += [*(ends[index, :, :, 1] - ends[index + 1, :, :, 0])]
    system = np.stack(rows, axis=1)
    system /= np.abs(system[..., :unknowns]).max(axis=-1, keepdims=True)
    amplitudes = np.linalg.solve(system[..., :unknowns], -system[..., unknowns:])
    fields = _fields(wall, layer, modes, x, profile)[2:]
    normal, shear, lateral, bending = fields[..., :unknowns] @ amplitudes + fields[..., unknowns:]
    value, slope, hoop = shapes
    along = -_eigenvalues(wall, modes)[:, None] * value - hoop

    def total(amplitude: Array, shape: Array) -> Array:
        return np.tensordot(amplitude, shape, axes=(0, 0)).swapaxes(0, 1)

    mean = total(lateral, value)
    return np.array(
        [total(normal, value), mean + total(bending, along), mean + total(bending, hoop), total(shear, slope)]
    )


def _eigenvalues(wall: Wall, modes: Array) -> Array:
    return modes * (modes + 1) if wall.shape == "sphere" else modes**2


def _fields(wall: Wall, index: int, modes: Array, x: Array, profile: Profile) -> Array:
    """(U, V, normal, shear, lateral, bending) × modes × points × columns: one per unknown, then per time.

    The stresses along the wall are lateral · Y + bending · (their part of the surface Laplacian of Y).
    """
    layer = wall.layers[index]
    sphere = wall.shape == "sphere"
    unknowns = 4 * len(wall.layers)
    x = x[:, None]
    curvature, metric = (1 / x, 1 / x) if sphere else (0.0, 1.0)
    eigenvalue = _eigenvalues(wall, modes)[:, None, None]
    rise, _, potential, gradient = (layer.confined_expansion * part.swapaxes(1, 2) for part in profile)

    motion = np.zeros((4, len(modes), len(x), unknowns + rise.shape[-1]))
    solutions = _sphere_solutions if sphere else _plate_solutions
    low, high = wall.edges_of(index)
    motion[..., 4 * index : 4 * index + 4] = solutions(modes[:, None], x.T, low, high, layer.poisson_ratio)
    motion[..., unknowns:] = [
        gradient,
        metric * potential,
        rise - 2 * curvature * gradient + eigenvalue * metric**2 * potential,
        metric * (gradient - curvature * potential),
    ]
    u, v, du, dv = motion
    shear = layer.shear_modulus
    mean = layer.lame_modulus * (du + 2 * curvature * u - eigenvalue * metric * v)
    mean[..., unknowns:] = -2 * shear * rise
    return np.array(
        [
            u,
            v,
            mean + 2 * shear * du,
            shear * (dv - curvature * v + metric * u),
            mean + 2 * shear * curvature * u,
            2 * shear * metric * v,
        ]
    )


def _sphere_solutions(n: Array, r: Array, low: float, high: float, nu: float) -> Array:
    """(U, V, U', V') of the four power-law solutions of Legendre degree n."""
    solutions = []
    for u, v, power, edge in (
        ((n + 1) * (n - 2 + 4 * nu), n + 5 - 4 * nu, n + 1, high),
        (n, 1, n - 1, high),
        (n * (n + 3 - 4 * nu), 4 - 4 * nu - n, -n, low),
        (-(n + 1), 1, -n - 2, low),
    ):
        size = (r / edge) ** power
        solutions.append([u * size, v * size, u * power / r * size, v * power / r * size])
    return np.stack(solutions, axis=-1)


def _plate_solutions(k: Array, x: Array, low: float, high: float, nu: float) -> Array:
    """(U, V, U', V') of the four Papkovich–Neuber solutions of wavenumber k."""
    solutions = []
    for rate, depth in ((k, x - high), (-k, x - low)):
        size = np.exp(rate * depth)
        solutions.append([size, size / rate, rate * size, size])
        u = (rate * depth - 3 + 4 * nu) * size
        solutions.append([u, depth * size, rate * (u + size), (1 + rate * depth) * size])
    return np.stack(solutions, axis=-1)
