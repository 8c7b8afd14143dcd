"""The words of a text of numbers, each with its line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, repeat

from gestui.instances import limits
from gestui.instances.errors import InputError
from gestui.instances.quantities.grammar import Quantity, parse_quantity
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.grid import ERROR_VALUE
from gestui.instances.readers.values.column import Column
from gestui.instances.readers.values.decimal_mark import choose_mark
from gestui.instances.readers.values.numbers import parse_column

_COMMENT = re.compile(rf"(?://|(?!{ERROR_VALUE})#)[^\n]*")


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if "#" in text or "//" in text else text


def account_for_comments(text: str, account: Account, in_a_list: bool = False) -> None:
    """In a list, a comment with a digit in it may have been meant as an item, and gets a notice."""
    if "#" not in text and "//" not in text:
        return
    for number, line in enumerate(text.split("\n"), 1):
        if comment := _COMMENT.search(line):
            is_notable = in_a_list and bool(re.search(r"\d", comment[0]))
            if not line[: comment.start()].strip(' \t,;|"'):
                reason = Reason.COMMENTED_OUT if is_notable else Reason.COMMENT
                account.set_aside(number, reason, comment[0])
            elif is_notable:
                account.tell("Left out what follows # or // on a line, as a comment.")


@dataclass
class Tokens:
    text: str
    cells: list[str]
    lines: Sequence[int]
    widths: list[int]  # words on each line that has any

    @classmethod
    def of(cls, text: str, split_commas: bool = False) -> "Tokens":
        """Spaces, semicolons and bars part words. So do commas, except between digits."""
        bare = without_comments(text).replace('"', " ").replace(";", " ").replace("|", " ")
        if "," in bare:
            bare = (
                bare.replace(",", " ") if split_commas else re.sub(r",(?!\d)|(?<!\d),", " ", bare)
            )
        limits.require_at_most(bare.count("\n"), limits.MAX_LINES, "lines")
        cells = bare.split(maxsplit=limits.MAX_NUMBERS)
        if len(cells) > limits.MAX_NUMBERS:
            cause = f"it holds more numbers than the limit of {limits.MAX_ITEMS:,}"
            raise InputError(cause, "Split the input.")
        if "\n".join(cells) == bare.rstrip("\n"):
            return cls(text, cells, range(1, len(cells) + 1), [1] * len(cells))
        widths = [len(line.split()) for line in bare.split("\n")]
        lines = [line for number, width in enumerate(widths, 1) for line in repeat(number, width)]
        return cls(text, cells, lines, list(compress(widths, widths)))

    def account_for_all(self, account: Account) -> None:
        """For a layout that has checked its counts, and so has a place for every word."""
        account.use(self.lines)
        account_for_comments(self.text, account)

    def column(self, role: str, part: slice) -> Column:
        return Column(role, self.cells[part], self.lines[part])

    def mark(self) -> str:
        return choose_mark([self.column("size", slice(None))], ",", None, Account())

    def quantity(self, role: str, position: int, mark: str) -> Quantity | None:
        """Raises InputError if the word there is no quantity."""
        parse_column(self.column(role, slice(position, position + 1)), mark, Account())
        return parse_quantity(self.cells[position], mark)

    def whole(self, position: int) -> int | None:
        """The word there, if it is a whole number."""
        if position >= len(self.cells):
            return None
        cell = re.sub(r"[.,]0{1,2}$", "", self.cells[position])
        return int(cell) if cell.isdecimal() and len(cell) < 18 else None
