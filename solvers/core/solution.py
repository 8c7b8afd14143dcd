"""One solution that is changed in place: by `move`, and then `commit` or `undo`.

Items are numbered as in every search. Each group is a ring of its items. Where the number of groups
is free, the numbers in use have gaps.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gestui.solvers.core.model import Model, apply, cost_with, refile
from gestui.solvers.core.rules import broken, heed, rank_by_number
from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import NONE, Ints, Record, at, copy, indices, record
from gestui.solvers.kernels.index_set import IndexSet, include, new_index_set

INFEASIBLE_COST = 1e300  # and more, for a solution with violations
NO_ANSWER = 3 << 61  # and more, as its objective; any true one is lower
MOST_TOUCHED = 48
MOST_LOOSE = 192
MOST_STEPS = 6 * MOST_LOOSE


class Move(NamedTuple):
    """In order, each item that is put somewhere, and where."""

    items: Ints
    groups: Ints
    state: Record  # `steps`, and how many of them are `done`


class Solution(NamedTuple):
    rules: Any  # of rules.py
    fixed_groups: int  # or 0
    opens_last: bool  # a loose item opens a group only if no other takes it
    is_sorted: bool  # the rings ascend by position, which makes a move slower
    position: Ints  # by item: that in the input
    at_position: Ints
    least: Ints  # by group: its limits on the count of items
    most: Ints
    size: Ints
    first: Ints
    cursor: Ints  # where the next sample of a large group begins
    group_of: Ints
    following: Ints
    preceding: Ints
    parent: Ints  # `group_of` at the last commit
    used: IndexSet  # the groups at the last commit
    changed: IndexSet  # the items that have moved since the best solution
    move: Move
    touched: Ints  # the groups that the move may change
    loose: Ints
    state: Record


def new_move() -> Move:
    return Move(indices(MOST_STEPS), indices(MOST_STEPS), record(steps=np.int64, done=np.int64))


def new_solution(
    rules: Any, positions: Ints, fixed_groups: int, counts: Ints, opens_last: bool, is_sorted: bool
) -> Solution:
    """With every item loose. `counts` has the least and the most items: for all, or for each."""
    items = len(positions)
    groups = fixed_groups or items + 1
    least, most = counts.T
    at_position = indices(items)
    at_position[positions] = np.arange(items)
    state = record(
        touched=np.int64,
        opened=np.int64,  # of the touched groups, those that were not in use
        loose=np.int64,
        violations=np.int64,  # at the last commit
        total=np.float64,  # of the groups' costs
    )
    return Solution(
        rules=rules,
        fixed_groups=fixed_groups,
        opens_last=opens_last,
        is_sorted=is_sorted,
        position=positions.astype(np.int32),
        at_position=at_position,
        least=np.tile(least.astype(np.int32), groups // len(least)),
        most=np.tile(most.astype(np.int32), groups // len(most)),
        size=indices(groups),
        first=indices(groups),
        cursor=indices(groups),
        group_of=np.full(items, NONE, np.int32),
        following=indices(items),
        preceding=indices(items),
        parent=indices(items),
        used=new_index_set(groups),
        changed=new_index_set(items),
        move=new_move(),
        touched=indices(2 * MOST_TOUCHED + MOST_LOOSE),  # with those that only receive, or are new
        loose=indices(MOST_LOOSE + 2),
        state=state,
    )


@kernel
def start_from(model: Model, solution: Solution, group_of: Ints, groups: int) -> None:
    """Those groups are numbered from 0, with no gaps. Items of group NONE stay loose."""
    items = len(group_of)
    for item in range(items - 1, -1, -1):
        if solution.group_of[item] != NONE:
            _take_out(model, solution, item)
    for group in range(len(solution.size)):
        solution.used.members[group] = group
        solution.used.place[group] = group
    solution.used.size[0] = groups
    rank_by_number(solution.rules, groups)
    for turn in range(items - 1, -1, -1):  # the last first, so that each goes to the front
        item = solution.at_position[turn] if solution.is_sorted else turn
        if group_of[item] != NONE:
            _put_in(model, solution, item, group_of[item])


@inline
def relocate(model: Model, solution: Solution, item: int, group: int) -> None:
    """With no way back. The group may be NONE."""
    if solution.group_of[at(item)] != NONE:
        _take_out(model, solution, item)
    if group != NONE:
        _put_in(model, solution, item, group)


@inline
def _take_out(model: Model, solution: Solution, item: int) -> None:
    group = at(solution.group_of[at(item)])
    before = solution.preceding[at(item)]
    after = solution.following[at(item)]
    solution.following[at(before)] = after
    solution.preceding[at(after)] = before
    solution.first[group] = after if solution.first[group] == item else solution.first[group]
    solution.cursor[group] = after
    solution.size[group] -= 1
    solution.group_of[at(item)] = NONE
    apply(model, solution, group, item, -1)
    heed(solution.rules, solution, item, group, -1)


@inline
def _put_in(model: Model, solution: Solution, item: int, group: int) -> None:
    heed(solution.rules, solution, item, group, 1)
    count = solution.size[at(group)]
    after = solution.first[at(group)]
    if count == 0:
        after = item
        solution.preceding[at(item)] = item
        solution.cursor[at(group)] = item
    passed = 0
    if solution.is_sorted:
        while passed < count and solution.position[at(after)] < solution.position[at(item)]:
            after = solution.following[at(after)]
            passed += 1
    if passed == 0:
        solution.first[at(group)] = item
    before = solution.preceding[at(after)]
    solution.following[at(before)] = item
    solution.preceding[at(item)] = before
    solution.following[at(item)] = after
    solution.preceding[at(after)] = item
    solution.size[at(group)] = count + 1
    solution.group_of[at(item)] = group
    apply(model, solution, group, item, 1)


@inline
def plan(solution: Solution, item: int, group: int) -> None:
    """Add a step to the move. One that is rejected before it is carried out costs nothing."""
    state = solution.move.state[0]
    solution.move.items[at(state["steps"])] = item
    solution.move.groups[at(state["steps"])] = group
    state["steps"] += 1


@inline
def move(model: Model, solution: Solution, item: int, group: int) -> None:
    plan(solution, item, group)
    carry_out(model, solution)


@kernel
def carry_out(model: Model, solution: Solution) -> None:
    steps = solution.move
    for step in range(steps.state[0]["done"], steps.state[0]["steps"]):
        relocate(model, solution, steps.items[at(step)], steps.groups[at(step)])
    steps.state[0]["done"] = steps.state[0]["steps"]


@kernel
def undo(model: Model, solution: Solution) -> None:
    for step in range(solution.move.state[0]["done"]):
        item = solution.move.items[step]
        if solution.group_of[at(item)] != solution.parent[at(item)]:
            relocate(model, solution, item, solution.parent[at(item)])
    _forget_move(solution)


@inline
def commit(model: Model, solution: Solution) -> None:
    carry_out(model, solution)
    for step in range(solution.move.state[0]["steps"]):
        item = at(solution.move.items[step])
        if solution.group_of[item] != solution.parent[item]:
            for group in (solution.parent[item], solution.group_of[item]):
                include(solution.used, group, solution.size[group] + solution.fixed_groups > 0)
                refile(model, solution, group)
            solution.parent[item] = solution.group_of[item]
            include(solution.changed, item, True)
    _forget_move(solution)


@inline
def _forget_move(solution: Solution) -> None:
    solution.move.state[0]["steps"] = 0
    solution.move.state[0]["done"] = 0


@kernel
def copy_move(source: Move, target: Move) -> None:
    """As a plan, of which nothing is done yet."""
    steps = source.state[0]["steps"]
    copy(source.items, target.items, steps)
    copy(source.groups, target.groups, steps)
    target.state[0]["steps"] = steps
    target.state[0]["done"] = 0


@inline
def keep_as_best(solution: Solution, best: Ints) -> None:
    for place in range(solution.changed.size[0]):
        item = at(solution.changed.members[place])
        best[item] = solution.group_of[item]
    solution.changed.size[0] = 0


@inline
def sample(solution: Solution, group: int, most: int, target: Ints) -> int:
    """List up to so many of the group's items, other ones each time. Returns how many."""
    count = min(most, solution.size[at(group)])
    item = solution.cursor[at(group)]
    for place in range(count):
        target[place] = item
        item = solution.following[at(item)]
    solution.cursor[at(group)] = item
    return count


