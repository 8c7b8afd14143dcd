"""Bounds for colouring: a large clique, and a SAT solver that tries one colour fewer."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.incumbent import Idle, Incumbent, Steps
from gestui.solvers.kernels import entry
from gestui.solvers.kernels.arrays import (
    NONE,
    Flags,
    Ints,
    Record,
    Stream,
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
PROPAGATIONS_EACH_STEP = 100_000


class Cliques(NamedTuple):
    largest: Ints
    growing: Ints
    candidates: Ints
    marked_by: Ints  # by vertex: the last one that had it as a neighbour
    stream: Stream
    state: Record


def prove(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Colouring)
    cliques = Cliques(
        largest=indices(problem.size),
        growing=indices(problem.size),
        candidates=indices(problem.size),
        marked_by=np.full(problem.size, NONE, np.int32),
        stream=incumbent.stream("cliques"),
        state=record(size=np.int64),
    )
    steps = FIRST_CLIQUE_STEPS
    while True:
        for _ in range(min(steps, 1 + len(problem.instance.edges) // 500)):
            grow_cliques(problem.graph, cliques, CLIQUE_STEP)
            incumbent.prove(int(cliques.state["size"][0]))
            yield 2.0
        clique = cliques.largest[: cliques.state["size"][0]].copy()
        if incumbent.objective - len(clique) <= WIDEST_GAP and not incumbent.is_solved:
            yield from _try_fewer(incumbent, problem.graph, clique)
        yield Idle(10.0 * steps)  # a larger clique grows ever less likely
        steps += 1


@entry
def grow_cliques(graph: Graph, cliques: Cliques, work: int) -> None:
    """Greedy cliques from random starts. Vertices are numbered best connected first."""
    state, candidates, stream = cliques.state[0], cliques.candidates, cliques.stream
    while work > 0:
        vertex, size, count = below(stream, len(candidates)), 0, NONE
        greed = 4.0 * uniform(stream)
        work -= 10
        while count == NONE or size + count >= state["size"]:
            first, last, kept = graph.start[vertex], graph.start[vertex + 1], 0
            cliques.growing[size], size = vertex, size + 1
            for arc in range(first, last):
                cliques.marked_by[at(graph.neighbours[at(arc)])] = vertex
                if count == NONE:
                    candidates[arc - first] = graph.neighbours[at(arc)]
            for place in range(last - first if count == NONE else count):
                candidates[at(kept)] = candidates[place]
                kept += cliques.marked_by[at(candidates[place])] == vertex
            count, work = kept, work - (last - first) - kept - 10
            if count == 0:
                if size > state["size"]:
                    state["size"] = size
                    copy(cliques.growing, cliques.largest, size)
                break
            vertex = candidates[int(count * uniform(stream) ** (1.0 + greed))]


def _try_fewer(incumbent: Incumbent, graph: Graph, clique: Ints) -> Steps:
    """Ends with a colouring, with a proof that there is none, or when another search finds one."""
    colours = incumbent.objective - 1
    tails = np.repeat(np.arange(len(graph.start) - 1), np.diff(graph.start))
    peeled, is_core = _peel(tails, graph.neighbours, len(graph.start) - 1, colours)
    inside = is_core[tails] & is_core[graph.neighbours] & (tails < graph.neighbours)
    edges = np.column_stack([tails[inside], graph.neighbours[inside]])
    yield 1 + len(tails) * 2e-5 * (1 + len(peeled))
    if len(edges) * colours > MOST_CLAUSES:
        return
    with compile_watch().setting_up():
        from pysat.solvers import Solver

    # Variable [v, c] says that v may have colour c. Fixing the clique's colours breaks symmetry.
    variable = np.arange(1, len(is_core) * colours + 1).reshape(-1, colours)
    fixed = variable[clique, np.arange(len(clique))][:, None]
    clashes = -variable[edges].transpose(0, 2, 1).reshape(-1, 2)
    with Solver(name="glucose4") as solver:
        for clauses in (fixed, variable[is_core], clashes):
            for first in range(0, len(clauses), CLAUSES_EACH_STEP):
                solver.append_formula(clauses[first : first + CLAUSES_EACH_STEP].tolist())
                yield min(len(clauses), CLAUSES_EACH_STEP) * 6e-4
                if incumbent.objective <= colours:
                    return
        is_colourable = None
        while is_colourable is None and incumbent.objective > colours:
            before = solver.accum_stats()["propagations"]
            solver.prop_budget(PROPAGATIONS_EACH_STEP)
            # Expecting an interrupt, it lets go of the GIL and leaves Ctrl-C to us.
            is_colourable = solver.solve_limited(expect_interrupt=True)
            yield 0.5 + (solver.accum_stats()["propagations"] - before) * 2e-4
        if is_colourable:
            holds = np.isin(variable, solver.get_model())
            colour_of = np.where(is_core, holds.argmax(axis=1), NONE)
            incumbent.offer(_colour_peeled(graph, colour_of, peeled, colours))
        elif is_colourable is not None:
            incumbent.prove(colours + 1)


def _peel(tails: Ints, heads: Ints, vertices: int, colours: int) -> tuple[list[Ints], Flags]:
    """A vertex with fewer neighbours than colours can always be coloured last."""
    peeled, is_core = [], np.ones(vertices, np.bool_)
    for _ in range(20):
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
