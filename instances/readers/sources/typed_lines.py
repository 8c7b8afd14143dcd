"""Lists as people type them, where spaces stand inside names and numbers as well as between."""

import re
from dataclasses import replace

from gestui.instances.errors import InputError, quoted
from gestui.instances.quantities.counts import marked_count, split_count
from gestui.instances.quantities.grammar import in_either_mark, is_measure
from gestui.instances.quantities.units import meanings
from gestui.instances.readers.grid import SPACES, Grid, Row, filled
from gestui.instances.readers.headers import is_size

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
    cells, start = [], 0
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


def tidied(grid: Grid) -> Grid:
    """Where typed lines do not form columns, each becomes a name and a size."""
    if grid.separator != SPACES:
        return grid
    sample = [row for row in map(filled, grid.rows[:500]) if row and not row[0].startswith("#")]
    shapes = {tuple(map(_is_number, row)) for row in sample if any(map(_is_number, row))}
    widths = {len(row) for row in sample if not any(map(_is_number, row))}
    if len(shapes) == 1 and (len(shape := next(iter(shapes))) in widths or _is_table(shape)):
        return grid
    rows = list(map(_words_together, grid.rows))
    if widths & {len(row) for row in rows[:500] if any(map(_is_number, row))} - {1}:
        return replace(grid, rows=rows)  # under a header
    shapes = {tuple(map(_is_number, row)) for row in rows[:500] if len(row) > 1}
    if len(shapes) == 1 and sum(shapes.pop()) > 1:
        return replace(grid, rows=rows)  # columns of numbers
    return replace(grid, rows=list(map(_name_and_size, rows, grid.lines)))


def _is_number(cell: str) -> bool:
    return is_size(cell) or marked_count(cell) is not None


def _is_table(shape: tuple[bool, ...]) -> bool:
    return all(shape) or shape in ((False, True), (True, False))


def _words_together(row: Row) -> Row:
    words = filled(row)
    if not any(map(_is_number, words)) or (words[0].startswith(("#", "//")) and len(words) > 2):
        return words if not any(map(_is_number, words)) else [" ".join(words)]
    cells: Row = []
    for word in words[1:] if len(words) > 1 and _BULLET.fullmatch(words[0]) else words:
        if cells and not _is_number(word) and not _is_number(cells[-1]):
            cells[-1] += f" {word}"
        else:
            cells.append(word.rstrip(",;") if _is_number(word.rstrip(",;")) else word)
    return [cell if _is_number(cell) else cell.strip(" :=,–-") for cell in cells]


def _name_and_size(row: Row, line: int) -> Row:
    counts = [count for count in map(marked_count, row) if count]
    sizes = [cell for cell in row if is_size(cell) and not marked_count(cell)]
    name = " ".join(cell for cell in row if cell and not _is_number(cell))
    if len(sizes) > 1 or len(counts) > len(sizes):
        cause = f"{quoted(' '.join(row))} holds several numbers, and any could be the size"
        remedy = "Write a count as x2, or separate the name from the size with a comma."
        raise InputError(cause, remedy, line=line)
    return [name, f"{counts[0]}x {sizes[0]}" if counts else sizes[0]] if sizes else [name]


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
