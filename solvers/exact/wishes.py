"""The best assignment by wishes, as a MIP. It is a bound where means or a mix count too.

A person without rules has a variable for each wish, and one for going elsewhere. Those who go
elsewhere fill the free places. So the program does not grow with people times teams.
"""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from gestui.instances.float_scale import rank_of
from gestui.instances.model import Instance
from gestui.instances.teams import BLANK, TeamsInstance
from gestui.solvers.core.solution import NO_ANSWER
from gestui.solvers.effort import Steps
from gestui.solvers.exact.lp.highs import FEASIBLE, new_highs, run, run_until
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.teams import Teams

MOST_VARIABLES = 400_000
EFFORT_PER_VARIABLE = 0.01
ELSEWHERE = -1


def supports(problem: Problem[Instance]) -> bool:
    if not (isinstance(problem, Teams) and _source(problem).wishes):
        return False
    return len(_ruled_items(problem)) * problem.group_count + 4 * problem.size <= MOST_VARIABLES


def solve(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Teams)
    program = _Program(problem)
    highs = program.for_highs()
    run_until(highs, incumbent.interruption)
    if highs.getModelStatus().name == "kInfeasible":
        incumbent.prove(NO_ANSWER)
    is_optimal = highs.getModelStatus().name == "kOptimal"
    if highs.getInfoValue("primal_solution_status")[1] == FEASIBLE:
        group_of = program.groups(program.made_whole(highs))
        incumbent.offer(group_of[problem.order].astype(np.int32))
    if is_optimal:
        incumbent.prove(rank_of(float(round(highs.getObjectiveValue()))))
    yield EFFORT_PER_VARIABLE * len(program.costs)


def _source(problem: Teams) -> TeamsInstance:
    assert isinstance(problem.source, TeamsInstance)
    return problem.source


def _ruled_items(problem: Teams) -> set[int]:
    """Those that cannot take just any free place."""
    instance = problem.instance
    rules = instance.rules
    items = {item for members in rules.apart for item in members}
    items |= {item for later, earlier in rules.after for item in (later, *earlier)}
    items |= {item for item, _ in rules.allowed}
    items |= {item for item in range(problem.size) if len(problem.unmerged([item])) > 1}
    if instance.start_plan:
        items.update(np.flatnonzero(instance.start_plan.is_locked).tolist())
    return items


class _Program:
    """A variable says that an item is in a group. The last ones count each group's strangers."""

    def __init__(self, problem: Teams) -> None:
        self.problem = problem
        self.costs: list[float] = []
        self._choices: list[tuple[int, int]] = []
        self._limits: dict[Hashable, tuple[float, float]] = {"elsewhere": (0, 0)}
        self._terms: list[list[tuple[Hashable, float]]] = []
        instance = problem.instance
        plan = instance.start_plan
        self._open = sorted(set(range(problem.group_count)) - set(plan.locked if plan else ()))
        for group, sizes in enumerate(_source(problem).size_ranges):
            self._limits["size", group] = sizes
        self._ruled = _ruled_items(problem)
        self._add_items()
        self._add_rules()
        for group in self._open:
            self._add(0.0, [(("size", group), 1), ("elsewhere", -1)])

    def _add(self, cost: float, terms: list[tuple[Hashable, float]]) -> None:
        self.costs.append(cost)
        self._terms.append(terms)

    def _add_items(self) -> None:
        problem = self.problem
        plan = problem.instance.start_plan
        allowed = dict(problem.instance.rules.allowed)
        is_open = set(self._open).__contains__
        traits = _source(problem).traits
        for item in range(problem.size):
            wishes = traits.wishes[problem.unmerged([item])].tolist()
            if plan and plan.is_locked[item]:
                groups = [plan.group_of[item]]
            elif item in self._ruled:
                groups = list(filter(is_open, allowed.get(item, self._open)))
            else:
                groups = [*filter(is_open, dict.fromkeys(wishes[0])), ELSEWHERE]
            self._limits["once", item] = 1, 1
            for group in groups:
                cost = sum(_price(own, group, traits.unlucky) for own in wishes)
                place = "elsewhere" if group == ELSEWHERE else ("size", group)
                self._add(cost, [(("once", item), 1), (place, len(wishes))])
                self._choices.append((item, group))

    def _add_rules(self) -> None:
        rules = self.problem.instance.rules
        own: dict[int, list[tuple[int, list[tuple[Hashable, float]]]]] = {}
        for (item, group), terms in zip(self._choices, self._terms):
            own.setdefault(item, []).append((group, terms))
        for number, members in enumerate(rules.apart):
            for group, terms in (choice for item in members for choice in own.get(item, ())):
                self._limits["apart", number, group] = 0, 1
                terms.append((("apart", number, group), 1))
        for later, earlier in zip(*rules.pairs("after")):
            self._limits["after", later, earlier] = 0, math.inf
            for item, sign in ((later, 1), (earlier, -1)):
                for group, terms in own.get(item, ()):
                    terms.append((("after", later, earlier), sign * (group + 1)))

    def for_highs(self) -> Any:
        highs = new_highs(mip_rel_gap=0.0, mip_abs_gap=0.9)  # the optimum is a whole number
        row_of = {name: row for row, name in enumerate(self._limits)}
        lowest, highest = np.array(list(self._limits.values()), np.float64).T
        highs.addRows(len(row_of), lowest, highest, 0, [], [], [])
        rows = [row_of[name] for terms in self._terms for name, _ in terms]
        factors = [factor for terms in self._terms for _, factor in terms]
        starts = np.cumsum([0, *map(len, self._terms)])[:-1]
        count = len(self.costs)
        most = np.where(np.arange(count) < len(self._choices), 1.0, math.inf)
        highs.addCols(count, self.costs, np.zeros(count), most, len(rows), starts, rows, factors)
        whole = self._whole_columns()
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        return highs

    def _whole_columns(self) -> Ints:
        return np.flatnonzero([item in self._ruled for item, _ in self._choices]).astype(np.int32)

    def made_whole(self, highs: Any) -> Floats:
        """With the ruled items fixed, it is a transportation problem, whose corners are whole."""
        whole = self._whole_columns()
        values = np.rint(highs.getSolution().col_value)[whole]
        highs.changeColsBounds(len(whole), whole, values, values)
        highs.changeColsIntegrality(len(whole), whole, np.zeros(len(whole), np.uint8))
        highs.setOptionValue("time_limit", math.inf)
        run(highs)
        return np.rint(highs.getSolution().col_value)

    def groups(self, values: Floats) -> Ints:
        """By item, in the input's order."""
        items, groups = np.array(self._choices)[values[: len(self._choices)] > 0].T
        strangers = values[len(self._choices) :].astype(np.int64)
        groups[groups == ELSEWHERE] = np.repeat(self._open, strangers)
        return groups[np.argsort(items)]


def _price(wishes: list[int], group: int, unlucky: float) -> float:
    if group != ELSEWHERE and group in wishes:
        return wishes.index(group)
    return 0.0 if max(wishes) == BLANK else unlucky
