"""Bounds for colouring: a large clique, and a SAT solver that tries one colour fewer.

The vertices of a clique all need colours of their own. Where that bound is close to the answer, the
usual encoding as SAT either finds a colouring with one colour fewer, or shows that there is none.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gestui.solvers.effort import Idle, Steps, Work
from gestui.solvers.exact.library_calls import call_aside
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Flags,
    Ints,
    Record,
    Rng,
    at,
    copy,
    indices,
    record,
)
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.kernels.watch import compile_watch
from gestui.solvers.problems.colouring import Colouring, Graph

CLIQUE_STEP = 1_000_000  # arcs looked at
FIRST_CLIQUE_STEPS = 12
MOST_CLAUSES = 1_500_000
WIDEST_GAP = 5  # colours between the clique and the answer, beyond which a refutation is hopeless
CLAUSES_EACH_STEP = 20_000
CONFLICTS_EACH_STEP = 200
MOST_LAYERS = 20  # of vertices that are peeled off
EFFORT_PER_CLIQUE_STEP = 2.0
EFFORT_OF_PEELING = 1.0
EFFORT_PER_PEELED_ARC = 2e-5
EFFORT_PER_CLAUSE = 6e-4
EFFORT_PER_SLICE = 3.0
EFFORT_PER_PROPAGATION = 2e-4


class Cliques(NamedTuple):
    largest: Ints
    growing: Ints
    candidates: Ints
    marked_by: Ints  # by vertex: the last one that had it as a neighbour
    rng: Rng
    state: Record


def prove(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Colouring)
    cliques = Cliques(
        largest=indices(problem.size),
        growing=indices(problem.size),
        candidates=indices(problem.size),
        marked_by=np.full(problem.size, NONE, np.int32),
        rng=incumbent.rng("cliques"),
        state=record(size=np.int64),
    )
    steps = FIRST_CLIQUE_STEPS
    while True:
        for _ in range(min(steps, 1 + len(problem.instance.edges) // 500)):
            grow_cliques(problem.graph, cliques, CLIQUE_STEP)
            incumbent.prove(int(cliques.state["size"][0]))
            yield EFFORT_PER_CLIQUE_STEP
        clique = cliques.largest[: cliques.state["size"][0]].copy()
        if incumbent.objective - len(clique) <= WIDEST_GAP and not incumbent.is_solved:
            yield from _try_fewer(incumbent, problem.graph, clique)
        yield Idle(10.0 * steps)  # a larger clique grows ever less likely
        steps += 1


@entry
def grow_cliques(graph: Graph, cliques: Cliques, work: int) -> None:
    """Greedy cliques from random starts, until about so many arcs have been looked at."""
    while work > 0:
        work -= 10 + _grow_clique(graph, cliques)


@inline
def _grow_clique(graph: Graph, cliques: Cliques) -> int:
    """The candidates are joined to all its vertices so far. Returns the work done."""
    state = cliques.state[0]
    candidates = cliques.candidates
    vertex = below(cliques.rng, len(candidates))
    greed = 4.0 * uniform(cliques.rng)
    count = graph.start[vertex + 1] - graph.start[vertex]
    copy(graph.neighbours[graph.start[vertex] :], candidates, count)
    size = 0
    work = 0
    while True:
        cliques.growing[size] = vertex
        size += 1
        count = _keep_neighbours(graph, cliques, vertex, count)
        work += 10 + graph.start[vertex + 1] - graph.start[vertex] + count
        if count == 0:
            if size > state["size"]:
                state["size"] = size
                copy(cliques.growing, cliques.largest, size)
            return work
        # Vertices are numbered best connected first, so this leans to those.
        vertex = candidates[int(count * uniform(cliques.rng) ** (1.0 + greed))]
        if size + count < state["size"]:
            return work


@inline
def _keep_neighbours(graph: Graph, cliques: Cliques, vertex: int, count: int) -> int:
    """Of the `count` candidates, keeps the vertex's neighbours. Returns how many they are."""
    for arc in range(graph.start[vertex], graph.start[vertex + 1]):
        cliques.marked_by[at(graph.neighbours[at(arc)])] = vertex
    kept = 0
    for place in range(count):
        candidate = cliques.candidates[place]
        cliques.candidates[at(kept)] = candidate
        kept += cliques.marked_by[at(candidate)] == vertex  # with no branch to mispredict
    return kept


