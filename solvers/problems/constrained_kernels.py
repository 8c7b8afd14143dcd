"""The kernels of packing and batching under constraints. problems/constrained.py fills the arrays.

A group's bar is not part of a solution. Reinsertion lends each group the most economical bar that
is left, and now and then any other, so that every mix of lengths can arise. Evaluation then gives
the groups the cheapest bars, as problems/bar_choice.py does.
"""

from typing import NamedTuple

from gestui.solvers.kernels import implements, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Rng, copy, fill, is_ascending
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.problems import base, first_fit_tree
from gestui.solvers.problems.capacity_model import powered

NO_PREFERENCE, OFFCUT, PATTERNS = range(3)
SCAN_WINDOW = 256  # groups with room that an item looks at
MOST_LOT_CHANCE = 0.5  # the chance that a group is lent a bar by lot
MOST_DISPLACING = 32  # loose items that may try to replace a packed one
SIGNATURES = 1 << 40  # so many that two patterns hardly ever have the same sum


class Supply(NamedTuple):
    """All stock. Material m has the types from start[m] up to start[m + 1], cheapest first."""

    start: Ints
    room: Ints
    price: Ints
    stocked: Ints
    by_economy: Ints  # the same types, by price per length
    left: Ints
    longest: Ints  # by material
    price_unit: int
    penalty: int  # for each missing bar


class BinArrays(NamedTuple):
    first_fit: bool
    is_timed: bool
    preference: int
    exponent: float
    sizes: Ints  # [item, dimension]; the first is the length, with a kerf
    limits: Ints
    weight: Floats  # by dimension: one over its limit
    material: Ints
    times: Ints
    signature: Ints  # a random number for each kind of item; their sums tell patterns apart
    supply: Supply
    load: Ints  # [group, dimension]
    group_material: Ints
    duration: Ints
    pattern: Ints
    ranked: Ints  # groups by material, then fullest first
    first_waiting: Ints  # by material; with `next_waiting`, a list of its loose items
    next_waiting: Ints
    waiting_count: Ints
    slot_group: Ints  # the groups of the material at hand
    slot_room: Ints
    tree: Ints
    seen: Ints  # a hash table of patterns
    rng: Rng


