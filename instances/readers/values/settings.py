"""The capacity, kerf and machines: as a file states them, and as options give them."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import Given, ReadOptions
from gestui.instances.quantities.grammar import (
    Exact,
    Quantity,
    in_either_mark,
    is_quantity,
    parse_quantity,
)
from gestui.instances.quantities.units import meanings
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Row, filled
from gestui.instances.readers.headers import role_of, unit_of, words_of

SettingName = Literal["capacity", "kerf", "machines", "other"]

_KERF = r"(saw |blade |cut )?kerf( width| size)?|(saw ?)?(blade|cut|cutting|saw) (width|thickness)"
_KERF += r"|saw cut|schnittbreite|schnittfuge|sageblatt(breite|starke)?|trait de scie"
_MACHINES = r"(number of |no of |num |n )?(machines|workers)"
# Each of these could also be the name of a part.
_DOUBTFUL = r"stock|(saw )?blade|(end |edge )?trim( left| right| cut)?|margin|waste( \w+)?"
_DOUBTFUL += r"|(\w+ )?(allowance|tolerance|price|cost)( per \w+)?|min(imum)? (offcut|remnant)"
STEMS = "kerf capa kapa stock bar bin batch raw max lager stangen roh blade cut saw schnitt säge"
STEMS += " trait machines workers trim margin waste allowance tolerance price cost min"
"""Each name of a setting holds one of these, which makes a large column quick to search."""


@dataclass
class Settings:
    capacity: Quantity | None = None
    kerf: Quantity | None = None
    machines: int | None = None
    trim: Quantity | None = None


@dataclass(frozen=True)
class SettingRow:
    name: SettingName
    label: str
    cell: str
    is_doubtful: bool = False
    """True if the label could be an item's name, as "Trim" could."""


def setting_named(label: str) -> SettingName | None:
    words = " ".join(word for word in words_of(label) if word == "min" or not meanings(word))
    if role_of(label) == "capacity" and len(words.split()) <= 3:
        return "capacity"
    if re.fullmatch(_KERF, words):
        return "kerf"
    if re.fullmatch(_MACHINES, words):
        return "machines"
    return "other" if re.fullmatch(_DOUBTFUL, words) else None


def setting_in(row: Row) -> SettingRow | None:
    """The setting in a row such as `Kerf, 3`, `Kerf, 3, mm` or `Kerf: 3 mm`."""
    cells = filled(row)
    if len(cells) == 1 and (parts := re.fullmatch(r"([^\d:=]+?)\s*[:= ]\s*(\d.*)", cells[0])):
        cells = list(parts.groups())
    if len(cells) == 2 and is_quantity(cells[0]):  # in a table whose names come last
        cells.reverse()
    name = setting_named(cells[0]) if len(cells) > 1 and is_quantity(cells[1]) else None
    if name is None:
        return None
    unit = next((c for c in (*cells[2:3], unit_of(cells[0])) if meanings(c)), "")
    if name == "other" and words_of(cells[0]) == ["stock"]:
        return SettingRow("capacity", cells[0], with_unit(cells[1], unit), is_doubtful=True)
    return SettingRow(name, cells[0], with_unit(cells[1], unit), is_doubtful=name == "other")


def settings_from(rows: list[SettingRow], options: ReadOptions, account: Account) -> Settings:
    """What the file states. Two values for one setting are refused, unless an option decides."""
    stated = Settings()
    firsts: dict[str, SettingRow] = {}
    for row in rows:
        first = firsts.setdefault(row.name, row)
        is_overruled = getattr(options, row.name, None) is not None
        if first.cell != row.cell and not is_overruled:
            raise _stated_twice(first, row)
        # The decimal mark of a value that is overruled need not be settled.
        if is_overruled and (first.cell != row.cell or "," in row.cell):
            account.tell(f"--{row.name} replaces the file's {row.name} of {row.cell}.")
        elif not _take_setting(row, stated, options):
            has_option = "trim" in words_of(row.label) and options.trim is None
            hint = "; see --trim" if has_option else ""
            account.tell(f"Did not use the setting {quoted(row.label)}{hint}.")
        elif not is_overruled and (row.name != "capacity" or row.is_doubtful):
            account.tell(f"Took the {row.name} of {row.cell} from {quoted(row.label)} in the file.")
    return stated


def _take_setting(row: SettingRow, stated: Settings, options: ReadOptions) -> bool:
    """False if gestui has no use for it."""
    if row.name == "machines" and row.cell.isdecimal():
        stated.machines = int(row.cell[:9])
        return True
    if row.name in ("capacity", "kerf"):
        value = parse_option(f"the {row.name}", row.cell, options.decimal, file_has_commas=True)
        setattr(stated, row.name, value)
        return True
    return False


def _stated_twice(first: SettingRow, second: SettingRow) -> InputError:
    pieces = [advice(f"--{row.name}", row.cell) for row in (first, second)]
    cause = f"it states the {first.name} as {first.cell} and as {second.cell}"
    return InputError(cause, f"Add {any_of(pieces)}.")


def capacity_option(options: ReadOptions) -> Quantity | None:
    """The capacity, or else the longest stock that is given as a length. It settles doubts."""
    if options.capacity is None:
        lengths = (in_either_mark(entry.partition(":")[0]) for entry in options.stock or ())
        given = [length for length in lengths if length]
        is_comparable = len(given) == len(options.stock or ()) and len({q.unit for q in given}) == 1
        return max(given, key=lambda length: length.value) if is_comparable else None
    return parse_option("--capacity", options.capacity, options.decimal, file_has_commas=True)


def with_unit(cell: str, unit: str) -> str:
    """The cell with a unit that stood elsewhere, unless it has its own."""
    if not unit or not cell[-1:].isnumeric():
        return cell
    return Exact(f"{cell} {unit}") if isinstance(cell, Exact) else f"{cell} {unit}"


def parse_option(
    name: str, given: Given, mark: str | None, file_has_commas: bool = False
) -> Quantity:
    """One quantity, from an option or a file's setting. `mark` is the one that the user named.

    A comma must be plain: `2,400` could hold a thousands separator, and `96,72` two numbers.
    """
    cell = given if isinstance(given, Exact) else _text(given)
    point = parse_quantity(cell, "point")
    comma = parse_quantity(cell, "comma")
    found = (comma or point) if mark == "comma" else (point or comma)
    if found is None:
        several = len(parts := re.split(r"[,;\s]+", cell)) > 1 and all(map(is_quantity, parts))
        cause = "holds several numbers" if several else "is not a number"
        raise InputError(f"{name} {quoted(cell)} {cause}", "Give one, such as 2400.")
    if found.value < 0:
        raise InputError(f"{name} {quoted(cell)} is negative", "Correct it.")
    if mark is None and point and comma and point.value != comma.value and "," in cell:
        cause = f"{name} {cell} could be {point.value} or {float(comma.value):g}"
        remedy = "Add `--decimal point` for the first, or `--decimal comma` for the second."
        raise InputError(cause, remedy)
    pair = re.match(r"([1-9]\d+),([1-9]\d+)(?![\d.])", cell)
    if pair and mark != "comma" and point is None and not (file_has_commas and len(pair[2]) == 2):
        cause = f"{name} {cell} could be two numbers, or one with a decimal comma"
        raise InputError(cause, "Give one number, with a decimal point or with `--decimal comma`.")
    return replace(found, approximate=False)


def _text(given: Given) -> str:
    """str shows a float32 as the decimal that it stands for."""
    return given.strip() if isinstance(given, str) else Exact(given)