def _try_fewer(incumbent: Incumbent, graph: Graph, clique: Ints) -> Steps:
    """Ends with a colouring, with a proof that there is none, or when another search finds one."""
    colours = incumbent.objective - 1
    vertices = len(graph.start) - 1
    tails = np.repeat(np.arange(vertices), np.diff(graph.start))
    peeled, is_core = _peel(tails, graph.neighbours, vertices, colours)
    is_inside = is_core[tails] & is_core[graph.neighbours] & (tails < graph.neighbours)
    edges = np.column_stack([tails[is_inside], graph.neighbours[is_inside]])
    yield EFFORT_OF_PEELING + EFFORT_PER_PEELED_ARC * len(tails) * (1 + len(peeled))
    if len(edges) * colours > MOST_CLAUSES:
        return

    # Variable [v, c] says that v may have colour c. Fixing the clique's colours breaks symmetry.
    variable = np.arange(1, vertices * colours + 1).reshape(-1, colours)
    fixed = variable[clique, np.arange(len(clique))][:, None]
    has_a_colour = variable[is_core]
    differ = -variable[edges].transpose(0, 2, 1).reshape(-1, 2)

    def is_wanted() -> bool:
        return incumbent.objective > colours

    is_colourable, model = yield from _satisfy([fixed, has_a_colour, differ], is_wanted)
    if is_colourable:
        colour_of = np.where(is_core, np.isin(variable, model).argmax(axis=1), NONE)
        incumbent.offer(_colour_peeled(graph, colour_of, peeled, colours))
    elif is_colourable is not None:
        incumbent.prove(colours + 1)


def _satisfy(
    formula: list[Ints], is_wanted: Callable[[], bool]
) -> Work[tuple[bool | None, list[int]]]:
    """Whether all clauses can hold, and how. None if the answer ceased to be wanted."""
    with compile_watch().setting_up():
        from pysat.solvers import Solver

    # CaDiCaL ends a slice at once. Glucose goes on until its next restart, which can take seconds.
    with Solver(name="cadical195") as solver:
        for clauses in formula:
            for first in range(0, len(clauses), CLAUSES_EACH_STEP):
                solver.append_formula(clauses[first : first + CLAUSES_EACH_STEP].tolist())
                yield EFFORT_PER_CLAUSE * min(len(clauses), CLAUSES_EACH_STEP)
                if not is_wanted():
                    return None, []
        verdict = None
        while verdict is None and is_wanted():
            before = solver.accum_stats()["propagations"]
            solver.conf_budget(CONFLICTS_EACH_STEP)
            verdict = call_aside(solver.solve_limited)  # in the main thread, it would seize Ctrl-C
            propagations = solver.accum_stats()["propagations"] - before
            yield EFFORT_PER_SLICE + EFFORT_PER_PROPAGATION * propagations
        return verdict, solver.get_model() if verdict else []


def _peel(tails: Ints, heads: Ints, vertices: int, colours: int) -> tuple[list[Ints], Flags]:
    """A vertex with fewer neighbours than colours can always be coloured last.

    Returns such vertices, layer by layer, and which ones are left as the core.
    """
    peeled = []
    is_core = np.ones(vertices, np.bool_)
    for _ in range(MOST_LAYERS):
        is_easy = is_core & (np.bincount(tails[is_core[heads]], minlength=vertices) < colours)
        if not is_easy.any():
            break
        peeled.append(np.flatnonzero(is_easy))
        is_core &= ~is_easy
    return peeled, is_core


def _colour_peeled(graph: Graph, colour_of: Ints, peeled: list[Ints], colours: int) -> Ints:
    for layer in reversed(peeled):
        for vertex in layer.tolist():
            seen = colour_of[graph.neighbours[graph.start[vertex] : graph.start[vertex + 1]]]
            colour_of[vertex] = min(set(range(colours)) - set(seen.tolist()))
    return colour_of
