"""A NamedTuple that is passed by its address reads as the tuple itself does."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from gestui.solvers.kernels.by_reference import as_passed
from gestui.solvers.kernels.compiler import OPTIONS
from gestui.solvers.kernels.interpreter import is_jit_disabled

pytestmark = pytest.mark.skipif(is_jit_disabled(), reason="nothing is compiled")


class Pair(NamedTuple):
    source: np.ndarray
    target: np.ndarray


class Work(NamedTuple):
    is_on: bool
    units: tuple
    pair: Pair
    table: np.ndarray


def add_up(work):
    for place in range(len(work.pair.source)):
        if work.is_on:
            work.pair.target[0] += work.pair.source[place] * work.units[1] + work.table[1, place]
    return work.pair.target[0]


def some_work(is_on, dtype=float):
    numbers = np.arange(1, 4, dtype=dtype)
    return Work(is_on, (0.5, 10.0), Pair(numbers, numbers), np.arange(6).reshape(2, 3))


def test_each_call_reads_its_own_fields_and_checks_their_types():
    compiled = numba.njit((as_passed(numba.typeof(some_work(True))),), **OPTIONS)(add_up)
    for is_on, expected in [(True, 73), (False, 1), (True, 73)]:
        assert compiled(some_work(is_on)) == add_up(some_work(is_on)) == expected
    with pytest.raises(TypeError, match="No matching definition"):
        compiled(some_work(True, np.float32))
