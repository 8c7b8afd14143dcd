"""The baselines: one pass, no search."""

import heapq
from functools import partial

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, Preset, register
from gestui.solvers.kernels.arrays import NONE, Floats, Ints
from gestui.solvers.operators.pool import settle
from gestui.solvers.parameters import Parameters
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.colouring import Colouring, Graph
from gestui.solvers.search import PoolSearch


class Decreasing(PoolSearch):
    """The problem's reinsertion rule, applied once to all items in decreasing order."""

    starts_shuffled = False
    finished = True

    def __init__(
        self, problem: Problem[Instance], parameters: Parameters, seed: int, first_fit: bool = False
    ) -> None:
        super().__init__(problem, parameters, seed, slots=1, starts=1, first_fit=first_fit)

    def iterate(self, rows: Floats) -> int:
        raise RuntimeError("a finished search cannot advance")


class Dsatur(Decreasing):
    problem: Colouring

    def prepare(self) -> bool:
        self.pool.group_of[0] = colours = dsatur(self.problem.graph)
        self._cost = settle(self.arrays, self.pool, 0, int(colours.max()) + 1, False)
        return True


def dsatur(graph: Graph) -> Ints:
    """Brélaz's rule: the vertex that sees most colours, ties to most uncoloured neighbours."""
    start, free = graph.start.tolist(), np.diff(graph.start).tolist()
    colour = [NONE] * len(free)
    seen: list[set[int]] = [set() for _ in free]
    queue = sorted((0, -degree, vertex) for vertex, degree in enumerate(free))
    while queue:
        saturation, degree, vertex = heapq.heappop(queue)
        if colour[vertex] != NONE or -saturation != len(seen[vertex]):
            continue
        if -degree != free[vertex]:  # degrees only fall, so they are renewed when they surface
            heapq.heappush(queue, (saturation, -free[vertex], vertex))
            continue
        colour[vertex] = chosen = min(set(range(len(seen[vertex]) + 1)) - seen[vertex])
        for other in graph.neighbours[start[vertex] : start[vertex + 1]].tolist():
            free[other] -= 1
            if colour[other] == NONE and chosen not in seen[other]:
                seen[other].add(chosen)
                heapq.heappush(queue, (-len(seen[other]), -free[other], other))
    return np.array(colour, np.int32)


_ONE_PASS = {"standard": Preset("One pass", {"iterations": 0})}
for _name, _summary, _start, _need in (
    ("ffd", "First fit decreasing", partial(Decreasing, first_fit=True), "sizes"),
    ("bfd", "Best fit decreasing", Decreasing, "sizes"),
    ("lpt", "Longest job first, to the machine that ends it soonest", Decreasing, "machines"),
    ("dsatur", "Colour the most constrained vertex first", Dsatur, "graph"),
):
    register(
        Algorithm(
            name=_name,
            summary=_summary,
            parameters=Parameters,
            start=_start,
            presets=_ONE_PASS,
            needs=(_need,),
        )
    )
