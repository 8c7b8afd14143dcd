"""The side panel of Lab and Compare: instances, algorithms and the form."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical

from gestui.instances.errors import InputError
from gestui.runs.spec import Setup, with_distinct_titles
from gestui.solvers.algorithms.ges_parameters import GesParameters
from gestui.solvers.budget import Budget
from gestui.tui.drafts import SetupDraft
from gestui.tui.look import look_of
from gestui.tui.shelf import Pick
from gestui.tui.widgets.cursor_view import Cells, CursorView
from gestui.tui.widgets.density import Density
from gestui.tui.widgets.instance_card import InstanceCard
from gestui.tui.widgets.parameter_form import ParameterForm


class SetupList(CursorView):
    BORDER_TITLE = "Algorithms"
    BORDER_SUBTITLE = "a add  d copy  del"

    def __init__(self, drafts: list[SetupDraft]) -> None:
        super().__init__()
        self.drafts, self.problems = drafts, set[str]()

    def objection(self, draft: SetupDraft) -> str:
        return next(filter(None, map(draft.method.objection, sorted(self.problems))), "")

    @property
    def help_text(self) -> str:  # type: ignore[override]
        draft = self.drafts[self.cursor]
        keys = "Press a to add, d to copy it for other settings, Delete to remove."
        return f"{self.objection(draft) or f'{draft.title}: {draft.method.summary}'}. {keys}"

    def draw(self, index: int, width: int) -> Cells:
        look, draft = look_of(self), self.drafts[index]
        if self.objection(draft):
            return [(f" {draft.algorithm} (does not apply)", look.muted)]
        return [(f" {look.words(draft.title)}", "none")]


class FormPanel(Vertical):
    DEFAULT_CLASSES = "panel"
    ALLOW_MAXIMIZE = True


class SetupPanel(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("delete,backspace", "remove", show=False)]

    def __init__(self, algorithms: Sequence[str], settings: type[Budget], sweeps: bool) -> None:
        super().__init__()
        self.card, self.density = InstanceCard(), Density()
        self.list = SetupList([SetupDraft(name) for name in algorithms])
        self.form = ParameterForm(self.list.drafts[0], settings, sweeps)
        self._frame = FormPanel(self.form, *[self.density] * (not sweeps))

    def compose(self) -> ComposeResult:
        self._note_picks()
        yield from (self.card, self.list, self._frame)

    def on_mount(self) -> None:
        self._show_drafts()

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

    async def set_drafts(
        self, drafts: Sequence[SetupDraft], settings: dict[str, str] | None = None
    ) -> None:
        self.list.drafts = list(drafts)
        self.form.settings_texts = self.form.settings_texts if settings is None else settings
        await self._edit(len(drafts) - 1)

    async def copy_draft(self) -> None:
        draft = self.form.draft
        await self.set_drafts(
            [*self.list.drafts, SetupDraft(draft.algorithm, draft.preset, dict(draft.texts))]
        )

    async def action_remove(self) -> None:
        if len(self.list.drafts) == 1:
            self.notify("One algorithm must stay. Press a to add another first.")
        else:
            await self.set_drafts([d for d in self.list.drafts if d is not self.form.draft])

    async def on_cursor_view_moved(self, event: CursorView.Moved) -> None:
        event.stop()
        if self.form.draft is not self.list.drafts[self.list.cursor]:
            await self._edit(self.list.cursor)

    def on_cursor_view_chosen(self, event: CursorView.Chosen) -> None:
        event.stop()
        self.screen.focus_next()

    def on_parameter_form_changed(self) -> None:
        self._show_drafts()

    async def _edit(self, place: int) -> None:
        self.form.draft = self.list.drafts[place]
        self._show_drafts()
        self.list.move_to(place)
        await self.form.rebuild()

    def _show_drafts(self) -> None:
        self.list.styles.height = len(self.list.drafts) + 2
        self.list.set_count(len(self.list.drafts))
        self._frame.border_title = f"Settings of {self.form.draft.algorithm}"
        self.show_density()

    def show_density(self) -> None:
        self.density.display = self.form.draft.method.parameters is GesParameters
        with suppress(InputError):  # the plot keeps its last valid shape
            parameters = self.form.draft.setups(self.form.sweeps)[0].parameters(self.form.instance)
            if isinstance(parameters, GesParameters):
                self.density.show(parameters, parameters.alpha0)

    async def read(self) -> tuple[list[Setup], Any]:
        """The setups that apply, and the settings. On an error, the focus goes to its field."""
        if not self.picks:
            raise InputError("no instance is picked", "Press i.")
        usable = [draft for draft in self.list.drafts if not self.list.objection(draft)]
        if not usable:
            raise InputError(self.list.objection(self.form.draft), "Press a to add one that does.")
        for draft in usable:
            if draft.errors(self.form.sweeps) and draft is not self.form.draft:
                await self._edit(self.list.drafts.index(draft))
                break
        for key, error in self.form.validate().items():
            self.display = True
            self.form.focus_field(key)
            raise error
        setups = [setup for draft in usable for setup in draft.setups(self.form.sweeps)]
        return with_distinct_titles(setups), self.form.model.parse(self.form.settings_texts)
