"""Text that holds only numbers: the benchmark layouts, and how to tell them from a list."""

import re
from itertools import accumulate

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_bare_number
from gestui.instances.readers.account import Account
from gestui.instances.readers.benchmarks import stock_layouts
from gestui.instances.readers.benchmarks.number_list import CONVINCING_COUNT, read_list
from gestui.instances.readers.benchmarks.tokens import Tokens, without_comments
from gestui.instances.readers.build.items import Items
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
    has_feet_or_rule = any(sign in bare for sign in "'’-") and _FEET_OR_RULE.search(bare)
    return not has_inches and not has_feet_or_rule


def read_plain_numbers(source: Source, text: str, options: ReadOptions) -> Items:
    tokens = Tokens.of(text)
    account = source.account
    name = source.path.stem
    layout = options.format or _recognise(tokens, options, account)
    if layout == "list":
        return read_list(source, tokens, options)
    if len(tokens.cells) < 2 or tokens.whole(0) is None:
        raise InputError(f"it does not start as the {layout} layout does", "Leave --format out.")
    tokens.account_for_all(account)
    mark = options.decimal or tokens.mark()
    if layout == "stocks":
        return stock_layouts.read_stocks(name, tokens, mark, account)
    if layout == "vbp":
        return stock_layouts.read_vectors(name, tokens, mark, account)
    if layout == "machines":
        return _read_jobs(name, tokens, mark, account)
    return _read_sizes(name, tokens, layout == "cutting-stock", mark, account)


def _read_jobs(name: str, tokens: Tokens, mark: str, account: Account) -> Items:
    times = tokens.column("time", slice(2, None))
    _require_count(tokens.whole(1), len(times.cells), "jobs")
    items = Items(name, times.lines, account, times=[parse_column(times, mark, account)])
    items.stated.machines = tokens.whole(0)
    return items


def _read_sizes(name: str, tokens: Tokens, has_demands: bool, mark: str, account: Account) -> Items:
    """The count, the capacity, perhaps a best known value, and then the sizes."""
    has_best = _states_best(tokens.text)
    first = 3 if has_best else 2
    step = 2 if has_demands else 1
    count = (len(tokens.cells) - first) // step
    _require_count(tokens.whole(0), count, "items")
    sizes = tokens.column("size", slice(first, None, step))
    items = Items(name, sizes.lines, account, parse_column(sizes, mark, account))
    items.stated.capacity = tokens.quantity("capacity", 1, mark)
    if has_best:
        items.best_known = tokens.whole(2) or None
    if has_demands:
        _require_count(len(sizes.cells), count, "demands")
        demands = tokens.column("demand", slice(first + 1, None, 2))
        items.quantities = parse_column(demands, mark, account)
    return items


def _states_best(text: str) -> bool:
    return bool(re.search(r"//[^\n]*best", text[:1000], re.IGNORECASE))


def _require_count(announced: int | None, found: int, things: str) -> None:
    if announced != found:
        raise InputError(
            f"{announced} {things} were announced and {found} found",
            "Check that the file is whole. If all its numbers are sizes, add `--format list`.",
        )


def _recognise(tokens: Tokens, options: ReadOptions, account: Account) -> str:
    widths = tokens.widths
    if _states_best(tokens.text):
        return "bpplib"
    if widths[:2] == [1, 1] and set(widths[2:]) == {2} and tokens.whole(0):
        return "cutting-stock"
    if with_rules := stock_layouts.recognise(tokens):
        return with_rules
    _refuse_numbered_lines(tokens)
    layout = _announced_layout(tokens)
    if options.gives_room or options.wants_machines:
        return _despite_options(tokens, layout, options, account)
    # With no capacity from anywhere else, a wrong count is the likelier fault.
    is_one_a_line = tokens.whole(0) and len(widths) > 2 and set(widths) == {1}
    return layout or ("bpplib" if is_one_a_line else "list")


def _announced_layout(tokens: Tokens) -> str | None:
    """The layout in which one of the first two numbers counts the rest."""
    rest = len(tokens.cells) - 2
    first = tokens.whole(0)
    if rest > 0 and first == rest:
        return "bpplib"
    if rest > 0 and tokens.whole(1) == rest and first and first < rest:
        return "machines"
    return None


def _refuse_numbered_lines(tokens: Tokens) -> None:
    """A count above that many numbered lines starts some layout, and no list of sizes."""
    widths = tokens.widths
    for head in (1, 2):  # lines
        body = widths[head:]
        if len(body) < 3 or tokens.whole(0) != len(body) or min(body) < 2:
            continue
        starts = list(accumulate(widths[:-1]))[head - 1 :]
        numbers = [tokens.whole(start) for start in starts]
        if numbers not in (list(range(len(body))), list(range(1, len(body) + 1))):
            continue
        if len(set(body)) > 1:
            cause = "it looks like bin packing with conflicts, a layout that gestui does not read"
            raise InputError(cause, "If all its numbers are sizes, add `--format list`.")
        skipped = f"{tokens.lines[0]}-{tokens.lines[starts[0] - 1]}"
        columns = range(2, body[0] + 1)
        pieces = [advice("--skip-rows", skipped, "--size-column", column) for column in columns]
        cause = "it is a count above numbered lines, a layout that gestui does not know"
        raise InputError(cause, f"To read it as a table, add {any_of(pieces)}.")


def _despite_options(
    tokens: Tokens, layout: str | None, options: ReadOptions, account: Account
) -> str:
    """With --capacity or --machines the file may be a plain list, whatever its first numbers."""
    rest = len(tokens.cells) - 2
    capacity = capacity_option(options)
    states_capacity = capacity is not None and rest > 0 and tokens.whole(1) == capacity.value
    if layout is None or tokens.widths[0] > 2:
        if states_capacity and tokens.widths[0] == 1:
            account.tell("Read as a plain list: its first number is no count of the rest.")
        return "list"
    if rest >= CONVINCING_COUNT or (states_capacity and layout == "bpplib"):
        account.tell(f"Read in the {layout} layout; for a plain list, give --format list.")
        return layout
    if layout == "machines" and options.gives_room:
        return "list"
    raise InputError(
        "the first two numbers could be a header or items",
        f"Add `--format {layout}` or `--format list`.",
        line=tokens.lines[0],
    )
