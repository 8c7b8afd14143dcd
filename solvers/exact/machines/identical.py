"""Identical machines as bin packing: a makespan is possible if the jobs fit m bins of that size.

This is the search of Coffman, Garey and Johnson's MULTIFIT, with an exact packer.
"""

from collections.abc import Callable

import numpy as np

from gestui.instances.division import divide_up
from gestui.instances.model import Instance, MachinesInstance, PackingInstance
from gestui.solvers.core.rule_tables import weighs_items
from gestui.solvers.effort import Steps, Work
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.machines import Machines

FIRST_PATIENCE = 150.0  # of effort for one makespan; it grows whenever that is too little
MOST_JOBS = 20_000
EFFORT_PER_QUESTION = 0.5
Packer = Callable[[Incumbent], Steps]


def supports(problem: Problem[Instance]) -> bool:
    """Bins take `apart` and `after` too."""
    instance = problem.instance
    if instance.rules.allowed or weighs_items(instance):
        return False
    plain = problem.plain
    if not (isinstance(plain, Machines) and plain.has_rules_of(Machines)):
        return False
    return plain.identical and plain.most_jobs == plain.size <= MOST_JOBS


def prove(incumbent: Incumbent, pack: Packer) -> Steps:
    """Asks in turn about one below the best makespan, which often ends it, and about halfway."""
    problem = incumbent.problem
    assert isinstance(problem.instance, MachinesInstance)
    unit = int(problem.instance.slowness[0])  # every load is a multiple of this
    times = problem.instance.times[:, 0]
    patience = FIRST_PATIENCE
    asks_halfway = False
    while not incumbent.is_solved:
        lowest = divide_up(incumbent.lower_bound, unit)
        highest = min(incumbent.objective // unit - 1, int(times.sum()))
        if lowest > highest:  # the rules leave no schedule, however long
            incumbent.prove(incumbent.objective)
            return
        makespan = (lowest + highest) // 2 if asks_halfway else highest
        is_decided = yield from _decide(incumbent, pack, times, makespan, unit, patience)
        if not is_decided:
            patience *= 2
        asks_halfway = not asks_halfway


def _decide(
    incumbent: Incumbent, pack: Packer, times: Ints, makespan: int, unit: int, patience: float
) -> Work[bool]:
    """False if the packer gave up, or spent more effort than `patience`."""
    machines = incumbent.problem.group_count
    rules = incumbent.problem.instance.rules
    packing = problem_for(PackingInstance(sizes=times, capacity=max(1, makespan), rules=rules))
    bins = Incumbent(packing, incumbent.seed + int(patience))  # a second try takes another course
    bins.new_search = incumbent.new_search
    bins.offer(np.full(len(times), NONE))
    bins.prove(machines)  # fewer bins would be no better
    steps = pack(bins)
    while bins.lower_bound == machines < bins.objective and incumbent.objective > makespan * unit:
        effort = next(steps, None)
        if effort is None or patience < 0:
            return False
        patience -= effort
        yield effort
    if bins.objective <= machines:
        incumbent.offer(packing.in_input_order(bins.best)[incumbent.problem.order])
    elif bins.lower_bound > machines:
        incumbent.prove((makespan + 1) * unit)
    yield EFFORT_PER_QUESTION
    return True
