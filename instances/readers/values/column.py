"""The cells that play one role, each with the line that it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from gestui.instances.errors import InputError


@dataclass(frozen=True)
class Column:
    role: str
    cells: Sequence[str]
    lines: Sequence[int]
    unit: str = ""
    """What the header states, for cells that state none. It may also be `h:mm` or `m:ss`."""

    @cached_property
    def text(self) -> str:
        """A cell a line. Searching this is far quicker than searching a million cells."""
        return "\n".join(self.cells) + "\n"

    def fault(self, cell: str, cause: str, remedy: str = "") -> InputError:
        """The error for the first line that holds `cell`."""
        return InputError(cause, remedy, line=self.lines[self.cells.index(cell)])
