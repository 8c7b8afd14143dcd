"""The lab's runs, a line each. The one under the cursor is the focused run."""

from collections.abc import Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType

from gestui.runs.live_run import Snapshot
from gestui.runs.result import gap_of, is_proven
from gestui.runs.text import durations, fitted, numbers, shortened
from gestui.runs.trace import COLUMNS
from gestui.tui.appearance import appearance_of
from gestui.tui.lab_runs import LabRuns, ShownRun
from gestui.tui.widgets.cursor_view import Cells, CursorView

WIDE = 90
WIDTH_FOR_TIME = 60


class RunList(CursorView):
    BORDER_TITLE = "Runs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,right", "screen.select_group", "Select a group", show=False)
    ]
    empty_text = "None yet. Press r to run, n to step."
    runs: Sequence[ShownRun] = ()

    def __init__(self, lab_runs: LabRuns) -> None:
        super().__init__()
        self.lab_runs = lab_runs

    @property
    def current(self) -> ShownRun | None:
        return self.runs[self.cursor] if self.runs else None

    def show(self, runs: Sequence[ShownRun]) -> None:
        if len(runs) != len(self.runs):
            self.styles.height = max(1, len(runs)) + 2
        self.runs = list(runs)
        self.set_count(len(runs))

    def _figures(self, width: int) -> list[str]:
        """For all runs at once, so that their numbers line up."""
        snapshots = [run.live.snapshot for run in self.runs]
        wide = width >= WIDE
        solved = [
            (run, s) for run, s in zip(self.runs, snapshots) if s.solution and s.state != "failed"
        ]
        last = {name: [float(s.trace[name][-1]) for _, s in solved] for name in COLUMNS}
        timed = iter(durations([s.trace["seconds"][-1] for _, s in solved if not s.is_interpreted]))
        columns = [
            ("best " if wide else "", numbers(last["objective"], most=3)),
            ("  " if wide else " ", [self._gap(run, s) for run, s in solved]),
            (" it ", [f"{count:.0f}" for count in last["iteration"]]),
        ]
        if wide:
            columns.append((" evals ", [f"{count:.0f}" for count in last["evaluations"]]))
        if width >= WIDTH_FOR_TIME:
            times = ["untimed" if s.is_interpreted else next(timed) for _, s in solved]
            columns.append((" ", times))
        lines = {
            run: "".join(head + texts[row].rjust(max(map(len, texts))) for head, texts in columns)
            for row, (run, _) in enumerate(solved)
        }
        return [
            lines.get(run, snapshot.note if snapshot.state == "failed" else snapshot.state)
            for run, snapshot in zip(self.runs, snapshots)
        ]

    def _gap(self, run: ShownRun, snapshot: Snapshot) -> str:
        assert snapshot.solution
        objective = snapshot.solution.objective
        instance = run.live.spec.instance
        bound = self.lab_runs.bound_of(instance)
        if is_proven(instance, objective, bound):
            if run.live.result and run.live.result.doubts:
                return "optimal?"
            return "optimal*" if instance.has_locks else "optimal"
        gap = None if snapshot.solution.shortage else gap_of(instance, objective, bound)
        return "" if gap is None else f"+{gap:.1f}%"

    def draw(self, index: int, width: int) -> Cells:
        appearance = appearance_of(self)
        shown = self.runs[index]
        snapshot = shown.live.snapshot
        colour = appearance.colour(shown.colour)
        wide = width >= WIDE
        figures = self._figures(width)[index]
        cells = 16 if wide else 6
        done = round(snapshot.share * cells)
        bar = [("━" * done, colour), ("─" * (cells - done), appearance.muted)]
        if appearance.uses_markers:
            bar = [("#" * done + "." * (cells - done), colour)]
        if snapshot.state in ("done", "paused", "failed"):
            ending = "stopped" if snapshot.note == "stopped" and wide else snapshot.state
            bar = [(fitted(ending, cells), appearance.muted)]
        names = [appearance.words(self._run_name(run)) for run in self.runs]
        figures_width = 36 if width >= WIDTH_FOR_TIME else 26
        if wide:
            figures_width = 56
        room = min(max(map(len, names)), max(6, width - cells - figures_width))
        name = f"{appearance.marker(shown.colour)} {shortened(names[index], room)} "
        return [(name, colour), *bar, (f" {appearance.words(figures)}", "none")]

    def _run_name(self, shown: ShownRun) -> str:
        """The label, and whatever else tells this run from the others."""
        spec = shown.live.spec
        others = [run.live.spec for run in self.runs]
        name = spec.label
        if any(other.seed != spec.seed for other in others):
            name += f" seed {spec.seed}"
        if any(other.instance.name != spec.instance.name for other in others):
            name += f" on {spec.instance.name}"
        return name
