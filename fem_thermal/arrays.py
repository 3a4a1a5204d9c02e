"""Names for the array types in signatures."""

from typing import Any

from numpy.typing import NDArray

type Floats = NDArray[Any]
type Ints = NDArray[Any]
type Mask = NDArray[Any]


def as_slice(indices: Ints) -> Ints | slice:
    """A slice if these rising indices have no gaps, since indexing by it copies nothing."""
    if len(indices) and indices[-1] - indices[0] + 1 == len(indices):
        return slice(indices[0], indices[-1] + 1)
    return indices
