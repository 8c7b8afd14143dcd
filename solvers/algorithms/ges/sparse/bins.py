"""The sparse GES on bin packing. Fewer bins always win; among equals, Falkenauer's fitness."""

from typing import NamedTuple

from gestui.solvers.algorithms.ges.sparse import rules
from gestui.solvers.algorithms.ges.sparse.draft import Draft, begin_changes, touch
from gestui.solvers.algorithms.ges.sparse.grouping import NEAR, Grouping, any_item, step_aside
from gestui.solvers.algorithms.ges.sparse.refill import HIGHEST_CHARGE, reinsert_with_replacement
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import NONE, Stream
from gestui.solvers.kernels.random import below, skip, uniform

TOLERANCE = 0.07  # times the parameter; the energy of a bin varies far less than that of a batch
WITH_ROOM = 0.8  # of the bins that are not picked for their items
LOWEST_CHARGE = -0.5 * HIGHEST_CHARGE  # below zero counts as none, so a third have no charge


class Bins(NamedTuple):
    grouping: Grouping
    draft: Draft
    exponent: float


@implements(rules.energy, Bins)
def _energy(parent: Bins, room: int, duration: int) -> float:
    """Minus the fill to the power k."""
    fill = 1.0 - room / parent.grouping.capacity
    return -fill * fill if parent.exponent == 2.0 else -(fill**parent.exponent)


@implements(rules.rank_change, Bins)
def _rank_change(parent: Bins, objective_change: int) -> int:
    return objective_change


@implements(rules.cost, Bins)
def _cost(parent: Bins, objective: int, energy: float) -> float:
    return energy / objective


@implements(rules.choose_groups, Bins)
def _choose_groups(parent: Bins, stream: Stream, picks: int) -> None:
    """Some bins with room, and some with an item that could stand in for one of those so far."""
    grouping = parent.grouping
    changes = parent.draft.changes
    items = len(grouping.sizes)
    first_item = below(stream, items)
    related_share = uniform(stream)
    skip(stream)
    begin_changes(changes)
    for pick in range(picks):
        if pick and uniform(stream) < related_share:
            chosen = changes.groups[below(stream, changes.state[0]["touched"])]
            item = _of_like_size(grouping, stream, chosen)
            group = grouping.group_of[max(0, min(item, items - 1))]
        elif uniform(stream) < min(WITH_ROOM, grouping.state[0]["roomy"] / (1 + 2 * pick)):
            group = _roomiest_of_three(grouping, stream)
        else:
            group = grouping.group_of[below(stream, items) if pick else first_item]
        touch(changes, group)


@inline
def _roomiest_of_three(grouping: Grouping, stream: Stream) -> int:
    count = grouping.state[0]["roomy"]
    group = grouping.roomy[below(stream, count)]
    for _ in range(2):
        rival = grouping.roomy[below(stream, count)]
        group = rival if grouping.room[rival] > grouping.room[group] else group
    return group


@inline
def _of_like_size(grouping: Grouping, stream: Stream, group: int) -> int:
    """An item like one of the bin's, or like two together, or like one with the bin's room."""
    item = any_item(grouping, stream, group)
    draw = uniform(stream)
    if draw < 0.5:
        return item + step_aside(stream)
    partner = grouping.following[item]
    extra = grouping.sizes[partner] if draw < 0.75 and partner != NONE else grouping.room[group]
    wanted = grouping.sizes[item] + extra
    low = 0
    high = item
    while low < high:  # a binary search, since sizes descend
        middle = (low + high) >> 1
        is_larger = grouping.sizes[middle] > wanted
        low = middle + 1 if is_larger else low
        high = high if is_larger else middle
    return low + below(stream, NEAR)


@implements(rules.refill, Bins)
def _refill(parent: Bins, stream: Stream, shortest_time: int) -> None:
    skip(stream)
    charge = LOWEST_CHARGE + (HIGHEST_CHARGE - LOWEST_CHARGE) * uniform(stream)
    parent.draft.state[0]["item_charge"] = max(0.0, charge * parent.grouping.capacity)
    reinsert_with_replacement(parent)


@implements(rules.next_to_refill, Bins)
def _next_to_refill(parent: Bins, waiting: int) -> int:
    return parent.draft.waiting[waiting - 1] if waiting else NONE


@implements(rules.is_beyond_swapping, Bins)
def _is_beyond_swapping(parent: Bins, place: int) -> bool:
    """With no charge an item is worth its size, and a full bin can hold no more."""
    return parent.draft.room[place] == 0 and parent.draft.state[0]["item_charge"] == 0.0
