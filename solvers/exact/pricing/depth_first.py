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
    duals: Floats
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
    kinds = len(sizes)
    depths = DEEPEST + 2
    return PatternSearch(
        sizes=np.ascontiguousarray(sizes),
        weight=np.zeros(kinds),
        duals=np.zeros(kinds),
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
def search_patterns(search: PatternSearch, least: float, steps_each: int) -> int:
    """Find each leader's best pattern that is worth more than `least`, and return the steps taken.

    Depth 0 of `fitting`, `room` and `weight_left` is given. A leader that runs out of steps keeps
    its fractional bound as its ceiling.
    """
    steps = 0
    for place in range(search.fitting_count[0]):
        steps += _best_pattern_of(search, place, least, steps_each)
    return steps


@inline
def _best_pattern_of(search: PatternSearch, place: int, least: float, most_steps: int) -> int:
    """For the leader in that place of depth 0. Each depth tries a kind, most copies first."""
    leader = search.fitting[0, place]
    search.position[0] = place
    search.copies[0] = _most_copies(search, 0, leader)
    bound = _bound(search, 0)
    record = least
    is_cut_short = False
    depth = 0
    steps = 0
    while depth >= 0 and bound > least:
        if search.copies[depth] == 0:  # on to the next kind, or else back up
            search.position[depth] += 1
            is_spent = search.position[depth] == search.fitting_count[depth]
            if depth == 0 or is_spent or _bound(search, depth) <= record:
                depth -= 1
                if depth >= 0:
                    search.copies[depth] -= 1
                continue
            kind = search.fitting[depth, search.position[depth]]
            search.copies[depth] = _most_copies(search, depth, kind)
        steps += _descend(search, depth)
        if search.value[depth + 1] > record:
            record = search.value[depth + 1]
            _keep_pattern(search, leader, depth)
        has_more = search.fitting_count[depth + 1] > 0
        if has_more and depth < DEEPEST:
            depth += 1
            search.position[depth] = -1
            search.copies[depth] = 0
        else:
            is_cut_short = is_cut_short or has_more or steps > most_steps
            search.copies[depth] -= 1
            if steps > most_steps:
                break
    search.ceiling[leader] = max(record, bound) if is_cut_short else record
    return steps


@inline
def _most_copies(search: PatternSearch, depth: int, kind: int) -> int:
    copies = search.demand[kind]
    if copies > 1:
        for dimension in range(search.sizes.shape[1]):
            if search.sizes[kind, dimension]:
                copies = min(copies, search.room[depth, dimension] // search.sizes[kind, dimension])
    return copies


@inline
def _bound(search: PatternSearch, depth: int) -> float:
    """Dantzig's: the best kinds whole, and a fraction of the first that is too heavy."""
    value = search.value[depth]
    left = search.weight_left[depth]
    for place in range(search.position[depth], search.fitting_count[depth]):
        kind = at(search.fitting[depth, at(place)])
        weight = search.weight[kind] * search.demand[kind]
        if weight > left:
            return value + search.duals[kind] * max(left, 0.0) / search.weight[kind]
        value += search.duals[kind] * search.demand[kind]
        left -= weight
    return value


@inline
def _descend(search: PatternSearch, depth: int) -> int:
    """Add the copies being tried, and list the later kinds that then fit. Returns the steps."""
    kind = at(search.fitting[depth, search.position[depth]])
    copies = search.copies[depth]
    dimensions = search.sizes.shape[1]
    deeper = at(depth + 1)
    for dimension in range(dimensions):
        search.room[deeper, dimension] = (
            search.room[depth, dimension] - copies * search.sizes[kind, dimension]
        )
    search.value[deeper] = search.value[depth] + copies * search.duals[kind]
    search.weight_left[deeper] = search.weight_left[depth] - copies * search.weight[kind]
    count = 0
    for place in range(search.position[depth] + 1, search.fitting_count[depth]):
        other = at(search.fitting[depth, at(place)])
        fits = True
        for dimension in range(dimensions):
            fits &= search.sizes[other, dimension] <= search.room[deeper, dimension]
        search.fitting[deeper, at(count)] = other
        count += fits  # with no branch to mispredict; the next kind overwrites one that does not
    search.fitting_count[deeper] = count
    return 4 + search.fitting_count[depth] - search.position[depth]


@inline
def _keep_pattern(search: PatternSearch, leader: int, depth: int) -> None:
    for kind in range(len(search.duals)):
        search.best[leader, kind] = 0
    for level in range(depth + 1):
        search.best[leader, search.fitting[level, search.position[level]]] = search.copies[level]