@implements(base.repair, BinArrays)
def repair(arrays: BinArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    _measure(arrays, group_of, groups)
    if count == 0:
        return groups

    # List each material's loose items, in their order.
    materials = len(arrays.first_waiting)
    fill(arrays.first_waiting, materials, NONE)
    fill(arrays.waiting_count, materials, 0)
    for position in range(count - 1, -1, -1):
        item = loose[position]
        material = arrays.material[item]
        arrays.next_waiting[item] = arrays.first_waiting[material]
        arrays.first_waiting[material] = item
        arrays.waiting_count[material] += 1
    is_baseline = groups == 0 and is_ascending(loose, count)
    lot_chance = 0.0
    if not is_baseline:  # which is plain best fit decreasing
        lot_chance = MOST_LOT_CHANCE * uniform(arrays.rng) * uniform(arrays.rng)

    # Once ranked, the groups of each material stand together.
    _rank(arrays, groups)
    first = 0
    inherited = groups
    for material in range(materials):
        last = first
        while last < inherited and arrays.group_material[arrays.ranked[last]] == material:
            last += 1
        if arrays.waiting_count[material]:
            groups = _place(arrays, group_of, groups, material, first, last, lot_chance)
        first = last
    return groups


@kernel
def _place(
    arrays: BinArrays,
    group_of: Ints,
    groups: int,
    material: int,
    first: int,
    last: int,
    lot_chance: float,
) -> int:
    """Reinsert one material's loose items. Its groups are ranked from `first` up to `last`."""
    slots = last - first + arrays.waiting_count[material]
    used = 0
    fill(arrays.slot_room, slots, first_fit_tree.CLOSED)
    for place in range(first, last):
        group = arrays.ranked[place]
        slot = _slot(arrays, used, slots)
        load = arrays.load[group, 0]
        arrays.slot_group[slot] = group
        arrays.slot_room[slot] = _lend(arrays, material, load, lot_chance) - load
        used += 1
    leaves = first_fit_tree.build(arrays.tree, arrays.slot_room, slots, slots)
    item = arrays.first_waiting[material]
    while item != NONE:
        slot = _choose_slot(arrays, leaves, item)
        if slot == NONE:
            slot = _slot(arrays, used, slots)
            used += 1
            arrays.slot_group[slot] = groups
            arrays.slot_room[slot] = _lend(arrays, material, arrays.sizes[item, 0], lot_chance)
            _clear(arrays, groups)
            groups += 1
        group_of[item] = arrays.slot_group[slot]
        _add(arrays, group_of[item], item)
        arrays.slot_room[slot] -= arrays.sizes[item, 0]
        first_fit_tree.set_room(arrays.tree, leaves, slot, arrays.slot_room[slot])
        item = arrays.next_waiting[item]
    return groups


@inline
def _slot(arrays: BinArrays, number: int, slots: int) -> int:
    """The scan runs upward. For best fit it meets the newest groups first, which have most room."""
    return number if arrays.first_fit else slots - 1 - number


@inline
def _choose_slot(arrays: BinArrays, leaves: int, item: int) -> int:
    """The tightest group that takes the item; for a job, of those that best cover its time."""
    chosen = NONE
    longest = -1
    tightest = 0.0
    slot = NONE
    for _ in range(SCAN_WINDOW):
        slot = first_fit_tree.next_with_room(arrays.tree, leaves, slot + 1, arrays.sizes[item, 0])
        if slot == NONE:
            break
        group = arrays.slot_group[slot]
        left = arrays.slot_room[slot] * arrays.weight[0]
        fits = True
        for dimension in range(1, len(arrays.limits)):
            room = arrays.limits[dimension] - arrays.load[group, dimension]
            fits &= room >= arrays.sizes[item, dimension]
            left += room * arrays.weight[dimension]
        covered = min(arrays.duration[group], arrays.times[item])
        if fits and (covered > longest or (covered == longest and left < tightest)):
            chosen = slot
            longest = covered
            tightest = left
            if arrays.first_fit:
                break
    return chosen


@kernel
def _lend(arrays: BinArrays, material: int, load: int, lot_chance: float) -> int:
    """Take a bar that holds the load out of the supply, and return its room."""
    supply = arrays.supply
    start = arrays.supply.start[material]
    types = supply.start[material + 1] - start
    skipped = 0
    if types > 1 and uniform(arrays.rng) < lot_chance:
        skipped = below(arrays.rng, types)
    for step in range(types):
        bar = supply.by_economy[start + (skipped + step) % types]
        if supply.left[bar] and supply.room[bar] >= load:
            supply.left[bar] -= 1
            return supply.room[bar]
    return supply.longest[material]


@inline
def _clear(arrays: BinArrays, group: int) -> None:
    for dimension in range(len(arrays.limits)):
        arrays.load[group, dimension] = 0
    arrays.duration[group] = 0
    arrays.pattern[group] = 0


@inline
def _add(arrays: BinArrays, group: int, item: int) -> None:
    for dimension in range(len(arrays.limits)):
        arrays.load[group, dimension] += arrays.sizes[item, dimension]
    arrays.group_material[group] = arrays.material[item]
    arrays.duration[group] = max(arrays.duration[group], arrays.times[item])
    arrays.pattern[group] += arrays.signature[item]


@kernel
def _measure(arrays: BinArrays, group_of: Ints, groups: int) -> None:
    for group in range(groups):
        _clear(arrays, group)
    for item in range(len(group_of)):
        if group_of[item] != NONE:
            _add(arrays, group_of[item], item)


@kernel
def _rank(arrays: BinArrays, groups: int) -> None:
    """Put all bars back into the supply, and order the groups by a Shell sort."""
    copy(arrays.supply.stocked, arrays.supply.left, len(arrays.supply.left))
    ranked = arrays.ranked
    for group in range(groups):
        ranked[group] = group
    gap = groups
    while gap > 1:
        gap = max(1, gap * 4 // 11) | 1  # odd gaps that shrink by about 2.75
        for last in range(gap, groups):
            group = ranked[last]
            place = last
            while place >= gap and _ranks_before(arrays, group, ranked[place - gap]):
                ranked[place] = ranked[place - gap]
                place -= gap
            ranked[place] = group


@inline
def _ranks_before(arrays: BinArrays, group: int, other: int) -> bool:
    if arrays.group_material[group] != arrays.group_material[other]:
        return arrays.group_material[group] < arrays.group_material[other]
    return arrays.load[group, 0] > arrays.load[other, 0]


@implements(base.evaluate, BinArrays)
def evaluate(arrays: BinArrays, groups: int) -> tuple[float, int]:
    """The price, less a fraction of its unit that rewards full bars or the preference."""
    supply = arrays.supply
    total = 0
    if arrays.is_timed:
        for group in range(groups):
            total += arrays.duration[group]
        return float(total), total

    _rank(arrays, groups)
    fills = 0.0
    offcuts = 0.0  # the sum of each material's longest, as a share of its longest bar
    longest_offcut = 0
    patterns = 0
    if arrays.preference == PATTERNS:
        fill(arrays.seen, 2 * groups, NONE)
    for place in range(groups):
        group = arrays.ranked[place]
        material = arrays.group_material[group]
        load = arrays.load[group, 0]
        bar = _cheapest_bar(supply, material, load)
        if bar < supply.start[material + 1]:
            supply.left[bar] -= 1
            room = supply.room[bar]
            total += supply.price[bar]
        else:
            room = supply.longest[material]
            total += supply.penalty

        fills += powered(_fill(arrays, group, room), arrays.exponent)
        longest_offcut = max(longest_offcut, room - load)
        is_last = place + 1 == groups
        if is_last or arrays.group_material[arrays.ranked[place + 1]] != material:
            offcuts += longest_offcut / (supply.longest[material] + 1)
            longest_offcut = 0
        if arrays.preference == PATTERNS:
            pattern = arrays.pattern[group] + bar + material
            if _is_new(arrays.seen, 2 * groups, pattern):
                patterns += 1

    if arrays.preference == OFFCUT:
        reward = offcuts / len(supply.longest)
    elif arrays.preference == PATTERNS:
        reward = 1 / (1 + patterns)
    else:
        reward = fills / (groups + 1)
    return total - supply.price_unit * reward, total


@inline
def _cheapest_bar(supply: Supply, material: int, load: int) -> int:
    """The cheapest bar that is left and holds the load; else the number past the material's."""
    bar = supply.start[material]
    while bar < supply.start[material + 1] and not (supply.left[bar] and supply.room[bar] >= load):
        bar += 1
    return bar


@inline
def _fill(arrays: BinArrays, group: int, room: int) -> float:
    """How full the group is on a bar with that room, as the mean over all limits."""
    share = arrays.load[group, 0] / room
    for dimension in range(1, len(arrays.limits)):
        share += arrays.load[group, dimension] * arrays.weight[dimension]
    return share / len(arrays.limits)


@inline
def _is_new(table: Ints, size: int, key: int) -> bool:
    """Enter the key in a hash table, and say whether it was missing there."""
    place = key % size
    while table[place] != NONE and table[place] != key:
        place = (place + 1) % size
    is_new = table[place] == NONE
    table[place] = key
    return is_new


@implements(base.fullness, BinArrays)
def fullness(arrays: BinArrays, group: int) -> float:
    """How full the group is on the shortest bar that holds it."""
    supply = arrays.supply
    material = arrays.group_material[group]
    room = supply.longest[material]
    for bar in range(supply.start[material], supply.start[material + 1]):
        if arrays.load[group, 0] <= supply.room[bar] < room:
            room = supply.room[bar]
    return _fill(arrays, group, room)


@implements(base.displace, BinArrays)
def displace(arrays: BinArrays, group_of: Ints, groups: int) -> None:
    """Each of the first loose items takes the place of a smaller one, where that is allowed."""
    _measure(arrays, group_of, groups)
    tried = 0
    for item in range(len(group_of)):
        if group_of[item] != NONE or tried == MOST_DISPLACING:
            continue
        tried += 1
        for other in range(item + 1, len(group_of)):
            group = group_of[other]
            if group != NONE and _may_replace(arrays, group, item, other):
                for dimension in range(len(arrays.limits)):
                    change = arrays.sizes[item, dimension] - arrays.sizes[other, dimension]
                    arrays.load[group, dimension] += change
                group_of[item] = group
                group_of[other] = NONE
                break


@inline
def _may_replace(arrays: BinArrays, group: int, item: int, other: int) -> bool:
    """Whether the item fits in the other's place, and fills the group better."""
    material = arrays.material[item]
    gain = 0.0
    fits = material == arrays.material[other] and arrays.times[item] <= arrays.duration[group]
    for dimension in range(len(arrays.limits)):
        change = arrays.sizes[item, dimension] - arrays.sizes[other, dimension]
        limit = arrays.limits[dimension] if dimension else arrays.supply.longest[material]
        fits &= arrays.load[group, dimension] + change <= limit
        gain += change * arrays.weight[dimension]
    return fits and gain > 0
