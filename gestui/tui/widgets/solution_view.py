"""A solution as rows where they all fit, and else as a picture that holds every group."""

from collections.abc import Callable

import numpy as np
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.message import Message
from textual.strip import Strip

from gestui.instances.model import Instance
from gestui.reports.layouts.base import Layout
from gestui.solvers.kernels.arrays import NONE
from gestui.tui.appearance import appearance_of
from gestui.tui.pictures.canvas import CHANGED_MARK, Canvas, Spot, TextLine, most_columns
from gestui.tui.pictures.inks import Inks
from gestui.tui.pictures.overview import overview
from gestui.tui.pictures.scene import Scene
from gestui.tui.widgets.layout_view import LayoutView

SceneMaker = Callable[[int], Scene]
"""It is told how many groups the panel can show singly."""


class SolutionView(LayoutView):
    wants_rows: bool | None = None
    """The user's choice. None leaves it to what fits."""
    canvas: Canvas | None = None
    """None while the rows are shown."""
    spot = Spot(0, 0)
    _make_scene: SceneMaker | None = None
    _strips: list[Strip] | None = None

    class Drawn(Message):
        """A step was drawn anew, perhaps with other numbers for its groups."""

    def show(
        self,
        drawing: Layout[Instance] | None,
        title: str,
        colour: int = 0,
        make_scene: SceneMaker | None = None,
    ) -> None:
        self._make_scene = make_scene
        super().show(drawing, title, colour)

    def switch_form(self) -> None:
        """From the rows to the picture or back, with the same group selected."""
        group = self._selected_group()
        wants_rows = self.canvas is not None
        self.wants_rows = None if wants_rows == self._rows_are_usual() else wants_rows
        self.fit_to_size()
        if group != NONE:
            self._select_group(group)

    def _rows_are_usual(self) -> bool:
        drawing = self.drawing
        if drawing is None:
            return True
        is_step = drawing.reinserted is not None
        room = self.size.height * max(1, self.size.width // drawing.least_width())
        return not is_step and len(drawing.rows) <= room

    def fit_to_size(self) -> None:
        shows_rows = self._rows_are_usual() if self.wants_rows is None else self.wants_rows
        self.canvas = None
        self._strips = None
        if shows_rows or self.drawing is None:
            super().fit_to_size()
            return
        width, height = self.size
        if self._make_scene:
            scene = self._make_scene(most_columns(width))
        else:
            scene = overview(self.drawing, self.drawing.shown_order())
        appearance = appearance_of(self)
        inks = Inks(appearance, self.colour, self.background_colors[1])
        self.canvas = Canvas(scene, width, height, appearance, inks)
        self.spot = self.canvas.clamped(self.spot)
        self.border_subtitle = self._legend(self.canvas, inks)
        self.set_count(0)  # nothing scrolls
        if scene.cause:
            self.post_message(self.Drawn())

    def _legend(self, canvas: Canvas, inks: Inks) -> Text:
        """What does not fit is left off its end."""
        scene = canvas.scene
        entries = [
            Text.assemble(*map(inks.swatch, tones), f" {word}")
            for word, tones in scene.legend.items()
        ]
        if canvas.shows_tenths:
            entries.append(Text("digits: tenths"))
        changed = scene.pictures[0].changed
        if changed is not None and changed.any():
            entries.append(Text(f"{CHANGED_MARK} changed"))
        entries.append(Text("l rows"))
        gap = Text("  ")
        while entries and gap.join(entries).cell_len > self.size.width - 4:
            entries.pop()
        return gap.join(entries)

    def render_line(self, y: int) -> Strip:
        if self.canvas is None:
            return super().render_line(y)
        width = self.size.width
        plain = self.rich_style
        if self._strips is None:
            lines = self.canvas.lines(self.spot if self.has_focus else None)
            self._strips = [
                _on_panel(line, plain).adjust_cell_length(width, plain) for line in lines
            ]
        return self._strips[y] if y < len(self._strips) else Strip.blank(width, plain)

    def _redraw(self) -> None:
        self._strips = None
        self.refresh()

    on_focus = on_blur = _redraw

    def _select(self, spot: Spot) -> None:
        assert self.canvas
        self.spot = self.canvas.clamped(spot)
        self._redraw()
        self.post_message(self.Moved(self))

    def _selected_group(self) -> int:
        """In the last picture, which is the solution that the rows show."""
        if self.canvas is None:
            return int(self.drawing.rows[self.cursor][0]) if self.drawing else NONE
        order = self.canvas.pictures[-1].order
        return int(order[min(self.spot.place, len(order) - 1)])

    def _select_group(self, group: int) -> None:
        assert self.drawing
        if self.canvas is None:
            self.move_to(self.drawing.row_of(group))
            return
        pictures = self.canvas.pictures
        self._select(Spot(len(pictures) - 1, int(np.argmax(pictures[-1].order == group))))

    def action_sideways(self, step: int) -> None:
        if self.canvas is None:
            super().action_sideways(step)
        else:
            self._select(self.canvas.beside(self.spot, step))

    def action_move(self, rows: int) -> None:
        """Up and down go from picture to picture. In a single one, they go from group to group."""
        if self.canvas is None:
            super().action_move(rows)
        elif abs(rows) == 1 and len(self.canvas.pictures) > 1:
            self._select(Spot(self.spot.picture + rows, self.spot.place))
        else:
            self._select(Spot(self.spot.picture, self.spot.place + rows))

    def on_click(self, event: events.Click) -> None:
        if self.canvas is None:
            return  # the rows' own handler is called next
        event.prevent_default()
        if (offset := event.get_content_offset(self)) is not None:
            self._select(self.canvas.spot_at(*offset))
            if event.chain == 2:
                self.call_next(self.action_choose)

    def selection(self) -> tuple[str, str]:
        if self.canvas is None:
            return super().selection()
        return self.canvas.pictures[self.spot.picture].describe(self.spot.place)


def _on_panel(line: TextLine, panel: Style) -> Strip:
    """Most cells have both their colours, and adding the panel's style to those is slow."""
    segments = []
    for segment in line:
        has_colours = segment.style and segment.style.bgcolor
        segments.append(segment if has_colours else Segment(segment.text, panel + segment.style))
    return Strip(segments)
