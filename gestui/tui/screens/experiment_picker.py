"""Load an experiment: a stored one, or a TOML file."""

import os
from collections.abc import Sequence
from pathlib import Path

from textual.app import ComposeResult
from textual.widgets import Input

from gestui.experiments import storage
from gestui.runs.storing import StoreError
from gestui.store.runs import Store
from gestui.tui.appearance import appearance_of
from gestui.tui.screens.dialog import ListDialog
from gestui.tui.widgets.cursor_view import Cells, CursorView


class ExperimentList(CursorView, can_focus=False):
    BORDER_TITLE = "Stored experiments"
    empty_text = "None yet."
    listings: Sequence[storage.Listing] = ()

    def draw(self, index: int, width: int) -> Cells:
        appearance = appearance_of(self)
        entry = self.listings[index]
        runs = f"{entry.finished:,}/{entry.total:,}"
        return [
            (f"{entry.id:>4} {runs:>11}  {entry.when}  ", appearance.muted),
            (appearance.words(entry.title), "none"),
        ]


class ExperimentPicker(ListDialog[int | Path]):
    heading = "Load an experiment"
    keys = "enter load"
    buttons = (("Cancel", "cancel"), ("Load", "accept"))

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.store = store
        self.list = ExperimentList()
        self.path = Input(placeholder="Type the path of a TOML file, or pick below", compact=True)

    def body(self) -> ComposeResult:
        yield from (self.path, self.list)

    def on_mount(self) -> None:
        try:
            self.list.listings = storage.listings(self.store)
        except StoreError as error:
            self.say(error, wrong=True)
        self.list.set_count(len(self.list.listings))

    def action_accept(self) -> None:
        if self.path.value.strip():
            self.answer(Path(os.path.expanduser(self.path.value.strip())))  # noqa: PTH111  # never raises
        elif self.list.listings:
            self.answer(self.list.listings[self.list.cursor].id)

    on_input_submitted = on_cursor_view_chosen = action_accept
