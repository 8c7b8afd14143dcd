"""How options name columns: by header, or by number from 1."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from gestui.instances.advice import advice
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.options import ReadOptions, flag
from gestui.instances.readers.headers import words_of

LONGEST_IN_ADVICE = 40
_UNSAFE = re.compile(r"^-|[`,*=]")


def title_key(title: str) -> str:
    return unicodedata.normalize("NFC", title).strip().casefold()


def picked(titles: Sequence[str], wanted: str | None, option: str = "") -> list[int] | None:
    """The columns that an option's text names. `none` names none, and no text leaves it open.

    Commas part several columns. So does `*`, since several columns of quantities multiply.
    """
    if not wanted:
        return None
    known = _known_names(titles)
    whole = title_key(wanted)
    if whole in known:
        return [known[whole]]
    if whole == "none":
        return []
    parts = [part.strip() for part in re.split(r"[,*]", whole)]
    for part in parts:
        if part not in known:
            raise _no_such_column(titles, parts, part, option)
    return [known[part] for part in parts]


def picked_one(titles: Sequence[str], wanted: str) -> int:
    found = picked(titles, wanted)
    if not found or len(found) > 1:
        raise _no_such_column(titles, [wanted], wanted, "")
    return found[0]


def picked_rules(titles: Sequence[str], options: ReadOptions) -> dict[str, int]:
    """The column of each rule that an option gives."""
    columns = {}
    for rule, wanted in options.rule_columns().items():
        found = picked(titles, wanted, flag(rule)) or []
        if len(found) != 1:
            raise InputError(f"--{rule} takes one column", "A cell may list several names.")
        columns[rule] = found[0]
    return columns


def _known_names(titles: Sequence[str]) -> dict[str, int]:
    known = {str(column + 1): column for column in range(len(titles))}
    known |= {" ".join(words_of(title)): column for column, title in enumerate(titles)}
    return known | {title_key(title): column for column, title in enumerate(titles)}


def _no_such_column(
    titles: Sequence[str], parts: Sequence[str], wrong: str, option: str
) -> InputError:
    remedy = f"There are {listed([quoted(title) for title in titles if title], most=30)}."
    if not any(titles):
        remedy = "No line has that title. Give the column's number, or add `--header 1`."
    known = _known_names(titles)
    closest = [get_close_matches(part, known, n=1) for part in parts]
    if all(closest):
        meant = naming(titles, [known[names[0]] for names in closest])
        remedy = f"Did you mean {advice(option, meant) if option else quoted(meant)}? {remedy}"
    return InputError(f"there is no column {quoted(wrong)}", remedy)


def naming(titles: Sequence[str], columns: Sequence[int], joint: str = ",") -> str:
    """The text that picks these columns: their headers where that is safe, or else numbers."""
    known = _known_names(titles)
    return joint.join(_name_of(titles[column], column, known) for column in columns)


def _name_of(title: str, column: int, known: dict[str, int]) -> str:
    is_plain = title.isprintable() and 0 < len(title) <= LONGEST_IN_ADVICE
    if is_plain and not _UNSAFE.search(title) and known[title_key(title)] == column:
        return title
    number = str(column + 1)
    return number if known[number] == column else title  # another column is headed by that number
