"""Text that holds only numbers: the benchmark layouts, and lists as people type them."""

import re
from dataclasses import dataclass
from fractions import Fraction

from gestui.instances import limits
from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.readers.decimal_mark import choose_mark
from gestui.instances.readers.draft import Draft
from gestui.instances.readers.numbers import (
    Column,
    Numbers,
    is_bare_number,
    parse_column,
    parse_option,
)
from gestui.instances.readers.source import Source

# From this many items on, a count that matches the list below it is no accident.
CONVINCING_COUNT = 10
_COMMENT = re.compile(r"(?://|#)[^\n]*")
_ONLY_NUMBERS = re.compile(r"[\d\s.,;|+\-−eE'’\"_]*")
_ONE_NUMBER = re.compile(r"\d+,\d+|\d{1,3}([ ,.'’\xa0\u202f]\d{3})+([.,]\d+)?")


@dataclass
class Tokens:
    """The words of a text without its comments, each with its line."""

    cells: list[str]
    lines: list[int]
    widths: list[int]  # words on each line that has any

    @classmethod
    def of(cls, text: str, split_commas: bool = False) -> "Tokens":
        text = _COMMENT.sub("", text).replace('"', " ").replace(";", " ").replace("|", " ")
        text = re.sub(r",(?!\d)|(?<!\d),", " ", text) if "," in text else text
        tokens = cls([], [], [])
        for number, line in enumerate(
            (text.replace(",", " ") if split_commas else text).split("\n")
        ):
            if words := line.split():
                tokens.cells += words
                tokens.lines += [number + 1] * len(words)
                tokens.widths.append(len(words))
                if len(tokens.cells) > 3 * limits.MAX_ITEMS:
                    limits.require_at_most(len(tokens.cells), limits.MAX_ITEMS, "numbers")
        return tokens

    def column(self, title: str, part: slice) -> Column:
        return Column(title, self.cells[part], self.lines[part])

    def whole(self, position: int) -> int | None:
        cell = (
            re.sub(r"[.,]0{1,2}$", "", self.cells[position]) if position < len(self.cells) else ""
        )
        return int(cell) if cell.isdecimal() and len(cell) < 18 else None


def holds_only_numbers(text: str) -> bool:
    bare = _COMMENT.sub("", text)
    first = re.match(r"[\s\",;|]*([^\s\",;|]+)", bare)
    return bool(first and is_bare_number(first[1]) and _ONLY_NUMBERS.fullmatch(bare))


