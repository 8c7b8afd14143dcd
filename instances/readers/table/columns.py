"""Which of a table's columns is which."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.counts import is_count_word, marked_count, split_count
from gestui.instances.quantities.grammar import in_either_mark, is_measure
from gestui.instances.quantities.units import of_one_kind
from gestui.instances.readers import headers
from gestui.instances.readers.account import Account, listed
from gestui.instances.readers.build.rules import limit_options
from gestui.instances.readers.grid import Row, Unreadable, column_of
from gestui.instances.readers.headers import Role, words_of
from gestui.instances.readers.table.header_row import Header

_SAMPLE_ROWS = 200
_ROW_NUMBERS = {
    "",
    "no",
    "nr",
    "pos",
    "position",
    "index",
    "row",
    "unnamed 0",
    "id",
    "item",
    "line",
}
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d{4}")


@dataclass
class Roles:
    size: int | None
    times: list[int]
    quantity: int | None
    name: int | None
    capacity: int | None
    units: dict[int, int]
    """For a column of sizes or times, the column that holds each row's unit."""
    materials: list[int]
    limited: list[int]

    @property
    def main(self) -> int:
        """The column in which every item has a number."""
        return self.times[0] if self.size is None else self.size

    def by_column(self) -> dict[int, Role]:
        singles: dict[Role, int | None] = {"quantity": self.quantity, "name": self.name}
        pairs: list[tuple[int | None, Role]] = [(self.size, "size")]
        pairs += [(column, "time") for column in self.times]
        pairs += [(column, "limit") for column in self.limited]
        pairs += [(column, "material") for column in self.materials]
        pairs += [(column, role) for role, column in singles.items()]
        pairs += [(self.capacity, "capacity"), *((c, "unit") for c in self.units.values())]
        found: dict[int, Role] = {}
        for column, role in pairs:
            if column is not None:
                found.setdefault(column, role)
        return found


