"""An offspring as a few changed groups, beside its parent.

Its groups are numbered by place. The first places are the parent's groups that it touches, and
further ones are new groups.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges.sparse.grouping import Grouping, move, open_group, refile
from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import Flags, Floats, Ints, Record, at, indices, integers, record

MOST_TOUCHED = 48
MOST_LOOSE = 192
MOST_PLACES = MOST_TOUCHED + MOST_LOOSE
MOST_HELD = 8  # of a group's items, that loose ones may replace
MOST_MOVES = 4 * MOST_LOOSE


class Changes(NamedTuple):
    """All that it takes to turn the parent into the offspring, and the draws behind it."""

    groups: Ints  # by place: the parent's group; further places are new groups
    items: Ints  # in order, each item that was put somewhere,
    places: Ints  # and where
    draws: Floats  # by touched place: the uniform number behind its Beta draw,
    kept: Ints  # how many items it kept,
    is_greedy: Flags  # and whether they were its largest
    state: Record


class Draft(NamedTuple):
    changes: Changes
    room: Ints  # by place
    duration: Ints
    item_count: Ints
    held: Ints  # [place, slot]: those of its items that a swap may take out
    held_count: Ints
    waiting: Ints  # the places that are yet to be refilled
    members: Ints  # of the group that is being mutated
    loose: Ints
    best_so_far: Ints  # by position in `loose`: the most valuable item up to there
    worth: Floats  # by position in `loose`
    state: Record


def new_changes() -> Changes:
    state = record(touched=np.int64, used=np.int64, moves=np.int64)
    return Changes(
        groups=indices(MOST_PLACES),
        items=indices(MOST_MOVES),
        places=indices(MOST_MOVES),
        draws=np.zeros(MOST_TOUCHED),
        kept=indices(MOST_TOUCHED),
        is_greedy=np.zeros(MOST_TOUCHED, np.bool_),
        state=state,
    )


def new_draft(items: int, changes: Changes) -> Draft:
    return Draft(
        changes=changes,
        room=integers(MOST_PLACES),
        duration=integers(MOST_PLACES),
        item_count=integers(MOST_PLACES),
        held=indices(MOST_PLACES, MOST_HELD),
        held_count=integers(MOST_PLACES),
        waiting=indices(MOST_PLACES),
        members=indices(items),
        loose=indices(MOST_LOOSE + 2),
        best_so_far=indices(MOST_LOOSE + 2),
        worth=np.zeros(MOST_LOOSE + 2),
        state=record(loose=np.int64, item_charge=np.float64, time_charge=np.float64),
    )


@inline
def begin_changes(changes: Changes) -> None:
    state = changes.state[0]
    state["touched"] = 0
    state["used"] = 0
    state["moves"] = 0


@inline
def touch(changes: Changes, group: int) -> None:
    """Give a group of the parent a place, unless it has one."""
    state = changes.state[0]
    touched = state["touched"]
    changes.groups[at(touched)] = group
    is_new = True
    for place in range(touched):
        is_new &= changes.groups[place] != group
    state["touched"] = touched + is_new
    state["used"] = touched + is_new


@inline
def clear(draft: Draft, grouping: Grouping, place: int) -> None:
    draft.room[place] = grouping.capacity
    draft.duration[place] = 0
    draft.item_count[place] = 0
    draft.held_count[place] = 0


@inline
def hold(draft: Draft, grouping: Grouping, place: int, item: int) -> None:
    """Count the item in that place. If it was elsewhere in the parent, use `put`."""
    draft.room[at(place)] -= grouping.sizes[at(item)]
    draft.duration[at(place)] = max(draft.duration[at(place)], grouping.times[at(item)])
    draft.item_count[at(place)] += 1
    slot = min(draft.held_count[at(place)], MOST_HELD - 1)
    draft.held[at(place), at(slot)] = item
    draft.held_count[at(place)] = slot + 1


@inline
def put(draft: Draft, grouping: Grouping, place: int, item: int) -> None:
    hold(draft, grouping, place, item)
    moves = at(draft.changes.state[0]["moves"])
    draft.changes.items[moves] = item
    draft.changes.places[moves] = place
    draft.changes.state[0]["moves"] += 1


@inline
def new_place(draft: Draft, grouping: Grouping) -> int:
    place = draft.changes.state[0]["used"]
    draft.changes.state[0]["used"] += 1
    clear(draft, grouping, place)
    return place


@kernel
def copy_changes(source: Changes, target: Changes) -> None:
    counts = source.state[0]
    target.state[0]["touched"] = counts["touched"]
    target.state[0]["used"] = counts["used"]
    target.state[0]["moves"] = counts["moves"]
    for place in range(counts["touched"]):
        target.groups[place] = source.groups[place]
        target.draws[place] = source.draws[place]
        target.kept[place] = source.kept[place]
        target.is_greedy[place] = source.is_greedy[place]
    for step in range(counts["moves"]):
        target.items[step] = source.items[step]
        target.places[step] = source.places[step]


@kernel
def apply_changes(changes: Changes, grouping: Grouping) -> None:
    state = changes.state[0]
    for place in range(state["touched"], state["used"]):
        changes.groups[place] = open_group(grouping)
    for step in range(state["moves"]):
        move(grouping, changes.items[step], changes.groups[changes.places[step]])
    for place in range(state["used"]):
        refile(grouping, changes.groups[place])
