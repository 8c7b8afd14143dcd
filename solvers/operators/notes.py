"""Notes on how an offspring was made, which the lab shows when it steps through a search.

While an offspring is being built, nobody knows whether it will be the one to show. So there are
two pages. Each offspring is written on the scratch page, and the pages swap if it beats the one
kept so far. Notes draw no random numbers, and while they are off each call costs one test.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import Floats, Ints, Record, copy, indices, integers, record

# The solutions on a page. INHERITED is the child before its loose items are put back.
PARENT, MATE, SECOND_MATE, INHERITED, CHILD = SOLUTIONS = range(5)
MOST_READINGS = 5  # rows of one number a group; each algorithm names its own


class Notes(NamedTuple):
    solutions: Ints  # [page, solution, item]
    readings: Floats  # [page, row, group]
    sites: Ints  # [page, 2]: where a crossover's section, or the sample of a group, starts and ends
    state: Record


def new_notes(most_groups: int) -> Notes:
    """There are never more items than `most_groups`. Pages take memory only once written."""
    return Notes(
        solutions=indices(2, len(SOLUTIONS), most_groups),
        readings=np.zeros((2, MOST_READINGS, most_groups)),
        sites=integers(2, 2),
        state=record(is_on=np.bool_, scratch=np.int64, interest=np.int64, cost=np.float64),
    )


NO_NOTES = new_notes(0)
"""For a search that never switches them on."""


def begin_notes(notes: Notes, is_on: bool) -> None:
    """Forget the offspring that is kept, before an iteration."""
    state = notes.state[0]
    state["is_on"] = is_on
    state["interest"] = -1
    state["cost"] = np.inf


class Page(NamedTuple):
    """What was noted of one offspring."""

    solutions: Ints
    readings: Floats
    sites: Ints
    cost: float


def has_kept_page(notes: Notes) -> bool:
    return bool(notes.state[0]["is_on"] and notes.state[0]["interest"] >= 0)


def kept_page(notes: Notes, items: int) -> Page:
    """A copy, since the next iteration writes over the notes."""
    state = notes.state[0]
    page = 1 - state["scratch"]
    solutions = notes.solutions[page, :, :items].copy()
    readings = notes.readings[page].copy()
    return Page(solutions, readings, notes.sites[page].copy(), float(state["cost"]))


@inline
def is_noting(notes: Notes) -> bool:
    return notes.state[0]["is_on"]


@kernel
def note_solution(notes: Notes, role: int, group_of: Ints) -> None:
    page = notes.solutions[notes.state[0]["scratch"]]
    copy(group_of, page[role], len(group_of))


@inline
def note_reading(notes: Notes, row: int, group: int, value: float) -> None:
    notes.readings[notes.state[0]["scratch"], row, group] = value


@inline
def note_sites(notes: Notes, start: int, end: int) -> None:
    scratch = notes.state[0]["scratch"]
    notes.sites[scratch, 0] = start
    notes.sites[scratch, 1] = end


@kernel
def note_child(notes: Notes, group_of: Ints, cost: float, interest: int) -> None:
    """End the page. The offspring of most interest is kept, and of those the fittest."""
    state = notes.state[0]
    is_fitter = interest == state["interest"] and cost < state["cost"]
    if interest > state["interest"] or is_fitter:
        note_solution(notes, CHILD, group_of)
        state["interest"] = interest
        state["cost"] = cost
        state["scratch"] = 1 - state["scratch"]
