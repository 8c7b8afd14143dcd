"""Putting a sparse offspring's loose items back: by the paper's rule, or with replacement."""

from gestui.solvers.algorithms.ges.sparse.draft import MOST_LOOSE, MOST_MOVES, Draft, new_place, put
from gestui.solvers.algorithms.ges.sparse.grouping import Grouping
from gestui.solvers.kernels import inline
from gestui.solvers.kernels.arrays import NONE, Stream, at
from gestui.solvers.kernels.random import uniform

HIGHEST_CHARGE, LOWEST_JOB_CHARGE = 0.02, -0.1  # on an item's size, as shares of the capacity
REPLACING, BY_WORTH = 0.25, 0.25  # of batching's offspring; the others reinsert longest first


@inline
def loosen(draft: Draft, grouping: Grouping, item: int) -> None:
    """The loose items stay in ascending order of size."""
    position, size = draft.state[0]["loose"], grouping.sizes[at(item)]
    draft.state[0]["loose"] += 1
    while position and grouping.sizes[at(draft.loose[at(position - 1)])] > size:
        draft.loose[at(position)] = draft.loose[at(position - 1)]
        position -= 1
    draft.loose[at(position)] = item


@inline
def _take(draft: Draft, position: int) -> int:
    item = draft.loose[at(position)]
    draft.state[0]["loose"] -= 1
    for later in range(position, draft.state[0]["loose"]):
        draft.loose[at(later)] = draft.loose[at(later + 1)]
    return item


@inline
def _foremost(draft: Draft) -> int:
    """The position of the longest loose job, or the largest item. They are numbered that way."""
    first = 0
    for position in range(1, draft.state[0]["loose"]):
        first = position if draft.loose[position] < draft.loose[at(first)] else first
    return first


@inline
def _most_valuable(draft: Draft, grouping: Grouping) -> int:
    first, most = 0, -1.0
    for position in range(draft.state[0]["loose"]):
        worth = _worth(draft, grouping, draft.loose[position])
        first, most = (position, worth) if worth > most else (first, most)
    return first


@inline
def _best_place(draft: Draft, grouping: Grouping, item: int, first_fit: bool) -> int:
    """The tightest of those that cover most of the job's time; NONE if none takes it."""
    chosen, longest, tightest = NONE, -1, 0
    for place in range(draft.changes.state[0]["used"]):
        room, covered = draft.room[place], min(draft.duration[place], grouping.times[at(item)])
        is_better = covered > longest or (covered == longest and room < tightest)
        if draft.item_count[place] and room >= grouping.sizes[at(item)] and is_better:
            chosen, longest, tightest = place, covered, room
            if first_fit:
                break
    return chosen


@inline
def reinsert(draft: Draft, grouping: Grouping, first_fit: bool, by_worth: bool) -> None:
    while draft.state[0]["loose"]:
        item = _take(draft, _most_valuable(draft, grouping) if by_worth else _foremost(draft))
        place = _best_place(draft, grouping, item, first_fit)
        put(draft, grouping, place if place != NONE else new_place(draft, grouping), item)


@inline
def refill(draft: Draft, grouping: Grouping, stream: Stream, is_timed: bool, shortest: int) -> None:
    """The replacement step. For batching it does best in turns with plain reinsertion."""
    state, draw = draft.state[0], uniform(stream)
    lowest = LOWEST_JOB_CHARGE if is_timed else -0.5 * HIGHEST_CHARGE  # for bins, below 0 means 0
    charge = (lowest + (HIGHEST_CHARGE - lowest) * uniform(stream)) * grouping.capacity
    state["item_charge"] = charge if is_timed else max(0.0, charge)
    state["time_charge"] = uniform(stream) * shortest - 1e-3 if is_timed else 0.0
    if draw < REPLACING or not is_timed:
        _reinsert_with_replacement(draft, grouping, is_timed)
    else:
        reinsert(draft, grouping, False, draw < REPLACING + BY_WORTH)


