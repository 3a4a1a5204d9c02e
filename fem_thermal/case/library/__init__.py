"""The materials that ship with the package: one TOML file each in `data/`, every value with its source."""

from fem_thermal.case.library.catalogue import lookup, names

__all__ = ["lookup", "names"]
