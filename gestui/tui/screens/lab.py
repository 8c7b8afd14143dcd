"""The Lab tab: set up, watch and export."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widget import Widget

from gestui.instances.errors import InputError
from gestui.runs.experiments.plan import Origin
from gestui.runs.layouts import layout_of
from gestui.runs.live import LiveRun
from gestui.runs.spec import RunSpec, value_text
from gestui.runs.store import Store
from gestui.solvers.algorithms.ges_parameters import GesParameters
from gestui.tui import narration
from gestui.tui.bench import MOST_SHOWN, Bench, Shown
from gestui.tui.drafts import LabSettings, SetupDraft, budget_in
from gestui.tui.screens.setup_tab import SETUP_BINDINGS, SetupTab
from gestui.tui.screens.tab import OpenRuns, TabScreen
from gestui.tui.shelf import Pick, Shelf
from gestui.tui.widgets.layout_view import LayoutView
from gestui.tui.widgets.live_charts import LiveCharts
from gestui.tui.widgets.run_list import RunList
from gestui.tui.widgets.setup_panel import SetupPanel


class LabScreen(SetupTab):
    tab = "Lab"
    takes_many = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "start", "Run", tooltip="Run the listed algorithms"),
        Binding("space", "pause", "Pause", tooltip="Pause or resume"),
        Binding("n", "step", "Step", tooltip="Go one iteration, and show the offspring"),
        Binding("plus,equals_sign", "pace(1)", "Pace", key_display="+/-", tooltip="Faster"),
        Binding("minus,underscore", "pace(-1)", "Slower", False, key_display="-", tooltip="Slower"),
        Binding("p", "pace(0)", "Auto", False, tooltip="Automatic pace: about ten seconds a run"),
        Binding("x", "stop", "Stop", tooltip="Stop, and keep the best so far"),
        Binding("e", "export", "Export", tooltip="Export traces or solutions"),
        Binding("v", "switch_view", "View", tooltip="Chart the fitness or the objective"),
        Binding(
            "z", "switch_axis", "Axis", False, tooltip="Chart by iterations, evaluations or seconds"
        ),
        Binding("f", "fold", "Fold", False, tooltip="Fold identical bins into patterns"),
        Binding(
            "b", "strong_bound", "Bound", False, tooltip="Show gaps against the bound of ges-plus"
        ),
        Binding("c", "clear", "Clear", False, tooltip="Clear the charts; runs stay stored"),
        *SETUP_BINDINGS,
        *TabScreen.LAST_BINDINGS,
    ]

    def __init__(self, store: Store, shelf: Shelf, unread: Sequence[Origin]) -> None:
        super().__init__(store, shelf)
        self.bench, self._unread = Bench(store), list(unread)
        self.setup = SetupPanel(["ges"], LabSettings, sweeps=False)
        self.charts, self.layout_view, self.run_list = LiveCharts(), LayoutView(), RunList()
        self._folds: bool | None = None  # by default, only where items have names
        self._drawn: tuple[object, ...] | None = None
        self._layout_drawn: tuple[object, ...] | None = None

    def body(self) -> ComposeResult:
        self.setup.card.picks = [self.shelf.first()]
        yield Horizontal(self.setup, Vertical(self.charts, self.layout_view, self.run_list))

    def home_panel(self) -> Widget:
        return self.run_list

    def on_mount(self) -> None:
        self._ask_about_next_file()

    def _ask_about_next_file(self) -> None:
        if self._unread:
            from gestui.tui.screens.import_dialog import ImportDialog

            self.app.push_screen(ImportDialog(self.shelf, self._unread.pop(0)), self._after_import)

    async def _after_import(self, picks: Sequence[Pick] | None) -> None:
        await self.use_opened(picks)
        self._ask_about_next_file()

    def redraw(self) -> None:
        self._drawn = self._layout_drawn = None
        self.tick()

    def on_cursor_view_moved(self) -> None:
        self.tick()

    def update_panels(self) -> None:
        self.top_bar.say(self.bench.status())
        state = self.run_list.cursor, *(id(run.live.snapshot) for run in self.bench.runs)
        if self._drawn is None or state != self._drawn[0]:
            self._drawn = state, [run.live.snapshot for run in self.bench.runs]  # keeps ids unique
            self.run_list.show(self.bench.runs)
            self.charts.show(self.bench.runs, self.run_list.current)
            self._show_layout(self.run_list.current)
            self._show_live_alpha(self.run_list.current)

    def _show_layout(self, shown: Shown | None) -> None:
        if shown is None or shown.live.snapshot.solution is None:
            self._layout_drawn = None
            self.layout_view.show(None, "Layout")
            return
        spec, snapshot = shown.live.spec, shown.live.snapshot
        trial, solution = snapshot.trial or (None, snapshot.solution)
        assert solution
        if (
            drawn := (shown, solution, bound := self.run_list.bound_of(shown))
        ) == self._layout_drawn:
            return
        self._layout_drawn, scale = drawn, spec.instance.objective_scale
        figures = f"{spec.instance.objective_word} {scale.text(solution.objective)}"
        figures += f", bound {scale.number(bound)}"
        title = f"{'Offspring' if trial else 'Best'} · {figures} · {spec.label}"
        folds = not trial and self._folds_for(spec)
        drawing = layout_of(spec.instance, solution, trial.reinserted if trial else None, folds)
        self.layout_view.show(drawing, title, shown.colour)

    def _folds_for(self, spec: RunSpec) -> bool:
        named = bool(spec.instance.labels) and len(spec.instance) <= 2000
        return named if self._folds is None else self._folds

    def _show_live_alpha(self, shown: Shown | None) -> None:
        """While a GES runs, the density follows its α; then it returns to the form's α⁰."""
        running = shown and shown.live.is_active and shown.live.spec.algorithm == "ges"
        if shown and running and len(trace := shown.live.snapshot.trace):
            if not self.setup.form.has_focus_within or shown.live.snapshot.trial:
                self.setup.density.show(
                    GesParameters.parse(shown.live.spec.params), trace["signal"][-1]
                )
        else:
            self.setup.show_density()

    def explanation(self) -> str:
        shown = self.run_list.current
        if (
            shown
            and shown.live.snapshot.state in ("compiling", "failed")
            and not self.setup.has_focus_within
        ):
            return narration.narrate(shown.live)
        return super().explanation() or (
            narration.narrate(shown.live) if shown else narration.WELCOME
        )

    async def action_start(self, paused: bool = False) -> None:
        try:
            setups, settings = await self.setup.read()
            instance = self.setup.picks[0].instance
            self._launch(
                [s.spec(instance, settings.seed, budget_in(settings)) for s in setups], paused
            )
        except InputError as error:
            self.tell(error, "error")

    def _launch(self, specs: list[RunSpec], paused: bool = False) -> None:
        for live in self.bench.launch(specs[:MOST_SHOWN], paused):
            self.app.run_worker(partial(_work_quietly, live), thread=True, exit_on_error=False)
        if len(specs) > MOST_SHOWN:
            self.tell(f"The lab runs {MOST_SHOWN} at a time; the Compare tab takes any number.")
        self._focus_run(len(self.bench.runs) - len(specs))

    def _focus_run(self, place: int) -> None:
        self.run_list.show(self.bench.runs)
        self.run_list.cursor = max(0, place)
        self.call_after_refresh(self.run_list.move_to, place)
        if self.setup.has_focus_within:  # so that the caption tells of the run
            self.minimize()
            self.run_list.focus()
        self.redraw()

    async def take(self, request: OpenRuns) -> None:
        spec = request.specs[0]
        await self.use_picks([Pick.of(spec.instance)])
        if request.purpose == "show":
            self.bench.clear()
            self.bench.show([LiveRun.reopened(result) for result in request.results])
            self._focus_run(0)
            return
        settings = {name: value_text(value) for name, value in spec.budget} | {
            "seed": str(spec.seed)
        }
        await self.setup.set_drafts(
            [SetupDraft.repeating(each) for each in request.specs], settings
        )
        if request.purpose == "repeat":
            self._launch(request.specs)

    def action_pause(self) -> None:
        self.bench.toggle_pause()

    async def action_step(self) -> None:
        if not self.bench.active:
            await self.action_start(paused=True)
        elif self.setup.has_focus_within:
            self._focus_run(self.run_list.cursor)
        for live in self.bench.active:
            live.step()

    def action_pace(self, direction: int) -> None:
        self.bench.change_pace(direction)
        self.tick()

    def action_stop(self) -> None:
        self.bench.stop()

    def action_clear(self) -> None:
        self.bench.clear()
        self._focus_run(0)

    def action_switch_view(self) -> None:
        self.charts.shows_objective = not self.charts.shows_objective
        self.redraw()

    def action_switch_axis(self) -> None:
        self.charts.next_axis()
        self.redraw()

    def action_fold(self) -> None:
        if shown := self.run_list.current:
            self._folds = not self._folds_for(shown.live.spec)
            self.redraw()

    def action_strong_bound(self) -> None:
        from gestui.runs.strong_bound import strong_bound

        instance = (
            self.run_list.current.live.spec.instance
            if self.run_list.current
            else self.setup.picks[0].instance
        )

        def show(bound: int) -> None:
            self.run_list.strong_bound = instance, bound
            self.tell(
                f"The strong bound of {instance.name} is {instance.objective_scale.text(bound)}."
            )
            self.redraw()

        self.tell("Computing the strong bound, which takes up to ten seconds.")
        self.in_background(partial(strong_bound, instance, self.bench.closing), show)

    def action_export(self) -> None:
        from gestui.tui.screens.export_dialog import ExportDialog

        ordered = sorted(self.bench.runs, key=lambda run: run is not self.run_list.current)
        results = [result for run in ordered if (result := run.live.result_so_far())]
        if results:
            self.app.push_screen(ExportDialog.for_runs(results, offers_first_alone=True))
        else:
            self.tell("There is no run to export yet. Press r.")


def _work_quietly(live: LiveRun) -> None:
    with suppress(Exception):  # the run's snapshot tells what failed
        live.work()
