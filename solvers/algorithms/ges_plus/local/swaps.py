"""The annealer of anneal.py, as a method of ges-plus for users' own problems."""

import math

import numpy as np

from gestui.solvers.algorithms.anneal import AnnealParameters, SingleMove
from gestui.solvers.algorithms.ges.sparse import SearchState
from gestui.solvers.algorithms.ges_plus.local.evolution import run_and_offer
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import Ints
from gestui.solvers.operators.pool import ROW, new_pool
from gestui.solvers.problems.grouping.compiled import runs_compiled
from gestui.solvers.problems.grouping.problem import Grouping

# A user's function may take any time, so these are only typical.
EFFORT_PER_MOVE = {False: 1e-2, True: 3e-4}  # by whether it is compiled
EFFORT_PER_OBJECTIVE = 5e-2
EFFORT_PER_STEP = 4.0


class Annealing:
    def __init__(
        self, incumbent: Incumbent, parameters: AnnealParameters, by_objective: bool, purpose: str
    ) -> None:
        problem = incumbent.problem
        assert isinstance(problem, Grouping)
        self._incumbent = incumbent
        self._moves = parameters.moves
        self._effort_per_move = EFFORT_PER_MOVE[runs_compiled(problem.instance)]
        if by_objective:
            self._effort_per_move = EFFORT_PER_OBJECTIVE
        model = problem.model(2.0)._replace(goes_by_objective=by_objective)
        pool = new_pool(1, problem.size, incumbent.seed, purpose)
        self.state = SearchState(
            problem, model, SingleMove(), parameters.control(problem.size), pool
        )

    def steps(self, start: Ints, moves: float = math.inf) -> Steps:
        self.state.start_from(start)
        moves_in_a_step = min(moves, EFFORT_PER_STEP / self._effort_per_move)
        rows = np.empty((math.ceil(moves_in_a_step / self._moves), len(ROW)))
        while moves > 0:
            made = len(run_and_offer(self._incumbent, self.state, rows)) * self._moves
            moves -= made
            yield made * self._effort_per_move


def anneal(incumbent: Incumbent, by_objective: bool) -> Steps:
    annealing = Annealing(incumbent, AnnealParameters(), by_objective, f"annealing {by_objective}")
    yield from annealing.steps(incumbent.best)
