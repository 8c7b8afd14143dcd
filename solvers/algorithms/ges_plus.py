"""ges-plus: a few tactics take turns on one board, until the bound meets the objective."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from gestui.solvers.algorithms.base import Algorithm, Preset, register
from gestui.solvers.algorithms.ges import GesSearch
from gestui.solvers.algorithms.ges_parameters import GesParameters
from gestui.solvers.kernels.arrays import NONE, Array
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems.base import Problem
from gestui.solvers.search import ROW, Search
from gestui.solvers.tactics import recolouring
from gestui.solvers.tactics.board import Board, Steps
from gestui.solvers.tactics.proving import prove
from gestui.solvers.tactics.rebalancing import rebalance
from gestui.solvers.tactics.rebatching import rebatch
from gestui.solvers.tactics.repacking import repack


class GesPlusParameters(Parameters):
    local_search: bool = parameter(True, "", "Use the annealed or tabu search.", rare=True)
    lp: bool = parameter(True, "", "Use column generation for a stronger bound.", rare=True)
    dives: bool = parameter(True, "", "Build solutions from the LP.", rare=True)
    branching: bool = parameter(
        True, "", "Batching: raise the bound by branching on batch counts.", rare=True
    )


@dataclass
class Turn:
    """A tactic gets the next step when its effort, divided by its share, is the least."""

    activity: str
    steps: Steps
    share: float = 1.0
    waited: float = 0.0
    steps_to_first_kernel: int = 1


def evolve(board: Board) -> Steps:
    """Plain GES, which needs nothing but the hooks: the tactic for a problem that has no other."""
    search = GesSearch(board.problem, GesParameters(stop_at_bound=False), board.seed)
    search.prepare()
    while True:
        before = search.evaluations
        search.advance(max(2, 50_000 // board.problem.size))
        board.evaluations += search.evaluations - before
        if search.objective < board.objective:
            board.offer(search.pool.best)
        yield 3.0


SEARCHES: dict[str, dict[str, Callable[[Board], Steps]]] = {
    "bpp": {"repacking": repack},
    "sbmp": {"annealing": rebatch},
    "machines": {"annealing": rebalance},
    "colouring": {
        "placing loose vertices": recolouring.place_loose_vertices,
        "removing conflicts": recolouring.remove_conflicts,
    },
}
LP_SHARE = {"bpp": 2.5, "sbmp": 2.0}
LP_DELAY = 15.0  # most packings meet the quick bound before an LP is worth its start
# The LP settles most small instances, and is quick even while the kernels are still compiling.
FEW_ITEMS = 40
LP_HEAD_START = 40.0


class GesPlusSearch(Search):
    def __init__(self, problem: Problem[Any], parameters: GesPlusParameters, seed: int) -> None:
        self.board = board = Board(problem, seed)
        self._stops_at_bound = parameters.stop_at_bound
        searches = SEARCHES.get(problem.name, {"evolving": evolve})
        self._turns = [
            Turn(activity, tactic(board))
            for activity, tactic in searches.items()
            if parameters.local_search
        ]
        if parameters.lp and "sizes" in problem.traits:
            steps = prove(board, parameters.dives, parameters.branching)
            delay = LP_DELAY if problem.size > FEW_ITEMS else -LP_HEAD_START
            self._turns.append(Turn("solving LPs", steps, LP_SHARE[problem.name], delay, 6))

    @property
    def evaluations(self) -> int:
        return self.board.evaluations

    @property
    def objective(self) -> int:
        return self.board.objective

    def prepare(self) -> bool:
        self.board.offer(np.full(self.board.problem.size, NONE))
        self.lower_bound, self.finished = self.board.lower_bound, not self._turns
        return True

    def first_row(self) -> Array:
        return np.array([self._row()])

    def advance(self, count: int) -> Array:
        rows = []
        for _ in range(count):
            turn = min(self._turns, key=lambda turn: turn.waited)
            effort = next(turn.steps, None)
            if effort is None:
                self._turns.remove(turn)
            self.effort += (effort or 0.0) / 1000
            turn.waited += (effort or 0.0) / turn.share
            self.activity, self.lower_bound = turn.activity, self.board.lower_bound
            self.iterations, self.finished = self.iterations + 1, not self._turns
            rows.append(self._row())
            if self.finished or (self._stops_at_bound and self.board.is_solved):
                break
        return np.array(rows, np.float64).reshape(-1, len(ROW))

    def rehearse(self) -> None:
        for turn in self._turns:
            for _ in islice(turn.steps, turn.steps_to_first_kernel):
                pass

    def best(self) -> Array:
        return self.board.problem.in_input_order(self.board.best)

    def _row(self) -> list[float]:
        board = self.board
        readings = board.cost, board.temperature, board.success_rate
        return [board.evaluations, board.objective, *readings, board.lower_bound]


register(
    Algorithm(
        "ges-plus",
        "Our strongest: annealing, LP bounds and dives; no tuning",
        GesPlusParameters,
        GesPlusSearch,
        {
            "standard": Preset("Ten seconds, or less on proof", {"time_limit": 10}),
            "thorough": Preset("Two minutes, or less on proof", {"time_limit": 120}),
        },
        signal="temperature",
        counts_moves=True,
    )
)
