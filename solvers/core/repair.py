"""Puts loose items back into a whole solution, with nothing but the problem's model and the rules.

Each goes to the best group that takes it. An item that fits none takes the place of one that can go
elsewhere. Failing that, it goes where it adds the fewest violations, and selection does the rest.
Items that then still break a rule are placed once more, each after those that it must follow.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gestui.solvers.core.model import Model, cost_with, has_halted
from gestui.solvers.core.moves import best_group, group_delta
from gestui.solvers.core.pieces import sort_by
from gestui.solvers.core.rule_tables import reinsertion_turns
from gestui.solvers.core.rules import (
    NoRules,
    Rules,
    broken,
    earliest_rank,
    foes_in,
    is_allowed,
    rule_delta,
)
from gestui.solvers.core.solution import Solution, lack_of, relocate, start_from
from gestui.solvers.kernels import hook, implements, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Record, at, indices, record

MOST_EJECTIONS = 200  # that are tried for an item that fits nowhere
MOST_LOOKS = 100_000_000  # at groups, in building one solution under rules
FEWEST_CANDIDATES = 64


class Mending(NamedTuple):
    """What the repair needs under rules."""

    rules: Rules
    turns: Ints  # the items, in the order in which they go back
    most_candidates: int
    candidates: Ints
    earliness: Floats  # by group
    state: Record


def new_mending(solution: Solution) -> Mending | NoRules:
    if isinstance(solution.rules, NoRules):
        return solution.rules
    groups = len(solution.size)
    return Mending(
        rules=solution.rules,
        turns=reinsertion_turns(solution.rules),
        most_candidates=max(FEWEST_CANDIDATES, MOST_LOOKS // len(solution.group_of)),
        candidates=indices(groups + 2),
        earliness=np.zeros(groups),
        state=record(cursor=np.int64),
    )


@kernel
def repair_by_model(
    model: Model,
    solution: Solution,
    mending: Any,
    pieces: Any,
    group_of: Ints,
    groups: int,
    loose: Ints,
    count: int,
    first_fit: bool,
) -> int:
    """As the hook `repair`. The solution ends with the same groups, if they have no order."""
    start_from(model, solution, group_of, groups)
    if not count and not broken(solution.rules):
        return groups
    done = 0
    turn = 0
    while not has_halted(model):
        item = NONE
        if done < count:
            item = loose[done]
        else:
            item, turn = _next_misplaced(mending, model, solution, turn)
        if item == NONE:
            break
        _place(model, solution, mending, pieces, item, max(1, count - done), first_fit)
        done += 1
    for group in range(solution.used.size[0]):
        while lack_of(solution, group, solution.size[group]) and not has_halted(model):
            if not _pull_into(model, solution, group):
                break

    # Items are left loose only when the run is ending, and any partition will then do.
    for item in range(len(group_of)):
        group_of[item] = max(0, solution.group_of[item])
    solution.used.size[0] = max(1, solution.used.size[0])
    _number_by_rank(mending, solution, group_of)
    return solution.used.size[0]


@inline
def _place(
    model: Model,
    solution: Solution,
    mending: Any,
    pieces: Any,
    item: int,
    loose: int,
    first_fit: bool,
) -> None:
    groups = solution.used.size[0]
    may_open = not solution.fixed_groups
    may_open &= (groups + 1) * solution.least[0] <= len(solution.group_of)
    candidates, count = _candidates(mending, solution, item, may_open)
    group, unfit = best_group(model, solution, pieces, item, candidates, count, loose, first_fit)
    if not has_halted(model) and not (unfit > 0 and _eject_for(model, solution, item, groups)):
        relocate(model, solution, item, group)
        solution.used.size[0] = max(groups, group + 1)


@hook
def _candidates(mending: Any, solution: Any, item: int, may_open: bool) -> tuple[Ints, int]:
    """The groups that are worth a look, and their number. A new group is the last."""
    return solution.used.members, solution.used.size[0] + (1 if may_open else 0)


@implements(_candidates, Mending)
def _lawful_candidates(mending: Any, solution: Any, item: int, may_open: bool) -> tuple[Ints, int]:
    """Of very many groups, half are the newest. The others take turns."""
    rules = mending.rules
    candidates = mending.candidates
    count = 0
    for place in range(rules.allowed.start[item], rules.allowed.start[item + 1]):
        candidates[count] = rules.allowed.entries[place]
        count += 1
    if count:
        return candidates, count

    groups = solution.used.size[0]
    earliest = earliest_rank(rules, solution, item)
    newest = groups
    older = 0
    if groups > mending.most_candidates and not solution.is_sorted:
        newest = mending.most_candidates // 2
        older = newest
    for turn in range(older + newest):
        group = groups - (older + newest - turn)
        if turn < older:
            group = (mending.state[0]["cursor"] + turn) % (groups - newest)
        if rules.rank[at(group)] >= earliest:
            candidates[at(count)] = group
            count += 1
    mending.state[0]["cursor"] += older
    candidates[count] = groups
    return candidates, count + (1 if may_open else 0)


@hook
def _next_misplaced(mending: Any, model: Model, solution: Any, turn: int) -> tuple[int, int]:
    """Take out the next item that breaks a rule. Returns it or NONE, and the turn after it."""
    return NONE, turn


@implements(_next_misplaced, Mending)
def _next_by_rules(mending: Any, model: Model, solution: Any, turn: int) -> tuple[int, int]:
    while turn < len(mending.turns) and broken(mending.rules):
        item = int(mending.turns[turn])
        home = solution.group_of[item]
        turn += 1
        if _is_misplaced(mending.rules, solution, item, home):
            relocate(model, solution, item, NONE)
            if not solution.size[home] and not solution.fixed_groups:
                _close_gap(model, solution, home)
            return item, turn
    return NONE, turn


@inline
def _is_misplaced(rules: Rules, solution: Solution, item: int, home: int) -> bool:
    """Of two items in the wrong order, it is the one that should come later."""
    for link in range(rules.earlier.start[item], rules.earlier.start[item + 1]):
        there = solution.group_of[rules.earlier.entries[link]]
        if there != home and rules.rank[there] >= rules.rank[home]:
            return True
    is_crowded = rules.load[home] > rules.most[home]
    has_foes = foes_in(rules, solution, item, home, NONE) > 0
    return is_crowded or has_foes or not is_allowed(rules, item, home)


@inline
def _close_gap(model: Model, solution: Solution, gap: int) -> None:
    """The last group takes the number of an empty one."""
    last = solution.used.size[0] - 1
    solution.rules.rank[gap] = solution.rules.rank[last]
    while solution.size[last]:
        relocate(model, solution, solution.first[last], gap)
    solution.used.size[0] = last


@hook
def _number_by_rank(mending: Any, solution: Any, group_of: Ints) -> None:
    """Where the groups have an order and their number is free."""


@implements(_number_by_rank, Mending)
def _number_in_order(mending: Any, solution: Any, group_of: Ints) -> None:
    groups = solution.used.size[0]
    mending.state[0]["cursor"] = 0  # so that no repair depends on those before it
    if solution.fixed_groups or not len(mending.rules.later.entries):
        return
    for group in range(groups):
        mending.candidates[group] = group
        mending.earliness[group] = -mending.rules.rank[group]
    sort_by(mending.earliness, mending.candidates, 0, groups)
    for number in range(groups):
        item = solution.first[mending.candidates[number]]
        for _ in range(solution.size[mending.candidates[number]]):
            group_of[item] = number
            item = solution.following[item]


@inline
def _eject_for(model: Model, solution: Solution, item: int, groups: int) -> bool:
    """Put the item in the place of another that fits elsewhere. Says whether there was one."""
    if solution.opens_last:  # a new group would take it, but for items that will move anyway
        return False
    items = len(solution.group_of)
    for step in range(min(items, MOST_EJECTIONS)):
        other = solution.at_position[(solution.position[item] + step) % items]
        home = solution.group_of[other]
        if home == NONE or cost_with(model, solution, home, other, item) == math.inf:
            continue
        if rule_delta(solution.rules, solution, item, home, other) > 0:
            continue
        for group in range(groups):
            if group != home and _takes(model, solution, group, other):
                relocate(model, solution, other, group)
                relocate(model, solution, item, home)
                return True
    return False


@inline
def _takes(model: Model, solution: Solution, group: int, item: int) -> bool:
    has_room = solution.size[group] < solution.most[group]
    is_welcome = has_room and rule_delta(solution.rules, solution, item, group, NONE) <= 0
    return is_welcome and cost_with(model, solution, group, NONE, item) < math.inf


@inline
def _pull_into(model: Model, solution: Solution, group: int) -> bool:
    """Fill a group that is too small by the cheapest item that another can spare."""
    chosen = NONE
    least = (0, -math.inf)  # only fewer violations are a gain
    for item in solution.at_position:
        home = solution.group_of[item]
        if solution.size[home] > max(1, solution.least[home]):
            violations, change, _ = group_delta(model, solution, home, item, NONE)
            more_violations, more_change, _ = group_delta(model, solution, group, NONE, item)
            violations += rule_delta(solution.rules, solution, item, group, NONE)
            delta = (violations + more_violations, change + more_change)
            if delta < least:
                chosen = item
                least = delta
    if chosen != NONE:
        relocate(model, solution, chosen, group)
    return chosen != NONE
