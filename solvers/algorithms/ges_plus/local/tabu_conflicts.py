"""Tabu search that removes conflicts from a colouring (after Hertz and de Werra).

This is TabuCol. A vertex is conflicting while a neighbour has its colour. Each move gives such a
vertex the colour that removes most conflicts, and bans its return for a while. The conflicting
vertices stand in a list, and a vertex's place is its position there.

It is laid out for dense graphs, where nearly all time goes into two loops. Moving a vertex changes
two rows of `gamma`, which is a vector operation. Choosing a move reads the rows of `choices`,
which only the vertices in conflict have, and in which a forbidden colour looks very crowded.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import compiled_as, entry, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    Record,
    Rng,
    at,
    copy,
    indices,
    record,
)
from gestui.solvers.kernels.random import below
from gestui.solvers.problems.colouring import Graph

FORBIDDEN = 8192  # added to a count of neighbours, so that it is never the least
MOST_NEIGHBOURS = FORBIDDEN // 4 - 1  # so that no count looks forbidden
BLOCK = 64  # vertices that are tested at once
LANES = 32  # rows are padded to a multiple of this
RING = 1024  # of moves; no colour is forbidden for longer
DENSE_FROM = 0.04  # of all pairs being edges
MOST_DENSE_VERTICES = 8000
# A ban lasts up to so many moves by lot, and six more for every ten conflicting vertices.
RANDOM_TENURE = 10
TENURE_PER_TEN_CONFLICTING = 6
# The kernel counts its work in steps, so that it can return in time without a clock.
WORK_PER_MOVE = 100
WORK_PER_VERTEX = 8  # that is looked at singly
COLOURS_PER_WORK = 8  # of a row of choices
VERTICES_PER_WORK = 4  # of a row of the matrix


class Conflicts(NamedTuple):
    graph: Graph
    adjacent: Ints  # [vertex, vertex] as 0 or 1; with no rows if the graph is sparse
    colour_of: Ints
    best: Ints
    gamma: Ints  # [colour, vertex]: its neighbours of that colour
    choices: Ints  # [place, colour]: the same for a conflicting vertex, plus FORBIDDEN
    least: Ints  # by place: the best change that the vertex offers
    tabu_until: Ints  # [vertex, colour]
    conflicting: Ints  # by place
    place: Ints  # by vertex: its place, or NONE
    first_expiring: Ints  # by move, in a ring; with `next_expiring`, the bans that end then
    next_expiring: Ints
    banned: Ints  # by the move that made it: the vertex and the colour
    rng: Rng
    state: Record


def adjacency(graph: Graph) -> Ints:
    vertices = len(graph.start) - 1
    is_dense = vertices <= MOST_DENSE_VERTICES and len(graph.neighbours) >= DENSE_FROM * vertices**2
    matrix = np.zeros((vertices if is_dense else 0, vertices), np.int8)
    if is_dense:
        matrix[np.repeat(np.arange(vertices), np.diff(graph.start)), graph.neighbours] = 1
    return matrix


def new_conflicts(graph: Graph, adjacent: Ints, colours: int, rng: Rng) -> Conflicts:
    vertices = len(graph.start) - 1
    padded_colours = math.ceil(colours / LANES) * LANES
    return Conflicts(
        graph=graph,
        adjacent=adjacent,
        colour_of=indices(vertices),
        best=indices(vertices),
        gamma=np.zeros((colours, vertices), np.int16),
        choices=np.full((vertices, padded_colours), 2 * FORBIDDEN, np.int16),
        least=indices(vertices),
        tabu_until=indices(vertices, colours),
        conflicting=indices(vertices),
        place=indices(vertices),
        first_expiring=indices(RING),
        next_expiring=indices(RING),
        banned=indices(RING, 2),
        rng=rng,
        state=record(conflicting=np.int64, moves=np.int64, conflicts=np.int64, fewest=np.int64),
    )


def restart(tabu: Conflicts, colour_of: Ints) -> None:
    """The kernel does the rest when it sees that no move has been made."""
    tabu.colour_of[:] = colour_of
    tabu.best[:] = colour_of
    tabu.place[:] = NONE
    tabu.gamma[:] = 0
    tabu.tabu_until[:] = 0
    tabu.first_expiring[:] = NONE
    tabu.state["moves"] = 0
    tabu.state["conflicting"] = 0


@entry
def resolve_conflicts(tabu: Conflicts, work: int, most_moves: int) -> int:
    """Move until no conflict, work or move is left. Returns the work that is left."""
    state = tabu.state[0]
    vertices = len(tabu.colour_of)
    if state["moves"] == 0:
        _count_conflicts(tabu)
    while state["conflicts"] and work > 0 and state["moves"] < most_moves:
        state["moves"] += 1
        work_per_row = WORK_PER_VERTEX + tabu.choices.shape[1] // COLOURS_PER_WORK
        work -= WORK_PER_MOVE + state["conflicting"] * work_per_row
        _lift_bans(tabu)
        vertex, colour, change = _best_move(tabu)
        if vertex == NONE:
            continue
        work -= _recolour(tabu, vertex, colour)
        state["conflicts"] += change
        if state["conflicts"] <= state["fewest"]:
            state["fewest"] = state["conflicts"]
            copy(tabu.colour_of, tabu.best, vertices)
    return work


@inline
def _count_conflicts(tabu: Conflicts) -> None:
    graph = tabu.graph
    for vertex in range(len(tabu.colour_of)):
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            tabu.gamma[tabu.colour_of[vertex], at(graph.neighbours[at(arc)])] += 1
    ends = 0  # each conflict has two
    for vertex in range(len(tabu.colour_of)):
        ends += tabu.gamma[tabu.colour_of[vertex], vertex]
        _review(tabu, vertex)
    tabu.state[0]["conflicts"] = ends // 2
    tabu.state[0]["fewest"] = ends // 2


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
    count = tabu.state[0]["conflicting"]
    change = FORBIDDEN // 2
    for place in range(count):
        change = min(change, tabu.least[place])
    place = _any_place_of(tabu.least, count, change, tabu.rng)
    if place == NONE:
        return NONE, 0, 0
    vertex = tabu.conflicting[at(place)]
    choices = tabu.choices[at(place)]
    wanted = change + tabu.gamma[at(tabu.colour_of[at(vertex)]), at(vertex)]
    return vertex, _any_place_of(choices, len(choices), wanted, tabu.rng), change


@inline
def _any_place_of(values: Ints, count: int, wanted: int, rng: Rng) -> int:
    """One of the places that hold the wanted value, by lot; or NONE."""
    ties = 0
    for place in range(count):
        ties += values[place] == wanted
    if ties == 0:
        return NONE
    place = -1
    to_skip = below(rng, ties)
    while to_skip >= 0:
        place += 1
        to_skip -= values[at(place)] == wanted
    return place


@inline
def _rate(tabu: Conflicts, place: int, vertex: int) -> None:
    """Note the best change in conflicts that another colour would bring this vertex."""
    conflicts = tabu.gamma[at(tabu.colour_of[at(vertex)]), at(vertex)]
    tabu.least[at(place)] = _least(tabu.choices[at(place)]) - conflicts


@inline
def _recolour(tabu: Conflicts, vertex: int, colour: int) -> int:
    """Give the vertex its new colour, and return the work that this took."""
    old = tabu.colour_of[vertex]
    _leave(tabu, vertex)
    _ban(tabu, vertex, old)
    tabu.colour_of[vertex] = colour
    if len(tabu.adjacent):
        work = _tell_neighbours_by_matrix(tabu, vertex, old, colour)
    else:
        work = _tell_neighbours_by_list(tabu, vertex, old, colour)
    _review(tabu, vertex)
    return work


@inline
def _tell_neighbours_by_list(tabu: Conflicts, vertex: int, old: int, colour: int) -> int:
    graph = tabu.graph
    losing = tabu.gamma[at(old)]
    gaining = tabu.gamma[at(colour)]
    for arc in range(graph.start[vertex], graph.start[vertex + 1]):
        other = graph.neighbours[at(arc)]
        losing[at(other)] -= 1
        gaining[at(other)] += 1
        if tabu.place[at(other)] != NONE:
            _pass_on(tabu, tabu.place[at(other)], old, colour)
        elif tabu.colour_of[at(other)] == colour:
            _review(tabu, other)
    return WORK_PER_VERTEX * (graph.start[vertex + 1] - graph.start[vertex])


@inline
def _tell_neighbours_by_matrix(tabu: Conflicts, vertex: int, old: int, colour: int) -> int:
    """The same as by the list, in loops that are simple enough to become vector operations."""
    is_neighbour = tabu.adjacent[at(vertex)]
    vertices = len(is_neighbour)
    losing = tabu.gamma[at(old)]
    gaining = tabu.gamma[at(colour)]
    for other in range(vertices):
        losing[other] -= is_neighbour[other]
    for other in range(vertices):
        gaining[other] += is_neighbour[other]
    for place in range(tabu.state[0]["conflicting"] - 1, -1, -1):
        if is_neighbour[at(tabu.conflicting[place])]:
            _pass_on(tabu, place, old, colour)

    # It has few neighbours of its new colour, and often none. So whole blocks are passed over.
    unfound = gaining[at(vertex)]
    first = 0
    while unfound:
        end = min(first + BLOCK, vertices)
        in_block = 0
        for other in range(first, end):
            in_block += is_neighbour[at(other)] & (tabu.colour_of[at(other)] == colour)
        if in_block:
            for other in range(first, end):
                if is_neighbour[at(other)] and tabu.colour_of[at(other)] == colour:
                    _review(tabu, other)
        unfound -= in_block
        first += BLOCK
    return vertices // VERTICES_PER_WORK


@inline
def _pass_on(tabu: Conflicts, place: int, old: int, colour: int) -> None:
    """A neighbour of the conflicting vertex in that place has changed its colour."""
    vertex = tabu.conflicting[at(place)]
    tabu.choices[at(place), at(old)] -= 1
    tabu.choices[at(place), at(colour)] += 1
    if tabu.gamma[at(tabu.colour_of[at(vertex)]), at(vertex)]:
        _rate(tabu, place, vertex)
    else:
        _leave(tabu, vertex)


@inline
def _review(tabu: Conflicts, vertex: int) -> None:
    """Give a vertex that has come into conflict its row of choices."""
    state = tabu.state[0]
    own_colour = at(tabu.colour_of[at(vertex)])
    if tabu.place[at(vertex)] == NONE and tabu.gamma[own_colour, at(vertex)]:
        place = at(state["conflicting"])
        tabu.conflicting[place] = vertex
        tabu.place[at(vertex)] = place
        state["conflicting"] += 1
        for colour in range(len(tabu.gamma)):
            is_banned = tabu.tabu_until[at(vertex), colour] > state["moves"]
            penalty = FORBIDDEN if is_banned else 0
            tabu.choices[place, colour] = tabu.gamma[colour, at(vertex)] + penalty
        tabu.choices[place, own_colour] = tabu.gamma[own_colour, at(vertex)] + FORBIDDEN
        _rate(tabu, place, vertex)


@inline
def _leave(tabu: Conflicts, vertex: int) -> None:
    """Strike the vertex from the conflicting ones. The last of them takes its place."""
    tabu.state[0]["conflicting"] -= 1
    place = at(tabu.place[at(vertex)])
    last = at(tabu.state[0]["conflicting"])
    moved = tabu.conflicting[last]
    tabu.conflicting[place] = moved
    tabu.least[place] = tabu.least[last]
    tabu.place[at(moved)] = place
    tabu.place[at(vertex)] = NONE
    if place != last:
        copy(tabu.choices[last], tabu.choices[place], tabu.choices.shape[1])


@inline
def _ban(tabu: Conflicts, vertex: int, colour: int) -> None:
    """The vertex may not return to this colour for a while, which grows with the conflicts."""
    state = tabu.state[0]
    by_lot = 1 + below(tabu.rng, RANDOM_TENURE)
    by_conflicts = TENURE_PER_TEN_CONFLICTING * (state["conflicting"] + 1) // 10
    tenure = min(RING - 1, by_lot + by_conflicts)
    now = state["moves"] % RING
    end = (state["moves"] + tenure) % RING
    tabu.tabu_until[vertex, colour] = state["moves"] + tenure
    tabu.banned[now, 0] = vertex
    tabu.banned[now, 1] = colour
    tabu.next_expiring[now] = tabu.first_expiring[end]
    tabu.first_expiring[end] = now


@inline
def _lift_bans(tabu: Conflicts) -> None:
    """Lift the bans that end with this move."""
    now = tabu.state[0]["moves"] % RING
    ban = tabu.first_expiring[now]
    tabu.first_expiring[now] = NONE
    while ban != NONE:
        vertex = tabu.banned[ban, 0]
        colour = tabu.banned[ban, 1]
        ban = tabu.next_expiring[ban]
        if tabu.place[vertex] != NONE:
            tabu.choices[tabu.place[vertex], colour] -= FORBIDDEN
            _rate(tabu, tabu.place[vertex], vertex)
