"""The annealer of anneal.py, as a part of ges-plus for users' own problems."""

import math

import numpy as np

from gestui.solvers.algorithms.anneal import Annealing, AnnealParameters
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.operators.pool import ROW, SIGNAL, SUCCESS_RATE
from gestui.solvers.problems.grouping.compiled import runs_compiled
from gestui.solvers.problems.grouping.problem import Grouping

# A user's function may take any time, so these are only typical.
EFFORT_PER_MOVE = {False: 1e-2, True: 3e-4}  # by whether it is compiled
EFFORT_PER_OBJECTIVE = 5e-2
EFFORT_PER_STEP = 4.0


def anneal(incumbent: Incumbent, by_objective: bool) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Grouping)
    start = problem.in_input_order(incumbent.best)
    stream = incumbent.stream(f"annealing {by_objective}")
    annealing = Annealing(problem, AnnealParameters(), start, stream, by_objective)
    while True:
        yield step(incumbent, annealing)


def step(incumbent: Incumbent, annealing: Annealing, most_moves: float = math.inf) -> float:
    """Anneal for a moment, offer what is better, and return the effort."""
    problem = annealing.problem
    annealer = annealing.annealer
    effort_per_move = EFFORT_PER_MOVE[runs_compiled(problem.instance)]
    if annealer.goes_by_objective:
        effort_per_move = EFFORT_PER_OBJECTIVE
    wanted_moves = min(most_moves, EFFORT_PER_STEP / effort_per_move)
    rows = np.empty((math.ceil(wanted_moves / annealer.moves), len(ROW)))
    annealing.run(rows)

    moves = len(rows) * annealer.moves
    incumbent.evaluations += moves
    incumbent.temperature = float(rows[-1, SIGNAL])
    incumbent.success_rate = float(rows[:, SUCCESS_RATE].mean())
    if annealing.state["best"] < incumbent.objective:
        incumbent.offer(annealing.best()[problem.order])
    return moves * effort_per_move
