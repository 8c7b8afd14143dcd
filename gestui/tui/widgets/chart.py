"""A line chart that is quick enough to redraw ten times a second, and reads in three rows."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from gestui.tui.appearance import appearance_of
from gestui.tui.raster import Limits, Line, rasterise

START_SHARE = 0.04
EARLIEST = 1e-5  # on a logarithmic axis


class Chart(Widget, can_focus=True):
    DEFAULT_CLASSES = "panel"

    @dataclass
    class Pointed(Message):
        """The user clicked or dragged this many cells from the left of the plot."""

        chart: "Chart"
        cells: int

    def __init__(self, help_text: str, id: str, skips_start: bool = False) -> None:
        """With `skips_start`, the poor first values run off the scale, so the rest can be read."""
        super().__init__(id=id)
        self._skips_start = skips_start
        self.help_text, self.empty_text = help_text, ""
        self.lines: Sequence[Line] = ()
        self._x_end, self._axis, self._logarithmic = 0.0, "", False
        self._strips: list[Strip] | None = None
        self.cursor: float | None = None
        """The x at which an upright line is drawn."""
        self._label_width, self._x_limits = 0, (0.0, 1.0)

    def plot(
        self,
        title: str,
        lines: Sequence[Line],
        axis: str,
        x_end: float = 0,
        logarithmic: bool = False,
    ) -> None:
        title_text = appearance_of(self).text(title)
        if self.border_title != title_text.markup:
            self.border_title = title_text
        self.lines = [line for line in lines if np.isfinite(line.y).any()]
        self._axis, self._x_end, self._logarithmic = axis, x_end, logarithmic
        self.on_resize()

    @property
    def _full_lines(self) -> Sequence[Line]:
        return [line for line in self.lines if not line.dotted] or self.lines

    def cells_to(self, x: Any) -> Any:
        """How many cells from the left of the plot a value, or each of an array, is drawn."""
        (left, right), cells = self._x_limits, self.size.width - self._label_width - 1
        place = np.log(np.maximum(x, EARLIEST)) if self._logarithmic else x
        return (place - left) / (right - left) * cells

    def on_mouse_down(self, event: events.MouseEvent) -> None:
        offset = event.get_content_offset(self)
        if event.button == 1 and offset is not None and self.lines:
            self.post_message(self.Pointed(self, offset.x - self._label_width))

    on_mouse_move = on_mouse_down

    def on_resize(self) -> None:
        self._strips = None
        self.refresh()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._strips = None

    def render_line(self, y: int) -> Strip:
        if self._strips is None or len(self._strips) != self.size.height:
            self._strips = self._draw(*self.size)
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width)

    def _draw(self, width: int, height: int) -> list[Strip]:
        appearance, plain = appearance_of(self), self.rich_style
        muted = plain + Style(color=appearance.muted)
        if not self.lines or width < 10 or height < 1:
            words = textwrap.wrap(appearance.words(self.empty_text), max(1, width - 2))[:height]
            rows = ([""] * ((height - len(words)) // 2) + words + [""] * height)[:height]
            return [Strip([Segment(row.center(width), muted)]) for row in rows]
        has_axis = height >= 5
        rows_drawn, y_limits = height - has_axis, self._y_limits()
        labels = _y_labels(y_limits, rows_drawn)
        inner = max(1, width - len(labels[0]))
        start = min(float(line.x[0]) for line in self._full_lines) if self._logarithmic else 0.0
        end = max(self._x_end, *(float(line.x[-1]) for line in self.lines)) or 1.0
        lines, x_limits = self.lines, (start, end)
        if self._logarithmic:
            start = max(start, EARLIEST)
            end = max(end, 2 * start)
            lines = [replace(line, x=np.log(np.maximum(line.x, start))) for line in lines]
            x_limits = math.log(start), math.log(end)
        rows, owner = rasterise(
            lines, x_limits, y_limits, (inner, rows_drawn), not appearance.uses_markers
        )
        styles = [plain + Style(color=line.colour) for line in lines]
        styles += [
            plain + Style(color=appearance.accent, bold=True),
            plain,
        ]  # the cursor, and no line
        self._label_width, self._x_limits = len(labels[0]), x_limits
        if self.cursor is not None:
            at = max(0, min(inner - 1, round(self.cells_to(self.cursor))))
            rows = [row[:at] + row[at].replace(" ", "│") + row[at + 1 :] for row in rows]
            owner[:, at] = len(lines)
        strips = []
        for label, row, owners in zip(labels, rows, owner.tolist()):
            segments, column = [Segment(label, muted)], 0
            for number, cells in groupby(owners):
                length = len(list(cells))
                segments.append(Segment(row[column : column + length], styles[number]))
                column += length
            strips.append(Strip(segments))
        if has_axis:
            first, last = _short(start), _short(end)
            middle = inner - len(first) - len(last)
            name = self._axis + " (log)" * self._logarithmic
            axis = first + (name if len(name) + 2 <= middle else name[:4]).center(middle) + last
            strips.append(Strip([Segment(" " * len(labels[0]) + axis, muted)]))
        return [strip.adjust_cell_length(width, plain) for strip in strips]

    def _y_limits(self) -> Limits:
        start = START_SHARE * self._x_end
        if self._logarithmic:
            start = math.sqrt(min(line.x[0] * line.x[-1] for line in self._full_lines))
        start *= self._skips_start
        later = [
            line.y[max(0, np.searchsorted(line.x, start, "right") - 1) :] for line in self.lines
        ]
        bottom, top = (
            np.nanmin(np.concatenate(later)).item(),
            np.nanmax(np.concatenate(later)).item(),
        )
        margin = 0.0 if top - bottom > 1e-9 * abs(top) else 0.05 * abs(top) or 1.0
        return bottom - margin * (bottom != 0), top + margin


def _y_labels(limits: Limits, rows: int) -> list[str]:
    """Top, bottom and some between, with just enough digits to differ."""
    values = np.linspace(limits[1], limits[0], rows)
    steps = next(
        (n for n in (4, 3, 2) if (rows - 1) % n == 0 and rows > 3 * n), 2 if rows > 8 else 1
    )
    marked = np.unique(np.rint(np.linspace(0, rows - 1, steps + 1)).astype(int)).tolist()
    spacing = (limits[1] - limits[0]) / steps
    decimals = max(0, 1 - math.floor(math.log10(spacing)))
    texts = {row: f"{values[row]:.{decimals}f}" for row in marked}
    if all(float(text) == int(float(text)) for text in texts.values()):
        texts = {row: text.partition(".")[0] for row, text in texts.items()}
    if max(map(len, texts.values())) > 7:
        texts = {row: f"{values[row]:.4g}" for row in marked}
    width = max(map(len, texts.values()))
    return [f"{texts[row]:>{width}}┤" if row in texts else " " * width + "│" for row in range(rows)]


def _short(value: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e4, "k")):
        if value >= size:
            return f"{value / min(size, 1e3 if letter == 'k' else size):.3g}{letter}"
    return f"{value:.0f}" if value >= 100 else f"{value:.2g}"
