"""A solution's bins, batches, machines or colour classes, as a row each."""

from dataclasses import dataclass
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget

from gestui.instances.model import Instance
from gestui.reports.layouts.base import Layout, Span
from gestui.runs.text import printable
from gestui.tui.appearance import appearance_of
from gestui.tui.widgets.cursor_view import Cells, CursorView


class LayoutView(CursorView):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "sideways(-1)", "Left", show=False),
        Binding("right", "sideways(1)", "Right", show=False),
    ]
    empty_text = "The focused run's solution appears here."
    drawing: Layout[Instance] | None = None
    colour = 0

    @dataclass
    class Opened(Message):
        """The user asked for all items of a group."""

        title: str
        items: str

    def show(self, drawing: Layout[Instance] | None, title: str, colour: int = 0) -> None:
        self.drawing = drawing
        self.colour = colour
        self.border_title = appearance_of(self).text(title)
        self.fit_to_size()

    def on_resize(self) -> None:
        self.fit_to_size()

    def _rows_legend(self) -> str:
        if self.drawing is None:
            return ""
        if self.drawing.reinserted is None:
            return self.drawing.full_legend()
        marks = "= inherited  + reinserted"
        return marks if self.drawing.touched is None else f"> touched  {marks}"

    def fit_to_size(self) -> None:
        self.border_subtitle = appearance_of(self).text(self._rows_legend())
        self.columns = max(1, self.size.width // self.drawing.least_width()) if self.drawing else 1
        if self.drawing and len(self.drawing.rows) <= self.size.height:
            self.columns = 1
        self.set_count(len(self.drawing.rows) if self.drawing else 0)

    def action_sideways(self, step: int) -> None:
        self.move_to(self.cursor + step)

    def highlights(self, index: int) -> bool:
        return self.has_focus and index == self.cursor

    def draw(self, index: int, width: int) -> Cells:
        assert self.drawing
        return styled(self, self.drawing, self.drawing.line(index, width), self.colour)

    def selection(self) -> tuple[str, str]:
        """The group under the cursor: its name and figures, and its items."""
        drawing = self.drawing
        if drawing is None:
            return self.empty_text, ""
        group = int(drawing.rows[self.cursor][0])
        heading = drawing.heading(self.cursor).strip()
        word = drawing.instance.group_word
        name = f"{heading} this {word}" if drawing.fold else f"{word.capitalize()} {heading}"
        return f"{name}: {drawing.group_text(group)}", drawing.contents(group, 5000)

    @property
    def help_text(self) -> str:  # type: ignore[override]
        return ". ".join(filter(None, self.selection()))[:600]

    def action_choose(self) -> None:
        if self.drawing:
            self.post_message(self.Opened(*self.selection()))


def styled(widget: Widget, drawing: Layout[Instance], spans: list[Span], colour: int = 0) -> Cells:
    """`colour` is the run's."""
    appearance = appearance_of(widget)
    run_colour = appearance.colour(colour)
    styles = {"item": run_colour, "other-item": run_colour, "leader": f"bold {run_colour}"}
    styles["reinserted"] = appearance.accent

    def block(kind: str, hue: int, shade: int) -> str:
        """In an offspring, what matters is not an item's size but whether it was inherited."""
        ink = appearance.colour(hue)
        if drawing.reinserted is not None:
            ink = appearance.accent if kind == "reinserted" else run_colour
        style = appearance.block(ink, shade)
        return f"bold {style}" if kind == "leader" else style

    cells = []
    for text, role in spans:
        kind, *tone = role.split()
        style = block(kind, *map(int, tone)) if tone else styles.get(kind, appearance.muted)
        cells.append((printable(text), style))
    return cells
