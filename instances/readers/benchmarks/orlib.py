"""OR-Library's layout: a count, then for each instance a name, a header line and the sizes."""

import re

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_bare_number
from gestui.instances.readers.benchmarks.tokens import Tokens
from gestui.instances.readers.build.builder import InstanceBuilder
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.values.numbers import parse_column


def is_orlib(text: str) -> bool:
    head = Tokens.of(text[:2000])
    counted = head.whole(0) is not None
    widths, cells = head.widths[counted:], head.cells[counted:]
    if head.widths[:1] != [1] or widths[:3] != [1, 3, 1] or is_bare_number(cells[0]):
        return False
    named = counted or bool(re.search(r"\d", cells[0]))  # "sizes" over a ragged list is no name
    return named and all(map(is_bare_number, cells[1:5]))


def read_orlib(source: Source, text: str, options: ReadOptions) -> list[InstanceBuilder]:
    tokens, builders = Tokens.of(text), []
    announced = tokens.whole(0)
    starts = [place for place, cell in enumerate(tokens.cells) if re.match(r"[^\W\d]", cell)]
    if not starts or starts[0] != (announced is not None):
        raise InputError("it does not start as the orlib layout does", "Check --format.")
    tokens.account_for_all(source.account)
    mark = options.decimal or tokens.mark()
    for start, end in zip(starts, [*starts[1:], len(tokens.cells)]):
        name, sizes = tokens.cells[start], tokens.column("size", slice(start + 4, end))
        if not sizes.cells or tokens.whole(start + 2) != len(sizes.cells):
            cause = f"{tokens.whole(start + 2) or 'no'} items were announced for {name}"
            cause += f" and {len(sizes.cells)} found"
            raise InputError(cause, "Check that the file is whole.", line=tokens.lines[start])
        account = source.account.for_one_of_many()
        builder = InstanceBuilder(name, sizes.lines, account, parse_column(sizes, mark, account))
        builder.stated.capacity = tokens.quantity("capacity", start + 1, mark)
        builder.best_known = tokens.whole(start + 3) or None
        builders.append(builder)
    if announced not in (None, len(builders)):
        cause = f"{announced} instances were announced and {len(builders)} found"
        raise InputError(cause, "Check that the file is whole.")
    return builders
