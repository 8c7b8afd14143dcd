"""When a row is refused, finds the one step that mends all rows with that fault."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import compress

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import NO_SIZE
from gestui.instances.quantities.counts import marked_count
from gestui.instances.quantities.grammar import in_either_mark
from gestui.instances.readers.headers import is_size
from gestui.instances.readers.table.blanks import AS_ABOVE, is_sizeless
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.survey import Survey
from gestui.instances.readers.values.column import RowError

_MISSING = AS_ABOVE | {"-", "–", "—", "n/a"}


@contextmanager
def advising(body: Body, survey: Survey, roles: Roles) -> Iterator[None]:
    try:
        yield
    except RowError as error:
        raise _Fault(body, survey, roles, error).refusal() from None


class _Fault:
    def __init__(self, body: Body, survey: Survey, roles: Roles, error: RowError) -> None:
        self.body = body
        self.survey = survey
        self.roles = roles
        self.error = error
        self.place = body.lines.index(error.line)
        measured = (roles.main, *roles.times, *roles.quantities, *roles.limited)
        # By column and row, whether the cell cannot play the column's role.
        self.fails = {column: self._failures(column) for column in measured}
        self.column = next((c for c in measured if self.fails[c][self.place]), None)
        beyond_header = body.columns[len(survey.titles) :]
        self.is_bad = list(map(any, zip(*self.fails.values(), *beyond_header)))

    def _failures(self, column: int) -> list[bool]:
        cells = self.body.columns[column]
        serves = _is_count if column in self.roles.quantities else is_size
        failing = {cell for cell in set(cells) if not serves(cell)}
        return [cell in failing for cell in cells]

    def refusal(self) -> InputError:
        """The error itself if it is one row's own, so that skipping that row is advised."""
        of_its_kind = self._skipping_its_kind()
        if self.column is not None:
            cells = self.body.columns[self.column]
            failing = list(compress(cells, self.fails[self.column]))
            if cells[self.place].lower() in _MISSING:
                return self._missing(self.column, failing, of_its_kind)
            if self._is_most(failing):
                return self._wrong_column(self.column, len(failing), of_its_kind)
            is_one_of_many = len(failing) > 1 and all(map(is_sizeless, failing))
            if self.column == self.roles.main and is_one_of_many:
                of_its_kind.insert(0, self._skipping(NO_SIZE))
        if of_its_kind:
            self.error.remedy += f" To leave out all such rows, add {any_of(of_its_kind)}."
        return self.error

    def _is_most(self, failing: list[str]) -> bool:
        return len(failing) > 1 and 2 * len(failing) > len(self.body)

    def _skipping(self, rows: object) -> str:
        return advice(*self.survey.options.adding("skip_rows", rows))

    def _skipping_its_kind(self) -> list[str]:
        """Rows with no name are one kind. So are those with one value, if all of them are bad."""
        for column in sorted(range(len(self.survey.titles)), key=lambda c: c != self.roles.name):
            cells = self.body.columns[column]
            value = cells[self.place]
            are_bad = [is_bad for cell, is_bad in zip(cells, self.is_bad) if cell == value]
            is_nameless = column == self.roles.name and not value
            is_kind = is_nameless or (all(are_bad) and column not in self.fails)
            is_plain = value.isprintable() and not set(value) & set(",`")
            if is_kind and is_plain and 1 < len(are_bad) < len(cells):
                return [self._skipping(f"{self.survey.naming([column])}={value}")]
        return []

    def _other_columns(self, column: int) -> list[str]:
        """The advice that gives its role to another column, or to none."""
        role = self.roles.by_column()[column]
        if role == "limit":
            return []
        others = [other for other in self.survey.spare if other not in self.roles.by_column()]
        if role == "quantity":
            others = [other for other in others if all(map(_is_count, self.survey.cells[other]))]
        pieces = [self.survey.advice(role, other) for other in self.survey.largest_first(others)]
        if column == self.roles.main:
            return pieces
        return [advice(f"--{role}-column", "none"), *pieces]

    def _wrong_column(self, column: int, count: int, of_its_kind: list[str]) -> InputError:
        role = self.roles.by_column()[column]
        example = quoted(self.body.columns[column][self.place])
        share = f"{count - 1:,} more of the {len(self.body):,} cells"
        wanted = "whole number" if role == "quantity" else "number"
        title = self.survey.shown(column)
        cause = f"{example} is not a {wanted}, nor are {share} in the {role} column {title}"
        pieces = [*self._other_columns(column), *of_its_kind]
        if column == self.roles.main:
            pieces.append(self._skipping(NO_SIZE))
        remedy = f"Correct them, or add {any_of(pieces)}." if pieces else "Correct them."
        return InputError(cause, remedy, line=self.error.line)

    def _missing(self, column: int, failing: list[str], of_its_kind: list[str]) -> InputError:
        """A blank may mean "as above", or that the row is no item."""
        line = self.error.line
        cell = self.body.columns[column][self.place]
        if column == self.roles.main:
            pieces = [self._skipping(NO_SIZE)]
        elif failing.count(cell) > 1:
            pieces = [self._skipping(f"{self.survey.naming([column])}={cell}")]
        else:
            pieces = [self._skipping(line)]
        is_filled_down = column in (self.survey.picked_by("fill_down") or ())
        if self.place > 0 and cell.lower() in AS_ABOVE and not is_filled_down:
            options = self.survey.options
            pieces.append(advice(*options.adding("fill_down", self.survey.naming([column]))))
        if self._is_most(failing):
            pieces = [*self._other_columns(column)[:1], *pieces]
        cause = f"the {self.roles.by_column()[column]} is missing"
        return InputError(cause, f"Fill it in, or add {any_of(pieces + of_its_kind)}.", line=line)


def _is_count(cell: str) -> bool:
    number = in_either_mark(cell)
    return bool(marked_count(cell) or (number and number.value.denominator == 1))
