"""Lines to character cells: Braille dots, or one marker a cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gestui.solvers.kernels.arrays import Flags, Floats, Ints

DOTS_ACROSS = 2
DOTS_DOWN = 4
BLOCKS = " ▁▂▃▄▅▆▇█"
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])  # each dot's bit in a Braille character
_BRAILLE = 0x2800
_TURN_CELLS = 2


@dataclass(frozen=True)
class Line:
    """A value holds until the next x."""

    x: Floats
    y: Floats
    colour: str
    marker: str = "*"
    dotted: bool = False


def rasterise(
    lines: Sequence[Line], size: tuple[int, int], braille: bool
) -> tuple[list[str], Ints]:
    """The rows of characters, and for each cell the line whose colour it takes, or -1.

    Both x and y run from 0 to 1. A cell has one colour, so lines that share cells take turns, and
    none is hidden.
    """
    width, height = size
    codes = np.zeros((len(lines), height, width), np.int64)
    for number, line in enumerate(lines):
        if braille:
            pixels = _pixels(line, width * DOTS_ACROSS, height * DOTS_DOWN)
            by_cell = pixels.reshape(height, DOTS_DOWN, width, DOTS_ACROSS)
            dots = (by_cell * _DOTS[:, None, :]).sum(axis=(1, 3))
            codes[number] = np.where(dots > 0, _BRAILLE | dots, 0)
        else:
            codes[number] = np.where(_pixels(line, width, height), ord(line.marker), 0)
    owner = _owners(codes > 0, np.array([line.dotted for line in lines]))
    if braille:
        is_full = np.array([not line.dotted for line in lines])
        full = np.bitwise_or.reduce(codes[is_full], initial=0)
        shown = np.where(full > 0, full, np.bitwise_or.reduce(codes))  # dots would blur a line
    else:
        shown = np.take_along_axis(codes, np.maximum(owner, 0)[None], 0)[0]
    characters = np.where(owner >= 0, shown, ord(" "))
    return ["".join(map(chr, row)) for row in characters.tolist()], owner


def _owners(is_drawn: Flags, is_dotted: Flags) -> Ints:
    """A dotted guide gets only the cells that no full line wants."""
    has_full = is_drawn[~is_dotted].any(axis=0)
    wants = is_drawn & ~(is_dotted[:, None, None] & has_full)
    count = wants.sum(axis=0)
    rows, columns = np.indices(count.shape)
    turn = (columns // _TURN_CELLS + rows) % np.maximum(count, 1)
    return np.where(count > 0, (np.cumsum(wants, axis=0) > turn).argmax(axis=0), -1)


def _pixels(line: Line, width: int, height: int) -> Flags:
    known = np.isfinite(line.y)
    if not known.any():
        return np.zeros((height, width), bool)
    columns = np.clip(np.rint(line.x[known] * (width - 1)), 0, width - 1)
    rows = np.clip(np.rint((1 - line.y[known]) * (height - 1)), 0, height - 1)
    every = np.arange(width)
    is_shown = (every >= columns[0]) & (every <= columns[-1])
    first = np.searchsorted(columns, every)  # for each column, the first point in it or after it
    if line.dotted:
        is_shown &= every % 2 == 0
        last = np.append(first[1:], len(rows)) - 1
        upper = lower = rows[np.maximum(last, 0)]
    else:  # a column spans the value that it starts with and all that fall inside it
        upper = rows[np.maximum(first - 1, 0)]
        lower = upper.copy()
        filled = np.flatnonzero(np.diff(first, append=len(rows)))
        upper[filled] = np.minimum(upper[filled], np.minimum.reduceat(rows, first[filled]))
        lower[filled] = np.maximum(lower[filled], np.maximum.reduceat(rows, first[filled]))
    levels = np.arange(height)[:, None]
    return (levels >= upper) & (levels <= lower) & is_shown


def columns_of(values: Floats | Ints, height: int, ascii_only: bool) -> list[str]:
    """A bar chart, a character wide for each value."""
    blocks = " ...:::##" if ascii_only else BLOCKS
    eighths = np.ceil(values / max(float(values.max()), 1e-300) * 8 * height - 0.05).astype(int)
    return [
        "".join(blocks[level] for level in np.clip(eighths - 8 * row, 0, 8))
        for row in range(height - 1, -1, -1)
    ]
