"""One material's items as kinds with a demand, and the types of bar that they can go into.

For batching, each distinct time is a type: it costs that time, and takes jobs that are no longer.
"""

from dataclasses import dataclass, replace

import numpy as np

from gestui.solvers.exact.lp.kinds import Kinds
from gestui.solvers.kernels.arrays import NONE, Flags, Ints
from gestui.solvers.problems.bar_choice import BarTypes
from gestui.solvers.problems.constrained import Constrained


@dataclass(frozen=True)
class Order:
    kinds: Kinds
    sizes: Ints  # [kind, dimension]; the first dimension is the length
    times: Ints  # by kind; all 0 unless it is batching
    limits: Ints  # [type, dimension]
    durations: Ints  # by type
    types: BarTypes

    @classmethod
    def of(cls, problem: Constrained, counts_empty_items: bool = False) -> "Order":
        (types,) = problem.bar_types.values()
        is_counted = problem.sizes.any(axis=1) | counts_empty_items
        rows = np.column_stack([problem.times, problem.sizes])[is_counted]
        distinct, inverse = np.unique(rows, axis=0, return_inverse=True)
        kind_of = np.full(problem.size, NONE)
        kind_of[is_counted] = inverse.ravel()
        times = distinct[:, 0]
        sizes = distinct[:, 1:]

        durations = np.zeros_like(types.room)
        if problem.is_timed:
            durations = np.unique(times)
            count = np.bincount(np.searchsorted(durations, rows[:, 0]))  # each needs a longest job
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
        kind_of = np.where(sizes > 0, np.searchsorted(distinct, sizes), NONE)
        types = BarTypes(np.array([capacity]), np.array([1]), np.array([len(sizes)]))
        return cls(
            kinds=Kinds(kind_of, len(distinct)),
            sizes=distinct[:, None],
            times=np.zeros_like(distinct),
            limits=types.room[:, None],
            durations=np.zeros_like(types.room),
            types=types,
        )

    @property
    def has_only_lengths(self) -> bool:
        return self.sizes.shape[1] == 1 and not self.durations.any()

    @property
    def demand(self) -> Ints:
        return self.kinds.demand

    def holders(self, patterns: Ints) -> Flags:
        """For each pattern and each type, whether the one fits the other."""
        loads = patterns @ self.sizes
        longest = np.where(patterns > 0, self.times, 0).max(axis=1, initial=0)
        return (loads[:, None] <= self.limits).all(axis=2) & (longest[:, None] <= self.durations)

    def patterns_of(self, group_of: Ints) -> tuple[Ints, Ints, Ints]:
        """A solution's distinct patterns, their types and their counts, but for missing bars."""
        patterns, row_of = self.kinds.patterns(group_of)
        types = self._types_of(patterns, row_of)
        pairs = np.array([row_of, types])[:, types != NONE]
        (rows, distinct_types), counts = np.unique(pairs, axis=1, return_counts=True)
        return patterns[rows], distinct_types, counts

    def _types_of(self, patterns: Ints, row_of: Ints) -> Ints:
        """For each group, or NONE where the stock lacks a bar."""
        if self.durations.any():
            return self.holders(patterns).argmax(axis=1)[row_of]
        loads = (patterns @ self.sizes[:, 0])[row_of]
        return replace(self.types, room=self.limits[:, 0]).cheapest(loads)
