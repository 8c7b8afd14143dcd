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
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.stock_files import stock_lines
from gestui.instances.readers.grid import stripped
from gestui.instances.readers.headers import joined_material
from gestui.instances.readers.sources.archive import is_archive
from gestui.instances.readers.sources.source import open_file
from gestui.instances.readers.sources.workbook import is_workbook
from gestui.store.home import catalogue
from gestui.tui.appearance import appearance_of
from gestui.tui.import_choices import GUESSED, ROLES, UNUSED, as_read, with_role, with_row_toggled
from gestui.tui.import_questions import Question, answer_text, of_doubt, of_refusal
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
        self.question = Static(id="question")
        self._asked = Question("", "", [])
        self._instance: Instance | None = None
        self._passed: set[str] = set()  # the findings of doubts that were answered with no

    def body(self) -> ComposeResult:
        yield from (self.preview, self.message, self.question, self.answers)
        yield from (self.form, self.more, self.command)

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
        if event.option_index < len(self._asked.answers):
            words = self._asked.answers[event.option_index]
            self._change(lambda options: options.following(words))
        else:
            self._leave_as_read()

    def _leave_as_read(self) -> None:
        """An option then says so, once no other doubt is open that it would silence too."""
        self._passed.add(self._asked.finding)
        option = self._asked.answers[0][0]
        excerpt = self.preview.excerpt
        if any(question.answers[0][0] == option for question in self._open_doubts()):
            self._try_reading()
        else:
            self._change(lambda options: as_read(options, excerpt.titles, excerpt.roles, option))

    def _open_doubts(self) -> list[Question]:
        questions = map(of_doubt, self._instance.doubts if self._instance else ())
        return [each for each in questions if each.answers and each.finding not in self._passed]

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
            self.app.push_screen(StockDialog(lines, read, self._materials()), use)
        except InputError as error:
            self.say(error, wrong=True)

    def _materials(self) -> list[str]:
        """From the rows in sight, since a job that lacks its stock is not built yet."""
        excerpt = self.preview.excerpt
        columns = [column for column, role in enumerate(excerpt.roles) if role == "material"]
        rows = (stripped(row.cells) for row in excerpt.rows if not row.mark)
        names = (joined_material([row[c] for c in columns if c < len(row)]) for row in rows)
        return list(
            dict.fromkeys([*getattr(self._instance, "materials", ()), *filter(None, names)])
        )

    def on_field_edited(self) -> None:
        self._try_reading()

    def on_mount(self) -> None:
        self._ask(self._asked)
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
            self._instance = None
            question = of_refusal(error)
            self.say(question.finding, wrong=True)
            self._ask(question)
            return
        self._instance = instances[0]
        questions = self._open_doubts()
        self.say(_outcome(instances[0], questions))
        self._ask(questions[0] if questions else Question("", "", []))
        if accept:
            self.answer(self.library.add(instances, origin))

    def _ask(self, question: Question) -> None:
        self._asked = question
        text = appearance_of(self).text
        answers = [answer_text(words, self.preview.excerpt.titles) for words in question.answers]
        if question.doubt:
            is_of_classes = question.doubt.classes is not None
            answers.append("Yes, they can share" if is_of_classes else "It is right as it was read")
        self.question.update(text(question.text))
        self.answers.set_options(text(f"> {answer}") for answer in answers)
        if not answers and self.answers.has_focus:
            self.form.fields["capacity"].editor.focus()
        self.question.display = bool(answers)
        self.answers.display = bool(answers)
        self.answers.highlighted = 0 if answers else None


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


def _outcome(instance: Instance, questions: list[Question]) -> str:
    """The notices wait until nothing is asked, and then each has a line."""
    total = f", total {instance.total()}" if instance.total() else ""
    summary = f"{instance.title}: {instance.summary()}{total}."
    if not questions:
        return "\n".join([summary, *instance.notices])
    count = f" (1 of {len(questions)} questions)" if len(questions) > 1 else ""
    return f"{summary}\n{questions[0].finding}{count}"
