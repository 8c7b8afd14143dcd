"""What Lab and Compare share: choosing instances and algorithms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, cast

from textual.binding import Binding, BindingType
from textual.message import Message

from gestui.instances.errors import InputError
from gestui.instances.model import Instance, PackingInstance
from gestui.runs import plugins
from gestui.solvers.algorithms import ALGORITHMS
from gestui.tui.form_values import SetupForm
from gestui.tui.instance_library import Pick
from gestui.tui.screens.tab import TabScreen
from gestui.tui.widgets.setup_panel import SetupPanel

SETUP_BINDINGS: list[BindingType] = [
    Binding(
        "i,slash", "pick", "Instance", False, key_display="i", tooltip="Pick from the catalogue"
    ),
    Binding("o", "open_file", "Open", False, tooltip="Open a file, folder or zip"),
    Binding("g", "generate", "Generate", False, tooltip="Generate an instance"),
    Binding("S", "edit_stock", "Stock", False, tooltip="Edit the stock: lengths, counts, prices"),
    Binding("a", "add_algorithms", "Algorithms", False, tooltip="Add or remove algorithms"),
    Binding(
        "d", "copy_algorithm", "Copy", False, tooltip="Copy the algorithm, to try other settings"
    ),
    Binding(
        "u",
        "reload_plugins",
        "Reload",
        False,
        tooltip="Load the plug-in files again, after an edit",
    ),
    Binding(
        "ctrl+r",
        "reset_form",
        "Reset",
        False,
        tooltip="Reset the field, or all changed fields, to the preset",
    ),
    Binding("s", "toggle_setup", "Setup", False, tooltip="Hide or show the side panel"),
]


@dataclass
class PluginsReloaded(Message):
    names: list[str]


class SetupTab(TabScreen):
    takes_many: ClassVar[bool]
    setup: SetupPanel
    has_sample_picks = False
    """The user's first choice replaces such picks, and is not added to them."""

    @property
    def _own_picks(self) -> Sequence[Pick]:
        return [] if self.has_sample_picks else self.setup.picks

    async def use_picks(self, picks: Sequence[Pick] | None) -> None:
        try:
            if picks and picks[0].instance:
                self.setup.display = True
                self.has_sample_picks = False
                await self.setup.set_picks(picks if self.takes_many else picks[:1])
        except InputError as error:
            self.tell(error, "error")

    async def use_opened(self, picks: Sequence[Pick] | None) -> None:
        if picks and len(picks) > 1 and not self.takes_many:
            self.tell(f"Opened {len(picks):,} instances; press i to pick among them.")
        if picks:
            await self.use_picks([*self._own_picks, *picks] if self.takes_many else picks)

    def action_pick(self) -> None:
        from gestui.tui.screens.instance_picker import InstancePicker

        picker = InstancePicker(self.library, self._own_picks, self.takes_many)
        self.app.push_screen(picker, self._after_picker)

    async def _after_picker(self, answer: Sequence[Pick] | str | None) -> None:
        await (self.run_action(answer) if isinstance(answer, str) else self.use_picks(answer))

    def action_open_file(self) -> None:
        from gestui.tui.screens.file_browser import FileBrowser

        self.app.push_screen(FileBrowser(self.library), self.use_opened)

    def action_generate(self) -> None:
        from gestui.tui.screens.generator import Generator

        self.app.push_screen(Generator(self.library, self.takes_many), self.use_opened)

    def action_edit_stock(self) -> None:
        from gestui.tui.screens.stock_dialog import StockDialog

        picks = list(self.setup.picks)

        async def use(entries: tuple[str, ...] | None) -> None:
            if entries:
                await self.use_picks(self.library.restocked(picks, entries))

        try:
            if not picks or not all(isinstance(pick.instance, PackingInstance) for pick in picks):
                raise InputError("Only packing has stock", "Pick such an instance with i or o.")

            def first_with(stock: Any) -> Instance:
                stocked = [pick.with_stock(stock) for pick in picks]  # each must work
                return stocked[0].instance

            dialog = StockDialog.for_job(cast(PackingInstance, picks[0].instance), first_with)
            self.app.push_screen(dialog, use)
        except InputError as error:
            self.tell(error, "error")

    def action_add_algorithms(self) -> None:
        from gestui.tui.screens.algorithm_picker import AlgorithmPicker

        present = [form.algorithm for form in self.setup.list.forms]
        self.app.push_screen(
            AlgorithmPicker(present, self.setup.list.problems), self._use_algorithms
        )

    async def _use_algorithms(self, names: list[str] | None) -> None:
        if names:
            kept = [form for form in self.setup.list.forms if form.algorithm in names]
            new = [SetupForm(name) for name in names if all(d.algorithm != name for d in kept)]
            self.setup.display = True
            await self.setup.set_forms(kept + new)

    async def action_copy_algorithm(self) -> None:
        self.setup.display = True
        await self.setup.copy_form()

    async def action_reset_form(self) -> None:
        await self.setup.form.reset()

    def on_parameter_form_problem_edited(self) -> None:
        """The instances are read again. The form stays as it is, since someone is typing there."""
        form = self.setup.form
        problem = form.problem
        if problem is None:
            return
        try:
            picks = [
                pick.read_again(problem.option) if pick.user_problem else pick
                for pick in self.setup.picks
            ]
        except InputError as error:
            problem.error = error
            problem.last_edited = problem.last_edited or next(iter(problem.texts), "")
        else:
            problem.error = None
            self.library.replaced([pick for pick in picks if pick.user_problem])
            self.setup.card.show(picks)
            self.setup.list.problems = {pick.problem for pick in picks}
            self.after_new_instances()
        form.validate()

    def after_new_instances(self) -> None:
        self.redraw()

    def action_reload_plugins(self) -> None:
        def reload() -> list[str]:
            return [name for file in plugins.loaded_files() for name in plugins.load_file(file)]

        if plugins.loaded_files():
            self.in_background(reload, lambda names: self.post_message(PluginsReloaded(names)))
        else:
            self.tell("No plug-in file is loaded. Start gestui with --plugin FILE.py.")

    async def drop_what_is_gone(self) -> None:
        """After a reload, an algorithm or a parameter may exist no more."""
        forms = [form for form in self.setup.list.forms if form.algorithm in ALGORITHMS]
        for form in forms:
            known = form.method.parameters.model_fields
            form.texts = {name: text for name, text in form.texts.items() if name in known}
        if self.is_mounted:
            self.on_parameter_form_problem_edited()
            await self.setup.set_forms(forms or [SetupForm("ges")])
            if (problem := self.setup.form.problem) and problem.error:
                self.tell(problem.error, "error")

    def action_toggle_setup(self) -> None:
        self.setup.display = not self.setup.display
        if not self.setup.display:
            self.home_panel().focus()
