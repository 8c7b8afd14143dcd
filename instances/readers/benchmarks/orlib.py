"""OR-Library's layout: a count, then for each instance a name, a header line and the sizes."""

import re

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_bare_number
from gestui.instances.readers.account import Account
from gestui.instances.readers.benchmarks.tokens import Tokens
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.values.numbers import parse_column


def is_orlib(text: str) -> bool:
    head = Tokens.of(text[:2000])
    has_count = head.whole(0) is not None
    first = 1 if has_count else 0
    widths = head.widths[first:]
    cells = head.cells[first:]
    if head.widths[:1] != [1] or widths[:3] != [1, 3, 1] or is_bare_number(cells[0]):
        return False
    is_named = has_count or bool(re.search(r"\d", cells[0]))  # "sizes" over a list is no name
    return is_named and all(map(is_bare_number, cells[1:5]))


def read_orlib(source: Source, text: str, options: ReadOptions) -> list[Items]:
    tokens = Tokens.of(text)
    announced = tokens.whole(0)
    starts = [place for place, cell in enumerate(tokens.cells) if re.match(r"[^\W\d]", cell)]
    if starts[:1] != [0 if announced is None else 1]:
        raise InputError("it does not start as the orlib layout does", "Leave --format out.")
    tokens.account_for_all(source.account)
    mark = options.decimal or tokens.mark()
    spans = zip(starts, [*starts[1:], len(tokens.cells)])
    found = [_one(tokens, *span, mark, source.account.for_one_of_many()) for span in spans]
    if announced not in (None, len(found)):
        cause = f"{announced} instances were announced and {len(found)} found"
        raise InputError(cause, "Check that the file is whole.")
    return found


def _one(tokens: Tokens, start: int, end: int, mark: str, account: Account) -> Items:
    """The words from `start` are its name, capacity, item count, best known value and sizes."""
    name = tokens.cells[start]
    announced = tokens.whole(start + 2)
    sizes = tokens.column("size", slice(start + 4, end))
    if not sizes.cells or announced != len(sizes.cells):
        cause = f"{announced or 'no'} items were announced for {name} and {len(sizes.cells)} found"
        raise InputError(cause, "Check that the file is whole.", line=tokens.lines[start])
    items = Items(name, sizes.lines, account, parse_column(sizes, mark, account))
    items.stated.capacity = tokens.quantity("capacity", start + 1, mark)
    items.best_known = tokens.whole(start + 3) or None
    return items
