"""A solution's bins, batches, machines or colour classes."""

from typing import Any, ClassVar

from textual.binding import Binding, BindingType

from gestui.runs.layouts.base import Layout
from gestui.runs.text import printable
from gestui.tui.look import look_of
from gestui.tui.widgets.cursor_view import Cells, CursorView


class LayoutView(CursorView):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "sideways(-1)", "Left", show=False),
        Binding("right", "sideways(1)", "Right", show=False),
    ]
    empty_text = "The focused run's solution appears here."
    drawing: Layout[Any] | None = None
    colour = 0

    def show(self, drawing: Layout[Any] | None, title: str, colour: int = 0) -> None:
        look = look_of(self)
        self.drawing, self.colour, self.border_title = drawing, colour, look.text(title)
        legend = drawing.legend() if drawing else ""
        if drawing and drawing.reinserted is not None:
            legend = "= inherited  + reinserted"
        self.border_subtitle = look.text(legend)
        self.on_resize()

    def on_resize(self) -> None:
        self.columns = max(1, self.size.width // self.drawing.narrowest) if self.drawing else 1
        if self.drawing and len(self.drawing.rows) <= self.size.height:
            self.columns = 1
        self.set_count(len(self.drawing.rows) if self.drawing else 0)

    def action_sideways(self, step: int) -> None:
        self.move_to(self.cursor + step)

    def highlights(self, index: int) -> bool:
        return self.has_focus and index == self.cursor

    def draw(self, index: int, width: int) -> Cells:
        assert self.drawing
        look = look_of(self)
        own = look.colour(self.colour)
        styles = {"item": own, "other-item": own, "leader": f"bold {own}"}
        styles["reinserted"] = look.accent
        spans = self.drawing.line(index, width)
        cells = []
        for text, role in spans:
            kind, *tone = role.split()
            style = self._block(kind, *map(int, tone)) if tone else styles.get(kind, look.muted)
            cells.append((printable(text), style))
        return cells

    def _block(self, kind: str, hue: int, shade: int) -> str:
        """In an offspring, what matters is not an item's size but whether it was inherited."""
        look = look_of(self)
        colour = look.colour(hue)
        if self.drawing and self.drawing.reinserted is not None:
            colour = look.accent if kind == "reinserted" else look.colour(self.colour)
        return "bold " * (kind == "leader") + look.block(colour, shade)

    def selection(self) -> tuple[str, str]:
        """The group under the cursor: its name and figures, and its items."""
        drawing = self.drawing
        if drawing is None:
            return self.empty_text, ""
        group, heading = int(drawing.rows[self.cursor][0]), drawing.heading(self.cursor).strip()
        word = drawing.instance.group_word
        name = f"{heading} this {word}" if drawing.fold else f"{word.capitalize()} {heading}"
        return f"{name}: {drawing.group_text(group)}", drawing.contents(group, 5000)

    @property
    def help_text(self) -> str:  # type: ignore[override]
        return ". ".join(filter(None, self.selection()))[:600]

    def action_choose(self) -> None:
        from gestui.tui.screens.dialog import Note

        if self.drawing:
            title, items = self.selection()
            self.app.push_screen(Note(title, items))