def read_plain_numbers(source: Source, text: str, options: ReadOptions) -> Draft:
    tokens = Tokens.of(text)
    layout = options.format or _recognise(source, text, tokens, options)
    if layout == "list":
        return _read_list(source, text, options)
    if len(tokens.cells) < 2 or tokens.whole(0) is None:
        raise InputError(f"it does not start as the {layout} layout does", "Check --format.")
    mark = options.decimal or choose_mark([tokens.column("size", slice(None))], ",", None, [])
    if layout == "machines":
        times = tokens.column("time", slice(2, None))
        _require_count(tokens.whole(1), len(times.cells), "jobs")
        draft = Draft(source.path.stem, times.lines, source.notices, machines=tokens.whole(0))
        draft.times = [parse_column(times, mark)]
        return draft
    first, step = (3 if _states_best(text) else 2), (2 if layout == "cutting-stock" else 1)
    sizes = tokens.column("size", slice(first, None, step))
    _require_count(tokens.whole(0), (len(tokens.cells) - first) // step, "items")
    draft = Draft(source.path.stem, sizes.lines, source.notices, parse_column(sizes, mark))
    draft.capacity = parse_column(tokens.column("capacity", slice(1, 2)), mark)
    draft.best_known = (tokens.whole(2) or None) if first == 3 else None
    if step == 2:
        _require_count(len(sizes.cells), (len(tokens.cells) - first) // 2, "demands")
        draft.quantities = parse_column(tokens.column("demand", slice(first + 1, None, 2)), mark)
    return draft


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
    layout = None
    if rest > 0 and first == rest:
        layout = "bpplib"
    elif rest > 0 and second == rest and first and first < rest:
        layout = "machines"
    if options.capacity is None and not options.wants_machines:
        one_a_line = first and rest > 0 and set(widths) == {1}
        return layout or ("bpplib" if one_a_line else "list")
    return _despite_options(source, tokens, layout, options)


def _despite_options(
    source: Source, tokens: Tokens, layout: str | None, options: ReadOptions
) -> str:
    """With --capacity or --machines the file may be a plain list, whatever its first numbers."""
    rest, agrees = len(tokens.cells) - 2, False
    if options.capacity is not None and rest > 0:
        capacity = parse_option("capacity", options.capacity, options.decimal).fraction()
        agrees = tokens.whole(1) == capacity
    if layout is None or tokens.widths[0] > 2:
        if agrees and tokens.widths[0] == 1:
            source.notices.append("Read as a plain list: its first number is no count of the rest.")
        return "list"
    if layout == "machines":
        agrees = options.machines == tokens.whole(0) and rest >= CONVINCING_COUNT
    if agrees or rest >= CONVINCING_COUNT:
        source.notices.append(f"Read in the {layout} layout; for a plain list, give --format list.")
        return layout
    if layout == "machines" and options.capacity is not None:
        return "list"
    raise InputError(
        "the first two numbers could be a header or items",
        f"Give --format {layout} or --format list.",
        line=tokens.lines[0],
    )


def _read_list(source: Source, text: str, options: ReadOptions) -> Draft:
    rows = [row.strip(' \t",;') for row in _COMMENT.sub("", text).split("\n")]
    lines = [number for number, row in enumerate(rows, 1) if row]
    cells = [row for row in rows if row]
    if _one_number_a_line(cells, '"' in text, options):
        column = Column("size", cells, lines)
    else:
        spaced = any(re.search(r"\d,\d.*[\s;|]|[\s;|].*\d,\d", cell) for cell in cells)
        marks = options.decimal == "comma" or spaced
        tokens = Tokens.of(text, split_commas=not marks)
        if not options.format and len(tokens.widths) > 1 and set(tokens.widths) in ({2}, {3}):
            raise InputError(
                f"the lines hold {tokens.widths[0]} numbers each, with no header",
                "Give --format list if all are sizes, or pick one with --size-column 1.",
            )
        column = tokens.column("size", slice(None))
    sizes = _parse_sizes(column, source, ";" if ";" in text else "", options)
    return Draft(source.path.stem, column.lines, source.notices, sizes)


def _one_number_a_line(cells: list[str], has_quotes: bool, options: ReadOptions) -> bool:
    unsure = [cell for cell in cells if not cell.replace(".", "", 1).isdecimal()]
    if not unsure:
        return True
    if len(cells) == 1 or not all(map(_ONE_NUMBER.fullmatch, unsure)):
        return False
    if all(re.fullmatch(r"\d+( \d+)+", cell) for cell in unsure) and len(unsure) == len(cells):
        return False
    # No list holds 05 or 000, and a list of zeros is no likely input.
    certain = has_quotes or any(re.search(r"^0,|[, ]0\d|[.'’\xa0\u202f]", cell) for cell in unsure)
    if certain or options.decimal:
        return True
    if options.format:
        return False
    raise InputError(
        f"{unsure[0]!r} could be one number or several",
        "Give --decimal comma or --decimal point for one, --format list for several, "
        "or pick a column with --size-column 1.",
    )


def _parse_sizes(column: Column, source: Source, separator: str, options: ReadOptions) -> Numbers:
    mark = options.decimal or choose_mark([column], separator, capacity_of(options), source.notices)
    return parse_column(column, mark)


def capacity_of(options: ReadOptions) -> Fraction | None:
    if options.capacity is None:
        return None
    return parse_option("capacity", options.capacity, options.decimal).fraction()
