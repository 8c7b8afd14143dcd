"""How many: `x3`, `2 pcs`, and a count that shares its cell with the size, as in `4 x 450`."""

import re
from dataclasses import dataclass

from gestui.instances.quantities.grammar import LONGEST_TEXT, in_either_mark, is_measure

_WORD = r"(?:pcs?|pces?|pieces?|ea|each|off|nos?|stk|stck|st|stück|units?|copies|times|шт)\.?"
_TIMES = "[x×*@]"
_NUMBER = r"(?P<count>\d{1,12})"
_LEADING = rf"(?:{_TIMES}|qty\.?:?)\s*{_NUMBER}(?:\s*{_WORD})?"
_TRAILING = rf"{_NUMBER}\s*(?:{_TIMES}|{_WORD})"
_ALONE = [re.compile(rf"\(?{form}\)?", re.IGNORECASE) for form in (_LEADING, _TRAILING)]
_SIZE = r"(?P<size>\S.*?)"
# Spacing, brackets or a word tell which number is the count.
_MARKED = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_NUMBER}(?:[x×]\s+|\s*@\s*|\s*{_WORD}\s+(?:(?:of|at|à|{_TIMES})\s*)?){_SIZE}",
        rf"{_SIZE}\s+(?:[x×]|qty\.?:?\s*){_NUMBER}",
        rf"{_SIZE}\s+(?:{_TIMES}\s*)?{_NUMBER}\s*(?:[x×]|{_WORD})",
        rf"{_SIZE}\s*\([x×]?\s*{_NUMBER}\s*(?:[x×]|{_WORD})?\)",
    )
]
_PRODUCT = re.compile(r"([^x×*]+?)\s*[x×*]\s*([^x×*]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Counted:
    count: str
    size: str
    reversible: bool = False
    """True for two whole numbers, as in `4 x 450`, where the second could be the count."""


def is_count_word(cell: str) -> bool:
    return bool(re.fullmatch(_WORD, cell, re.IGNORECASE))


def marked_count(cell: str) -> str | None:
    """The digits of `x3`, `3x` or `3 pcs`."""
    return next((match["count"] for form in _ALONE if (match := form.fullmatch(cell))), None)


def split_count(cell: str) -> Counted | None:
    """The count and the size, if the cell holds both."""
    if len(cell) > LONGEST_TEXT:
        return None
    for form in _MARKED:
        if (match := form.fullmatch(cell)) and is_measure(match["size"]):
            return Counted(match["count"], match["size"])
    if (product := _PRODUCT.fullmatch(cell)) and all(map(in_either_mark, product.groups())):
        left, right = product.groups()
        if left.isdecimal() and is_measure(right):
            return Counted(left, right, reversible=right.isdecimal())
        if right.isdecimal() and is_measure(left):
            return Counted(right, left)
    return None
