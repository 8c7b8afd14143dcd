"""Previews a table, and asks for its columns and its capacity."""

import asyncio
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from rich.table import Table
from textual import work
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.options import FORMATS, ReadOptions
from gestui.instances.readers import grid_of
from gestui.instances.readers.header_row import find_header
from gestui.instances.readers.source import open_file
from gestui.runs.experiments.plan import Origin
from gestui.runs.home import catalogue
from gestui.runs.text import number
from gestui.tui.look import look_of
from gestui.tui.screens.dialog import Dialog
from gestui.tui.shelf import Pick, Shelf
from gestui.tui.widgets.fields import Choice, Field

AUTO = "auto"
TYPING_SECONDS = 0.15
_TYPED = {
    "capacity": "bin, bar or batch",
    "kerf": "0",
    "machines": "or split evenly",
    "speeds": "all 1",
}
_TYPED |= dict.fromkeys(("sheet", "separator", "encoding"), AUTO)
_COLUMNS = ("size_column", "time_column", "name_column", "quantity_column")
_CHOICES = dict.fromkeys(_COLUMNS, ()) | {"decimal": ("point", "comma"), "format": FORMATS}


class ImportDialog(Dialog[Sequence[Pick]]):
    keys = "arrows move and choose  enter open"
    buttons = (
        ("Cancel", "cancel"),
        ("Open and keep in the catalogue", "accept(True)"),
        ("Open", "accept"),
    )

    def __init__(self, shelf: Shelf, origin: Origin) -> None:
        super().__init__()
        self.shelf, self.origin, self.sample = shelf, origin, Static(id="sample")
        self.heading = f"Import {Path(origin.target).name}"
        given = {name: str(value or "") for name, value in asdict(origin.options).items()}
        self.fields = {
            name: Field(name, name, given[name], blank=blank, numeric=False)
            for name, blank in _TYPED.items()
        }
        for name, choices in _CHOICES.items():
            self.fields[name] = Field(
                name, name.replace("_", " "), given[name] or AUTO, choices=[AUTO, *choices]
            )

    def body(self) -> ComposeResult:
        yield self.sample
        typed = [self.fields[name] for name in _TYPED]
        chosen = [self.fields[name] for name in _CHOICES]
        yield Horizontal(Vertical(*typed), Vertical(*chosen), id="questions")

    def _current_origin(self) -> Origin:
        values: dict[str, object] = {name: f.value.strip() for name, f in self.fields.items()}
        stated = {name: value for name, value in values.items() if value not in ("", AUTO)}
        if str(stated.get("machines")).isdecimal():
            stated["machines"] = int(str(stated["machines"])[:9])
        return replace(self.origin, options=ReadOptions.of(stated))

    def on_field_edited(self) -> None:
        self._try_reading()

    on_mount = on_field_edited

    def action_accept(self, keep: bool = False) -> None:
        self._try_reading(accept=True, keep=keep)

    def on_input_submitted(self) -> None:
        self.action_accept()

    @work(exclusive=True)
    async def _try_reading(self, accept: bool = False, keep: bool = False) -> None:
        await asyncio.sleep(0 if accept else TYPING_SECONDS)
        try:
            origin = self._current_origin()
            self._show_sample(*await asyncio.to_thread(_sample, origin))
            instances = await asyncio.to_thread(origin.load)
            if keep:
                await asyncio.to_thread(catalogue().add, instances)
        except InputError as error:
            error.source = ""
            self.say(error, wrong=True)
            return
        self.say(_outcome(instances[0]))
        if accept:
            self.answer(self.shelf.add(instances, origin))

    def _show_sample(self, titles: list[str], rows: list[list[str]]) -> None:
        look, table = look_of(self), Table(box=None, header_style="bold", pad_edge=False)
        for title in titles[:10]:
            table.add_column(look.text(title), no_wrap=True, max_width=24)
        for row in rows:
            table.add_row(*(look.text(look.words(cell)) for cell in row[: len(table.columns)]))
        self.sample.update(table if titles else "There is no table to preview.")
        for name in _COLUMNS:
            editor = self.fields[name].editor
            assert isinstance(editor, Choice)
            editor.options = [AUTO, *(t or str(c) for c, t in enumerate(titles, 1)), "none"]


def _sample(origin: Origin) -> tuple[list[str], list[list[str]]]:
    try:
        grid = grid_of(open_file(Path(origin.target).expanduser()), origin.options)
        header = find_header(grid, origin.options)
    except InputError:  # reading it says why
        return [], []
    return header.titles, list(grid.rows[header.first_row :][:30])


def _outcome(instance: Instance) -> str:
    values = instance.profile()
    span = f"{instance.profile_word} {number(values.min())} to {number(values.max())}"
    return " ".join([f"{instance.title}: {instance.summary()}, {span}.", *instance.notices])
