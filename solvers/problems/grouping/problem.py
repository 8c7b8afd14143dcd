"""A user's own problem, as a search sees it, and the check of its solutions in plain Python."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from gestui.instances.errors import InputError
from gestui.instances.float_scale import FLOATS, INFEASIBLE, LARGEST, rank_of, tidy
from gestui.instances.grouping import GroupingInstance
from gestui.solvers.core.model import MoveSettings
from gestui.solvers.kernels.arrays import Ints, integers
from gestui.solvers.problems.base import INFEASIBLE_COST, Cost, Groups, InfeasibleError, Problem
from gestui.solvers.problems.grouping.compiled import runs_compiled
from gestui.solvers.problems.grouping.hurry import Overtime, deal_out
from gestui.solvers.problems.grouping.model import (
    CostCache,
    CostModel,
    GroupingArrays,
    infeasible_cost,
    with_tie_break,
)
from gestui.solvers.problems.grouping.oracle import Oracle

# A compiled cost is so quick that only a table within the processor's cache is quicker.
REMEMBERED = {False: 1 << 20, True: 1 << 15}
MOST_REMEMBERED_HERE = 200_000
TOLERANCE = 1e-9  # of the costs' magnitudes; sums in two orders differ by far less


class Grouping(Problem[GroupingInstance]):
    name = "grouping"
    traits = frozenset({"cost function", "open groups"})
    shuffles_after_mutation = True
    calls_user_code = True
    group_facts = ("count", "cost")
    ignores = frozenset({"exponent", "replacement"})

    def __init__(self, instance: GroupingInstance) -> None:
        super().__init__(instance)
        self._labelled = instance
        self._costs: dict[tuple[int, ...], float] = {}
        self._confirmed: set[tuple[int, ...]] = set()

    @classmethod
    def sample(cls, items: int) -> GroupingInstance:
        return GroupingInstance(items=items, cost=lambda group: (sum(group) - 50.0) ** 2)

    @cached_property
    def oracle(self) -> Oracle:
        return Oracle(self._labelled)

    @property
    def group_count(self) -> int:
        return self.instance.groups or 0

    @property
    def building_steps(self) -> int:
        return 10 * self.size * (self.group_count or math.isqrt(self.size))

    def stop_when(self, interruption: Callable[[], str | None]) -> None:
        self.oracle.caller.interruption = interruption

    def has_given_up(self) -> bool:
        return self.oracle.has_given_up()

    def reinsertion_order(self) -> Ints:
        """Items whose cost alone is far from zero tend to be the hard ones, so they go first."""
        alone = []
        for item in range(self.size):
            if self.oracle.is_late():
                return np.arange(self.size)
            alone.append(self.cost_if_fit((item,)))
            if alone[-1] == math.inf:
                cause = f"item {self._labelled.label(item)} fits in no group, not even alone"
                raise InputError(
                    cause, "Leave it out, or change `fits`.", source=self._labelled.name
                )
        return np.argsort(-np.abs(alone), kind="stable")

    def arrays(self, first_fit: bool, exponent: float) -> GroupingArrays:
        self._being_built = self.new_solution()
        return GroupingArrays(self.model(exponent), self._being_built, first_fit)

    def finished_in_haste(self, seconds: float) -> Groups:
        overtime = Overtime(seconds, self._labelled.name)
        groups = deal_out(self.oracle, self.in_input_order(self._being_built.group_of), overtime)
        for group in _sorted(groups):
            overtime.check()
            self.cost_if_fit(group)
            self._confirmed.add(group)  # there is no time to ask twice
        return groups

    def model(self, exponent: float) -> CostModel:
        groups = self.group_count or self.size + 1
        hashes = np.random.RandomState(0).randint(1, 2**63, self.size, np.int64)
        return CostModel(
            cost_address=self.oracle.cost_address,
            objective_address=self.oracle.objective_address,
            goes_by_objective=self.instance.has_objective,
            callback=self.oracle.caller.callback,
            cache=self._cache,
            present=CostCache(integers(groups), np.zeros(groups)),
            item_hash=np.append(hashes[self.order], 0),
            group_hash=integers(groups),
            committed_cost=np.zeros(1),
        )

    def move_settings(self) -> MoveSettings:
        """Each pair of groups costs many calls, so few are touched."""
        return MoveSettings(groups_per_alpha=0.15, most_drawn=2, partners=4, hottest=0.15)

    def count_limits(self) -> list[tuple[int, int]]:
        return self.instance.size_ranges

    @cached_property
    def _cache(self) -> CostCache:
        size = REMEMBERED[runs_compiled(self.instance)]
        return CostCache(integers(size), np.zeros(size))

    def lower_bound(self) -> int:
        return self.instance.claimed_bound or 0

    def cost_if_fit(self, group: tuple[int, ...]) -> float:
        """Its cost, or infinity if it does not fit. The items ascend."""
        if group not in self._costs:
            if len(self._costs) > MOST_REMEMBERED_HERE:
                self._costs.clear()
                self._confirmed.clear()
            self._costs[group] = self.oracle.cost_if_fit(list(group)) if group else 0.0
        return self._costs[group]

    def group_costs(self, groups: Groups) -> list[float]:
        return [self.cost_if_fit(group) for group in _sorted(groups)]

    def scored(self, groups: Groups, probes_order: bool = False) -> tuple[float, int]:
        """What the hook `evaluate` gives."""
        groups = [*groups, *[()] * (self.group_count - len(groups))]
        costs = self.group_costs(groups)
        ranges = self.instance.size_ranges * (1 if self.group_count else len(groups))
        violations = 0
        for group, cost, (least, most) in zip(groups, costs, ranges):
            violations += max(0, least - len(group), len(group) - most)
            violations += len(group) if cost == math.inf else 0
        if violations:
            return infeasible_cost(violations), INFEASIBLE + violations
        total = math.fsum(costs)
        if self.instance.objective is None:
            return total, rank_of(total)
        used = [list(group) for group in sorted(_sorted(groups)) if group]
        objective = self.oracle.objective(used, probes_order)
        return with_tie_break(objective, total), rank_of(objective)

    def objective_of(self, groups: Groups) -> int:
        if not self.group_count and not all(map(len, groups)):
            raise InfeasibleError("a group is empty")
        return self.scored(groups)[1]

    def cost_of(self, groups: Groups) -> float:
        return self.scored(self.without_empty(groups))[0]

    def confirmed(self, groups: Groups, objective: int, claimed: int) -> int:
        """The search's own figure stands, if it differs only by the order of adding."""
        if not self._confirmed:  # so that not even a checkpoint is stored with frozen data
            self.oracle.require_fresh_data([list(group) for group in groups if len(group)])
        self._ask_once_more(groups)
        if not self.agrees(groups, claimed):
            what = f"{FLOATS.number(claimed)} and then {FLOATS.number(objective)}"
            raise self.oracle.changeable(self.instance.objective, f"one grouping came to {what}")
        if objective >= INFEASIBLE:
            return objective
        return self._within_claim(claimed, self._margin_of(groups, objective))

    def agrees(self, groups: Groups, claimed: int) -> bool:
        """Whether that is their objective, but for rounding."""
        _, objective = self.scored(groups, probes_order=True)
        if max(objective, claimed) >= INFEASIBLE:
            return objective == claimed
        difference = abs(FLOATS.value(objective) - FLOATS.value(claimed))
        return difference <= self._margin_of(groups, objective)

    def _margin_of(self, groups: Groups, objective: int) -> float:
        return _margin(self._terms_of(groups, objective))

    def _terms_of(self, groups: Groups, objective: int) -> list[float]:
        """What the objective is the sum of."""
        if self.instance.has_objective:
            return [float(FLOATS.value(objective))]
        return self.group_costs(groups)

    def check_final(self, groups: Groups, objective: int) -> None:
        used = [list(group) for group in groups if len(group)]
        self.oracle.require_fresh_data(used)
        if sum(map(abs, self._terms_of(used, objective))) > LARGEST:
            raise self.oracle.too_large(used, self.group_costs(used))

    def _ask_once_more(self, groups: Groups) -> None:
        for group in _sorted(groups):
            if group and group not in self._confirmed:
                first = self.cost_if_fit(group)
                second = self.oracle.cost_if_fit(list(group))
                if first != second and not abs(first - second) <= _margin([first]):
                    both = f"{tidy(first)} and then {tidy(second)}"
                    function = self.instance.fits if math.inf in (first, second) else None
                    what = "fits changed its mind on" if function else f"cost gave {both} for"
                    raise self.oracle.changeable(function, f"{what} {self.oracle.named(group)}")
                self._confirmed.add(group)

    def _within_claim(self, objective: int, margin: float) -> int:
        claim = self.instance.lower_bound
        if claim is not None and FLOATS.value(objective) < claim - margin:
            cause = f"lower_bound is {tidy(claim)}, but a grouping has {FLOATS.number(objective)}"
            raise InputError(cause, "Lower it, or leave it out.", source=self._labelled.name)
        return max(objective, self.lower_bound())

    def shortage(self, groups: Groups, objective: int) -> str:
        if objective < INFEASIBLE:
            return ""
        for group, cost in zip(groups, self.group_costs(groups)):
            if cost == math.inf:
                return f"{self.oracle.named(group)} does not fit"
        return "a group has too few or too many items"

    def fitness(self, cost: Cost) -> Cost:
        return np.where(np.less(cost, INFEASIBLE_COST), cost, np.nan)[()]  # type: ignore[return-value]


class FixedGrouping(Grouping):
    name = "grouping-fixed"
    traits = frozenset({"cost function"})

    @classmethod
    def sample(cls, items: int) -> GroupingInstance:
        return GroupingInstance(items=items, cost=super().sample(items).cost, groups=3)


def _sorted(groups: Groups) -> list[tuple[int, ...]]:
    return [tuple(sorted(map(int, group))) for group in groups]


def _margin(terms: list[float]) -> float:
    """By how much their sum may be off. Whole numbers add up exactly."""
    magnitude = sum(map(abs, terms))
    is_exact = magnitude <= LARGEST and all(term.is_integer() for term in terms)
    return 0.0 if is_exact or magnitude == math.inf else TOLERANCE * magnitude
