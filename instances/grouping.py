"""A user's own problem, stated by functions. The store keeps all of it but those."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gestui.instances import code_keys, limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.float_scale import FLOATS, rank_of
from gestui.instances.model import OPTIONAL, Instance, require_few_items
from gestui.instances.options import RULES
from gestui.instances.pair_costs import checked_matrix, key_of_matrix
from gestui.instances.rule_checks import require_applicable
from gestui.instances.rules import Positions
from gestui.instances.scale import Scale

CODE = {"is_code": True}
"""Marks a field that the codec leaves out."""
Function = Callable[..., Any]


class Unmerged(NamedTuple):
    """The instance whose items were merged, with the bundle of each."""

    instance: "GroupingInstance"
    bundle_of: Positions


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class GroupingInstance(Instance):
    """A problem of your own: split the items into groups whose costs have the least sum.

    A group is a sequence of zero-based positions, ascending and never empty.

    Attributes:
        items: A count, or the items' names.
        cost: A function that gives any finite number for a group, also for an unfinished one. It
            may be a `numba.njit` function, and then gets an array.
        fits: A function that says whether a group is allowed. What fits must still fit with an
            item less.
        excess: A function that gives how far a group is over its limits, or 0. A search may pass
            through such groups, but an answer has none.
        pair_costs: A symmetric matrix, dense or sparse. Each two items in one group add their
            entry once. With it, `cost` is optional.
        groups: The number of groups, or their names. Without it, the number is free. With names,
            `cost`, `fits` and `excess` get the group's position as a second argument.
        sizes: The least and the most items of a group: one pair, or a pair for each group. The
            least is 1 unless this says otherwise, and 0 for a named group.
        objective: A function of the list of all groups, for what is no sum. It then decides, and
            `cost` guides the search and breaks ties.
        lower_bound: Your claim that no grouping has a lower objective. Without it there is no gap.
        together, apart: Lists of items that share a group, or of which no two do.
        after: By item, those that must be in its group or an earlier one. It needs named groups.
        allowed: By item, the groups that it may go to. All four rules are then found in `rules`.
    """

    problem = "grouping"
    title = "Grouping"
    objective_word = "cost"

    items: Any
    cost: Function | None = field(default=None, metadata=CODE)
    fits: Function | None = field(default=None, metadata=CODE)
    objective: Function | None = field(default=None, metadata=CODE)
    excess: Function | None = field(default=None, metadata=CODE)
    pair_costs: Any = field(default=None, metadata=CODE)
    together: Any = field(default=None, metadata=CODE)
    apart: Any = field(default=None, metadata=CODE)
    after: Any = field(default=None, metadata=CODE)
    allowed: Any = field(default=None, metadata=CODE)
    groups: Any = None
    group_names: tuple[str, ...] = field(default=(), repr=False, metadata=OPTIONAL)
    """If `groups` was given as names. It is then their number."""
    sizes: Any = None
    lower_bound: float | None = None
    has_objective: bool = field(default=False, repr=False)
    revision: str = field(default="", repr=False)
    """A key of the functions and their data, so that an edit makes another instance."""
    revised: tuple[Any, ...] = field(default=(), repr=False, metadata=CODE)
    """The functions that `revision` is of. `dataclasses.replace` may bring others."""
    made_from: tuple[str, ...] = field(default=(), repr=False)
    """The --problem and the file from which a plug-in made it, if one did."""
    unmerged: Unmerged | None = field(default=None, repr=False, metadata=CODE)

    def __post_init__(self) -> None:
        if isinstance(self.items, Iterable) and not isinstance(self.items, str):
            self._set(labels=tuple(map(str, self.items)))
            self._set(items=len(self.labels))
        if not isinstance(self.items, Integral):
            raise InputError("items must be a count, or a list of names")
        self._set(items=max(0, int(self.items)))
        super().__post_init__()

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __len__(self) -> int:
        return int(self.items)

    def validate(self) -> None:
        self._validate_functions()
        self._validate_groups()
        self._require_room()
        if self.lower_bound is not None:
            if not isinstance(self.lower_bound, Real) or not math.isfinite(self.lower_bound):
                raise InputError("lower_bound must be a finite number")
            self._set(lower_bound=float(self.lower_bound))
        if self.groups and self.problem == GroupingInstance.problem:
            self._set(problem=FixedGroupingInstance.problem)
        if self.has_objective:
            self._set(objective_word="objective")
        given = {name: getattr(self, name) for name in RULES if getattr(self, name) is not None}
        rules = self.rules.with_given(given, len(self), self.names_of_groups)
        require_applicable(self, rules.in_force)
        self._set(rules=rules, **dict.fromkeys(RULES))

    def _validate_functions(self) -> None:
        if not self.has_code and self.revision:  # it comes from the store
            return
        if not self.has_code:
            raise InputError("cost must be a function", "Write cost=f, or give pair_costs.")
        for name in ("cost", "fits", "objective", "excess"):
            if not (getattr(self, name) is None or callable(getattr(self, name))):
                raise InputError(f"{name} must be a function", f"Write {name}=f, with no call.")
        if self.revised and all(map(operator.is_, self.revised, self._code)):
            return
        parts: list[object] = [self.cost, self.fits, self.objective]
        if self.excess:  # only now, so that other problems keep the keys of release 1.2
            parts.append(self.excess)
        if self.pair_costs is not None:
            self._set(pair_costs=checked_matrix(self.pair_costs, len(self)))
            parts.append(key_of_matrix(self.pair_costs))
        self._set(revised=self._code, has_objective=self.objective is not None)
        self._set(revision=code_keys.of_problem(parts))

    @property
    def _code(self) -> tuple[Any, ...]:
        return self.cost, self.fits, self.objective, self.excess, self.pair_costs

    def _validate_names(self) -> None:
        if isinstance(self.groups, Iterable) and not isinstance(self.groups, str):
            self._set(group_names=tuple(map(str, self.groups)))
            self._set(groups=len(self.group_names))
        names = self.group_names
        if names and self.groups != len(names):
            raise InputError(f"there are {len(names)} names for {self.groups} groups")
        for name, count in Counter(names).most_common(1):
            if count > 1:
                raise InputError(f"{count} groups are named {quoted(name)}", "Rename them.")

    def _validate_groups(self) -> None:
        self._validate_names()
        if self.groups is not None:
            if not isinstance(self.groups, Integral) or self.groups < 1:
                raise InputError(
                    f"groups cannot be {self.groups!r}", "Give a number from 1, or names."
                )
            limits.require_at_most(int(self.groups), limits.MAX_MACHINES, "groups")
            self._set(groups=int(self.groups))
        if self.sizes is None:
            return
        try:
            pairs = np.array(self.sizes, np.float64)
            is_for_each = pairs.ndim == 2
            least, most = pairs.T if is_for_each else pairs[:, None]
        except (TypeError, ValueError, IndexError):
            raise InputError("sizes must be (least, most), or such a pair for each group") from None
        most = np.fmin(most, limits.MAX_ITEMS)  # None and infinity set no limit
        if not ((least >= 0) & (least <= most) & (least % 1 == 0) & (most % 1 == 0)).all():
            raise InputError("sizes must be whole numbers, with the least not above the most")
        checked = tuple(zip(map(int, least), map(int, most)))
        self._set(sizes=checked if is_for_each else checked[0])
        if is_for_each and self.groups not in (None, len(checked)):
            raise InputError(f"there are {len(checked)} pairs of sizes for {self.groups} groups")
        if is_for_each:
            self._set(groups=len(checked))

    def _require_room(self) -> None:
        ranges = self.size_ranges
        if self.groups:
            least, most = map(sum, zip(*ranges))
            if not least <= self.item_count <= most:
                raise InputError(
                    f"{self.groups} groups of these sizes hold from {least:,} to {most:,} items, "
                    f"and there are {len(self):,}"
                )
            return
        least, most = ranges[0]
        if not most or math.ceil(self.item_count / most) * least > self.item_count:
            raise InputError(f"no number of groups of {least} to {most} holds {len(self):,} items")

    @property
    def size_ranges(self) -> list[tuple[int, int]]:
        """The least and the most items of each group; one pair, if their number is free."""
        sizes: Any = self.sizes or (0 if self.group_names else 1, self.item_count)
        if isinstance(sizes[0], tuple):
            return list(sizes)
        count = self.groups or 1
        return [sizes] * count

    @property
    def has_code(self) -> bool:
        """One from the store has none."""
        return self.cost is not None or self.pair_costs is not None

    @property
    def has_users_code(self) -> bool:
        return True

    @property
    def fixed_groups(self) -> int:
        return self.groups or 0

    @cached_property
    def names_of_groups(self) -> tuple[str, ...]:
        return self.group_names or super().names_of_groups

    @property
    def possible_rules(self) -> tuple[str, ...]:
        if self.group_names:
            return RULES
        return ("together", "apart", "allowed") if self.groups else ("together", "apart")

    def require_room_for(self, bundle_of: Positions) -> None:
        require_few_items(self, bundle_of, max(most for _, most in self.size_ranges))

    @property
    def objective_scale(self) -> Scale:
        return FLOATS

    @property
    def claimed_bound(self) -> int | None:
        return None if self.lower_bound is None else rank_of(self.lower_bound)

    def summary(self) -> str:
        words = f"{len(self):,} items in {self.groups or 'any number of'} groups"
        if self.sizes:
            least = min(least for least, _ in self.size_ranges)
            most = min(len(self), max(most for _, most in self.size_ranges))
            words += f" of {least}" if least == most else f" of {least} to {most}"
        return words + self.rules_note()

    def as_formerly_stored(self) -> "GroupingInstance":
        return replace(self, revision=code_keys.former(self.revision))

    def profile(self) -> NDArray[np.float64]:
        """Nothing is known of the items."""
        return np.zeros(0)


class FixedGroupingInstance(GroupingInstance):
    """Only a second name for the problem, since fewer algorithms apply to it."""

    problem = "grouping-fixed"
    title = "Grouping with a fixed number of groups"
