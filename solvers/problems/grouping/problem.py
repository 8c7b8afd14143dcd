"""A user's own problem, as a search sees it, and the check of its solutions in plain Python."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from gestui.instances.errors import InputError
from gestui.instances.float_scale import FLOATS, LARGEST, rank_of, tidy
from gestui.instances.grouping import GroupingInstance, Unmerged
from gestui.instances.pair_costs import cost_within, entries_within
from gestui.solvers.core.model import Model, MoveSettings, NoModel
from gestui.solvers.core.repair import new_mending
from gestui.solvers.core.rule_tables import new_lists, weighs_items
from gestui.solvers.core.solution import INFEASIBLE_COST, NO_ANSWER, no_answer
from gestui.solvers.kernels.arrays import Ints, integers
from gestui.solvers.problems.base import Cost, Groups, InfeasibleError, Problem, as_groups
from gestui.solvers.problems.grouping.compiled import runs_compiled
from gestui.solvers.problems.grouping.hurry import Overtime, deal_out
from gestui.solvers.problems.grouping.model import (
    FIRST_PACE,
    CostCache,
    CostModel,
    GroupingArrays,
    with_tie_break,
)
from gestui.solvers.problems.grouping.oracle import Oracle
from gestui.solvers.problems.grouping.pair_sums import new_pair_sums, unit_of

# A compiled cost is so quick that only a table within the processor's cache is quicker.
REMEMBERED = {False: 1 << 20, True: 1 << 15}
MOST_REMEMBERED_HERE = 200_000
TOLERANCE = 1e-9  # of the costs' magnitudes; sums in two orders differ by far less
OVER_AT_ONCE = 2.0  # groups that have an excess, on average, once the weights have settled
REPAIR_WEIGHT = 1e9  # so that a repair avoids an excess before all else
Group = tuple[int, ...]


class Grouping(Problem[GroupingInstance]):
    name = "grouping"
    traits = frozenset({"cost function", "open groups"})
    shuffles_after_mutation = True
    calls_user_code = True
    group_facts = ("count", "cost")
    ignores = frozenset({"exponent", "replacement"})

    def __init__(self, instance: GroupingInstance) -> None:
        super().__init__(instance)
        unmerged = instance.unmerged or Unmerged(instance, np.arange(self.size))
        self._bundle_of = unmerged.bundle_of
        self.source = unmerged.instance
        """The instance as the user stated it, whose functions are asked."""
        self._answers: dict[tuple[Group, int], tuple[float, float]] = {}
        self._confirmed: set[tuple[Group, int]] = set()

    @classmethod
    def sample(cls, items: int) -> GroupingInstance:
        return GroupingInstance(items=items, cost=lambda group: (sum(group) - 50.0) ** 2)

    @cached_property
    def oracle(self) -> Oracle:
        return Oracle(self.source)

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
        alone = np.zeros(self.size)
        for item in range(self.size if self.has_functions else 0):
            if self.oracle.is_late():
                return np.arange(self.size)
            numbers = range(len(self.instance.group_names) or 1)
            costs = (self.cost_if_fit((item,), number) for number in numbers)
            alone[item] = next((cost for cost in costs if cost < math.inf), math.inf)
            if alone[item] == math.inf:
                cause = f"item {self.labelled.label(item)} fits in no group, not even alone"
                raise InputError(cause, "Leave it out, or change `fits`.", source=self.source.name)
        return np.argsort(-np.abs(alone), kind="stable")

    @property
    def has_functions(self) -> bool:
        """Or else it has nothing but costs of pairs."""
        source = self.source
        return any((source.cost, source.fits, source.excess, source.objective))

    def arrays(self, first_fit: bool, exponent: float) -> GroupingArrays:
        self._being_built = solution = self.new_solution()
        model = self.model(exponent)
        if self.has_functions:
            model.weight[:] = REPAIR_WEIGHT
        return GroupingArrays(model, solution, new_mending(solution), first_fit)

    def finished_in_haste(self, seconds: float) -> Groups:
        overtime = Overtime(seconds, self.source.name)
        groups = deal_out(self, self.in_input_order(self._being_built.group_of), overtime)
        for question in self._questions(groups):
            overtime.check()
            self.answers(*question)
            self._confirmed.add(question)  # there is no time to ask twice
        return groups

    def model(self, exponent: float) -> Model:
        groups = self.group_count or self.size + 1
        pairs: Any = NoModel()
        if self.source.pair_costs is not None:
            item_of = self.in_input_order(np.arange(self.size))[self._bundle_of]
            pairs = new_pair_sums(self.source.pair_costs, item_of, groups)
        if not self.has_functions:
            return pairs
        random = np.random.RandomState(0)
        hashes = random.randint(1, 2**63, self.size, np.int64)
        names = len(self.instance.group_names)
        merged = np.arange(len(self.source) if self.instance.unmerged else 0)
        # The weights settle where each group is over for this share of the time.
        share_over = min(0.5, OVER_AT_ONCE / (self.group_count or math.sqrt(self.size)))
        return CostModel(
            pairs=pairs,
            cost_address=self.oracle.cost_address,
            excess_address=self.oracle.excess_address,
            objective_address=self.oracle.objective_address,
            goes_by_objective=self.is_judged_by_objective,
            callback=self.oracle.caller.callback,
            bundles=new_lists(self._bundle_of[merged], merged, self.size),
            cache=self._cache,
            present=CostCache(integers(groups), np.zeros(groups), np.zeros(groups)),
            item_hash=np.append(hashes[self.order], 0),
            group_hash=random.randint(1, 2**63, names, np.int64) if names else integers(groups),
            weight=np.ones(groups),
            pace=np.full(1, FIRST_PACE),
            fall=share_over / (1 - share_over),
            committed_cost=np.zeros(1),
        )

    @property
    def is_judged_by_objective(self) -> bool:
        """An objective cannot weigh an excess, so the costs guide the search where there is one."""
        return self.instance.has_objective and not self.source.excess

    def move_settings(self) -> MoveSettings:
        """Each pair of groups costs many calls, so few are touched.

        Only reinsertion can trade a merged item for several single ones.
        """
        return MoveSettings(
            groups_per_alpha=0.15,
            exchange_rate=0.5 if weighs_items(self.instance) else 1.0,
            most_drawn=2,
            partners=2,
            hottest=0.1,
            coldest=0.002,
        )

    def count_limits(self) -> list[tuple[int, int]]:
        return self.instance.size_ranges

    @cached_property
    def _cache(self) -> CostCache:
        size = REMEMBERED[runs_compiled(self.instance)]
        return CostCache(integers(size), np.zeros(size), np.zeros(size))

    def lower_bound(self) -> int:
        return self.instance.claimed_bound or 0

    @cached_property
    def _members(self) -> list[list[int]]:
        return as_groups(self._bundle_of, self.size)

    def unmerged(self, group: Sequence[int]) -> list[int]:
        """The user's items in it, ascending."""
        if not self.instance.unmerged:
            return sorted(map(int, group))
        return sorted(chain.from_iterable(self._members[item] for item in group))

    def answers(self, group: Group, number: int) -> tuple[float, float]:
        """Its cost, or infinity if it does not fit; and its excess. The items ascend."""
        question = group, number if self.instance.group_names else 0
        if question not in self._answers:
            if len(self._answers) > MOST_REMEMBERED_HERE:
                self._answers.clear()
                self._confirmed.clear()
            self._answers[question] = self._ask(*question) if group else (0.0, 0.0)
        return self._answers[question]

    def _ask(self, group: Group, number: int) -> tuple[float, float]:
        items = self.unmerged(group)
        cost = self.oracle.cost_if_fit(items, number)
        if self.source.pair_costs is not None:
            cost += cost_within(self.source.pair_costs, items)
        return cost, self.oracle.excess(items, number) if cost < math.inf else 0.0

    def cost_if_fit(self, group: Group, number: int = 0) -> float:
        return self.answers(group, number)[0]

    def cost_if_lawful(self, group: Group, number: int = 0) -> float:
        """Infinity also if it has an excess."""
        cost, excess = self.answers(group, number)
        return math.inf if excess else cost

    def _questions(self, groups: Groups) -> list[tuple[Group, int]]:
        is_named = bool(self.instance.group_names)
        ascending = (tuple(sorted(map(int, group))) for group in groups)
        return [(group, number if is_named else 0) for number, group in enumerate(ascending)]

    def group_costs(self, groups: Groups) -> list[float]:
        return [self.cost_if_lawful(*question) for question in self._questions(groups)]

    def unfit_groups(self, groups: Groups, numbers: range) -> list[int]:
        costs = self.group_costs(groups)
        counts = (len(self.unmerged(group)) for group in groups)
        limits = zip(numbers, costs, counts, self._ranges_for(groups))
        return [n for n, cost, count, (_, most) in limits if cost == math.inf or count > most]

    def _ranges_for(self, groups: Groups) -> list[tuple[int, int]]:
        return self.source.size_ranges * (1 if self.group_count else len(groups))

    def scored(self, groups: Groups, probes_order: bool = False) -> tuple[float, int]:
        """What the hook `evaluate` gives, though it may count violations otherwise."""
        groups = [*groups, *[()] * (self.group_count - len(groups))]
        costs = self.group_costs(groups)
        unmerged = list(map(self.unmerged, groups))
        violations = sum(len(breach.items) for breach in self.breaches_in(groups))
        for group, cost, (least, most) in zip(unmerged, costs, self._ranges_for(groups)):
            violations += max(0, least - len(group), len(group) - most)
            violations += len(group) if cost == math.inf else 0
        if violations:
            return no_answer(violations)
        total = math.fsum(costs)
        if self.instance.objective is None:
            return total, rank_of(total)
        if not self.instance.group_names:
            unmerged = sorted(filter(None, unmerged))
        objective = self.oracle.objective(unmerged, probes_order)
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
            self.oracle.require_fresh_data(list(map(self.unmerged, groups)))
        self._ask_once_more(groups)
        if not self.agrees(groups, claimed):
            what = f"{FLOATS.number(claimed)} and then {FLOATS.number(objective)}"
            raise self.oracle.changeable(self.source.objective, f"one grouping came to {what}")
        if objective >= NO_ANSWER:
            return objective
        return self._within_claim(claimed, self._margin_of(groups, objective))

    def agrees(self, groups: Groups, claimed: int) -> bool:
        """Whether that is their objective, but for rounding."""
        _, objective = self.scored(groups, probes_order=True)
        if max(objective, claimed) >= NO_ANSWER:
            return min(objective, claimed) >= NO_ANSWER
        difference = abs(FLOATS.value(objective) - FLOATS.value(claimed))
        return difference <= self._margin_of(groups, objective)

    def _margin_of(self, groups: Groups, objective: int) -> float:
        margin = _margin(self._terms_of(groups, objective))
        matrix = self.source.pair_costs
        if matrix is None or self.instance.has_objective:
            return margin
        entries = np.concatenate([entries_within(matrix, self.unmerged(g)) for g in groups if g])
        if (entries % 1).any():  # they may cancel, and the kernel has rounded each of them
            margin += TOLERANCE * np.abs(entries).sum() + len(entries) * self._pair_unit
        return margin

    @cached_property
    def _pair_unit(self) -> float:
        return unit_of(self.source.pair_costs)

    def _terms_of(self, groups: Groups, objective: int) -> list[float]:
        """What the objective is the sum of."""
        if self.instance.has_objective:
            return [float(FLOATS.value(objective))]
        return self.group_costs(groups)

    def check_final(self, groups: Groups, objective: int) -> None:
        unmerged = list(map(self.unmerged, groups))
        self.oracle.require_fresh_data(unmerged)
        if sum(map(abs, self._terms_of(groups, objective))) > LARGEST:
            raise self.oracle.too_large(unmerged, self.group_costs(groups))

    def _ask_once_more(self, groups: Groups) -> None:
        for question in self._questions(groups):
            group, number = question
            if not group or question in self._confirmed:
                continue
            answers = zip(("cost", "excess"), self.answers(*question), self._ask(*question))
            for name, first, second in answers:
                if first != second and not abs(first - second) <= _margin([first]):
                    what = f"{name} gave {tidy(first)} and then {tidy(second)} for"
                    if math.inf in (first, second):
                        name = "fits"
                        what = "fits changed its mind on"
                    named = self.oracle.named(self.unmerged(group), number)
                    raise self.oracle.changeable(getattr(self.source, name), f"{what} {named}")
            self._confirmed.add(question)

    def _within_claim(self, objective: int, margin: float) -> int:
        claim = self.instance.lower_bound
        if claim is not None and FLOATS.value(objective) < claim - margin:
            cause = f"lower_bound is {tidy(claim)}, but a grouping has {FLOATS.number(objective)}"
            raise InputError(cause, "Lower it, or leave it out.", source=self.source.name)
        return max(objective, self.lower_bound())

    def shortage(self, groups: Groups, objective: int) -> str:
        if objective < NO_ANSWER:
            return ""
        for breach in self.breaches_in(groups):
            return breach.text(self.labelled)
        for group, number in self._questions(groups):
            cost, excess = self.answers(group, number)
            if cost == math.inf or excess:
                fault = f"has an excess of {tidy(excess)}" if excess else "does not fit"
                return f"{self.oracle.named(self.unmerged(group), number)} {fault}"
        return "a group has too few or too many items"

    def fitness(self, cost: Cost) -> Cost:
        return np.where(np.less(cost, INFEASIBLE_COST), cost, np.nan)[()]  # type: ignore[return-value]


class FixedGrouping(Grouping):
    name = "grouping-fixed"
    traits = frozenset({"cost function"})

    @classmethod
    def sample(cls, items: int) -> GroupingInstance:
        return GroupingInstance(items=items, cost=super().sample(items).cost, groups=3)


def _margin(terms: list[float]) -> float:
    """By how much their sum may be off. Whole numbers add up exactly."""
    magnitude = sum(map(abs, terms))
    is_exact = magnitude <= LARGEST and all(term.is_integer() for term in terms)
    return 0.0 if is_exact or magnitude == math.inf else TOLERANCE * magnitude
