"""The annealer of anneal.py, as a method of ges-plus for users' own problems."""

import math
from typing import Any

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
FIRST_STEP = 1000.0  # moves; steps start short, since the kernel may still be interpreted
STEP_GROWTH = 1.1
WITH_EXCESS = AnnealParameters(hottest=0.001, coldest=0.00002)  # whose weights stir it too


class Annealing:
    def __init__(
        self,
        incumbent: Incumbent,
        parameters: AnnealParameters,
        by_objective: bool,
        purpose: str,
        own_move: tuple[Any, float] | None = None,
    ) -> None:
        """`own_move` is a mutation in place of the single move, with the effort that it takes."""
        problem = incumbent.problem
        assert isinstance(problem, Grouping)
        self._incumbent = incumbent
        self._moves = parameters.moves
        self._step = FIRST_STEP
        effort = EFFORT_PER_MOVE[runs_compiled(problem.instance)]
        model = problem.model(2.0)
        if problem.has_functions:
            model = model._replace(goes_by_objective=by_objective)
        usual = SingleMove(), EFFORT_PER_OBJECTIVE if by_objective else effort
        move, self._effort_per_move = own_move or usual
        pool = new_pool(1, problem.size, incumbent.seed, purpose)
        self.state = SearchState(problem, model, move, parameters.control(problem.size), pool)

    def steps(self, start: Ints, moves: float = math.inf) -> Steps:
        self.state.start_from(start)
        while moves > 0:
            self._step = min(STEP_GROWTH * self._step, EFFORT_PER_STEP / self._effort_per_move)
            rows = np.empty((math.ceil(min(moves, self._step) / self._moves), len(ROW)))
            made = len(run_and_offer(self._incumbent, self.state, rows)) * self._moves
            moves -= made
            yield made * self._effort_per_move


def anneal(incumbent: Incumbent, by_objective: bool) -> Steps:
    assert isinstance(incumbent.problem, Grouping)
    parameters = WITH_EXCESS if incumbent.problem.source.excess else AnnealParameters()
    annealing = Annealing(incumbent, parameters, by_objective, f"annealing {by_objective}")
    yield from annealing.steps(incumbent.best)
