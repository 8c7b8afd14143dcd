"""A file as it was read: each column under its role, and each row that gave no item marked."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widgets import DataTable
from textual.widgets.data_table import RowKey

from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import column_of
from gestui.runs.text import fitted
from gestui.tui.appearance import appearance_of

FIRST_ROWS = 200
MOST_MARKED = 200
MOST_COLUMNS = 60
WIDEST_COLUMN = 24
WIDEST_LONE_COLUMN = 70
REFUSED = "refused"


@dataclass(frozen=True)
class ShownRow:
    line: int
    cells: list[str]
    mark: str
    """Why it gives no item, in a word; or REFUSED."""


@dataclass(frozen=True)
class Excerpt:
    """The first rows, the last one, and those that were left out or refused."""

    titles: list[str]
    roles: list[str]
    """For each column its role, or else why it has none."""
    are_used: list[bool]
    rows: list[ShownRow]

    @classmethod
    def of(cls, account: Account, wrong_line: int) -> "Excerpt":
        marks = {line: reason.word for line, reason in account.left_out.items()}
        header = min((line for line, mark in marks.items() if mark == "header"), default=0)
        if wrong_line:
            marks[wrong_line] = REFUSED
        every = range(1, account.last_line + 1)
        lines = {*islice(every, FIRST_ROWS), *sorted(marks)[:MOST_MARKED], wrong_line, *every[-1:]}
        if account.columns:
            lines.discard(header)  # it stands above the rows
        rows = [
            ShownRow(line, account.row_at(line), marks.get(line, ""))
            for line in sorted(lines)
            if line in every and any(account.row_at(line))
        ]
        width = max([len(row.cells) for row in rows] + [len(account.columns)])
        uses = [account.columns.get(column) for column in range(min(width, MOST_COLUMNS))]
        return cls(
            titles=[use.title if use else "" for use in uses],
            roles=[use.role if use else "" for use in uses],
            are_used=[bool(use and use.is_used) for use in uses],
            rows=rows,
        )


class ReadingPreview(DataTable[Text]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("space", "toggle_row", "Leave out")]

    @dataclass
    class ColumnChosen(Message):
        column: int

    @dataclass
    class RowToggled(Message):
        row: ShownRow

    def __init__(self) -> None:
        super().__init__(header_height=2)
        self.excerpt = Excerpt([], [], [], [])

    def show(self, excerpt: Excerpt) -> None:
        if excerpt == self.excerpt:
            return
        self.excerpt = excerpt
        cursor = self.cursor_coordinate
        top = self.scroll_offset
        self.clear(columns=True)
        widths = _widths(excerpt)
        for column, width in enumerate(widths):
            self.add_column(self._heading(column, width), width=width)
        for row in excerpt.rows:
            cells = [self._cell(row, column, width) for column, width in enumerate(widths)]
            self.add_row(*cells, label=self._label(row))
        self.scroll_to(*top, animate=False)
        self.move_cursor(row=cursor.row, column=cursor.column)

    def _update_dimensions(self, new_rows: Iterable[RowKey]) -> None:
        """DataTable measures the row labels here, when idle, from the rows that it has cached.

        A row that was drawn before that is cached without its label.
        """
        self.notify_style_update()  # which empties the caches
        super()._update_dimensions(new_rows)

    def _heading(self, column: int, width: int) -> Text:
        appearance = appearance_of(self)
        role = self.excerpt.roles[column]
        if self.excerpt.are_used[column]:
            top = appearance.text(role.upper(), appearance.colour(0))
        else:
            colour = appearance.colour(1) if role == "in doubt" else appearance.muted
            top = appearance.text(role, f"not bold {colour}")
        title = fitted(appearance.words(self.excerpt.titles[column]), width)
        return Text("\n").join([top, Text(title)])

    def _cell(self, row: ShownRow, column: int, width: int) -> Text:
        appearance = appearance_of(self)
        cell = row.cells[column].strip() if column < len(row.cells) else ""
        is_used = self.excerpt.are_used[column] or not self.excerpt.roles[column]
        style = "" if is_used and not row.mark else appearance.muted
        return Text(fitted(appearance.words(cell[:200]), width), style)

    def _label(self, row: ShownRow) -> Text:
        appearance = appearance_of(self)
        number = appearance.text(str(row.line), f"not bold {appearance.muted}")
        return number + appearance.text(f" {row.mark}".rstrip(), appearance.colour(1))

    def action_toggle_row(self) -> None:
        if self.excerpt.rows:
            self.post_message(self.RowToggled(self.excerpt.rows[self.cursor_row]))

    def on_data_table_row_label_selected(self, event: DataTable.RowLabelSelected) -> None:
        self.post_message(self.RowToggled(self.excerpt.rows[event.row_index]))

    def on_data_table_cell_selected(self, event: DataTable.CellSelected) -> None:
        self.post_message(self.ColumnChosen(event.coordinate.column))

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self.post_message(self.ColumnChosen(event.column_index))


def _widths(excerpt: Excerpt) -> list[int]:
    """A title or a note is cut short; only items make a column wider."""
    items = [row.cells for row in excerpt.rows if row.mark not in ("title", "note", "above")]
    widest = WIDEST_COLUMN if len(excerpt.titles) > 1 else WIDEST_LONE_COLUMN
    return [
        min(widest, max(map(cell_len, [title, role, "...", *column_of(items, column)])))
        for column, (title, role) in enumerate(zip(excerpt.titles, excerpt.roles))
    ]
