"""The frame of every dialog, and the simplest ones."""

from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Button, OptionList, Static

from gestui.tui.appearance import appearance_of
from gestui.tui.widgets.cursor_view import CursorView

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer | None], Generic[Answer]):
    """Escape answers None. Each button names an action."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "cancel", "Cancel")]
    heading = keys = ""
    buttons: Sequence[tuple[str, str]] = (("Close", "cancel"),)

    def on_screen_resume(self) -> None:
        self.app.clear_notifications()  # they would cover it

    def body(self) -> ComposeResult:
        """The message stands below it, unless the body places that itself."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        self.message = Static(id="message")
        with Vertical(id="frame") as frame:
            frame.border_title = appearance_of(self).text(self.heading)
            frame.border_subtitle = f"{self.keys}  esc close".strip()
            body = list(self.body())
            yield from body
            if self.message not in body:
                yield self.message
            with Horizontal(id="buttons"):
                for label, action in self.buttons:
                    yield Button(label, name=action, compact=True)

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        await self.run_action(event.button.name or "cancel")

    def say(self, message: object, wrong: bool = False) -> None:
        words = str(message)
        if wrong:
            words = words[:1].upper() + words[1:]
        self.message.update(appearance_of(self).text(words))
        self.message.set_class(wrong, "-wrong")

    def answer(self, answer: Answer | None) -> None:
        if self.is_active:  # a second key may arrive before the dialog is gone
            self.dismiss(answer)

    def action_cancel(self) -> None:
        self.answer(None)


class ListDialog(Dialog[Answer]):
    """The focus stays in a line to type in, while the arrows move in the list."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", "Up"),
        Binding("down", "move(1)", "Down"),
        Binding("pageup", "move(-10)", "Page up"),
        Binding("pagedown", "move(10)", "Page down"),
    ]

    def action_move(self, rows: int) -> None:
        self.query_one(CursorView).action_move(rows)


class Confirm(Dialog[bool]):
    DEFAULT_CLASSES = "-small"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "accept", "Yes"),
        Binding("n", "cancel", "No"),
        Binding("left,right", "app.focus_next", "Other button"),
    ]
    heading = "Are you sure?"
    keys = "y yes  n no"

    def __init__(self, question: str, verb: str) -> None:
        super().__init__()
        self.question = question
        self.buttons = (("Cancel", "cancel"), (verb, "accept"))

    def body(self) -> ComposeResult:
        yield Static(appearance_of(self).text(self.question))

    def action_accept(self) -> None:
        self.answer(True)


class Menu(Dialog[int]):
    """It answers with the place of the choice."""

    DEFAULT_CLASSES = "-small"
    buttons = ()

    def __init__(self, heading: str, choices: Sequence[str]) -> None:
        super().__init__()
        self.heading = heading
        self.choices = choices

    def body(self) -> ComposeResult:
        yield OptionList(*map(appearance_of(self).text, self.choices), compact=True)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.answer(event.option_index)


class Note(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,q", "cancel", "Close")]

    def __init__(self, heading: str, text: str) -> None:
        super().__init__()
        self.heading = heading
        self.text = text

    def body(self) -> ComposeResult:
        yield VerticalScroll(Static(appearance_of(self).text(self.text)))


class Command(Note):
    DEFAULT_CLASSES = "-small"

    def __init__(self, command: str, remark: str = "") -> None:
        super().__init__("The command that repeats this run", command)
        self.remark = remark or "It is on the clipboard, if the terminal allows that."

    def body(self) -> ComposeResult:
        appearance = appearance_of(self)
        yield Static(appearance.text(f"\n{self.text}\n", "bold"))
        yield Static(appearance.text(self.remark, appearance.muted))
