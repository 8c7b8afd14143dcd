"""Packing and batching under constraints, as a model.

A group's cost is that of the cheapest bar that holds it, less a reward for its fill. Where stock is
limited, not every group can have that bar. The true price depends only on how many groups need each
length, so it is worked out from those counts, and a move is judged by it.
"""

import math
from typing import Any, NamedTuple

from gestui.solvers.core import model as hooks
from gestui.solvers.core import moves
from gestui.solvers.core.moves import any_group, touch
from gestui.solvers.core.solution import Solution, carry_out
from gestui.solvers.kernels import implements, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Record, Rng, at, copy
from gestui.solvers.problems.capacity_model import batch_cost, powered, retime
from gestui.solvers.problems.constrained_kernels import Supply

FILL_REWARD = 0.5  # the share of its price that a full bar is let off
MOST_DRAWS = 16  # for a group of the same material


class StockModel(NamedTuple):
    is_timed: bool
    exponent: float
    units: tuple[float, float]  # what a size and an objective of 1 are in the user's units
    sizes: Ints  # [item, dimension]
    limits: Ints
    material: Ints
    times: Ints
    supply: Supply
    by_length: Ints  # each material's types of bar, longest first
    load: Ints  # [group, dimension]
    duration: Ints
    shortest: Ints  # by group: the shortest type that holds it, or NONE
    cheapest: Ints  # by type: the price of the cheapest that is as long
    needed: Ints  # by type: the groups for which it is the shortest
    reward: Floats  # by group, at the last commit
    state: Record


@inline
def _shortest_type(model: StockModel, material: int, length: int) -> int:
    """Or NONE, if none is long enough."""
    shortest = NONE
    for place in range(model.supply.start[material], model.supply.start[material + 1]):
        if model.supply.room[model.by_length[place]] < length:
            break
        shortest = model.by_length[place]
    return shortest


@inline
def _fill_with(
    model: StockModel, group: int, material: int, leaving: int, entering: int
) -> tuple[int, float]:
    """The shortest type that would hold the group, or NONE; and its mean fill over all limits."""
    bar = NONE
    fill = 0.0
    for dimension in range(len(model.limits)):
        load = model.load[at(group), dimension]
        load -= 0 if leaving == NONE else model.sizes[at(leaving), dimension]
        load += 0 if entering == NONE else model.sizes[at(entering), dimension]
        limit = model.limits[dimension]
        if dimension == 0:
            bar = _shortest_type(model, material, load)
            limit = model.supply.room[bar]
        if load > limit or bar == NONE:
            return NONE, 0.0
        fill += load / limit
    return bar, fill / len(model.limits)


@implements(hooks.cost_with, StockModel)
def _cost_with(model: StockModel, solution: Any, group: int, leaving: int, entering: int) -> float:
    staying = solution.size[at(group)] - (0 if leaving == NONE else 1)
    if not staying and entering == NONE:
        return 0.0
    material = model.material[at(solution.first[at(group)] if staying else entering)]
    if entering != NONE and model.material[at(entering)] != material:
        return math.inf
    bar, fill = _fill_with(model, group, material, leaving, entering)
    if bar == NONE:
        return math.inf
    if model.is_timed:
        return batch_cost(model, solution, group, leaving, entering, fill)
    return model.cheapest[bar] * (1.0 - FILL_REWARD * powered(fill, model.exponent))


@implements(hooks.apply, StockModel)
def _apply(model: StockModel, solution: Any, group: int, item: int, sign: int) -> None:
    for dimension in range(len(model.limits)):
        model.load[group, dimension] += sign * model.sizes[item, dimension]
    if model.is_timed:
        retime(model, solution, group, item, sign)
        return
    model.needed[model.shortest[group]] -= 1  # NONE has a spare last entry
    model.shortest[group] = NONE
    if solution.size[group]:
        material = model.material[solution.first[group]]
        model.shortest[group] = _shortest_type(model, material, model.load[group, 0])
    model.needed[model.shortest[group]] += 1


@kernel
def _prices(model: StockModel) -> tuple[int, int]:
    """The true price, as bar_choice.py has it; and the price if no bar ever ran out."""
    supply = model.supply
    waiting = supply.left
    copy(model.needed, waiting, len(waiting))
    price = 0
    unlimited_price = 0
    for material in range(len(supply.longest)):
        first = supply.start[material]
        end = supply.start[material + 1]
        for bar in range(first, end):  # the cheapest bars take the fullest groups that they hold
            left = supply.stocked[bar]
            for kind in model.by_length[first:end]:
                if left and supply.room[kind] <= supply.room[bar]:
                    taken = min(left, waiting[kind])
                    waiting[kind] -= taken
                    left -= taken
                    price += taken * supply.price[bar]
        for bar in range(first, end):
            price += waiting[bar] * supply.penalty
            unlimited_price += model.needed[bar] * model.cheapest[bar]
    return price, unlimited_price


@implements(hooks.judge, StockModel)
def _judge(model: StockModel, solution: Any, change: float) -> float:
    if not model.state[0]["is_limited"]:
        return change
    carry_out(model, solution)
    price, unlimited_price = _prices(model)
    return change + (price - unlimited_price - model.state[0]["surcharge"])


@implements(hooks.refile, StockModel)
def _refile(model: StockModel, solution: Any, group: int) -> None:
    reward = 0.0
    if solution.size[group]:
        reward = powered(_fill_of(model, solution, group), model.exponent)
    model.state[0]["rewards"] += reward - model.reward[group]
    model.reward[group] = reward


@inline
def _fill_of(model: StockModel, solution: Solution, group: int) -> float:
    return _fill_with(model, group, model.material[solution.first[group]], NONE, NONE)[1]


@implements(hooks.score, StockModel)
def _score(model: StockModel, solution: Any) -> tuple[float, int]:
    state = model.state[0]
    if model.is_timed:
        return float(state["makespan"]), state["makespan"]
    price, unlimited_price = _prices(model)
    state["surcharge"] = price - unlimited_price
    return price - model.supply.price_unit * state["rewards"] / (solution.used.size[0] + 1), price


@implements(hooks.measures, StockModel)
def _measures(model: StockModel, solution: Any, group: int) -> hooks.Measures:
    """The room is that on the longest bar, and the fill that of the shortest which holds it."""
    size_unit, unit = model.units
    load = model.load[group, 0]
    room = model.supply.longest[model.material[solution.first[group]]] - load
    time = model.duration[group] * unit
    cost = time if model.is_timed else model.cheapest[model.shortest[group]] * unit
    return load * size_unit, room * size_unit, _fill_of(model, solution, group), time, cost


@implements(moves.choose_groups, StockModel)
def _choose_groups(model: StockModel, solution: Any, rng: Rng, picks: int) -> None:
    """The emptier of two groups, and others of its material."""
    group = any_group(solution, rng)
    rival = any_group(solution, rng)
    group = rival if model.reward[rival] < model.reward[group] else group
    touch(solution, group)
    material = model.material[solution.first[group]]
    for _ in range(MOST_DRAWS * picks):
        other = any_group(solution, rng)
        if model.material[solution.first[other]] == material:
            touch(solution, other)
            picks -= 1
        if picks == 1:
            break
