"""Opens a file as a Listing, for tables that are no instance: groups, results, a user's data."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.readers.sources.grids import table_in
from gestui.instances.readers.sources.source import open_file
from gestui.instances.readers.table.listing import Listing
from gestui.instances.readers.table.row_kinds import without_kinds

_WITH_SHEET = re.compile(r"(.*\.(?:xls[xmb]?|ods)):(.+)", re.IGNORECASE)


@contextmanager
def open_listing(
    file: str | PathLike[str],
    titles: Sequence[str],
    notices: list[str],
    options: ReadOptions | None = None,
) -> Iterator[Listing]:
    """A sheet's name may follow a colon. Errors name the file, and `notices` grows at the end."""
    options = options or ReadOptions()
    if match := _WITH_SHEET.fullmatch(str(file)):
        file = match[1]
        options = replace(options, sheet=match[2])
    source = open_file(Path(file).expanduser())
    try:
        grid = without_kinds(table_in(source, options), options)
        yield Listing(grid, options, source.account, titles)
        notices += source.account.close()
    except InputError as error:
        error.source = source.shown
        raise
    notices += [doubt.finding for doubt in source.account.doubts]
