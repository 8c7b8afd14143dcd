"""Lists as people type them, where spaces stand inside names and numbers as well as between."""

import re
from dataclasses import replace

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.counts import marked_count, split_count
from gestui.instances.quantities.grammar import in_either_mark, is_measure
from gestui.instances.quantities.units import meanings
from gestui.instances.readers.grid import SPACES, Grid, Row, column_of, filled
from gestui.instances.readers.headers import is_size
from gestui.instances.readers.values.column import RowError

_LONGEST_QUANTITY = 7  # words, as in `4 x 7 ft 3 1/2 in`
_SPLIT_QUANTITY = re.compile(
    r"[\d¼-¾⅐-⅞] +(?:\d+[/⁄]\d|[¼-¾⅐-⅞(×*@-]|[^\W\d]{1,12}\b)|\d[^\d\s.,]{1,8} +[\d¼-¾⅐-⅞]"
    r"|[~≈]|\b(?:x|qty|ca|approx)\.? +\d"
)
_BULLET = re.compile(r"[-*•–]|\d{1,4}[.)]")


def splits_quantities(text: str) -> bool:
    """Whether cutting at spaces might cut a quantity in two. It is quick, and errs to yes."""
    return bool(_SPLIT_QUANTITY.search(text))


def joined_quantities(words: Row) -> Row:
    """Puts `23` and `1/2`, or `4`, `x` and `450`, back into one cell."""
    cells = []
    start = 0
    while start < len(words):
        ends = range(min(len(words), start + _LONGEST_QUANTITY), start + 1, -1)
        end = next((end for end in ends if _belong_together(words[start:end])), start + 1)
        cells.append(" ".join(words[start:end]))
        start = end
    return cells


def _belong_together(words: Row) -> bool:
    text = " ".join(words)
    if re.search(r"\d \d+(?![\d/⁄])", text) and not re.search(r"\d \d+ ?(x|pcs?)$", text):
        return False  # between spaces, `2 450` is two numbers
    if marked_count(text) or split_count(text):
        return True
    found = in_either_mark(text)
    if found is None or not is_measure(text):
        return False
    if found.style in ("feet", "spelled") or found.unit == "oz":
        return True
    # `2m 800mm` are two lengths, and in `5 b` the letter is a name.
    one_unit = sum(map(bool, map(in_either_mark, words))) == 1 or found.style == "fraction"
    return one_unit and (words[-1] not in "bdkpt" or not meanings(words[-1]))


def tidied(grid: Grid, options: ReadOptions) -> Grid:
    """Where typed lines do not form columns, each becomes a name and a size."""
    if grid.separator != SPACES or options.header:
        return grid
    sample = [row for row in map(filled, grid.rows[:500]) if row and not row[0].startswith("#")]
    shapes = {_shape(row) for row in sample if any(_shape(row))}
    header_widths = {len(row) for row in sample if not any(_shape(row))}
    if len(shapes) == 1:
        (shape,) = shapes
        if len(shape) in header_widths or _is_table(shape):
            return grid
    rows = list(map(_words_together, grid.rows))
    if _form_columns(rows[:500], header_widths):
        return replace(grid, rows=rows)
    for row, line in zip(rows, grid.lines):
        if _holds_several_sizes(row):
            if options.size_column:
                return replace(grid, rows=rows)
            raise _several_sizes(row, line, rows[:500])
    return replace(grid, rows=list(map(_name_and_size, rows)))


def _shape(row: Row) -> tuple[bool, ...]:
    """Which of its cells are numbers."""
    return tuple(map(_is_number, row))


def _form_columns(rows: list[Row], header_widths: set[int]) -> bool:
    """True if they are as wide as a header, or all have several numbers in the same places."""
    widths = {len(row) for row in rows if any(_shape(row))}
    if header_widths & widths - {1}:
        return True
    shapes = {_shape(row) for row in rows if len(row) > 1}
    return len(shapes) == 1 and sum(shapes.pop()) > 1


def _is_number(cell: str) -> bool:
    return is_size(cell) or marked_count(cell) is not None


def _is_table(shape: tuple[bool, ...]) -> bool:
    return all(shape) or shape in ((False, True), (True, False))


def _words_together(row: Row) -> Row:
    """Words that follow each other become one cell."""
    words = filled(row)
    if not any(_shape(words)):
        return words
    if words[0].startswith(("#", "//")) and len(words) > 2:
        return [" ".join(words)]
    cells: Row = []
    for word in words[1:] if len(words) > 1 and _BULLET.fullmatch(words[0]) else words:
        if cells and not _is_number(word) and not _is_number(cells[-1]):
            cells[-1] += f" {word}"
        else:
            cells.append(word.rstrip(",;") if _is_number(word.rstrip(",;")) else word)
    return [cell if _is_number(cell) else cell.strip(" :=,–-") for cell in cells]


def _counts_and_sizes(row: Row) -> tuple[Row, Row]:
    counts = [count for count in map(marked_count, row) if count]
    return counts, [cell for cell in row if is_size(cell) and not marked_count(cell)]


def _holds_several_sizes(row: Row) -> bool:
    counts, sizes = _counts_and_sizes(row)
    return len(sizes) > 1 or len(counts) > len(sizes)


def _several_sizes(row: Row, line: int, sample: list[Row]) -> InputError:
    """If most lines have a number in the same place, as in a listing, that may be the column."""
    cause = f"{quoted(' '.join(row))} holds several numbers, and any could be the size"
    columns = [column_of(sample, column) for column in range(len(row))]
    lines = sum(map(any, sample))
    numeric = [c for c, cells in enumerate(columns) if 2 * sum(map(is_size, cells)) > lines]
    if len(numeric) < 2:
        remedy = "Write a count as x2, or separate the name from the size with a comma."
        return RowError(cause, remedy, line=line)
    numeric.sort(key=lambda column: -len("".join(set(columns[column]))))  # most varied first
    texts = [column for column in range(len(row)) if not _is_number(row[column])]
    name = ["--name-column", texts[-1] + 1] if texts else []
    pieces = [advice("--size-column", column + 1, *name) for column in numeric]
    return InputError(cause, f"Add {any_of(pieces)}.", line=line)


def _name_and_size(row: Row) -> Row:
    counts, sizes = _counts_and_sizes(row)
    name = " ".join(cell for cell in row if cell and not _is_number(cell))
    if not sizes:
        return [name]
    return [name, f"{counts[0]}x {sizes[0]}" if counts else sizes[0]]


def as_one_column(grid: Grid, asked_for: bool) -> Grid | None:
    """The cells one below the other, if they are all sizes and form no table."""
    rows = [row for row in map(filled, grid.rows[:500]) if row]
    if not rows or not all(
        is_size(cell) and not marked_count(cell) for row in rows for cell in row
    ):
        return None
    counted = all(split_count(cell) for row in rows for cell in row)
    units = {bool(found and found.unit) for row in rows for found in map(in_either_mark, row)}
    ragged = len(rows) == 1 or (len({*map(len, rows)}) > 1 and max(map(len, rows)) > 2)
    if max(map(len, rows)) == 1 or not (asked_for or counted or (ragged and len(units) == 1)):
        return None
    placed = [(line, cell) for line, row in zip(grid.lines, grid.rows) for cell in filled(row)]
    return replace(grid, rows=[[cell] for _, cell in placed], lines=[line for line, _ in placed])
