"""The lab's runs, a line each. The one under the cursor is the focused run."""

from collections.abc import Sequence

from gestui.runs.result import gap_percent
from gestui.runs.text import duration, fitted, number, shortened
from gestui.tui.bench import Shown
from gestui.tui.look import look_of
from gestui.tui.widgets.cursor_view import Cells, CursorView


class RunList(CursorView):
    BORDER_TITLE = "Runs"
    empty_text = "None yet. Press r to run, n to step."
    runs: Sequence[Shown] = ()
    strong_bound: tuple[object, int] = None, 0  # an instance, and its bound from ges-plus

    @property
    def current(self) -> Shown | None:
        return self.runs[self.cursor] if self.runs else None

    def show(self, runs: Sequence[Shown]) -> None:
        if len(runs) != len(self.runs):
            self.styles.height = max(1, len(runs)) + 2
        self.runs = list(runs)
        self.set_count(len(runs))

    def bound_of(self, shown: Shown) -> int:
        instance, bound = self.strong_bound
        return max(shown.live.snapshot.bound, bound if instance is shown.live.spec.instance else 0)

    def draw(self, index: int, width: int) -> Cells:
        look, shown = look_of(self), self.runs[index]
        snapshot, colour, wide = shown.live.snapshot, look.colour(shown.colour), width >= 90
        figures = snapshot.note if snapshot.state == "failed" else snapshot.state
        if snapshot.solution and snapshot.state != "failed":
            trace, objective, bound = (
                snapshot.trace,
                snapshot.solution.objective,
                self.bound_of(shown),
            )
            gap = (
                "optimal"
                if objective == bound
                else f"{'gap ' * wide}+{gap_percent(objective, bound):.1f}%"
            )
            figures = f"{'best ' * wide}{number(trace['objective'][-1], 3)} {gap:<7}"
            figures += f" it {int(trace['iteration'][-1]):<4}"
            figures += f" evals {int(trace['evaluations'][-1]):<6}" * wide
            figures += f" {duration(trace['seconds'][-1])}" * (width >= 60)
        cells = 16 if wide else 6
        done = round(snapshot.share * cells)
        bar = [("━" * done, colour), ("─" * (cells - done), look.muted)]
        if look.uses_markers:
            bar = [("#" * done + "." * (cells - done), colour)]
        if snapshot.state in ("done", "paused", "failed"):
            ending = "stopped" if snapshot.note == "stopped" and wide else snapshot.state
            bar = [(fitted(ending, cells), look.muted)]
        names = [look.words(self._run_name(run)) for run in self.runs]
        room = min(
            max(map(len, names)),
            max(6, width - cells - (56 if wide else 36 if width >= 60 else 26)),
        )
        name = f"{look.marker(shown.colour)} {shortened(names[index], room)} "
        return [(name, colour), *bar, (f" {look.words(figures)}", "none")]

    def _run_name(self, shown: Shown) -> str:
        """The label, and whatever else tells this run from the others."""
        spec, others = shown.live.spec, [run.live.spec for run in self.runs]
        seed = f" seed {spec.seed}" * any(other.seed != spec.seed for other in others)
        elsewhere = any(other.instance.name != spec.instance.name for other in others)
        return spec.label + seed + f" on {spec.instance.name}" * elsewhere
