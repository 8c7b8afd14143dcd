"""Tick the algorithms to run. Those that do not apply are disabled, with the reason."""

from collections.abc import Collection
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gestui.runs.text import fitted
from gestui.solvers.algorithms import ALGORITHMS
from gestui.tui.appearance import appearance_of
from gestui.tui.screens.dialog import Dialog
from gestui.tui.widgets.cursor_view import Cells, CursorView


class AlgorithmList(CursorView):
    def __init__(self, present: Collection[str], problems: Collection[str]) -> None:
        super().__init__()
        self.objections = {name: method.objection(*problems) for name, method in ALGORITHMS.items()}
        self.names = sorted(ALGORITHMS, key=lambda name: bool(self.objections[name]))
        self.ticked = {name for name in present if not self.objections[name]}

    def on_mount(self) -> None:
        self.set_count(len(self.names))

    def draw(self, index: int, width: int) -> Cells:
        name = self.names[index]
        muted = appearance_of(self).muted
        names = 1 + min(20, max(map(len, self.names)))
        if reason := self.objections[name]:
            return [
                (f"  -  {fitted(name, names)}not here: {reason.partition(': ')[2]}", f"dim {muted}")
            ]
        box = "[x]" if name in self.ticked else "[ ]"
        return [
            (f" {box} {fitted(name, names)}", "none"),
            (fitted(ALGORITHMS[name].summary, width - 5 - names), muted),
        ]

    def toggle(self) -> None:
        if not self.objections[self.names[self.cursor]]:
            self.ticked ^= {self.names[self.cursor]}
            self.refresh()

    def on_click(self) -> None:  # type: ignore[override]
        self.call_next(self.toggle)


class AlgorithmPicker(Dialog[list[str]]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("space", "tick", "Tick")]
    heading = "Algorithms"
    keys = "space tick  enter done"
    buttons = (("Cancel", "cancel"), ("Done", "accept"))

    def __init__(self, present: Collection[str], problems: Collection[str]) -> None:
        super().__init__()
        self.list = AlgorithmList(present, problems)

    def body(self) -> ComposeResult:
        yield self.list

    def on_cursor_view_moved(self) -> None:
        name = self.list.names[self.list.cursor]
        self.say(f"{self.list.objections[name] or ALGORITHMS[name].summary}.")

    def action_tick(self) -> None:
        self.list.toggle()

    def action_accept(self) -> None:
        if self.list.ticked:
            self.answer([name for name in self.list.names if name in self.list.ticked])
        else:
            self.say("Tick at least one, with space.", wrong=True)

    on_cursor_view_chosen = action_accept
