"""The sparse GES on a user's problem, with an exchange in place of the replacement step.

Where groups are full, reinsertion alone can only put an item back where it was. So here a loose
item goes where the cost rises least, either into another group or into the place of an item there,
which takes its old place. The first loose item must leave; the others do so only for a gain.
The offspring is tried out on the parent itself, and then undone.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges.sparse import rules
from gestui.solvers.algorithms.ges.sparse.draft import MOST_LOOSE, Changes, begin_changes, touch
from gestui.solvers.algorithms.ges.sparse.offspring import (
    SparseGes,
    groups_to_touch,
    make_offspring,
)
from gestui.solvers.kernels import entry, implements, inline
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Record, at, copy, indices, record
from gestui.solvers.kernels.random import below, shuffle, uniform
from gestui.solvers.operators.pool import NOISE
from gestui.solvers.operators.variation import kept_count
from gestui.solvers.problems.grouping.problem import Grouping
from gestui.solvers.problems.grouping.roster import (
    Roster,
    change_of,
    empty_group,
    enrol,
    judged,
    move,
    price_with,
    totals,
)

GROUPS_PER_ALPHA = 0.15  # each pair of groups costs many questions, so few are touched
MOST_DRAWN_FROM = 6  # a group lets go of a share of so many of its items at most
MOST_PARTNERS = 24  # of a group's items, that are tried for an exchange
TOLERANCE = 18.0  # times the parameter, in typical steps to a worse offspring
STEP_MEMORY = 500  # offspring
ANY_FAULTS = 1 << 62  # more than any move can bring


class Costed(NamedTuple):
    roster: Roster
    best: Ints
    members: Ints
    loose: Ints
    homes: Ints  # by move: the group that its item left
    old_prices: Floats  # by place
    state: Record


def new_costed(problem: Grouping, start: Ints, changes: Changes) -> Costed:
    """`start` has the items in the input's order."""
    roster = problem.new_roster()
    roster.group_of[:] = start
    state = record(
        faults=np.int64,  # of the parent
        total=np.float64,
        cost=np.float64,
        objective=np.int64,
        log_step=np.float64,  # the mean logarithm of the steps to worse offspring
        worse_steps=np.int64,
    )
    parent = Costed(
        roster=roster,
        best=roster.group_of.copy(),
        members=indices(problem.size),
        loose=indices(MOST_LOOSE),
        homes=indices(len(changes.items)),
        old_prices=np.zeros(len(changes.groups)),
        state=state,
    )
    _begin(parent)
    return parent


@entry
def _begin(parent: Costed) -> None:
    enrol(parent.roster, len(parent.roster.first))
    _take_stock(parent)


@inline
def _take_stock(parent: Costed) -> None:
    state = parent.state[0]
    faults, total = totals(parent.roster, len(parent.roster.first))
    cost, objective = judged(parent.roster, faults, total)
    state["faults"] = faults
    state["total"] = total
    state["cost"] = cost
    state["objective"] = objective


@implements(make_offspring, Costed)
def _make_offspring(parent: Costed, ges: SparseGes, alpha: float) -> tuple[int, float, int]:
    roster = parent.roster
    changes = ges.latest
    state = parent.state[0]
    _choose_groups(parent, ges, alpha)
    loose = _let_go(parent, ges, alpha)
    for place in range(changes.state[0]["used"]):
        parent.old_prices[place] = roster.price[changes.groups[place]]

    fault_change = 0
    total_change = 0.0
    for position in range(loose):
        must_leave = not changes.state[0]["moves"]
        faults, cost = _reinsert(parent, changes, parent.loose[position], must_leave, ges.replaces)
        fault_change += faults
        total_change += cost
    cost, objective = judged(roster, state["faults"] + fault_change, state["total"] + total_change)

    _undo(parent, changes)
    energy_change = _in_typical_steps(parent, cost, fault_change)
    return fault_change, energy_change, objective - ges.state[0]["objective"]


@inline
def _undo(parent: Costed, changes: Changes) -> None:
    for step in range(changes.state[0]["moves"] - 1, -1, -1):
        move(parent.roster, changes.items[step], parent.homes[step])
    for place in range(changes.state[0]["used"]):
        parent.roster.price[changes.groups[place]] = parent.old_prices[place]


@inline
def _choose_groups(parent: Costed, ges: SparseGes, alpha: float) -> None:
    """Touch groups at random. Where their number is free, an empty one is on offer too."""
    roster = parent.roster
    changes = ges.latest
    items = len(roster.group_of)
    begin_changes(changes)
    for _ in range(groups_to_touch(ges, alpha)):
        if roster.fixed_groups:
            touch(changes, below(ges.stream, roster.fixed_groups))
        else:
            touch(changes, roster.group_of[below(ges.stream, items)])
    if not roster.fixed_groups:
        changes.groups[changes.state[0]["used"]] = empty_group(roster, below(ges.stream, items))
        changes.state[0]["used"] += 1


