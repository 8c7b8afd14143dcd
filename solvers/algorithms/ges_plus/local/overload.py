"""Packing under constraints: take cheaper bars than the best plan's, and remove the overload.

Items move or swap out of overloaded bars. Each limit of each bar has a weight, which grows while
no move helps, so that the search leaves a local optimum (Morris's breakout method). Only a plan
with no overload is offered. A large plan is worked on a window of its bars at a time.
"""

from itertools import cycle
from typing import NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import entry, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Rng, at, indices
from gestui.solvers.kernels.random import below, new_rng
from gestui.solvers.problems.bar_choice import BarTypes
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.constrained import Constrained

WINDOW_ITEMS = 300
PAIRS_PER_STEP = 200_000  # of items
PATIENCE = (2, 8, 2, 30, 2, 8, 2, 120)  # steps for one choice of bars: mostly few, at times many
PATIENCE_IN_A_WINDOW = 8
CHOICES_TRIED = 300  # each swaps up to three bars for up to three others
MOST_MOVED = 12  # of an overloaded bar's items, tried in one move
GROWTH = 0.1  # of a weight, each time that no move helps
FLAT_CHARGE = 0.02  # for any overload at all, as a share of the limit
HEAVIEST = 1e6  # a weight that passes this starts again at 1
SLACK_WITHOUT_A_BAR = 100.0  # so that a group for which the stock has no bar is nearly always drawn
EFFORT_PER_CHOICE = 0.5
EFFORT_PER_ITEM = 2e-4
EFFORT_PER_CALL = 0.05
EFFORT_PER_PAIR_AND_LIMIT = 1e-6


class Bars(NamedTuple):
    sizes: Ints  # [item, dimension]
    bar_of: Ints
    excess: Ints  # [bar, dimension]: the load less the limit
    weight: Floats
    share: Floats  # by dimension: one over its limit
    charge: Floats  # by bar: its weighted overload
    overloaded: Ints
    rng: Rng


def supports(problem: Problem[Instance]) -> bool:
    if not isinstance(problem, Constrained) or not problem.has_rules_of(Constrained):
        return False
    return not problem.is_timed


