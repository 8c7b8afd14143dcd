"""A user's problem as a model: a group costs what the user's function says.

The rings are sorted, so the function sees a group in one way only, however it came about. Costs are
cached by the group's Zobrist hash, which is the exclusive or of random numbers for its items. That
is quick to update, and two groups are as good as certain to differ in it.

A solution may break rules. Fewer violations always come first. An excess is no violation to the
search: each group pays for its own, at a weight that rises while it has any and else falls.
"""

import math
from typing import Any, NamedTuple

from gestui.solvers.core import model as hooks
from gestui.solvers.core.callback import Callback, call, is_halted
from gestui.solvers.core.moves import beyond_noise
from gestui.solvers.core.repair import repair_by_model
from gestui.solvers.core.rules import Lists
from gestui.solvers.core.solution import (
    Solution,
    carry_out,
    count_with,
    finite,
    no_answer,
    totals,
)
from gestui.solvers.kernels import implements, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, at
from gestui.solvers.problems import base
from gestui.solvers.problems.grouping.pair_sums import rank_of

TIE_BREAK = 1e-6  # the share of an objective by which the sum of the costs can shift it
MOST_VIOLATIONS = 1 << 24
LIGHTEST = 1e-30  # of the weights
HEAVIEST = 1e30
FIRST_PACE = 0.5  # the weights change quickly at first, since nothing is known of their scale
SLOWING = 0.98
SLOWEST_PACE = 0.0015


class CostCache(NamedTuple):
    hashes: Ints
    costs: Floats
    excesses: Floats


class CostModel(NamedTuple):
    pairs: Any  # a model whose costs are added
    cost_address: int
    excess_address: int  # or 0
    objective_address: int  # 0 if the objective is the sum of the costs
    goes_by_objective: bool  # or else moves are judged by that sum
    callback: Callback
    bundles: Lists  # by position: the user's items that were merged into it, if any were
    cache: CostCache  # a hash table, in which a new cost takes the place of an old one
    present: CostCache  # by group, so that the table need not keep these
    item_hash: Ints  # NONE, as the last item, has 0
    group_hash: Ints  # named groups differ in it even when they are empty
    weight: Floats  # by group: what an excess of 1 costs it
    pace: Floats  # one number: by which the logarithm of a weight rises
    fall: float  # and it falls by this share of that
    committed_cost: Floats  # one number


class GroupingArrays(NamedTuple):
    model: Any
    solution: Solution
    mending: Any
    first_fit: bool


@implements(hooks.cost_with, CostModel)
def cost_with(model: CostModel, solution: Any, group: int, leaving: int, entering: int) -> float:
    cost, excess = _answers(model, solution, group, leaving, entering)
    if excess:
        cost += model.weight[at(group)] * excess
    return cost + hooks.cost_with(model.pairs, solution, group, leaving, entering)


@inline
def _answers(
    model: CostModel, solution: Solution, group: int, leaving: int, entering: int
) -> tuple[float, float]:
    """The user's cost and excess."""
    key = model.group_hash[at(group)] ^ model.item_hash[leaving] ^ model.item_hash[entering]
    present = model.present
    if key == present.hashes[at(group)]:
        return present.costs[at(group)], present.excesses[at(group)]
    cost = 0.0
    excess = 0.0
    if count_with(solution, group, leaving, entering):
        cache = model.cache
        slot = at(key & (len(cache.hashes) - 1))
        if cache.hashes[slot] != key:
            if not _ask_into(model, solution, group, leaving, entering, slot):
                return math.inf, 0.0
            cache.hashes[slot] = key
        cost = cache.costs[slot]
        if model.excess_address:
            excess = cache.excesses[slot]
    if leaving == entering:
        present.hashes[at(group)] = key
        present.costs[at(group)] = cost
        present.excesses[at(group)] = excess
    return cost, excess


@inline
def _ask_into(
    model: CostModel, solution: Solution, group: int, leaving: int, entering: int, slot: int
) -> bool:
    """Put the user's answers in that slot of the cache. Says whether there were any."""
    count = _send_group(model, solution, group, leaving, entering)
    cost = call(model.callback, model.cost_address, count)
    excess = 0.0
    if model.excess_address and cost < math.inf:
        excess = call(model.callback, model.excess_address, count)
    if is_halted(model.callback):
        return False
    model.cache.costs[at(slot)] = cost
    if model.excess_address:
        model.cache.excesses[at(slot)] = excess
    return True


