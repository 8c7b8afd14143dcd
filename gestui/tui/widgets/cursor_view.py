"""A list with a cursor that draws only the rows in sight, so its length does not matter."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widget import Widget

from gestui.instances.division import divide_up
from gestui.tui.appearance import appearance_of

Cells = Sequence[tuple[str, str]]  # text and style


def cursor_style(widget: Widget) -> Style:
    if widget.app.no_color:
        return Style(reverse=widget.has_focus, underline=not widget.has_focus)
    shade = widget.get_component_rich_style("cursor-view--cursor")
    return Style(bgcolor=shade.bgcolor, bold=widget.has_focus)


class CursorView(ScrollView, can_focus=True):
    DEFAULT_CLASSES = "panel"
    COMPONENT_CLASSES: ClassVar[set[str]] = {"cursor-view--cursor"}
    ALLOW_MAXIMIZE = True
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)", "Up", show=False),
        Binding("down,j", "move(1)", "Down", show=False),
        Binding("pageup", "page(-1)", "Page up", show=False),
        Binding("pagedown", "page(1)", "Page down", show=False),
        Binding("home", "move(-1000000000)", "First", show=False),
        Binding("end", "move(1000000000)", "Last", show=False),
        Binding("enter", "choose", "Open", show=False),
    ]
    header_rows = 0
    columns = 1  # entries side by side
    help_text = empty_text = ""

    @dataclass
    class Moved(Message):
        view: "CursorView"

    @dataclass
    class Chosen(Message):
        view: "CursorView"

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.count = self.cursor = 0

    def draw(self, index: int, width: int) -> Cells:
        raise NotImplementedError

    def draw_header(self, width: int) -> Cells:
        return ()

    @property
    def row_width(self) -> int:
        return max(1, self.scrollable_content_region.width)

    def set_count(self, count: int) -> None:
        self.count = count
        self.cursor = max(0, min(self.cursor, count - 1))
        self.virtual_size = Size(1, divide_up(count, self.columns) + self.header_rows)
        self.refresh()

    def move_to(self, index: int) -> None:
        self.cursor = max(0, min(index, self.count - 1))
        row = Region(0, self.cursor // self.columns, 1, 1 + self.header_rows)
        self.scroll_to_region(row, animate=False, force=True, immediate=True)
        self.refresh()
        self.post_message(self.Moved(self))

    def action_move(self, rows: int) -> None:
        self.move_to(self.cursor + rows * self.columns)

    def action_page(self, direction: int) -> None:
        self.action_move(direction * max(1, self.size.height - self.header_rows))

    def action_choose(self) -> None:
        if self.count:
            self.post_message(self.Chosen(self))

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is not None and offset.y >= self.header_rows:
            column = min(self.columns - 1, offset.x * self.columns // self.row_width)
            self.move_to(
                (offset.y - self.header_rows + self.scroll_offset.y) * self.columns + column
            )
            if event.chain == 2:
                self.call_next(self.action_choose)

    def highlights(self, index: int) -> bool:
        return index == self.cursor

    def render_line(self, y: int) -> Strip:
        width = self.row_width
        plain = self.rich_style
        if not self.count:
            lines = textwrap.wrap(self.empty_text, max(1, width - 1))
            text = f" {lines[y]}" if y < len(lines) else ""
            return self._strip([(text, appearance_of(self).muted)], width, plain)
        if y < self.header_rows:
            return self._strip(self.draw_header(width), width, plain + Style(bold=True))
        first = (y - self.header_rows + self.scroll_offset.y) * self.columns
        each = width // self.columns
        gap = int(self.columns > 1)
        strips = []
        for index in range(first, min(first + self.columns, self.count)):
            style = plain + cursor_style(self) if self.highlights(index) else plain
            entry = self._strip(self.draw(index, each - gap), each - gap, style)
            strips.append(entry.extend_cell_length(each, plain))
        return Strip.join(strips).extend_cell_length(width, plain)

    @staticmethod
    def _strip(cells: Cells, width: int, base: Style) -> Strip:
        segments = [Segment(text, base + Style.parse(style)) for text, style in cells if text]
        return Strip(segments).adjust_cell_length(width, base)
