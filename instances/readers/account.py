"""What became of every line and column of a file.

No instance is built until the account closes, and it closes only if each line with content is
either used or set aside for a reason. A reader that forgets a line fails; it cannot drop it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache

import numpy as np

from gestui.instances.advice import advice
from gestui.instances.doubts import Doubt
from gestui.instances.errors import InputError, listed, plural, quoted
from gestui.instances.readers.grid import Grid, Row, filled

LEAST_REST = 3  # rows; fewer that look like items are no part of a job
LONGEST_ROW = 200  # letters that are kept of a skipped row


class Reason(Enum):
    """Why a line gives no item: a word for the import dialog, and a clause for the notice.

    A reason with no clause is too plain to be worth a notice.
    """

    HEADER = "header", ""
    RULE = "rule", ""
    TITLE = "title", ""
    COMMENT = "comment", ""
    SETTING = "setting", ""
    SKIPPED = "skipped", ""
    NO_SIZE = "no size", "it has no size"
    ABOVE = "above", "it stands above the table"
    NOTE = "note", "it is a note"
    COMMENTED_OUT = "comment", "it is a comment"
    TOTAL = "total", "it is a total of other rows"
    NESTED = "nested", "its folder counts it already"
    OTHER_SETTING = "setting", "it is a setting that gestui does not use"
    STOCK = "stock", "it lists stock, and not items; see --table"
    OTHER_TABLE = "other table", "it belongs to another table; see --table"
    HIDDEN = "hidden", "it is hidden"
    EMPTY = "empty", "it holds no values"
    NONE_WANTED = "quantity 0", "its quantity is 0"
    LOOP = "loop", "it is a loop, which no colouring could satisfy"
    VERTEX_DATA = "vertex data", "colouring does not use weights or places of vertices"

    def __init__(self, word: str, clause: str) -> None:
        self.word = word
        self.clause = clause


_GUESSED = (Reason.ABOVE, Reason.NOTE, Reason.TITLE)


@dataclass(frozen=True)
class ColumnUse:
    title: str
    role: str
    """What the column is read as, such as `size`, or else why it is not."""
    is_used: bool = True
    shown_as: str = ""


class Account:
    def __init__(self, file: str = "") -> None:
        self.file = file
        """The path by which advice can name the file, if it has one."""
        self.lists_stock = False
        """Whether a table, a sheet or a key was passed over because it holds stock."""
        self.is_part_chosen = False
        """Whether the user has said which part of the file is the job."""
        self.doubts: list[Doubt] = []
        self.columns: dict[int, ColumnUse] = {}
        self.left_out: dict[int, Reason] = {}
        self._remarks: list[str] = []
        self._skipped: dict[int, Row] = {}
        self._first_words: dict[Reason, tuple[int, str]] = {}
        self._used: list[Sequence[int]] = []
        self._passed_over: list[tuple[int, str, str]] = []
        self.last_line = 0
        self.row_at: Callable[[int], Row] = lambda line: []

    def open_text(self, text: str) -> None:
        """From here on, each line of this text must be accounted for."""
        lines = cache(lambda: text.split("\n"))
        self.last_line = text.count("\n")
        if not text.endswith("\n"):
            self.last_line += 1
        self.row_at = lambda line: [lines()[line - 1]]

    def open_grid(self, grid: Grid) -> None:
        """From here on, each row of this grid must be accounted for."""
        self.last_line = max([*grid.lines[-1:], *grid.skipped], default=0)
        self.row_at = grid.row_at
        for line, row in grid.skipped.items():
            self.skip(line, row)

    def open_whole(self) -> None:
        """For a format whose lines mean nothing by themselves, and which a parser reads whole."""
        self.last_line = 0

    def use(self, lines: Sequence[int]) -> None:
        self._used.append(lines)

    def set_aside(self, line: int, reason: Reason, words: str = "") -> None:
        """`words` are how a notice names the row, such as its first cell."""
        self.left_out[line] = reason
        if line < self._first_words.get(reason, (line + 1, ""))[0]:
            self._first_words[reason] = line, words

    def skip(self, line: int, row: Row) -> None:
        """For a line that the user has named, and that the reader then never sees."""
        self.set_aside(line, Reason.SKIPPED)
        if any(cell.strip() for cell in row):
            self._skipped[line] = row

    def pass_over(self, rows: int, name: str, advice: str) -> None:
        """For a sheet or a table with so many rows of numbers, which a guess has left out."""
        self._passed_over.append((rows, name, advice))

    def tell(self, notice: str) -> None:
        """Say what was assumed."""
        if notice not in self._remarks:
            self._remarks.append(notice)

    def doubt(self, finding: str, condition: str, *advice: str) -> None:
        """Say what may have been read wrongly, and what to type in that case."""
        doubt = Doubt(finding, condition, advice)
        if doubt not in self.doubts:
            self.doubts.append(doubt)

    def require_columns(self, filled: Iterable[int]) -> None:
        """Each of these columns holds something, and so must have a role or a reason."""
        for column in filled:
            if column not in self.columns:
                raise _unaccounted(f"column {column + 1}", "Give it a header, or delete it.", 0)

    def close(self) -> tuple[str, ...]:
        """The notices. Raises InputError if some line is neither used nor set aside."""
        if self.last_line:
            self._require_all_lines()
        if not self.is_part_chosen:
            self._mind_the_rest()
        told = sorted(self._first_words, key=self._first_words.__getitem__)
        return (*self._remarks, *(self._notice(reason) for reason in told if reason.clause))

    def _require_all_lines(self) -> None:
        settled = np.zeros(self.last_line + 1, bool)
        for lines in (*self._used, [line for line in self.left_out if line <= self.last_line]):
            if isinstance(lines, range):
                settled[lines.start : lines.stop] = True
            else:
                settled[np.array(lines, np.int64)] = True
        for line in np.flatnonzero(~settled[1:]).tolist():
            if content := " ".join(self.row_at(line + 1)).strip().strip(' \t,;|"'):
                skipped = [n for n, why in self.left_out.items() if why is Reason.SKIPPED]
                skip = advice("--skip-rows", ",".join(map(str, [*skipped, line + 1])))
                raise _unaccounted(quoted(content), f"If it holds no item, add {skip}.", line + 1)

    def _mind_the_rest(self) -> None:
        """To solve a small part of a file is never a mere notice."""
        used = sum(map(len, self._used))
        larger = sorted((part for part in self._passed_over if part[0] > used), reverse=True)
        if larger and used:
            rows, name, _ = larger[0]
            finding = f"Read {used:,} of the file's rows, and left out {name}, which has {rows:,}."
            self.doubt(finding, "If the items are there", *(piece for _, _, piece in larger))
        guessed = [line for line, reason in self.left_out.items() if reason in _GUESSED]
        if not used or len(guessed) < max(used, LEAST_REST):
            return
        lines = sorted(line for own in self._used for line in own)
        shapes = {_shape(self.row_at(line)) for line in lines}
        alike = sorted(line for line in guessed if _shape(self.row_at(line)) in shapes)
        if len(alike) >= max(used, LEAST_REST):
            cause = f"only {used:,} rows would be read, and {len(alike):,} like them left out"
            headers = [line for line, reason in self.left_out.items() if reason is Reason.HEADER]
            only = advice("--header", min(headers, default="none"))
            remedy = f"Give each measure a column. To solve only line {lines[0]} on, add {only}."
            raise InputError(cause, remedy, line=alike[0])

    def for_one_of_many(self) -> "Account":
        """Closes this account, and starts one instance's own with its notices."""
        fresh = Account()
        fresh._remarks = list(self.close())
        fresh._skipped = self._skipped
        self.open_whole()  # it need not be checked again
        return fresh

    def columns_used(self) -> str:
        """Such as `size 'Length', quantity 'Qty'`."""
        titles: dict[str, list[str]] = {}
        for use in self.columns.values():
            if use.is_used:
                title = f"column {use.title}" if use.title.isdecimal() else quoted(use.title, 30)
                titles.setdefault(use.role, []).append(use.shown_as or title)
        return ", ".join(f"{role} from {listed(names)}" for role, names in titles.items())

    def skipped_rows(self) -> tuple[str, ...]:
        """Such as `line 4: brace, TBC, 2`. A plan lists them, so that no part is forgotten."""
        sizeless = (line for line, why in self.left_out.items() if why is Reason.NO_SIZE)
        rows = self._skipped | {line: self.row_at(line) for line in sizeless}
        texts = []
        for line in sorted(rows):
            cells = ", ".join(filter(None, map(str.strip, rows[line])))
            texts.append(f"line {line}: {cells[:LONGEST_ROW]}")
        return tuple(texts)

    def _notice(self, reason: Reason) -> str:
        first, words = self._first_words[reason]
        others = sorted(n for n, why in self.left_out.items() if why is reason and n != first)
        row = f", the {quoted(words, 40)} row" if words else ""
        more = f" Likewise {plural('line', others)} {listed(others)}." if others else ""
        return f"Left out line {first}{row}: {reason.clause}.{more}"


def _shape(row: Row) -> tuple[bool, ...]:
    """For each cell, whether it starts as a number does."""
    return tuple(cell[0].isdigit() for cell in filled(row))


def _unaccounted(what: str, remedy: str, line: int) -> InputError:
    return InputError(f"{what} has no place in the layout that was recognised", remedy, line=line)
