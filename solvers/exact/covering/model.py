"""Packing and batching as one covering problem over kinds of item and levels of time.

Let N[t] count the groups that last as long as level t or longer. The objective is the sum of
N[t] times the step up to that level. Bin packing has one level, of time 1.
"""

from dataclasses import dataclass, replace

import numpy as np

from gestui.solvers.kernels.arrays import Floats, Ints

ROUNDING = 1e-11  # far above the relative error of a float sum over all kinds and levels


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
        kind_of = np.full(len(sizes), -1)
        kind_of[counted] = kinds
        kind_level, kind_size = np.divmod(keys, max(1, len(distinct)))
        return cls(capacity, distinct[kind_size], kind_level, demand, levels, kind_of)

    @property
    def steps(self) -> Ints:
        return np.diff(self.times, prepend=0)

    def items_from_each_level(self) -> Ints:
        return np.cumsum(np.bincount(self.level, self.demand).astype(np.int64)[::-1])[::-1]


@dataclass(frozen=True)
class Node:
    """What is left to cover, with limits on N. Only aggregated problems have fractional demand."""

    demand: Ints
    fewest: Ints
    most: Ints

    def at_least(self, level: int, count: int) -> "Node":
        fewest = self.fewest.copy()
        fewest[: level + 1] = np.maximum(fewest[: level + 1], count)
        return replace(self, fewest=fewest)

    def at_most(self, level: int, count: int) -> "Node":
        most = self.most.copy()
        most[level:] = np.minimum(most[level:], count)
        return replace(self, most=most)

    def after(self, group: Ints, level: int, copies: int) -> "Node":
        used = copies * (np.arange(len(self.fewest)) <= level)
        return Node(
            self.demand - copies * group,
            np.maximum(self.fewest - used, 0),
            np.maximum(self.most - used, 0),
        )


def safe_bound(steps: Floats, node: Node, worth: float, ceiling: Floats) -> float:
    """A lower bound from any prices at all, be they rounded, stale or far from optimal.

    The items are worth `worth` in all, and no group of level t holds more than `ceiling[t]`.
    So worth ≤ Σ N[t]·(ceiling[t] − ceiling[t−1]), and the objective is at least
    worth + Σ N[t]·(step[t] − that difference), which is least with each N[t] at a limit.
    """
    slope = steps - np.diff(ceiling, prepend=0.0)
    counts = np.where(slope >= 0, node.fewest, node.most)
    error = ROUNDING * (worth + counts @ steps) + 1e-15 * (node.most @ (steps + ceiling))
    return float(worth + counts @ slope - error)
