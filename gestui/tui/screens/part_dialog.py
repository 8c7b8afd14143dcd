"""Add a part to the plan's job, or change one."""

from textual.app import ComposeResult

from gestui.instances.errors import InputError
from gestui.plans.parts import Part, part_of
from gestui.plans.plan import Plan
from gestui.plans.revisions import Revision, changing_part
from gestui.tui.screens.dialog import Dialog
from gestui.tui.widgets.fields import Field


class PartDialog(Dialog[Revision]):
    DEFAULT_CLASSES = "-small"
    keys = "tab next  enter use"
    buttons = (("Cancel", "cancel"), ("Use", "accept"))

    def __init__(self, plan: Plan, item: int, is_new: bool) -> None:
        """A new part starts with the item's material. Raises InputError if the job has no parts."""
        super().__init__()
        self.plan = plan
        self.item = item
        self.is_new = is_new
        self.heading = "Add a part" if is_new else "Change the part"
        known = part_of(plan, item)
        part = Part(material=known.material) if is_new else known
        materials = getattr(plan.instance, "materials", ())
        self.part_name = Field("name", "name", part.name, numeric=False)
        self.measures = [
            Field(
                title, title, part.measures.get(title, ""), blank=f"such as {text}", numeric=False
            )
            for title, text in known.measures.items()
        ]
        self.quantity = Field("quantity", "quantity", part.quantity)
        self.material = Field("material", "material", part.material, choices=materials)
        self.material.display = bool(materials)

    def body(self) -> ComposeResult:
        yield from (self.part_name, *self.measures, self.quantity, self.material)

    def on_mount(self) -> None:
        self.say("Your file stays as it is. Locked pieces do too.")

    def action_accept(self) -> None:
        measures = {field.key: field.value for field in self.measures}
        part = Part(self.part_name.value, self.quantity.value, self.material.value, measures)
        try:
            for title, text in measures.items():
                if not text.strip():
                    raise InputError(f"the {title} is missing")
            self.answer(changing_part(self.plan, self.item, part, self.is_new))
        except InputError as error:
            self.say(error, wrong=True)

    on_input_submitted = action_accept
