"""Array types and loops shared by kernels. Slice assignment would double the compile time."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gestui.solvers.kernels import compiled_as, inline

Ints = NDArray[np.signedinteger]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Record = NDArray[np.void]
"""Named scalars that a kernel can change in place, as `state[0]["name"]`."""
Rng = NDArray[np.uint64]
"""The state of a generator of random numbers."""
Array = Ints | Floats | Flags
Values = TypeVar("Values", bound=NDArray[np.generic])
NONE = -1  # no group, no item, no link


def indices(*shape: int) -> Ints:
    return np.zeros(shape, np.int32)


def integers(*shape: int) -> Ints:
    return np.zeros(shape, np.int64)


def record(**fields: type) -> Record:
    return np.zeros(1, np.dtype(list(fields.items()), align=True))


@compiled_as(lambda index: np.uint32(index))
def at(index: int) -> int:
    """An index that is known not to be negative, which spares Numba's wrap-around test."""
    return index


@inline
def copy(source: Values, target: Values, count: int) -> None:
    for position in range(count):
        target[position] = source[position]


@inline
def fill(target: Array, count: int, value: float) -> None:
    for position in range(count):
        target[position] = value


@inline
def is_ascending(values: Ints, count: int) -> bool:
    descents = 0
    for position in range(count - 1):
        if values[at(position + 1)] < values[position]:
            descents += 1
    return descents == 0
