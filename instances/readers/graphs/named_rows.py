"""The rows of a graph's table that hold names, with all others accounted for."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from gestui.instances.advice import advice
from gestui.instances.errors import InputError, listed, plural, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, ColumnUse, Reason
from gestui.instances.readers.grid import (
    Grid,
    Row,
    Unreadable,
    column_of,
    filled,
    is_error,
    stripped,
    width_of,
)
from gestui.instances.readers.sources.lazy_rows import BLOCK_ROWS
from gestui.instances.readers.table.header_row import header_place, row_with_titles
from gestui.instances.readers.table.picks import picked


def named_header(grid: Grid, options: ReadOptions, found: int | None) -> int | None:
    """The place of the header: by --header, or as it was found, or by --name-column."""
    if options.header:
        return None if options.header == "none" else header_place(grid, options.header)
    if found is not None:
        return found
    return row_with_titles(grid, (options.name_column or "").split(","), needs_all=False)


class NamedRows:
    def __init__(
        self, grid: Grid, header: int | None, options: ReadOptions, account: Account
    ) -> None:
        self.grid = grid
        self.options = options
        self.account = account
        self.titles = [] if header is None else stripped(grid.rows[header])
        self.first = 0 if header is None else header + 1
        self._has_used_a_row = False
        for place in range(self.first):
            if cells := filled(grid.rows[place]):
                above = Reason.COMMENT if cells[0][0] in "#%" else Reason.ABOVE
                reason = Reason.HEADER if place == header else above
                account.set_aside(grid.lines[place], reason, cells[0])

    def use_columns(self, roles: dict[int, str], reading: str, remedy: str = "") -> None:
        """Gives these columns their roles, and names the others in a notice."""
        unused = []
        for column, title in enumerate(self.titles):
            title = title or str(column + 1)
            role = roles.get(column, "unused")
            self.account.columns[column] = ColumnUse(title, role, is_used=column in roles)
            is_filled = (any(column_of(self.grid.rows[chunk], column)) for chunk in self.chunks())
            if column not in roles and any(is_filled):
                unused.append(quoted(title))
        if unused:
            notice = f"Read as {reading}, and did not use the {plural('column', unused)} "
            self.account.tell(f"{notice}{listed(unused)}{remedy}.")

    def picked_pair(self) -> list[int] | None:
        """The columns that --name-column names: an edge's ends, or a person and what they take."""
        titles = self.titles or [""] * width_of(self.grid.rows[:BLOCK_ROWS])
        columns = picked(titles, self.options.name_column, "--name-column")
        if columns is not None and len(columns) < 2:
            remedy = "Name two, as in `--name-column 1,2`."
            raise InputError("a graph has its names in two columns", remedy)
        return columns

    def doubt_first_row(self) -> None:
        """With no known header, the first row may still be one: its names never come again."""
        if self.titles or self.options.header:
            return
        placed = zip(map(filled, self.grid.rows[:BLOCK_ROWS]), self.grid.lines)
        rows = [(row, line) for row, line in placed if row and line not in self.account.left_out]
        if len(rows) < 3:
            return
        first, line = rows[0]
        later = [cell for row, _ in rows[1:] for cell in row]
        is_whole_file = len(self.grid.rows) <= BLOCK_ROWS
        is_apart = set(first).isdisjoint(later) and len(set(later)) < len(later)
        is_other_kind = any(map(str.isdecimal, later)) and not any(map(str.isdecimal, first))
        if is_apart and (is_whole_file or is_other_kind):
            self.doubt_header(line, f"No other row has the names of line {line}.")

    def doubt_header(self, line: int, finding: str) -> None:
        self.account.doubt(finding, "If that line is a header", advice("--header", line))

    def __iter__(self) -> Iterator[tuple[Row, int]]:
        return self.one_by_one(slice(self.first, None))

    def chunks(self) -> Iterator[slice]:
        """Runs of rows, so that an odd row slows only its own run down."""
        starts = range(self.first, len(self.grid.rows), BLOCK_ROWS)
        return (slice(start, start + BLOCK_ROWS) for start in starts)

    def plain_columns(self, chunk: slice) -> list[list[str]] | None:
        """The quick way. None if some row may be a comment, an error, a header or hidden."""
        rows = self.grid.rows[chunk]
        columns = [column_of(rows, column) for column in range(width_of(rows))]
        is_odd = (
            self.grid.hidden_lines
            or any(map(_may_hold_comment_or_error, columns))
            or (self.titles and all(title in cells for title, cells in zip(self.titles, columns)))
        )
        return None if is_odd else columns

    def use(self, chunk: slice) -> None:
        self.account.use(self.grid.lines[chunk])
        self._has_used_a_row = True

    def one_by_one(self, chunk: slice) -> Iterator[tuple[Row, int]]:
        """The rows that hold names, each with its line. The others are set aside."""
        grid = self.grid
        account = self.account
        used: list[int] = []
        account.use(used)
        for cells, line in zip(grid.rows[chunk], grid.lines[chunk]):
            row = stripped(cells)
            words = [cell for cell in row if cell]
            if not words:
                continue
            if not "".join(words).strip("-=:"):
                account.set_aside(line, Reason.RULE)
            elif row == self.titles:
                account.set_aside(line, Reason.HEADER)
            elif error := next(filter(is_error, words), None):
                cause = f"{quoted(error)} is an error, or a formula with no stored value"
                raise InputError(cause, "Mend it in the spreadsheet, and save that.", line=line)
            elif words[0][0] in "#%/" and (reason := self._as_comment(words)):
                account.set_aside(line, reason, " ".join(words))
            elif line in grid.hidden_lines and self._skips_hidden():
                account.set_aside(line, Reason.HIDDEN, words[0])
            else:
                used.append(line)
                self._has_used_a_row = True
                yield row, line

    @cached_property
    def _hashed(self) -> Counter[str]:
        """How often each cell with a `#` in it comes."""
        return Counter(cell for row in self.grid.rows[self.first :] for cell in row if "#" in cell)

    def _as_comment(self, words: Row) -> Reason | None:
        """`# text` is a comment. `#1` is a name, and so is `#python` where it stands as one."""
        if re.match(r"[#%]+( |$)|//", words[0]):
            return Reason.COMMENT
        has_width = len(words) <= max(2, len(self.titles)) or words[2][0] in "{0123456789"
        stands_as_name = (
            words[0][1:2].isdigit() or self._hashed[words[0]] > 1 or words[-1][0] == "#"
        )
        is_name = (
            words[0][0] == "/"
            or stands_as_name
            or (len(words) > 1 and (self.titles or self._has_used_a_row))
        )
        return None if has_width and is_name else Reason.COMMENTED_OUT

    def _skips_hidden(self) -> bool:
        if not self.options.hidden_rows:
            finding = "Read the hidden or filtered rows too."
            self.account.doubt(finding, "If only what can be seen counts", "`--hidden-rows skip`")
        return self.options.hidden_rows == "skip"


def _may_hold_comment_or_error(cells: list[str]) -> bool:
    text = "\n" + "\n".join(cells)
    return bool(re.search(r"\n[#%/]", text)) or Unreadable in set(map(type, cells))
