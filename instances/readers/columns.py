"""A table's columns, for a user's own problem."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from typing import Any
from warnings import warn

from gestui.instances.options import ReadOptions
from gestui.instances.readers.table.open_listing import open_listing
from gestui.instances.readers.table.picks import picked_one

_notices: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def read_columns(
    path: str | PathLike[str],
    *,
    text: str | Sequence[str] = (),
    numbers: str | Sequence[str] = (),
    **options: Any,
) -> dict[str, list[Any]]:
    """Read some columns of a table, in any of the forms that `load` reads.

    Titles, notes and totals are left out. Within a `problem`, the instance gets a notice of that.
    Elsewhere it is a warning.

    Args:
        path: A text file or a workbook.
        text: The headers of columns to read as text, in any letter case. A blank cell is "".
        numbers: Those of columns to read as numbers. A whole number is an int.
        **options: The reading options for rows and files, such as `sheet` and `decimal`.

    Returns:
        For each header as you gave it, a list with an entry for each row.

    Raises:
        InputError: A column is missing, or a cell is no number. It names the line.
    """
    reading = ReadOptions.of(options)
    text = [text] if isinstance(text, str) else text
    numbers = [numbers] if isinstance(numbers, str) else numbers
    notices: list[str] = []
    with open_listing(path, [*text, *numbers], notices, reading) as listing:
        titles = listing.survey.titles
        columns: dict[str, list[Any]] = {}
        for title in text:
            columns[title] = list(map(str, listing.cells(picked_one(titles, title))))
        for title in numbers:
            values = listing.numbers(picked_one(titles, title))
            columns[title] = [int(value) if value.is_integer() else value for value in values]
    if (gathered := _notices.get()) is not None:
        gathered += notices
    else:
        for notice in notices:
            warn(f"{path}: {notice}", stacklevel=2)
    return columns


@contextmanager
def gathering_notices() -> Iterator[list[str]]:
    notices: list[str] = []
    token = _notices.set(notices)
    try:
        yield notices
    finally:
        _notices.reset(token)
