"""GES as a part of ges-plus: the preset `modern` where that is quick, and else the paper's."""

import numpy as np

from gestui.solvers.algorithms.ges.paper import GesSearch
from gestui.solvers.algorithms.ges.parameters import PRESETS, GesParameters
from gestui.solvers.algorithms.ges.sparse.walk import Walk
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE
from gestui.solvers.operators.pool import ROW, SIGNAL, SUCCESS_RATE

FEWEST_OFFSPRING = 200  # in a sparse step
ITEMS_PER_PLAIN_STEP = 50_000  # iterations × items
EFFORT_PER_CALL = 0.05
EFFORT_PER_TOUCHED_GROUP = 7e-4
EFFORT_PER_OFFERED_ITEM = 1e-4
EFFORT_PER_PLAIN_STEP = 3.0


def evolve_sparsely(incumbent: Incumbent) -> Steps:
    """It starts again from the best solution whenever another part has found a better one."""
    parameters = GesParameters.parse(PRESETS["modern"].values)
    stream = incumbent.stream("sparse")
    items = incumbent.problem.size
    rows = np.empty((max(FEWEST_OFFSPRING, items // 100), len(ROW)))
    while True:
        walk = Walk(incumbent.problem, parameters, incumbent.best, stream)
        while walk.state["best"] <= incumbent.objective:
            walk.state["target"] = NONE if incumbent.is_solved else incumbent.lower_bound
            offspring = walk.run(rows)
            alpha = float(rows[offspring - 1, SIGNAL])
            incumbent.success_rate = float(rows[offspring - 1, SUCCESS_RATE])
            incumbent.temperature = parameters.tolerance / alpha**2
            incumbent.evaluations += offspring
            effort = EFFORT_PER_CALL + offspring * alpha * EFFORT_PER_TOUCHED_GROUP
            if walk.state["best"] < incumbent.objective:
                incumbent.offer(walk.best()[incumbent.problem.order])
                effort += items * EFFORT_PER_OFFERED_ITEM
            yield effort


def evolve_plainly(incumbent: Incumbent) -> Steps:
    """It needs nothing but the hooks, so it serves a problem that no other search supports."""
    search = GesSearch(incumbent.problem, GesParameters(stop_at_bound=False), incumbent.seed)
    search.prepare()
    while True:
        before = search.evaluations
        search.advance(max(2, ITEMS_PER_PLAIN_STEP // incumbent.problem.size))
        incumbent.evaluations += search.evaluations - before
        if search.objective < incumbent.objective:
            incumbent.offer(search.pool.best)
        yield EFFORT_PER_PLAIN_STEP
