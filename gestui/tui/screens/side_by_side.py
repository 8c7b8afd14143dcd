"""Two algorithms' best solutions of one instance."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from gestui.experiments.comparison import Comparison
from gestui.instances.errors import InputError
from gestui.reports.layouts import layout_of
from gestui.tui.screens.dialog import Dialog
from gestui.tui.widgets.solution_view import SolutionView


class SideBySide(Dialog[None]):
    DEFAULT_CLASSES = "-whole"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "other_algorithm", "Next algorithm"),
        Binding("l", "switch_form", "Rows or picture"),
    ]
    keys = "tab side  space next algorithm"
    buttons = ()

    def __init__(self, comparison: Comparison, instance: int, setup: int) -> None:
        super().__init__()
        self.comparison = comparison
        self.instance = instance
        self.heading = comparison.experiment.instances[instance].name
        self.sides = {SolutionView(): setup, SolutionView(): (setup + 1) % len(comparison.titles)}

    def body(self) -> ComposeResult:
        yield Horizontal(*self.sides)

    def on_mount(self) -> None:
        for view in self.sides:
            self._show(view)

    def _show(self, view: SolutionView) -> None:
        setup = self.sides[view]
        runs = self.comparison.runs_of(self.instance, setup)
        title = self.comparison.titles[setup]
        view.empty_text = "No run of it has ended yet."
        view.show(None, title)
        try:
            if runs:
                result = self.comparison.store.result(min(runs, key=lambda row: row.objective).id)
                figure = f"{result.instance.objective_word} {result.objective:.10g}"
                view.show(layout_of(result.instance, result.solution), f"{title} · {figure}", setup)
        except InputError as error:
            self.say(error, wrong=True)

    def action_other_algorithm(self) -> None:
        if isinstance(view := self.focused, SolutionView):
            self.sides[view] = (self.sides[view] + 1) % len(self.comparison.titles)
            self._show(view)

    def action_switch_form(self) -> None:
        for view in self.sides:
            view.switch_form()

    def on_cursor_view_moved(self) -> None:
        if isinstance(self.focused, SolutionView):
            self.say(self.focused.help_text)

    on_descendant_focus = on_cursor_view_moved
