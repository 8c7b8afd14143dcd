"""A bound on the makespan, from a weight for each machine.

Let a unit of work on a machine be worth its weight. Wherever a job goes, it is worth at least its
least weighted time. So the machines' weighted capacities must add up to the sum of those, or the
makespan is impossible. That holds for any weights. Good ones are the duals of the assignment LP;
this is the surrogate bound of van de Velde (1993). Where machines differ only in speed, all weights
are one, and it says that the whole units of work that fit must hold all jobs.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.effort import Work
from gestui.solvers.kernels.arrays import Ints
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.machines import Machines

HEAVIEST = 4096
ROUNDS = 200
EFFORT_PER_ROUND = 0.02
EFFORT_PER_TIME = 3e-6


@dataclass(frozen=True)
class Weighted:
    times: Ints  # a row a job, with one column or one a machine
    slowness: Ints
    weights: Ints

    def capacities(self, makespan: int) -> Ints:
        """The work that each machine can do. None needs more than all of it."""
        return np.minimum(makespan // self.slowness, self.times.sum(axis=0))

    def lower_bound(self, possible: int) -> int:
        """The least makespan that the weights allow, given one that is possible."""
        columns = self.times.shape[1]
        needed = int((self.times * self.weights[:columns]).min(axis=1).sum())
        totals = self.times.sum(axis=0)

        def is_enough(makespan: int) -> bool:
            capacities = np.minimum(makespan // self.slowness, totals)
            return int(capacities @ self.weights) >= needed

        return bisect_left(range(possible), True, key=is_enough)


def supports(problem: Problem[Instance]) -> bool:
    """Weighted sums must fit 64 bits, with room for the search to add one for each job."""
    if not (isinstance(problem, Machines) and problem.has_rules_of(Machines)):
        return False
    times = problem.instance.times
    heaviest = HEAVIEST if times.shape[1] > 1 else 1
    return int(times.max(axis=1).sum()) * heaviest * problem.group_count < 1 << 56


def weigh(problem: Machines) -> Work[Weighted]:
    """Each job goes where it is worth least, and machines that get too much grow heavier."""
    times = problem.instance.times[problem.order]
    slowness = problem.instance.slowness
    if times.shape[1] == 1:
        return Weighted(times, slowness, np.ones_like(slowness))

    durations = times * slowness.astype(np.float64)
    shares = np.full(len(slowness), 1 / len(slowness))
    best_shares = shares
    best_bound = 0.0
    for round_number in range(ROUNDS):
        chosen = (durations * shares).argmin(axis=1)
        loads = np.bincount(chosen, durations[np.arange(len(times)), chosen], len(shares))
        bound = float((loads * shares).sum())
        if bound > best_bound:
            best_bound = bound
            best_shares = shares
        excess = (loads - bound) / max(loads.max(), 1)  # between -1 and 1
        shares = shares * (1 + excess / (2 + round_number / 4))
        shares /= shares.sum()
        yield EFFORT_PER_ROUND + EFFORT_PER_TIME * times.size
    weights = best_shares * slowness
    return Weighted(times, slowness, np.ceil(weights / weights.max() * HEAVIEST).astype(np.int64))
