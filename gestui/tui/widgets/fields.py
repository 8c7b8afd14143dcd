"""One-line form fields."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input, Label

from gestui.runs.text import fitted
from gestui.tui.appearance import appearance_of

LABEL_WIDTH = 17  # as in styles.tcss


class NumberInput(Input):
    """Takes only what a number holds, so letters still reach the screen's keys."""

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return character is not None and character in "0123456789.,/-"

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and not self.check_consume_key(event.key, event.character):
            event.prevent_default()


class Choice(Widget, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "turn(-1)", "Previous", show=False),
        Binding("right,enter", "turn(1)", "Next", show=False),
    ]

    @dataclass
    class Changed(Message):
        value: str

    def __init__(self, options: Sequence[str], value: str) -> None:
        super().__init__()
        self.options = list(options)
        self.value = value

    def render(self) -> Text:
        text = appearance_of(self).words(self.value)
        return Text(f"‹{fitted(text, max(1, self.size.width - 2))}›")

    def action_turn(self, step: int) -> None:
        place = self.options.index(self.value) if self.value in self.options else 0
        self.value = self.options[(place + step) % len(self.options)]
        self.refresh()
        self.post_message(self.Changed(self.value))

    def on_click(self, event: events.Click) -> None:
        self.action_turn(-1 if event.x == 0 else 1)


class Field(Horizontal):
    """A label and its editor: a Choice if there are choices, else a line to type in."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "app.focus_previous", "Previous field", show=False),
        Binding("down", "app.focus_next", "Next field", show=False),
    ]

    @dataclass
    class Edited(Message):
        field: "Field"

    def __init__(
        self,
        key: str,
        label: str,
        value: str = "",
        meaning: str = "",
        choices: Sequence[str] = (),
        blank: str = "",
        numeric: bool = True,
    ) -> None:
        super().__init__()
        self.key = key
        self.label = label
        self.meaning = meaning
        self.error = ""
        self.change = ""
        """If the value is not the usual one, a sentence that says so."""
        self.idle = ""
        """If the value has no effect, a sentence that says so."""
        self._known = value
        kind = NumberInput if numeric else Input
        self.editor: Choice | Input = (
            Choice(choices, value) if choices else kind(value, blank, compact=True)
        )
        if isinstance(self.editor, Input):
            self.editor.cursor_blink = False
        self._label = Label()

    def compose(self) -> ComposeResult:
        self._label.update(appearance_of(self).text(self.label))
        yield from (self._label, self.editor)

    @property
    def value(self) -> str:
        return self.editor.value

    @property
    def help_text(self) -> str:
        return self.error or f"{self.idle} {self.meaning} {self.change}".strip()

    def complain(self, error: str) -> None:
        if error != self.error:
            self.error = error
            self._show_label()

    def mark(self, change: str) -> None:
        if change != self.change:
            self.change = change
            self._show_label()

    def _show_label(self) -> None:
        self.set_class(bool(self.error), "-invalid")
        self.set_class(bool(self.change), "-changed")
        text = self.label
        if self.error:
            text = f"! {text}"
        elif self.change:
            text = f"{fitted(text, LABEL_WIDTH - 1)}*"
        self._label.update(appearance_of(self).text(text), layout=False)

    def on_input_changed(self, event: Message) -> None:
        event.stop()
        if self.value != self._known:  # an Input also reports its first value
            self._known = self.value
            self.post_message(self.Edited(self))

    on_choice_changed = on_input_changed
