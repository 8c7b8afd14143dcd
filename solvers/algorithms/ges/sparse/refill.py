"""Putting a sparse offspring's loose items back: by the paper's rule, or with replacement.

Replacement follows Falkenauer's hybrid GGA: loose items take the place of packed ones if that
raises the worth of the group. Packing has a time of 1 for every item, so one code serves both.
"""

from gestui.solvers.algorithms.ges.sparse import rules
from gestui.solvers.algorithms.ges.sparse.draft import MOST_LOOSE, MOST_MOVES, Draft, new_place, put
from gestui.solvers.algorithms.ges.sparse.grouping import Grouping
from gestui.solvers.algorithms.ges.sparse.rules import Parent
from gestui.solvers.kernels import inline
from gestui.solvers.kernels.arrays import NONE, at

HIGHEST_CHARGE = 0.02  # on an item's size, as a share of the capacity


@inline
def loosen(draft: Draft, grouping: Grouping, item: int) -> None:
    """Add the item to the loose ones, which stay in ascending order of size."""
    position = draft.state[0]["loose"]
    size = grouping.sizes[at(item)]
    draft.state[0]["loose"] += 1
    while position and grouping.sizes[at(draft.loose[at(position - 1)])] > size:
        draft.loose[at(position)] = draft.loose[at(position - 1)]
        position -= 1
    draft.loose[at(position)] = item


@inline
def _take(draft: Draft, position: int) -> int:
    """Remove and return the loose item in that position."""
    item = draft.loose[at(position)]
    draft.state[0]["loose"] -= 1
    for later in range(position, draft.state[0]["loose"]):
        draft.loose[at(later)] = draft.loose[at(later + 1)]
    return item


@inline
def foremost(draft: Draft) -> int:
    """The position of the longest loose job, or the largest item. They are numbered that way."""
    first = 0
    for position in range(1, draft.state[0]["loose"]):
        first = position if draft.loose[position] < draft.loose[at(first)] else first
    return first


@inline
def _worth(draft: Draft, grouping: Grouping, item: int) -> float:
    """Its size times its time, less two charges that each offspring draws anew.

    The one on its size saves small items for the gaps that only they can fill. The one on its time
    stands for the shorter batch that it could join instead.
    """
    state = draft.state[0]
    size = float(grouping.sizes[at(item)])
    size -= min(state["item_charge"], 0.5 * size)
    return size * (grouping.times[at(item)] - state["time_charge"])


@inline
def _most_valuable(draft: Draft, grouping: Grouping) -> int:
    chosen = 0
    most = -1.0
    for position in range(draft.state[0]["loose"]):
        worth = _worth(draft, grouping, draft.loose[position])
        if worth > most:
            chosen = position
            most = worth
    return chosen


@inline
def _place(draft: Draft, grouping: Grouping, item: int, first_fit: bool) -> int:
    """Put it in the tightest group of those that cover most of its time, or else in a new one."""
    chosen = NONE
    longest = -1
    tightest = 0
    for place in range(draft.changes.state[0]["used"]):
        room = draft.room[place]
        covered = min(draft.duration[place], grouping.times[at(item)])
        is_better = covered > longest or (covered == longest and room < tightest)
        if draft.item_count[place] and room >= grouping.sizes[at(item)] and is_better:
            chosen = place
            longest = covered
            tightest = room
            if first_fit:
                break
    if chosen == NONE:
        chosen = new_place(draft, grouping)
    put(draft, grouping, chosen, item)
    return chosen


@inline
def reinsert(draft: Draft, grouping: Grouping, first_fit: bool, by_worth: bool) -> None:
    while draft.state[0]["loose"]:
        position = _most_valuable(draft, grouping) if by_worth else foremost(draft)
        _place(draft, grouping, _take(draft, position), first_fit)


