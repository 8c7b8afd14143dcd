"""The replacement step of a sparse offspring, for packing and batching.

It follows Falkenauer's hybrid GGA: one or two loose items take the place of up to two packed ones,
if that raises the worth of the group. The loose items are kept in ascending order of size.
"""

from typing import Any

from gestui.solvers.core import moves
from gestui.solvers.core.moves import put_all_back, put_back
from gestui.solvers.core.pieces import sort_by
from gestui.solvers.core.rules import admits
from gestui.solvers.core.solution import MOST_LOOSE, MOST_STEPS, Solution, carry_out, plan, sample
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import NONE, Ints, Rng, at
from gestui.solvers.kernels.random import uniform
from gestui.solvers.problems.capacity_model import MOST_HELD, CapacityModel

# The charges on an item's size, as a share of the capacity.
HIGHEST_CHARGE = 0.02
LOWEST_FOR_BINS = -0.01  # below zero counts as none, so a third have no charge
LOWEST_FOR_BATCHES = -0.1
# For batching, replacement does best in turns with plain reinsertion. These are the shares of
# offspring that are refilled in each way. The rest reinsert longest first.
REPLACING = 0.25
BY_WORTH = 0.25


@implements(moves.has_refill, CapacityModel)
def _has_refill(model: CapacityModel) -> bool:
    return True


@implements(moves.refill, CapacityModel)
def _refill(model: CapacityModel, solution: Any, rng: Rng, first_fit: bool) -> None:
    way = uniform(rng) if model.is_timed else 0.0
    is_by_worth = way < REPLACING + BY_WORTH
    if is_by_worth:
        _draw_charges(model, solution, rng)
    if way < REPLACING:
        _replace(model, solution, first_fit)
        return
    loose = solution.state[0]["loose"]
    for item in solution.loose[:loose]:
        model.worth[at(item)] = _worth(model, item) if is_by_worth else 0.0
    sort_by(model.worth, solution.loose, 0, loose)
    put_all_back(model, solution, model, first_fit)


@inline
def _replace(model: CapacityModel, solution: Solution, first_fit: bool) -> None:
    """Fill one group after another as well as swaps can. What is left opens new groups."""
    state = solution.state[0]
    loose = state["loose"]
    state["loose"] = 0
    for position in range(loose):
        _list_as_loose(model, solution, solution.loose[position])
    waiting = 0
    for place in range(state["touched"]):
        if solution.size[solution.touched[place]]:
            model.waiting[at(waiting)] = solution.touched[place]
            waiting += 1

    while state["loose"]:
        group = _next_to_refill(model, solution, waiting)
        if group == NONE:
            item = _take(solution, _foremost(solution))
            group = put_back(model, solution, model, item, first_fit)
        for position in range(waiting):
            if model.waiting[position] == group:
                waiting -= 1
                model.waiting[position] = model.waiting[waiting]
                break
        while _may_swap(model, solution, group):
            out, second_out, large, small = _best_swap(model, solution, group, first_fit)
            if large == NONE:
                break
            _swap(model, solution, group, out, second_out, large, small)


@inline
def _draw_charges(model: CapacityModel, solution: Solution, rng: Rng) -> None:
    state = model.state[0]
    lowest = LOWEST_FOR_BATCHES if model.is_timed else LOWEST_FOR_BINS
    charge = (lowest + (HIGHEST_CHARGE - lowest) * uniform(rng)) * model.capacity
    if not model.is_timed:
        state["item_charge"] = max(0.0, charge)
        return
    shortest = 0  # which has the highest number
    for position in range(solution.state[0]["loose"]):
        shortest = max(shortest, solution.loose[position])
    for place in range(solution.state[0]["touched"]):
        for slot in range(sample(solution, solution.touched[place], MOST_HELD, model.held)):
            shortest = max(shortest, model.held[slot])
    state["item_charge"] = charge
    state["time_charge"] = uniform(rng) * model.times[shortest] - 1e-3


@inline
def _worth(model: CapacityModel, item: int) -> float:
    """Its size times its time, less two charges that each offspring draws anew.

    The one on its size saves small items for the gaps that only they can fill. The one on its time
    stands for the shorter batch that it could join instead.
    """
    state = model.state[0]
    size = float(model.sizes[at(item)])
    size -= min(state["item_charge"], 0.5 * size)
    return size * max(1e-3, model.times[at(item)] - state["time_charge"])


@inline
def _list_as_loose(model: CapacityModel, solution: Solution, item: int) -> None:
    position = solution.state[0]["loose"]
    size = model.sizes[at(item)]
    model.worth[at(item)] = _worth(model, item)
    solution.state[0]["loose"] += 1
    while position and model.sizes[at(solution.loose[at(position - 1)])] > size:
        solution.loose[at(position)] = solution.loose[at(position - 1)]
        position -= 1
    solution.loose[at(position)] = item


