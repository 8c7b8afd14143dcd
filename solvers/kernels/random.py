"""Random numbers from SplitMix64. A search owns its state, so threads and slices do not matter."""

import hashlib

import numpy as np

from gestui.solvers.kernels import compiled_as, inline, kernel
from gestui.solvers.kernels.arrays import Floats, Ints, Rng

STRIDE = 0x9E3779B97F4A7C15


def new_rng(seed: int, purpose: str = "") -> Rng:
    state = hashlib.sha256(f"{seed}{purpose}".encode()).digest()
    return np.array([int.from_bytes(state[:8], "little")], np.uint64)


@compiled_as(lambda number: np.uint64(number))
def _wrapped(number: int) -> int:
    """The low 64 bits, which are all that compiled arithmetic keeps."""
    return number & 0xFFFFFFFFFFFFFFFF


@compiled_as(lambda number: float(np.int64(number)))  # a signed integer converts faster
def _as_float(number: int) -> float:
    return float(number)


@inline
def _mix(state: int) -> float:
    state = _wrapped((state ^ (state >> 30)) * 0xBF58476D1CE4E5B9)
    state = _wrapped((state ^ (state >> 27)) * 0x94D049BB133111EB)
    return _as_float(state >> 11) * 2.0**-53


@inline
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng[0] = _wrapped(rng[0] + STRIDE)
    return _mix(rng[0])


@kernel
def fill_uniform(rng: Rng, target: Floats, count: int) -> None:
    """The next `count` numbers at once, in a loop that vectorises."""
    state = rng[0]
    for position in range(count):
        state = _wrapped(state + STRIDE)
        target[position] = _mix(state)
    rng[0] = state


@inline
def below(rng: Rng, limit: int) -> int:
    return int(uniform(rng) * limit)


@kernel
def shuffle(rng: Rng, values: Ints, count: int) -> None:
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