@inline
def _reinsert_with_replacement(draft: Draft, grouping: Grouping, is_timed: bool) -> None:
    """Refill one group after another, the longest first. What is left opens new groups."""
    waiting = 0
    for place in range(draft.changes.state[0]["touched"]):
        draft.waiting[at(waiting)] = place
        waiting += draft.item_count[place] > 0
    while draft.state[0]["loose"]:
        chosen, position = waiting - 1, _foremost(draft) if is_timed or not waiting else 0
        item = draft.loose[at(position)]
        for rival in range(waiting - 1 if is_timed else 0):
            if draft.duration[draft.waiting[rival]] > draft.duration[draft.waiting[chosen]]:
                chosen = rival
        place = draft.waiting[chosen] if waiting else NONE
        if place == NONE or grouping.times[at(item)] > draft.duration[place]:
            place = _best_place(draft, grouping, item, False)
            place = place if place != NONE else new_place(draft, grouping)
            put(draft, grouping, place, _take(draft, position))
        for rival in range(waiting):
            if draft.waiting[rival] == place:
                waiting -= 1
                draft.waiting[rival] = draft.waiting[waiting]
                break
        while draft.state[0]["loose"] and _swap(draft, grouping, place, is_timed):
            pass


@inline
def _worth(draft: Draft, grouping: Grouping, item: int) -> float:
    """Its area, less two charges that each offspring draws anew.

    The one on its size saves small items for the gaps that only they can fill. The one on its time
    stands for the shorter batch that it could join instead.
    """
    state, size = draft.state[0], float(grouping.sizes[at(item)])
    size -= min(state["item_charge"], 0.5 * size)
    return size * (grouping.times[at(item)] - state["time_charge"])


@inline
def _swap(draft: Draft, grouping: Grouping, place: int, is_timed: bool) -> bool:
    """One or two loose items go in and up to two come out, if that adds worth. Says whether."""
    loose, sizes, held = draft.state[0]["loose"], grouping.sizes, draft.held_count[place]
    if draft.room[place] == 0 and not is_timed and draft.state[0]["item_charge"] == 0.0:
        return False
    if draft.changes.state[0]["moves"] + loose + 4 > MOST_MOVES or loose >= MOST_LOOSE:
        return False
    leader = 0
    for position in range(loose):
        draft.worth[position] = _worth(draft, grouping, draft.loose[position])
        leader = position if draft.worth[position] >= draft.worth[at(leader)] else leader
        draft.best_so_far[position] = leader
    best, out, second_out, large, small = 0.0, NONE, NONE, NONE, NONE
    for one in range(NONE, held):
        for two in range(NONE, max(one, 0)):
            room, lost, may_leave = draft.room[place], 0.0, True
            for slot in (one, two):
                if slot != NONE:
                    item = draft.held[place, slot]
                    room, lost = room + sizes[at(item)], lost + _worth(draft, grouping, item)
                    may_leave &= not is_timed or grouping.times[at(item)] < draft.duration[place]
            may_leave &= not is_timed or two == NONE
            partner = loose - 1  # the largest that fits beside the item at hand
            for position in range(loose if may_leave else 0):
                left = room - sizes[at(draft.loose[position])]
                if left < 0:
                    break
                while partner >= 0 and sizes[at(draft.loose[at(partner)])] > left:
                    partner -= 1
                reach = min(partner, position - 1)
                other = draft.best_so_far[at(reach)] if reach >= 0 else NONE
                gain = draft.worth[position] + (draft.worth[at(other)] if other != NONE else 0.0)
                if gain > (lost + best) * (1 + 1e-12):
                    best, out, second_out, large, small = gain - lost, one, two, position, other
    if large == NONE:
        return False
    entering, second_entering = _take(draft, large), _take(draft, small) if small != NONE else NONE
    for slot in (out, second_out):
        if slot != NONE:
            item, held = draft.held[place, slot], held - 1
            draft.held[place, slot], draft.held_count[place] = draft.held[place, held], held
            draft.room[place], draft.item_count[place] = (
                draft.room[place] + sizes[item],
                draft.item_count[place] - 1,
            )
            loosen(draft, grouping, item)
    put(draft, grouping, place, entering)
    if second_entering != NONE:
        put(draft, grouping, place, second_entering)
    return True
