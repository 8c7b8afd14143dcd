"""A solution that is changed in place: each group is a linked list, and numbers are reused."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Flags,
    Ints,
    Record,
    Stream,
    at,
    indices,
    integers,
    record,
)
from gestui.solvers.kernels.random import below, uniform

NEAR = 4  # places in an order of the items
SPARE_GROUPS = 256  # one offspring opens no more than it has loose items


class Grouping(NamedTuple):
    capacity: int
    sizes: Ints
    times: Ints  # all 1 for packing, so that the objective is always the sum of durations
    group_of: Ints
    following: Ints  # by item
    preceding: Ints
    first: Ints  # by group
    room: Ints
    unused: Ints  # a stack of group numbers
    roomy: Ints  # the groups that are not full, in no order
    place_among_roomy: Ints
    best: Ints  # `group_of` at its best; it lags behind only for the items in `moved`
    moved: Ints
    has_moved: Flags
    state: Record


def new_grouping(sizes: Ints, times: Ints, capacity: int, group_of: Ints) -> Grouping:
    items = len(sizes)
    groups = int(group_of.max()) + 1
    places = items + SPARE_GROUPS
    by_group = np.argsort(group_of, kind="stable").astype(np.int32)
    starts = np.flatnonzero(np.diff(group_of[by_group], prepend=NONE))

    first = np.full(places, NONE, np.int32)
    following = indices(items)
    preceding = indices(items)
    first[:groups] = by_group[starts]
    following[by_group] = np.roll(by_group, -1)
    preceding[by_group] = np.roll(by_group, 1)
    following[by_group[starts - 1]] = NONE
    preceding[by_group[starts]] = NONE

    room = np.full(places, capacity, np.int64)
    room[:groups] -= np.add.reduceat(sizes[by_group], starts)
    roomy = np.flatnonzero(room[:groups])
    place = np.full(places, NONE, np.int32)
    place[roomy] = np.arange(len(roomy))
    state = record(unused=np.int64, roomy=np.int64, moved=np.int64)
    state["unused"] = places - groups
    state["roomy"] = len(roomy)
    return Grouping(
        capacity=capacity,
        sizes=sizes,
        times=times,
        group_of=group_of.astype(np.int32),
        following=following,
        preceding=preceding,
        first=first,
        room=room,
        unused=np.arange(places, dtype=np.int32)[::-1].copy(),
        roomy=np.append(roomy, integers(places - len(roomy))).astype(np.int32),
        place_among_roomy=place,
        best=group_of.astype(np.int32),
        moved=indices(items),
        has_moved=np.zeros(items, np.bool_),
        state=state,
    )


def renumbered(group_of: Ints) -> Ints:
    """With the groups numbered from 0 and none of them empty."""
    is_used = np.bincount(group_of) > 0
    return (np.cumsum(is_used) - 1)[group_of].astype(np.int32)


@inline
def any_item(grouping: Grouping, stream: Stream, group: int) -> int:
    """One of the group's first few, so that a large group takes no longer."""
    item = grouping.first[group]
    while grouping.following[item] != NONE and uniform(stream) < 0.6:
        item = grouping.following[item]
    return item


@inline
def step_aside(stream: Stream) -> int:
    """Up to NEAR places either way, and never none."""
    step = below(stream, 2 * NEAR) - NEAR
    return step + 1 if step >= 0 else step


@inline
def open_group(grouping: Grouping) -> int:
    grouping.state[0]["unused"] -= 1
    return grouping.unused[grouping.state[0]["unused"]]


@inline
def move(grouping: Grouping, item: int, group: int) -> None:
    """Call `refile` afterwards, for both groups."""
    old = grouping.group_of[item]
    before = grouping.preceding[item]
    after = grouping.following[item]
    if old == group:
        return

    # Unlink it from its group, and link it to the front of the other.
    if before == NONE:
        grouping.first[old] = after
    else:
        grouping.following[before] = after
    if after != NONE:
        grouping.preceding[after] = before
    after = grouping.first[group]
    if after != NONE:
        grouping.preceding[after] = item
    grouping.first[group] = item
    grouping.preceding[item] = NONE
    grouping.following[item] = after
    grouping.group_of[item] = group
    grouping.room[old] += grouping.sizes[item]
    grouping.room[group] -= grouping.sizes[item]
    if not grouping.has_moved[item]:
        grouping.has_moved[item] = True
        grouping.moved[grouping.state[0]["moved"]] = item
        grouping.state[0]["moved"] += 1


@inline
def refile(grouping: Grouping, group: int) -> None:
    """Bring the lists of roomy and of unused groups up to date for a group that has changed."""
    state = grouping.state[0]
    place = grouping.place_among_roomy[group]
    is_roomy = grouping.first[group] != NONE and grouping.room[group] > 0
    if is_roomy and place == NONE:
        grouping.roomy[state["roomy"]] = group
        grouping.place_among_roomy[group] = state["roomy"]
        state["roomy"] += 1
    elif place != NONE and not is_roomy:
        state["roomy"] -= 1
        last = grouping.roomy[state["roomy"]]
        grouping.roomy[place] = last
        grouping.place_among_roomy[last] = place
        grouping.place_among_roomy[group] = NONE
    if grouping.first[group] == NONE:
        grouping.unused[state["unused"]] = group
        state["unused"] += 1


@kernel
def keep_as_best(grouping: Grouping) -> None:
    for place in range(grouping.state[0]["moved"]):
        item = at(grouping.moved[place])
        grouping.best[item] = grouping.group_of[item]
        grouping.has_moved[item] = False
    grouping.state[0]["moved"] = 0
