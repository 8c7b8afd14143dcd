"""Pick instances from the catalogue and from those opened."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import product
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Input

from gestui.instances.model import KINDS
from gestui.runs.text import fitted
from gestui.tui.appearance import appearance_of
from gestui.tui.instance_library import InstanceLibrary, Pick
from gestui.tui.screens.dialog import ListDialog
from gestui.tui.widgets.cursor_view import Cells, CursorView
from gestui.tui.widgets.instance_card import Preview


class PickList(CursorView, can_focus=False):
    empty_text = "No instance matches the filter."
    picks: Sequence[Pick] = ()
    ticked: dict[str, Pick] | None = None

    def draw(self, index: int, width: int) -> Cells:
        appearance = appearance_of(self)
        pick = self.picks[index]
        box = ""
        if self.ticked is not None:
            box = "[x] " if pick.name in self.ticked else "[ ] "
        kind = KINDS[pick.problem].title if width > 56 else ""
        return [
            (fitted(f" {box}{appearance.words(pick.name)}", width - 18 * bool(kind)), "none"),
            (kind, appearance.muted),
        ]


class InstancePicker(ListDialog[Sequence[Pick] | str]):
    """Answers with instances, or with the action that the screen below should take instead."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+a", "tick_all", "All", priority=True),
        Binding("space", "tick", "Tick", priority=True),
        Binding("ctrl+o", "instead('open_file')", "Open a file"),
        Binding("ctrl+g", "instead('generate')", "Generate"),
    ]

    def __init__(self, library: InstanceLibrary, current: Sequence[Pick], many: bool) -> None:
        super().__init__()
        self.heading = "Pick instances" if many else "Pick an instance"
        self.keys = "space tick  ^a all shown  " * many + "enter pick"
        elsewhere = (
            ("^o Open a file", "instead('open_file')"),
            ("^g Generate", "instead('generate')"),
        )
        ticking = [("Tick all shown", "tick_all")] if many else []
        self.buttons = (*elsewhere, *ticking, ("Pick", "accept"))
        known = {pick.name: pick for pick in library.picks()}
        self.all = [pick for pick in current if pick.name not in known] + list(known.values())
        if many:  # ticks stand first, where they are seen
            names = {pick.name for pick in current}
            self.all.sort(key=lambda pick: pick.name not in names)
        self.list = PickList()
        self.preview = Preview(classes="panel")
        self.list.ticked = {pick.name: pick for pick in current} if many else None
        self._first = current[0].name if current else ""

    def body(self) -> ComposeResult:
        yield Input(
            placeholder="Type to filter: triplet, sm-la-n100, *n050-01. A comma means or.",
            compact=True,
        )
        yield Horizontal(self.list, self.preview)

    def on_mount(self) -> None:
        self._filter("")
        place = next((i for i, pick in enumerate(self.all) if pick.name == self._first), 0)
        self.call_after_refresh(self.list.move_to, place + 6)  # so that it is not at the edge
        self.call_after_refresh(self.list.move_to, place)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._filter(event.value.lower().strip())

    def _filter(self, typed: str) -> None:
        patterns = [part.strip() for part in typed.split(",") if part.strip()] or [""]

        def matches(pick: Pick) -> bool:
            texts = pick.name.lower(), pick.problem, KINDS[pick.problem].title.lower()
            pairs = product(patterns, texts)
            return any(part in text or fnmatchcase(text, f"*{part}*") for part, text in pairs)

        self.list.picks = list(filter(matches, self.all))
        self.list.set_count(len(self.list.picks))
        self.list.move_to(0)

    def on_cursor_view_moved(self) -> None:
        self.preview.show(self.list.picks[self.list.cursor :][:1])
        ticked = "" if self.list.ticked is None else f", {len(self._ticked_in_sight())} ticked"
        self.list.border_title = f"{len(self.list.picks):,} shown{ticked}"

    def on_click(self, event: events.Click) -> None:
        if event.widget is self.list and self.list.ticked is not None and event.chain == 1:
            self._toggle(self.list.picks[self.list.cursor :][:1])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.list.ticked is not None or not action.startswith("tick")

    def action_tick(self) -> None:
        self._toggle(self.list.picks[self.list.cursor :][:1])
        self.list.action_move(1)

    def action_tick_all(self) -> None:
        self._toggle(self.list.picks)

    def _toggle(self, picks: Sequence[Pick]) -> None:
        ticked = self.list.ticked or {}
        if all(pick.name in ticked for pick in picks):
            names = {pick.name for pick in picks}
            self.list.ticked = {name: pick for name, pick in ticked.items() if name not in names}
        else:
            self.list.ticked = ticked | {pick.name: pick for pick in picks}
        self.list.move_to(self.list.cursor)

    def action_instead(self, action: str) -> None:
        self.answer(action)

    def action_accept(self) -> None:
        if picks := self._ticked_in_sight() or self.list.picks[self.list.cursor :][:1]:
            self.answer(picks)

    def _ticked_in_sight(self) -> list[Pick]:
        """A tick that the filter hides does not count."""
        shown = {pick.name for pick in self.list.picks}
        return [pick for name, pick in (self.list.ticked or {}).items() if name in shown]

    on_input_submitted = on_cursor_view_chosen = action_accept
