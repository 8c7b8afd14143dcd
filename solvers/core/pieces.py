"""How the loops call the pieces of GES that a user has replaced.

A piece is asked through a message of floats: an item, a group, and up to three further numbers.
After a failure or a stop the answers are infinite, and must still lead to a solution.
"""

from typing import Any, NamedTuple

import numpy as np

from gestui.solvers.core import moves
from gestui.solvers.core.callback import Callback, Caller, call, is_halted
from gestui.solvers.core.model import Model, measures, preference
from gestui.solvers.core.solution import Solution
from gestui.solvers.kernels import implements, inline, kernel
from gestui.solvers.kernels.arrays import Floats, Ints, at

ITEM_FACTS = ("index", "size", "time")
GROUP_FACTS = ("count", "load", "room", "fill", "time", "cost")
# Where they begin in the message. A piece's keywords come last.
ITEM = 0
GROUP = 3
NUMBERS = 9
ANSWER = 12
GENERATOR = 13
KEYWORDS = 17


class Pieces(NamedTuple):
    callback: Callback
    items: Floats  # [item, fact]
    priority: Floats  # by item, to sort by
    # The address of each piece, or 0 for the built-in one.
    share: int = 0
    keep: int = 0
    order: int = 0
    place: int = 0
    accept: int = 0
    adapt: int = 0


def built_in_pieces(items: int) -> Pieces:
    return Pieces(Caller(np.zeros(KEYWORDS)).callback, np.zeros((0, 0)), np.zeros(items))


@inline
def ask(pieces: Pieces, address: int, first: float, second: float, third: float) -> float:
    if not is_halted(pieces.callback):
        pieces.callback.message[NUMBERS] = first
        pieces.callback.message[NUMBERS + 1] = second
        pieces.callback.message[NUMBERS + 2] = third
    return call(pieces.callback, address, address)


@inline
def ask_about(pieces: Pieces, address: int, item: int) -> float:
    if not is_halted(pieces.callback):
        for fact in range(len(ITEM_FACTS)):
            pieces.callback.message[ITEM + fact] = pieces.items[at(item), fact]
    return call(pieces.callback, address, address)


@inline
def show_group(pieces: Pieces, model: Model, solution: Solution, group: int) -> None:
    """For the questions that follow."""
    facts = measures(model, solution, group)
    if not is_halted(pieces.callback):
        pieces.callback.message[GROUP] = solution.size[at(group)]
        for fact in range(len(facts)):
            pieces.callback.message[GROUP + 1 + fact] = facts[fact]


@implements(moves.place, Pieces)
def _place(
    pieces: Pieces, model: Model, solution: Any, group: int, item: int, change: float
) -> float:
    if not pieces.place:
        return preference(model, solution, group, item, change)
    show_group(pieces, model, solution, group)
    return ask_about(pieces, pieces.place, item)


@kernel
def sort_by_piece(pieces: Pieces, address: int, items: Ints, start: int, end: int) -> None:
    for position in range(start, end):
        pieces.priority[items[position]] = ask_about(pieces, address, items[position])
    sort_by(pieces.priority, items, start, end)


@kernel
def sort_by(priority: Floats, items: Ints, start: int, end: int) -> None:
    """The highest first, and of equals the lowest number. It is a Shell sort."""
    gap = end - start
    while gap > 1:
        gap = max(1, gap * 4 // 11) | 1  # odd gaps that shrink by about 2.75
        for last in range(start + gap, end):
            item = items[at(last)]
            place = last
            while place >= start + gap:
                other = items[at(place - gap)]
                if (priority[at(item)], other) < (priority[at(other)], item):
                    break
                items[at(place)] = other
                place -= gap
            items[at(place)] = item
