"""Falkenauer's replacement step: one or two loose items displace up to three packed ones.

A swap is made only if it fills the group better, so the rounds end. What comes out is smaller than
what went in, and so easier to place afterwards.
"""

from typing import NamedTuple

from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    fill,
    indices,
)
from gestui.solvers.problems.capacity import Space, measure_room

# The search is cubic in the first and linear in the second, so both are capped.
MOST_PACKED = 12
MOST_LOOSE = 96


class Replacement(NamedTuple):
    first: Ints  # by group: its first item
    following: Ints  # by item: the next of its group
    packed: Ints  # the group at hand, largest first
    loose: Ints  # largest first
    leaving: Ints  # the best swap: positions of up to three packed items, or NONE,
    entering: Ints  # and of up to two loose ones


def new_replacement(items: int) -> Replacement:
    return Replacement(
        first=indices(items + 1),
        following=indices(items),
        packed=indices(MOST_PACKED),
        loose=indices(MOST_LOOSE + 3),
        leaving=indices(3),
        entering=indices(2),
    )


@kernel
def replace_items(
    space: Space, work: Replacement, times: Ints, timed: bool, group_of: Ints, groups: int
) -> None:
    """Make each group's best swap, round after round, until no group can be filled better."""
    measure_room(space, group_of, groups)
    swapped = True
    while swapped:
        swapped = False
        fill(work.first, groups, NONE)
        work.first[NONE] = NONE
        for item in range(len(group_of) - 1, -1, -1):
            work.following[item] = work.first[group_of[item]]
            work.first[group_of[item]] = item
        loose = _gather(work, space.sizes, NONE, work.loose, MOST_LOOSE)
        for group in range(groups):
            if space.room[group] == 0:
                continue
            packed = _gather(work, space.sizes, group, work.packed, MOST_PACKED)
            longest = times[work.first[group]]
            if _find_swap(space, work, times, timed, longest, group, packed, loose):
                loose = _make_swap(space, work, group_of, group, loose)
                swapped = True


@kernel
def _gather(work: Replacement, sizes: Ints, group: int, target: Ints, most: int) -> int:
    """List up to `most` of a group's items, largest first, and return how many."""
    count = 0
    item = work.first[group]
    while item != NONE and count < most:
        _insert_by_size(target, count, item, sizes)
        count += 1
        item = work.following[item]
    return count


@kernel
def _insert_by_size(items: Ints, count: int, item: int, sizes: Ints) -> None:
    while count and sizes[items[count - 1]] < sizes[item]:
        items[count] = items[count - 1]
        count -= 1
    items[count] = item


@inline
def _value_at(values: Ints, items: Ints, position: int) -> int:
    return 0 if position == NONE else values[items[position]]


@inline
def _find_swap(
    space: Space,
    work: Replacement,
    times: Ints,
    timed: bool,
    longest: int,
    group: int,
    packed: int,
    loose: int,
) -> bool:
    """Note in `work` the swap that fills the group most, and say whether there is one."""
    sizes = space.sizes
    room = space.room[group]
    best_gain = 0
    for one in range(packed):
        for two in range(NONE, one):
            for three in range(NONE, max(two, 0)):
                freed = sizes[work.packed[one]] + _value_at(sizes, work.packed, two)
                freed += _value_at(sizes, work.packed, three)
                least_time = times[work.packed[one]]
                for other in (two, three):
                    least_time = max(least_time, _value_at(times, work.packed, other))
                partner = loose  # walks up through the small items as `large` walks down
                for large in range(loose):
                    left = room + freed - sizes[work.loose[large]]
                    if left < 0 or (
                        timed and not least_time <= times[work.loose[large]] <= longest
                    ):
                        continue  # a batch never grows longer, nor sheds a longer job
                    partner = max(partner, large + 1)
                    while partner > large + 1 and sizes[work.loose[partner - 1]] <= left:
                        partner -= 1
                    small = partner if partner < loose else NONE
                    if timed and not least_time <= _value_at(times, work.loose, small) <= longest:
                        small = NONE
                    gain = room - left + _value_at(sizes, work.loose, small)
                    if gain > best_gain:
                        best_gain = gain
                        work.leaving[0] = one
                        work.leaving[1] = two
                        work.leaving[2] = three
                        work.entering[0] = large
                        work.entering[1] = small
                    if 2 * sizes[work.loose[large]] <= freed + best_gain:
                        break  # no later pair is large enough
                if best_gain == room:
                    return True
    return best_gain > 0


@inline
def _make_swap(space: Space, work: Replacement, group_of: Ints, group: int, loose: int) -> int:
    """Returns how many loose items are listed afterwards."""
    kept = 0
    for position in range(loose):
        item = work.loose[position]
        if position == work.entering[0] or position == work.entering[1]:
            group_of[item] = group
            space.room[group] -= space.sizes[item]
        else:
            work.loose[kept] = item
            kept += 1
    for position in work.leaving:
        if position != NONE:
            item = work.packed[position]
            group_of[item] = NONE
            space.room[group] += space.sizes[item]
            _insert_by_size(work.loose, kept, item, space.sizes)
            kept += 1
    return min(kept, MOST_LOOSE)
