"""Which of a table's columns is which."""

from dataclasses import dataclass

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.options import ReadOptions
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.header_row import Header
from gestui.instances.readers.headers import names_a_machine, role_of, words_of
from gestui.instances.readers.numbers import is_measure

_SAMPLE_ROWS = 500
_ROW_NUMBERS = {"", "no", "nr", "pos", "position", "index", "row", "unnamed 0"}


@dataclass
class Roles:
    size: int | None
    times: list[int]
    quantity: int | None
    name: int | None
    capacity: int | None


class Survey:
    """What the header, the first rows and the user say of each column."""

    def __init__(self, grid: Grid, header: Header, options: ReadOptions) -> None:
        self.titles, self.options, self.notices = header.titles, options, list[str]()
        self._stated = header.stated
        sample = [r for r in grid.rows[header.first_row :][:_SAMPLE_ROWS] if any(map(str.strip, r))]
        if not sample:
            raise InputError("the file holds no items", "Add a row for each item under the header.")
        columns = range(len(self.titles))
        self.cells = [
            [r[c].strip() for r in sample if c < len(r) and r[c].strip()] for c in columns
        ]
        self.numeric = [
            c for c in columns if 2 * sum(map(is_measure, self.cells[c])) > len(self.cells[c])
        ]
        self.meaning = [role_of(title) if header.stated else None for title in self.titles]
        self.picks = {
            role: _picked(self.titles, getattr(options, f"{role}_column"))
            for role in ("size", "time", "quantity", "name")
        }
        self.taken = {column for picked in self.picks.values() for column in picked or ()}
        free = (c for c in self.numeric if self.meaning[c] is None and c not in self.taken)
        self.spare = [c for c in free if not (header.stated and self._counts_rows(c))]

    def roles(self) -> Roles:
        sizes, times = self._measures()
        quantities = [column for column in self._find("quantity") if column not in sizes]
        capacities = [column for column in self._find("capacity") if column in self.numeric]
        for role, found in (("size", sizes), ("quantity", quantities)):
            if len(found) > 1:
                raise self._which(role, found)
        used = {*sizes, *times, *quantities, *capacities}
        self._tell_of_unused(used)
        size, quantity, name, capacity = (
            next(iter(found), None) for found in (sizes, quantities, self._names(used), capacities)
        )
        return Roles(size, times, quantity, name, capacity)

    def _find(self, role: str) -> list[int]:
        if (picked := self.picks.get(role)) is not None:
            return picked
        named = [c for c, meaning in enumerate(self.meaning) if meaning == role and self.cells[c]]
        found = [column for column in named if column not in self.taken]
        # A column named as a measure is one even if it holds text: its cells are then refused.
        return found if role == "name" else [c for c in found if c in self.numeric] or found[:1]

    def _measures(self) -> tuple[list[int], list[int]]:
        sizes, times, options = self._find("size"), self._find("time"), self.options
        machines = [column for column in self.numeric if names_a_machine(self.titles[column])]
        on_machines = options.wants_machines or (len(machines) > 1 and options.capacity is None)
        if on_machines and self.picks["time"]:
            return [], times
        if on_machines and self.picks["size"]:
            return sizes, []
        if on_machines and len(machines) > 1:
            return [], machines
        if not sizes + times and 1 < len(self.spare) == options.machines:
            self.notices.append("Read each column of numbers as the times on one machine.")
            return [], self.spare
        if len(times) > 1:
            raise self._which("time", times)
        if times and not sizes and self.spare and not on_machines and self.picks["size"] is None:
            raise self._which("size", self.spare + times)
        return (
            ([] if on_machines else sizes, times) if times else (sizes or self._unnamed_size(), [])
        )

    def _unnamed_size(self) -> list[int]:
        amounts = [c for c in self.numeric if words_of(self.titles[c]) == ["amount"]]
        if found := self.spare or amounts:
            if self._stated:
                others = " and ".join(map(quoted, self.titles[:4]))
                self.notices.append(f"Read {others} as a header, and its numbers as the sizes.")
            return found
        listed = ", ".join(map(quoted, self.titles[:12]))
        if self.numeric:
            raise InputError(
                f"none of the columns {listed} is a size", "Pick one with --size-column."
            )
        raise InputError(f"no column holds numbers (there are {listed})", "Check --separator.")

    def _names(self, used: set[int]) -> list[int]:
        named = self._find("name")
        if self.picks["name"] is not None:
            return named
        texts = [c for c, some in enumerate(self.cells) if some and c not in {*self.numeric, *used}]
        best = [c for c in named if c in texts] or [c for c in named if c not in used] or texts
        return sorted(best, key=lambda column: "name" not in words_of(self.titles[column]))

    def _tell_of_unused(self, used: set[int]) -> None:
        unused = (c for c in self.numeric if c not in used and not self._is_label(c))
        if listed := ", ".join(quoted(self.titles[c]) for c in list(unused)[:12]):
            hint = "see --quantity-column, --time-column"
            self.notices.append(f"Did not use the column(s) {listed}; {hint}.")
        for title, meaning, cells in zip(self.titles, self.meaning, self.cells):
            if meaning in ("time", "quantity") and not cells:
                self.notices.append(f"The column {quoted(title)} is empty, and was not used.")

    def _is_label(self, column: int) -> bool:
        return self.meaning[column] == "name" or self._counts_rows(column)

    def _counts_rows(self, column: int) -> bool:
        cells, title = self.cells[column], " ".join(words_of(self.titles[column]))
        counting = any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))
        return counting and title in _ROW_NUMBERS

    def _which(self, role: str, columns: list[int]) -> InputError:
        listed = " and ".join(quoted(self.titles[column]) for column in sorted(columns)[:12])
        remedy = f"Pick one with --{role}-column."
        return InputError(f"the {role} could be in the columns {listed}", remedy)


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
