"""Graph colouring with one colour fewer, by a tabu search that allows no conflict.

It colours loose vertices, which gain weight while they wait (after Blöchliger and Zufferey). It
suits structured graphs, where colour_crossing.py suits random ones.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    Record,
    Rng,
    at,
    integers,
    record,
)
from gestui.solvers.kernels.index_set import IndexSet, include, new_index_set
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.problems.colouring import Colouring, Graph

WORK_PER_STEP = 1_500_000  # arcs and cells looked at
EFFORT_PER_STEP = 3.0
MOST_CELLS = 30_000_000  # vertices × colours


class TabuState(NamedTuple):
    colour_of: Ints
    gamma: Ints  # [vertex, colour]: the weight of its neighbours of that colour
    tabu_until: Ints
    weight: Ints
    loose: IndexSet
    rng: Rng
    state: Record


def _new_tabu(graph: Graph, colour_of: Ints, colours: int, rng: Rng) -> TabuState:
    vertices = len(colour_of)
    tails = np.repeat(np.arange(vertices), np.diff(graph.start))
    seen = colour_of[graph.neighbours]
    cells = (tails * colours + seen)[seen != NONE]
    gamma = np.bincount(cells, minlength=vertices * colours).reshape(vertices, colours)
    loose = new_index_set(vertices)
    for vertex in np.flatnonzero(colour_of == NONE).tolist():
        include(loose, vertex, True)
    return TabuState(
        colour_of=colour_of.astype(np.int32),
        gamma=gamma.astype(np.int64),
        tabu_until=integers(vertices, colours),
        weight=np.ones(vertices, np.int64),
        loose=loose,
        rng=rng,
        state=record(moves=np.int64),
    )


def _one_colour_fewer(incumbent: Incumbent) -> Ints:
    """The smallest class comes loose, and the last one takes its number."""
    best = incumbent.best
    smallest = np.bincount(best).argmin()
    colour_of = np.where(best == incumbent.objective - 1, smallest, best)
    colour_of[best == smallest] = NONE
    return colour_of


def graph_if_small(incumbent: Incumbent) -> Graph | None:
    """None if the tables would be too large, or if no colour is left to save."""
    assert isinstance(incumbent.problem, Colouring)
    fits = incumbent.objective > 2 and incumbent.problem.size * incumbent.objective <= MOST_CELLS
    return incumbent.problem.graph if fits else None


def place_loose(incumbent: Incumbent) -> Steps:
    rng = incumbent.rng("partial")
    while graph := graph_if_small(incumbent):
        colours = incumbent.objective - 1
        tabu = _new_tabu(graph, _one_colour_fewer(incumbent), colours, rng)
        state = tabu.state[0]
        while incumbent.objective > colours:
            moves = int(state["moves"])
            colour_loose(graph, tabu, WORK_PER_STEP)
            incumbent.evaluations += int(state["moves"]) - moves
            if not tabu.loose.size[0]:
                incumbent.offer(tabu.colour_of)
            yield EFFORT_PER_STEP


@inline
def _forbid(tabu: TabuState, vertex: int, colour: int) -> None:
    """The vertex may not return to this colour for a while; the longer, the more are loose."""
    state = tabu.state[0]
    tenure = below(tabu.rng, 10) + 6 * tabu.loose.size[0] // 10
    tabu.tabu_until[vertex, colour] = state["moves"] + 1 + tenure


@inline
def _best_move(tabu: TabuState) -> tuple[int, int, int]:
    """The vertex, colour and change of the best move that is not tabu, ties at random."""
    state = tabu.state[0]
    colours = tabu.gamma.shape[1]
    chosen = NONE
    chosen_colour = 0
    least = 1 << 62
    ties = 0
    for place in range(tabu.loose.size[0]):
        vertex = at(tabu.loose.members[place])
        gamma = tabu.gamma[vertex]
        relief = tabu.weight[vertex]
        for colour in range(colours):
            change = gamma[colour] - relief
            if change <= least and tabu.tabu_until[vertex, colour] <= state["moves"]:
                ties = ties + 1 if change == least else 1
                if ties == 1 or uniform(tabu.rng) * ties < 1:
                    chosen = vertex
                    chosen_colour = colour
                    least = change
    return chosen, chosen_colour, least


@entry
def colour_loose(graph: Graph, tabu: TabuState, work: int) -> None:
    state = tabu.state[0]
    while tabu.loose.size[0] and work > 0:
        state["moves"] += 1
        work -= 20 + tabu.loose.size[0] * tabu.gamma.shape[1]
        vertex, colour, change = _best_move(tabu)
        if vertex == NONE:
            continue
        # The vertex takes the colour, and its neighbours of that colour come loose.
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            other = at(graph.neighbours[at(arc)])
            if tabu.colour_of[other] == colour:
                work -= _add_to_gamma(graph, tabu, other, colour, -tabu.weight[other])
                tabu.colour_of[other] = NONE
                _forbid(tabu, other, colour)
                include(tabu.loose, other, True)
        work -= 2 * _add_to_gamma(graph, tabu, vertex, colour, tabu.weight[vertex])
        tabu.colour_of[vertex] = colour
        include(tabu.loose, vertex, False)
        if change >= 0 and tabu.loose.size[0]:  # it is stuck, so some loose vertex gains weight
            tabu.weight[tabu.loose.members[below(tabu.rng, tabu.loose.size[0])]] += 1


@inline
def _add_to_gamma(graph: Graph, tabu: TabuState, vertex: int, colour: int, weight: int) -> int:
    """Add the weight to that colour's gamma on each neighbour. Returns the work done."""
    for arc in range(graph.start[vertex], graph.start[vertex + 1]):
        tabu.gamma[at(graph.neighbours[at(arc)]), at(colour)] += weight
    return graph.start[vertex + 1] - graph.start[vertex]
