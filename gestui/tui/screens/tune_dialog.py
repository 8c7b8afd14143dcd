"""What to tune, and what came of it."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from gestui.experiments.tuning import USUAL_SEEDS, USUAL_TRIALS
from gestui.experiments.tuning.tuner import MOST_TRIALS, TuningPlan
from gestui.instances.errors import InputError
from gestui.runs.spec import value_text
from gestui.runs.text import counted
from gestui.solvers.parameters import Model, parameter
from gestui.tui.appearance import appearance_of
from gestui.tui.screens.dialog import Dialog
from gestui.tui.widgets.fields import Field

HINT = "Name what is to vary, with spaces between: beta, or alpha0=1..16, or fit=best,first."


class Counts(Model):
    trials: int = parameter(USUAL_TRIALS, "", "Settings to try.", ge=1, le=MOST_TRIALS)
    seeds: int = parameter(USUAL_SEEDS, "", "Runs on each instance.", ge=1, le=1000)


class TuneDialog(Dialog[TuningPlan]):
    DEFAULT_CLASSES = "-small"
    keys = "enter start"
    buttons = (("Cancel", "cancel"), ("Tune", "accept"))

    def __init__(self, title: str, plan_for: Callable[[list[str], Counts], TuningPlan]) -> None:
        super().__init__()
        self.heading = f"Tune {title}"
        self.plan_for = plan_for
        self.vary = Field("vary", "vary", blank="all parameters", numeric=False)
        self.counts = [Field(p.name, p.name, str(p.default)) for p in Counts.describe().values()]

    def body(self) -> ComposeResult:
        yield from (Static(HINT), self.vary, *self.counts)

    def _plan(self) -> TuningPlan | None:
        try:
            counts = Counts.parse({field.key: field.value for field in self.counts})
            plan = self.plan_for(self.vary.value.split(), counts)
        except InputError as error:
            self.say(error, wrong=True)
            return None
        limits = [f"{n.replace('_', ' ')} = {value_text(v)}" for n, v in plan.train.budget if v]
        self.say(
            f"It varies {counted(len(plan.space), 'parameter')} on "
            f"{counted(len(plan.train.instances), 'instance')}, and judges the best setting on "
            f"the other {len(plan.test.instances)}. Each run has {', '.join(limits)}."
        )
        return plan

    def on_field_edited(self) -> None:
        self._plan()

    on_mount = on_field_edited

    def action_accept(self) -> None:
        if plan := self._plan():
            self.answer(plan)

    on_input_submitted = action_accept


class TunedDialog(Dialog[bool]):
    """It answers whether the setting is to go into the lab's form."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "accept", "Load")]
    heading = "Tuning"
    keys = "enter load into the lab"
    buttons = (("Close", "cancel"), ("Load into the lab", "accept"))

    def __init__(self, sentences: list[str]) -> None:
        super().__init__()
        self.sentences = sentences

    def body(self) -> ComposeResult:
        appearance = appearance_of(self)
        headline, *details = self.sentences
        lines = [appearance.text(headline, "bold"), *map(appearance.text, details)]
        yield VerticalScroll(*map(Static, lines))

    def action_accept(self) -> None:
        self.answer(True)
