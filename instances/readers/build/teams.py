"""From a list of people, and --groups, --balance, --mix and --wishes, to an instance."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import zip_longest

from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.model import Instance
from gestui.instances.options import GOALS, RULES, ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.group_lists import GroupList, group_list
from gestui.instances.readers.build.rules import with_rules
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.table.listing import Listing
from gestui.instances.readers.values.column import RowError, advising_to_skip
from gestui.instances.readers.values.rule_cells import is_blank, listed_names, name_key
from gestui.instances.teams import BLANK, TeamsInstance

_OF_ANY_LIST = ("name_column", "sheet", "table", "hidden_rows", "encoding", "separator", "decimal")
_OF_ROWS = ("header", "skip_rows", "keep_rows", "fill_down", "format")


def teams_instance(grid: Grid, name: str, options: ReadOptions, account: Account) -> Instance:
    _require_fitting(options)
    with advising_to_skip(options):
        listing = Listing(grid, options, account)
        balanced, mixed, wished = (listing.take(getattr(options, goal), goal) for goal in GOALS)
        names = listing.names()
        groups = group_list(options, len(listing.lines), account)
        ranks = _ranks(listing, wished, groups.names)
        if wished or options.after:
            groups = _named_by_wishes(groups, ranks)
        marks = tuple(_marks(listing, column) for column in balanced)
        values = tuple(_values(listing, column) for column in mixed)
        wishes = _wishes(listing, ranks, groups.names)
        rules = listing.rule_columns(names)
    instance = TeamsInstance(
        name=name,
        items=names or len(listing.lines),
        groups=groups.names or len(groups.sizes),
        sizes=groups.sizes,
        balanced=tuple(map(listing.title, balanced)),
        marks=marks,
        mixed=tuple(map(listing.title, mixed)),
        values=values,
        wishes=wishes,
        notices=account.close(),
        doubts=tuple(account.doubts),
        columns_used=account.columns_used(),
        skipped_rows=account.skipped_rows(),
    )
    if rules:
        return with_rules(instance, rules, [[row] for row in range(len(instance))])
    return instance


def _require_fitting(options: ReadOptions) -> None:
    others = dict.fromkeys(["groups", *GOALS, *RULES, *_OF_ANY_LIST, *_OF_ROWS])
    words = replace(options, **others).arguments()
    for option, value in zip(words[::2], words[1::2]):
        if value != "none":
            raise InputError(f"{option} does not apply to teams", f"Leave {option} out.")
    if not options.groups:
        remedy = "Add --groups with their number, or with a table of name, least and most."
        raise InputError("the teams are not given", remedy)


def _marks(listing: Listing, column: int) -> tuple[float | None, ...]:
    marks = listing.numbers(column, allows_blanks=True)
    are_blank = list(map(math.isnan, marks))
    title = listing.survey.shown(column)
    if all(are_blank):
        raise InputError(f"the column {title} of --balance is empty", "Name another.")
    listing.tell_of_lines(are_blank, f"{title} is blank, and counts for no mean")
    return tuple(None if blank else mark for mark, blank in zip(marks, are_blank))


def _values(listing: Listing, column: int) -> tuple[str, ...]:
    """Each as it is most often spelt."""
    cells = ["" if is_blank(cell) else cell for cell in listing.cells(column)]
    title = listing.survey.shown(column)
    if not any(cells):
        raise InputError(f"the column {title} of --mix is empty", "Name another.")
    listing.tell_of_lines([not cell for cell in cells], f"{title} is blank, and is not spread")
    spelling: dict[str, str] = {}
    for cell, _ in Counter(cells).most_common():
        spelling.setdefault(name_key(cell), cell)
    values = tuple(spelling[name_key(cell)] for cell in cells)
    counts = Counter(filter(None, values))
    lone = [value for value, count in counts.items() if count == 1]
    if lone and len(lone) < len(counts):
        some = listed([quoted(value) for value in lone])
        listing.account.tell(f"In {title}, no second row has {some}.")
    elif lone:
        listing.account.tell(f"No two rows agree in {title}, so there is nothing to mix.")
    return values


def _ranks(listing: Listing, columns: list[int], names: Sequence[str]) -> list[list[str]]:
    """The first wishes, the second ones, and so on. A lone column may list them, as `2,1,4`."""
    ranks = [listing.cells(column) for column in columns]
    if len(ranks) != 1:
        return ranks
    whole = set(map(name_key, names))
    lists = [[cell] if name_key(cell) in whole else listed_names(cell) for cell in ranks[0]]
    return [list(rank) for rank in zip_longest(*lists, fillvalue="")] or ranks


def _named_by_wishes(groups: GroupList, ranks: list[list[str]]) -> GroupList:
    """Groups that were only counted go by numbers, or by the names that people wish for."""
    if groups.names:
        return groups
    cells = (cell for rank in ranks for cell in rank if not is_blank(cell))
    spelling: dict[str, str] = {}
    for cell in cells:
        spelling.setdefault(name_key(cell), cell)
    count = len(groups.sizes)
    if all(map(str.isdecimal, spelling)):
        return groups._replace(names=[str(number + 1) for number in range(count)])
    names = sorted(spelling.values())
    if len(names) != count:
        shown = listed([quoted(name) for name in names], most=30)
        cause = f"--groups is {count}, and the wishes name {len(names)}: {shown}"
        raise InputError(cause, "Give --groups their names, or a table of name, least and most.")
    return groups._replace(names=names)


def _wishes(
    listing: Listing, ranks: list[list[str]], names: Sequence[str]
) -> tuple[tuple[int, ...], ...]:
    position = {name_key(name): place for place, name in enumerate(names)}
    wishes = []
    for cells in ranks:
        for cell, line in zip(cells, listing.lines):
            if name_key(cell) not in position and not is_blank(cell):
                close = get_close_matches(cell, names, n=1)
                remedy = f"Did you mean {quoted(close[0])}? " if close else ""
                remedy += f"There are {listed([quoted(name) for name in names], most=30)}."
                raise RowError(f"the wish {quoted(cell)} names no group", remedy, line=line)
        wishes.append(tuple(position.get(name_key(cell), BLANK) for cell in cells))
    have_none = [max(own) == BLANK for own in zip(*wishes)]
    listing.tell_of_lines(have_none, "there is no wish, so any team will do")
    return tuple(wishes)
