"""A bare list of numbers as people type it, where a comma or a space may part or group digits."""

import re

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, ColumnUse, Reason
from gestui.instances.readers.benchmarks.tokens import (
    Tokens,
    account_for_comments,
    without_comments,
)
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.values.column import Column, advising_to_skip
from gestui.instances.readers.values.decimal_mark import choose_mark
from gestui.instances.readers.values.last_number import doubt_last_sum
from gestui.instances.readers.values.numbers import parse_column
from gestui.instances.readers.values.settings import capacity_option

# From this many items on, a count that matches the list below it is no accident.
CONVINCING_COUNT = 10
_ONE_NUMBER = re.compile(r"\d+,\d+|\d{1,3}([ ,.'’\xa0\u202f]\d{3})+([.,]\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d?(,\d{3})+(\.\d+)?")
# On one line, in either order. The atomic groups keep a long line from taking quadratic time.
_COMMA_AND_ANOTHER_MARK = re.compile(r"(?m)^(?>.*?\d,\d).*[ \t;|]\d|^(?>.*?\d,?[ \t;|]).*\d,\d")


def read_list(source: Source, tokens: Tokens, options: ReadOptions) -> Items:
    with advising_to_skip(options):
        return _read(source, tokens, options)


def _read(source: Source, tokens: Tokens, options: ReadOptions) -> Items:
    text = tokens.text
    account = source.account
    account_for_comments(text, account, in_a_list=True)
    column = _one_number_a_line(tokens, options) or _several_a_line(tokens, options, account)
    if not options.format:
        column = _without_count(column, tokens, options, account)
    separator = ";" if ";" in text else ""
    mark = options.decimal or choose_mark([column], separator, capacity_option(options), account)
    sizes = parse_column(column, mark, account)
    account.columns[0] = ColumnUse("", "size", shown_as="the list")
    if len(tokens.widths) > 1 and tokens.widths[-1] == 1:
        doubt_last_sum(sizes, column.lines[-1], options, account)
    has_commas = mark == "comma"
    return Items(source.path.stem, column.lines, account, sizes, has_decimal_commas=has_commas)


def _one_number_a_line(tokens: Tokens, options: ReadOptions) -> Column | None:
    if len(tokens.widths) == len(tokens.cells) and "," not in tokens.text:
        return tokens.column("size", slice(None))
    rows = [row.strip(' \t",;') for row in without_comments(tokens.text).split("\n")]
    cells = [row for row in rows if row]
    column = Column("size", cells, [number for number, row in enumerate(rows, 1) if row])
    unsure = [cell for cell in cells if not cell.replace(".", "", 1).isdecimal()]
    if not unsure:
        return column
    if len(cells) == 1 or not all(map(_ONE_NUMBER.fullmatch, unsure)):
        return None
    if all(re.fullmatch(r"\d+( \d+)+", cell) for cell in unsure) and len(unsure) == len(cells):
        return None
    # No list holds 05 or 000, and a list of zeros is no likely input.
    certain = any(re.search(r"^0,|[, ]0\d|[.'’\xa0\u202f]", cell) for cell in unsure)
    if certain or '"' in tokens.text or options.decimal:
        return column
    if options.format:
        return None
    raise InputError(
        f"{unsure[0]!r} could be one number or several",
        "Add `--decimal comma` for one, `--format list` for several, "
        "or `--size-column 1` for a table.",
    )


def _several_a_line(tokens: Tokens, options: ReadOptions, account: Account) -> Column:
    if "," in tokens.text and _commas_part_numbers(tokens, options, account):
        tokens = Tokens.of(tokens.text, split_commas=True)
    widths = set(tokens.widths)
    if not options.format and len(tokens.widths) > 1:
        if widths in ({2}, {3}) or _counts_lines(tokens):
            raise _table_or_list(tokens, options)
        if widths == {1, 2}:
            raise InputError(
                "some lines hold a second number, which could be a size or a count",
                "Add `--format list` if all are sizes, or write a count as x2.",
                line=tokens.lines[tokens.widths.index(2)],
            )
    return tokens.column("size", slice(None))


def _table_or_list(tokens: Tokens, options: ReadOptions) -> InputError:
    """For lines that each hold as many numbers. The largest are the likeliest sizes."""
    width = tokens.widths[0]
    digits = [len("".join(tokens.cells[column : 100 * width : width])) for column in range(width)]
    size, *others = sorted(range(width), key=lambda column: -digits[column])
    if _counts_lines(tokens):
        size = next(column for column in (size, *others) if column > 0)
    pieces = [advice("--size-column", size + 1), "`--format list`"]
    if not (options.gives_room or options.wants_machines) and width < 4:
        pieces.append("`--format edges`")
    else:
        pieces += [advice("--size-column", column + 1) for column in range(width)]
    cause = f"the lines hold {width} numbers each, with no header"
    return InputError(cause, f"Say what they are with {any_of(pieces)}.")


def _counts_lines(tokens: Tokens) -> bool:
    """Whether the lines are equally long and numbered, and so a table."""
    firsts = tokens.cells[:: tokens.widths[0]]
    counting = any(firsts == [str(n + start) for n in range(len(firsts))] for start in (0, 1))
    return counting and len(firsts) > 2 and len(set(tokens.widths)) == 1


def _commas_part_numbers(tokens: Tokens, options: ReadOptions, account: Account) -> bool:
    """Whether a comma between digits stands between two numbers, as in 7,3,6, or inside one."""
    joined = [cell for cell in tokens.cells if "," in cell]
    bare = without_comments(tokens.text)
    if not joined or options.decimal == "comma":
        return False
    if not _COMMA_AND_ANOTHER_MARK.search(bare):
        return True  # nothing else parts the numbers of a line
    if all(map(_THOUSANDS.fullmatch, joined)):
        return False
    if options.decimal or any(re.search(r",\d+,|\.\d+,\d+\.", cell) for cell in joined):
        return True
    if not re.search(r",[ \t]", bare):
        return False  # spaces or semicolons part the numbers
    if all(re.fullmatch(r"[1-9]\d{2,},[1-9]\d{2,}", cell) for cell in joined):
        account.doubt(f"Read {joined[0]} as two numbers.", "If it is one", "`--decimal comma`")
        return True
    raise InputError(
        f"{quoted(joined[0])} could be one number or two",
        "Add `--decimal comma` for one, or `--decimal point` for two.",
        line=tokens.lines[tokens.cells.index(joined[0])],
    )


def _without_count(
    column: Column, tokens: Tokens, options: ReadOptions, account: Account
) -> Column:
    """A first number, alone on its line, that is the count of the others."""
    rest = len(column.cells) - 1
    if rest < 3 or tokens.widths[0] > 1 or column.cells[0] != str(rest):
        return column
    if rest < CONVINCING_COUNT and tokens.widths[1] == 1:
        finding = f"Kept the first number as an item, though it counts the other {rest}."
        skip = advice(*options.adding("skip_rows", column.lines[0]))
        account.doubt(finding, "If it is no item", skip)
        return column
    account.set_aside(column.lines[0], Reason.HEADER)
    finding = "Read the first number as the count of the others."
    account.doubt(finding, "If it is an item", "`--format list`")
    return Column(column.role, column.cells[1:], column.lines[1:])
