"""Identical machines as bin packing: a makespan is possible if the jobs fit m bins of that size."""

from collections.abc import Callable, Generator

import numpy as np

from gestui.instances.model import Instance, PackingInstance
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.machines import Machines
from gestui.solvers.problems.packing import Packing

FIRST_PATIENCE = 150.0  # of effort for one makespan; it grows whenever that is too little
Packer = Callable[[Incumbent], Steps]


def supports(problem: Problem[Instance]) -> bool:
    if not (isinstance(problem, Machines) and problem.has_rules_of(Machines)):
        return False
    return problem.identical and problem.most_jobs == problem.size <= 20_000


def prove(incumbent: Incumbent, pack: Packer) -> Steps:
    """Asks in turn about one below the best makespan, which often ends it, and about halfway."""
    problem = incumbent.problem
    assert isinstance(problem, Machines)
    unit, patience, halves = int(problem.instance.slowness[0]), FIRST_PATIENCE, False
    times = problem.instance.times[problem.order, 0]
    while not incumbent.is_solved:
        low, high = -(-incumbent.lower_bound // unit), incumbent.objective // unit - 1
        makespan = (low + high) // 2 if halves else high
        is_decided = yield from _decide(incumbent, pack, times, makespan, unit, patience)
        halves, patience = not halves, patience if is_decided else 2 * patience


def _decide(
    incumbent: Incumbent, pack: Packer, times: Ints, makespan: int, unit: int, patience: float
) -> Generator[float, None, bool]:
    machines = incumbent.problem.group_count
    bins = Incumbent(
        Packing(PackingInstance(sizes=times, capacity=makespan)), incumbent.seed + int(patience)
    )
    bins.offer(np.full(len(times), NONE))
    bins.prove(machines)  # fewer bins would be no better
    steps = pack(bins)
    while bins.objective > machines == bins.lower_bound and incumbent.objective > makespan * unit:
        effort = next(steps, None)
        if effort is None or patience < 0:
            return False
        patience -= effort
        yield effort
    if bins.objective <= machines:
        incumbent.offer(bins.problem.in_input_order(bins.best))
    elif bins.lower_bound > machines:
        incumbent.prove((makespan + 1) * unit)
    yield 0.5
    return True