@inline
def _take(solution: Solution, position: int) -> int:
    """Remove and return the loose item in that position."""
    item = solution.loose[at(position)]
    solution.state[0]["loose"] -= 1
    for later in range(position, solution.state[0]["loose"]):
        solution.loose[at(later)] = solution.loose[at(later + 1)]
    return item


@inline
def _foremost(solution: Solution) -> int:
    """The position of the longest loose job, or the largest item. They are numbered that way."""
    first = 0
    for position in range(1, solution.state[0]["loose"]):
        first = position if solution.loose[position] < solution.loose[at(first)] else first
    return first


@inline
def _next_to_refill(model: CapacityModel, solution: Solution, waiting: int) -> int:
    """The longest batch, unless a loose job is longer still. So no swap can lengthen a batch."""
    if not waiting:
        return NONE
    group = model.waiting[waiting - 1]
    if not model.is_timed:
        return group
    for position in range(waiting - 1):
        if model.duration[model.waiting[position]] > model.duration[group]:
            group = model.waiting[position]
    longest_job = solution.loose[at(_foremost(solution))]
    return NONE if model.times[at(longest_job)] > model.duration[group] else group


@inline
def _may_swap(model: CapacityModel, solution: Solution, group: int) -> bool:
    loose = solution.state[0]["loose"]
    # With no charge an item is worth its size, and a full bin can hold no more.
    is_best = model.load[at(group)] == model.capacity and model.state[0]["item_charge"] == 0.0
    # The lists have fixed lengths, and a swap moves up to four items.
    has_room = loose < MOST_LOOSE and solution.move.state[0]["steps"] + loose + 6 <= MOST_STEPS
    return loose > 0 and has_room and not is_best


@inline
def _best_swap(
    model: CapacityModel, solution: Solution, group: int, first_fit: bool
) -> tuple[int, int, int, int]:
    """The swap that adds most worth, with NONE for each part that it lacks.

    Returns the slots of up to two items that come out, and the positions of up to two that go in.
    """
    loose = solution.loose
    count = solution.state[0]["loose"]
    best = 0
    for position in range(count):
        is_best = model.worth[at(loose[position])] >= model.worth[at(loose[at(best)])]
        best = position if is_best else best
        model.best_so_far[position] = best

    most_gain = 0.0
    swap = (NONE, NONE, NONE, NONE)
    # NONE is -1, so these loops also try taking out one item, or none.
    for one in range(NONE, sample(solution, group, MOST_HELD, model.held)):
        pairs = max(one, 0)
        if model.is_timed:  # a batch sheds one job at most, and not one that sets its time
            pairs = 0
            if one != NONE and model.times[at(model.held[one])] == model.duration[at(group)]:
                continue
        for two in range(NONE, pairs):
            room = model.capacity - model.load[at(group)]
            lost = 0.0
            for slot in (one, two):
                if slot != NONE:
                    room += model.sizes[at(model.held[at(slot)])]
                    lost += _worth(model, model.held[at(slot)])

            # As the first item to go in grows, the largest that fits beside it shrinks.
            partner = count - 1
            for large in range(count):
                left = room - model.sizes[at(loose[large])]
                if left < 0:
                    break
                while partner >= 0 and model.sizes[at(loose[at(partner)])] > left:
                    partner -= 1
                reach = min(partner, large - 1)
                small = model.best_so_far[at(reach)] if reach >= 0 else NONE
                gained = model.worth[at(loose[large])]
                if small != NONE:
                    gained += model.worth[at(loose[at(small)])]
                if gained <= (lost + most_gain) * (1 + 1e-12):  # so rounding cannot make it cycle
                    continue
                entering = (_item_at(loose, large), _item_at(loose, small))
                leaving = (_item_at(model.held, one), _item_at(model.held, two))
                if admits(solution.rules, solution, group, entering, leaving):
                    most_gain = gained - lost
                    swap = (one, two, large, int(small))
        if first_fit and most_gain:
            break
    return swap


@inline
def _item_at(items: Ints, position: int) -> int:
    return NONE if position == NONE else int(items[at(position)])


@inline
def _swap(
    model: CapacityModel,
    solution: Solution,
    group: int,
    out: int,
    second_out: int,
    large: int,
    small: int,
) -> None:
    """The large item is the later one, so taking it leaves the small one where it is."""
    for position in (large, small):
        if position != NONE:
            plan(solution, _take(solution, position), group)
    for slot in (out, second_out):
        if slot != NONE:
            plan(solution, model.held[at(slot)], NONE)
            _list_as_loose(model, solution, model.held[at(slot)])
    carry_out(model, solution)
