"""The side panel of Lab and Compare: instances, algorithms and the form."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical

from gestui.instances.errors import InputError
from gestui.runs.spec import RunSpec, Setup, with_distinct_titles
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.budget import Budget
from gestui.tui.appearance import appearance_of
from gestui.tui.form_values import LabSettings, ProblemForm, SetupForm, budget_in
from gestui.tui.instance_library import Pick
from gestui.tui.widgets.cursor_view import Cells, CursorView
from gestui.tui.widgets.density import Density
from gestui.tui.widgets.instance_card import InstanceCard
from gestui.tui.widgets.parameter_form import ParameterForm


class SetupList(CursorView):
    BORDER_TITLE = "Algorithms"
    BORDER_SUBTITLE = "a add  d copy  del"

    def __init__(self, forms: list[SetupForm]) -> None:
        super().__init__()
        self.forms = forms
        self.problems: set[str] = set()

    def objection(self, form: SetupForm) -> str:
        return form.method.objection(*self.problems)

    @property
    def help_text(self) -> str:  # type: ignore[override]
        form = self.forms[self.cursor]
        keys = "Press a to add, d to copy it for other settings, Delete to remove."
        return f"{self.objection(form) or f'{form.title}: {form.method.summary}'}. {keys}"

    def draw(self, index: int, width: int) -> Cells:
        appearance = appearance_of(self)
        form = self.forms[index]
        if self.objection(form):
            return [(f" {form.algorithm} (does not apply)", appearance.muted)]
        return [(f" {appearance.words(form.title)}", "none")]


class FormPanel(Vertical):
    DEFAULT_CLASSES = "panel"
    ALLOW_MAXIMIZE = True


class SetupPanel(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("delete,backspace", "remove", show=False)]

    def __init__(self, forms: Sequence[SetupForm], settings: type[Budget], sweeps: bool) -> None:
        super().__init__()
        self.card = InstanceCard()
        self.density = Density()
        self.list = SetupList(list(forms))
        self.form = ParameterForm(self.list.forms[0], settings, sweeps)
        self._frame = FormPanel(self.form) if sweeps else FormPanel(self.form, self.density)

    def compose(self) -> ComposeResult:
        self._note_picks()
        yield from (self.card, self.list, self._frame)

    def on_mount(self) -> None:
        self._show_forms()

    @property
    def picks(self) -> Sequence[Pick]:
        return self.card.picks

    async def set_picks(self, picks: Sequence[Pick]) -> None:
        self.card.show(picks)
        self._note_picks()
        await self._edit(self.list.cursor)

    def _note_picks(self) -> None:
        self.list.problems = {pick.problem for pick in self.picks}
        self.form.instance = self.picks[0].instance if self.picks else None
        problem = self.picks[0].user_problem if self.picks else None
        self.form.problem = ProblemForm(problem) if problem else None

    async def set_forms(
        self, forms: Sequence[SetupForm], settings: dict[str, str] | None = None
    ) -> None:
        self.list.forms = list(forms)
        self.form.settings_texts = self.form.settings_texts if settings is None else settings
        await self._edit(len(forms) - 1)

    async def copy_form(self) -> None:
        form = self.form.edited
        await self.set_forms(
            [*self.list.forms, SetupForm(form.algorithm, form.preset, dict(form.texts))]
        )

    async def action_remove(self) -> None:
        if len(self.list.forms) == 1:
            self.notify("One algorithm must stay. Press a to add another first.")
        else:
            await self.set_forms([d for d in self.list.forms if d is not self.form.edited])

    async def on_cursor_view_moved(self, event: CursorView.Moved) -> None:
        event.stop()
        if self.form.edited is not self.list.forms[self.list.cursor]:
            await self._edit(self.list.cursor)

    def on_cursor_view_chosen(self, event: CursorView.Chosen) -> None:
        event.stop()
        self.screen.focus_next()

    def on_parameter_form_changed(self) -> None:
        self._show_forms()

    async def _edit(self, place: int) -> None:
        self.form.edited = self.list.forms[place]
        self._show_forms()
        self.list.move_to(place)
        await self.form.rebuild()

    def _show_forms(self) -> None:
        self.list.styles.height = len(self.list.forms) + 2
        self.list.set_count(len(self.list.forms))
        self._frame.border_title = f"Settings of {self.form.edited.algorithm}"
        self._frame.border_subtitle = "* changed  ^r reset" if self.form.edited.texts else ""
        self.show_density()

    def show_density(self) -> None:
        self.density.display = self.form.edited.method.is_ges
        with suppress(InputError):  # the plot keeps its last valid shape
            parameters = self.form.edited.setups(self.form.sweeps)[0].parameters(self.form.instance)
            if isinstance(parameters, GesParameters):
                self.density.show(parameters, parameters.alpha0)

    def first_spec(self) -> RunSpec | None:
        """The run that the edited algorithm would make, if the form is free of errors."""
        try:
            settings = LabSettings.parse(self.form.settings_texts)
            setup = self.form.edited.setups(sweeps=False)[0]
            return setup.spec(self.picks[0].instance, settings.seed, budget_in(settings))
        except InputError:
            return None

    async def read(self) -> tuple[list[Setup], Any]:
        """The setups that apply, and the settings. On an error, the focus goes to its field."""
        if not self.picks:
            raise InputError("no instance is picked", "Press i.")
        usable = [form for form in self.list.forms if not self.list.objection(form)]
        if not usable:
            raise InputError(self.list.objection(self.form.edited), "Press a to add one that does.")
        for form in usable:
            if form.errors(self.form.sweeps) and form is not self.form.edited:
                await self._edit(self.list.forms.index(form))
                break
        for key, error in self.form.validate().items():
            self.display = True
            self.form.focus_field(key)
            raise error
        setups = [setup for form in usable for setup in form.setups(self.form.sweeps)]
        return with_distinct_titles(setups), self.form.model.parse(self.form.settings_texts)
