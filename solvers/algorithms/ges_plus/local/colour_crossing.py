"""Graph colouring with one colour fewer, by two solutions that are crossed and then searched.

It follows Moalic and Gondran's HEAD. The pair carries over from one number of colours to the next.
"""

from collections.abc import Generator

import numpy as np

from gestui.solvers.algorithms.ges_plus.local import tabu_conflicts
from gestui.solvers.algorithms.ges_plus.local.base import LocalSearch
from gestui.solvers.algorithms.ges_plus.local.tabu_colouring import graph_if_small
from gestui.solvers.algorithms.ges_plus.local.tabu_conflicts import Conflicts, resolve_conflicts
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems.colouring import Colouring

STEP_WORK = 3_000_000
MOVES_PER_CHILD = 12  # for each vertex
ELITE_AGE = 10  # generations


def remove_conflicts(incumbent: Incumbent) -> Steps:
    stream, random = incumbent.stream("conflicts"), incumbent.generator("conflicts")
    graph = graph_if_small(incumbent)
    if not graph or np.diff(graph.start).max() >= tabu_conflicts.FORBIDDEN // 4:
        return
    adjacent, vertices = tabu_conflicts.adjacency(graph), incumbent.problem.size
    other, generation, length = np.full(vertices, NONE), 0, 1
    while graph_if_small(incumbent):
        colours = incumbent.objective - 1
        tabu = tabu_conflicts.new_conflicts(graph, adjacent, colours, stream)
        # While the start is still easily improved, nothing need be crossed.
        first, _ = yield from _search(incumbent, tabu, _largest(incumbent.best, colours), random, 1)
        pair, elite, older, fewest = [first, _largest(other, colours)], None, None, np.inf
        while incumbent.objective > colours:
            children = [_cross(a, b, colours, random) for a, b in (pair, pair[::-1])]
            for side, child in enumerate(children):
                if incumbent.objective > colours:
                    pair[side], faults = yield from _search(incumbent, tabu, child, random, length)
                    other = pair[side] if faults else pair[1 - side]
                    if faults < fewest:
                        elite, fewest = pair[side], faults
            generation += 1
            if generation % ELITE_AGE == 0:  # an older elite keeps the pair from becoming twins
                pair[0], older, fewest = pair[0] if older is None else older, elite, np.inf
            if _are_twins(pair[0], pair[1], colours):  # longer searches keep them apart for longer
                pair[1], older, length = np.full(vertices, NONE), None, min(2 * length, 64)


def _search(
    incumbent: Incumbent, tabu: Conflicts, start: Ints, random: np.random.RandomState, length: int
) -> Generator[float, None, tuple[Ints, int]]:
    """Returns the colouring with the fewest conflicts, and their number."""
    colours, state = len(tabu.pressure), tabu.state[0]
    tabu_conflicts.restart(
        tabu, np.where(start == NONE, random.randint(colours, size=len(start)), start)
    )
    most = length * MOVES_PER_CHILD * len(start)
    while state["moves"] < most and incumbent.objective > colours:
        before = int(state["moves"])
        left = resolve_conflicts(tabu, STEP_WORK, most)
        incumbent.evaluations += int(state["moves"]) - before
        if not state["faults"]:
            incumbent.offer(tabu.colour_of)
        yield 0.3 + 3.0 * (1 - left / STEP_WORK)
    return tabu.best.copy(), int(state["fewest"])


def _largest(colour_of: Ints, colours: int) -> Ints:
    """Its largest classes; the other vertices get NONE."""
    sizes = np.bincount(colour_of[colour_of != NONE], minlength=colours)
    rank = np.append(np.argsort(np.argsort(-sizes, kind="stable")), NONE)[colour_of]
    return np.where(rank < colours, rank, NONE)


def _cross(one: Ints, other: Ints, colours: int, random: np.random.RandomState) -> Ints:
    """The parents take turns to hand down their largest class of vertices still free."""
    if min(one.max(), other.max()) == NONE:  # one is blank, so it has nothing to hand down
        return one.copy()
    child = np.full(len(one), NONE)
    for colour in range(colours):
        parent = (one, other)[colour % 2]
        free = (child == NONE) & (parent != NONE)
        sizes = np.bincount(parent[free], minlength=colours) + random.random_sample(colours)
        child[free & (parent == sizes.argmax())] = colour
    return child


def _are_twins(one: Ints, other: Ints, colours: int) -> bool:
    if min(one.min(), other.min()) == NONE:
        return False
    shared = np.bincount(one * colours + other, minlength=colours * colours).reshape(colours, -1)
    return bool(shared.max(axis=1).sum() > 0.99 * len(one))


SEARCH = LocalSearch(activity="removing conflicts", problem=Colouring, run=remove_conflicts)
