"""What the methods of ges-plus share: the best solution, the bound and the readings to plot.

Solutions come in only through `offer`, which completes and scores them by the problem's own hooks.
So a method that builds a poor or partial solution can waste time, but cannot spoil the answer.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.core.solution import NO_ANSWER
from gestui.solvers.kernels.arrays import Ints, Rng
from gestui.solvers.kernels.random import new_rng
from gestui.solvers.operators.pool import new_pool, repair_and_evaluate_once
from gestui.solvers.problems.base import Problem, as_groups


class Incumbent:
    def __init__(self, problem: Problem[Instance], seed: int) -> None:
        self.problem = problem
        self.seed = seed
        self.arrays = problem.arrays(False, 2.0)
        self.pool = new_pool(1, problem.size, seed)
        self.lower_bound = problem.lower_bound()
        self.evaluations = -1  # the first solution is free
        self.temperature = math.nan
        self.success_rate = math.nan
        self.interruption: Callable[[], str | None] = lambda: None
        """A step that may take long asks this whether the run is to end."""
        self.new_search: Callable[[Problem[Instance]], Any] | None = None
        """It starts a whole ges-plus, for a method that solves other problems on its way."""
        self.nearest: tuple[int, Ints] | None = None
        """An objective, and a solution with it that is close to the start plan."""

    @property
    def best(self) -> Ints:
        return self.pool.best

    @property
    def objective(self) -> int:
        return int(self.pool.tally[0]["best_objective"])

    @property
    def cost(self) -> float:
        return float(self.pool.tally[0]["best_cost"])

    @property
    def is_solved(self) -> bool:
        return self.objective <= self.lower_bound

    def rng(self, purpose: str) -> Rng:
        return new_rng(self.seed, purpose)

    def generator(self, purpose: str) -> np.random.RandomState:
        """For Python. Unlike numpy's newer generators, this one's numbers never change."""
        return np.random.RandomState(int(self.rng(purpose)[0]) % 2**32)

    def offer(self, group_of: Ints) -> None:
        """Score a solution, and keep it if it is the best. Items of group NONE are reinserted."""
        self.pool.group_of[0] = self.problem.numbered(group_of)
        groups = self.problem.group_count or int(self.pool.group_of[0].max()) + 1
        repair_and_evaluate_once(self.arrays, self.pool, 0, groups, False)
        self.evaluations += 1

    def scored(self, group_of: Ints) -> tuple[Ints, int]:
        """Offer a solution, and return it complete, with its objective."""
        self.offer(group_of)
        group_of = self.pool.group_of[0].copy()
        groups = as_groups(self.problem.in_input_order(group_of), int(self.pool.groups[0]))
        return group_of, self.problem.objective_of(groups)

    def adopt(self, group_of: Ints) -> None:
        """Make a solution of the best objective the best one, whatever its cost."""
        self.pool.tally["best_cost"] = np.finfo(np.float64).max
        self.offer(group_of)

    def prove(self, bound: int) -> None:
        """From NO_ANSWER up, it says that no solution keeps the rules."""
        self.lower_bound = max(self.lower_bound, min(bound, NO_ANSWER))
