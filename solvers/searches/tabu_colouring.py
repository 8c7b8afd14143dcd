"""Graph colouring with one colour fewer, by two tabu searches that suit different graphs.

One keeps every vertex coloured and removes conflicts (after Hertz and de Werra), on two
solutions that are crossed now and then (after Moalic and Gondran). The other allows no conflict
and colours loose vertices, which gain weight while they wait (after Blöchliger and Zufferey).
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    Record,
    Stream,
    at,
    copy,
    indices,
    integers,
    record,
)
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.problems.colouring import Colouring, Graph
from gestui.solvers.searches.base import LocalSearch

STEP_WORK = 1_500_000
MOST_CELLS = 30_000_000  # vertices × colours
MOVES_PER_CHILD = 30  # for each vertex
ELITE_AGE = 10  # generations


class TabuState(NamedTuple):
    colour_of: Ints
    best: Ints
    pressure: Ints  # [vertex, colour]: the weight of its neighbours of that colour
    tabu_until: Ints
    weight: Ints
    troubled: Ints  # the vertices in conflict, or the loose ones
    place: Ints  # by vertex: its place in `troubled`, or NONE
    stream: Stream
    state: Record


def _new_tabu(graph: Graph, colour_of: Ints, colours: int, stream: Stream) -> TabuState:
    vertices = len(colour_of)
    tails = np.repeat(np.arange(vertices), np.diff(graph.start))
    seen = colour_of[graph.neighbours]
    cells = (tails * colours + seen)[seen != NONE]
    pressure = np.bincount(cells, minlength=vertices * colours).reshape(vertices, colours)
    conflicts = np.where(colour_of == NONE, 2, pressure[np.arange(vertices), colour_of])
    troubled, place = indices(vertices), np.full(vertices, NONE, np.int32)
    count = np.count_nonzero(conflicts)
    troubled[:count], place[conflicts > 0] = np.flatnonzero(conflicts), np.arange(count)
    state = record(troubled=np.int64, moves=np.int64, faults=np.int64, fewest=np.int64)
    state["troubled"] = count
    state["faults"] = state["fewest"] = conflicts.sum() // 2
    return TabuState(
        colour_of=colour_of.astype(np.int32),
        best=colour_of.astype(np.int32),
        pressure=pressure.astype(np.int64),
        tabu_until=integers(vertices, colours),
        weight=np.ones(vertices, np.int64),
        troubled=troubled,
        place=place,
        stream=stream,
        state=state,
    )


def _one_colour_fewer(incumbent: Incumbent) -> Ints:
    smallest, last = np.bincount(incumbent.best).argmin(), incumbent.objective - 1
    return np.where(
        incumbent.best == smallest, NONE, np.where(incumbent.best == last, smallest, incumbent.best)
    )


def _graph_if_small(incumbent: Incumbent) -> Graph | None:
    assert isinstance(incumbent.problem, Colouring)
    fits = incumbent.objective > 2 and incumbent.problem.size * incumbent.objective <= MOST_CELLS
    return incumbent.problem.graph if fits else None


def place_loose_vertices(incumbent: Incumbent) -> Steps:
    stream = incumbent.stream("partial")
    while graph := _graph_if_small(incumbent):
        colours = incumbent.objective - 1
        tabu = _new_tabu(graph, _one_colour_fewer(incumbent), colours, stream)
        state = tabu.state[0]
        while incumbent.objective > colours:
            moves = int(state["moves"])
            colour_loose(graph, tabu, STEP_WORK)
            incumbent.evaluations += int(state["moves"]) - moves
            if not state["troubled"]:
                incumbent.offer(tabu.colour_of)
            yield 3.0


def remove_conflicts(incumbent: Incumbent) -> Steps:
    stream, random = incumbent.stream("conflicts"), incumbent.generator("conflicts")
    while graph := _graph_if_small(incumbent):
        colours, vertices = incumbent.objective - 1, incumbent.problem.size
        pair = [_one_colour_fewer(incumbent), np.full(vertices, NONE)]
        elites, fewest, generation = [pair[1], pair[1]], np.inf, 0
        while incumbent.objective > colours:
            children = [_cross(a, b, colours, random) for a, b in (pair, pair[::-1])]
            for side, child in enumerate(children):
                child[child == NONE] = random.randint(colours, size=(child == NONE).sum())
                tabu = _new_tabu(graph, child, colours, stream)
                state = tabu.state[0]
                while state["moves"] < MOVES_PER_CHILD * vertices and incumbent.objective > colours:
                    moves = int(state["moves"])
                    resolve_conflicts(graph, tabu, STEP_WORK)
                    incumbent.evaluations += int(state["moves"]) - moves
                    if not state["faults"]:
                        incumbent.offer(tabu.colour_of)
                    yield 3.0
                pair[side] = tabu.best
                if state["fewest"] < fewest:
                    elites[0], fewest = tabu.best, state["fewest"]
            generation += 1
            if generation % ELITE_AGE == 0:  # an older elite keeps the pair from becoming twins
                pair[0], elites[1], fewest = elites[1], elites[0], np.inf


def _cross(one: Ints, other: Ints, colours: int, random: np.random.RandomState) -> Ints:
    """The parents take turns to hand down their largest class of vertices still free."""
    if min(one.min(), other.min()) == NONE:  # not searched yet, so it has nothing to hand down
        return one.copy()
    child = np.full(len(one), NONE)
    for colour in range(colours):
        parent = (one, other)[colour % 2]
        free = child == NONE
        sizes = np.bincount(parent[free], minlength=colours) + random.random_sample(colours)
        child[free & (parent == sizes.argmax())] = colour
    return child


@inline
def _mark(tabu: TabuState, vertex: int, troubled: bool) -> None:
    state, place = tabu.state[0], tabu.place[at(vertex)]
    if troubled and place == NONE:
        tabu.troubled[state["troubled"]], tabu.place[vertex] = vertex, state["troubled"]
        state["troubled"] += 1
    elif not troubled and place != NONE:
        state["troubled"] -= 1
        last = tabu.troubled[state["troubled"]]
        tabu.troubled[place], tabu.place[last], tabu.place[vertex] = last, place, NONE


@inline
def _forbid(tabu: TabuState, vertex: int, colour: int) -> None:
    """The vertex may not return to this colour for a while; the longer, the more are in trouble."""
    state = tabu.state[0]
    tenure = below(tabu.stream, 10) + 6 * state["troubled"] // 10
    tabu.tabu_until[vertex, colour] = state["moves"] + 1 + tenure


@inline
def _best_move(tabu: TabuState, loose: bool) -> tuple[int, int, int]:
    """The vertex, colour and change of the best move that is not tabu, ties at random."""
    state, colours = tabu.state[0], tabu.pressure.shape[1]
    chosen, chosen_colour, least, ties = NONE, 0, 1 << 62, 0
    record_change = -(1 << 62) if loose else state["fewest"] - state["faults"]
    for place in range(state["troubled"]):
        vertex = at(tabu.troubled[place])
        own, pressure = tabu.colour_of[vertex], tabu.pressure[vertex]
        relief = tabu.weight[vertex] if loose else pressure[own]
        for colour in range(colours):
            change = pressure[colour] - relief
            if change > least or colour == own:
                continue
            if tabu.tabu_until[vertex, colour] <= state["moves"] or change < record_change:
                ties = ties + 1 if change == least else 1
                if ties == 1 or uniform(tabu.stream) * ties < 1:
                    chosen, chosen_colour, least = vertex, colour, change
    return chosen, chosen_colour, least


@entry
def resolve_conflicts(graph: Graph, tabu: TabuState, work: int) -> None:
    state = tabu.state[0]
    while state["faults"] and work > 0:
        state["moves"] += 1
        work -= 20 + state["troubled"] * tabu.pressure.shape[1]
        vertex, colour, change = _best_move(tabu, False)
        if vertex == NONE:
            continue
        old, tabu.colour_of[vertex] = tabu.colour_of[vertex], colour
        _forbid(tabu, vertex, old)
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            other = at(graph.neighbours[at(arc)])
            tabu.pressure[other, at(old)] -= 1
            tabu.pressure[other, at(colour)] += 1
            if tabu.colour_of[other] == old or tabu.colour_of[other] == colour:
                _mark(tabu, other, tabu.pressure[other, tabu.colour_of[other]] > 0)
        _mark(tabu, vertex, tabu.pressure[vertex, colour] > 0)
        work -= 2 * (graph.start[vertex + 1] - graph.start[vertex])
        state["faults"] += change
        if state["faults"] <= state["fewest"]:
            state["fewest"] = state["faults"]
            copy(tabu.colour_of, tabu.best, len(tabu.best))


@entry
def colour_loose(graph: Graph, tabu: TabuState, work: int) -> None:
    state = tabu.state[0]
    while state["troubled"] and work > 0:
        state["moves"] += 1
        work -= 20 + state["troubled"] * tabu.pressure.shape[1]
        vertex, colour, change = _best_move(tabu, True)
        if vertex == NONE:
            continue
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            other = at(graph.neighbours[at(arc)])
            if tabu.colour_of[other] == colour:
                work -= _press(graph, tabu, other, colour, -tabu.weight[other])
                tabu.colour_of[other] = NONE
                _forbid(tabu, other, colour)
                _mark(tabu, other, True)
        work -= 2 * _press(graph, tabu, vertex, colour, tabu.weight[vertex])
        tabu.colour_of[vertex] = colour
        _mark(tabu, vertex, False)
        if change >= 0 and state["troubled"]:
            tabu.weight[tabu.troubled[below(tabu.stream, state["troubled"])]] += 1


@inline
def _press(graph: Graph, tabu: TabuState, vertex: int, colour: int, weight: int) -> int:
    for arc in range(graph.start[vertex], graph.start[vertex + 1]):
        tabu.pressure[at(graph.neighbours[at(arc)]), at(colour)] += weight
    return graph.start[vertex + 1] - graph.start[vertex]


LOOSE_VERTICES = LocalSearch(
    activity="placing loose vertices", problem=Colouring, run=place_loose_vertices
)
CONFLICTS = LocalSearch(activity="removing conflicts", problem=Colouring, run=remove_conflicts)