@inline
def _send_group(
    model: CostModel, solution: Solution, group: int, leaving: int, entering: int
) -> int:
    """Write its items into the message, and then its number. Returns the count of items."""
    callback = model.callback
    if is_halted(callback):
        return 0
    newcomer = NONE if entering == NONE else solution.position[at(entering)]
    count = 0
    item = solution.first[at(group)]
    for _ in range(solution.size[at(group)]):
        member = solution.position[at(item)]
        if NONE < newcomer < member:
            callback.message[at(count)] = newcomer
            count += 1
            newcomer = NONE
        callback.message[at(count)] = member
        count += item != leaving  # else the next one overwrites it
        item = solution.following[at(item)]
    if newcomer != NONE:
        callback.message[at(count)] = newcomer
        count += 1
    if len(model.bundles.entries):
        count = _unmerge(model.bundles, callback.message, count)
    callback.message[at(count)] = group
    return count


@kernel
def _unmerge(bundles: Lists, message: Ints, count: int) -> int:
    """In place. Each bundle's first item is in order already, so the others are sorted in."""
    total = count
    for place in range(count):
        for member in range(bundles.start[message[place]] + 1, bundles.start[message[place] + 1]):
            message[total] = bundles.entries[member]
            total += 1
        message[place] = bundles.entries[bundles.start[message[place]]]
    for last in range(count, total):
        item = message[last]
        place = last
        while place and message[place - 1] > item:
            message[place] = message[place - 1]
            place -= 1
        message[place] = item
    return total


@implements(hooks.apply, CostModel)
def _apply(model: CostModel, solution: Any, group: int, item: int, sign: int) -> None:
    model.group_hash[at(group)] ^= model.item_hash[at(item)]
    hooks.apply(model.pairs, solution, group, item, sign)


@implements(hooks.reweigh, CostModel)
def _reweigh(model: CostModel, solution: Any) -> None:
    if model.excess_address:
        model.pace[0] = max(SLOWEST_PACE, SLOWING * model.pace[0])
        rise = math.exp(model.pace[0])
        fall = math.exp(-model.fall * model.pace[0])
        for group in solution.used.members[: solution.used.size[0]]:
            _, excess = _answers(model, solution, group, NONE, NONE)
            weight = model.weight[group] * (rise if excess else fall)
            model.weight[group] = min(HEAVIEST, max(LIGHTEST, weight))


@implements(hooks.judge, CostModel)
def _judge(model: CostModel, solution: Any, change: float) -> float:
    if not model.goes_by_objective or solution.state[0]["violations"]:
        return change
    carry_out(model, solution)
    cost, _ = _scored(model, solution, 0.0, solution.state[0]["total"] + change)
    return beyond_noise(cost - model.committed_cost[0], abs(cost))


@implements(hooks.score, CostModel)
def _score(model: CostModel, solution: Any) -> tuple[float, int]:
    """A fresh sum lets no rounding build up."""
    violations, total = totals(model, solution, solution.used.members, solution.used.size[0])
    solution.state[0]["violations"] = violations
    solution.state[0]["total"] = total
    excess = 0.0
    if model.excess_address:
        for group in solution.used.members[: solution.used.size[0]]:
            excess += model.present.excesses[group]
    cost, objective = _scored(model, solution, violations + math.log1p(excess), total)
    model.committed_cost[0] = cost
    return cost, objective


@inline
def _scored(
    model: CostModel, solution: Solution, violations: float, total: float
) -> tuple[float, int]:
    callback = model.callback
    objective = total
    if model.objective_address and not violations and not is_halted(callback):
        count = _send_solution(model.bundles, solution, callback.message)
        objective = call(callback, model.objective_address, count)
    if is_halted(callback):  # some costs are then false, so this solution must never be kept
        violations = MOST_VIOLATIONS
    if violations:
        return no_answer(violations)
    cost = with_tie_break(objective, total) if model.objective_address else total
    return cost, rank_of(objective)


@inline
def _send_solution(bundles: Lists, solution: Solution, message: Ints) -> int:
    """Write the group of each of the user's items, and return their count."""
    for item in range(len(solution.group_of)):
        position = solution.position[item]
        if len(bundles.entries):
            for member in range(bundles.start[position], bundles.start[position + 1]):
                message[bundles.entries[member]] = solution.group_of[item]
        else:
            message[position] = solution.group_of[item]
    return max(len(solution.group_of), len(bundles.entries))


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
    model = arrays.model
    mending = arrays.mending
    return repair_by_model(
        model, arrays.solution, mending, model, group_of, groups, loose, count, arrays.first_fit
    )


@implements(base.evaluate, GroupingArrays)
def evaluate(arrays: GroupingArrays, groups: int) -> tuple[float, int]:
    violations, _ = totals(arrays.model, arrays.solution, arrays.solution.used.members, groups)
    return no_answer(violations) if violations else hooks.score(arrays.model, arrays.solution)


@implements(base.fullness, GroupingArrays)
def fullness(arrays: GroupingArrays, group: int) -> float:
    """The group with the highest cost for each item is the one in most need of change."""
    cost = hooks.cost_with(arrays.model, arrays.solution, group, NONE, NONE)
    return -cost / max(1, arrays.solution.size[group])
