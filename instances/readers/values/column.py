"""The cells that play one role, each with the line that it came from."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from gestui.instances.advice import advice, within_limit
from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions


class RowError(InputError):
    """A fault of one row. A reader that can do without the row advises leaving it out."""


@contextmanager
def advising_to_skip(options: ReadOptions) -> Iterator[None]:
    try:
        yield
    except RowError as error:
        skip = advice(*options.adding("skip_rows", error.line))
        error.remedy = within_limit(f"{error.remedy} To leave the row out, add {skip}.")
        raise


@dataclass(frozen=True)
class Column:
    role: str
    cells: Sequence[str]
    lines: Sequence[int]
    unit: str = ""
    """What the header states, for cells that state none. It may also be `h:mm` or `m:ss`."""
    takes_unit_option: bool = False

    @cached_property
    def text(self) -> str:
        """A cell a line. Searching this is far quicker than searching a million cells."""
        return "\n".join(self.cells) + "\n"

    def fault(self, cell: str, cause: str, remedy: str = "") -> InputError:
        """The error for the first line that holds `cell`."""
        return InputError(cause, remedy, line=self.lines[self.cells.index(cell)])

    def row_fault(self, cell: str, cause: str, remedy: str = "Correct it.") -> RowError:
        """The same, where nothing is wrong with the other rows."""
        return RowError(cause, remedy, line=self.lines[self.cells.index(cell)])
