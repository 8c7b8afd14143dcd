"""A form that makes seeded instances."""

from collections.abc import Sequence
from functools import partial

from textual.app import ComposeResult

from gestui.experiments.origin import Origin
from gestui.instances.errors import InputError
from gestui.instances.generators import FAMILIES
from gestui.solvers.parameters import Model, parameter
from gestui.tui.instance_library import InstanceLibrary, Pick
from gestui.tui.screens.dialog import Dialog
from gestui.tui.widgets.fields import Field
from gestui.tui.widgets.instance_card import Preview

MOST_PREVIEWED = 1000


class Recipe(Model):
    items: int = parameter(120, "", "Items in each instance.", ge=1, le=2_000_000)
    seed: int = parameter(1, "", "The first seed.", ge=0, le=10**15)
    count: int = parameter(1, "", "Instances, a seed each.", ge=1, le=1000)


class Generator(Dialog[Sequence[Pick]]):
    heading = "Generate"
    keys = "left/right family  enter generate"
    buttons = (("Cancel", "cancel"), ("Generate", "accept"))

    def __init__(self, library: InstanceLibrary, many: bool) -> None:
        super().__init__()
        self.library = library
        self.preview = Preview(classes="panel")
        self.family = Field("family", "family", "pack-uniform", choices=list(FAMILIES))
        described = [p for p in Recipe.describe().values() if many or p.name != "count"]
        self.fields = [Field(p.name, p.name, str(p.default)) for p in described]

    def body(self) -> ComposeResult:
        yield from (self.family, *self.fields, self.preview)

    def _picks(self) -> tuple[list[Pick], int]:
        family = FAMILIES[self.family.value]
        recipe = Recipe.parse({f.key: f.value for f in self.fields})
        seeds = range(recipe.seed, recipe.seed + recipe.count)
        names = {seed: family.name_of(recipe.items, seed) for seed in seeds}
        picks = [
            Pick(n, family.problem, Origin(n), partial(family.make, recipe.items, s))
            for s, n in names.items()
        ]
        return picks, recipe.items

    def on_field_edited(self) -> None:
        try:
            picks, items = self._picks()
            self.preview.empty_text = "Too large to preview."
            self.preview.show(picks[: items <= MOST_PREVIEWED])
            self.say(f"{FAMILIES[self.family.value].description}.")
        except InputError as error:
            self.say(error, wrong=True)

    on_mount = on_field_edited

    def action_accept(self) -> None:
        try:
            picks = self._picks()[0]
            self.say(picks[0].instance.summary())
        except InputError as error:
            self.say(error, wrong=True)
            return
        names = {pick.name for pick in picks}
        self.library.opened = [
            pick for pick in self.library.opened if pick.name not in names
        ] + picks
        self.answer(picks)

    on_input_submitted = action_accept
