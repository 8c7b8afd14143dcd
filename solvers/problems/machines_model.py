"""Parallel machines as a model.

The makespan is no sum, so a machine costs its load above a target, which is one below the best
makespan so far. All load counts a little too, which steers jobs to the machines that suit them.
"""

from typing import Any, NamedTuple

import numpy as np

from gestui.solvers.core import model as hooks
from gestui.solvers.core import moves
from gestui.solvers.core.moves import any_group, touch
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import NONE, Ints, Record, Rng, at, integers, record
from gestui.solvers.kernels.random import uniform
from gestui.solvers.problems import first_fit_tree

LOAD_CHARGE = 0.03  # for any load, beside 1 for load above the target
FULLEST_CHANCE = 0.25  # that an offspring touches the machine that ends last


class MachinesModel(NamedTuple):
    times: Ints  # a row a job, with one column or one a machine
    slowness: Ints
    unit: float  # what a time of 1 is in the user's units
    load: Ints
    tree: Ints  # of the greatest load, at the last commit
    state: Record


def new_model(times: Ints, slowness: Ints, denominator: int) -> MachinesModel:
    tree = first_fit_tree.new_tree(len(slowness))
    state = record(target=np.int64, squares=np.float64)
    state["target"] = 1 << 62
    return MachinesModel(times, slowness, 1 / denominator, integers(len(slowness)), tree, state)


@inline
def duration(arrays: Any, job: int, machine: int) -> int:
    column = machine if arrays.times.shape[1] > 1 else 0
    return arrays.times[at(job), at(column)] * arrays.slowness[at(machine)]


@inline
def makespan_cost(makespan: int, squared_loads: float, machines: int) -> float:
    """The makespan, less a fraction below one that rewards light, even loads."""
    if makespan == 0:
        return 0.0
    crowding = squared_loads / (machines * (float(makespan) * makespan))
    return makespan - (1.0 - crowding)


@inline
def load_cost(model: MachinesModel, load: int) -> float:
    return max(0, load - model.state[0]["target"]) + LOAD_CHARGE * load


@implements(hooks.cost_with, MachinesModel)
def _cost_with(
    model: MachinesModel, solution: Any, group: int, leaving: int, entering: int
) -> float:
    load = model.load[at(group)]
    load -= 0 if leaving == NONE else duration(model, leaving, group)
    load += 0 if entering == NONE else duration(model, entering, group)
    return load_cost(model, load)


@implements(hooks.apply, MachinesModel)
def _apply(model: MachinesModel, solution: Any, group: int, item: int, sign: int) -> None:
    model.load[at(group)] += sign * duration(model, item, group)


@implements(hooks.preference, MachinesModel)
def _preference(model: MachinesModel, solution: Any, group: int, item: int, change: float) -> float:
    return float(model.load[at(group)] + duration(model, item, group))


@implements(hooks.refile, MachinesModel)
def _refile(model: MachinesModel, solution: Any, group: int) -> None:
    leaves = len(model.tree) // 2
    old_load = float(model.tree[leaves + group])
    model.state[0]["squares"] += float(model.load[group]) ** 2 - old_load**2
    first_fit_tree.set_room(model.tree, leaves, group, model.load[group])


@implements(hooks.score, MachinesModel)
def _score(model: MachinesModel, solution: Any) -> tuple[float, int]:
    state = model.state[0]
    makespan = model.tree[1]
    if not solution.state[0]["violations"]:
        state["target"] = min(state["target"], makespan - 1)
    return makespan_cost(makespan, state["squares"], len(model.load)), makespan


@implements(hooks.measures, MachinesModel)
def _measures(model: MachinesModel, solution: Any, group: int) -> hooks.Measures:
    load = model.load[group] * model.unit
    return load, 0.0, 0.0, load, load


@implements(moves.choose_groups, MachinesModel)
def _choose_groups(model: MachinesModel, solution: Any, rng: Rng, picks: int) -> None:
    if uniform(rng) < FULLEST_CHANCE:
        leaves = len(model.tree) // 2
        touch(solution, first_fit_tree.first_with_room(model.tree, leaves, model.tree[1]))
        picks -= 1
    for _ in range(picks):
        touch(solution, any_group(solution, rng))
