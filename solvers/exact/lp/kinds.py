"""Like items form a kind, and a pattern counts a group's items by kind. This converts both ways."""

from collections.abc import Sequence

import numpy as np

from gestui.solvers.kernels.arrays import NONE, Ints


class Kinds:
    def __init__(self, kind_of: Ints, count: int) -> None:
        """Items of kind NONE are in no pattern."""
        self.kind_of = kind_of
        self._by_kind = np.argsort(kind_of, kind="stable")[np.count_nonzero(kind_of == NONE) :]
        self.demand = np.bincount(kind_of[self._by_kind], minlength=count)
        self._start = np.cumsum(self.demand) - self.demand

    def group_of(self, chosen: Sequence[tuple[Ints, int]]) -> Ints:
        """Fills so many copies of each pattern in turn. Items that are left over get NONE."""
        patterns, copies = (np.array(part) for part in zip(*chosen))
        kinds, rows = np.nonzero(patterns.T)
        each, first = patterns[rows, kinds], np.cumsum(copies) - copies
        places = each * copies[rows]
        entry = np.repeat(np.arange(len(rows)), places)
        position = np.arange(len(entry))
        group = first[rows][entry] + (position - (np.cumsum(places) - places)[entry]) // each[entry]
        kind = kinds[entry]
        rank = position - np.searchsorted(kind, np.arange(patterns.shape[1]))[kind]
        needed = rank < self.demand[kind]
        group_of = np.full(len(self.kind_of), NONE)
        group_of[self._by_kind[(self._start[kind] + rank)[needed]]] = group[needed]
        return group_of

    def patterns(self, group_of: Ints) -> tuple[Ints, Ints]:
        """A solution's distinct patterns, and for each group the row of its own."""
        groups = int(group_of.max()) + 1
        marks = np.random.RandomState(0).randint(2**62, size=len(self.demand) + 1, dtype=np.int64)
        marks[NONE], keys = 0, np.zeros(groups, np.int64)
        np.add.at(keys, group_of, marks[self.kind_of])  # equal sums mean equal patterns
        _, examples, row_of = np.unique(keys, return_index=True, return_inverse=True)
        shown = (examples[row_of[group_of]] == group_of) & (self.kind_of != NONE)
        patterns = np.zeros((len(examples), len(self.demand)), np.int32)
        np.add.at(patterns, (row_of[group_of[shown]], self.kind_of[shown]), 1)
        return patterns, row_of
