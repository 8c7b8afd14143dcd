"""A user's functions that `numba.njit` has compiled."""

import math
from functools import lru_cache
from typing import Any

from gestui.instances.float_scale import LARGEST
from gestui.instances.grouping import Function, GroupingInstance
from gestui.solvers.user_code import is_compiled, rebuilt

HIGHEST_COST = 1e100  # as a penalty, which must then be no part of the answer


def runs_compiled(instance: GroupingInstance) -> bool:
    """Whether a group's cost needs no Python."""
    return is_compiled(instance.cost) and (instance.fits is None or is_compiled(instance.fits))


@lru_cache(16)
def as_c_function(cost: Function, fits: Function | None) -> Any:
    """`Oracle.cost_if_fit` as a C function. It gives NaN for any fault, which Python explains."""
    import numba

    allows = fits or numba.njit(lambda group: True)

    @numba.njit
    def cost_if_fit(group: Any) -> float:
        try:
            if not allows(group):
                return math.inf
            answer = float(cost(group))
        except Exception:
            return math.nan
        return answer if -LARGEST <= answer <= HIGHEST_COST else math.nan

    signature = numba.float64(numba.int64, numba.types.CPointer(numba.int64))
    return numba.cfunc(signature)(lambda count, items: cost_if_fit(numba.carray(items, count)))


def uncompiled(function: Function) -> Function:
    """In plain Python, with its helpers. If nothing of it is compiled, it is the same function."""
    return rebuilt(function, lambda plain, compiled: plain)


def recompiled(function: Function) -> Function:
    """Numba freezes the data that a function names. This copy has that data as it is now."""
    import numba

    return rebuilt(function, lambda plain, compiled: numba.jit(**compiled.targetoptions)(plain))
