"""The Lab tab: set up, watch and export."""

import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.widget import Widget
from textual.widgets import Static

from gestui.experiments.origin import Origin
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.runs.live_run import FULL_SPEED, LiveRun
from gestui.runs.result import bound_text
from gestui.runs.rewind import Rewind
from gestui.runs.spec import RunSpec, Setup
from gestui.solvers.budget import Budget
from gestui.store.runs import Store
from gestui.tui import captions
from gestui.tui.appearance import appearance_of
from gestui.tui.command_line import UNNAMED, solve_command
from gestui.tui.form_values import (
    LabSettings,
    SetupForm,
    budget_in,
    settings_texts,
    usual_algorithm,
)
from gestui.tui.instance_library import InstanceLibrary, Pick
from gestui.tui.lab_runs import MOST_SHOWN, LabRuns, ShownRun
from gestui.tui.opening import Opening
from gestui.tui.screens.dialog import Command, Confirm
from gestui.tui.screens.keys import LAB_KEYS
from gestui.tui.screens.setup_tab import SETUP_BINDINGS, SetupTab
from gestui.tui.screens.tab import OpenPlan, OpenRuns, TabScreen
from gestui.tui.start_preview import StartPreview
from gestui.tui.widgets.chart import Chart
from gestui.tui.widgets.live_charts import LiveCharts
from gestui.tui.widgets.run_list import RunList
from gestui.tui.widgets.setup_panel import SetupPanel
from gestui.tui.widgets.solutions import Solutions

REST_PER_FRAME = 3  # times as long as the frame took
LONGEST_REST = 0.25  # seconds
CHARTS_LAG = 0.02  # seconds, in which the frame with the solution begins


