"""The rows under a header, held column by column, from which rows are set aside in turn."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import compress

from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.grid import Row, column_of, width_of

_WITHOUT_DIGITS = str.maketrans("", "", "0123456789.,")


class Body:
    def __init__(
        self, rows: Sequence[Row], lines: Sequence[int], width: int, account: Account
    ) -> None:
        self.columns = [column_of(rows, column) for column in range(max(width, width_of(rows)))]
        self.lines, self.account = lines, account
        self._letters: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, place: int) -> Row:
        return [column[place] for column in self.columns]

    def first_words(self, place: int) -> str:
        """The row's first cell that is no number, by which a notice names it."""
        return next((cell for cell in self.row(place) if cell and not cell[0].isdigit()), "")

    def set_aside(self, reasons: dict[int, Reason | None]) -> None:
        """Take out the rows in these places. An empty row needs no reason."""
        for place, reason in reasons.items():
            if reason is not None:
                self.account.set_aside(self.lines[place], reason, self.first_words(place))
        if reasons:
            kept = without(reasons, len(self))
            self.lines = list(compress(self.lines, kept))
            self.columns = [list(compress(column, kept)) for column in self.columns]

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
        return [place for place, cell in enumerate(cells) if cell in wanted] if wanted else []


def without(places: Collection[int], count: int) -> list[bool]:
    """A flag for each of `count` rows, false in these places."""
    kept = [True] * count
    for place in places:
        kept[place] = False
    return kept
