"""Name the files of other solvers' results, and of best known values."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from textual.app import ComposeResult
from textual.widgets import Static

from gestui.experiments.outside import Outside
from gestui.instances.errors import InputError
from gestui.tui.screens.dialog import Dialog
from gestui.tui.widgets.fields import Field

HINT = (
    "Results are a table of instance, algorithm and objective; part several files by semicolons. "
    "Best known values are a table of instance and value."
)


@dataclass(frozen=True)
class OutsideFiles:
    results: tuple[Path, ...] = ()
    best_known: Path | None = None


class OutsideDialog(Dialog[OutsideFiles]):
    DEFAULT_CLASSES = "-small"
    heading = "Outside results"
    keys = "enter use"
    buttons = (("Cancel", "cancel"), ("Use", "accept"))

    def __init__(self, files: OutsideFiles, read: Callable[[OutsideFiles], Outside]) -> None:
        super().__init__()
        self.read = read
        results = "; ".join(map(str, files.results))
        self.results = Field("results", "results", results, blank="none", numeric=False)
        best_known = str(files.best_known or "")
        self.best_known = Field("best_known", "best known", best_known, blank="none", numeric=False)

    def body(self) -> ComposeResult:
        yield from (Static(HINT, classes="hint"), self.results, self.best_known)

    def action_accept(self) -> None:
        results = filter(None, map(_path, self.results.value.split(";")))
        files = OutsideFiles(tuple(results), _path(self.best_known.value))
        try:
            self.read(files)
        except InputError as error:
            self.say(error, wrong=True)
        else:
            self.answer(files)

    on_input_submitted = action_accept


def _path(text: str) -> Path | None:
    name = os.path.expanduser(text.strip().strip("'\""))  # noqa: PTH111  # never raises
    return Path(name).absolute() if name else None
