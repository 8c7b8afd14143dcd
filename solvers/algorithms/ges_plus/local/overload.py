"""Packing under constraints: take cheaper bars than the best plan's, and remove the overload.

Items move or swap out of overloaded bars. Each limit of each bar has a weight, which grows while
no move helps, so that the search leaves a local optimum. Large plans go a window at a time.
"""

from itertools import cycle
from typing import NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges_plus.local.base import LocalSearch
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Stream, at, indices
from gestui.solvers.kernels.random import below
from gestui.solvers.problems.bar_choice import BarTypes
from gestui.solvers.problems.constrained import Constrained

WINDOW_ITEMS = 300
STEP_PAIRS = 200_000  # of items, looked at in one step
PATIENCE = (2, 8, 2, 30, 2, 8, 2, 120)  # steps for one choice of bars
SWAPS_TRIED = 300  # of up to three bars for up to three others
MOST_MOVED = 12  # of an overloaded bar's items, tried in one move
GROWTH = 0.1
FLAT_CHARGE = 0.02  # for any overload at all, as a share of the limit
HEAVIEST = 1e6


class Bars(NamedTuple):
    sizes: Ints  # [item, dimension]
    bar_of: Ints
    excess: Ints  # [bar, dimension]: the load less the limit
    weight: Floats
    share: Floats  # by dimension: one over its limit
    charge: Floats  # by bar: its weighted overload
    overloaded: Ints
    stream: Stream


