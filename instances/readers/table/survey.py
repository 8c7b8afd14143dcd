"""What the header, the first rows and the user say of each column."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from statistics import median

from gestui.instances.advice import advice
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions, flag
from gestui.instances.quantities.counts import is_count_word, marked_count, split_count
from gestui.instances.quantities.grammar import Quantity, in_either_mark, is_measure
from gestui.instances.quantities.units import of_one_kind
from gestui.instances.readers import headers
from gestui.instances.readers.grid import Unreadable, column_of
from gestui.instances.readers.headers import Role, words_of
from gestui.instances.readers.table.frame import Frame
from gestui.instances.readers.table.picks import naming, picked, picked_one, picked_rules
from gestui.instances.readers.values.further_limits import limit_texts

SAMPLE_ROWS = 200
MOST_RATES = 12  # columns of numbers that are tried as rates of each other
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d{4}")
_ROW_NUMBERS = re.compile(r"|no|nr|pos|position|index|row|unnamed 0|id|item|line")
_VAST = Fraction(10**18)
_PICKED_ROLES = ("size", "time", "quantity", "name", "material")


class Survey:
    """Columns go by their positions.

    Attributes:
        cells: For each column, the cells of the first rows that hold anything.
        numeric: The columns in which most cells are numbers.
        meaning: For each column, the role that its header or its cells suggest.
        picks: For each role, the columns that an option names, or None if it is left open.
        rules: For each rule that an option gives, its column.
        taken: All columns that an option names.
        rates: For a column such as pieces a day, the column from which it follows.
        spare: The columns of numbers that nothing explains.
    """

    def __init__(self, frame: Frame, options: ReadOptions) -> None:
        self.header = frame.header
        self.titles = frame.header.titles
        self.options = options
        self.grid = frame.grid
        sample = [row for row in frame.rows[:SAMPLE_ROWS] if any(map(str.strip, row))]
        if not sample:
            raise InputError("the file holds no items", "Add a row for each item under the header.")
        columns = range(len(self.titles))
        self.cells = [list(filter(None, column_of(sample, column))) for column in columns]
        self.numeric = [column for column in columns if _holds_numbers(self.cells[column])]
        self.meaning = [self._meaning(column) for column in columns]
        self.numeric = self._without_cross_sections(self.numeric)
        self.picks = {role: self.picked_by(f"{role}_column") for role in _PICKED_ROLES}
        self.picks["limit"] = [picked_one(self.titles, name) for name in limit_texts(options)]
        self.rules = picked_rules(self.titles, options)
        self._picked = {column for picked in self.picks.values() for column in picked or ()}
        self.taken = {*self._picked, *self.rules.values()}
        self.rates = self._rates()
        self.spare = [column for column in self.numeric if self._is_spare(column)]

    def picked_by(self, option: str) -> list[int] | None:
        return picked(self.titles, getattr(self.options, option), flag(option))

    def find(self, role: Role) -> list[int]:
        """The columns that could have this role. An option decides, if there is one."""
        if (chosen := self.picks.get(role)) is not None:
            return chosen
        named = [c for c, meaning in enumerate(self.meaning) if meaning == role and self.cells[c]]
        taken = self._picked if role == "name" else self.taken  # a name may be a label too
        found = [column for column in named if column not in (*taken, *self.rates)]
        if role in ("name", "unit"):
            return found
        # A column named as a measure is one even if it holds text: its cells are then refused.
        found = [column for column in found if column in self.numeric] or found[:1]
        return [column for column in found if not self.is_loose(column)] or found

    def is_loose(self, column: int) -> bool:
        """Whether its role is a guess from a header that says more, as "Nesting length" does."""
        is_guessed = column not in self.taken and self.header.stated
        return is_guessed and headers.is_loose(self.titles[column])

    def counts_rows(self, column: int) -> bool:
        """Whether it holds 1, 2, 3 under a header that says so."""
        cells = [cell for cell in self.cells[column] if cell.isdecimal()]
        is_counting = any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))
        is_numbered = is_counting and 2 * len(cells) > len(self.cells[column])
        return is_numbered and bool(_ROW_NUMBERS.fullmatch(" ".join(self.words(column))))

    def words(self, column: int) -> list[str]:
        return words_of(self.titles[column])

    def values(self, column: int) -> list[float]:
        """The numbers among its sampled cells, whatever their units."""
        found = filter(None, map(in_either_mark, self.cells[column]))
        return [as_float(quantity) for quantity in found]

    def usual(self, column: int) -> float:
        return median(self.values(column) or [0])

    def largest_first(self, columns: Iterable[int]) -> list[int]:
        return sorted(columns, key=lambda column: -self.usual(column))

    def shown(self, column: int) -> str:
        """How a message names it."""
        return quoted(self.titles[column] or str(column + 1))

    def naming(self, columns: Sequence[int], joint: str = ",") -> str:
        return naming(self.titles, columns, joint)

    def advice(self, role: str, *columns: int) -> str:
        """The advice that gives these columns that role."""
        return advice(f"--{role}-column", self.naming(columns, "*" if role == "quantity" else ","))

    def _meaning(self, column: int) -> Role | None:
        cells = self.cells[column]
        role = headers.role_of(self.titles[column]) if self.header.stated else None
        if most(cells, map(DATE.match, cells)):
            return None
        if role is None and most(cells, map(marked_count, cells)):
            return "quantity"
        if self._holds_units(column, role):
            return "unit"
        if role == "unit" and not most(cells, map(headers.is_unit, cells)):
            return None
        return role

    def _holds_units(self, column: int, role: Role | None) -> bool:
        cells = self.cells[column]
        if self.header.stated and self.titles[column]:
            may_hold = role in ("unit", "quantity") or self.titles[column].endswith(".unit")
        else:
            may_hold = column > 0 and _holds_numbers(self.cells[column - 1])
        if not (may_hold and cells):
            return False
        # Alone, `b` and `d` are more likely names than bytes and days.
        return all(map(is_count_word, cells)) or bool(of_one_kind(set(cells) - {"b", "d"}))

    def _without_cross_sections(self, numeric: list[int]) -> list[int]:
        """Beside a real measure, 2x4 is a cross-section, and not two pieces of size 4."""
        others = [column for column in numeric if not self._holds_products(column)]
        has_measure = any(self.meaning[column] != "quantity" for column in others)
        return others if has_measure else numeric

    def _holds_products(self, column: int) -> bool:
        counted = map(split_count, self.cells[column])
        return most(self.cells[column], (found and found.reversible for found in counted))

    def _is_spare(self, column: int) -> bool:
        is_index = self.header.stated and self.counts_rows(column)
        is_explained = column in self.taken or column in self.rates or is_index
        return self.meaning[column] is None and not is_explained

    def _rates(self) -> dict[int, int]:
        """A header that is just the word for a quantity is believed, whatever the numbers."""
        numeric = self.numeric[:MOST_RATES]
        picked = [*(self.picks["size"] or ()), *(self.picks["time"] or ())]
        measures = [c for c in numeric if self.meaning[c] in headers.MEASURES or c in picked]
        rates = {}
        for column in (c for c in numeric if c not in self.taken and c not in measures):
            is_counted = self.meaning[column] == "quantity"
            title = self.titles[column]
            is_plain_count = is_counted and len(title.split()) < 2 and "/" not in title
            if is_plain_count or not (measures or is_counted):
                continue
            for other in measures or numeric:
                if other != column and _is_rate(self.values(column), self.values(other)):
                    rates[column] = other
        return rates


def _is_rate(rates: list[float], measures: list[float]) -> bool:
    """Whether each is one and the same amount divided by its measure, and then rounded."""
    if len(rates) != len(measures) or len(set(rates)) < 3 or min(rates + measures) <= 0:
        return False
    amount = median(rate * measure for rate, measure in zip(rates, measures))
    errors = [abs(rate - amount / measure) for rate, measure in zip(rates, measures)]
    return all(error <= min(1, rate / 20) + rate / 200 for error, rate in zip(errors, rates))


def as_float(quantity: Quantity) -> float:
    """For estimates. A cell may hold a number that no float does."""
    return float(max(-_VAST, min(quantity.value, _VAST)))


def most(cells: Sequence[str], answers: Iterable[object]) -> bool:
    """Whether the answer is yes for more than half of the cells."""
    return 2 * sum(map(bool, answers)) > len(cells)


def _holds_numbers(cells: list[str]) -> bool:
    """Most cells are sizes. `1A` and `2B` are labels, though `5 pallets` is a size."""
    values = [cell for cell in cells if not isinstance(cell, Unreadable)]
    odd_units = {found.unit for c in values if (found := in_either_mark(c)) and not is_measure(c)}
    is_number = headers.is_size if len(odd_units) < 2 else is_measure
    answers = (is_number(cell) or marked_count(cell) for cell in values)
    return most(values, answers) or bool(cells and not values)