@inline
def count_with(solution: Solution, group: int, leaving: int, entering: int) -> int:
    count = int(solution.size[at(group)])
    if leaving != NONE:
        count -= 1
    if entering != NONE:
        count += 1
    return count


@inline
def lack_of(solution: Solution, group: int, count: int) -> int:
    """How many items the group would lack at that count. In a free number, it need not exist."""
    if count == 0 and not solution.fixed_groups:
        return 0
    return max(0, solution.least[at(group)] - count)


@inline
def violations_of(solution: Solution, group: int, count: int, cost: float) -> int:
    """The items by which it is too small or too large; and all of them, if they do not fit."""
    unfit = count if cost == math.inf else 0
    return unfit + lack_of(solution, group, count) + max(0, count - solution.most[at(group)])


@inline
def finite(cost: float) -> float:
    """A group that does not fit counts by its violations alone."""
    return 0.0 if cost == math.inf else cost


@inline
def totals(model: Model, solution: Solution, groups: Ints, count: int) -> tuple[int, float]:
    """The violations and the cost of the first so many of these groups, and all broken rules."""
    violations = broken(solution.rules)
    total = 0.0
    for place in range(count):
        group = groups[place]
        cost = cost_with(model, solution, group, NONE, NONE)
        violations += violations_of(solution, group, solution.size[at(group)], cost)
        total += finite(cost)
    return violations, total


@inline
def no_answer(violations: float) -> tuple[float, int]:
    """The cost and the objective of a solution with so many violations."""
    return INFEASIBLE_COST * (1.0 + violations), NO_ANSWER + math.ceil(violations)