class Survey:
    """What the header, the first rows and the user say of each column."""

    def __init__(
        self, rows: Sequence[Row], header: Header, options: ReadOptions, account: Account
    ) -> None:
        self.header, self.titles, self.options, self.account = (
            header,
            header.titles,
            options,
            account,
        )
        sample = [row for row in rows[:_SAMPLE_ROWS] if any(map(str.strip, row))]
        if not sample:
            raise InputError("the file holds no items", "Add a row for each item under the header.")
        columns = range(len(self.titles))
        self.cells = [list(filter(None, column_of(sample, column))) for column in columns]
        self.numeric = [column for column in columns if _holds_numbers(self.cells[column])]
        self.meaning = list(map(self._meaning, columns))
        if plain := {
            c for c in self.numeric if self.meaning[c] != "quantity" and not self._is_product(c)
        }:
            # Beside a real measure, 2x4 is a cross-section.
            self.numeric = [c for c in self.numeric if c in plain or not self._is_product(c)]
        self.picks = {
            role: _picked(self.titles, getattr(options, f"{role}_column"))
            for role in ("size", "time", "quantity", "name", "material")
        }
        self.picks["limit"] = [_one(self.titles, name) for name in limit_options(options)]
        self.taken = {column for picked in self.picks.values() for column in picked or ()}
        free = (c for c in self.numeric if self.meaning[c] is None and c not in self.taken)
        self.spare = [c for c in free if not (header.stated and self.counts_rows(c))]

    def roles(self) -> Roles:
        """Raises InputError, naming the option, where the headers leave a choice."""
        quantities = self._quantities()
        self.spare = [column for column in self.spare if column not in quantities]
        sizes, times = self._measures(has_quantity=bool(quantities))
        quantities = [column for column in quantities if column not in sizes]
        capacities = [column for column in self._find("capacity") if column in self.numeric]
        for role, found in (("size", sizes), ("quantity", quantities), ("capacity", capacities)):
            if len(found) > 1 and not (role == "capacity" and self.options.gives_room):
                raise self._which(role, found)
        units = self._units([*sizes, *times])
        used = {*sizes, *times, *quantities, *capacities, *units.values()}
        materials, limited = self._materials(used), self._find("limit")
        names = self._names({*used, *materials, *limited})
        size, quantity, name, capacity = (
            next(iter(found), None) for found in (sizes, quantities, names, capacities)
        )
        return Roles(size, times, quantity, name, capacity, units, materials, limited)

    def has_only_limits(self) -> bool:
        """Whether --limit names every measure, so that the first must serve as the capacity."""
        options = self.options
        is_open = not (options.gives_room or options.wants_machines or options.size_column)
        return bool(options.limit) and is_open and not self._find("size") + self._find("capacity")

    def _materials(self, used: set[int]) -> list[int]:
        if self.picks["material"] is not None:
            return self.picks["material"]
        has_machines = sum(map(headers.names_a_machine, self.titles)) > 1
        if self.options.wants_machines or (has_machines and not self.options.gives_room):
            return []
        return [
            column
            for column, title in enumerate(self.titles)
            if headers.names_a_material(title) and column not in used
            if column not in self.taken or column in (self.picks["name"] or ())
        ]

    def counts_rows(self, column: int) -> bool:
        cells = [cell for cell in self.cells[column] if cell.isdecimal()]
        counting = any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))
        numbered = counting and 2 * len(cells) > len(self.cells[column])
        return numbered and " ".join(words_of(self.titles[column])) in _ROW_NUMBERS

    def _meaning(self, column: int) -> Role | None:
        cells = self.cells[column]
        role = headers.role_of(self.titles[column]) if self.header.stated else None
        if _most(cells, map(_DATE.match, cells)):
            return None
        if role is None and _most(cells, map(marked_count, cells)):
            return "quantity"
        is_untitled = not self.header.stated or not self.titles[column]
        may_be_unit = role in ("unit", "quantity") or (
            is_untitled and self._follows_numbers(column)
        )
        are_units = all(map(is_count_word, cells)) or of_one_kind(set(cells) - {"b", "d"})
        if may_be_unit and cells and are_units:
            return "unit"
        return role if role != "unit" or _most(cells, map(headers.is_unit, cells)) else None

    def _follows_numbers(self, column: int) -> bool:
        return column > 0 and _holds_numbers(self.cells[column - 1])

    def _is_product(self, column: int) -> bool:
        counted = map(split_count, self.cells[column])
        return _most(self.cells[column], (found and found.reversible for found in counted))

    def _find(self, role: Role) -> list[int]:
        if (picked := self.picks.get(role)) is not None:
            return picked
        named = [c for c, meaning in enumerate(self.meaning) if meaning == role and self.cells[c]]
        found = [column for column in named if column not in self.taken]
        if role in ("name", "unit"):
            return found
        # A column named as a measure is one even if it holds text: its cells are then refused.
        found = [column for column in found if column in self.numeric] or found[:1]
        return [column for column in found if not self._is_loose(column)] or found

    def _is_loose(self, column: int) -> bool:
        return (
            column not in self.taken
            and self.header.stated
            and headers.is_loose(self.titles[column])
        )

    def _quantities(self) -> list[int]:
        found = self._find("quantity")
        if self.picks["quantity"] is not None:
            return found
        totals = [c for c in self.spare if headers.totalled_role(self.titles[c]) == "quantity"]
        if len(found) == 1 and self._is_loose(found[0]):
            self._assume(found[0], "quantity")
        if found:  # a count for each assembly beside the count for all
            return found + [c for c in totals if self.cells[c] != self.cells[found[0]]]
        return totals

    def _measures(self, has_quantity: bool) -> tuple[list[int], list[int]]:
        sizes, times, options = self._longest(self._find("size")), self._find("time"), self.options
        machines = [c for c in self.numeric if headers.names_a_machine(self.titles[c])]
        on_machines = options.wants_machines or (len(machines) > 1 and not options.gives_room)
        if on_machines and self.picks["time"]:
            return [], times
        if on_machines and self.picks["size"]:
            return sizes, []
        if on_machines and len(machines) > 1:
            return [], machines
        if not sizes + times and 1 < len(self.spare) == options.machines:
            self.account.tell("Read each column of numbers as the times on one machine.")
            return [], self.spare
        if len(times) > 1:
            raise self._which("time", times)
        if times and not sizes and self.spare and not on_machines and self.picks["size"] is None:
            raise self._which("size", self.spare + times)
        sizes = [] if times and on_machines else sizes
        for role, found in (("size", sizes), ("time", times)):
            if len(found) == 1:
                self._doubt(found[0], role)
        return (sizes, times) if sizes or times else (self._unnamed_size(has_quantity), [])

    def _longest(self, sizes: list[int]) -> list[int]:
        """Parts with a length, a width and a thickness are cut to length. Panels have only two."""
        words = [set(words_of(title)) for title in self.titles]
        lengths = [column for column in sizes if words[column] & headers.LENGTHS]
        widths = [column for column in sizes if words[column] & headers.WIDTHS]
        if self.picks["size"] or len(lengths) != 1 or len(lengths + widths) != len(sizes):
            return sizes
        is_thick = any(own & headers.THICKNESSES for own in words)
        one_width = all(len(set(self.cells[c])) == 1 < len(self.cells[c]) for c in widths)
        return lengths if is_thick or one_width else sizes

    def _doubt(self, column: int, role: str) -> None:
        """A header that only contains the right word, or a column of zeros, is weak evidence."""
        values = (in_either_mark(cell) for cell in self.cells[column])
        is_zero = column not in self.taken and all(found and not found.value for found in values)
        rivals = [c for c in self.spare if not headers.is_known_title(self.titles[c])]
        if rivals and (is_zero or self._is_loose(column)):
            raise self._which(role, [column, *rivals])
        if self._is_loose(column):
            self._assume(column, role)

    def _assume(self, column: int, role: str) -> None:
        self.account.tell(
            f"Took {quoted(self.titles[column])} for the {role}; see --{role}-column."
        )

    def _unnamed_size(self, has_quantity: bool) -> list[int]:
        amounts = [c for c in self.numeric if words_of(self.titles[c]) == ["amount"]]
        found = self.spare or amounts
        if len(found) == 1 and has_quantity and headers.totalled_role(self.titles[found[0]]):
            cause = (
                f"{quoted(self.titles[found[0]])} could be that of one piece, or of all in its row"
            )
            raise InputError(cause, "If it is that of one, pick it with --size-column.")
        if len(found) == 1 and self.header.stated and not self.titles[found[0]].isdecimal():
            self._assume(found[0], "size")
        if found:
            return found
        titles = ", ".join(map(quoted, self.titles[:12]))
        if self.numeric:
            raise InputError(
                f"none of the columns {titles} is a size", "Pick one with --size-column."
            )
        raise InputError(f"no column holds numbers (there are {titles})", "Check --separator.")

    def _units(self, measures: list[int]) -> dict[int, int]:
        """Each unit column goes to the nearest measure on its left, or else on its right."""
        units = {}
        for column in self._find("unit"):
            if not all(map(is_count_word, self.cells[column])):
                units[min(measures, key=lambda m: (m > column, abs(m - column)))] = column
        return units

    def _names(self, used: set[int]) -> list[int]:
        named = self._find("name")
        if self.picks["name"] is not None:
            return named
        texts = [
            column
            for column, cells in enumerate(self.cells)
            if cells and column not in {*self.numeric, *used} and self.meaning[column] != "unit"
            if not _DATE.match(cells[0])
        ]
        best = [c for c in named if c in texts] or [c for c in named if c not in used] or texts
        return sorted(best, key=lambda column: "name" not in words_of(self.titles[column]))

    def _which(self, role: str, columns: list[int]) -> InputError:
        titles = listed([quoted(self.titles[column]) for column in sorted(columns)])
        remedy = "Give --capacity." if role == "capacity" else f"Pick one with --{role}-column."
        return InputError(f"the {role} could be in the columns {titles}", remedy)


