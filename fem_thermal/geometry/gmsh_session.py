"""One quiet Gmsh per process."""

from collections.abc import Iterator
from contextlib import contextmanager

import gmsh


@contextmanager
def gmsh_model() -> Iterator[None]:
    """A fresh, current model, removed on the way out."""
    if not gmsh.isInitialized():
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.add("fem-thermal")
    try:
        yield
    finally:
        gmsh.model.remove()
