"""Tabu search that removes conflicts from a colouring (after Hertz and de Werra).

It is laid out for dense graphs, where nearly all time goes into two loops. Moving a vertex changes
two rows of `pressure`, which is a vector operation. Choosing a move reads the rows of `choices`,
which only the vertices in conflict have, and in which a forbidden colour looks very crowded.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import compiled_as, entry, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    Record,
    Stream,
    at,
    copy,
    indices,
    record,
)
from gestui.solvers.kernels.random import below
from gestui.solvers.problems.colouring import Graph

FORBIDDEN = 8192  # added to a count of neighbours, so that it is never the least
LANES = 32  # rows are padded to a multiple of this
RING = 1024  # of moves; no colour is forbidden for longer
DENSE_FROM = 0.04  # of all pairs being edges
MOST_DENSE_VERTICES = 8000


class Conflicts(NamedTuple):
    graph: Graph
    adjacent: Ints  # [vertex, vertex] as 0 or 1; with no rows if the graph is sparse
    colour_of: Ints
    best: Ints
    pressure: Ints  # [colour, vertex]: its neighbours of that colour
    choices: Ints  # [place, colour]: the same for a troubled vertex, plus FORBIDDEN
    least: Ints  # by place: the best change that the vertex offers
    tabu_until: Ints  # [vertex, colour]
    troubled: Ints  # by place
    place: Ints  # by vertex: its place, or NONE
    first_expiring: Ints  # by move, in a ring; with `next_expiring`, the bans that end then
    next_expiring: Ints
    banned: Ints  # by the move that made it: the vertex and the colour
    stream: Stream
    state: Record


def adjacency(graph: Graph) -> Ints:
    vertices = len(graph.start) - 1
    is_dense = vertices <= MOST_DENSE_VERTICES and len(graph.neighbours) >= DENSE_FROM * vertices**2
    matrix = np.zeros((vertices * is_dense, vertices), np.int8)
    if is_dense:
        matrix[np.repeat(np.arange(vertices), np.diff(graph.start)), graph.neighbours] = 1
    return matrix


def new_conflicts(graph: Graph, adjacent: Ints, colours: int, stream: Stream) -> Conflicts:
    vertices = len(graph.start) - 1
    counts = dict.fromkeys(("troubled", "moves", "faults", "fewest"), np.int64)
    return Conflicts(
        graph=graph,
        adjacent=adjacent,
        colour_of=indices(vertices),
        best=indices(vertices),
        pressure=np.zeros((colours, vertices), np.int16),
        choices=np.full((vertices, -(-colours // LANES) * LANES), 2 * FORBIDDEN, np.int16),
        least=indices(vertices),
        tabu_until=indices(vertices, colours),
        troubled=indices(vertices),
        place=indices(vertices),
        first_expiring=indices(RING),
        next_expiring=indices(RING),
        banned=indices(RING, 2),
        stream=stream,
        state=record(**counts),
    )


def restart(tabu: Conflicts, colour_of: Ints) -> None:
    """The kernel does the rest when it sees that no move has been made."""
    tabu.colour_of[:], tabu.best[:], tabu.place[:] = colour_of, colour_of, NONE
    tabu.pressure[:], tabu.tabu_until[:], tabu.first_expiring[:] = 0, 0, NONE
    tabu.state["moves"] = tabu.state["troubled"] = 0


@entry
def resolve_conflicts(tabu: Conflicts, work: int, most_moves: int) -> int:
    """Returns the work that is left."""
    state, vertices = tabu.state[0], len(tabu.colour_of)
    if state["moves"] == 0:
        faults = 0
        for vertex in range(vertices):
            for arc in range(tabu.graph.start[vertex], tabu.graph.start[vertex + 1]):
                tabu.pressure[tabu.colour_of[vertex], at(tabu.graph.neighbours[at(arc)])] += 1
        for vertex in range(vertices):
            faults += tabu.pressure[tabu.colour_of[vertex], vertex]
            _review(tabu, vertex)
        state["faults"] = state["fewest"] = faults // 2
    while state["faults"] and work > 0 and state["moves"] < most_moves:
        state["moves"] += 1
        work -= 100 + state["troubled"] * (8 + tabu.choices.shape[1] // 8)
        _lift_bans(tabu)
        vertex, colour, change = _best_move(tabu)
        if vertex == NONE:
            continue
        work -= _recolour(tabu, vertex, colour)
        state["faults"] += change
        if state["faults"] <= state["fewest"]:
            state["fewest"] = state["faults"]
            copy(tabu.colour_of, tabu.best, vertices)
    return work


def _least_by_loop(row: Ints) -> int:
    least = np.int16(2 * FORBIDDEN)
    for colour in range(len(row)):
        least = min(least, row[colour])
    return int(least)


@compiled_as(_least_by_loop)
def _least(row: Ints) -> int:
    return min(row)


@inline
def _best_move(tabu: Conflicts) -> tuple[int, int, int]:
    """The vertex, colour and change of the best move that is not tabu, ties at random."""
    count, change, ties = tabu.state[0]["troubled"], FORBIDDEN // 2, 0
    for place in range(count):
        change = min(change, tabu.least[place])
    for place in range(count):
        ties += tabu.least[place] == change
    if ties == 0:
        return NONE, 0, 0
    place, skipped = -1, below(tabu.stream, ties)
    while skipped >= 0:
        place += 1
        skipped -= tabu.least[at(place)] == change
    vertex, row, ties = at(tabu.troubled[at(place)]), tabu.choices[at(place)], 0
    wanted = change + tabu.pressure[at(tabu.colour_of[vertex]), vertex]
    for colour in range(len(row)):
        ties += row[colour] == wanted
    colour, skipped = -1, below(tabu.stream, ties)
    while skipped >= 0:
        colour += 1
        skipped -= row[at(colour)] == wanted
    return tabu.troubled[at(place)], colour, change


@inline
def _rate(tabu: Conflicts, place: int, vertex: int) -> None:
    own = tabu.pressure[at(tabu.colour_of[at(vertex)]), at(vertex)]
    tabu.least[at(place)] = _least(tabu.choices[at(place)]) - own


@inline
def _recolour(tabu: Conflicts, vertex: int, colour: int) -> int:
    """Returns the work done."""
    state, graph, old = tabu.state[0], tabu.graph, tabu.colour_of[vertex]
    _leave(tabu, vertex)
    _ban(tabu, vertex, old)
    tabu.colour_of[vertex] = colour
    losing, gaining, work = tabu.pressure[at(old)], tabu.pressure[at(colour)], 0
    if len(tabu.adjacent):
        around, work = tabu.adjacent[at(vertex)], len(tabu.colour_of) // 4
        for other in range(len(around)):
            losing[other] -= around[other]
        for other in range(len(around)):
            gaining[other] += around[other]
        for place in range(state["troubled"] - 1, -1, -1):
            if around[at(tabu.troubled[place])]:
                _pass_on(tabu, place, old, colour)
        # It has few neighbours of its new colour, and often none.
        other, left = 0, gaining[at(vertex)]
        while left:
            block = 0
            for inside in range(other, min(other + 64, len(around))):
                block += around[at(inside)] & (tabu.colour_of[at(inside)] == colour)
            for inside in range(other, min(other + 64, len(around)) if block else 0):
                if around[at(inside)] and tabu.colour_of[at(inside)] == colour:
                    _review(tabu, inside)
            other, left = other + 64, left - block
    else:
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            other, work = graph.neighbours[at(arc)], work + 8
            losing[at(other)] -= 1
            gaining[at(other)] += 1
            if tabu.place[at(other)] != NONE:
                _pass_on(tabu, tabu.place[at(other)], old, colour)
            elif tabu.colour_of[at(other)] == colour:
                _review(tabu, other)
    _review(tabu, vertex)
    return work


@inline
def _pass_on(tabu: Conflicts, place: int, old: int, colour: int) -> None:
    """A neighbour of the troubled vertex in that place has changed its colour."""
    vertex = tabu.troubled[at(place)]
    tabu.choices[at(place), at(old)] -= 1
    tabu.choices[at(place), at(colour)] += 1
    if tabu.pressure[at(tabu.colour_of[at(vertex)]), at(vertex)]:
        _rate(tabu, place, vertex)
    else:
        _leave(tabu, vertex)


@inline
def _review(tabu: Conflicts, vertex: int) -> None:
    """Give a vertex that has come into conflict its row of choices."""
    state, own = tabu.state[0], at(tabu.colour_of[at(vertex)])
    if tabu.place[at(vertex)] == NONE and tabu.pressure[own, at(vertex)]:
        place = at(state["troubled"])
        tabu.troubled[place], tabu.place[at(vertex)] = vertex, place
        state["troubled"] += 1
        for colour in range(len(tabu.pressure)):
            is_banned = tabu.tabu_until[at(vertex), colour] > state["moves"]
            tabu.choices[place, colour] = tabu.pressure[colour, at(vertex)] + FORBIDDEN * is_banned
        tabu.choices[place, own] = tabu.pressure[own, at(vertex)] + FORBIDDEN
        _rate(tabu, place, vertex)


@inline
def _leave(tabu: Conflicts, vertex: int) -> None:
    tabu.state[0]["troubled"] -= 1
    place, last = at(tabu.place[at(vertex)]), at(tabu.state[0]["troubled"])
    moved = tabu.troubled[last]
    tabu.troubled[place], tabu.least[place], tabu.place[at(moved)] = moved, tabu.least[last], place
    tabu.place[at(vertex)] = NONE
    if place != last:
        copy(tabu.choices[last], tabu.choices[place], tabu.choices.shape[1])


@inline
def _ban(tabu: Conflicts, vertex: int, colour: int) -> None:
    """The vertex may not return to this colour for a while; the longer, the more are in trouble."""
    state = tabu.state[0]
    tenure = min(RING - 1, 1 + below(tabu.stream, 10) + 6 * (state["troubled"] + 1) // 10)
    now, end = state["moves"] % RING, (state["moves"] + tenure) % RING
    tabu.tabu_until[vertex, colour] = state["moves"] + tenure
    tabu.banned[now, 0], tabu.banned[now, 1] = vertex, colour
    tabu.next_expiring[now], tabu.first_expiring[end] = tabu.first_expiring[end], now


@inline
def _lift_bans(tabu: Conflicts) -> None:
    now = tabu.state[0]["moves"] % RING
    ban, tabu.first_expiring[now] = tabu.first_expiring[now], NONE
    while ban != NONE:
        vertex, colour, ban = tabu.banned[ban, 0], tabu.banned[ban, 1], tabu.next_expiring[ban]
        if tabu.place[vertex] != NONE:
            tabu.choices[tabu.place[vertex], colour] -= FORBIDDEN
            _rate(tabu, tabu.place[vertex], vertex)
