"""The stock as a table to edit. It says at once what the stock would mean for the job."""

import asyncio
from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.suggester import SuggestFromList
from textual.widgets import Input, Label, Static

from gestui.instances.errors import InputError, listed, unknown
from gestui.instances.model import Instance, PackingInstance
from gestui.instances.readers.build.adjust import lines_of
from gestui.instances.readers.values.materials import material_key
from gestui.instances.readers.values.stock_line import FIELDS, StockLine, stock_text
from gestui.tui.appearance import appearance_of
from gestui.tui.screens.dialog import Dialog

TYPING_SECONDS = 0.15
MOST_ROWS = 200
_BLANKS = ("add a length", "no limit", "its length", "any")
_NO_VALUES = ("",) * len(FIELDS)
Entries = tuple[str, ...]
"""The rows as `--stock` takes them."""


class StockRow(Horizontal):
    def __init__(self, materials: Sequence[str], values: Sequence[str] = _NO_VALUES) -> None:
        self.inputs = [Input(value, blank, compact=True) for value, blank in zip(values, _BLANKS)]
        self.inputs[-1].suggester = SuggestFromList(materials, case_sensitive=False)
        for editor in self.inputs:
            editor.cursor_blink = False
        super().__init__(*self.inputs)

    @property
    def values(self) -> list[str]:
        return [editor.value.strip() for editor in self.inputs]


class StockDialog(Dialog[Entries]):
    AUTO_FOCUS = "Input"
    DEFAULT_CLASSES = "-small"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", "Row above", priority=True),
        Binding("down", "move(1)", "Row below", priority=True),
        Binding("ctrl+d", "remove", "Remove the row", priority=True),
        Binding("ctrl+n", "next_material", "Next material", priority=True),
    ]
    heading = "Stock"
    keys = "tab, up, down move  ctrl+d remove  enter use"
    buttons = (("Cancel", "cancel"), ("Use", "accept"))

    def __init__(
        self,
        lines: Sequence[StockLine],
        read: Callable[[Entries], Instance],
        materials: Sequence[str] = (),
    ) -> None:
        """`read` gives the job with that stock. Raises InputError for too long a table."""
        if len(lines) > MOST_ROWS:
            raise InputError(f"the stock has more than {MOST_ROWS} rows", "Edit it in its file.")
        super().__init__()
        self.read = read
        self.materials = list(materials)
        self.rows = [*(StockRow(materials, line.cells()) for line in lines), StockRow(materials)]
        self.table = VerticalScroll(*self.rows, can_focus=False)

    @classmethod
    def for_job(cls, job: PackingInstance, read: Callable[[Entries], Instance]) -> "StockDialog":
        return cls(lines_of(job), read, getattr(job, "materials", ()))

    def body(self) -> ComposeResult:
        yield Horizontal(*map(Label, FIELDS), id="titles")
        yield self.table
        if self.materials:
            words = f"Materials, by ctrl+n: {listed(self.materials)}."
            yield Static(appearance_of(self).text(words), id="materials")

    def action_next_material(self) -> None:
        """Of the cursor's row. After the last comes none, which stands for any."""
        editor = self.rows[min(self._cursor()[0], len(self.rows) - 1)].inputs[-1]
        choices = ["", *self.materials]
        place = choices.index(editor.value) if editor.value in choices else 0
        editor.value = choices[(place + 1) % len(choices)]

    def _entries(self) -> Entries:
        for number, row in enumerate(self.rows, 1):
            if any(row.values) and not row.values[0]:
                raise InputError(f"row {number} has no length", "Fill it in, or remove the row.")
            self._require_known_material(number, row.values[-1])
        return tuple(stock_text(*row.values) for row in self.rows if any(row.values))

    def _require_known_material(self, number: int, name: str) -> None:
        """Or else the reader would drop the row, as stock that this job has no use for."""
        known = set(map(material_key, self.materials))
        parts = {material_key(part) for whole in self.materials for part in whole.split(" / ")}
        if name and self.materials and material_key(name) not in known | parts:
            error = unknown("material", name, self.materials)
            raise InputError(f"row {number}: {error.cause} in the job", error.remedy)

    def on_input_changed(self) -> None:
        if any(self.rows[-1].values):
            self.rows.append(StockRow(self.materials))
            self.table.mount(self.rows[-1])
        self._try()

    def on_input_submitted(self) -> None:
        self._try(accept=True)

    action_accept = on_input_submitted

    def _cursor(self) -> tuple[int, int]:
        for number, row in enumerate(self.rows):
            if isinstance(self.focused, Input) and self.focused in row.inputs:
                return number, row.inputs.index(self.focused)
        return len(self.rows), 0

    def action_move(self, step: int) -> None:
        row, column = self._cursor()
        self.rows[max(0, min(row + step, len(self.rows) - 1))].inputs[column].focus()

    def action_remove(self) -> None:
        if (row := self._cursor()[0]) < len(self.rows) - 1:
            self.action_move(1)
            self.rows.pop(row).remove()
            self._try()

    @work(exclusive=True)
    async def _try(self, accept: bool = False) -> None:
        await asyncio.sleep(0 if accept else TYPING_SECONDS)
        try:
            if not (entries := self._entries()):
                self.say("Type a length. Price 0 marks an offcut that is already paid for.")
                return
            instance = await asyncio.to_thread(self.read, entries)
        except InputError as error:
            error.source = ""
            error.line = 0
            self.say(error, wrong=True)
            return
        self.say(f"{instance.title}: {instance.summary()}.")
        if accept:
            self.answer(entries)

    def on_mount(self) -> None:
        self._try()
