"""The Compare tab: experiments, filling in live."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widget import Widget

from gestui.experiments import storage
from gestui.experiments.executors import Executor, executor_for
from gestui.experiments.experiment import SEEDS_FOR_ONE_INSTANCE, Experiment
from gestui.experiments.experiment_file import (
    ExperimentFile,
    read_experiment_file,
    write_experiment_file,
)
from gestui.experiments.follow_up import follow_up
from gestui.experiments.origin import Origin
from gestui.experiments.runner import ExperimentRunner
from gestui.experiments.tuning.outcome import Tuning
from gestui.experiments.tuning.tuner import Tuner, TuningPlan
from gestui.instances.errors import InputError
from gestui.runs.spec import value_text
from gestui.runs.text import duration
from gestui.store.home import catalogue
from gestui.store.runs import Store
from gestui.tui.form_values import ExperimentSettings, SetupForm, budget_in
from gestui.tui.instance_library import InstanceLibrary, Pick
from gestui.tui.screens.setup_tab import SETUP_BINDINGS, SetupTab
from gestui.tui.screens.tab import LoadSetup, ShowHistory, TabScreen
from gestui.tui.widgets.cursor_view import CursorView
from gestui.tui.widgets.experiment_view import ExperimentView
from gestui.tui.widgets.setup_panel import SetupPanel

WELCOME = (
    "Press r to compare: instances × algorithms × seeds, on one budget. "
    "i picks instances, a adds algorithms, and 2,4,8 in a field sweeps it."
)
TUNING_HINT = "Below 0% beats the starting setting. Press x to stop; the trials are kept."
FIRST_BUDGET = 6600  # evaluations, which is what the paper gives GES


class CompareScreen(SetupTab):
    tab = "Compare"
    takes_many = True
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "start", "Run", tooltip="Run the experiment, or resume it"),
        Binding("R", "start(True)", "Afresh", False, tooltip="Run it afresh, ignoring stored runs"),
        Binding("x", "stop", "Stop", tooltip="Stop; finished runs stay stored"),
        Binding("e", "export", "Export", tooltip="Export tables, traces or the report"),
        Binding(
            "v", "switch_measure", "Measure", False, tooltip="Show the next measure in the table"
        ),
        Binding("y", "sort", "Sort", False, tooltip="Sort by the cursor's column"),
        Binding("w", "side_by_side", "Solutions", False, tooltip="Show two solutions side by side"),
        Binding("z", "switch_axis", "Axis", tooltip="Chart by evaluations, seconds or iterations"),
        Binding(
            "b",
            "strong_bound",
            "Bound",
            False,
            tooltip="Work out stronger bounds, ten seconds each",
        ),
        Binding(
            "n", "follow_up", "New test", False, tooltip="Set up the test that would settle it"
        ),
        Binding("T", "tune", "Tune", tooltip="Tune the algorithm that the form shows"),
        Binding("f", "save_plan", "Save", tooltip="Save the experiment as a TOML file"),
        Binding("l", "load", "Load", tooltip="Load a TOML file, or a stored experiment"),
        *SETUP_BINDINGS[:-1],
        Binding("s", "toggle_setup", "Setup", tooltip="Hide or show the side panel"),
        *TabScreen.LAST_BINDINGS,
    ]

    def __init__(self, store: Store, library: InstanceLibrary) -> None:
        super().__init__(store, library)
        self.setup = SetupPanel(
            [SetupForm("ges"), SetupForm("gga3")], ExperimentSettings, sweeps=True
        )
        self.setup.form.settings_texts["evaluations"] = str(FIRST_BUDGET)
        self.view = ExperimentView()
        self.runner: ExperimentRunner | None = None
        self.tuner: Tuner | None = None  # while it is at work
        self.is_working = False
        self._title = ""
        self._listed_seeds: Sequence[int] = ()

    def body(self) -> ComposeResult:
        self.setup.card.picks = list(self.library.opened) or self.library.samples()
        self.has_sample_picks = not self.library.opened
        if len(self.library.opened) == 1:
            self.setup.form.settings_texts["seeds"] = str(SEEDS_FOR_ONE_INSTANCE)
        self.setup.card.border_title = "Instances"
        yield Horizontal(self.setup, self.view)

    def home_panel(self) -> Widget:
        return self.view.table

    def redraw(self) -> None:
        self.view.outdate()

    def explanation(self) -> str:
        if tuner := self.tuner:
            return f"Tuning: {tuner.progress()}. {TUNING_HINT}"
        return super().explanation() or WELCOME

    def update_panels(self) -> None:
        if tuner := self.tuner:
            self.top_bar.say(f"tuning · {tuner.progress()}")
            return
        runner = self.runner
        if runner is None:
            self.top_bar.say("starting" if self.is_working else "")
            return
        self.view.follow(runner.comparison, self.is_working)
        total = len(runner.comparison.experiment)
        failed = len(runner.comparison.failures())
        left = runner.seconds_left(total - runner.ended)
        cells = 8 * runner.ended // total
        note = "done" if runner.ended == total else "stopped"
        if self.is_working:
            note = runner.control.status or (
                "running" if left is None else f"{duration(max(left, 1))} left"
            )
        status = f"{runner.ended:,}/{total:,} · {note}"
        if self.is_working and not runner.control.status:
            status = f"[{'#' * cells}{'.' * (8 - cells)}] {status}"
        if failed:
            status += f" · {failed} failed"
        self.top_bar.say(status)

    async def action_start(self, fresh: bool = False) -> None:
        if self._is_busy():
            return
        try:
            setups, settings = await self.setup.read()
            executor = executor_for(settings.jobs, settings.scheduler)
        except InputError as error:
            self.tell(error, "error")
            return
        picks = list(self.setup.picks)
        seeds = self._seeds(settings.seeds)

        def plan() -> Experiment:
            return Experiment.of(
                [p.instance for p in picks], setups, seeds, budget_in(settings), self._title
            )

        self.is_working = True
        self.in_background(partial(self._run_experiment, plan, fresh, executor))
        self.setup.display = self.size.width >= 120
        self.view.table.focus()

    def _run_experiment(
        self, plan: Callable[[], Experiment], fresh: bool, executor: Executor
    ) -> None:
        try:
            self.runner = ExperimentRunner.of(self.store, plan(), fresh)
            self.runner.control.tell = lambda words: self.library.notices.append(
                words.replace("--fresh", "R")
            )
            if self.runner.resumed:
                self.call_later(
                    self.tell,
                    f"{self.runner.resumed:,} runs were stored already; R repeats them.",
                )
            if self.app.is_running:
                self.runner.work(executor)
        finally:
            self.is_working = False

    def _seeds(self, count: int) -> int | Sequence[int]:
        """A loaded experiment keeps its own seeds until their count is changed."""
        return self._listed_seeds if len(self._listed_seeds) == count else count

    def action_stop(self) -> None:
        for worker in filter(None, [self.runner, self.tuner]):
            worker.control.stop.set()

    def action_switch_measure(self) -> None:
        self.view.table.next_measure()

    def action_sort(self) -> None:
        self.view.table.sort()

    def action_switch_axis(self) -> None:
        self.view.next_axis()

    def _finished_runs(self) -> ExperimentRunner | None:
        if (
            self.runner
            and self.view.table.comparison is self.runner.comparison
            and self.runner.comparison.finished
        ):
            return self.runner
        self.tell("No run has ended yet. Press r to start the experiment.")
        return None

    def on_cursor_view_chosen(self, event: CursorView.Chosen) -> None:
        if runner := self._finished_runs():
            table = self.view.table
            comparison = runner.comparison
            instances = (
                range(len(comparison.bounds)) if table.instance is None else [table.instance]
            )
            runs = [row.id for i in instances for row in comparison.runs_of(i, table.column)]
            everything = f"experiment:{comparison.number}"
            self.post_message(
                ShowHistory(f"#{','.join(map(str, runs))}" if 0 < len(runs) <= 500 else everything)
            )

    def action_side_by_side(self) -> None:
        from gestui.tui.screens.side_by_side import SideBySide

        if runner := self._finished_runs():
            table = self.view.table
            self.app.push_screen(SideBySide(runner.comparison, table.instance or 0, table.column))

    def action_strong_bound(self) -> None:
        if runner := self._finished_runs():
            self.tell("Computing strong bounds: up to ten seconds an instance.")
            if not self.is_working:
                runner.control.stop.clear()
            self.in_background(runner.strengthen_bounds, lambda _: self.tell("The bounds are in."))

    def action_follow_up(self) -> None:
        runner = self._finished_runs()
        if runner is None or self._is_busy():
            return
        offer = follow_up(runner.comparison.experiment, runner.comparison.judgement())
        if offer is None:
            self.tell("No lead is open, or these instances have no family with more.")
            return

        def prepare() -> tuple[list[Pick], Experiment]:
            experiment = offer.experiment()
            if not offer.recipes:
                return [self.library.pick_of(experiment.instances[0])], experiment
            return [
                Pick.of(fresh, Origin(fresh.name)) for fresh in experiment.instances
            ], experiment

        self.in_background(prepare, self._adopt)
        self.tell(f"The new test has {offer.description}. Press r to run it.")

    async def action_tune(self) -> None:
        from gestui.tui.screens.tune_dialog import Counts, TuneDialog

        if self._is_busy():
            return
        try:
            _, settings = await self.setup.read()
            executor = executor_for(settings.jobs, settings.scheduler)
        except InputError as error:
            self.tell(error, "error")
            return
        form = self.setup.form.edited

        def plan_for(vary: list[str], counts: Counts) -> TuningPlan:
            instances = [pick.instance for pick in self.setup.picks]
            budget = budget_in(settings)
            starts = form.setups(sweeps=True)
            return TuningPlan.of(instances, starts, vary, budget, counts.trials, counts.seeds, 1)

        def start(plan: TuningPlan | None) -> None:
            if plan:
                self.is_working = True
                self.tuner = Tuner(self.store, plan)
                self.in_background(partial(self._tune, self.tuner, executor), self._show_tuning)

        self.app.push_screen(TuneDialog(form.title, plan_for), start)

    def _tune(self, tuner: Tuner, executor: Executor) -> Tuning | None:
        tuner.control.tell = self.library.notices.append
        try:
            return tuner.work(executor)
        finally:
            self.runner = tuner.test_runner or self.runner
            self.tuner = None
            self.is_working = False

    def _show_tuning(self, tuning: Tuning | None) -> None:
        from gestui.tui.screens.tune_dialog import TunedDialog

        if tuning is None:
            self.tell("Tuning is stopped. With the same settings, it goes on from here.")
            return

        def load(is_wanted: bool | None) -> None:
            if is_wanted:
                self.app.post_message(LoadSetup(tuning.setup))

        self.app.push_screen(TunedDialog(tuning), load)

    def _is_busy(self) -> bool:
        if self.is_working:
            self.tell("An experiment is running. Press x to stop it first.")
        return self.is_working

    def action_export(self) -> None:
        from gestui.tui.screens.export_dialog import ExportDialog

        if runner := self._finished_runs():
            self.app.push_screen(ExportDialog.for_experiment(runner.comparison))

    async def action_save_plan(self) -> None:
        from gestui.tui.screens.export_dialog import ExportDialog, Offer

        try:
            setups, settings = await self.setup.read()
        except InputError as error:
            self.tell(error, "error")
            return
        picks = list(self.setup.picks)

        def save(path: Path, overwrite: bool, shortest: str) -> None:
            # An instance that no file holds goes into the catalogue, so that it has a name.
            origins = [p.origin or Origin(catalogue().add([p.instance])[0]) for p in picks]
            plan = ExperimentFile(
                origins, setups, self._seeds(settings.seeds), budget_in(settings), self._title
            )
            write_experiment_file(plan, path, overwrite)

        self.app.push_screen(
            ExportDialog([Offer("The experiment, for gestui compare", "experiment.toml", save)])
        )

    def action_load(self) -> None:
        from gestui.tui.screens.experiment_picker import ExperimentPicker

        def load(answer: int | Path | None) -> None:
            if answer is not None:
                self.in_background(partial(self._read, answer), self._adopt)

        if not self._is_busy():
            self.app.push_screen(ExperimentPicker(self.store), load)

    def _read(self, source: int | Path) -> tuple[list[Pick], ExperimentFile | Experiment]:
        if isinstance(source, Path):
            plan = read_experiment_file(source)
            plan.experiment()  # its faults show now, not at the first run
            return [
                pick for origin in plan.origins for pick in self.library.add(origin.load(), origin)
            ], plan
        experiment = storage.recall(self.store, source)
        self.runner = ExperimentRunner(self.store, experiment, source)
        return list(map(Pick.of, experiment.instances)), experiment

    async def _adopt(self, loaded: tuple[list[Pick], ExperimentFile | Experiment]) -> None:
        picks, plan = loaded
        self._title = plan.name
        self._listed_seeds = () if isinstance(plan.seeds, int) else plan.seeds
        settings = {name: value_text(value) for name, value in plan.budget}
        settings["seeds"] = str(len(self._listed_seeds) or plan.seeds)
        await self.use_picks(picks)
        await self.setup.set_forms(
            list(map(SetupForm.of, plan.setups)), self.setup.form.settings_texts | settings
        )
