"""Falkenauer's replacement step: one or two loose items displace up to three packed ones."""

from typing import NamedTuple

from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import NONE, Array, fill, indices
from gestui.solvers.problems.capacity import Space, measure_room

# The search is cubic in the first and linear in the second, so both are capped.
MOST_PACKED = 12
MOST_LOOSE = 96


class Replacement(NamedTuple):
    first: Array  # by group: its first item
    following: Array  # by item: the next of its group
    packed: Array  # the group at hand, largest first
    loose: Array  # largest first
    swap: Array  # positions of three packed and two loose items, or NONE


def new_replacement(items: int) -> Replacement:
    return Replacement(
        indices(items + 1),
        indices(items),
        indices(MOST_PACKED),
        indices(MOST_LOOSE + 3),
        indices(5),
    )


@kernel
def replace_items(
    space: Space, work: Replacement, times: Array, timed: bool, group_of: Array, groups: int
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
def _gather(work: Replacement, sizes: Array, group: int, target: Array, most: int) -> int:
    count, item = 0, work.first[group]
    while item != NONE and count < most:
        _insert_by_size(target, count, item, sizes)
        count, item = count + 1, work.following[item]
    return count


@kernel
def _insert_by_size(items: Array, count: int, item: int, sizes: Array) -> None:
    while count and sizes[items[count - 1]] < sizes[item]:
        items[count] = items[count - 1]
        count -= 1
    items[count] = item


@inline
def _value_at(values: Array, items: Array, position: int) -> int:
    return 0 if position == NONE else values[items[position]]


@inline
def _find_swap(
    space: Space,
    work: Replacement,
    times: Array,
    timed: bool,
    longest: int,
    group: int,
    packed: int,
    loose: int,
) -> bool:
    sizes, room, best_gain = space.sizes, space.room[group], 0
    for one in range(packed):
        for two in range(NONE, one):
            for three in range(NONE, max(two, 0)):
                freed = sizes[work.packed[one]] + _value_at(sizes, work.packed, two)
                freed += _value_at(sizes, work.packed, three)
                shortest = times[work.packed[one]]
                for other in (two, three):
                    shortest = max(shortest, _value_at(times, work.packed, other))
                partner = loose  # walks up through the small items as `large` walks down
                for large in range(loose):
                    left = room + freed - sizes[work.loose[large]]
                    if left < 0 or (timed and not shortest <= times[work.loose[large]] <= longest):
                        continue  # a batch never grows longer, nor sheds a longer job
                    partner = max(partner, large + 1)
                    while partner > large + 1 and sizes[work.loose[partner - 1]] <= left:
                        partner -= 1
                    small = partner if partner < loose else NONE
                    if timed and not shortest <= _value_at(times, work.loose, small) <= longest:
                        small = NONE
                    gain = room - left + _value_at(sizes, work.loose, small)
                    if gain > best_gain:
                        best_gain = gain
                        work.swap[0], work.swap[1], work.swap[2] = one, two, three
                        work.swap[3], work.swap[4] = large, small
                    if 2 * sizes[work.loose[large]] <= freed + best_gain:
                        break  # no later pair is large enough
                if best_gain == room:
                    return True
    return best_gain > 0


@inline
def _make_swap(space: Space, work: Replacement, group_of: Array, group: int, loose: int) -> int:
    kept = 0
    for position in range(loose):
        item = work.loose[position]
        if position == work.swap[3] or position == work.swap[4]:
            group_of[item] = group
            space.room[group] -= space.sizes[item]
        else:
            work.loose[kept] = item
            kept += 1
    for slot in range(3):
        if work.swap[slot] != NONE:
            item = work.packed[work.swap[slot]]
            group_of[item] = NONE
            space.room[group] += space.sizes[item]
            _insert_by_size(work.loose, kept, item, space.sizes)
            kept += 1
    return min(kept, MOST_LOOSE)
