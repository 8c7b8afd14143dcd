"""The Runs tab: everything in the store."""

from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.timer import Timer
from textual.widget import Widget
from textual.widgets import Input

from gestui.runs.plugins import find_algorithm
from gestui.runs.result import EDITED
from gestui.runs.text import counted
from gestui.store.runs import Store
from gestui.tui.instance_library import InstanceLibrary
from gestui.tui.lab_runs import MOST_SHOWN
from gestui.tui.screens.tab import OpenPlan, OpenRuns, TabScreen
from gestui.tui.widgets.history_table import HistoryTable

_HINT = "Filter by words in the instance, algorithm, problem or ending, by #7,8 or by experiment:3."
TYPING_SECONDS = 0.15


class HistoryScreen(TabScreen):
    tab = "Runs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "filter", "Filter", key_display="/", tooltip="Filter the runs"),
        Binding("space", "mark", "Mark", tooltip="Mark a run; keys then act on all marked"),
        Binding(
            "o",
            "open('show')",
            "Open",
            tooltip="Open in the lab, marked runs overlaid (also Enter)",
        ),
        Binding("l", "open('load')", "Load", tooltip="Load the settings into the lab's form"),
        Binding("r", "open('repeat')", "Repeat", tooltip="Repeat in the lab"),
        Binding("P", "open('revise')", "Revise", False, tooltip="Open in the Plan tab"),
        Binding("e", "export", "Export", tooltip="Export traces or solutions"),
        Binding(
            "d,delete", "delete", "Delete", key_display="d", tooltip="Delete, after a question"
        ),
        Binding("c", "unmark", "Unmark", False, tooltip="Clear the marks and the filter"),
        *TabScreen.LAST_BINDINGS,
    ]

    def __init__(self, store: Store, library: InstanceLibrary) -> None:
        super().__init__(store, library)
        self.table = HistoryTable(store)
        self.filter = Input(placeholder="/ filter", compact=True, id="filter")
        self._typing: Timer | None = None

    def body(self) -> ComposeResult:
        yield from (self.filter, self.table)

    def home_panel(self) -> Widget:
        return self.table

    def explanation(self) -> str:
        return super().explanation() or _HINT

    def on_screen_resume(self) -> None:
        self.table.reload()

    def filter_by(self, words: str) -> None:
        self.table.marked.clear()
        self.filter.value = words
        self._apply_filter()
        self.table.focus()

    def on_input_changed(self) -> None:
        if self._typing:
            self._typing.stop()
        self._typing = self.set_timer(TYPING_SECONDS, self._apply_filter)

    def on_input_submitted(self) -> None:
        self._apply_filter()
        self.table.focus()

    def _apply_filter(self) -> None:
        if self.table.words != self.filter.value:
            self.table.words = self.filter.value
            self.table.move_to(0)
        self.table.reload()

    def on_cursor_view_chosen(self) -> None:
        self.action_open("show")

    def action_filter(self) -> None:
        self.filter.focus()

    def action_mark(self) -> None:
        self.table.toggle_mark()

    def action_unmark(self) -> None:
        self.filter_by("")

    def action_open(self, purpose: Any) -> None:
        def fetch(runs: list[int]) -> OpenRuns | OpenPlan:
            is_edited = self.store.row(runs[0]).stop_reason == EDITED
            if purpose == "revise" or (is_edited and len(runs) == 1):
                result = self.store.result(runs[0])
                return OpenPlan(self.library.pick_of(result.instance), result)
            results = [self.store.result(run) for run in runs if purpose == "show"]
            specs = [result.spec for result in results] or list(map(self.store.spec, runs))
            if purpose != "show":
                for spec in specs:
                    find_algorithm(spec.algorithm)
            return OpenRuns(purpose, specs, results)

        if runs := self.table.chosen():
            if len(runs) > MOST_SHOWN:
                self.tell(f"The lab shows {MOST_SHOWN} runs at a time; these are the first.")
            self.in_background(partial(fetch, runs[:MOST_SHOWN]), self.post_message)

    def action_export(self) -> None:
        from gestui.tui.screens.export_dialog import ExportDialog

        if runs := self.table.chosen():
            self.in_background(
                lambda: list(map(self.store.result, runs)),
                lambda results: self.app.push_screen(ExportDialog.for_runs(results)),
            )

    def action_delete(self) -> None:
        from gestui.tui.screens.dialog import Confirm

        def delete(sure: bool | None) -> None:
            if sure:
                self.table.marked.clear()
                self.in_background(partial(self.store.delete, runs), lambda _: self.table.reload())

        if runs := self.table.chosen():
            what = f"run {runs[0]}" if len(runs) == 1 else counted(len(runs), "run")
            self.app.push_screen(
                Confirm(f"Delete {what}? This cannot be undone.", "Delete"), delete
            )
