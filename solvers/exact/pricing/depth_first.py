"""Pricing by depth-first search, for several limits at once or a capacity too large for a table.

Kinds come in descending order of price for their weight, where the weight mixes all dimensions
into one. Filling the remaining weight with fractions of the kinds that still fit bounds a branch.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import Floats, Ints, at, indices, integers

DEEPEST = 64  # kinds in one pattern


class PatternSearch(NamedTuple):
    sizes: Ints  # [kind, dimension]
    weight: Floats  # by kind
    prices: Floats
    demand: Ints
    # By depth:
    fitting: Ints  # the kinds that may still be added, in order
    fitting_count: Ints
    position: Ints  # in `fitting`, of the kind that is being tried
    copies: Ints
    room: Ints
    weight_left: Floats
    value: Floats
    # By leader, which is a pattern's first kind in the order:
    best: Ints  # its best pattern
    ceiling: Floats  # no pattern that it leads is worth more


def new_pattern_search(sizes: Ints) -> PatternSearch:
    kinds, depths = len(sizes), DEEPEST + 2
    return PatternSearch(
        sizes=np.ascontiguousarray(sizes),
        weight=np.zeros(kinds),
        prices=np.zeros(kinds),
        demand=integers(kinds),
        fitting=indices(depths, kinds),
        fitting_count=integers(depths),
        position=integers(depths),
        copies=integers(depths),
        room=integers(depths, sizes.shape[1]),
        weight_left=np.zeros(depths),
        value=np.zeros(depths),
        best=indices(kinds, kinds),
        ceiling=np.zeros(kinds),
    )


@entry
def search_patterns(work: PatternSearch, least: float, steps_each: int) -> int:
    """Find each leader's best pattern that is worth more than `least`, and return the steps taken.

    Depth 0 of `fitting`, `room` and `weight_left` is given. A leader that runs out of steps keeps
    its fractional bound as its ceiling.
    """
    steps = 0
    for place in range(work.fitting_count[0]):
        leader = work.fitting[0, place]
        work.position[0], work.copies[0] = place, _most_copies(work, 0, leader)
        bound, record, depth, limit = _bound(work, 0), least, 0, steps + steps_each
        is_cut_short = False
        while depth >= 0 and bound > least:
            if work.copies[depth] == 0:  # on to the next kind
                work.position[depth] += 1
                is_spent = work.position[depth] == work.fitting_count[depth]
                if depth == 0 or is_spent or _bound(work, depth) <= record:
                    depth -= 1
                    if depth >= 0:
                        work.copies[depth] -= 1
                    continue
                kind = work.fitting[depth, work.position[depth]]
                work.copies[depth] = _most_copies(work, depth, kind)
            steps += _descend(work, depth)
            if work.value[depth + 1] > record:
                record = work.value[depth + 1]
                _note(work, leader, depth)
            if work.fitting_count[depth + 1] and depth < DEEPEST:
                depth += 1
                work.position[depth], work.copies[depth] = -1, 0
            else:
                is_cut_short |= work.fitting_count[depth + 1] > 0
                work.copies[depth] -= 1
                if steps > limit:
                    is_cut_short = True
                    break
        work.ceiling[leader] = max(record, bound) if is_cut_short else record
    return steps


@inline
def _most_copies(work: PatternSearch, depth: int, kind: int) -> int:
    copies = work.demand[kind]
    if copies > 1:
        for dimension in range(work.sizes.shape[1]):
            if work.sizes[kind, dimension]:
                copies = min(copies, work.room[depth, dimension] // work.sizes[kind, dimension])
    return copies


@inline
def _bound(work: PatternSearch, depth: int) -> float:
    value, left = work.value[depth], work.weight_left[depth]
    for place in range(work.position[depth], work.fitting_count[depth]):
        kind = at(work.fitting[depth, at(place)])
        weight = work.weight[kind] * work.demand[kind]
        if weight > left:
            return value + work.prices[kind] * max(left, 0.0) / work.weight[kind]
        value, left = value + work.prices[kind] * work.demand[kind], left - weight
    return value


@inline
def _descend(work: PatternSearch, depth: int) -> int:
    """Add the copies being tried, and list the later kinds that then fit. Returns the steps."""
    kind, copies = at(work.fitting[depth, work.position[depth]]), work.copies[depth]
    dimensions, deeper, count = work.sizes.shape[1], at(depth + 1), 0
    for dimension in range(dimensions):
        work.room[deeper, dimension] = (
            work.room[depth, dimension] - copies * work.sizes[kind, dimension]
        )
    work.value[deeper] = work.value[depth] + copies * work.prices[kind]
    work.weight_left[deeper] = work.weight_left[depth] - copies * work.weight[kind]
    for place in range(work.position[depth] + 1, work.fitting_count[depth]):
        other, fits = at(work.fitting[depth, at(place)]), True
        for dimension in range(dimensions):
            fits &= work.sizes[other, dimension] <= work.room[deeper, dimension]
        work.fitting[deeper, at(count)] = other
        count += fits
    work.fitting_count[deeper] = count
    return 4 + work.fitting_count[depth] - work.position[depth]


@inline
def _note(work: PatternSearch, leader: int, depth: int) -> None:
    for kind in range(len(work.prices)):
        work.best[leader, kind] = 0
    for level in range(depth + 1):
        work.best[leader, work.fitting[level, work.position[level]]] = work.copies[level]
