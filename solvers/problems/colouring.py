"""Graph colouring: a vertex joins the largest class that holds none of its neighbours.

The rule is ours, after best fit. A clique is the bound, since its vertices all need a colour each.
"""

import math
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gestui.instances.model import ColouringInstance
from gestui.instances.rules import Rules
from gestui.solvers.core import model as hooks
from gestui.solvers.core import moves
from gestui.solvers.core.solution import count_with
from gestui.solvers.kernels import implements
from gestui.solvers.kernels.arrays import (
    NONE,
    Floats,
    Ints,
    Rng,
    at,
    fill,
    indices,
)
from gestui.solvers.problems import base

COLOUR_COST = 1.0  # no less than any one move can gain in fitness
CLIQUE_WORK = 150_000  # vertices that the greedy clique search may look at


class Graph(NamedTuple):
    start: Ints  # the neighbours of v are neighbours[start[v] : start[v + 1]]
    neighbours: Ints


class ColouringArrays(NamedTuple):
    graph: Graph
    first_fit: bool
    exponent: float
    class_size: Ints
    blocked_for: Ints  # by colour: the last vertex that had a neighbour of it


class ColouringModel(NamedTuple):
    graph: Graph
    cost_by_count: Floats  # of a class: a colour, less its share of the vertices to a power


class Colouring(base.Problem[ColouringInstance]):
    name = "colouring"
    maximises_fitness = True
    shuffles_after_mutation = True
    traits = frozenset({"open groups", "graph"})
    group_facts = ("count", "cost")

    def reinsertion_order(self) -> Ints:
        return np.argsort(-self.instance.degrees(), kind="stable")

    @property
    def building_steps(self) -> int:
        return 10 * self.size + 3 * len(self.instance.edges)

    @cached_property
    def graph(self) -> Graph:
        edges = self.in_input_order(np.arange(self.size))[self.instance.edges]
        tails, heads = edges.T
        arcs = np.sort(np.concatenate([tails << 32 | heads, heads << 32 | tails]))
        start = np.searchsorted(arcs, np.arange(self.size + 1) << 32)
        return Graph(start=start.astype(np.int64), neighbours=(arcs & 2**32 - 1).astype(np.int32))

    def arrays(self, first_fit: bool, exponent: float) -> ColouringArrays:
        return ColouringArrays(
            graph=self.graph,
            first_fit=first_fit,
            exponent=exponent,
            class_size=indices(self.size + 1),
            blocked_for=indices(self.size + 1),
        )

    def model(self, exponent: float) -> ColouringModel:
        shares = np.arange(self.size + 1) / self.size
        return ColouringModel(self.graph, np.where(shares, COLOUR_COST - shares**exponent, 0.0))

    def move_settings(self) -> hooks.MoveSettings:
        return hooks.MoveSettings(
            exchange_rate=0.5, partners=16, receivers=40, hottest=2.5, coldest=0.2
        )

    def lower_bound(self) -> int:
        """The largest clique that grows greedily from one of the best connected vertices."""
        start, neighbours = self.graph
        largest = 1
        work = 0
        for vertex in range(self.size):
            candidates = neighbours[start[vertex] : start[vertex + 1]]
            clique = 1
            if work > CLIQUE_WORK or len(candidates) < largest:
                break
            while len(candidates):
                around = neighbours[start[candidates[0]] : start[candidates[0] + 1]]
                work += 100 + len(around)
                candidates = np.intersect1d(candidates, around, assume_unique=True)
                clique += 1
            largest = max(largest, clique)
        return largest

    def bound_from(self, rules: Rules) -> int:
        return max(map(len, rules.apart), default=0)

    def objective_of(self, groups: base.Groups) -> int:
        self.check_part(groups)
        return len(groups)

    def check_part(self, groups: base.Groups) -> None:
        colour = -1 - np.arange(self.size)  # so each loose vertex has one of its own
        colour[list(chain.from_iterable(groups))] = np.repeat(
            range(len(groups)), list(map(len, groups))
        )
        tails, heads = colour[self.instance.edges].T
        if not all(map(len, groups)) or (tails == heads).any():
            raise base.InfeasibleError("two neighbours share a colour, or a colour is unused")

    def cost_of(self, groups: base.Groups) -> float:
        sizes = [len(group) for group in groups if len(group)]
        return -sum(size * size for size in sizes) / (len(sizes) * self.size**2)


@implements(base.repair, ColouringArrays)
def repair(arrays: ColouringArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    graph = arrays.graph
    class_size = arrays.class_size
    fill(class_size, len(class_size), 0)
    fill(arrays.blocked_for, len(class_size), NONE)
    for vertex in range(len(group_of)):
        class_size[group_of[vertex]] += 1
    for position in range(count):
        vertex = loose[position]
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            arrays.blocked_for[group_of[graph.neighbours[arc]]] = vertex
        chosen = groups
        for colour in range(groups):
            if arrays.blocked_for[colour] != vertex and class_size[colour] > class_size[chosen]:
                chosen = colour
                if arrays.first_fit:
                    break
        groups = max(groups, chosen + 1)
        class_size[chosen] += 1
        group_of[vertex] = chosen
    return groups


@implements(base.evaluate, ColouringArrays)
def evaluate(arrays: ColouringArrays, groups: int) -> tuple[float, int]:
    """Falkenauer's fitness, with a class's share of all vertices as its fill."""
    vertices = len(arrays.class_size) - 1
    total = 0.0
    for colour in range(groups):
        total += (arrays.class_size[colour] / vertices) ** arrays.exponent
    return -total / groups, groups


@implements(base.fullness, ColouringArrays)
def fullness(arrays: ColouringArrays, group: int) -> float:
    return float(arrays.class_size[group])


@implements(hooks.cost_with, ColouringModel)
def _cost_with(
    model: ColouringModel, solution: Any, group: int, leaving: int, entering: int
) -> float:
    graph = model.graph
    if entering != NONE:
        for arc in range(graph.start[at(entering)], graph.start[at(entering + 1)]):
            neighbour = graph.neighbours[at(arc)]
            if solution.group_of[at(neighbour)] == group and neighbour != leaving:
                return math.inf
    return model.cost_by_count[count_with(solution, group, leaving, entering)]


@implements(hooks.score, ColouringModel)
def _score(model: ColouringModel, solution: Any) -> tuple[float, int]:
    colours = solution.used.size[0]
    return solution.state[0]["total"] / colours - COLOUR_COST, colours


@implements(hooks.measures, ColouringModel)
def _measures(model: ColouringModel, solution: Any, group: int) -> hooks.Measures:
    return 0.0, 0.0, 0.0, 0.0, 1.0


@implements(moves.choose_groups, ColouringModel)
def _choose_groups(model: ColouringModel, solution: Any, rng: Rng, picks: int) -> None:
    """Small classes as often as large ones, since only emptying them saves a colour."""
    for _ in range(picks):
        moves.touch(solution, moves.any_group(solution, rng))
