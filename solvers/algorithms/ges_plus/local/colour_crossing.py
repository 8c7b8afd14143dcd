"""Graph colouring with one colour fewer, by two colourings that are crossed and then searched.

It follows Moalic and Gondran's HEAD. The two may have conflicts, which tabu_conflicts.py works to
remove. One of them carries over from one number of colours to the next.
"""

import math

import numpy as np

from gestui.solvers.algorithms.ges_plus.local import tabu_conflicts
from gestui.solvers.algorithms.ges_plus.local.tabu_colouring import graph_if_small
from gestui.solvers.algorithms.ges_plus.local.tabu_conflicts import Conflicts, resolve_conflicts
from gestui.solvers.effort import Steps, Work
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Ints

WORK_PER_STEP = 3_000_000
MOVES_PER_VERTEX = 12  # in the shortest search of a child
LONGEST_SEARCH = 64  # times the shortest
ELITE_AGE = 10  # generations
TWIN_SHARE = 0.99  # of the vertices, on which two colourings agree
EFFORT_PER_CALL = 0.3
EFFORT_PER_STEP = 3.0


def remove_conflicts(incumbent: Incumbent) -> Steps:
    graph = graph_if_small(incumbent)
    if not graph or np.diff(graph.start).max() > tabu_conflicts.MOST_NEIGHBOURS:
        return
    rng = incumbent.rng("conflicts")
    adjacent = tabu_conflicts.adjacency(graph)
    breeder = _Breeder(incumbent)
    while graph_if_small(incumbent):
        colours = incumbent.objective - 1
        tabu = tabu_conflicts.new_conflicts(graph, adjacent, colours, rng)
        yield from breeder.breed(tabu, colours)


class _Breeder:
    """It keeps what lasts from one number of colours to the next."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.random = incumbent.generator("conflicts")
        self.blank = np.full(incumbent.problem.size, NONE)
        self.carried = self.blank  # the latest colouring that did not become the incumbent
        self.generation = 0
        self.search_length = 1

    def breed(self, tabu: Conflicts, colours: int) -> Steps:
        """Until this or another method has a colouring with so many colours."""
        incumbent = self.incumbent
        # While the start is still easily improved, nothing need be crossed.
        first, _ = yield from self._search(tabu, _largest_classes(incumbent.best, colours), 1)
        pair = [first, _largest_classes(self.carried, colours)]
        elite = None  # the child with the fewest conflicts of these generations
        older_elite = None
        fewest = math.inf
        while incumbent.objective > colours:
            children = [
                _cross(one, other, colours, self.random) for one, other in (pair, pair[::-1])
            ]
            for side, child in enumerate(children):
                if incumbent.objective <= colours:
                    break
                pair[side], conflicts = yield from self._search(tabu, child, self.search_length)
                self.carried = pair[side] if conflicts else pair[1 - side]
                if conflicts < fewest:
                    elite = pair[side]
                    fewest = conflicts

            self.generation += 1
            if self.generation % ELITE_AGE == 0:  # an older elite keeps the two from becoming twins
                if older_elite is not None:
                    pair[0] = older_elite
                older_elite = elite
                fewest = math.inf
            if _are_twins(pair[0], pair[1], colours):  # longer searches keep them apart for longer
                pair[1] = self.blank
                older_elite = None
                self.search_length = min(2 * self.search_length, LONGEST_SEARCH)

    def _search(self, tabu: Conflicts, start: Ints, length: int) -> Work[tuple[Ints, int]]:
        """Returns the colouring with the fewest conflicts, and their number."""
        colours = len(tabu.gamma)
        state = tabu.state[0]
        any_colours = self.random.randint(colours, size=len(start))
        tabu_conflicts.restart(tabu, np.where(start == NONE, any_colours, start))
        most_moves = length * MOVES_PER_VERTEX * len(start)
        while state["moves"] < most_moves and self.incumbent.objective > colours:
            before = int(state["moves"])
            work_left = resolve_conflicts(tabu, WORK_PER_STEP, most_moves)
            self.incumbent.evaluations += int(state["moves"]) - before
            if not state["conflicts"]:
                self.incumbent.offer(tabu.colour_of)
            yield EFFORT_PER_CALL + EFFORT_PER_STEP * (1 - work_left / WORK_PER_STEP)
        return tabu.best.copy(), int(state["fewest"])


def _largest_classes(colour_of: Ints, colours: int) -> Ints:
    """Only so many classes stay, numbered by size. The other vertices get NONE."""
    sizes = np.bincount(colour_of[colour_of != NONE], minlength=colours)
    rank_of_class = np.argsort(np.argsort(-sizes, kind="stable"))
    rank = np.append(rank_of_class, NONE)[colour_of]
    return np.where(rank < colours, rank, NONE)


def _cross(one: Ints, other: Ints, colours: int, random: np.random.RandomState) -> Ints:
    """Galinier and Hao's: the parents in turn hand down their largest class of free vertices."""
    if min(one.max(), other.max()) == NONE:  # one is blank, so it has nothing to hand down
        return one.copy()
    child = np.full(len(one), NONE)
    for colour in range(colours):
        parent = other if colour % 2 else one
        is_free = (child == NONE) & (parent != NONE)
        tie_breakers = random.random_sample(colours)
        sizes = np.bincount(parent[is_free], minlength=colours) + tie_breakers
        child[is_free & (parent == sizes.argmax())] = colour
    return child


def _are_twins(one: Ints, other: Ints, colours: int) -> bool:
    if min(one.min(), other.min()) == NONE:
        return False
    shared = np.bincount(one * colours + other, minlength=colours * colours).reshape(colours, -1)
    return bool(shared.max(axis=1).sum() > TWIN_SHARE * len(one))
