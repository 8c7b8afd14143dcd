"""A user's own problem, stated by functions. The store keeps all of it but those."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gestui.instances import code_keys, limits
from gestui.instances.errors import InputError
from gestui.instances.float_scale import FLOATS, rank_of
from gestui.instances.model import Instance
from gestui.instances.scale import Scale

CODE = {"is_code": True}
"""Marks a field that the codec leaves out."""
Function = Callable[..., Any]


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
        groups: The number of groups. Without it, the number is free.
        sizes: The least and the most items of a group: one pair, or a pair for each group. The
            least is 1 unless this says otherwise.
        objective: A function of the list of all groups, for what is no sum. It then decides, and
            `cost` guides the search and breaks ties.
        lower_bound: Your claim that no grouping has a lower objective. Without it there is no gap.
    """

    problem = "grouping"
    title = "Grouping"
    objective_word = "cost"

    items: Any
    cost: Function | None = field(metadata=CODE)
    fits: Function | None = field(default=None, metadata=CODE)
    objective: Function | None = field(default=None, metadata=CODE)
    groups: int | None = None
    sizes: Any = None
    lower_bound: float | None = None
    has_objective: bool = field(default=False, repr=False)
    revision: str = field(default="", repr=False)
    """A key of the functions and their data, so that an edit makes another instance."""
    revised: tuple[Function | None, ...] = field(default=(), repr=False, metadata=CODE)
    """The functions that `revision` is of. `dataclasses.replace` may bring others."""
    made_from: tuple[str, ...] = field(default=(), repr=False)
    """The --problem and the file from which a plug-in made it, if one did."""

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
        if self.groups:
            self._set(problem=FixedGroupingInstance.problem)
        if self.has_objective:
            self._set(objective_word="objective")

    def _validate_functions(self) -> None:
        if self.cost is None and self.revision:  # it comes from the store
            return
        functions = {"cost": self.cost, "fits": self.fits, "objective": self.objective}
        for name, function in functions.items():
            if not callable(function) and (function is not None or name == "cost"):
                raise InputError(f"{name} must be a function", f"Write {name}=f, with no call.")
        if self.revised != tuple(functions.values()):
            self._set(revised=tuple(functions.values()), has_objective=self.objective is not None)
            self._set(revision=code_keys.of_problem(self.revised))

    def _validate_groups(self) -> None:
        if self.groups is not None:
            if not isinstance(self.groups, Integral) or self.groups < 1:
                raise InputError(f"groups cannot be {self.groups!r}", "Give a whole number from 1.")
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
            if not least <= len(self) <= most:
                raise InputError(
                    f"{self.groups} groups of these sizes hold from {least:,} to {most:,} items, "
                    f"and there are {len(self):,}"
                )
            return
        least, most = ranges[0]
        if not most or math.ceil(len(self) / most) * least > len(self):
            raise InputError(f"no number of groups of {least} to {most} holds {len(self):,} items")

    @property
    def size_ranges(self) -> list[tuple[int, int]]:
        """The least and the most items of each group; one pair, if their number is free."""
        sizes: Any = self.sizes or (1, len(self))
        if isinstance(sizes[0], tuple):
            return list(sizes)
        count = self.groups or 1
        return [sizes] * count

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
        return words

    def as_formerly_stored(self) -> "GroupingInstance":
        return replace(self, revision=code_keys.former(self.revision))

    def profile(self) -> NDArray[np.float64]:
        """Nothing is known of the items."""
        return np.zeros(0)


class FixedGroupingInstance(GroupingInstance):
    """Only a second name for the problem, since fewer algorithms apply to it."""

    problem = "grouping-fixed"
    title = "Grouping with a fixed number of groups"
