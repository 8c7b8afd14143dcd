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
        patterns = np.array([pattern for pattern, _ in chosen])
        copies = np.array([count for _, count in chosen])
        first_group = np.cumsum(copies) - copies

        # An entry is one kind in one pattern. It has a slot for each item that its copies hold.
        kinds, rows = np.nonzero(patterns.T)
        each = patterns[rows, kinds]
        slots = each * copies[rows]
        entry = np.repeat(np.arange(len(rows)), slots)
        slot = np.arange(len(entry))
        slot_in_entry = slot - (np.cumsum(slots) - slots)[entry]
        group = first_group[rows][entry] + slot_in_entry // each[entry]

        # The slots are in order of kind, so the n-th slot of a kind takes its n-th item.
        kind = kinds[entry]
        rank = slot - np.searchsorted(kind, np.arange(patterns.shape[1]))[kind]
        has_item = rank < self.demand[kind]
        items = self._by_kind[(self._start[kind] + rank)[has_item]]
        group_of = np.full(len(self.kind_of), NONE)
        group_of[items] = group[has_item]
        return group_of

    def patterns(self, group_of: Ints) -> tuple[Ints, Ints]:
        """A solution's distinct patterns, and for each group the row of its own."""
        # Each kind gets a random mark. Groups whose marks have equal sums have equal patterns.
        marks = np.random.RandomState(0).randint(2**62, size=len(self.demand) + 1, dtype=np.int64)
        marks[NONE] = 0
        sums = np.zeros(int(group_of.max()) + 1, np.int64)
        np.add.at(sums, group_of, marks[self.kind_of])
        _, examples, row_of = np.unique(sums, return_index=True, return_inverse=True)
        is_counted = (examples[row_of[group_of]] == group_of) & (self.kind_of != NONE)
        patterns = np.zeros((len(examples), len(self.demand)), np.int32)
        np.add.at(patterns, (row_of[group_of[is_counted]], self.kind_of[is_counted]), 1)
        return patterns, row_of
