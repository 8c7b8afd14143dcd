"""Previews a table, and asks for its columns and its capacity."""

import asyncio
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll

from gestui.experiments.plan import Origin
from gestui.instances import readers
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.options import CHOICES, COUNTS, REPEATABLE, ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.stock_files import stock_lines
from gestui.instances.readers.sources.archive import is_archive
from gestui.instances.readers.sources.source import open_file
from gestui.instances.readers.sources.workbook import is_workbook
from gestui.store.home import catalogue
from gestui.tui.instance_library import InstanceLibrary, Pick
from gestui.tui.screens.dialog import Dialog
from gestui.tui.screens.stock_dialog import Entries, StockDialog
from gestui.tui.widgets.fields import Choice, Field
from gestui.tui.widgets.reading_preview import Excerpt, ReadingPreview

AUTO = "auto"
TYPING_SECONDS = 0.15
_TYPED = {
    "capacity": "bin, bar or batch",
    "kerf": "0",
    "stock": "lengths, or a file",
    "trim": "0",
    "limit": "column=value; ...",
    "max_items": "no limit",
    "machines": "or split evenly",
    "speeds": "all 1",
}
_TYPED |= dict.fromkeys(("sheet", "table", "separator", "encoding"), AUTO)
_COLUMNS = ("size_column", "time_column", "name_column", "quantity_column", "material_column")
_CHOICES = dict.fromkeys((*_COLUMNS, "oversize", "prefer"), ()) | CHOICES


class ImportDialog(Dialog[Sequence[Pick]]):
    AUTO_FOCUS = "Input"
    keys = "arrows move and choose  ctrl+t stock table  enter open"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+t", "edit_stock", "Stock table")]
    buttons = (
        ("Cancel", "cancel"),
        ("Stock table", "edit_stock"),
        ("Open and keep in the catalogue", "accept(True)"),
        ("Open", "accept"),
    )

    def __init__(self, library: InstanceLibrary, origin: Origin) -> None:
        super().__init__()
        self.library, self.origin, self.sample = library, origin, ReadingPreview()
        self.heading = f"Import {Path(origin.target).name}"
        given = {name: _typed(value) for name, value in asdict(origin.options).items()}
        self.fields = {
            name: Field(name, name.replace("_", " "), given[name], blank=blank, numeric=False)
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
        yield Horizontal(
            VerticalScroll(*typed, can_focus=False),
            VerticalScroll(*chosen, can_focus=False),
            id="questions",
        )

    def _current_origin(self) -> Origin:
        values: dict[str, object] = {name: f.value.strip() for name, f in self.fields.items()}
        stated = {name: value for name, value in values.items() if value not in ("", AUTO)}
        for name, value in stated.items():
            if name in COUNTS and str(value).isdecimal():
                stated[name] = int(str(value)[:9])
            elif name in REPEATABLE:
                stated[name] = [part.strip() for part in str(value).split(";") if part.strip()]
        return replace(self.origin, options=ReadOptions.of(stated))

    def action_edit_stock(self) -> None:
        def read(entries: Entries) -> Instance:
            options = replace(origin.options, stock=entries, capacity=None)
            return replace(origin, options=options).load()[0]

        try:
            origin = self._current_origin()
            given = origin.options.stock or tuple(filter(None, [self.fields["capacity"].value]))
            lines = stock_lines(replace(origin.options, stock=given), Account())
            self.app.push_screen(StockDialog(lines, read), self._use_stock)
        except InputError as error:
            self.say(error, wrong=True)

    def _use_stock(self, entries: Entries | None) -> None:
        if entries:
            self.fields["capacity"].editor.value = ""
            self.fields["stock"].editor.value = _typed(entries)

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
            excerpt, instances = await asyncio.to_thread(_read, origin)
            self._show(excerpt)
            if isinstance(instances, InputError):
                raise instances
            if keep:
                await asyncio.to_thread(catalogue().add, instances)
        except InputError as error:
            error.source = ""
            self.say(error, wrong=True)
            return
        self.say(_outcome(instances[0]))
        if accept:
            self.answer(self.library.add(instances, origin))

    def _show(self, excerpt: Excerpt) -> None:
        self.sample.show(excerpt)
        titles = [title or str(number) for number, title in enumerate(excerpt.titles, 1)]
        for name in _COLUMNS:
            editor = self.fields[name].editor
            assert isinstance(editor, Choice)
            editor.options = [AUTO, *titles, "none"]


def _typed(value: object) -> str:
    return "; ".join(value) if isinstance(value, tuple) else str(value or "")


def _read(origin: Origin) -> tuple[Excerpt, list[Instance] | InputError]:
    """The rows are shown as far as they were understood, even if the file is then refused."""
    account, path = Account(), Path(origin.target).expanduser()
    try:
        source = open_file(path) if path.is_file() else None
        if source is None or (is_archive(source.data) and not is_workbook(source.data)):
            return Excerpt.of(account, 0), origin.load()
        account = source.account
        instances = readers.read(source, origin.options)
    except InputError as error:
        return Excerpt.of(account, error.line), error
    return Excerpt.of(account, 0), instances


def _outcome(instance: Instance) -> str:
    total = f", total {instance.total()}" if instance.total() else ""
    return " ".join([f"{instance.title}: {instance.summary()}{total}.", *instance.notices])
