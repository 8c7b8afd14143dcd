"""The lab's solutions: that of the focused run, and beside it that of one other."""

from collections.abc import Sequence
from functools import partial

from textual.app import ComposeResult
from textual.containers import Horizontal

from gestui.instances.constrained import StockInstance
from gestui.instances.model import Instance
from gestui.reports.layouts import layout_of
from gestui.runs.live_run import Snapshot
from gestui.runs.result import bound_text, objective_text
from gestui.tui.lab_runs import LabRuns, ShownRun
from gestui.tui.pictures.canvas import most_columns
from gestui.tui.pictures.steps import step_scene
from gestui.tui.widgets.solution_view import SceneMaker, SolutionView

WIDTH_FOR_TWO = 100
MOST_FOLDED = 2000  # items; folding more takes too long for every frame
_BORDERS = 2


class Solutions(Horizontal):
    def __init__(self, lab_runs: LabRuns) -> None:
        super().__init__()
        self.lab_runs = lab_runs
        self.main = SolutionView()
        self.second = SolutionView()
        self.second.display = False
        self._folds: bool | None = None  # by default, only where items have names
        self._wants_two: bool | None = None  # by default, where both fit
        self._focused: ShownRun | None = None
        self._focused_before: ShownRun | None = None
        self._drawn: dict[SolutionView, tuple[object, ...]] = {}

    def compose(self) -> ComposeResult:
        yield self.main
        yield self.second

    def on_resize(self) -> None:
        self.outdate()
        self.show(self._focused)

    def outdate(self) -> None:
        self._drawn = {}

    def switch_two(self) -> None:
        self._wants_two = not self.second.display

    def switch_form(self) -> None:
        self.main.switch_form()
        self.second.wants_rows = self.main.wants_rows
        self.second.fit_to_size()

    def switch_fold(self, instance: Instance) -> None:
        """Only rows fold, so they come into sight if they still do not fit."""
        self._folds = not self._folds_for(instance)
        self.outdate()
        self.show(self._focused)
        if self.main.canvas and self._folds:
            self.switch_form()

    def show(self, focused: ShownRun | None) -> None:
        if focused is not self._focused:
            self._focused_before = self._focused
            self._focused = focused
        other = self._other_run(self.lab_runs.runs)
        shows_two = bool(focused and other and self._shows_two(focused, other))
        if shows_two != self.second.display:
            self.second.display = shows_two
            self.outdate()
        self._show_in(self.main, focused)
        if shows_two:
            self._show_in(self.second, other)

    def _other_run(self, runs: Sequence[ShownRun]) -> ShownRun | None:
        """The one that had the focus before, or else the next in the list."""
        if self._focused not in runs or len(runs) < 2:
            return None
        if self._focused_before in runs:
            return self._focused_before
        return runs[(runs.index(self._focused) + 1) % len(runs)]

    def _shows_two(self, *runs: ShownRun) -> bool:
        if self._wants_two is not None:
            return self._wants_two
        if self.size.width < WIDTH_FOR_TWO or runs[0].snapshot.trial:
            return False
        solutions = [run.snapshot.solution for run in runs]
        most = most_columns(self.size.width // 2 - _BORDERS)
        return all(solution and solution.group_count <= most for solution in solutions)

    def _show_in(self, view: SolutionView, run: ShownRun | None) -> None:
        if run is None or (snapshot := run.snapshot).solution is None:
            self._drawn.pop(view, None)
            view.show(None, "Solution")
            return
        instance = run.live.spec.instance
        trial, solution = snapshot.trial or (None, snapshot.solution)
        is_final = snapshot.state not in ("running", "paused")
        title = self._title(run, snapshot)
        if self._drawn.get(view) == (run, solution, is_final, title):
            return
        self._drawn[view] = run, solution, is_final, title
        make_scene: SceneMaker
        if trial:
            layout = layout_of(instance, solution, trial.reinserted)
            layout.touched = trial.touched
            make_scene = partial(step_scene, trial, layout, snapshot.relatives)
        else:
            layout = layout_of(instance, solution, fold=self._folds_for(instance))
            make_scene = lambda most: run.frames.scene(layout, is_final)  # noqa: E731
        view.show(layout, title, run.colour, make_scene)

    def _title(self, run: ShownRun, snapshot: Snapshot) -> str:
        spec = run.live.spec
        if snapshot.trial:
            return f"Iteration {int(snapshot.trace['iteration'][-1]):,} · {spec.label}"
        assert snapshot.solution
        figure = objective_text(spec.instance, snapshot.solution.objective)
        if snapshot.solution.shortage and isinstance(spec.instance, StockInstance):
            figure = "too little stock"
        if self.second.display:
            return f"{spec.label} · {figure}"
        bound = bound_text(spec.instance, self.lab_runs.bound_of(spec.instance))
        name = "Start" if snapshot.state == "ready" else "Best"
        return f"{name} · {figure}, {bound} · {spec.label}"

    def _folds_for(self, instance: Instance) -> bool:
        if self._folds is not None:
            return self._folds
        return bool(instance.labels) and len(instance) <= MOST_FOLDED
