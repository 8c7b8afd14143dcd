"""Lines to character cells: Braille dots, or one marker a cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gestui.solvers.kernels.arrays import Array

_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
Limits = tuple[float, float]
BLOCKS = " ▁▂▃▄▅▆▇█"


@dataclass(frozen=True)
class Line:
    """A value holds until the next x."""

    x: Array
    y: Array
    colour: str
    marker: str = "*"
    dotted: bool = False


def rasterise(
    lines: Sequence[Line], x_limits: Limits, y_limits: Limits, size: tuple[int, int], braille: bool
) -> tuple[list[str], Array]:
    """The rows of characters, and for each cell the last line through it, or -1."""
    (width, height), (across, down) = size, (2, 4) if braille else (1, 1)
    codes, owner = np.zeros((height, width), np.int64), np.full((height, width), -1)
    for number, line in enumerate(lines):
        pixels = _pixels(line, x_limits, y_limits, width * across, height * down)
        if braille:
            drawn = (pixels.reshape(height, 4, width, 2) * _DOTS[:, None, :]).sum(axis=(1, 3))
            codes = np.where(drawn > 0, 0x2800 | drawn, codes)
        else:
            drawn = pixels
            codes = np.where(drawn, ord(line.marker), codes)
        owner[drawn > 0] = number
    return ["".join(map(chr, row)) for row in np.where(codes > 0, codes, 32).tolist()], owner


def _pixels(line: Line, x_limits: Limits, y_limits: Limits, width: int, height: int) -> Array:
    known = np.isfinite(line.y)
    if not known.any():
        return np.zeros((height, width), bool)
    (left, right), (bottom, top) = x_limits, y_limits
    columns = np.clip(np.rint((line.x[known] - left) / (right - left) * (width - 1)), 0, width - 1)
    rows = np.clip(np.rint((top - line.y[known]) / (top - bottom) * (height - 1)), 0, height - 1)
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
    return (levels >= upper) & (levels <= lower) & shown


def columns_of(values: Array, height: int, ascii_only: bool) -> list[str]:
    """A bar chart, a character wide for each value."""
    blocks = " ...:::##" if ascii_only else BLOCKS
    eighths = np.ceil(values / max(float(values.max()), 1e-300) * 8 * height - 0.05).astype(int)
    return [
        "".join(blocks[level] for level in np.clip(eighths - 8 * row, 0, 8))
        for row in range(height - 1, -1, -1)
    ]
