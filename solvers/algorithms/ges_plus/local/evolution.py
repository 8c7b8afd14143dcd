"""GES with its preset `modern`, as the local search of ges-plus for packing and batching."""

import numpy as np

from gestui.solvers.algorithms.ges.parameters import PRESETS, GesParameters
from gestui.solvers.algorithms.ges.sparse.search import Walk
from gestui.solvers.algorithms.ges_plus.local.base import LocalSearch
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.operators.pool import ROW, SIGNAL, SUCCESS_RATE
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.packing import Packing

STEP_OFFSPRING = 200


def evolve(incumbent: Incumbent) -> Steps:
    """It starts again from the best solution whenever another part has found a better one."""
    parameters, stream = GesParameters.parse(PRESETS["modern"].values), incumbent.stream("sparse")
    rows, size = (
        np.empty((max(STEP_OFFSPRING, incumbent.problem.size // 100), len(ROW))),
        incumbent.problem.size,
    )
    while True:
        walk = Walk(incumbent.problem, parameters, incumbent.best, stream)
        while walk.state["best"] <= incumbent.objective:
            walk.state["target"] = incumbent.lower_bound if not incumbent.is_solved else -1
            ran = walk.run(rows)
            alpha, incumbent.success_rate = rows[ran - 1, [SIGNAL, SUCCESS_RATE]].tolist()
            incumbent.temperature = parameters.tolerance / alpha**2
            incumbent.evaluations += ran
            effort = 0.05 + ran * alpha * 7e-4
            if walk.state["best"] < incumbent.objective:
                incumbent.offer(walk.best())
                effort += size * 1e-4
            yield effort


SEARCHES = [
    LocalSearch(activity="evolving", problem=own, run=evolve) for own in (Packing, Batching)
]