def _most(cells: list[str], answers: Iterable[object]) -> bool:
    return 2 * sum(map(bool, answers)) > len(cells)


def _holds_numbers(cells: list[str]) -> bool:
    """Most cells are sizes. `1A` and `2B` are labels, though `5 pallets` is a size."""
    values = [cell for cell in cells if not isinstance(cell, Unreadable)]
    odd_units = {found.unit for c in values if (found := in_either_mark(c)) and not is_measure(c)}
    is_number = headers.is_size if len(odd_units) < 2 else is_measure
    answers = (is_number(cell) or marked_count(cell) for cell in values)
    return _most(values, answers) or bool(cells and not values)


def _one(titles: list[str], wanted: str) -> int:
    found = _picked(titles, wanted)
    if not found or len(found) > 1:
        raise unknown("column", wanted, titles)
    return found[0]


def _picked(titles: list[str], wanted: str | None) -> list[int] | None:
    """Columns by header or by number from 1, several with commas; `none` picks none."""
    if not wanted:
        return None
    known = {str(number): number - 1 for number in range(1, len(titles) + 1)}
    known |= {" ".join(words_of(title)): column for column, title in enumerate(titles)}
    known |= {title.casefold(): column for column, title in enumerate(titles)}
    whole = str(wanted).strip().casefold()
    if whole == "none" and whole not in known:
        return []
    parts = [whole] if whole in known else [part.strip() for part in whole.split(",")]
    for part in parts:
        if part not in known:
            raise unknown("column", part, titles)
    return [known[part] for part in parts]
