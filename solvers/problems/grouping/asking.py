"""How kernels ask a user's functions, which they know only as addresses of C functions.

So one compiled kernel serves every problem, be its cost plain Python or compiled. A group's price
is its cost, or infinity if it does not fit. Prices are remembered by the group's mark, which is the
exclusive or of random numbers for its items (Zobrist). A mark is quick to update, and two groups
are as good as certain to differ in it.
"""

import ctypes
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from gestui.solvers.kernels import compiled_as, inline
from gestui.solvers.kernels.arrays import Floats, Ints, Record
from gestui.solvers.kernels.registry import call_through_pointer

_QUESTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64, ctypes.c_int64)


class Line(NamedTuple):
    """To the oracle."""

    price_address: int
    objective_address: int  # 0 if the objective is the sum of the costs
    patience_address: int
    message_address: int
    message: Ints  # a group's items; for the objective, each item's group
    state: Record  # `patience`: questions left before it asks whether to go on; `is_halted`


class Memory(NamedTuple):
    """A hash table, in which a new price takes the place of an old one."""

    marks: Ints
    prices: Floats


@lru_cache(16)
def _function_at(address: int) -> Callable[[int, int], float]:
    return _QUESTION(address)


@compiled_as(call_through_pointer)
def _call(address: int, count: int, items: int) -> float:
    return _function_at(address)(count, items)


@inline
def ask(line: Line, address: int, count: int) -> float:
    """About the first `count` numbers of the message. Once halted, the answer is infinity.

    NaN from the oracle means that the user's function failed. The message then stays as it is.
    """
    state = line.state[0]
    if state["patience"] <= 0 and not state["is_halted"]:
        state["patience"] = int(_call(line.patience_address, 0, 0))
        state["is_halted"] = state["patience"] == 0
    if state["is_halted"]:
        return math.inf
    state["patience"] -= 1
    answer = _call(address, count, line.message_address)
    if math.isnan(answer):
        state["failed_count"] = count
        state["is_halted"] = True
        return math.inf
    return answer


@inline
def is_halted(line: Line) -> bool:
    return line.state[0]["is_halted"]