class LabScreen(SetupTab):
    tab = "Lab"
    takes_many = False
    BINDINGS: ClassVar[list[BindingType]] = [*LAB_KEYS, *SETUP_BINDINGS, *TabScreen.LAST_BINDINGS]

    def __init__(
        self, store: Store, library: InstanceLibrary, unread: Sequence[Origin], opening: Opening
    ) -> None:
        super().__init__(store, library)
        self.lab_runs = LabRuns(store)
        self._unread = list(unread)
        self._opens_plans = opening.opens_plans
        self._is_own_table = library.opens_on_own_table
        usual = usual_algorithm(self._is_own_table)
        forms = opening.forms or [SetupForm(usual)]
        if [form.algorithm for form in forms] == [usual]:
            self.lab_runs.pace = _usual_pace(self._is_own_table)
        self.setup = SetupPanel(forms, LabSettings, sweeps=False)
        self.setup.form.settings_texts = dict(opening.settings)
        self.setup.card.picks = [library.first()]
        self._preview = StartPreview(self.lab_runs.closing)
        self.charts = LiveCharts()
        self.solutions = Solutions(self.lab_runs)
        self.layout_view = self.solutions.main
        self.run_list = RunList(self.lab_runs)
        self.verdict = Static(id="verdict")
        self._stage = Vertical(self.charts, self.solutions, self.run_list)
        self._drawn: tuple[tuple[object, ...], object] | None = None
        self._next_frame = 0.0

    def body(self) -> ComposeResult:
        yield Horizontal(self.setup, self._stage)
        yield self.verdict

    def home_panel(self) -> Widget:
        return self.run_list

    def on_mount(self) -> None:
        self._ask_about_next_file()

    def _ask_about_next_file(self) -> None:
        if self._unread:
            from gestui.tui.screens.import_dialog import ImportDialog

            self.app.push_screen(
                ImportDialog(self.library, self._unread.pop(0)), self._after_import
            )

    async def _after_import(self, picks: Sequence[Pick] | None) -> None:
        await self.use_opened(picks)
        self._ask_about_next_file()

    async def use_opened(self, picks: Sequence[Pick] | None) -> None:
        """Whoever brings a table, and has set up no comparison, wants its plan."""
        await super().use_opened(picks)
        if picks and self.wants_plan and len(picks) == 1 and not self._unread:
            self.post_message(OpenPlan(picks[0]))

    @property
    def wants_plan(self) -> bool:
        titles = [form.title for form in self.setup.list.forms]
        return self._opens_plans and self._is_own_table and titles == [usual_algorithm(True)]

    async def use_picks(self, picks: Sequence[Pick] | None) -> None:
        await super().use_picks(picks)
        instance = self.setup.picks[0].instance
        if any(run.live.spec.instance is not instance for run in self.lab_runs.runs) and picks:
            self.action_clear()
        if (is_own := bool(instance.columns_used)) != self._is_own_table:
            await self._suit_defaults_to(is_own)
        self.redraw()

    def after_new_instances(self) -> None:
        self.lab_runs.clear()
        self.redraw()

    async def _suit_defaults_to(self, is_own_table: bool) -> None:
        """What the user has chosen stays."""
        before = self._is_own_table
        self._is_own_table = is_own_table
        if [form.title for form in self.setup.list.forms] == [usual_algorithm(before)]:
            await self.setup.set_forms([SetupForm(usual_algorithm(is_own_table))])
            if self.lab_runs.pace == _usual_pace(before):
                self.lab_runs.pace = _usual_pace(is_own_table)

    def on_screen_resume(self) -> None:
        self.lab_runs.forget_bounds()
        self.redraw()

    def redraw(self) -> None:
        self._drawn = None
        self.solutions.outdate()
        self.tick()

    def on_cursor_view_moved(self) -> None:
        self.tick()

    def update_panels(self) -> None:
        self.top_bar.say(self.lab_runs.status())
        self.caption.set_class(self.run_list.has_focus, "-terse")  # a step then gets its row
        focused = self.run_list.current
        for run in self.lab_runs.runs:
            if run is not focused:
                run.end_rewind()
        runs = self.lab_runs.runs or self._start()
        snapshots = [run.snapshot for run in runs]
        cursor = focused.rewind.iteration if focused and focused.rewind else None
        state = (self.run_list.cursor, cursor, *map(id, snapshots))
        if self._drawn is not None and state == self._drawn[0]:
            return
        is_asked_for = self._drawn is None or state[:2] != self._drawn[0][:2]
        is_racing = any(snapshot.state == "running" for snapshot in snapshots)
        if is_racing and not is_asked_for and time.monotonic() < self._next_frame:
            return
        self._drawn = state, snapshots  # holding them keeps their ids unique
        self.call_after_refresh(self._rest_after_frame, time.monotonic())
        self._show_runs(runs)
        if is_racing and is_asked_for:  # the solution answers the key, and the charts follow
            self.set_timer(CHARTS_LAG, self._show_charts)
        else:
            self._show_charts()

    def _rest_after_frame(self, began: float) -> None:
        """A key waits for the frame that is being drawn, so slow frames must be few."""
        now = time.monotonic()
        self._next_frame = now + min(REST_PER_FRAME * (now - began), LONGEST_REST)

    def _start(self) -> list[ShownRun]:
        """What stands in for the runs while there are none."""
        spec = self.setup.first_spec() or Setup("ges").spec(
            self.setup.picks[0].instance, 1, Budget()
        )
        start = self._preview.of(spec)
        if start is None:
            return []
        self.lab_runs.raise_bound(spec.instance, start.snapshot.bound)
        return [start]

    def _show_runs(self, runs: Sequence[ShownRun]) -> None:
        self.run_list.show(self.lab_runs.runs)
        focused = self.run_list.current or next(iter(runs), None)
        self.setup.card.show_bound(self.lab_runs.bound_of(self.setup.picks[0].instance))
        self.solutions.show(focused)
        self._show_live_alpha(self.run_list.current)
        # A step needs the charts' room. A rewind keeps that shape, or it would jump at the start.
        is_step = bool(focused and focused.snapshot.trial)
        if is_step or not (focused and focused.rewind):
            self.set_class(is_step, "-stepping")
        self.on_solution_view_drawn()

    def on_solution_view_drawn(self) -> None:
        """The verdict on a step stays in sight, whatever the caption tells of."""
        shown = self.run_list.current
        canvas = self.layout_view.canvas
        words = ""
        if shown and shown.snapshot.trial:
            cause = canvas.scene.cause if canvas else ""
            words = captions.step_verdict(shown.live.spec, shown.snapshot, cause)
        self.verdict.update(appearance_of(self).text(words), layout=False)

    def _show_charts(self) -> None:
        runs = self.lab_runs.runs or self._start()
        focused = self.run_list.current or next(iter(runs), None)
        bound = self.lab_runs.bound_of(focused.live.spec.instance) if focused else 0
        self.charts.show(runs, focused, bound)

    def _show_live_alpha(self, shown: ShownRun | None) -> None:
        """While a GES runs, the density follows its α; then it returns to the form's α⁰."""
        ges = shown.live.spec.ges if shown and (shown.live.is_active or shown.rewind) else None
        if shown and ges and len(trace := shown.snapshot.trace):
            if not self.setup.form.has_focus_within or shown.snapshot.trial:
                self.setup.density.show(ges, trace["signal"][-1])
        else:
            self.setup.show_density()

    def explanation(self) -> str:
        shown = self.run_list.current
        if shown is None:
            is_set_to_solve = [form.algorithm for form in self.setup.list.forms] == ["ges-plus"]
            is_own = self._is_own_table and is_set_to_solve
            return super().explanation() or (
                captions.WELCOME_TO_OWN_TABLE if is_own else captions.WELCOME
            )
        is_urgent = (
            shown.snapshot.state in ("compiling", "failed") and not self.setup.has_focus_within
        )
        is_rewinding = shown.rewind and self.charts.has_focus_within
        about_focus = "" if is_urgent or is_rewinding else super().explanation()
        return about_focus or captions.caption_for(
            shown, self.lab_runs.bound_of(shown.live.spec.instance)
        )

    async def action_start(self, paused: bool = False) -> None:
        stepped = self.lab_runs.active
        are_paused = stepped and all(live.paused for live in stepped)
        if are_paused and not paused and await self._is_set_up_for(stepped):
            self.lab_runs.toggle_pause()
        else:
            await self._when_up_to_date(partial(self._start_listed, paused))

    async def _is_set_up_for(self, runs: list[LiveRun]) -> bool:
        """If the form was changed meanwhile, `r` means a new run."""
        with suppress(InputError):
            return await self._listed_specs() == [live.spec for live in runs]
        return False

    async def _listed_specs(self) -> list[RunSpec]:
        setups, settings = await self.setup.read()
        instance = self.setup.picks[0].instance
        return [setup.spec(instance, settings.seed, budget_in(settings)) for setup in setups]

    async def _when_up_to_date(self, start: Callable[[], Awaitable[None]]) -> None:
        pick = self.setup.picks[0]

        async def go_on(reads_again: bool | None) -> None:
            try:
                if reads_again:
                    await self.use_picks(self.library.replaced([pick.read_again()]))
                    await start()
            except InputError as error:
                self.tell(error, "error")

        if pick.reading.is_outdated:
            question = f"The file of {pick.name} has changed. Read it again, with the same setup?"
            self.app.push_screen(Confirm(question, "Read again"), go_on)
        else:
            await start()

    async def _start_listed(self, paused: bool) -> None:
        try:
            self._launch(await self._listed_specs(), paused)
        except InputError as error:
            self.tell(error, "error")

    def _launch(self, specs: list[RunSpec], paused: bool = False) -> None:
        for live in self.lab_runs.launch(specs[:MOST_SHOWN], paused):
            self.app.run_worker(live.work_quietly, thread=True, exit_on_error=False)
        if len(specs) > MOST_SHOWN:
            self.tell(f"The lab runs {MOST_SHOWN} at a time; the Compare tab takes any number.")
        self._focus_run(len(self.lab_runs.runs) - len(specs))

    def _focus_run(self, place: int) -> None:
        self.run_list.show(self.lab_runs.runs)
        self.run_list.cursor = max(0, place)
        self.call_after_refresh(self.run_list.move_to, place)
        if self.setup.has_focus_within:  # so that the caption tells of the run
            self.minimize()
            self.run_list.focus()
        self.redraw()

    async def take(self, request: OpenRuns) -> None:
        spec = request.specs[0]
        await self.use_picks([self.library.pick_of(spec.instance)])
        if request.purpose == "show":
            self.lab_runs.clear()
            self.lab_runs.show([LiveRun.reopened(result) for result in request.results])
            self._focus_run(0)
            return
        settings = settings_texts(spec.budget, spec.seed)
        await self.setup.set_forms([SetupForm.repeating(each) for each in request.specs], settings)
        if request.purpose == "repeat":
            self._launch(request.specs)

    async def go_on_from(self, pick: Pick) -> None:
        await self.use_picks([pick])
        if not any(form.method.is_ges for form in self.setup.list.forms):
            await self.setup.set_forms([SetupForm("ges")])
            self.lab_runs.pace = None
        await self.action_start()

    def action_revise(self) -> None:
        shown = self.run_list.current
        result = shown.live.result_so_far() if shown else None
        if shown and shown.live.is_active:
            shown.live.stop()
            result = result and replace(result, stop_reason="stopped", run=None)
        if result:
            result = replace(result, known_bound=self.lab_runs.bound_of(result.instance))
        self.post_message(OpenPlan(self._pick_of(result.instance if result else None), result))

    def _pick_of(self, instance: Instance | None) -> Pick:
        pick = self.setup.picks[0]
        if instance is None or instance is pick.instance:
            return pick
        return self.library.pick_of(instance)

    async def action_solve(self) -> None:
        await self._when_up_to_date(self._solve)

    async def _solve(self) -> None:
        spec = Setup("ges-plus").spec(self.setup.picks[0].instance, 1, Budget())
        self._launch([spec])
        self.lab_runs.runs[-1].live.pace = FULL_SPEED

    def action_rewind(self, strides: int) -> None:
        """Moves the cursor along the chart. A stride is one cell of it, or at least one row."""
        if rewind := self._rewind():
            cells = self.charts.fitness.cells_to(rewind.trace[self.charts.axis])
            row = rewind.row
            nearest = int(np.abs(cells - cells[row] - strides).argmin())
            rewind.move_to_row(min(nearest, row - 1) if strides < 0 else max(nearest, row + 1))
            self.tick()

    def action_rewind_one(self, iterations: int) -> None:
        if rewind := self._rewind():
            rewind.move_to(rewind.iteration + iterations)
            self.tick()

    def on_chart_pointed(self, event: Chart.Pointed) -> None:
        if (shown := self.run_list.current) and shown.can_rewind:
            rewind = shown.begin_rewind()
            cells = event.chart.cells_to(rewind.trace[self.charts.axis])
            rewind.move_to_row(int(np.abs(cells - event.cells).argmin()))
            self.tick()

    def _rewind(self) -> Rewind | None:
        shown = self.run_list.current
        if shown and shown.can_rewind:
            return shown.begin_rewind()
        self.tell("Rewinding needs a run that has ended or is paused. Space pauses.")
        return None

    async def action_success(self, direction: int) -> None:
        """Forward, a run that is under way goes on by itself. Otherwise it is rewound."""
        if self.run_list.current is None and direction > 0:
            await self.action_start(paused=True)
        shown = self.run_list.current
        if shown and shown.live.is_active and direction > 0 and not shown.has_later_success:
            shown.end_rewind()
            for live in self.lab_runs.active:
                live.pause(True)
            shown.live.step("success")
        elif shown:
            is_at_end = shown.rewind is None
            if rewind := self._rewind():
                if is_at_end and direction > 0:
                    rewind.move_to(0)
                rewind.jump_to_success(direction)
        self._focus_run(self.run_list.cursor)

    def action_leave_field(self) -> None:
        self.lab_runs.end_rewind()
        super().action_leave_field()

    def action_pause(self) -> None:
        self.lab_runs.toggle_pause()

    async def action_step(self) -> None:
        if (shown := self.run_list.current) and shown.rewind and not shown.live.is_active:
            self.action_rewind_one(1)
            return
        self.lab_runs.end_rewind()
        if not self.lab_runs.active:
            await self.action_start(paused=True)
        elif self.setup.has_focus_within:
            self._focus_run(self.run_list.cursor)
        for live in self.lab_runs.active:
            live.step()

    def action_pace(self, direction: int) -> None:
        self.lab_runs.change_pace(direction)
        self.tick()

    def action_stop(self) -> None:
        self.lab_runs.stop()

    def action_clear(self) -> None:
        self.lab_runs.clear()
        self._focus_run(0)

    def action_switch_view(self) -> None:
        self.charts.switch_view()

    def action_switch_axis(self) -> None:
        self.charts.next_axis()
        self.redraw()

    def action_select_group(self) -> None:
        self.layout_view.focus()

    def action_switch_form(self) -> None:
        self.solutions.switch_form()

    def action_switch_two(self) -> None:
        if len(self.lab_runs.runs) < 2:
            self.tell("That needs two runs. Press a to add an algorithm, or r to run once more.")
            return
        self.solutions.switch_two()
        if self.has_class("-narrow"):  # two solutions need the side panel's room
            self.setup.display = self.solutions.second.display
            self.run_list.focus()
        self.redraw()

    def action_fold(self) -> None:
        self.solutions.switch_fold(self.setup.picks[0].instance)

    def action_strong_bound(self) -> None:
        from gestui.experiments.strong_bound import strong_bound

        instance = (
            self.run_list.current.live.spec.instance
            if self.run_list.current
            else self.setup.picks[0].instance
        )

        def show(bound: int) -> None:
            bound = self.lab_runs.raise_bound(instance, bound)
            self.tell(f"{instance.name} has {bound_text(instance, bound, 'strong bound')}.")
            self.redraw()

        self.tell("Computing the strong bound, which takes up to ten seconds.")
        self.in_background(partial(strong_bound, instance, self.store, self.lab_runs.closing), show)

    def action_show_command(self) -> None:
        """With no run yet, it is the command for what the form holds."""
        if self.run_list.current:
            live = self.run_list.current.live
        elif spec := self.setup.first_spec():
            live = LiveRun(spec, None)
        else:
            self.tell("The form has a wrong value, or its algorithm does not apply.", "error")
            return
        pick = self._pick_of(live.spec.instance)
        try:
            command = solve_command(live, pick.origin, pick.start_words)
        except InputError as error:  # a stored run of a plug-in that is not loaded
            self.tell(error, "error")
            return
        remark = ""
        if pick.origin is None:
            remark = f"The instance came from a pipe or the store. Put its file for {UNNAMED}."
        self.app.copy_to_clipboard(command)
        self.app.push_screen(Command(command, remark))

    def action_export(self) -> None:
        from gestui.tui.screens.export_dialog import ExportDialog

        ordered = sorted(self.lab_runs.runs, key=lambda run: run is not self.run_list.current)
        results = [
            replace(result, known_bound=self.lab_runs.bound_of(result.instance))
            for run in ordered
            if (result := run.live.result_so_far())
        ]
        if results:
            self.app.push_screen(ExportDialog.for_runs(results, offers_first_alone=True))
        else:
            self.tell("There is no run to export yet. Press r.")


def _usual_pace(is_own_table: bool) -> float | None:
    return FULL_SPEED if is_own_table else None
