"""A user's functions that `numba.njit` has compiled."""

import math
import types
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from gestui.instances.code_keys import global_names, held_by
from gestui.instances.float_scale import LARGEST
from gestui.instances.grouping import Function, GroupingInstance
from gestui.solvers.kernels.interpreter import is_jit_disabled

HIGHEST_COST = 1e100  # as a penalty, which must then be no part of the answer


def is_compiled(function: object) -> bool:
    return hasattr(function, "py_func") and not is_jit_disabled()


def runs_compiled(instance: GroupingInstance) -> bool:
    """Whether a group's cost needs no Python."""
    return is_compiled(instance.cost) and (instance.fits is None or is_compiled(instance.fits))


@lru_cache(16)
def as_c_function(cost: Function, fits: Function | None) -> Any:
    """`Oracle.price` as a C function. It gives NaN for any fault, and Python then finds which."""
    import numba

    allows = fits or numba.njit(lambda group: True)

    @numba.njit
    def price(group: Any) -> float:
        try:
            if not allows(group):
                return math.inf
            answer = float(cost(group))
        except Exception:
            return math.nan
        return answer if -LARGEST <= answer <= HIGHEST_COST else math.nan

    signature = numba.float64(numba.int64, numba.types.CPointer(numba.int64))
    return numba.cfunc(signature)(lambda count, items: price(numba.carray(items, count)))


def uncompiled(function: Function) -> Function:
    """In plain Python, with its helpers. If nothing of it is compiled, it is the same function."""
    return _rebuilt(function, lambda plain, compiled: plain, {})


def recompiled(function: Function) -> Function:
    """Numba freezes the data that a function names. This copy has that data as it is now."""
    import numba

    return _rebuilt(
        function, lambda plain, compiled: numba.jit(**compiled.targetoptions)(plain), {}
    )


def _rebuilt(
    function: Any, wrap: Callable[[Function, Any], Function], copies: dict[int, Function]
) -> Function:
    plain = function.py_func if is_compiled(function) else function
    if id(function) in copies or not isinstance(plain, types.FunctionType):
        return copies.get(id(function), function)
    names = dict(plain.__globals__)
    helpers = [name for name in global_names(plain) if is_compiled(names.get(name))]
    held = list(map(held_by, plain.__closure__ or ()))
    if plain is function and not helpers and not any(map(is_compiled, held)):
        return plain

    cells = tuple(map(types.CellType, held))
    copy = types.FunctionType(plain.__code__, names, None, plain.__defaults__, cells)
    copy.__kwdefaults__ = plain.__kwdefaults__
    copies[id(function)] = copy if plain is function else wrap(copy, function)
    for name in helpers:
        names[name] = _rebuilt(names[name], wrap, copies)
    for cell in cells:
        if is_compiled(cell.cell_contents):
            cell.cell_contents = _rebuilt(cell.cell_contents, wrap, copies)
    return copies[id(function)]
