"""Lines to character cells: Braille dots, or one marker a cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gestui.solvers.kernels.arrays import Flags, Floats, Ints

_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
_BRAILLE = 0x2800
_TURN_CELLS = 2
Limits = tuple[float, float]
BLOCKS = " ▁▂▃▄▅▆▇█"


@dataclass(frozen=True)
class Line:
    """A value holds until the next x."""

    x: Floats
    y: Floats
    colour: str
    marker: str = "*"
    dotted: bool = False


def rasterise(
    lines: Sequence[Line], x_limits: Limits, y_limits: Limits, size: tuple[int, int], braille: bool
) -> tuple[list[str], Floats]:
    """The rows of characters, and for each cell the line whose colour it takes, or -1.

    A cell has one colour, so lines that share cells take turns, and none is hidden. Where a line
    runs off the scale, arrows stand at that edge in its place.
    """
    (width, height), (across, down) = size, (2, 4) if braille else (1, 1)
    codes = np.zeros((len(lines), height, width), np.int64)
    for number, line in enumerate(lines):
        pixels, sides = _pixels(line, x_limits, y_limits, width * across, height * down)
        if braille:
            dots = (pixels.reshape(height, 4, width, 2) * _DOTS[:, None, :]).sum(axis=(1, 3))
            codes[number] = np.where(dots > 0, _BRAILLE | dots, 0)
        else:
            codes[number] = pixels * ord(line.marker)
        for side, row, arrow in ((1, 0, "↑"), (-1, -1, "↓")) if not line.dotted else ():
            is_off = (sides.reshape(width, across) == side).all(axis=1)
            codes[number, row, is_off] = ord(arrow)
    owner = _owners(codes > 0, np.array([line.dotted for line in lines]))
    shown = np.take_along_axis(codes, np.maximum(owner, 0)[None], 0)[0]
    all_dots = np.bitwise_or.reduce(np.where(codes >= _BRAILLE, codes, 0))
    shown = np.where(shown >= _BRAILLE, all_dots, shown)
    return ["".join(map(chr, row)) for row in np.where(owner >= 0, shown, 32).tolist()], owner


def _owners(is_drawn: Flags, is_dotted: Flags) -> Floats:
    """A dotted guide gets only the cells that no full line wants."""
    has_full = is_drawn[~is_dotted].any(axis=0)
    wants = is_drawn & ~(is_dotted[:, None, None] & has_full)
    count = wants.sum(axis=0)
    rows, columns = np.indices(count.shape)
    turn = (columns // _TURN_CELLS + rows) % np.maximum(count, 1)
    return np.where(count > 0, (np.cumsum(wants, axis=0) > turn).argmax(axis=0), -1)


def _pixels(
    line: Line, x_limits: Limits, y_limits: Limits, width: int, height: int
) -> tuple[Floats, Floats]:
    """The pixels, and for each column 1 or -1 if the line is wholly above or below them."""
    known = np.isfinite(line.y)
    if not known.any():
        return np.zeros((height, width), bool), np.zeros(width, int)
    (left, right), (bottom, top) = x_limits, y_limits
    columns = np.clip(np.rint((line.x[known] - left) / (right - left) * (width - 1)), 0, width - 1)
    rows = np.clip(np.rint((top - line.y[known]) / (top - bottom) * (height - 1)), -1, height)
    every = np.arange(width)
    # A column spans the value that it starts with and all that fall inside it.
    first = np.searchsorted(columns, every)
    upper, lower = rows[np.maximum(first - 1, 0)], rows[np.maximum(first - 1, 0)]
    filled = np.flatnonzero(np.diff(first, append=len(rows)))
    upper[filled] = np.minimum(upper[filled], np.minimum.reduceat(rows, first[filled]))
    lower[filled] = np.maximum(lower[filled], np.maximum.reduceat(rows, first[filled]))
    shown = (every >= columns[0]) & (every <= columns[-1])
    if line.dotted:
        shown &= every % 2 == 0
        upper = lower = rows[np.maximum(np.append(first[1:], len(rows)) - 1, 0)]
    levels = np.arange(height)[:, None]
    sides = ((lower < 0).astype(int) - (upper >= height)) * shown
    return (levels >= upper) & (levels <= lower) & shown, sides


def columns_of(values: Floats | Ints, height: int, ascii_only: bool) -> list[str]:
    """A bar chart, a character wide for each value."""
    blocks = " ...:::##" if ascii_only else BLOCKS
    eighths = np.ceil(values / max(float(values.max()), 1e-300) * 8 * height - 0.05).astype(int)
    return [
        "".join(blocks[level] for level in np.clip(eighths - 8 * row, 0, 8))
        for row in range(height - 1, -1, -1)
    ]
