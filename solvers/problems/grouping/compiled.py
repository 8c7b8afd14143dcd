"""A user's functions that `numba.njit` has compiled."""

import math
from functools import lru_cache
from typing import Any

from gestui.instances.float_scale import LARGEST
from gestui.instances.grouping import Function, GroupingInstance
from gestui.instances.teams import TeamsInstance
from gestui.solvers.kernels.interpreter import is_jit_disabled
from gestui.solvers.user_code import is_compiled, rebuilt

HIGHEST_COST = 1e100  # as a penalty, which must then be no part of the answer


def runs_compiled(instance: GroupingInstance) -> bool:
    """Whether a group's cost needs no Python."""
    source = instance.unmerged.instance if instance.unmerged else instance
    if isinstance(source, TeamsInstance):
        return not is_jit_disabled()
    return all(map(is_compiled, filter(None, (source.cost, source.fits, source.excess))))


@lru_cache(16)
def as_c_function(
    cost: Function | None, fits: Function | None, is_named: bool, least: float = -LARGEST
) -> Any:
    """`Oracle.cost_if_fit` as a C function. It gives NaN for any fault, which Python explains.

    The position of the group follows its items.
    """
    import numba

    def with_position(function: Function) -> Function:
        return function if is_named else numba.njit(lambda group, number: function(group))

    costs = with_position(cost) if cost else numba.njit(lambda group, number: 0.0)
    allows = with_position(fits) if fits else numba.njit(lambda group, number: True)

    @numba.njit
    def cost_if_fit(group: Any, number: int) -> float:
        try:
            if not allows(group, number):
                return math.inf
            answer = float(costs(group, number))
        except Exception:
            return math.nan
        return answer if least <= answer <= HIGHEST_COST else math.nan

    def answer(count: int, items: Any) -> float:
        return cost_if_fit(numba.carray(items, count), items[count])

    return numba.cfunc(numba.float64(numba.int64, numba.types.CPointer(numba.int64)))(answer)


def uncompiled(function: Function) -> Function:
    """In plain Python, with its helpers. If nothing of it is compiled, it is the same function."""
    return rebuilt(function, lambda plain, compiled: plain)


def recompiled(function: Function) -> Function:
    """Numba freezes the data that a function names. This copy has that data as it is now."""
    import numba

    return rebuilt(function, lambda plain, compiled: numba.jit(**compiled.targetoptions)(plain))