def unload(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Constrained)
    (types,) = problem.bar_types.values()
    random = incumbent.generator("overload")
    rng = incumbent.rng("overload")
    for patience in cycle(PATIENCE):
        group_of = incumbent.best.copy()
        objective = incumbent.objective
        loads = np.zeros((int(group_of.max()) + 1, len(problem.limits)), np.int64)
        np.add.at(loads, group_of, problem.sizes)
        bars = types.cheapest(loads[:, 0])
        window = _window(problem, loads, np.append(types.room, 0)[bars], random)
        items = np.flatnonzero(np.isin(group_of, window))
        rooms = _cheaper_rooms(problem, types, bars, window, problem.sizes[items], random)
        yield EFFORT_PER_CHOICE + problem.size * EFFORT_PER_ITEM
        if rooms is None:
            continue

        # The fullest groups get the longest bars; the items of any others go anywhere.
        start = _ranks_by_fullness(problem, types, loads, window)[group_of[items]]
        start = np.where(start < len(rooms), start, random.randint(len(rooms), size=len(items)))
        work = _new_bars(problem.sizes[items], problem.limits, start, rooms, rng)
        moves = max(1, PAIRS_PER_STEP * len(rooms) // len(items) ** 2)
        if len(items) < problem.size:
            patience = min(patience, PATIENCE_IN_A_WINDOW)
        for _ in range(patience):
            made = descend(work, moves)
            incumbent.evaluations += made
            is_unloaded = made < moves
            if is_unloaded:
                group_of[items] = len(loads) + work.bar_of
                incumbent.offer(group_of)
            pairs = made / moves * PAIRS_PER_STEP
            yield EFFORT_PER_CALL + pairs * (2 + len(problem.limits)) * EFFORT_PER_PAIR_AND_LIMIT
            if is_unloaded or incumbent.objective < objective:
                break


def _window(problem: Constrained, loads: Ints, rooms: Ints, random: np.random.RandomState) -> Ints:
    """All groups of a small plan. Of a large one some, and rather those with room or no bar."""
    slack = np.where(rooms > 0, 1 - loads[:, 0] / np.maximum(rooms, 1), SLACK_WITHOUT_A_BAR)
    slack += (1 - loads / problem.limits)[:, 1:].sum(axis=1)
    # The highest of these lots are a sample without repeats, weighted by slack.
    lots = np.log(random.random_sample(len(loads))) / (slack + 0.01 * slack.mean() + 1e-9)
    groups = max(4, WINDOW_ITEMS * len(loads) // problem.size)
    return np.argsort(-lots, kind="stable")[:groups]


def _ranks_by_fullness(problem: Constrained, types: BarTypes, loads: Ints, window: Ints) -> Ints:
    """Each group's rank, the fullest first. Only those of the window get one."""
    has_lengths = len(types.room) > 1
    fullness = loads[window, 0] if has_lengths else (loads[window] / problem.limits).sum(axis=1)
    ranks = np.empty(len(loads), np.int64)
    ranks[window[np.argsort(-fullness, kind="stable")]] = np.arange(len(window))
    return ranks


def _cheaper_rooms(
    problem: Constrained,
    types: BarTypes,
    bars: Ints,
    window: Ints,
    sizes: Ints,
    random: np.random.RandomState,
) -> Ints | None:
    """Bars for the window, longest first, that cost less than its own and hold its total."""
    type_count = len(types.room)
    # A last type stands for the bars that the stock lacks.
    room = np.append(types.room, types.room.max())
    price = np.append(types.price, problem.penalty)
    present = np.bincount(bars[window] % (type_count + 1), minlength=type_count + 1)
    stocked = types.count - np.bincount(bars[bars != NONE], minlength=type_count) + present[:-1]

    # Each row of counts is one choice: it drops one to three bars, and adds none to three.
    choices = np.arange(CHOICES_TRIED)[:, None]
    counts = np.tile(present, (CHOICES_TRIED, 1))
    dropped = bars[window][random.randint(len(window), size=(CHOICES_TRIED, 3))]
    added = random.randint(type_count, size=dropped.shape)
    np.subtract.at(counts, (choices, dropped), np.arange(3) <= choices % 3)
    np.add.at(counts, (choices, added), np.arange(3) < choices % 4)

    is_in_stock = (counts >= 0).all(axis=1) & (counts[:, :-1] <= stocked).all(axis=1)
    is_cheaper = (counts - present) @ price.astype(float) < 0
    holds_the_length = counts @ room >= sizes[:, 0].sum()
    holds_the_longest = np.where(counts > 0, room, 0).max(axis=1) >= sizes[:, 0].max()
    offered = counts.sum(axis=1)[:, None] * problem.limits
    holds_the_rest = (offered >= sizes.sum(axis=0)).all(axis=1)
    is_good = is_in_stock & is_cheaper & holds_the_length & holds_the_longest & holds_the_rest
    if not is_good.any():
        return None
    roomiest = np.argmax(np.where(is_good, counts @ room + 1, 0))
    return -np.sort(-np.repeat(room, counts[roomiest]))


def warm_up() -> None:
    """Call the kernel on a single item, so that it gets compiled."""
    one = np.ones(1, np.int64)
    start = np.zeros(1, np.int64)
    descend(_new_bars(np.ones((1, 1), np.int64), one, start, one, new_rng(0)), 1)


def _new_bars(sizes: Ints, limits: Ints, start: Ints, rooms: Ints, rng: Rng) -> Bars:
    excess = -np.tile(limits, (len(rooms), 1))
    excess[:, 0] = -rooms
    np.add.at(excess, start, sizes)
    return Bars(
        sizes=sizes,
        bar_of=start.astype(np.int32),
        excess=excess,
        weight=np.ones(excess.shape),
        share=1.0 / limits,
        charge=np.zeros(len(rooms)),
        overloaded=indices(len(rooms)),
        rng=rng,
    )


@entry
def descend(work: Bars, moves: int) -> int:
    """Returns the moves made, which are fewer than allowed only if no overload is left."""
    for bar in range(len(work.charge)):
        work.charge[bar] = _charge(work, bar, NONE, NONE)
    for move in range(moves):
        count = 0
        for bar in range(len(work.charge)):
            if work.charge[bar] > 0:
                work.overloaded[count] = bar
                count += 1
        if count == 0:
            return move
        bar = work.overloaded[below(work.rng, count)]
        if not _improve(work, bar):
            _raise_weights(work, bar)
    return moves


@inline
def _raise_weights(work: Bars, bar: int) -> None:
    """The bar's overloaded limits count for more, so that some move out of it soon pays."""
    for dimension in range(len(work.share)):
        if work.excess[bar, dimension] > 0:
            heavier = work.weight[bar, dimension] * (1 + GROWTH) + GROWTH
            work.weight[bar, dimension] = heavier if heavier < HEAVIEST else 1.0
    work.charge[bar] = _charge(work, bar, NONE, NONE)


@inline
def _charge(work: Bars, bar: int, leaving: int, entering: int) -> float:
    """The bar's weighted overload, if one item left it and another entered. Either may be NONE."""
    total = 0.0
    for dimension in range(len(work.share)):
        excess = work.excess[at(bar), dimension]
        excess -= work.sizes[at(leaving), dimension] if leaving != NONE else 0
        excess += work.sizes[at(entering), dimension] if entering != NONE else 0
        charge = work.weight[at(bar), dimension] * (excess * work.share[dimension] + FLAT_CHARGE)
        total += charge if excess > 0 else 0.0
    return total


@kernel
def _improve(work: Bars, bar: int) -> bool:
    """Make the best move or swap out of this bar, if it lowers the weighted overload."""
    items = len(work.bar_of)
    least = -1e-9 * work.charge[bar]
    chosen = NONE
    partner = NONE
    target = NONE
    tried = 0
    first = below(work.rng, items)
    for step in range(items):
        item = (first + step) % items
        if work.bar_of[item] != bar or tried == MOST_MOVED:
            continue
        tried += 1
        for option in range(items + len(work.charge)):  # a swap with each item, a move to each bar
            back = option if option < items else NONE
            other = work.bar_of[option] if option < items else option - items
            if other == bar:
                continue
            change = _charge(work, bar, item, back) - work.charge[bar] - work.charge[other]
            if change >= least:  # even if the other bar had no overload afterwards
                continue
            change += _charge(work, other, back, item)
            if change < least:
                least = change
                chosen = item
                partner = back
                target = other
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
