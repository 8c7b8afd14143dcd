"""Packing and batching as one covering problem over kinds of item and levels of time.

A level is one of the distinct times, and a kind is a size at a level. Let N[t] count the groups
that last as long as level t or longer. A group pays for each step of time up to its own level, so
the objective is the sum of N[t] times the step from level t − 1 to t. Bin packing is the case of
one level, of time 1.
"""

from dataclasses import dataclass

import numpy as np

from gestui.solvers.kernels.arrays import NONE, Ints


@dataclass(frozen=True)
class Covering:
    capacity: int
    sizes: Ints  # by kind, in ascending order of level
    level: Ints
    demand: Ints
    times: Ints  # by level, ascending
    kind_of: Ints  # by item; NONE for those of no size or no time, which are left out

    @classmethod
    def of(cls, sizes: Ints, times: Ints, capacity: int) -> "Covering":
        counted = (sizes > 0) & (times > 0)
        levels, level = np.unique(times[counted], return_inverse=True)
        distinct, size_rank = np.unique(sizes[counted], return_inverse=True)
        keys, kinds, demand = np.unique(
            level * len(distinct) + size_rank, return_inverse=True, return_counts=True
        )
        kind_of = np.full(len(sizes), NONE)
        kind_of[counted] = kinds
        kind_level, kind_size = np.divmod(keys, max(1, len(distinct)))
        return cls(capacity, distinct[kind_size], kind_level, demand, levels, kind_of)

    @property
    def steps(self) -> Ints:
        return np.diff(self.times, prepend=0)

    def items_from_each_level(self) -> Ints:
        """For each level, how many items are of that level or a higher one."""
        return np.cumsum(np.bincount(self.level, self.demand).astype(np.int64)[::-1])[::-1]
