"""Shows how a file is read, and asks what is still open."""

import asyncio
import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import OptionList, Static

from gestui.experiments.origin import Origin
from gestui.instances import readers
from gestui.instances.advice import advice_in
from gestui.instances.doubts import sentences
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.stock_files import stock_lines
from gestui.instances.readers.sources.archive import is_archive
from gestui.instances.readers.sources.source import open_file
from gestui.instances.readers.sources.workbook import is_workbook
from gestui.store.home import catalogue
from gestui.tui.appearance import appearance_of
from gestui.tui.import_choices import GUESSED, ROLES, UNUSED, with_role, with_row_toggled
from gestui.tui.instance_library import InstanceLibrary, Pick
from gestui.tui.screens.dialog import Dialog, Menu
from gestui.tui.screens.stock_dialog import Entries, StockDialog
from gestui.tui.widgets.option_fields import OptionFields
from gestui.tui.widgets.parameter_form import MoreOptions
from gestui.tui.widgets.reading_preview import REFUSED, Excerpt, ReadingPreview

TYPING_SECONDS = 0.15
_KEYS = {
    ReadingPreview: "enter column's role  space row in or out  tab next",
    OptionList: "enter take this answer  tab next",
}
_USUAL_KEYS = "shift+tab to the table  ctrl+t stock  enter open"


class ImportDialog(Dialog[Sequence[Pick]]):
    AUTO_FOCUS = "Input"
    keys = _USUAL_KEYS
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+t", "edit_stock", "Stock table")]
    buttons = (
        ("Cancel", "cancel"),
        ("Stock table", "edit_stock"),
        ("Open and keep in the catalogue", "accept(True)"),
        ("Open", "accept"),
    )

    def __init__(self, library: InstanceLibrary, origin: Origin) -> None:
        super().__init__()
        self.library = library
        self.origin = origin
        self.heading = f"Import {Path(origin.target).name}"
        self.preview = ReadingPreview()
        self.answers = OptionList(compact=True)
        self.form = OptionFields(origin.options)
        self.more = MoreOptions("▸ more options")
        self.command = Static(id="command")
        self._advice: list[list[str]] = []

    def body(self) -> ComposeResult:
        yield from (self.preview, self.message, self.answers, self.form, self.more, self.command)

    def on_descendant_focus(self) -> None:
        keys = next((k for kind, k in _KEYS.items() if isinstance(self.focused, kind)), _USUAL_KEYS)
        self.query_one("#frame").border_subtitle = f"{keys}  esc close"

    def _change(self, how: Callable[[ReadOptions], ReadOptions]) -> None:
        try:
            self.form.show(how(self.form.options()))
        except InputError as error:
            self.say(error, wrong=True)
        else:
            self._try_reading()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        words = self._advice[event.option_index]
        self._change(lambda options: options.following(words))

    def on_reading_preview_row_toggled(self, event: ReadingPreview.RowToggled) -> None:
        is_left_out = event.row.mark not in ("", REFUSED)
        self._change(lambda options: with_row_toggled(options, event.row.line, is_left_out))

    def on_reading_preview_column_chosen(self, event: ReadingPreview.ColumnChosen) -> None:
        titles = self.preview.excerpt.titles
        roles = self.preview.excerpt.roles

        choices = (*ROLES, UNUSED, GUESSED)

        def give(place: int | None) -> None:
            if place is not None:
                role = choices[place]
                self._change(lambda options: with_role(options, titles, roles, event.column, role))

        title = quoted(titles[event.column] or str(event.column + 1), 24)
        self.app.push_screen(Menu(f"Read {title} as", choices), give)

    def on_more_options_toggled(self) -> None:
        self.form.toggle()
        self.more.update("▾ fewer options" if self.form.shows_all else "▸ more options")

    def action_edit_stock(self) -> None:
        def with_stock(options: ReadOptions, entries: Entries) -> ReadOptions:
            return replace(options, stock=entries, capacity=None)

        def read(entries: Entries) -> Instance:
            return replace(self.origin, options=with_stock(options, entries)).load()[0]

        def use(entries: Entries | None) -> None:
            if entries:
                self._change(lambda options: with_stock(options, entries))

        try:
            options = self.form.options()
            capacity = () if options.capacity is None else (str(options.capacity),)
            lines = stock_lines(with_stock(options, options.stock or capacity), Account())
            self.app.push_screen(StockDialog(lines, read), use)
        except InputError as error:
            self.say(error, wrong=True)

    def on_field_edited(self) -> None:
        self._try_reading()

    def on_mount(self) -> None:
        self.answers.display = False
        self._try_reading()

    def action_accept(self, keep: bool = False) -> None:
        self._try_reading(accept=True, keep=keep)

    def on_input_submitted(self) -> None:
        self.action_accept()

    @work(exclusive=True)
    async def _try_reading(self, accept: bool = False, keep: bool = False) -> None:
        await asyncio.sleep(0 if accept else TYPING_SECONDS)
        try:
            origin = replace(self.origin, options=self.form.options())
            command = shlex.join(["gestui", "solve", *origin.arguments()])
            self.command.update(appearance_of(self).text(command))
            excerpt, instances = await asyncio.to_thread(_read, origin)
            self.preview.show(excerpt)
            if isinstance(instances, InputError):
                raise instances
            if keep:
                await asyncio.to_thread(catalogue().add, instances)
        except InputError as error:
            if error.source == str(Path(self.origin.target)):
                error.source = ""
            self.say(error, wrong=True)
            self._offer(advice_in(error.remedy))
            return
        self.say(_outcome(instances[0]))
        self._offer(advice_in(" ".join(sentences(instances[0].doubts))))
        if accept:
            self.answer(self.library.add(instances, origin))

    def _offer(self, pieces: list[list[str]]) -> None:
        self._advice = [words for n, words in enumerate(pieces) if words not in pieces[:n]]
        prompts = (f"> use {shlex.join(words)}" for words in self._advice)
        self.answers.set_options(map(appearance_of(self).text, prompts))
        if not pieces and self.answers.has_focus:
            self.form.fields["capacity"].editor.focus()
        self.answers.display = bool(pieces)
        self.answers.highlighted = 0 if pieces else None


def _read(origin: Origin) -> tuple[Excerpt, list[Instance] | InputError]:
    """The rows are shown as far as they were understood, even if the file is then refused."""
    account = Account()
    path = Path(origin.target).expanduser()
    try:
        source = open_file(path) if path.is_file() else None
        if source is None or (is_archive(source.data) and not is_workbook(source.data)):
            return Excerpt.of(account, 0), origin.load()
        account = source.account
        instances = readers.read(source, origin.options)
    except InputError as error:
        is_own_line = error.source == str(path)  # and not one of the stock's file
        return Excerpt.of(account, error.line if is_own_line else 0), error
    return Excerpt.of(account, 0), instances


def _outcome(instance: Instance) -> str:
    """The doubts come before the notices, since the message may be cut short."""
    total = f", total {instance.total()}" if instance.total() else ""
    doubts = [f"{doubt.finding} {doubt.condition}, answer below." for doubt in instance.doubts]
    summary = f"{instance.title}: {instance.summary()}{total}."
    return " ".join([summary, *doubts, *instance.notices])
