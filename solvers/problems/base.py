"""What every problem gives an algorithm: a few compiled hooks, a bound and a plain check.

Inside a search, items are numbered in reinsertion order: item 0 is the largest, longest or
most connected. A solution is `group_of`, an array from item to group.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from gestui.instances.breaches import Breach, breaches
from gestui.instances.model import Instance
from gestui.instances.rules import Rules
from gestui.solvers.core.model import Model, MoveSettings, NoModel
from gestui.solvers.core.rule_tables import new_rules, weighs_items
from gestui.solvers.core.rules import NoRules
from gestui.solvers.core.solution import NO_ANSWER, Solution, new_solution
from gestui.solvers.kernels import hook
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Values

Cost = TypeVar("Cost", float, Floats)
Kind = TypeVar("Kind", bound=Instance, covariant=True)
ProblemArrays = tuple[object, ...]
"""A problem's data and work space, as a NamedTuple whose type picks the hooks."""
Groups = Sequence[Sequence[int]]
PROBLEMS: dict[str, type["Problem[Instance]"]] = {}


@hook
def repair(arrays: ProblemArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    """Put the first `count` items of `loose` into groups, in that order; return the group count.

    Those items have group NONE. The others lie in groups 0 to `groups` - 1, none of them empty
    unless the number of groups is fixed.
    """
    raise NotImplementedError


complete = repair
"""Its name in releases up to 1.2, which extensions use."""


@hook
def evaluate(arrays: ProblemArrays, groups: int) -> tuple[float, int]:
    """Cost and objective of the solution completed last. Cost guides; both are minimised."""
    raise NotImplementedError


@hook
def fullness(arrays: ProblemArrays, group: int) -> float:
    """How well a group of the solution completed last is used. GGA eliminates the emptiest."""
    return 0.0


@hook
def fixed_groups(arrays: ProblemArrays) -> int:
    """The number of groups if the instance fixes it; then a group keeps its number. Else 0."""
    return 0


@hook
def displace(arrays: ProblemArrays, group_of: Ints, groups: int) -> None:
    """Let loose items take the place of packed ones where that fills a group better."""


class InfeasibleError(RuntimeError):
    """Groups that are no solution. From one of our own solvers, this is a bug."""


class Partition(list[Sequence[int]]):
    """Groups that also lie end to end in an array, so that a million are checked quickly."""

    def __init__(self, groups: Groups) -> None:
        super().__init__(groups)
        self.lengths = np.fromiter(map(len, groups), np.int64, len(groups))
        self.items = np.fromiter(chain.from_iterable(groups), np.int64)

    @classmethod
    def of(cls, groups: Groups) -> "Partition":
        return groups if isinstance(groups, cls) else cls(groups)

    def reduce(self, operation: np.ufunc, values: Ints) -> Ints:
        """The sum, say, of the items' values in each group. No group may be empty."""
        return operation.reduceat(values[self.items], np.cumsum(self.lengths) - self.lengths)


class Problem(ABC, Generic[Kind]):
    """One instance, as a search sees it. Subclassing registers the problem under `name`."""

    name: ClassVar[str]
    maximises_fitness: ClassVar[bool] = False
    """If so, fitness is minus the cost; if not, it is the cost in the objective's units."""
    traits: ClassVar[frozenset[str]] = frozenset()
    """What algorithms may rely on; algorithms/base.py lists the traits."""
    shuffles_after_mutation: ClassVar[bool] = False
    """Whether GGA reinserts a mutant's items in random order, not in decreasing order."""
    calls_user_code: ClassVar[bool] = False
    """If so, any kernel may take any time."""
    item_facts: ClassVar[tuple[str, ...]] = ("index",)
    """What a user's piece of GES can read of an item; and below, of a group."""
    group_facts: ClassVar[tuple[str, ...]] = ("count",)
    ignores: ClassVar[frozenset[str]] = frozenset({"replacement"})
    """The parameters that have no effect on its whole offspring."""

    floor = 0
    """An objective below this is no better, since a locked machine ends then."""

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            PROBLEMS[cls.name] = cls

    def __init__(self, instance: Kind) -> None:
        self.instance = replace(instance, name="", labels=(), best_known=None)
        self.labelled = instance
        """For messages alone."""
        self.size = len(instance)
        self.most_groups = max(self.size, self.group_count)

    @property
    def group_count(self) -> int:
        """What the hook `fixed_groups` returns."""
        return 0

    @property
    def preference(self) -> str | None:
        """What is wanted among solutions of equal objective. A search then goes on at the bound."""
        return None

    @classmethod
    def has_rules_of(cls, kind: type["Problem[Instance]"]) -> bool:
        """Whether it is that problem, under any name. A subclass with further rules is not.

        What is written for one problem's arrays or objective would break such rules unknowingly.
        """
        has_same_methods = cls.arrays == kind.arrays and cls.objective_of == kind.objective_of
        return issubclass(cls, kind) and has_same_methods

    @property
    def building_steps(self) -> int:
        """About how many steps it takes to build one solution from nothing."""
        return 10 * self.size

    @cached_property
    def order(self) -> Ints:
        """For each item of the search, its position in the input."""
        return self.reinsertion_order()

    @abstractmethod
    def reinsertion_order(self) -> Ints: ...

    @abstractmethod
    def arrays(self, first_fit: bool, exponent: float) -> ProblemArrays:
        """A NamedTuple of data and work space. Its type picks the hooks."""

    def model(self, exponent: float) -> Model:
        """For the search core. With one, the sparse loop and a user's pieces serve the problem."""
        return NoModel()

    @classmethod
    def has_model(cls) -> bool:
        """A subclass with further rules has none until it brings its own."""
        owner = next(kind for kind in cls.__mro__ if "model" in vars(kind))
        return owner is not Problem and cls.has_rules_of(owner)

    def model_if_any(self, exponent: float) -> Model:
        return self.model(exponent) if self.has_model() else NoModel()

    def move_settings(self) -> MoveSettings:
        return MoveSettings()

    def count_limits(self) -> list[tuple[int, int]]:
        """The least and the most items of a group: one pair, or a pair for each."""
        return [(0, self.instance.item_count)]

    @property
    def plain(self) -> "Problem[Instance]":
        """A built-in problem without its rules."""
        return self

    @property
    def has_rules(self) -> bool:
        """Whether the search core has any to check."""
        return bool(self.instance.rules) or self.instance.has_locks

    def new_solution(self) -> Solution:
        """A user's function may prefer a new group, and gets the items in order."""
        is_users = self.calls_user_code
        opens_last = not (is_users or self.group_count)
        counts = np.array(self.count_limits())
        rules: Any = NoRules()
        if self.has_rules:
            rules = new_rules(self.instance, self.in_input_order(np.arange(self.size)), counts)
        if weighs_items(self.instance):
            counts = np.array([(0, self.size)])
        return new_solution(rules, self.order, self.group_count, counts, opens_last, is_users)

    def first_groups(self) -> Ints:
        """What a search builds its first solution from: by item of the search, a group or NONE.

        Of a start plan, the groups that no longer fit come loose. The repair mends broken rules.
        """
        start = self.instance.start_plan
        if start is None:
            return np.full(self.size, NONE, np.int32)
        group_of = self.numbered_plainly(start.groups)
        placed = np.flatnonzero(group_of != NONE)
        groups = [placed[group].tolist() for group in as_groups(group_of[placed], 0)]
        unfit = self.unfit_groups(groups, range(len(groups)))
        group_of[np.isin(group_of, unfit)] = NONE
        return self.numbered_plainly(group_of)[self.order].astype(np.int32)

    def unfit_groups(self, groups: Groups, numbers: range) -> list[int]:
        """Of those numbers. Most plans have none, so the search for them halves."""
        try:
            if numbers:
                self.check_part(groups[numbers.start : numbers.stop])
        except InfeasibleError:
            if len(numbers) == 1:
                return list(numbers)
            middle = len(numbers) // 2
            halves = numbers[:middle], numbers[middle:]
            return [number for half in halves for number in self.unfit_groups(groups, half)]
        return []

    def breaches_in(self, groups: Groups) -> list[Breach]:
        """The rules that a whole solution breaks."""
        return breaches(self.instance, as_group_of(self, groups, True)) if self.has_rules else []

    @classmethod
    def facts(cls) -> tuple[tuple[str, ...], tuple[str, ...]]:
        kind = cls if cls.has_model() else Problem
        return kind.item_facts, kind.group_facts

    def item_table(self) -> Floats:
        """A row for each item of the search: its index, size and time, in the user's units."""
        table = np.zeros((self.size, 3))
        table[:, 0] = self.order
        instance: Any = self.instance
        item_facts, _ = self.facts()
        if "size" in item_facts:
            table[:, 1] = instance.size_scale.values(instance.sizes + instance.kerf)[self.order]
        if "time" in item_facts:
            times = (
                instance.profile()
                if instance.times.ndim > 1
                else instance.time_scale.values(instance.times)
            )
            table[:, 2] = times[self.order]
        return table

    def numbered(self, group_of: Ints) -> Ints:
        """As the hook `repair` needs them: in their order, if they have one."""
        return self.numbered_plainly(group_of)

    def numbered_plainly(self, group_of: Ints) -> Ints:
        """Where the number of groups is free, their numbers get no gaps. NONE stays."""
        if self.group_count:
            return group_of.copy()
        is_used = np.zeros(int(group_of.max()) + 2, np.bool_)  # the last entry stands for NONE
        is_used[group_of] = True
        is_used[NONE] = False
        return np.where(is_used, np.cumsum(is_used) - 1, NONE).astype(np.int32)[group_of]

    @abstractmethod
    def lower_bound(self) -> int:
        """A quick bound on the objective; the paper's, where it has one."""

    def bound_from(self, rules: Rules) -> int:
        """A bound that follows from rules which this problem does not have."""
        return 0

    @abstractmethod
    def objective_of(self, groups: Groups) -> int:
        """The objective, without kernels. Raise InfeasibleError if a group breaks a rule."""

    def check(self, groups: Groups) -> int:
        """Re-check a solution with no help from any kernel, and return its objective."""
        groups = Partition(groups)
        if not np.array_equal(np.sort(groups.items), np.arange(self.size)):
            raise InfeasibleError("an item is missing, or placed twice")
        return self.objective_of(groups)

    def confirmed(self, groups: Groups, objective: int, claimed: int) -> int:
        """The objective of a solution, given what the check and what the search say."""
        if claimed != objective and min(claimed, objective) < NO_ANSWER:
            raise InfeasibleError(f"the search claims {claimed} for a solution of {objective}")
        return objective

    def check_final(self, groups: Groups, objective: int) -> None:
        """What only a run's answer must pass, and not each solution on the way."""

    def finished_in_haste(self, seconds: float) -> Groups:
        """The first solution, after the problem gave up on it. It may take so much longer."""
        raise NotImplementedError

    def group_costs(self, groups: Groups) -> list[float]:
        """Where the groups' costs cannot be worked out again from a stored instance."""
        return []

    def stop_when(self, interruption: Callable[[], str | None]) -> None:
        """A problem that calls a user's code asks this now and then whether to give up."""

    def has_given_up(self) -> bool:
        """Ask after every call of a kernel. It raises what went wrong in a user's code."""
        return False

    @classmethod
    def sample(cls, items: int) -> Instance | None:
        """An instance to warm up on, for a problem that has no generator."""
        return None

    def check_part(self, groups: Groups) -> None:  # most problems need no check
        """Raise InfeasibleError if groups that may lack items are unsafe for `repair`."""

    def shortage(self, groups: Groups, objective: int) -> str:
        """Why these groups are not yet an answer, such as the bars that the stock lacks."""
        return ""

    def cost_of(self, groups: Groups) -> float:
        """In plain Python, the cost that the hook `evaluate` gives with the usual exponent."""
        return float(self.objective_of(self.without_empty(groups)))

    def without_empty(self, groups: Groups) -> Groups:
        """Where the number of groups is fixed, an empty one keeps its place."""
        return groups if self.group_count else [group for group in groups if len(group)]

    def in_input_order(self, values: Values) -> Values:
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored

    def fitness(self, cost: Cost) -> Cost:
        """What charts show for a cost, or for an array of them."""
        return -cost if self.maximises_fitness else cost / self.instance.objective_scale.denominator


def as_groups(group_of: Ints, count: int) -> list[list[int]]:
    items = np.argsort(group_of, kind="stable").tolist()
    ends = np.cumsum(np.bincount(group_of, minlength=count)).tolist()
    return [items[start:end] for start, end in zip([0, *ends], ends)]


def as_group_of(problem: Problem[Instance], groups: Groups, is_whole: bool) -> Ints:
    """Each item's group, or NONE. Raises InfeasibleError, naming the item, for a bad position."""
    items = np.array(list(chain.from_iterable(groups)) or np.zeros(0, int))
    if items.dtype.kind not in "iu" or items.ndim != 1:
        raise InfeasibleError("positions must be whole numbers")
    if len(items) and not 0 <= items.min() <= items.max() < problem.size:
        stray = items.min() if items.min() < 0 else items.max()
        raise InfeasibleError(
            f"there is no item {stray}; positions run from 0 to {problem.size - 1}"
        )
    if len(groups) > problem.group_count > 0:
        raise InfeasibleError(
            f"there are {len(groups)} groups, and only {problem.group_count} may be"
        )
    times = np.bincount(items.astype(np.int64), minlength=problem.size)
    if times.max() > 1:
        raise InfeasibleError(f"item {times.argmax()} is placed twice")
    if is_whole and times.min() == 0:
        raise InfeasibleError(f"item {times.argmin()} is in no group")
    group_of = np.full(problem.size, NONE, np.int32)
    group_of[items] = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    return group_of
