"""Open a file, a folder or a zip."""

import asyncio
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import DirectoryTree, Input

from gestui.experiments.origin import Origin
from gestui.instances.errors import InputError
from gestui.runs.text import printable
from gestui.tui.instance_library import InstanceLibrary, Pick, is_in_doubt
from gestui.tui.screens.dialog import Dialog
from gestui.tui.screens.import_dialog import ImportDialog


class Folders(DirectoryTree):
    ICON_NODE = "▸ "
    ICON_NODE_EXPANDED = "▾ "
    ICON_FILE = "  "

    def filter_paths(self, paths: Iterable[Path]) -> Iterable[Path]:
        return [
            p for p in paths if not p.name.startswith((".", "__")) and printable(p.name) == p.name
        ]


class FileBrowser(Dialog[Sequence[Pick]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "app.focus_next", "To the tree"),
        Binding("backspace", "parent", "Parent folder"),
    ]
    heading = "Open"
    keys = "down browse  backspace parent  enter open"
    buttons = (("Parent folder", "parent"), ("Cancel", "cancel"), ("Open", "accept"))

    def __init__(self, library: InstanceLibrary) -> None:
        super().__init__()
        self.library = library
        self.folders = Folders(Path.cwd())
        self.path = Input(
            placeholder="Type or paste the path of a file, folder or zip", compact=True
        )

    def body(self) -> ComposeResult:
        yield from (self.path, self.folders)

    def on_mount(self) -> None:
        self.say("Benchmark files, CSV, workbooks, JSON, lists of numbers and graphs all open.")

    def action_parent(self) -> None:
        self.folders.path = Path(self.folders.path).parent

    def on_tree_node_highlighted(self, event: DirectoryTree.NodeHighlighted) -> None:
        if event.node.data and self.folders.has_focus:
            self.path.value = str(event.node.data.path)

    def on_directory_tree_file_selected(self, event: DirectoryTree.FileSelected) -> None:
        self._open(Origin(str(event.path)))

    def action_accept(self) -> None:
        if self.path.value.strip():
            self._open(Origin(self.path.value.strip().strip("'\"")))

    on_input_submitted = action_accept

    @work(exclusive=True)
    async def _open(self, origin: Origin) -> None:
        self.say("Reading...")
        origin = self.library.as_last_time(origin)
        try:
            instances = await asyncio.to_thread(self.library.read, origin)
        except InputError as error:
            self.say(error, wrong=True)
            if error.names_an_option:
                await self._ask_about(origin)
            return
        if is_in_doubt(instances, origin):
            self.say("")
            await self._ask_about(origin)
        else:
            self.answer(self.library.add(instances, origin))

    async def _ask_about(self, origin: Origin) -> None:
        if picks := await self.app.push_screen_wait(ImportDialog(self.library, origin)):
            self.call_after_refresh(self.answer, picks)
