"""The Compare tab: experiments, filling in live."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widget import Widget

from gestui.experiments import storage
from gestui.experiments.executors import Executor, executor_for
from gestui.experiments.experiment import SEEDS_FOR_ONE_INSTANCE, USUAL_SEEDS, Experiment
from gestui.experiments.experiment_file import (
    ExperimentFile,
    read_experiment_file,
    write_experiment_file,
)
from gestui.experiments.origin import Origin
from gestui.experiments.outside import Outside
from gestui.experiments.runner import ExperimentRunner
from gestui.experiments.tuning.outcome import Tuning
from gestui.experiments.tuning.tuner import Tuner, TuningPlan
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.runs.spec import Setup, value_text
from gestui.runs.text import counted, duration
from gestui.store.home import catalogue
from gestui.store.runs import Store
from gestui.tui.appearance import appearance_of
from gestui.tui.form_values import ExperimentSettings, SetupForm, budget_in
from gestui.tui.instance_library import InstanceLibrary, Pick
from gestui.tui.opening import LeftComparison
from gestui.tui.screens.dialog import Menu
from gestui.tui.screens.keys import COMPARE_KEYS
from gestui.tui.screens.outside_dialog import OutsideDialog, OutsideFiles
from gestui.tui.screens.setup_tab import SETUP_BINDINGS, SetupTab
from gestui.tui.screens.tab import LoadSetup, ShowHistory, TabScreen
from gestui.tui.widgets.cursor_view import CursorView
from gestui.tui.widgets.experiment_view import ExperimentView
from gestui.tui.widgets.setup_panel import SetupPanel

WELCOME = (
    "Press r to compare them on one budget. i picks instances, a adds algorithms, "
    "and 2,4,8 in a field sweeps it."
)
TUNING_HINT = "Below 0% beats the starting setting. Press x to stop; the trials are kept."
FIRST_ALGORITHMS = ("ges", "gga3", "gpso")
FIRST_SETTINGS = {"evaluations": "6600", "seeds": "3"}  # the paper gives GES so many evaluations


class CompareScreen(SetupTab):
    tab = "Compare"
    takes_many = True
    BINDINGS: ClassVar[list[BindingType]] = [
        *COMPARE_KEYS,
        *SETUP_BINDINGS[:-1],
        Binding("s", "toggle_setup", "Setup", tooltip="Hide or show the side panel"),
        *TabScreen.LAST_BINDINGS,
    ]

    def __init__(self, store: Store, library: InstanceLibrary, left: LeftComparison | None) -> None:
        """`left` is how the tab was left, if it is to open so."""
        super().__init__(store, library)
        forms = left.forms if left and left.forms else list(map(SetupForm, FIRST_ALGORITHMS))
        self.setup = SetupPanel(forms, ExperimentSettings, sweeps=True)
        self.setup.form.settings_texts = dict(left.settings if left else FIRST_SETTINGS)
        self.view = ExperimentView()
        self.runner: ExperimentRunner | None = None
        self.tuner: Tuner | None = None  # while it is at work
        self.is_working = False
        self._left = left
        self._title = left.title if left else ""
        self._listed_seeds: Sequence[int] = left.seeds if left else ()
        self._by = left.by if left else "instance"
        self._outside = OutsideFiles(left.results, left.best_known) if left else OutsideFiles()

    def body(self) -> ComposeResult:
        self.setup.card.picks = list(self.library.opened) or self.library.samples()
        self.has_sample_picks = not self.library.opened
        if self._left:
            self.setup.card.picks = self._picks_as_left(self._left) or self.setup.card.picks
        elif len(self.library.opened) == 1:
            self.setup.form.settings_texts["seeds"] = str(SEEDS_FOR_ONE_INSTANCE)
        self.setup.card.border_title = "Instances"
        yield Horizontal(self.setup, self.view)

    def _picks_as_left(self, left: LeftComparison) -> list[Pick]:
        """Instances that no file or name stands for come from the stored experiment."""
        stored: dict[str, Instance] = {}
        with suppress(InputError):
            if left.experiment:
                experiment = storage.recall(self.store, left.experiment)
                self.runner = ExperimentRunner(self.store, experiment, left.experiment)
                self.runner.comparison.by = self._by
                stored = {instance.name: instance for instance in experiment.instances}
        picks = []
        for name, origin in left.instances:
            try:
                picks.append(Pick.of(origin.load()[0] if origin else stored[name], origin, name))
            except (InputError, KeyError):
                self.library.notices.append(f"Left out {name} from last time: it does not open.")
        self.has_sample_picks = left.has_samples
        return picks

    def as_left(self) -> LeftComparison | None:
        """None if the tab was not visited."""
        if not self.setup.picks:
            return None
        return LeftComparison(
            instances=[(pick.name, pick.origin) for pick in self.setup.picks],
            forms=self.setup.list.forms,
            settings=self.setup.form.settings_texts,
            experiment=self.runner.comparison.number if self.runner else None,
            title=self._title,
            seeds=list(self._listed_seeds),
            by=self._by,
            results=self._outside.results,
            best_known=self._outside.best_known,
            has_samples=self.has_sample_picks,
        )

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
        size = self._planned_size()
        if runner is None:
            self._show_size(size)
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
        if size and math.prod(size) != total and not self.is_working:
            status += f" · r makes {counted(math.prod(size), 'run')}"
        self.top_bar.say(status)

    def _planned_size(self) -> tuple[int, int, int] | None:
        """The instances, the settings and the seeds. None while the form has a fault."""
        listing = self.setup.list
        usable = [form for form in listing.forms if not listing.objection(form)]
        settings = sum(
            math.prod(text.count(",") + 1 for text in form.texts.values()) for form in usable
        )
        seeds = self.setup.form.settings_texts.get("seeds", "").strip() or str(USUAL_SEEDS)
        return (len(self.setup.picks), settings, int(seeds[:9])) if seeds.isdecimal() else None

    def _show_size(self, size: tuple[int, int, int] | None) -> None:
        words = "Press r to start."
        status = ""
        if size:
            factors = map(counted, size, ("instance", "algorithm", "seed"))
            status = counted(math.prod(size), "run")
            words = f"Press r to start {status}: {' × '.join(factors)}."
        self.top_bar.say("starting" if self.is_working else status)
        words = appearance_of(self).words(f"{words} The table fills in as they end.")
        if words != self.view.table.empty_text:
            self.view.table.empty_text = words
            self.view.table.refresh()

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
            experiment = plan()
            outside = _read_outside(experiment.instances, self._outside)
            runner = ExperimentRunner.of(self.store, experiment, fresh)
            runner.comparison.join(outside)
            runner.comparison.by = self._by
            self.runner = runner
            self.runner.control.tell = lambda words: self.library.notices.append(
                words.replace("--fresh", "R").replace("--update-bounds", "B")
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

    def action_switch_rows(self) -> None:
        self._by = "class" if self._by == "instance" else "instance"
        if self.runner:
            self.runner.comparison.by = self._by
            self.view.table.cursor = 0

    def action_join_outside(self) -> None:
        runner = self.runner

        def read(files: OutsideFiles) -> Outside:
            if runner:
                return _read_outside(runner.comparison.experiment.instances, files)
            return _read_outside([pick.instance for pick in self.setup.picks], files)

        def use(files: OutsideFiles | None) -> None:
            self._outside = files or self._outside
            if files and runner:
                self.in_background(lambda: runner.join(read(files)))

        self.app.push_screen(OutsideDialog(self._outside, read), use)

    def action_update_bounds(self) -> None:
        if runner := self._finished_runs():
            self.in_background(runner.update_bounds, lambda _: self.tell("The bounds are updated."))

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
            instances = table.instances or range(len(comparison.bounds))
            runs = [row.id for i in instances for row in comparison.runs_of(i, table.column)]
            everything = f"experiment:{comparison.number}"
            self.post_message(
                ShowHistory(f"#{','.join(map(str, runs))}" if 0 < len(runs) <= 500 else everything)
            )

    def action_side_by_side(self) -> None:
        from gestui.tui.screens.side_by_side import SideBySide

        if runner := self._finished_runs():
            table = self.view.table
            instance = min(table.instances or [0])
            self.app.push_screen(SideBySide(runner.comparison, instance, table.column))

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
        offer = runner.comparison.follow_up(runner.comparison.judgement())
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
        """The algorithm under the cursor of the table or of the side panel. Or else it asks."""
        listing = self.setup.list
        forms = [form for form in listing.forms if not listing.objection(form)]
        table = self.view.table

        async def tune_chosen(place: int | None) -> None:
            if place is not None:
                await self._ask_how_to_tune(forms[place])

        if self._is_busy():
            return
        if self.setup.has_focus_within or len(forms) < 2:
            await self._ask_how_to_tune(self.setup.form.edited)
        elif table.comparison and not table.comparison.is_outside(table.column):
            setup = table.comparison.experiment.setups[table.column]
            await self._ask_how_to_tune(SetupForm.of(setup))
        else:
            self.app.push_screen(Menu("Tune which?", [form.title for form in forms]), tune_chosen)

    async def _ask_how_to_tune(self, form: SetupForm) -> None:
        from gestui.tui.screens.tune_dialog import Counts, TuneDialog

        try:
            _, settings = await self.setup.read()
            executor = executor_for(settings.jobs, settings.scheduler)
        except InputError as error:
            self.tell(error, "error")
            return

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
        if tuning is None:
            self.tell("Tuning is stopped. With the same settings, it goes on from here.")
        else:
            self._show_report(tuning.sentences(), tuning.setup)

    def _show_report(self, sentences: list[str], best: Setup) -> None:
        from gestui.tui.screens.tune_dialog import TunedDialog

        def load(is_wanted: bool | None) -> None:
            if is_wanted:
                self.app.post_message(LoadSetup(best))

        self.app.push_screen(TunedDialog(sentences), load)

    def _is_busy(self) -> bool:
        if self.is_working:
            self.tell("An experiment is running. Press x to stop it first.")
        return self.is_working

    def action_export(self) -> None:
        from gestui.tui.screens.export_dialog import ExportDialog

        if runner := self._finished_runs():
            self.app.push_screen(
                ExportDialog.for_experiment(runner.comparison, self.view.table.measure)
            )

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
            seeds = self._seeds(settings.seeds)
            plan = ExperimentFile(origins, setups, seeds, budget_in(settings), self._title)
            plan = replace(plan, **vars(self._outside), by=self._by)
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
            files = OutsideFiles(tuple(plan.results), plan.best_known)
            _read_outside(plan.experiment().instances, files)  # so that its faults show now
            self._outside = files
            self._by = plan.by
            return [
                pick for origin in plan.origins for pick in self.library.add(origin.load(), origin)
            ], plan
        experiment = storage.recall(self.store, source)
        self.runner = ExperimentRunner(self.store, experiment, source)
        self.runner.comparison.by = self._by
        self._outside = OutsideFiles()
        if tuned := self.runner.comparison.notes.get("tuning"):
            self.call_later(self._show_report, tuned["sentences"], Setup(**tuned["setup"]))
        return list(map(self.library.pick_of, experiment.instances)), experiment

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


def _read_outside(instances: Sequence[Instance], files: OutsideFiles) -> Outside:
    return Outside.read(instances, files.results, files.best_known)
