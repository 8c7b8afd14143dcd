"""The form of one algorithm, and the run's settings below it. Both derive from their models."""

from collections.abc import Iterable
from contextlib import suppress
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.message import Message
from textual.widgets import Static

from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.runs.spec import Setup, value_text
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.budget import Budget
from gestui.solvers.parameters import Parameter, ParameterError
from gestui.tui.appearance import appearance_of
from gestui.tui.form_values import ProblemForm, SetupForm
from gestui.tui.widgets.fields import Field

AUTO = "auto"
OF_PROBLEM = "problem:"  # before the key of such a field
_SHORT_NAMES = {"success_threshold": "threshold", "stop_at_bound": "stop at bound"}
_SHORT_NAMES |= {"alpha_min": "floor", "temperature_min": "floor"}


class MoreOptions(Static, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        *Field.BINDINGS,
        Binding("enter,right,left", "unfold", show=False),
    ]
    help_text = "Press Enter to show or hide the options that few runs need."

    class Toggled(Message):
        pass

    def action_unfold(self) -> None:
        self.post_message(self.Toggled())

    on_click = action_unfold


class ParameterForm(VerticalScroll, can_focus=False, inherit_bindings=False):
    class Changed(Message):
        pass

    class ProblemEdited(Message):
        pass

    def __init__(self, form: SetupForm, settings: type[Budget], sweeps: bool) -> None:
        super().__init__()
        self.edited = form
        self.model = settings
        self.sweeps = sweeps
        self.settings_texts: dict[str, str] = {}
        self.instance: Instance | None = None
        self.problem: ProblemForm | None = None
        self._unfolded = False

    def compose(self) -> ComposeResult:
        form = self.edited
        method = form.method
        yield from self._problem_fields()
        preset = Setup(form.algorithm, preset=form.preset).preset_for(self.instance)
        if len(method.presets) > 1:
            meaning = f"{preset}: {method.presets[preset].description}. "
            meaning += "Left and right change it, and reset the fields."
            yield Field("preset", "preset", form.preset or AUTO, meaning, [AUTO, *method.presets])
        texts = form.preset_texts(self.instance) | form.texts
        described = sorted(
            method.parameters.describe().values(), key=lambda p: p.name == "stop_at_bound"
        )
        if method.is_ges:  # a variant's own parameters are what its form is opened for
            described.sort(key=lambda p: p.name in GesParameters.model_fields)
        yield from self._fields((p for p in described if not p.rare), texts, self.sweeps)
        if any(p.rare for p in described):
            yield MoreOptions("▸ more options")
            yield from self._fields(
                (p for p in described if p.rare and self._unfolded), texts, self.sweeps
            )
        yield Static("for all algorithms", classes="rule")
        usual = method.usual_budget(preset).model_dump()
        for p in self.model.describe().values():
            limit = value_text(usual.get(p.name))
            blank = p.blank
            if limit:
                blank = "preset" if self.sweeps else f"{limit} (preset)"
            text = self.settings_texts.get(p.name, value_text(p.default))
            lifts = " Any limit here lifts the preset's." if p.name in usual else ""
            yield Field(
                p.name,
                p.name.replace("_", " "),
                text,
                p.meaning + lifts,
                (),
                blank,
                p.name != "scheduler",
            )

    def _problem_fields(self) -> ComposeResult:
        if self.problem and (described := self.problem.parameters()):
            yield Static(appearance_of(self).text(f"of {self.problem.name}"), classes="rule")
            for p in described:
                label = p.name.replace("_", " ")
                meaning = f"{p.name}: {p.meaning or self.problem.summary + '.'} ({p.allowed})"
                text = self.problem.texts.get(p.name, value_text(p.default))
                is_numeric = p.allowed != "text"
                yield Field(
                    OF_PROBLEM + p.name, label, text, meaning, p.choices, p.blank, is_numeric
                )
            yield Static(f"of {self.edited.algorithm}", classes="rule", markup=False)

    def _fields(
        self, some: Iterable[Parameter], texts: dict[str, str], sweeps: bool
    ) -> ComposeResult:
        for p in some:
            name = _SHORT_NAMES.get(p.name, p.name.replace("_", " "))
            symbol = p.symbol
            spelled = appearance_of(self).ascii_only and not symbol.isascii()
            label = f"{symbol:<3} {name}" if symbol else name
            if spelled:
                label = p.name
            ranged = "" if p.choices else f" ({p.allowed}{'; commas sweep' if sweeps else ''})"
            choices = [*p.choices, ",".join(p.choices)] if sweeps and p.choices else p.choices
            meaning = f"{p.symbol or p.name}: {p.meaning}{ranged}"
            yield Field(
                p.name, label, texts[p.name], meaning, choices, p.blank, p.allowed != "text"
            )

    def on_mount(self) -> None:
        self.call_after_refresh(self.validate)

    async def rebuild(self) -> None:
        focused = self._focused_key()
        on_more = any(more.has_focus for more in self.query(MoreOptions))
        await self.recompose()
        self.validate()
        if on_more:
            self.query(MoreOptions).focus()
        elif focused:
            self.focus_field(focused)

    def focus_field(self, key: str) -> None:
        for field in self.query(Field):
            if field.key == key:
                field.editor.focus()

    async def on_more_options_toggled(self) -> None:
        self._unfolded = not self._unfolded
        await self.rebuild()

    async def on_field_edited(self, event: Field.Edited) -> None:
        key = event.field.key
        value = event.field.value
        if key == "preset":
            self.edited.preset = None if value == AUTO else value
            self.edited.texts = {}
            await self.rebuild()
        elif self.problem and key.startswith(OF_PROBLEM):
            self.problem.edit(key.removeprefix(OF_PROBLEM), value)
            self.post_message(self.ProblemEdited())
        elif key in self.model.model_fields:
            self.settings_texts[key] = value
        else:
            self.edited.enter(key, value, self.instance)
        self.validate()
        self.post_message(self.Changed())

    def validate(self) -> dict[str, InputError]:
        errors = self.edited.errors(self.sweeps)
        for key, text in self.settings_texts.items():
            try:
                self.model.parse({key: text})
            except ParameterError as error:
                errors[key] = error
        if self.problem and self.problem.error:
            errors[OF_PROBLEM + self.problem.last_edited] = self.problem.error
        for field in self.query(Field):
            field.complain(str(errors.get(field.key, "")))
        self._mark_changes()
        if not errors:
            self._mark_idle()
        return errors

    def _mark_idle(self) -> None:
        """A parameter that has no effect here is not on offer, unless it must be put back."""
        reasons: list[dict[str, str]] = [{}]
        if self.instance:
            with suppress(InputError):
                reasons = [s.without_effect(self.instance) for s in self.edited.setups(self.sweeps)]
        for field in self.query(Field):
            is_idle = all(field.key in some for some in reasons)
            field.idle = f"It has no effect {reasons[0][field.key]}." if is_idle else ""
            field.display = not is_idle or field.key in self.edited.texts or field.has_focus_within

    def _mark_changes(self) -> None:
        usual = self.edited.preset_texts(self.instance)
        hidden = set(self.edited.texts)
        for field in self.query(Field):
            hidden.discard(field.key)
            is_changed = field.key in self.edited.texts
            value = usual.get(field.key) or "no value"
            field.mark(f"The preset has {value}; Ctrl-R resets it." if is_changed else "")
        for more in self.query(MoreOptions):
            words = "▾ fewer options" if self._unfolded else "▸ more options"
            more.update(f"{words}  *" if hidden else words, layout=False)

    async def reset(self) -> None:
        """In a changed field, that one goes back to the preset's value. Elsewhere, all do."""
        focused = self._focused_key()
        if focused in self.edited.texts:
            del self.edited.texts[focused]
        else:
            self.edited.texts = {}
        await self.rebuild()
        self.post_message(self.Changed())

    def _focused_key(self) -> str | None:
        return next((field.key for field in self.query(Field) if field.has_focus_within), None)
