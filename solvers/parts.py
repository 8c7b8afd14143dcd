"""Pieces of our algorithms, for building one's own. gestui.parts is their public address.

A solution is a list of groups, and a group a list of zero-based positions in the instance. For
parallel machines, group number m is machine m.
"""

import threading
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.core.solution import INFEASIBLE_COST, NO_ANSWER
from gestui.solvers.operators import variation
from gestui.solvers.operators.offspring import inherit_once, new_mutation
from gestui.solvers.operators.pool import new_pool, repair_and_evaluate_once
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import (
    Groups,
    InfeasibleError,
    as_group_of,
    as_groups,
)

PARENT, CHILD = range(2)


@dataclass(frozen=True)
class Step:
    """Yield this in place of bare groups to feed the signal panel, where GES shows its α."""

    groups: Iterable[Iterable[int]]
    signal: float


@dataclass(frozen=True)
class Allowance:
    """What is left of a run's budget. None stands for no limit."""

    seconds: float | None = None
    evaluations: int | None = None


allowance_of_run: ContextVar[Callable[[], Allowance]] = ContextVar("allowance", default=Allowance)


def budget() -> Allowance:
    """What is left for the algorithm that calls this, as `seconds` and `evaluations`.

    `seconds` is by the nearer of the limits on time and on CPU time. Either is None if the run has
    no such limit. An answer after the limit is lost, so leave an outside solver a margin.
    """
    return allowance_of_run.get()()


@dataclass(frozen=True)
class Range:
    """The values that a parameter allows, ends included: `Annotated[float, Range(0, 1)]`."""

    low: float | None = None
    high: float | None = None


def reinsert(
    instance: Instance, groups: Groups = (), rng: np.random.Generator | None = None
) -> list[list[int]]:
    """Complete a solution by the problem's own rule, which for packing is best fit.

    Args:
        instance: The instance that the algorithm was given.
        groups: The groups to keep. Items in none of them are loose. They are not changed.
        rng: With it, loose items go in random order; without it, in decreasing order.

    Returns:
        A new, feasible solution. Items that break a rule are placed anew too.

    Raises:
        InfeasibleError: An item is unknown or listed twice, or a group exceeds the capacity.
    """
    work = _workspace(instance)
    count = work.load(groups, CHILD, rng)
    return work.repair(count, shuffled=rng is not None)


def start(instance: Instance, rng: np.random.Generator | None = None) -> list[list[int]]:
    """A first solution: the plan of `--start` with its new items placed, or else a new one.

    Args:
        instance: The instance that the algorithm was given.
        rng: As for `reinsert`. It has no part in completing a plan.
    """
    if instance.start_plan is None:
        return reinsert(instance, rng=rng)
    work = _workspace(instance)
    work.pool.group_of[CHILD] = group_of = work.problem.first_groups()
    return work.repair(max(work.problem.group_count, int(group_of.max()) + 1), shuffled=False)


def offspring(
    instance: Instance,
    groups: Groups,
    rng: np.random.Generator,
    alpha: float = 8.0,
    beta: float = 6.0,
    greedy_rate: float = 0.7,
) -> list[list[int]]:
    """One offspring by GES's generator: each group hands down some items; the rest are reinserted.

    Args:
        instance: The instance that the algorithm was given.
        groups: The parent, a whole solution. It is not changed.
        rng: The source of randomness.
        alpha, beta: Each group lets go of a Beta(alpha, beta) share of its items, at least one.
        greedy_rate: The chance that a group keeps its largest items, and not any.

    Returns:
        A new, feasible solution.

    Raises:
        InfeasibleError: The parent is no solution.
        ValueError: A parameter is out of range.
    """
    if not (0 < alpha <= 1000 and 0 < beta <= 1000 and 0 <= greedy_rate <= 1):
        raise ValueError(
            "alpha and beta must be above 0 and up to 1000, and greedy_rate from 0 to 1"
        )
    work = _workspace(instance)
    work.pool.groups[PARENT] = work.load(groups, PARENT, rng, is_whole=True)
    if beta != work.mutation.distribution.beta:
        work.mutation = new_mutation(work.problem.most_groups, _beta_distribution(beta), 0.0)
    mutation = work.mutation._replace(greedy_rate=float(greedy_rate))
    is_fixed = work.problem.group_count > 0
    count = inherit_once(mutation, work.pool, PARENT, CHILD, float(alpha), is_fixed)
    return work.repair(count, shuffled=False)


def fitness(instance: Instance, groups: Groups) -> float:
    """What our searches maximise. Higher is better, for every problem.

    For packing it is the mean squared fill, and for batching minus the makespan; docs/algorithms.md
    has the others. It does not check that the solution is feasible.
    """
    problem = _workspace(instance).problem
    cost = problem.cost_of(groups)
    if cost >= INFEASIBLE_COST:
        return -cost
    shown = problem.fitness(cost)
    return shown if problem.maximises_fitness else -shown


def objective(instance: Instance, groups: Groups) -> int | float:
    """Bins, makespan or colours, in the user's units. Raises InfeasibleError for no solution."""
    problem = _workspace(instance).problem
    as_group_of(problem, groups, is_whole=True)
    groups = problem.without_empty(groups)
    scaled = problem.objective_of(groups)
    if scaled >= NO_ANSWER:
        raise InfeasibleError(problem.shortage(groups, scaled))
    return instance.objective_scale.value(scaled)


def _beta_distribution(beta: float) -> variation.Distribution:
    return variation.Distribution(
        family=variation.BETA,
        dissimilarity=variation.JACCARD,
        beta=float(beta),
        tversky_weight=1.0,
    )


class _Workspace:
    """The kernels' arrays for one instance. Inside, items are numbered in reinsertion order."""

    def __init__(self, instance: Instance) -> None:
        if instance.rules.together:
            raise ValueError("use the instance that a run gives, in which items are merged")
        self.problem = problem = problem_for(instance)
        self.arrays = problem.arrays(False, 2.0)
        self.pool = new_pool(2, problem.size, seed=0)
        self.mutation = new_mutation(problem.most_groups, _beta_distribution(6.0), 0.0)

    def load(
        self, groups: Groups, slot: int, rng: np.random.Generator | None, is_whole: bool = False
    ) -> int:
        """Kernels trust their input, so it is checked here. Returns the number of groups."""
        kept = self.problem.without_empty(groups)
        group_of = as_group_of(self.problem, kept, is_whole)
        self.problem.check_part(kept)
        self.pool.group_of[slot] = group_of[self.problem.order]
        if rng is not None:
            self.pool.rng[0] = rng.integers(2**63)
        return self.problem.group_count or len(kept)

    def repair(self, groups: int, shuffled: bool) -> list[list[int]]:
        repair_and_evaluate_once(self.arrays, self.pool, CHILD, int(groups), shuffled)
        self.problem.has_given_up()
        group_of = self.problem.in_input_order(self.pool.group_of[CHILD])
        return as_groups(group_of, int(self.pool.groups[CHILD]))


class _Workspaces(threading.local):
    def __init__(self) -> None:
        self.by_instance: WeakKeyDictionary[Instance, _Workspace] = WeakKeyDictionary()


_workspaces = _Workspaces()


def _workspace(instance: Instance) -> _Workspace:
    if instance not in _workspaces.by_instance:
        _workspaces.by_instance[instance] = _Workspace(instance)
    return _workspaces.by_instance[instance]
