"""A user's problem as a model: a group costs what the user's function says.

The rings are sorted, so the function sees a group in one way only, however it came about. Costs are
cached by the group's Zobrist hash, which is the exclusive or of random numbers for its items. That
is quick to update, and two groups are as good as certain to differ in it.

A solution may break rules. Fewer violations always come first.
"""

import math
from typing import Any, NamedTuple

from gestui.instances import float_scale
from gestui.solvers.core import model as hooks
from gestui.solvers.core.callback import Callback, call, is_halted
from gestui.solvers.core.moves import beyond_noise
from gestui.solvers.core.repair import repair_by_model
from gestui.solvers.core.solution import Solution, carry_out, finite, totals
from gestui.solvers.kernels import implements, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, at
from gestui.solvers.problems import base

TIE_BREAK = 1e-6  # the share of an objective by which the sum of the costs can shift it
MOST_VIOLATIONS = 1 << 24
rank_of = inline(float_scale.rank_of)


class CostCache(NamedTuple):
    hashes: Ints
    costs: Floats


class CostModel(NamedTuple):
    cost_address: int
    objective_address: int  # 0 if the objective is the sum of the costs
    goes_by_objective: bool  # or else moves are judged by that sum
    callback: Callback
    cache: CostCache  # a hash table, in which a new cost takes the place of an old one
    present: CostCache  # by group, so that the table need not keep these
    item_hash: Ints  # NONE, as the last item, has 0
    group_hash: Ints
    committed_cost: Floats  # one number


class GroupingArrays(NamedTuple):
    model: CostModel
    solution: Solution
    first_fit: bool


@implements(hooks.cost_with, CostModel)
def cost_with(model: CostModel, solution: Any, group: int, leaving: int, entering: int) -> float:
    key = model.group_hash[at(group)] ^ model.item_hash[leaving] ^ model.item_hash[entering]
    if key == model.present.hashes[at(group)]:
        return model.present.costs[at(group)]
    cost = 0.0
    if key:  # or else it is empty
        slot = at(key & (len(model.cache.hashes) - 1))
        if model.cache.hashes[slot] != key:
            cost = _ask_cost(
                model.callback,
                model.cost_address,
                solution.following,
                solution.position,
                solution.first[at(group)],
                solution.size[at(group)],
                leaving,
                entering,
            )
            if is_halted(model.callback):
                return math.inf
            model.cache.hashes[slot] = key
            model.cache.costs[slot] = cost
        cost = model.cache.costs[slot]
    if leaving == entering:
        model.present.hashes[at(group)] = key
        model.present.costs[at(group)] = cost
    return cost


@kernel
def _ask_cost(
    callback: Callback,
    address: int,
    following: Ints,
    position: Ints,
    item: int,
    members: int,
    leaving: int,
    entering: int,
) -> float:
    if is_halted(callback):
        return math.inf
    newcomer = NONE if entering == NONE else position[at(entering)]
    count = 0
    for _ in range(members):
        member = position[at(item)]
        if NONE < newcomer < member:
            callback.message[at(count)] = newcomer
            count += 1
            newcomer = NONE
        callback.message[at(count)] = member
        count += item != leaving  # else the next one overwrites it
        item = following[at(item)]
    if newcomer != NONE:
        callback.message[at(count)] = newcomer
        count += 1
    return call(callback, address, count)


@implements(hooks.apply, CostModel)
def _apply(model: CostModel, solution: Any, group: int, item: int, sign: int) -> None:
    model.group_hash[at(group)] ^= model.item_hash[at(item)]


@implements(hooks.judge, CostModel)
def _judge(model: CostModel, solution: Any, change: float) -> float:
    if not model.goes_by_objective or solution.state[0]["violations"]:
        return change
    carry_out(model, solution)
    cost, _ = _scored(model, solution, 0, solution.state[0]["total"] + change)
    return beyond_noise(cost - model.committed_cost[0], abs(cost))


@implements(hooks.score, CostModel)
def _score(model: CostModel, solution: Any) -> tuple[float, int]:
    """A fresh sum lets no rounding build up."""
    violations, total = totals(model, solution, solution.used.members, solution.used.size[0])
    solution.state[0]["violations"] = violations
    solution.state[0]["total"] = total
    cost, objective = _scored(model, solution, violations, total)
    model.committed_cost[0] = cost
    return cost, objective


@inline
def _scored(
    model: CostModel, solution: Solution, violations: int, total: float
) -> tuple[float, int]:
    callback = model.callback
    objective = total
    if model.objective_address and not violations and not is_halted(callback):
        for item in range(len(solution.group_of)):
            callback.message[solution.position[item]] = solution.group_of[item]
        objective = call(callback, model.objective_address, len(solution.group_of))
    if is_halted(callback):  # some costs are then false, so this solution must never be kept
        violations = MOST_VIOLATIONS
    if violations:
        return infeasible_cost(violations), float_scale.INFEASIBLE + violations
    cost = with_tie_break(objective, total) if model.objective_address else total
    return cost, rank_of(objective)


@inline
def infeasible_cost(violations: int) -> float:
    return base.INFEASIBLE_COST * (1.0 + violations)


@inline
def with_tie_break(objective: float, total: float) -> float:
    """The inverse hyperbolic sine keeps the order of any sums, and keeps them small."""
    unit = abs(objective) if objective else 1.0
    return objective + TIE_BREAK * unit * math.asinh(total)


@implements(hooks.measures, CostModel)
def _measures(model: CostModel, solution: Any, group: int) -> hooks.Measures:
    return 0.0, 0.0, 0.0, 0.0, finite(hooks.cost_with(model, solution, group, NONE, NONE))


@implements(hooks.has_halted, CostModel)
def _has_halted(model: CostModel) -> bool:
    return is_halted(model.callback)


@implements(base.fixed_groups, GroupingArrays)
def fixed_groups(arrays: GroupingArrays) -> int:
    return arrays.solution.fixed_groups


@implements(base.repair, GroupingArrays)
def repair(arrays: GroupingArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    model, solution, first_fit = arrays
    return repair_by_model(model, solution, model, group_of, groups, loose, count, first_fit)


@implements(base.evaluate, GroupingArrays)
def evaluate(arrays: GroupingArrays, groups: int) -> tuple[float, int]:
    return hooks.score(arrays.model, arrays.solution)


@implements(base.fullness, GroupingArrays)
def fullness(arrays: GroupingArrays, group: int) -> float:
    """The group with the highest cost for each item is the one in most need of change."""
    cost = hooks.cost_with(arrays.model, arrays.solution, group, NONE, NONE)
    return -cost / max(1, arrays.solution.size[group])