@inline
def _let_go(parent: Costed, ges: SparseGes, alpha: float) -> int:
    """Each touched group lets go of a Beta share. Returns how many items are loose."""
    roster = parent.roster
    changes = ges.latest
    loose = 0
    for place in range(changes.state[0]["touched"]):
        size = 0
        item = roster.first[changes.groups[place]]
        while item != NONE:
            parent.members[at(size)] = item
            size += 1
            item = roster.following[at(item)]
        draw = uniform(ges.stream)
        drawn_from = min(size, MOST_DRAWN_FROM)
        leaving = drawn_from - kept_count(ges.law, ges.table, alpha, drawn_from, draw)
        leaving = min(leaving, MOST_LOOSE - loose)
        changes.draws[place] = draw
        changes.kept[place] = size - leaving
        for left in range(size, size - leaving, -1):
            position = below(ges.stream, left)
            parent.loose[loose] = parent.members[position]
            parent.members[position] = parent.members[left - 1]
            loose += 1
    shuffle(ges.stream, parent.loose, loose)
    return loose


@inline
def _reinsert(
    parent: Costed, changes: Changes, item: int, must_leave: bool, exchanges: bool
) -> tuple[int, float]:
    """Make the item's best move or exchange. Returns the changes in faults and in cost."""
    roster = parent.roster
    home = roster.group_of[item]
    # Changes are compared by their faults first, and then by their cost.
    any_change = (ANY_FAULTS, math.inf)
    any_gain = (0, -NOISE * abs(parent.state[0]["total"]))
    least = any_change if must_leave else any_gain
    chosen = NONE
    chosen_partner = NONE
    home_place = 0
    for place in range(changes.state[0]["used"]):
        group = changes.groups[place]
        if group == home:
            home_place = place
            continue
        partners = min(roster.size[group], MOST_PARTNERS) if exchanges else 0
        partner = NONE  # first a plain move, and then an exchange with each of the group's items
        for _ in range(1 + partners):
            if partner != NONE or _may_move(roster, home, group):
                change = _change_by(roster, item, group, partner)
                if change < least:
                    least = change
                    chosen = place
                    chosen_partner = partner
            partner = roster.first[group] if partner == NONE else roster.following[at(partner)]
    if chosen == NONE or least[0] > 0:
        return 0, 0.0
    _make_move(parent, changes, item, chosen)
    if chosen_partner != NONE:
        _make_move(parent, changes, chosen_partner, home_place)
    for group in (home, changes.groups[chosen]):
        roster.price[group] = price_with(roster, group, NONE, NONE)
    return least


@inline
def _may_move(roster: Roster, home: int, group: int) -> bool:
    if roster.fixed_groups and roster.size[home] <= roster.least[home]:
        return False
    is_only_renumbering = not roster.fixed_groups and roster.size[home] + roster.size[group] == 1
    return roster.size[group] < roster.most[group] and not is_only_renumbering


@inline
def _change_by(roster: Roster, item: int, group: int, partner: int) -> tuple[int, float]:
    home = roster.group_of[at(item)]
    growth = 1 if partner == NONE else 0
    faults, cost = change_of(roster, group, growth, price_with(roster, group, partner, item))
    more_faults, more_cost = change_of(
        roster, home, -growth, price_with(roster, home, item, partner)
    )
    return faults + more_faults, cost + more_cost


@inline
def _make_move(parent: Costed, changes: Changes, item: int, place: int) -> None:
    step = changes.state[0]["moves"]
    changes.items[step] = item
    changes.places[step] = place
    parent.homes[step] = parent.roster.group_of[item]
    changes.state[0]["moves"] += 1
    move(parent.roster, item, changes.groups[place])


@inline
def _in_typical_steps(parent: Costed, cost: float, fault_change: int) -> float:
    """The change in cost, in a unit that makes one tolerance fit costs of any size."""
    state = parent.state[0]
    change = cost - state["cost"]
    if fault_change or state["faults"] or abs(change) <= NOISE * abs(cost):
        return 0.0
    if change > 0:
        state["worse_steps"] = min(state["worse_steps"] + 1, STEP_MEMORY)
        state["log_step"] += (math.log(change) - state["log_step"]) / state["worse_steps"]
    if not state["worse_steps"]:
        return -1.0  # a gain, with no unit to measure it in yet
    return change / math.exp(state["log_step"])


@implements(rules.adopt, Costed)
def _adopt(parent: Costed, changes: Changes) -> None:
    roster = parent.roster
    for step in range(changes.state[0]["moves"]):
        move(roster, changes.items[step], changes.groups[changes.places[step]])
    for place in range(changes.state[0]["used"]):
        group = changes.groups[place]
        roster.price[group] = price_with(roster, group, NONE, NONE)
    if changes.state[0]["moves"]:
        _take_stock(parent)


@implements(rules.keep_as_best, Costed)
def _keep_as_best(parent: Costed) -> None:
    copy(parent.roster.group_of, parent.best, len(parent.best))


@implements(rules.cost, Costed)
def _cost(parent: Costed, objective: int, energy: float) -> float:
    return parent.state[0]["cost"]
