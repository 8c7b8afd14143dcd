"""Methods that run a whole ges-plus on another problem: one with no rules, or with more locks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gestui.instances.constrained import StockInstance
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.rules import NOWHERE, StartPlan
from gestui.solvers.effort import EFFORT_PER_SECOND, Idle, Steps, Work
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems.base import Problem, as_groups
from gestui.solvers.problems.cut_plan import CutPlan
from gestui.solvers.problems.ruled import Ruled
from gestui.solvers.reduction.reduction import Reduction
from gestui.solvers.search import Search

EFFORT_PER_START = 2.0
EFFORT_PER_ITEM = 2e-3
EFFORT_PER_BUILDING_STEP = 1e-7
PATIENCE = 150.0  # of effort, for one choice of locks
MOST_REFINEMENTS = 30  # groups that are tried one by one
PAUSE = Idle(20.0)


def _search_for(incumbent: Incumbent, problem: Problem[Instance]) -> Search:
    assert incumbent.new_search
    search: Search = incumbent.new_search(problem)
    search.interruption = incumbent.interruption  # type: ignore[method-assign]
    search.prepare()
    return search


def _step(incumbent: Incumbent, search: Search) -> float:
    before = search.effort
    search.interruption = incumbent.interruption  # type: ignore[method-assign]
    search.advance(1)
    return (search.effort - before) * EFFORT_PER_SECOND


def relax(incumbent: Incumbent) -> Steps:
    """Without the rules, its bounds hold. Its solutions are mended, and need little of that if
    the rules are few.
    """
    problem = incumbent.problem
    assert isinstance(problem, Ruled)
    search = _search_for(incumbent, problem.plain)
    offered = None
    effort = EFFORT_PER_START + EFFORT_PER_ITEM * problem.size
    while True:
        incumbent.prove(search.lower_bound)
        is_done = search.finished or search.is_solved
        if (search.objective != offered or is_done) and search.objective <= incumbent.objective:
            offered = search.objective
            incumbent.offer(search.best()[problem.order])
            effort += EFFORT_PER_BUILDING_STEP * problem.building_steps
        yield effort
        if is_done:
            return
        effort = _step(incumbent, search)


def has_start(problem: Problem[Instance]) -> bool:
    """With groups that may change."""
    plan = problem.instance.start_plan
    if plan is None or problem.calls_user_code or problem.preference:
        return False
    return bool(((plan.groups != NOWHERE) & ~plan.is_locked).any())


def stay_close(incumbent: Incumbent) -> Steps:
    """Once the start is beaten, it looks for the same objective with most of the start locked.

    It frees ever more groups until that is reached, and then tries to lock each of them again.
    """
    problem = incumbent.problem
    first, settled = incumbent.scored(problem.first_groups())
    if not incumbent.is_solved:
        incumbent.offer(np.full(problem.size, NONE))
    replanning = _Replanning(incumbent, problem.in_input_order(first))
    count = 1
    while not (incumbent.is_solved and settled == incumbent.objective):
        if settled == incumbent.objective:
            yield PAUSE
            continue
        free = replanning.groups[:count]
        if len(free) < len(replanning.groups) and not (yield from replanning.reaches(free)):
            count *= 2
            continue
        settled = incumbent.objective
        for group in free[::-1][:MOST_REFINEMENTS]:
            fewer = [other for other in free if other != group]
            if settled == incumbent.objective and (yield from replanning.reaches(fewer)):
                free = fewer


class _Replanning:
    def __init__(self, incumbent: Incumbent, first: Ints) -> None:
        self.incumbent = incumbent
        self.instance = incumbent.problem.instance
        plan = self.instance.start_plan
        assert plan
        self.plan = plan
        self.members = {
            number - 1: items
            for number, items in enumerate(as_groups(plan.groups + 1, 0))
            if number and items and np.ptp(first[items]) == 0  # the others broke a rule
        }
        load = self.instance.profile()
        movable = sorted(set(self.members) - set(plan.locked))
        self.groups = sorted(movable, key=lambda group: load[self.members[group]].sum())
        """In the order in which they are freed: the emptiest first, but for the fullest machine."""
        if self.instance.fixed_groups:
            self.groups = self.groups[-1:] + self.groups[:-1]

    def reaches(self, free: list[int]) -> Work[bool]:
        """Whether the best objective can be had by changing only these groups."""
        incumbent = self.incumbent
        yield EFFORT_PER_START + EFFORT_PER_ITEM * len(self.instance)
        try:
            reduction = Reduction(self._locked_but(free))
        except InputError:  # the rest then lacks stock, or machines
            return False
        if reduction.is_all_locked:
            return False
        search = _search_for(incumbent, reduction.problem)
        whole: Callable[[int], int] = reduction.objective
        patience = PATIENCE
        while whole(search.lower_bound) <= incumbent.objective < whole(search.objective):
            if patience < 0 or search.finished:
                return False
            effort = _step(incumbent, search)
            patience -= effort + 0.1
            yield effort
        if whole(search.objective) > incumbent.objective:
            return False
        found, objective = incumbent.scored(
            reduction.expanded(search.best())[incumbent.problem.order]
        )
        if objective == incumbent.objective:
            incumbent.nearest = objective, found
        return objective == incumbent.objective

    def _locked_but(self, free: list[int]) -> Instance:
        locked = sorted(set(self.members) - set(free))
        group_of = np.where(np.isin(self.plan.groups, locked), self.plan.groups, NOWHERE)
        bars: list[int] = []
        if isinstance(self.instance, StockInstance) and locked:
            taken = CutPlan(self.instance, [self.members[group] for group in locked]).stock
            if any(bar.count == 0 for bar in taken):
                raise InputError("there is too little stock")
            place_of = {id(bar): place for place, bar in enumerate(self.instance.stock)}
            bars = [place_of[id(bar)] for bar in taken]
        plan = StartPlan(tuple(group_of.tolist()), tuple(locked), tuple(bars))
        return replace(self.instance, start_plan=plan)
