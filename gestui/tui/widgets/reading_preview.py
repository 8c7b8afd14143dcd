"""A file as it was read: each column under its role, and each row that gave no item marked."""

from dataclasses import dataclass
from itertools import islice

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import ScrollableContainer
from textual.widgets import Static

from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import column_of
from gestui.runs.text import fitted
from gestui.tui.appearance import appearance_of

FIRST_ROWS = 3
SHORT_FILE = 40  # lines; such a file is shown whole
MOST_MARKED = 200
MOST_COLUMNS = 60
WIDEST_COLUMN = 24


@dataclass(frozen=True)
class Excerpt:
    """The first rows, the last one, and all that were left out or refused."""

    titles: list[str]
    roles: list[tuple[str, bool]]  # the role or the reason, and whether the column is used
    rows: list[tuple[int, list[str], str]]  # the line, its cells, and its mark

    @classmethod
    def of(cls, account: Account, wrong_line: int) -> "Excerpt":
        marks = {line: reason.word for line, reason in account.left_out.items()}
        marks |= {wrong_line: "refused"} if wrong_line else {}
        header = min((line for line, mark in marks.items() if mark == "header"), default=0)
        every = range(1, account.last_line + 1)
        plain = (line for line in every if line not in marks and any(account.row_at(line)))
        wanted = {*islice(plain, FIRST_ROWS), *sorted(marks)[:MOST_MARKED], wrong_line, *every[-1:]}
        lines = every if len(every) <= SHORT_FILE else sorted(filter(every.__contains__, wanted))
        rows = [(line, account.row_at(line), marks.get(line, "")) for line in lines]
        rows = [row for row in rows if any(row[1]) and not (row[0] == header and account.columns)]
        width = max([len(cells) for _, cells, _ in rows] + [len(account.columns)])
        uses = [account.columns.get(column) for column in range(min(width, MOST_COLUMNS))]
        roles = [(use.role, use.is_used) if use else ("", not account.columns) for use in uses]
        return cls([use.title if use else "" for use in uses], roles, rows)


class ReadingPreview(ScrollableContainer):
    """It scrolls both ways, so that a narrow terminal cuts no role short."""

    def compose(self) -> ComposeResult:
        yield Static()

    def show(self, excerpt: Excerpt) -> None:
        appearance = appearance_of(self)
        # A title or a note may run across the columns; only items make a column wider.
        items = [cells for _, cells, mark in excerpt.rows if mark in ("", "refused", "total")]
        heads = [(title, role) for title, (role, _) in zip(excerpt.titles, excerpt.roles)]
        widths = [
            min(WIDEST_COLUMN, max(map(cell_len, [*head, *column_of(items, column)])))
            for column, head in enumerate(heads)
        ]
        margin = len(str(excerpt.rows[-1][0])) if excerpt.rows else 0
        marks = max((len(mark) for *_, mark in excerpt.rows), default=0)

        def line(number: str, mark: str, cells: list[str], styles: list[str]) -> Text:
            text = appearance.text(f"{number:>{margin}} ", appearance.muted)
            text.append(
                appearance.text(f"{mark:<{marks}} " * bool(marks), f"bold {appearance.colour(1)}")
            )
            last = max((column for column, cell in enumerate(cells) if cell.strip()), default=0)
            for column, (cell, width) in enumerate(zip(cells, widths)):
                words = appearance.words(cell.strip())[:200]
                runs_on = column == last and (mark or len(widths) == 1)
                text.append(words if runs_on else fitted(words, width) + "  ", styles[column])
            return text

        used = [is_used or not role for role, is_used in excerpt.roles]
        lines = []
        if any(excerpt.titles):
            roles = [role.upper() if is_used else role for role, is_used in excerpt.roles]
            styles = [
                f"bold {appearance.colour(0)}" if is_used else appearance.muted for is_used in used
            ]
            lines = [
                line("", "", roles, styles),
                line("", "", excerpt.titles, ["bold"] * len(used)),
            ]
        for number, cells, mark in excerpt.rows:
            styles = ["" if is_used and not mark else appearance.muted for is_used in used]
            lines.append(line(str(number), mark, cells, styles))
        self.query_one(Static).update(
            Text("\n", no_wrap=True).join(lines) or "There are no rows to show."
        )
