"""A solution whose groups know their prices, and which is changed an item at a time.

Items go by their positions in the input here. Each group is a linked list in ascending order, so
the user's function sees a group in one way only, however it came about.

A grouping may break rules. Its faults are the items in groups that do not fit, and the items by
which groups are too small or too large. Fewer faults always come first.
"""

import math
from typing import NamedTuple

from gestui.instances import float_scale
from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, at, fill
from gestui.solvers.problems.base import INFEASIBLE_COST
from gestui.solvers.problems.grouping.asking import Line, Memory, ask, is_halted

TIE_BREAK = 1e-6  # the share of an objective by which the sum of the costs can shift it
MOST_FAULTS = 1 << 24
rank_of = inline(float_scale.rank_of)


class Roster(NamedTuple):
    fixed_groups: int  # or 0
    line: Line
    memory: Memory
    item_mark: Ints
    group_of: Ints
    following: Ints  # by item
    # By group:
    first: Ints
    size: Ints
    least: Ints
    most: Ints
    mark: Ints
    price: Floats


@kernel
def enrol(roster: Roster, groups: int) -> None:
    """Make the lists and prices of the first so many groups from `group_of`. The rest are empty."""
    slots = len(roster.first)
    fill(roster.first, slots, NONE)
    fill(roster.size, slots, 0)
    fill(roster.mark, slots, 0)
    fill(roster.price, slots, 0)
    for item in range(len(roster.group_of) - 1, -1, -1):
        group = roster.group_of[item]
        if group != NONE:
            roster.following[item] = roster.first[group]
            roster.first[group] = item
            roster.size[group] += 1
            roster.mark[group] ^= roster.item_mark[item]
    for group in range(groups):
        roster.price[group] = price_with(roster, group, NONE, NONE)


@inline
def price_with(roster: Roster, group: int, leaving: int, entering: int) -> float:
    """What the group's price would be if one item left it and one entered. Either may be NONE."""
    mark = roster.mark[at(group)] ^ roster.item_mark[leaving] ^ roster.item_mark[entering]
    if mark == 0:  # it is empty; NONE, as the last item, has the mark 0
        return 0.0
    memory = roster.memory
    slot = at(mark & (len(memory.marks) - 1))
    if memory.marks[slot] != mark:
        price = _ask_price(roster.line, roster.following, roster.first[group], leaving, entering)
        if is_halted(roster.line):
            return math.inf
        memory.marks[slot] = mark
        memory.prices[slot] = price
    return memory.prices[slot]


@kernel
def _ask_price(line: Line, following: Ints, item: int, leaving: int, entering: int) -> float:
    if is_halted(line):
        return math.inf
    count = 0
    while item != NONE:
        if NONE < entering < item:
            line.message[at(count)] = entering
            count += 1
            entering = NONE
        line.message[at(count)] = item
        count += item != leaving  # else the next one overwrites it
        item = following[at(item)]
    if entering != NONE:
        line.message[at(count)] = entering
        count += 1
    return ask(line, line.price_address, count)


@inline
def take_out(roster: Roster, item: int) -> None:
    """This and `put_in` leave the price to the caller, who mostly knows it."""
    group = at(roster.group_of[item])
    before = roster.first[group]
    if before == item:
        roster.first[group] = roster.following[item]
    else:
        while roster.following[at(before)] != item:
            before = roster.following[at(before)]
        roster.following[at(before)] = roster.following[item]
    roster.size[group] -= 1
    roster.mark[group] ^= roster.item_mark[item]
    roster.group_of[item] = NONE


@inline
def put_in(roster: Roster, item: int, group: int) -> None:
    before = NONE
    after = roster.first[group]
    while NONE < after < item:
        before = after
        after = roster.following[at(after)]
    if before == NONE:
        roster.first[group] = item
    else:
        roster.following[before] = item
    roster.following[item] = after
    roster.size[group] += 1
    roster.mark[group] ^= roster.item_mark[item]
    roster.group_of[item] = group


@inline
def move(roster: Roster, item: int, group: int) -> None:
    take_out(roster, item)
    put_in(roster, item, group)


@inline
def lack_of(roster: Roster, group: int, size: int) -> int:
    """How many items the group would lack at that size. In a free number, it need not exist."""
    if size == 0 and not roster.fixed_groups:
        return 0
    return max(0, roster.least[at(group)] - size)


@inline
def faults_of(roster: Roster, group: int, size: int, price: float) -> int:
    misfits = size if price == math.inf else 0
    return misfits + lack_of(roster, group, size) + max(0, size - roster.most[at(group)])


@inline
def cost_at(price: float) -> float:
    """A group that does not fit counts by its faults alone."""
    return 0.0 if price == math.inf else price


@inline
def change_of(roster: Roster, group: int, growth: int, price: float) -> tuple[int, float]:
    """In faults and in cost, if the group grew by so many items and then had this price."""
    size = roster.size[at(group)]
    old_price = roster.price[at(group)]
    faults = faults_of(roster, group, size + growth, price)
    old_faults = faults_of(roster, group, size, old_price)
    return faults - old_faults, cost_at(price) - cost_at(old_price)


@inline
def totals(roster: Roster, groups: int) -> tuple[int, float]:
    """The faults and the cost of the first so many groups."""
    faults = 0
    total = 0.0
    for group in range(groups):
        faults += faults_of(roster, group, roster.size[group], roster.price[group])
        total += cost_at(roster.price[group])
    return faults, total


@inline
def judged(roster: Roster, faults: int, total: float) -> tuple[float, int]:
    """The cost that selection goes by, and the objective, of the grouping in `group_of`."""
    line = roster.line
    objective = total
    if line.objective_address and not faults and not is_halted(line):
        for item in range(len(roster.group_of)):
            line.message[item] = roster.group_of[item]
        objective = ask(line, line.objective_address, len(roster.group_of))
    if is_halted(line):  # some prices are then false, so this grouping must never be kept
        faults = MOST_FAULTS
    if faults:
        return infeasible_cost(faults), float_scale.INFEASIBLE + faults
    cost = with_tie_break(objective, total) if line.objective_address else total
    return cost, rank_of(objective)


@inline
def infeasible_cost(faults: int) -> float:
    return INFEASIBLE_COST * (1.0 + faults)


@inline
def with_tie_break(objective: float, total: float) -> float:
    """The inverse hyperbolic sine keeps the order of any sums, and keeps them small."""
    unit = abs(objective) if objective else 1.0
    return objective + TIE_BREAK * unit * math.asinh(total)


@inline
def empty_group(roster: Roster, start: int) -> int:
    """The first from `start` on, in a ring. Some group must have several items."""
    group = start
    while roster.size[group]:
        group = (group + 1) % len(roster.size)
    return group
