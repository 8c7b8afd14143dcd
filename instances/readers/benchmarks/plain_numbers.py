"""Text that holds only numbers: the benchmark layouts, and how to tell them from a list."""

import re

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_bare_number
from gestui.instances.readers.benchmarks import stock_layouts
from gestui.instances.readers.benchmarks.number_list import CONVINCING_COUNT, read_list
from gestui.instances.readers.benchmarks.tokens import Tokens, without_comments
from gestui.instances.readers.build.builder import InstanceBuilder
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.values.numbers import parse_column
from gestui.instances.readers.values.settings import capacity_option

_ONLY_NUMBERS = re.compile(r"[\d\s.,;|+\-−eE'’\"_]*")
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"\n]*"')
_FEET_OR_RULE = re.compile(r"\d['’](?!\d{3})|--")


def holds_only_numbers(text: str) -> bool:
    """Bare numbers, that is: marks for inches and feet are units."""
    bare = without_comments(text)
    first = re.match(r"[\s\",;|]*([^\s\",;|]+)", bare)
    if not (first and is_bare_number(first[1]) and _ONLY_NUMBERS.fullmatch(bare)):
        return False
    has_inches = '"' in bare and '"' in _QUOTED.sub("", bare)
    return not has_inches and not (
        any(sign in bare for sign in "'’-") and _FEET_OR_RULE.search(bare)
    )


def read_plain_numbers(source: Source, text: str, options: ReadOptions) -> InstanceBuilder:
    tokens, account = Tokens.of(text), source.account
    layout = options.format or _recognise(source, text, tokens, options)
    if layout == "list":
        return read_list(source, tokens, options)
    if len(tokens.cells) < 2 or tokens.whole(0) is None:
        raise InputError(f"it does not start as the {layout} layout does", "Check --format.")
    tokens.account_for_all(account)
    mark = options.decimal or tokens.mark()
    if layout in ("stocks", "vbp"):
        read = stock_layouts.read_stocks if layout == "stocks" else stock_layouts.read_vectors
        return read(source.path.stem, tokens, mark, account)
    if layout == "machines":
        times = tokens.column("time", slice(2, None))
        _require_count(tokens.whole(1), len(times.cells), "jobs")
        builder = InstanceBuilder(source.path.stem, times.lines, account)
        builder.times, builder.stated.machines = (
            [parse_column(times, mark, account)],
            tokens.whole(0),
        )
        return builder
    first, step = (3 if _states_best(text) else 2), (2 if layout == "cutting-stock" else 1)
    sizes = tokens.column("size", slice(first, None, step))
    _require_count(tokens.whole(0), (len(tokens.cells) - first) // step, "items")
    builder = InstanceBuilder(
        source.path.stem, sizes.lines, account, parse_column(sizes, mark, account)
    )
    builder.stated.capacity = tokens.quantity("capacity", 1, mark)
    builder.best_known = (tokens.whole(2) or None) if first == 3 else None
    if step == 2:
        _require_count(len(sizes.cells), (len(tokens.cells) - first) // 2, "demands")
        demands = tokens.column("demand", slice(first + 1, None, 2))
        builder.quantities = parse_column(demands, mark, account)
    return builder


def _states_best(text: str) -> bool:
    return bool(re.search(r"//[^\n]*best", text[:1000], re.IGNORECASE))


def _require_count(announced: int | None, found: int, things: str) -> None:
    if announced != found:
        raise InputError(
            f"{announced} {things} were announced and {found} found",
            "Check that the file is whole; for a plain list, give --capacity and --format list.",
        )


def _recognise(source: Source, text: str, tokens: Tokens, options: ReadOptions) -> str:
    rest, widths = len(tokens.cells) - 2, tokens.widths
    first, second = tokens.whole(0), tokens.whole(1)
    if _states_best(text):
        return "bpplib"
    if widths[:2] == [1, 1] and set(widths[2:]) == {2} and first:
        return "cutting-stock"
    if with_rules := stock_layouts.recognise(tokens):
        return with_rules
    layout = None
    if rest > 0 and first == rest:
        layout = "bpplib"
    elif rest > 0 and second == rest and first and first < rest:
        layout = "machines"
    if not options.gives_room and not options.wants_machines:
        one_a_line = first and rest > 0 and set(widths) == {1}
        return layout or ("bpplib" if one_a_line else "list")
    return _despite_options(source, tokens, layout, options)


def _despite_options(
    source: Source, tokens: Tokens, layout: str | None, options: ReadOptions
) -> str:
    """With --capacity or --machines the file may be a plain list, whatever its first numbers."""
    rest, agrees = len(tokens.cells) - 2, False
    if (capacity := capacity_option(options)) and rest > 0:
        agrees = tokens.whole(1) == capacity.value
    if layout is None or tokens.widths[0] > 2:
        if agrees and tokens.widths[0] == 1:
            source.account.tell("Read as a plain list: its first number is no count of the rest.")
        return "list"
    if layout == "machines":
        agrees = options.machines == tokens.whole(0) and rest >= CONVINCING_COUNT
    if agrees or rest >= CONVINCING_COUNT:
        source.account.tell(f"Read in the {layout} layout; for a plain list, give --format list.")
        return layout
    if layout == "machines" and options.gives_room:
        return "list"
    raise InputError(
        "the first two numbers could be a header or items",
        f"Give --format {layout} or --format list.",
        line=tokens.lines[0],
    )
