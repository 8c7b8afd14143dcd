"""The rows under a header, held column by column, from which rows are set aside in turn."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import compress

from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.grid import Row, column_of, width_of
from gestui.instances.readers.table.frame import Frame

_WITHOUT_DIGITS = str.maketrans("", "", "0123456789.,")


class Body:
    """A row goes by its place, which changes as rows above it are set aside."""

    def __init__(self, frame: Frame, account: Account) -> None:
        width = max(len(frame.header.titles), width_of(frame.rows))
        self.columns = [column_of(frame.rows, column) for column in range(width)]
        self.lines = frame.lines
        self.account = account
        self._kept_lines = frame.kept_lines
        self._letters: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, place: int) -> Row:
        return [column[place] for column in self.columns]

    def first_words(self, place: int) -> str:
        """The row's first cell that is no number, by which a notice names it."""
        return next((cell for cell in self.row(place) if cell and not cell[0].isdigit()), "")

    def is_kept(self, place: int) -> bool:
        """Whether the user has declared the row to be an item, so that no guess may touch it."""
        return self.lines[place] in self._kept_lines and any(self.row(place))

    def set_aside(self, reasons: Mapping[int, Reason | None]) -> None:
        """Take out the rows in these places. An empty row needs no reason."""
        reasons = {place: reason for place, reason in reasons.items() if not self.is_kept(place)}
        for place, reason in reasons.items():
            if reason is not None:
                self.account.set_aside(self.lines[place], reason, self.first_words(place))
        if reasons:
            stays = without(reasons, len(self))
            self.lines = list(compress(self.lines, stays))
            self.columns = [list(compress(column, stays)) for column in self.columns]

    def find(self, column: int, stems: Sequence[str], test: Callable[[str], object]) -> list[int]:
        """The places whose cell passes `test`. Only cells that hold a stem are tried, for speed."""
        cells = self.columns[column]
        if column not in self._letters:  # rows that go later only make this a superset
            self._letters[column] = "".join(cells).lower().translate(_WITHOUT_DIGITS)
        present = [re.escape(stem) for stem in stems if stem in self._letters[column]]
        if not present:
            return []
        likely = filter(re.compile("|".join(present), re.IGNORECASE).search, set(cells))
        wanted = set(filter(test, likely))
        if not wanted:
            return []
        return [p for p, cell in enumerate(cells) if cell in wanted and not self.is_kept(p)]


def without(places: Collection[int], count: int) -> list[bool]:
    """A flag for each of `count` rows, false in these places."""
    flags = [True] * count
    for place in places:
        flags[place] = False
    return flags
