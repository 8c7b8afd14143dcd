"""Teams are a grouping problem whose cost is ours. So it is compiled, and it has a bound."""

from functools import cached_property, lru_cache
from typing import Any

from gestui.instances.float_scale import rank_of
from gestui.instances.teams import TeamsInstance, team_cost
from gestui.solvers.kernels.watch import compile_watch
from gestui.solvers.problems.grouping.oracle import Oracle
from gestui.solvers.problems.grouping.problem import FixedGrouping


class Teams(FixedGrouping):
    name = "teams"

    @classmethod
    def sample(cls, items: int) -> TeamsInstance:
        return TeamsInstance(items=items, groups=3, balanced=("mark",), marks=(range(items),))

    @cached_property
    def oracle(self) -> Oracle:
        return _TeamsOracle(self.source)

    def lower_bound(self) -> int:
        return rank_of(0.0)


class _TeamsOracle(Oracle):
    """Python asks the plain cost, so that checking a solution compiles nothing."""

    @cached_property
    def cost_address(self) -> int:
        if not self.caller.is_compiled:
            return super().cost_address
        with compile_watch().setting_up():
            return self.caller.address_of_compiled(_as_c_function(self.instance))


@lru_cache(8)
def _as_c_function(instance: TeamsInstance) -> Any:
    import numba

    cost = _compiled_cost()
    traits = instance.traits

    def answer(count: int, people: Any) -> float:
        return cost(traits, numba.carray(people, count), people[count])

    return numba.cfunc(numba.float64(numba.int64, numba.types.CPointer(numba.int64)))(answer)


@lru_cache(1)
def _compiled_cost() -> Any:
    import numba

    return numba.njit(team_cost)
