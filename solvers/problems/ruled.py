"""A built-in problem under rules. It stands in front of the plain problem, and has its model.

No method that was written for the plain problem takes this for it, since such a method may treat
equal items or groups as interchangeable. The plain problem's bounds still hold.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.instances.rules import NO_RULES
from gestui.solvers.core.model import Model, MoveSettings
from gestui.solvers.core.repair import MOST_LOOKS, Mending, new_mending, repair_by_model
from gestui.solvers.core.rule_tables import new_lists, topological_order
from gestui.solvers.core.rules import broken
from gestui.solvers.core.solution import INFEASIBLE_COST, NO_ANSWER, Solution, no_answer, totals
from gestui.solvers.kernels import implements
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, is_ascending
from gestui.solvers.problems import base
from gestui.solvers.problems.base import Cost, Groups, Problem


class RuledArrays(NamedTuple):
    plain: Any  # the plain problem's arrays, which score a solution
    model: Model
    solution: Solution
    mending: Mending
    first_fit: bool


class Ruled(Problem[Instance]):
    def __init__(self, instance: Instance, kind: type[Problem[Instance]]) -> None:
        super().__init__(instance)
        # Locked bars keep their stock in the plain problem's price. No search runs on it then.
        start = instance.start_plan if instance.start_plan and instance.start_plan.bars else None
        self._plain = kind(replace(instance, rules=NO_RULES, start_plan=start))
        for trait in ("name", "traits", "maximises_fitness", "shuffles_after_mutation", "ignores"):
            setattr(self, trait, getattr(kind, trait))

    @property
    def plain(self) -> Problem[Instance]:
        return self._plain

    @property
    def group_count(self) -> int:
        return self.instance.fixed_groups

    @property
    def preference(self) -> str | None:
        return self.plain.preference

    @property
    def building_steps(self) -> int:
        return 10 * min(MOST_LOOKS, self.size * (self.group_count or self.size))

    def reinsertion_order(self) -> Ints:
        return self.plain.order

    def arrays(self, first_fit: bool, exponent: float) -> RuledArrays:
        solution = self.new_solution()
        mending: Any = new_mending(solution)
        plain = self.plain.arrays(first_fit, exponent)
        return RuledArrays(plain, self.model(exponent), solution, mending, first_fit)

    def model(self, exponent: float) -> Model:
        return self.plain.model(exponent)

    def move_settings(self) -> MoveSettings:
        return self.plain.move_settings()

    def count_limits(self) -> list[tuple[int, int]]:
        most = getattr(self.instance, "max_items", None) if self.group_count else None
        return [(0, most or self.instance.item_count)]

    def facts(self) -> tuple[tuple[str, ...], tuple[str, ...]]:  # type: ignore[override]
        return self.plain.facts()

    def item_table(self) -> Floats:
        return self.plain.item_table()

    @cached_property
    def links(self) -> tuple[Ints, Ints]:
        """Of `after`: the earlier and the later item of each, by their numbers in the search."""
        later, earlier = self.instance.rules.pairs("after")
        item_at = self.in_input_order(np.arange(self.size))
        return item_at[earlier], item_at[later]

    def numbered(self, group_of: Ints) -> Ints:
        """The sparse loop's numbers say nothing of the order, so it is found from the links."""
        group_of = self.numbered_plainly(group_of)
        earlier, later = (group_of[items] for items in self.links)
        is_link = (earlier != later) & (earlier != NONE) & (later != NONE)
        if self.group_count or not (earlier > later)[is_link].any():
            return group_of
        groups = int(group_of.max()) + 1
        followers = new_lists(earlier[is_link], later[is_link], groups)
        number = np.argsort(topological_order(followers, np.arange(groups)))
        return np.append(number, NONE).astype(np.int32)[group_of]

    def first_groups(self) -> Ints:
        """A line of a fixed length is cut into equal loads, or its last station would get most."""
        if self.instance.start_plan or not (self.group_count and self.instance.rules.after):
            return super().first_groups()
        order = topological_order(new_lists(*self.links, self.size), np.arange(self.size))
        work = self.instance.profile()[self.order][order] + 1e-9
        stations = np.empty(self.size, np.int32)
        stations[order] = (np.cumsum(work) - work / 2) / work.sum() * self.group_count
        return np.minimum(stations, self.group_count - 1)

    def lower_bound(self) -> int:
        return max(self.floor, self.plain.lower_bound(), self.plain.bound_from(self.instance.rules))

    def check_part(self, groups: Groups) -> None:
        self.plain.check_part(groups)

    def objective_of(self, groups: Groups) -> int:
        violations = self._violations(groups)
        return no_answer(violations)[1] if violations else self.plain.objective_of(groups)

    def cost_of(self, groups: Groups) -> float:
        violations = self._violations(self.without_empty(groups))
        return no_answer(violations)[0] if violations else self.plain.cost_of(groups)

    def _violations(self, groups: Groups) -> int:
        if not self.group_count:
            self.plain.check_part(groups)
        return sum(len(breach.items) for breach in self.breaches_in(groups)) + self._crowd(groups)

    def _crowd(self, groups: Groups) -> int:
        """The jobs beyond the most that a machine takes."""
        ((_, most),) = self.count_limits()
        weights = np.array(self.instance.rules.stands_for or [1] * self.size)
        loads = (int(weights[list(group)].sum()) for group in groups if self.group_count)
        return sum(max(0, load - most) for load in loads)

    def shortage(self, groups: Groups, objective: int) -> str:
        if objective < NO_ANSWER:
            return self.plain.shortage(groups, objective)
        for breach in self.breaches_in(groups):
            return breach.text(self.labelled)
        return f"a {self.instance.group_word} has too many {self.instance.item_word}s"

    def fitness(self, cost: Cost) -> Cost:
        shown = np.where(np.less(cost, INFEASIBLE_COST), self.plain.fitness(cost), np.nan)
        return shown[()]  # type: ignore[return-value]


@implements(base.fixed_groups, RuledArrays)
def fixed_groups(arrays: RuledArrays) -> int:
    return arrays.solution.fixed_groups


@implements(base.repair, RuledArrays)
def repair(arrays: RuledArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    if is_ascending(loose, count):  # the problem's own order, which the rules go before
        count = 0
        for item in arrays.mending.turns:
            if group_of[item] == NONE:
                loose[count] = item
                count += 1
    model = arrays.model
    mending = arrays.mending
    groups = repair_by_model(
        model, arrays.solution, mending, model, group_of, groups, loose, count, arrays.first_fit
    )
    return base.repair(arrays.plain, group_of, groups, loose, 0)  # which measures the groups


@implements(base.evaluate, RuledArrays)
def evaluate(arrays: RuledArrays, groups: int) -> tuple[float, int]:
    solution = arrays.solution
    violations = broken(solution.rules)
    if solution.fixed_groups:  # or else no group is ever overfull
        violations, _ = totals(arrays.model, solution, solution.used.members, groups)
    return no_answer(violations) if violations else base.evaluate(arrays.plain, groups)


@implements(base.fullness, RuledArrays)
def fullness(arrays: RuledArrays, group: int) -> float:
    return base.fullness(arrays.plain, group)


@implements(base.displace, RuledArrays)
def displace(arrays: RuledArrays, group_of: Ints, groups: int) -> None:
    """The repair then mends any rule that this breaks."""
    base.displace(arrays.plain, group_of, groups)
