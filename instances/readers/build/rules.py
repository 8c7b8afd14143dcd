"""From the columns of --together, --apart, --after and --allowed to an instance's rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import product

import numpy as np

from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.model import Instance, Integers
from gestui.instances.readers.grid import is_error
from gestui.instances.readers.values.rule_cells import (
    NameColumn,
    Reading,
    RuleColumns,
    entries_of,
    name_key,
)
from gestui.instances.rule_checks import require_applicable
from gestui.instances.rules import Lists, Sets, as_lists, require_few_links

MOST_COMPARED = 2000  # names, in a search for the one that was meant
SLIP = 0.8  # how alike a lone label and a name must be, for it to be taken as a misspelling


def with_rules(instance: Instance, columns: RuleColumns, items_of: list[list[int]]) -> Instance:
    """`items_of` has the items of each row. All of them carry its rules."""
    require_applicable(instance, columns.cells)
    notices = list(instance.notices)
    rules = instance.rules
    for rule, (title, cells) in columns.cells.items():
        column = _Column(rule, title, cells, columns, items_of, notices)
        changes: dict[str, object] = {}
        if rule == "allowed":
            changes[rule] = column.allowed(instance.names_of_groups, instance.group_word)
        elif rule == "after":
            changes[rule] = column.after()
        else:
            sets, labels = column.sets()
            changes[rule] = (*sets, *getattr(rules, rule))
            changes[f"{rule}_labels"] = labels and (*labels, *[""] * len(getattr(rules, rule)))
        if not changes[rule]:
            notices.append(f"The column {quoted(title)} sets no rule for --{rule}.")
        rules = replace(rules, **changes)  # type: ignore[arg-type]
    return replace(instance, rules=rules, notices=tuple(notices), best_known=None)


def items_by_row(row_of_item: Integers, rows: int) -> list[list[int]]:
    """For items in the order of their rows."""
    ends = np.cumsum(np.bincount(row_of_item, minlength=rows)).tolist()
    return [list(range(start, end)) for start, end in zip([0, *ends], ends)]


@dataclass
class _Column:
    rule: str
    title: str
    cells: Sequence[str]
    table: RuleColumns
    items_of: list[list[int]]
    notices: list[str]

    def __post_init__(self) -> None:
        for cell in filter(is_error, dict.fromkeys(self.cells)):
            raise self._fault(self.cells.index(cell), f"holds the error {cell}", "Mend it.")

    def _fault(self, row: int, words: str, remedy: str) -> InputError:
        cause = f"the column {quoted(self.title)} of --{self.rule} {words}"
        return InputError(cause, remedy, line=self.table.lines[row])

    def _best_reading(self) -> Reading:
        """Against the column that it names most rows of."""
        readings = [Reading(self.cells, names) for names in self.table.names]
        by_number = NameColumn("", [str(row + 1) for row in range(len(self.cells))])
        if self.rule == "after" or not readings:
            readings.append(Reading(self.cells, by_number))
        return max(readings, key=lambda reading: reading.evidence["name"])

    def _is_by_own_names(self, reading: Reading) -> bool:
        return self.table.has_own_names and reading.names is self.table.names[0]

    def _named_rows(self, reading: Reading) -> list[tuple[int, int]]:
        """Each row beside each row that it names."""
        names = reading.names
        pairs: list[tuple[int, int]] = []
        for row, entries in enumerate(reading.entries):
            for entry in entries:
                if name_key(entry) == "0" and "0" not in names.rows_named:
                    continue  # which lists of predecessors write for none
                if name_key(entry) not in names.rows_named:
                    raise self._unknown(row, entry, "row", names.cells)
                named = names.rows_named[name_key(entry)]
                self._tell_of_namesakes(entry, named)
                require_few_links(len(pairs) + len(named))
                pairs += [(row, other) for other in named if other != row or len(named) == 1]
        if pairs and not self._is_by_own_names(reading):
            by = f"their {quoted(names.title)}" if names.title else "their order, from 1"
            self.notices.append(f"Read {quoted(self.title)} as naming rows by {by}.")
        return pairs

    def _tell_of_namesakes(self, name: str, rows: list[int]) -> None:
        told = sum(notice.endswith("holds for each.") for notice in self.notices)
        if len(rows) > 1 and not told:
            lines = listed([self.table.lines[row] for row in rows])
            self.notices.append(f"Lines {lines} are named {quoted(name)}; a rule holds for each.")

    def _unknown(self, row: int, entry: str, kind: str, names: Sequence[str]) -> InputError:
        close = get_close_matches(entry, names[:MOST_COMPARED], n=1)
        remedy = f"Did you mean {quoted(close[0])}?" if close else "Correct it."
        if kind != "row":
            remedy += f" There are {listed([quoted(name) for name in names])}."
        return self._fault(row, f"names {quoted(entry)}, which is no {kind}", remedy)

    def _pairs_of_items(self, rows: list[tuple[int, int]]) -> list[tuple[int, int]]:
        items_of = self.items_of
        require_few_links(sum(len(items_of[one]) * len(items_of[other]) for one, other in rows))
        return [pair for one, other in rows for pair in product(items_of[one], items_of[other])]

    def after(self) -> Lists:
        earlier: dict[int, set[int]] = {}
        for item, other in self._pairs_of_items(self._named_rows(self._best_reading())):
            earlier.setdefault(item, set()).add(other)
        return as_lists(earlier)

    def sets(self) -> tuple[Sets, tuple[str, ...]]:
        """With the label of each, if the cells hold labels."""
        reading = self._best_reading()
        # Numbers that rows share are labels, though some column of row numbers has them too.
        is_shared = any(len(rows) > 1 for rows in reading.carriers.values())
        could_be_labels = is_shared and not reading.has_lists
        if not reading.names_rows or (could_be_labels and not self._is_by_own_names(reading)):
            return self._labelled_sets(reading)
        rows = self._named_rows(reading)
        if could_be_labels and all(map(str.isdecimal, reading.carriers)):
            self.notices.append(f"Read {quoted(self.title)} as names of rows, and not as labels.")
        if self.rule == "together":
            sets = [{*self.items_of[one], *self.items_of[other]} for one, other in rows]
        else:
            sets = list(map(set, self._pairs_of_items(rows)))
        return tuple(dict.fromkeys(tuple(sorted(items)) for items in sets if len(items) > 1)), ()

    def _labelled_sets(self, reading: Reading) -> tuple[Sets, tuple[str, ...]]:
        spelling: dict[str, str] = {}
        for entries in reading.entries:
            for entry in entries:
                spelling.setdefault(name_key(entry), entry)
        sets = {
            spelling[key]: tuple(sorted({item for row in rows for item in self.items_of[row]}))
            for key, rows in reading.carriers.items()
        }
        shared = {label: items for label, items in sets.items() if len(items) > 1}
        self._mind_lone_labels([label for label in sets if label not in shared], shared, reading)
        return tuple(shared.values()), tuple(shared)

    def _mind_lone_labels(
        self, lone: list[str], shared: Mapping[str, object], reading: Reading
    ) -> None:
        """Such a label binds nothing, and so may be a slip."""
        names = reading.names
        lone = [label for label in lone if not self._is_own_name(label, reading)]
        row_names = names.cells[:MOST_COMPARED] if self._is_by_own_names(reading) else []
        for label in lone[:20]:
            if not shared and get_close_matches(label, row_names, cutoff=0.6):
                raise self._unknown(reading.carriers[name_key(label)][0], label, "row", names.cells)
        known = [*shared, *row_names][:MOST_COMPARED]
        slips = [
            label
            for label in lone[:200]
            if not any(map(str.isdigit, label)) and get_close_matches(label, known, cutoff=SLIP)
        ]
        if slips:
            labels = listed([quoted(label) for label in slips])
            self.notices.append(
                f"Read {quoted(self.title)} as labels. No second row has {labels}: is it misspelt?"
            )

    @staticmethod
    def _is_own_name(label: str, reading: Reading) -> bool:
        key = name_key(label)
        return reading.carriers[key][0] in reading.names.rows_named.get(key, ())

    def allowed(self, group_names: Sequence[str], group_word: str) -> Lists:
        number_of = {str(number + 1): number for number in range(len(group_names))}
        number_of |= {name_key(name): number for number, name in enumerate(group_names)}
        allowed: dict[int, set[int]] = {}
        for row, cell in enumerate(self.cells):
            groups = set()
            for entry in entries_of(cell, number_of):
                if name_key(entry) not in number_of:
                    raise self._unknown(row, entry, group_word, group_names)
                groups.add(number_of[name_key(entry)])
            if not groups:
                continue
            for item in self.items_of[row]:
                allowed[item] = allowed.get(item, set()) | groups
        return as_lists(allowed)
