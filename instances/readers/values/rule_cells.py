"""What the cells of a rule's column say: labels, names of other rows, or names of groups."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from gestui.instances.readers.values.materials import material_key

_BLANKS = {"", "-", "–", "—", "none", "n/a"}


@lru_cache(1 << 16)
def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing, width of letters or a last full stop."""
    key = material_key(unicodedata.normalize("NFKC", name))
    return key.replace(" ", "").removeprefix("#").removesuffix(".")


def is_blank(cell: str) -> bool:
    return name_key(cell) in _BLANKS


def listed_names(cell: str) -> list[str]:
    """The names in a cell such as `Algebra; Botany`."""
    return [name.strip() for name in re.split(r"[;,|]", cell) if name.strip()]


def entries_of(cell: str, names: Container[str]) -> list[str]:
    """What a cell lists. A name may hold a comma, and spaces may part names too."""
    entries: list[str] = []
    for part in [cell] if name_key(cell) in names else re.split(r"[;\n]", cell):
        for entry in [part] if name_key(part) in names else part.split(","):
            words = entry.split()
            are_names = name_key(entry) not in names and all(name_key(w) in names for w in words)
            entries += words if are_names else [entry.strip()]
    return [e for e in entries if name_key(e) in names or not is_blank(e)]


@dataclass(frozen=True)
class NameColumn:
    """A column by which cells can name rows."""

    title: str
    cells: Sequence[str]

    @cached_property
    def rows_named(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, cell in enumerate(self.cells):
            if cell:
                rows.setdefault(name_key(cell), []).append(row)
        return rows


@dataclass(frozen=True)
class RuleColumns:
    """Each sequence has an entry for each of `lines`."""

    cells: Mapping[str, tuple[str, Sequence[str]]]
    """By rule: the column's title, and its cells."""
    names: Sequence[NameColumn]
    """The items' own names first, if they have any; then other columns that tell rows apart."""
    lines: Sequence[int]
    has_own_names: bool = True


@dataclass(frozen=True)
class Reading:
    """A rule's cells, held against one column of names."""

    cells: Sequence[str]
    names: NameColumn

    @cached_property
    def entries(self) -> list[list[str]]:
        """By row."""
        by_cell = {cell: entries_of(cell, self.names.rows_named) for cell in set(self.cells)}
        return [by_cell[cell] for cell in self.cells]

    @cached_property
    def carriers(self) -> dict[str, list[int]]:
        """For each entry's key, the rows that list it."""
        rows: dict[str, list[int]] = {}
        for row, entries in enumerate(self.entries):
            for key in dict.fromkeys(map(name_key, entries)):
                rows.setdefault(key, []).append(row)
        return rows

    @cached_property
    def evidence(self) -> Counter[str]:
        """How many entries look like a `name`, like a `label`, or like `neither`.

        Several rows seldom share a misspelling, and a row seldom names itself.
        """
        kinds: Counter[str] = Counter()
        for key, rows in self.carriers.items():
            named = self.names.rows_named.get(key, [])
            if named and not set(named) <= set(rows):
                kinds["name"] += 1
            else:
                kinds["label" if named or len(rows) > 1 else "neither"] += 1
        return kinds

    @property
    def names_rows(self) -> bool:
        return self.evidence["name"] > self.evidence["label"]

    @property
    def has_lists(self) -> bool:
        return any(len(entries) > 1 for entries in self.entries)
