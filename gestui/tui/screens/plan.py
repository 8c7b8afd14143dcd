"""The Plan tab: open a job, plan it again, and hand it out."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual.binding import BindingType

from gestui.experiments.origin import Origin, Reading
from gestui.instances.errors import InputError
from gestui.instances.model import Instance, PackingInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.adjust import adjust
from gestui.plans import revisions
from gestui.plans.own_rules import has_own_rules
from gestui.plans.plan import Plan
from gestui.plans.revisions import Revision
from gestui.runs.live_run import LiveRun
from gestui.runs.result import Result, objective_text
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.tui.command_line import solve_command
from gestui.tui.instance_library import Pick, is_one_file
from gestui.tui.plan_desk import Version
from gestui.tui.printing import print_page
from gestui.tui.screens.dialog import Command, Note
from gestui.tui.screens.keys import PLAN_KEYS
from gestui.tui.screens.plan_editing import PlanEditing
from gestui.tui.screens.tab import GoOnInLab, TabScreen
from gestui.tui.widgets.plan_answer import Paragraph, details_of

WATCH_SECONDS = 1.0


class PlanScreen(PlanEditing):
    tab = "Plan"
    BINDINGS: ClassVar[list[BindingType]] = [*PLAN_KEYS, *TabScreen.LAST_BINDINGS]

    _task_number = 0
    """Of the latest work in the background. What earlier work brings is not wanted."""
    _next_watch = 0.0
    _is_outdated = False
    _preview: object = None
    _opened: Pick | None = None

    def open(self, pick: Pick | None) -> None:
        """Its last plan comes back if there is one. With no pick, the last plan of all does."""

        def work(is_wanted: Callable[[], bool]) -> Version | None:
            recalled = self.desk.shelf.recall(pick.origin if pick else None)
            if pick is None or (recalled and pick.origin):
                return recalled and Version(*recalled)
            spec = Setup("ges-plus").spec(pick.instance, 1, Budget())
            result = self.desk.search([spec], True, is_wanted)
            return Version(Plan.of(result), pick.reading, _command(result, pick.origin))

        self._opened = pick
        self._preview = None
        self.desk.begin(None)
        self._start("Planning", work)
        self.show_plan(None)

    def open_result(self, result: Result, reading: Reading) -> None:
        self.desk.begin(None)
        self._start("Opening", lambda is_wanted: Version(Plan.of(result), reading))

    def _start(self, doing: str, work: Callable[[Callable[[], bool]], Version | None]) -> None:
        self._task_number += 1
        number = self._task_number
        self.busy_with = doing
        self.desk.live = None
        self.board.hold(None)

        def guarded() -> Version | Exception | None:
            try:
                return work(lambda: number == self._task_number)
            except Exception as error:
                return error

        def finish(outcome: Version | Exception | None) -> None:
            if number != self._task_number:
                return
            self.busy_with = ""
            self._next_watch = 0.0
            if isinstance(outcome, Version):
                self.desk.advance(outcome)
                self.tell(outcome.plan.deed)
            elif outcome:
                self.tell(outcome, "error")
            plan = self.desk.plan
            is_new = isinstance(outcome, Version) and plan
            self.show_plan(plan, min(plan.moved, default=None) if plan and is_new else None)
            self.update_panels()  # or a warning about the file would outlive its plan

        self.in_background(guarded, finish)

    def revise(self, prepare: Callable[[Plan], Revision], reading: Reading | None = None) -> None:
        with self.telling_errors():
            version = self.editable_version()
            reading = reading or version.reading

            def work(is_wanted: Callable[[], bool]) -> Version:
                revision = prepare(version.plan)
                result = self.desk.search(revision.specs(), False, is_wanted)
                return Version(revision.finished(result), reading)

            self._start("Placing", work)

    def action_replan(self) -> None:
        if self._opened and not (self.desk.plan or self.busy_with):  # it was stopped, or failed
            self.open(self._opened)
            return
        with self.telling_errors():
            reading = self.editable_version().reading
            fixed = self.desk.fixed()

            def work(is_wanted: Callable[[], bool]) -> Version:
                start = fixed.result()
                revision = revisions.replanning(start)
                result = self.desk.search(revision.specs(), True, is_wanted)
                command = _command(result, _origin_for(start, reading), _start_words(start))
                return Version(revision.finished(result), reading, command)

            self._start("Planning", work)

    def action_stop(self) -> None:
        self.desk.stop()

    def update_panels(self) -> None:
        while self.desk.warnings:
            self.tell(self.desk.warnings.pop(), "error")
        self.top_bar.say(self._status())
        live = self.desk.live
        if self.busy_with and live and self.desk.plan is None:
            self._show_best_so_far(live)
        if self.desk.version and time.monotonic() >= self._next_watch:
            self._next_watch = time.monotonic() + WATCH_SECONDS
            self._watch_file(self.desk.version.reading)

    def _status(self) -> str:
        live = self.desk.live
        if not self.busy_with:
            return f"stored as run {self.desk.stored_as}" if self.desk.stored_as else ""
        if live is None or live.snapshot.solution is None:
            is_compiling = live and live.snapshot.state == "compiling"
            return "compiling, once" if is_compiling else self.busy_with.lower()
        best = objective_text(live.spec.instance, live.snapshot.solution.objective)
        return f"{self.busy_with.lower()} {live.snapshot.share:.0%} · {best}"

    def _show_best_so_far(self, live: LiveRun) -> None:
        result = live.result_so_far()
        if result and (standing := (result.objective, result.lower_bound)) != self._preview:
            self._preview = standing
            self.show_plan(Plan.of(result))
            self.tell("This is the best plan so far. Press x to stop, and keep it.")

    def _watch_file(self, reading: Reading) -> None:
        if reading.is_outdated != self._is_outdated:
            self._is_outdated = not self._is_outdated
            words = "The file has changed since this plan. Press f to read it again."
            self.show_answer([Paragraph(words, "warning")] if self._is_outdated else [])

    def action_mark(self, rule: str) -> None:
        items = set(self.board.selected)
        self.revise(lambda plan: revisions.marking(plan, rule, items))

    def action_unmark(self) -> None:
        with self.telling_errors():
            items = set(self.chosen_items())
            self.revise(lambda plan: revisions.unmarking(plan, items))

    def action_edit_part(self, is_new: bool) -> None:
        from gestui.tui.screens.part_dialog import PartDialog

        def use(revision: Revision | None) -> None:
            if revision:
                self.revise(lambda plan: revision)

        with self.telling_errors():
            plan = self.editable()
            item = self.board.item if is_new else min(self.chosen_items())
            self.app.push_screen(PartDialog(plan, item or 0, is_new), use)

    def _origin(self) -> Origin:
        origin = self.editable_version().reading.origin
        if origin is None or not is_one_file(origin):
            raise InputError("this plan's job does not come from one file")
        return origin

    def action_read_again(self) -> None:
        with self.telling_errors():
            self._read_again(self._origin())

    def _read_again(self, origin: Origin) -> None:
        def prepare(plan: Plan) -> Revision:
            deed = "Read the file again."
            if plan.has_own_parts:
                deed = "Read the file again, in place of your changes to parts."
            return revisions.rereading(plan, origin.load()[0], deed)

        self.revise(prepare, Reading.now(origin))

    def action_edit_reading(self) -> None:
        from gestui.tui.screens.import_dialog import ImportDialog

        def use(picks: Sequence[Pick] | None) -> None:
            if picks and picks[0].origin:
                self._read_again(picks[0].origin)

        with self.telling_errors():
            self.app.push_screen(ImportDialog(self.library, self._origin()), use)

    def action_edit_stock(self) -> None:
        from gestui.tui.screens.stock_dialog import Entries, StockDialog

        def stocked(entries: Entries) -> Instance:
            return adjust(replace(instance, start_plan=None), ReadOptions(stock=entries))

        def use(entries: Entries | None) -> None:
            def prepare(plan: Plan) -> Revision:
                job = stocked(entries or ())
                return revisions.rereading(plan, job, "Changed the stock.", plan.has_own_parts)

            if entries and self.desk.version:
                self.revise(prepare, self.desk.version.reading.with_stock(entries))

        with self.telling_errors():
            instance = self.editable().instance
            if not isinstance(instance, PackingInstance):
                raise InputError("only packing has stock")
            self.app.push_screen(StockDialog.for_job(instance, stocked), use)

    def action_open_file(self) -> None:
        from gestui.tui.screens.file_browser import FileBrowser

        def use(picks: Sequence[Pick] | None) -> None:
            if picks:
                self.open(picks[0])

        self.app.push_screen(FileBrowser(self.library), use)

    def _shown(self) -> Result:
        if self.board.plan is None:
            raise InputError("there is no plan yet", "Press o to open your table.")
        result = self.board.plan.result
        return replace(result, run=result.run or self.desk.stored_as)

    def action_details(self) -> None:
        if self.board.plan:
            self.app.push_screen(Note(self.board.plan.instance.name, details_of(self.board.plan)))

    def action_print(self) -> None:
        with self.telling_errors():
            result = self._shown()
            self.in_background(lambda: print_page(result, Path.cwd()), self.tell)

    def action_export(self) -> None:
        from gestui.tui.screens.export_dialog import ExportDialog

        with self.telling_errors():
            self.app.push_screen(ExportDialog.for_runs([self._shown()]))

    def action_show_command(self) -> None:
        """For a plan that was edited last, it is the command that `r` would stand for."""

        def show(command: str) -> None:
            self.app.copy_to_clipboard(command)
            self.app.push_screen(Command(command))

        def next_command() -> str:
            start = fixed.result()
            spec = Setup("ges-plus").spec(start.instance, 1, Budget())
            origin = _origin_for(start, version.reading)
            return solve_command(LiveRun(spec, None), origin, _start_words(start))

        with self.telling_errors():
            version = self.editable_version()
            if version.command:
                show(version.command)
            else:
                fixed = self.desk.fixed()
                self.in_background(next_command, show)

    def action_hand_to_ges(self) -> None:
        def prepare() -> GoOnInLab:
            start = fixed.result()
            pick = Pick.of(revisions.replanning(start).instance, _origin_for(start, reading))
            pick.start_words = _start_words(start)
            return GoOnInLab(pick)

        with self.telling_errors():
            reading = self.editable_version().reading
            fixed = self.desk.fixed()
            self.in_background(prepare, self.post_message)


def _origin_for(plan: Plan, reading: Reading) -> Origin:
    """The file, if it has the plan's job. Else the stored run."""
    is_own = plan.has_own_parts or has_own_rules(plan.instance.rules)
    if reading.origin and not (is_own or reading.is_outdated):
        return reading.origin
    return Origin(f"run:{plan.result.run}")


def _start_words(plan: Plan) -> list[str]:
    locked = ",".join(map(str, revisions.lock_numbers(plan)))
    return ["--start", str(plan.result.run), *(["--lock", locked] if locked else [])]


def _command(result: Result, origin: Origin | None, start_words: Sequence[str] = ()) -> str:
    origin = origin or Origin(f"run:{result.run}")
    return solve_command(LiveRun.reopened(result), origin, start_words)
