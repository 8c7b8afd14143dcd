"""A line chart that is quick enough to redraw ten times a second, and reads in three rows."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

import numpy as np
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from gestui.solvers.kernels.arrays import Floats
from gestui.tui import scales
from gestui.tui.appearance import appearance_of
from gestui.tui.raster import DOTS_DOWN, Line, rasterise

LEAST_HEIGHT_FOR_AXIS = 5
Trend = Literal["falls", "rises"] | None


class Chart(Widget, can_focus=True):
    """Time runs on a logarithmic axis, since most of a search's gain comes early."""

    DEFAULT_CLASSES = "panel"

    @dataclass
    class Pointed(Message):
        """The user clicked or dragged this many cells from the left of the plot."""

        chart: "Chart"
        cells: int

    def __init__(
        self, help_text: str, id: str, starts_at_zero: bool = False, has_round_labels: bool = False
    ) -> None:
        """Without `has_round_labels`, the highest, the lowest and the best value are labelled."""
        super().__init__(id=id)
        self._has_round_labels = has_round_labels
        self._starts_at_zero = starts_at_zero
        self.help_text = help_text
        self.empty_text = ""
        self.lines: Sequence[Line] = ()
        self.cursor: float | None = None
        """The x at which an upright line is drawn."""
        self._axis = ""
        self._trend: Trend = None
        self._x_scale = scales.LogScale(0, 1)
        self._label_width = 0
        self._strips: list[Strip] | None = None

    def plot(
        self, title: str, lines: Sequence[Line], axis: str, x_end: float = 0, trend: Trend = None
    ) -> None:
        """Lines with a `trend` close in on a best value, and are drawn on a DescentScale."""
        title_text = appearance_of(self).text(title)
        if self.border_title != title_text.markup:
            self.border_title = title_text
        self.lines = [line for line in lines if np.isfinite(line.y).any()]
        self._axis = axis
        self._trend = trend
        if self.lines:
            start = min(float(line.x[0]) for line in self._full_lines)
            end = max(x_end, *(float(line.x[-1]) for line in self.lines))
            self._x_scale = scales.time_scale(start, end, axis == "seconds")
        self.on_resize()

    @property
    def _full_lines(self) -> Sequence[Line]:
        return [line for line in self.lines if not line.dotted] or self.lines

    @property
    def _has_axis(self) -> bool:
        return self.size.height >= LEAST_HEIGHT_FOR_AXIS

    def cells_to(self, x: Floats) -> Floats:
        """How many cells from the left of the plot each value is drawn."""
        return self._x_scale.place(x) * (self.size.width - self._label_width - 1)

    def on_mouse_down(self, event: events.MouseEvent) -> None:
        offset = event.get_content_offset(self)
        if event.button == 1 and offset is not None and self.lines:
            self.post_message(self.Pointed(self, offset.x - self._label_width))

    on_mouse_move = on_mouse_down

    def on_resize(self) -> None:
        name = ""
        if self.lines and self._has_axis:
            axis = "clock seconds" if self._axis == "seconds" else self._axis
            name = f"{axis}, {'log-log' if self._trend else 'log'}"
        if (self.border_subtitle or "") != name:
            self.border_subtitle = name
        self._strips = None
        self.refresh()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._strips = None

    def render_line(self, y: int) -> Strip:
        width, height = self.size
        if self._strips is None or len(self._strips) != height:
            has_plot = self.lines and width >= 10 and height >= 1
            self._strips = self._draw(width, height) if has_plot else self._draw_empty()
        return self._strips[y] if y < len(self._strips) else Strip.blank(width)

    @property
    def _muted(self) -> Style:
        return self.rich_style + Style(color=appearance_of(self).muted)

    def _draw_empty(self) -> list[Strip]:
        width, height = self.size
        words = textwrap.wrap(appearance_of(self).words(self.empty_text), max(1, width - 2))
        rows = [""] * ((height - len(words)) // 2) + words + [""] * height
        return [Strip([Segment(row.center(width), self._muted)]) for row in rows[:height]]

    def _draw(self, width: int, height: int) -> list[Strip]:
        appearance = appearance_of(self)
        has_dots = not appearance.uses_markers
        rows = height - 1 if self._has_axis else height
        y_scale = self._y_scale()
        dots = DOTS_DOWN if has_dots else 1
        if self._has_round_labels:
            y_scale = y_scale.rounded_out()
            labels = _margin(y_scale.round_labels(rows, dots), rows)
        else:
            labels = _margin(y_scale.labels(rows, dots), rows)
        self._label_width = len(labels[0])
        inner = max(1, width - self._label_width)
        placed = [
            replace(line, x=self._x_scale.place(line.x), y=y_scale.place(line.y))
            for line in self.lines
        ]
        texts, owner = rasterise(placed, (inner, rows), has_dots)

        plain = self.rich_style
        muted = self._muted
        styles = {n: plain + Style(color=line.colour) for n, line in enumerate(self.lines)}
        if self.cursor is not None:
            at = self._cell_of(self.cursor, inner)
            texts = [row[:at] + row[at].replace(" ", "│") + row[at + 1 :] for row in texts]
            owner[:, at] = len(styles)
            styles[len(styles)] = plain + Style(color=appearance.accent, bold=True)

        strips = []
        for label, text, owners in zip(labels, texts, owner.tolist()):
            segments = [Segment(label, muted)]
            column = 0
            for number, cells in groupby(owners):
                length = len(list(cells))
                segments.append(Segment(text[column : column + length], styles.get(number, plain)))
                column += length
            strips.append(Strip(segments))
        if self._has_axis:
            ticks = " " * self._label_width + self._ticks(inner)
            strips.append(Strip([Segment(ticks, muted)]))
        return [strip.adjust_cell_length(width, plain) for strip in strips]

    def _y_scale(self) -> scales.Scale:
        everything = np.concatenate([line.y for line in self.lines])
        if self._starts_at_zero:
            everything = np.append(everything, 0)
        if self._trend is None:
            return scales.linear_scale(everything)
        reached = np.concatenate([line.y for line in self._full_lines])
        return scales.descent_scale(reached, everything, is_rising=self._trend == "rises")

    def _cell_of(self, x: float, width: int) -> int:
        return max(0, min(width - 1, round(self.cells_to(np.array([x]))[0])))

    def _ticks(self, width: int) -> str:
        """Each number is centred on its place, and left out if it would touch another."""
        line = " " * width
        for value in self._x_scale.ticks():
            text = scales.tick_text(value)
            start = max(0, min(self._cell_of(value, width) - len(text) // 2, width - len(text)))
            end = start + len(text)
            if not line[max(0, start - 1) : end + 1].strip():
                line = line[:start] + text + line[end:]
        return line


def _margin(labels: dict[int, float], rows: int) -> list[str]:
    """The y axis, as a text of one width for each row."""
    texts = scales.label_texts(labels)
    width = max(map(len, texts.values()))
    return [f"{texts[row]:>{width}}┤" if row in texts else " " * width + "│" for row in range(rows)]