def unload(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Constrained)
    (types,), random = problem.bar_types.values(), incumbent.generator("overload")
    stream = incumbent.stream("overload")
    for patience in cycle(PATIENCE):
        group_of, objective = incumbent.best.copy(), incumbent.objective
        loads = np.zeros((int(group_of.max()) + 1, len(problem.limits)), np.int64)
        np.add.at(loads, group_of, problem.sizes)
        bars = types.cheapest(loads[:, 0])
        window = _window(problem, loads, np.append(types.room, 0)[bars], random)
        items = np.flatnonzero(np.isin(group_of, window))
        rooms = _cheaper_rooms(problem, types, bars, window, problem.sizes[items], random)
        yield 0.5 + problem.size * 2e-4
        if rooms is None:
            continue
        # The fullest groups get the longest bars; the items of any others go anywhere.
        place = np.empty(len(loads), np.int64)
        fullness = (
            loads[window, 0] if len(types.room) > 1 else (loads[window] / problem.limits).sum(1)
        )
        place[window[np.argsort(-fullness, kind="stable")]] = np.arange(len(window))
        start = place[group_of[items]]
        start = np.where(start < len(rooms), start, random.randint(len(rooms), size=len(items)))
        work = _new_bars(problem, items, start, rooms, stream)
        moves = max(1, STEP_PAIRS * len(rooms) // len(items) ** 2)
        for _ in range(patience if len(items) == problem.size else min(patience, 8)):
            made = descend(work, moves)
            incumbent.evaluations += made
            if made < moves:
                group_of[items] = len(loads) + work.bar_of
                incumbent.offer(group_of)
            yield 0.05 + made / moves * STEP_PAIRS * (2 + len(problem.limits)) * 1e-6
            if made < moves or incumbent.objective < objective:
                break


def _window(problem: Constrained, loads: Ints, rooms: Ints, random: np.random.RandomState) -> Ints:
    """All groups of a small plan. Of a large one some, those with most room or no bar first."""
    slack = np.where(rooms > 0, 1 - loads[:, 0] / np.maximum(rooms, 1), 100.0)
    slack += (1 - loads / problem.limits)[:, 1:].sum(axis=1)
    lots = np.log(random.random_sample(len(loads))) / (slack + 0.01 * slack.mean() + 1e-9)
    return np.argsort(-lots, kind="stable")[: max(4, WINDOW_ITEMS * len(loads) // problem.size)]


def _cheaper_rooms(
    problem: Constrained,
    types: BarTypes,
    bars: Ints,
    window: Ints,
    sizes: Ints,
    random: np.random.RandomState,
) -> Ints | None:
    """Bars for the window, longest first, that cost less than its own and hold its total."""
    tries, kinds = np.arange(SWAPS_TRIED)[:, None], len(types.room)
    own = np.bincount(bars[window] % (kinds + 1), minlength=kinds + 1)  # the missing ones last
    counts = np.tile(own, (SWAPS_TRIED, 1))
    dropped = bars[window][random.randint(len(window), size=(SWAPS_TRIED, 3))]
    np.subtract.at(counts, (tries, dropped), np.arange(3) <= tries % 3)
    np.add.at(counts, (tries, random.randint(kinds, size=dropped.shape)), np.arange(3) < tries % 4)
    stocked = types.count - np.bincount(bars[bars != NONE], minlength=kinds) + own[:-1]
    room, price = np.append(types.room, types.room.max()), np.append(types.price, problem.penalty)
    good = (counts >= 0).all(axis=1) & (counts[:, :-1] <= stocked).all(axis=1)
    good &= (counts - own) @ price.astype(float) < 0
    good &= (counts @ room >= sizes[:, 0].sum()) & (
        ((counts > 0) * room).max(1) >= sizes[:, 0].max()
    )
    good &= (counts.sum(axis=1)[:, None] * problem.limits >= sizes.sum(axis=0)).all(axis=1)
    if not good.any():
        return None
    return -np.sort(-np.repeat(room, counts[np.argmax(good * (counts @ room + 1))]))


def _new_bars(problem: Constrained, items: Ints, start: Ints, rooms: Ints, stream: Stream) -> Bars:
    excess = -np.tile(problem.limits, (len(rooms), 1))
    excess[:, 0] = -rooms
    np.add.at(excess, start, problem.sizes[items])
    return Bars(
        sizes=problem.sizes[items],
        bar_of=start.astype(np.int32),
        excess=excess,
        weight=np.ones(excess.shape),
        share=1.0 / problem.limits,
        charge=np.zeros(len(rooms)),
        overloaded=indices(len(rooms)),
        stream=stream,
    )


@entry
def descend(work: Bars, moves: int) -> int:
    """Returns the moves made, which are fewer than allowed only if no overload is left."""
    for bar in range(len(work.charge)):
        work.charge[bar] = _charge(work, bar, NONE, NONE)
    for move in range(moves):
        count = 0
        for bar in range(len(work.charge)):
            work.overloaded[count] = bar
            count += work.charge[bar] > 0
        if count == 0:
            return move
        bar = work.overloaded[below(work.stream, count)]
        if not _improve(work, bar):
            for dimension in range(len(work.share)):
                if work.excess[bar, dimension] > 0:
                    heavier = work.weight[bar, dimension] * (1 + GROWTH) + GROWTH
                    work.weight[bar, dimension] = heavier if heavier < HEAVIEST else 1.0
            work.charge[bar] = _charge(work, bar, NONE, NONE)
    return moves


@inline
def _charge(work: Bars, bar: int, leaving: int, entering: int) -> float:
    total = 0.0
    for dimension in range(len(work.share)):
        excess = work.excess[at(bar), dimension]
        excess -= work.sizes[at(leaving), dimension] if leaving != NONE else 0
        excess += work.sizes[at(entering), dimension] if entering != NONE else 0
        charge = work.weight[at(bar), dimension] * (excess * work.share[dimension] + FLAT_CHARGE)
        total += charge if excess > 0 else 0.0
    return total


@inline
def _improve(work: Bars, bar: int) -> bool:
    """Make the best move or swap out of this bar, if it lowers the weighted overload."""
    items, bars = len(work.bar_of), len(work.charge)
    least, chosen, partner, target, tried = -1e-9 * work.charge[bar], NONE, NONE, NONE, 0
    first = below(work.stream, items)
    for step in range(items):
        item = (first + step) % items
        if work.bar_of[item] != bar or tried == MOST_MOVED:
            continue
        tried += 1
        for option in range(items + bars):
            back = option if option < items else NONE
            other = work.bar_of[option] if option < items else option - items
            if other != bar:
                change = _charge(work, bar, item, back) - work.charge[bar] - work.charge[other]
                if change < least:
                    change += _charge(work, other, back, item)
                    if change < least:
                        least, chosen, partner, target = change, item, back, other
    if chosen == NONE:
        return False
    _shift(work, chosen, target)
    if partner != NONE:
        _shift(work, partner, bar)
    work.charge[bar] = _charge(work, bar, NONE, NONE)
    work.charge[target] = _charge(work, target, NONE, NONE)
    return True


@inline
def _shift(work: Bars, item: int, bar: int) -> None:
    for dimension in range(len(work.share)):
        work.excess[work.bar_of[item], dimension] -= work.sizes[item, dimension]
        work.excess[bar, dimension] += work.sizes[item, dimension]
    work.bar_of[item] = bar


SEARCH = LocalSearch(
    activity="unloading",
    problem=Constrained,
    run=unload,
    suits=lambda problem: not getattr(problem, "is_timed", False),
)