@inline
def reinsert_with_replacement(parent: Parent) -> None:
    """Fill one group after another as well as swaps can. What is left opens new groups."""
    draft = parent.draft
    waiting = 0
    for place in range(draft.changes.state[0]["touched"]):
        if draft.item_count[place]:
            draft.waiting[at(waiting)] = place
            waiting += 1
    while draft.state[0]["loose"]:
        place = rules.next_to_refill(parent, waiting)
        if place == NONE:
            place = _place(draft, parent.grouping, _take(draft, foremost(draft)), False)
        for position in range(waiting):
            if draft.waiting[position] == place:
                waiting -= 1
                draft.waiting[position] = draft.waiting[waiting]
                break
        while _may_swap(parent, place):
            out, second_out, large, small = _best_swap(parent, place)
            if large == NONE:
                break
            _swap(draft, parent.grouping, place, out, second_out, large, small)


@inline
def _may_swap(parent: Parent, place: int) -> bool:
    loose = parent.draft.state[0]["loose"]
    if not loose or rules.is_beyond_swapping(parent, place):
        return False
    # The lists have fixed lengths, and a swap moves up to four items.
    return loose < MOST_LOOSE and parent.draft.changes.state[0]["moves"] + loose + 4 <= MOST_MOVES


@inline
def _best_swap(parent: Parent, place: int) -> tuple[int, int, int, int]:
    """The swap that adds most worth, with NONE for each part that it lacks.

    Returns the slots of up to two items that come out, and the positions of up to two that go in.
    """
    draft = parent.draft
    grouping = parent.grouping
    loose = draft.state[0]["loose"]
    _value_loose_items(draft, grouping)
    most_gain = 0.0
    swap = (NONE, NONE, NONE, NONE)
    # NONE is -1, so these loops also try taking out one item, or none.
    for one in range(NONE, draft.held_count[place]):
        for two in range(NONE, max(one, 0)):
            if not rules.may_leave(parent, place, one, two):
                continue
            room = draft.room[place]
            lost = 0.0
            for slot in (one, two):
                if slot != NONE:
                    room += grouping.sizes[at(draft.held[place, slot])]
                    lost += _worth(draft, grouping, draft.held[place, slot])

            # As the first item to go in grows, the largest that fits beside it shrinks.
            partner = loose - 1
            for large in range(loose):
                left = room - grouping.sizes[at(draft.loose[large])]
                if left < 0:
                    break
                while partner >= 0 and grouping.sizes[at(draft.loose[at(partner)])] > left:
                    partner -= 1
                reach = min(partner, large - 1)
                small = draft.best_so_far[at(reach)] if reach >= 0 else NONE
                gained = draft.worth[large] + (draft.worth[at(small)] if small != NONE else 0.0)
                if gained > (lost + most_gain) * (1 + 1e-12):  # so rounding cannot make it cycle
                    most_gain = gained - lost
                    swap = (one, two, large, int(small))
    return swap


@inline
def _value_loose_items(draft: Draft, grouping: Grouping) -> None:
    """Note each loose item's worth, and which one is worth most up to each position."""
    best = 0
    for position in range(draft.state[0]["loose"]):
        draft.worth[position] = _worth(draft, grouping, draft.loose[position])
        best = position if draft.worth[position] >= draft.worth[at(best)] else best
        draft.best_so_far[position] = best


@inline
def _swap(
    draft: Draft, grouping: Grouping, place: int, out: int, second_out: int, large: int, small: int
) -> None:
    """In each pair the first is the higher, so taking it leaves the second where it is."""
    entering = _take(draft, large)
    second_entering = _take(draft, small) if small != NONE else NONE
    for slot in (out, second_out):
        if slot != NONE:
            item = draft.held[place, slot]
            draft.held_count[place] -= 1
            draft.held[place, slot] = draft.held[place, draft.held_count[place]]
            draft.room[place] += grouping.sizes[item]
            draft.item_count[place] -= 1
            loosen(draft, grouping, item)
    put(draft, grouping, place, entering)
    if second_entering != NONE:
        put(draft, grouping, place, second_entering)
