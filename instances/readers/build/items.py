"""Columns of numbers, as any reader finds them. `instance.py` builds an instance from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np

from gestui.instances import limits
from gestui.instances.doubts import Doubt
from gestui.instances.errors import InputError
from gestui.instances.model import Integers
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.table.materials import MaterialColumns
from gestui.instances.readers.values.further_limits import LimitedColumn
from gestui.instances.readers.values.numbers import Numbers, whole_counts
from gestui.instances.readers.values.rule_cells import RuleColumns
from gestui.instances.readers.values.settings import Settings
from gestui.instances.readers.values.stock_line import StockLine


class Description(TypedDict):
    """The fields that every instance has."""

    name: str
    labels: tuple[str, ...]
    best_known: float | None
    notices: tuple[str, ...]
    doubts: tuple[Doubt, ...]
    columns_used: str
    skipped_rows: tuple[str, ...]


@dataclass
class Items:
    """Each sequence has an entry for each of `lines`. A row with a quantity is several items."""

    name: str
    lines: Sequence[int]
    account: Account
    sizes: Numbers | None = None
    times: Sequence[Numbers] = ()  # one column, or one for each machine
    quantities: Numbers | None = None
    labels: Sequence[str] = ()
    materials: MaterialColumns = field(default_factory=MaterialColumns)
    limited: list[LimitedColumn] = field(default_factory=list)
    machine_names: tuple[str, ...] = ()
    rule_columns: RuleColumns | None = None
    # What the file states besides its rows. Options overrule it.
    stated: Settings = field(default_factory=Settings)
    stock: list[StockLine] = field(default_factory=list)
    best_known: float | None = None
    has_decimal_commas: bool = False
    # For advice.
    possible_capacities: Sequence[str] = ()
    capacity_limit: str = ""
    """The column of the --limit that serves as the capacity, if one does."""

    @property
    def measure(self) -> Numbers:
        """The sizes, or else the times."""
        return self.sizes or self.times[0]

    def rows(self) -> Integers:
        """The row of each item, once quantities are expanded."""
        if self.quantities is None:
            return np.arange(len(self.lines))
        counts = whole_counts(self.quantities, self.lines)
        if (total := sum(counts.tolist())) > limits.MAX_ITEMS:
            cause = f"the quantities make {total:,} items, over the limit of {limits.MAX_ITEMS:,}"
            raise InputError(cause, "Split the order.", line=self.lines[int(counts.argmax())])
        for row in np.flatnonzero(counts == 0).tolist():
            label = self.labels[row] if self.labels else ""
            self.account.set_aside(self.lines[row], Reason.NONE_WANTED, label)
        return np.repeat(np.arange(len(counts)), counts)

    def description(self, rows: Integers) -> Description:
        """This closes the account."""
        labels = tuple(self.labels) if any(self.labels) else ()
        if labels and not np.array_equal(rows, np.arange(len(labels))):
            labels = tuple(map(self.labels.__getitem__, rows.tolist()))
        if set(map(type, labels)) - {str}:
            labels = tuple(map(str, labels))  # special cells become plain text
        return Description(
            name=self.name,
            labels=labels,
            best_known=self.best_known,
            notices=self.account.close(),
            doubts=tuple(doubt.for_items(rows) for doubt in self.account.doubts),
            columns_used=self.account.columns_used(),
            skipped_rows=self.account.skipped_rows(),
        )
