"""Which groups an offspring touches: some with room, and mostly ones that could trade items.

Groups drawn at random from a large solution have nothing to exchange. So the next group is often
one that holds an item like some item of those chosen so far.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges.sparse.draft import Changes
from gestui.solvers.algorithms.ges.sparse.grouping import Grouping
from gestui.solvers.kernels import inline
from gestui.solvers.kernels.arrays import NONE, Ints, Stream
from gestui.solvers.kernels.random import below, uniform

SIZE_BANDS = (100, 40, 17, 9)
HALF_BY_SIZE = 700  # with this many jobs, half the offspring pick by size as well as by time
WITH_ROOM = 0.8  # of the bins that are not picked for their items
NEAR = 4  # places in an order


class Likeness(NamedTuple):
    is_timed: bool
    orders: Ints  # of the jobs: by band of size, then by time
    place_in_order: Ints


def new_likeness(sizes: Ints, capacity: int, is_timed: bool) -> Likeness:
    counts = SIZE_BANDS if is_timed else ()
    bands = [(sizes / capacity * count + count / 7).astype(np.int16) for count in counts]
    orders = np.argsort(np.reshape(bands, (len(bands), len(sizes))), axis=1, kind="stable")
    orders, places = orders.astype(np.int32), np.empty(orders.shape, np.int32)
    np.put_along_axis(places, orders, np.arange(len(sizes), dtype=np.int32), axis=1)
    return Likeness(is_timed=is_timed, orders=orders, place_in_order=places)


@inline
def choose_groups(
    likeness: Likeness, grouping: Grouping, changes: Changes, stream: Stream, picks: int
) -> None:
    items, touched = len(grouping.sizes), 0
    centre, related = below(stream, items), 1.0 if likeness.is_timed else uniform(stream)
    reach = 10.0 * (items / 10.0) ** (uniform(stream) ** 3) if likeness.is_timed else 0.0
    by_size = uniform(stream) < items / (items + HALF_BY_SIZE)
    for pick in range(picks):
        if pick and uniform(stream) < related:
            other = changes.groups[below(stream, touched)]
            if not likeness.is_timed:
                item = _of_like_size(grouping, stream, other)
            elif by_size:
                item = _of_like_size_and_time(likeness, stream, _any_item(grouping, stream, other))
            else:
                item = abs(centre + int((2.0 * uniform(stream) - 1.0) * reach))
                item = item if item < items else 2 * items - 1 - item
            group = grouping.group_of[max(0, min(item, items - 1))]
        elif not likeness.is_timed and uniform(stream) < min(
            WITH_ROOM, grouping.state[0]["roomy"] / (1 + 2 * pick)
        ):
            group = _with_room(grouping, stream)
        else:
            group = grouping.group_of[below(stream, items) if pick else centre]
        changes.groups[touched], is_fresh = group, True
        for place in range(touched):
            is_fresh &= changes.groups[place] != group
        touched += is_fresh
    state = changes.state[0]
    state["touched"], state["used"], state["moves"] = touched, touched, 0


@inline
def _with_room(grouping: Grouping, stream: Stream) -> int:
    """The roomiest of three."""
    count = grouping.state[0]["roomy"]
    group = grouping.roomy[below(stream, count)]
    for _ in range(2):
        rival = grouping.roomy[below(stream, count)]
        group = rival if grouping.room[rival] > grouping.room[group] else group
    return group


@inline
def _any_item(grouping: Grouping, stream: Stream, group: int) -> int:
    item = grouping.first[group]
    while grouping.following[item] != NONE and uniform(stream) < 0.6:
        item = grouping.following[item]
    return item


@inline
def _step(stream: Stream) -> int:
    step = below(stream, 2 * NEAR) - NEAR
    return step + (step >= 0)


@inline
def _of_like_size_and_time(likeness: Likeness, stream: Stream, job: int) -> int:
    order = below(stream, len(likeness.orders))
    place = likeness.place_in_order[order, job] + _step(stream)
    return likeness.orders[order, max(0, min(place, likeness.orders.shape[1] - 1))]


@inline
def _of_like_size(grouping: Grouping, stream: Stream, group: int) -> int:
    """Like one of the group's items, or like two together, or like one with the group's room."""
    item, draw = _any_item(grouping, stream, group), uniform(stream)
    if draw < 0.5:
        return item + _step(stream)
    partner = grouping.following[item]
    extra = grouping.sizes[partner] if draw < 0.75 and partner != NONE else grouping.room[group]
    wanted, low, high = grouping.sizes[item] + extra, 0, item  # sizes descend
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if grouping.sizes[middle] > wanted else (low, middle)
    return low + below(stream, NEAR)
