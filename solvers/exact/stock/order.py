"""One material's items as kinds with a demand, and the types of bar that they can go into.

For batching, each distinct time is a type: it costs that time, and takes jobs that are no longer.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gestui.solvers.exact.lp.kinds import Kinds
from gestui.solvers.kernels.arrays import NONE, Flags, Ints
from gestui.solvers.problems.bar_choice import BarTypes
from gestui.solvers.problems.constrained import Constrained


@dataclass(frozen=True)
class Order:
    kinds: Kinds
    sizes: Ints  # [kind, dimension]
    times: Ints  # by kind
    limits: Ints  # [type, dimension]
    durations: Ints  # by type
    types: BarTypes

    @classmethod
    def of(cls, problem: Constrained, counts_empty_items: bool = False) -> "Order":
        (types,) = problem.bar_types.values()
        counted = problem.sizes.any(axis=1) | counts_empty_items
        rows = np.column_stack([problem.times, problem.sizes])[counted]
        distinct, inverse = np.unique(rows, axis=0, return_inverse=True)
        kind_of = np.full(problem.size, NONE)
        kind_of[counted] = inverse.ravel()
        times, sizes = distinct[:, 0], distinct[:, 1:]
        durations = np.unique(times) if problem.is_timed else np.zeros_like(types.room)
        if problem.is_timed:
            count = np.bincount(np.searchsorted(durations, rows[:, 0]))  # a longest job each
            types = BarTypes(np.full(len(count), types.room[0]), durations, count)
        limits = np.tile(problem.limits, (len(durations), 1))
        limits[:, 0] = types.room
        # Loads are multiples of the sizes' common factor, so the limits may be rounded down.
        factor = np.maximum(1, np.gcd.reduce(sizes, axis=0, initial=0))
        kinds = Kinds(kind_of, len(distinct))
        return cls(kinds, sizes // factor, times, limits // factor, durations, types)

    @classmethod
    def of_plain(cls, sizes: Ints, capacity: int) -> "Order":
        """Plain bin packing has one type, of price 1."""
        distinct = np.unique(sizes[sizes > 0])
        kinds = Kinds(np.where(sizes > 0, np.searchsorted(distinct, sizes), NONE), len(distinct))
        types = BarTypes(np.array([capacity]), np.array([1]), np.array([len(sizes)]))
        return cls(
            kinds, distinct[:, None], 0 * distinct, types.room[:, None], 0 * types.room, types
        )

    @property
    def has_only_lengths(self) -> bool:
        return self.sizes.shape[1] == 1 and not self.durations.any()

    @property
    def demand(self) -> Ints:
        return self.kinds.demand

    def holders(self, patterns: Ints) -> Flags:
        """For each pattern and each type, whether the one fits the other."""
        loads, longest = patterns @ self.sizes, ((patterns > 0) * self.times).max(axis=1, initial=0)
        return (loads[:, None] <= self.limits).all(axis=2) & (longest[:, None] <= self.durations)

    def bars_of(self, patterns: Ints, row_of: Ints) -> Ints:
        """The type of each group of a solution, or NONE where the stock lacks one."""
        if self.durations.any():
            return self.holders(patterns).argmax(axis=1)[row_of]
        loads = (patterns @ self.sizes[:, 0])[row_of]
        return replace(self.types, room=self.limits[:, 0]).cheapest(loads)

    @cached_property
    def root(self) -> "Node":
        count = self.types.count
        return Node(self.demand, np.zeros_like(count), count, 0, int(self.demand.sum()))


@dataclass(frozen=True)
class Node:
    """What is left to cut, with limits on the bars of each type and on all together."""

    demand: Ints
    fewest: Ints
    most: Ints
    fewest_in_all: int
    most_in_all: int

    def between(self, bar: int, fewest: int, most: int) -> "Node":
        """Narrower limits for one type; for the type after the last, on all bars together."""
        if bar == len(self.most):
            lower, upper = max(fewest, self.fewest_in_all), min(most, self.most_in_all)
            return replace(self, fewest_in_all=lower, most_in_all=upper)
        lowest, highest = self.fewest.copy(), self.most.copy()
        lowest[bar], highest[bar] = max(fewest, lowest[bar]), min(most, highest[bar])
        return replace(self, fewest=lowest, most=highest)

    def within(self, bars: Ints) -> "Node":
        """These bars are at hand, and need not all be used."""
        return Node(self.demand, np.zeros_like(bars), bars, 0, int(bars.sum()))

    @property
    def is_possible(self) -> bool:
        lowest, highest = int(self.fewest.sum()), int(self.most.sum())
        in_all = max(lowest, self.fewest_in_all) <= min(highest, self.most_in_all)
        return in_all and bool((self.fewest <= self.most).all())

    def after(self, pattern: Ints, bar: int, copies: int) -> "Node":
        used = copies * (np.arange(len(self.most)) == bar)
        return Node(
            demand=self.demand - copies * pattern,
            fewest=np.maximum(self.fewest - used, 0),
            most=self.most - used,
            fewest_in_all=max(0, self.fewest_in_all - copies),
            most_in_all=max(0, self.most_in_all - copies),
        )
