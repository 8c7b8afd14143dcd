"""What --groups gives: a number, names, or a table of names with their least and most people."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from gestui.instances import limits
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.table.listing import Listing
from gestui.instances.readers.table.open_listing import open_listing
from gestui.instances.readers.values.column import RowError
from gestui.instances.readers.values.rule_cells import name_key

_TITLES = {
    "least": r"\b(least|min|minimum|fewest|mindestens)\b",
    "most": r"\b(most|max|maximum|capacity|places|seats|spots|size|limit|höchstens|plätze)\b",
}


class GroupList(NamedTuple):
    names: list[str]  # or none
    sizes: list[tuple[int, int]]


def names_a_table(groups: str) -> bool:
    is_count = re.fullmatch(r"[-+]?[\d.]+", groups.strip())
    return not is_count and ("," not in groups or bool(re.search(r"\.[a-z]{3,4}(:.*)?$", groups)))


def group_list(options: ReadOptions, people: int, account: Account) -> GroupList:
    given = (options.groups or "").strip()
    if names_a_table(given):
        return _from_file(given, people, account)
    names = [name.strip() for name in given.split(",") if name.strip()] if "," in given else []
    if not (names or re.fullmatch(r"0*[1-9]\d{0,8}", given)):
        raise InputError(f"--groups cannot be {quoted(given)}", "Give a whole number from 1.")
    count = len(names) or int(given)
    if count > people:
        raise InputError(f"{people:,} people cannot fill {count:,} teams", "Give fewer --groups.")
    return GroupList(names, [(people // count, math.ceil(people / count))] * count)


def _from_file(given: str, people: int, account: Account) -> GroupList:
    notices: list[str] = []
    try:
        with open_listing(given, ["most"], notices) as listing:
            groups = _read(listing, people)
    except RowError as error:  # or else --skip-rows is advised, which would reach the people
        raise InputError(error.cause, error.remedy, source=error.source, line=error.line) from None
    for notice in notices:
        account.tell(f"{Path(given).name}: {notice}")
    return groups


def _read(listing: Listing, people: int) -> GroupList:
    survey = listing.survey
    limits.require_at_most(len(listing.lines), limits.MAX_MACHINES, "groups")
    columns = {}
    for role, pattern in _TITLES.items():
        for column in range(len(survey.titles)):
            is_free = not listing.account.columns[column].is_used
            if (
                is_free
                and role not in columns
                and re.search(pattern, " ".join(survey.words(column)))
            ):
                columns[role] = column
                listing.give(column, role)
    if "most" not in columns:
        titles = listed([quoted(title) for title in survey.titles if title])
        raise InputError(
            f"none of {titles} says how many fit", "Head the columns name, least, most."
        )
    leasts = _counts(listing, columns.get("least"), blank=0)
    mosts = _counts(listing, columns["most"], blank=people)
    listing.tell_of_lines([not cell for cell in listing.cells(columns["most"])], "any number fit")
    names = listing.names()
    if not (names and all(names)):
        raise InputError("every group needs a name", "Head the columns name, least, most.")
    seen = set()
    for name, least, most, line in zip(names, leasts, mosts, listing.lines):
        if least > most:
            cause = f"{quoted(name)} takes at least {least} and at most {most}"
            raise RowError(cause, "Correct it.", line=line)
        if name_key(name) in seen:
            raise RowError(f"a second group is named {quoted(name)}", "Rename it.", line=line)
        seen.add(name_key(name))
    for column in survey.numeric:
        if not listing.account.columns[column].is_used:
            listing.account.tell(f"Did not use the column {survey.shown(column)}.")
    return GroupList(names, list(zip(leasts, mosts)))


def _counts(listing: Listing, column: int | None, blank: int) -> list[int]:
    if column is None:
        return [blank] * len(listing.lines)
    counts = [blank if math.isnan(n) else n for n in listing.numbers(column, allows_blanks=True)]
    for count, cell, line in zip(counts, listing.cells(column), listing.lines):
        if count < 0 or count % 1:
            raise RowError(f"{quoted(cell)} is no number of people", "Correct it.", line=line)
    return list(map(int, counts))
