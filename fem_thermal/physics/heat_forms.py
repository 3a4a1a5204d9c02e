"""Heat conduction in enthalpy form.

    ∂H/∂t = div(λ grad T) + s,   H(T) = ∫ C dT

For every test function v, with the weight w = 2πr in a body of revolution:

    d/dt ∫ H v w dx  =  ∫ (s v - λ grad T · grad v) w dx  +  ∫ q v w ds
         storage                        inflow

The faces' term q is in face_terms.py.
"""

import ufl
from ufl import dot, grad

from fem_thermal.physics.assembly import Symbols


def storage_and_inflow(given: Symbols) -> ufl.Form:
    """Both sides of the balance in one pass, as the two components of the test function."""
    v, w, dx = given.test(2), given.weight, given.dx
    T = given.field("temperature")
    H, conductivity, s = given.data("enthalpy"), given.data("conductivity"), given.data("source")
    return (H * v[0] + s * v[1] - conductivity * dot(grad(T), grad(v[1]))) * w * dx


def tangent(given: Symbols) -> ufl.Form:
    """The change of a·storage - b·inflow with T; the factors a and b come inside the data."""
    dT, v, w, dx = given.trial(), given.test(), given.weight, given.dx
    T = given.field("temperature")
    C, conductivity = given.data("capacity"), given.data("conductivity")
    conductivity_slope = given.data("conductivity_slope")
    return (C * dT * v + dot(conductivity * grad(dT) + conductivity_slope * dT * grad(T), grad(v))) * w * dx
