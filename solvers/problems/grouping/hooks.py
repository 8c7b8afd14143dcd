"""Reinsertion for a user's problem: each loose item goes where the cost rises least.

Enough items are kept back for the groups that are still too small. An item that fits no group takes
the place of one that can go elsewhere. Failing that, it goes where it adds the fewest faults, and
selection sees to the rest.
"""

import math
from typing import NamedTuple

from gestui.solvers.kernels import implements, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems import base
from gestui.solvers.problems.grouping.asking import is_halted
from gestui.solvers.problems.grouping.roster import (
    Roster,
    change_of,
    cost_at,
    enrol,
    judged,
    lack_of,
    move,
    price_with,
    put_in,
    totals,
)

MOST_EJECTIONS = 200  # that are tried for an item that fits nowhere


class GroupingArrays(NamedTuple):
    roster: Roster
    position_of: Ints  # by item of the search
    first_fit: bool


@implements(base.fixed_groups, GroupingArrays)
def fixed_groups(arrays: GroupingArrays) -> int:
    return arrays.roster.fixed_groups


@implements(base.complete, GroupingArrays)
def complete(arrays: GroupingArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    return _complete(arrays, group_of, groups, loose, count)


@kernel
def _complete(arrays: GroupingArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    roster = arrays.roster
    for item in range(len(group_of)):
        roster.group_of[arrays.position_of[item]] = group_of[item]
    enrol(roster, groups)
    if not count:
        return groups

    for done in range(count):
        item = arrays.position_of[loose[done]]
        lacking = 0
        for group in range(groups):
            lacking += lack_of(roster, group, roster.size[group])
        spare = count - done - lacking  # the loose items that no group needs
        group, faults = _best_group(roster, item, groups, spare, arrays.first_fit)
        if is_halted(roster.line):
            return _abandon(arrays, group_of, groups)
        if not (faults > 0 and _eject_for(roster, item, groups)):
            _enter(roster, item, group)
            groups = max(groups, group + 1)
    for group in range(groups):
        while lack_of(roster, group, roster.size[group]) and _pull_into(roster, group):
            pass

    for item in range(len(group_of)):
        group_of[item] = roster.group_of[arrays.position_of[item]]
    return groups


@inline
def _abandon(arrays: GroupingArrays, group_of: Ints, groups: int) -> int:
    """The run is ending, and any partition will do. The roster keeps what was placed in earnest."""
    for item in range(len(group_of)):
        group_of[item] = max(0, arrays.roster.group_of[arrays.position_of[item]])
    return max(1, groups)


@inline
def _enter(roster: Roster, item: int, group: int) -> None:
    roster.price[group] = price_with(roster, group, NONE, item)
    put_in(roster, item, group)


@inline
def _best_group(
    roster: Roster, item: int, groups: int, spare: int, first_fit: bool
) -> tuple[int, int]:
    """The group, which may be a new one, and how many items would then newly not fit."""
    can_open = not roster.fixed_groups and (groups + 1) * roster.least[0] <= len(roster.group_of)
    chosen = 0
    least = (1 << 62, 1 << 62, math.inf)  # misfits, items that others would lack, and cost
    for group in range(groups + can_open):
        size = roster.size[group]
        if size >= roster.most[group]:
            continue
        price = price_with(roster, group, NONE, item)
        misfits = 0
        if price == math.inf:
            misfits = 1 if roster.price[group] == math.inf else size + 1
        # It takes a spare item unless the group lacks one, and a new group takes its least.
        taken = 1 + lack_of(roster, group, size + 1) - lack_of(roster, group, size)
        shortfall = max(0, taken - spare) if taken else 0
        rank = (misfits, shortfall, cost_at(price) - cost_at(roster.price[group]))
        if rank < least:
            chosen = group
            least = rank
            if first_fit and not misfits and not shortfall:
                break
    return chosen, least[0]


@inline
def _eject_for(roster: Roster, item: int, groups: int) -> bool:
    """Put the item in the place of another that fits elsewhere. Says whether there was one."""
    items = len(roster.group_of)
    for step in range(min(items, MOST_EJECTIONS)):
        other = (item + step) % items
        home = roster.group_of[other]
        if home == NONE:
            continue
        price = price_with(roster, home, other, item)
        if price == math.inf:
            continue
        for group in range(groups):
            has_room = group != home and roster.size[group] < roster.most[group]
            if has_room and price_with(roster, group, NONE, other) < math.inf:
                roster.price[group] = price_with(roster, group, NONE, other)
                roster.price[home] = price
                move(roster, other, group)
                put_in(roster, item, home)
                return True
    return False


@inline
def _pull_into(roster: Roster, group: int) -> bool:
    """Fill a group that is too small by the cheapest item that another can spare."""
    chosen = NONE
    least = (0, -math.inf)  # only fewer faults are a gain
    for item in range(len(roster.group_of)):
        home = roster.group_of[item]
        if roster.size[home] > max(1, roster.least[home]):
            faults, cost = change_of(roster, home, -1, price_with(roster, home, item, NONE))
            more_faults, more_cost = change_of(
                roster, group, 1, price_with(roster, group, NONE, item)
            )
            if (faults + more_faults, cost + more_cost) < least:
                chosen = item
                least = (faults + more_faults, cost + more_cost)
    if chosen == NONE:
        return False
    home = roster.group_of[chosen]
    roster.price[home] = price_with(roster, home, chosen, NONE)
    roster.price[group] = price_with(roster, group, NONE, chosen)
    move(roster, chosen, group)
    return True


@implements(base.evaluate, GroupingArrays)
def evaluate(arrays: GroupingArrays, groups: int) -> tuple[float, int]:
    faults, total = totals(arrays.roster, groups)
    return judged(arrays.roster, faults, total)


@implements(base.fullness, GroupingArrays)
def fullness(arrays: GroupingArrays, group: int) -> float:
    """The group with the highest cost for each item is the one in most need of change."""
    return -arrays.roster.price[group] / max(1, arrays.roster.size[group])
