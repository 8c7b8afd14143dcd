"""Pick what to write, and where. A file that exists is replaced only after a question."""

import asyncio
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from textual import work
from textual.app import ComposeResult
from textual.widgets import Input

from gestui.experiments.comparison import Comparison
from gestui.instances.errors import InputError
from gestui.instances.model import PackingInstance
from gestui.reports.exports import export_comparison, export_runs, file_stem
from gestui.reports.figures import OF_EXPERIMENTS
from gestui.runs.result import Result
from gestui.runs.text import fitted
from gestui.tui.appearance import appearance_of
from gestui.tui.screens.dialog import Confirm, ListDialog
from gestui.tui.widgets.cursor_view import Cells, CursorView
from gestui.tui.widgets.fields import Field

_OF_RUNS = (
    ("trace", ".csv", "Trace as CSV"),
    ("trace", ".jsonl", "Trace as JSON Lines"),
    ("solution", ".txt", "Solution as text: the layout or cut list, to print"),
    ("solution", ".csv", "Solution as CSV, a row an item"),
    ("solution", ".json", "Solution as JSON"),
    ("chart", ".pdf", "Figure: the charts, for a paper"),
)
_OF_PACKINGS = (
    ("solution", ".html", "Cut plan as a page to print"),
    ("solution", ".xlsx", "Cut plan as a workbook"),
    ("offcuts", ".csv", "Offcuts, as stock for the next job"),
)
_OF_OTHERS = (
    ("solution", ".html", "Groups as a page to print"),
    ("solution", ".xlsx", "Groups as a workbook"),
)
_OF_EXPERIMENTS = (
    ("results", ".html", "Report with plots, as one HTML file"),
    ("results", ".tex", "Table in LaTeX"),
    ("results", ".md", "Table in Markdown"),
    ("results", ".csv", "Results as CSV, a row a run or a class"),
    ("results", ".jsonl", "Results as JSON Lines"),
    ("trace", ".zip", "All traces for IOHanalyzer, in its own format"),
    ("trace", ".csv", "All traces as CSV"),
    ("trace", ".jsonl", "All traces as JSON Lines"),
    *((name, ".pdf", f"Figure: {words.lower()}") for name, words in OF_EXPERIMENTS.items()),
)


@dataclass(frozen=True)
class Offer:
    description: str
    file_name: str
    write: Callable[[Path, bool, str], str | None]
    """Takes the path, whether to overwrite it, and the shortest offcut. It may return a notice."""
    asks_length: bool = False


def _write_runs(runs: Sequence[Result], what: str, path: Path, overwrite: bool, least: str) -> str:
    return export_runs(runs, path, what, overwrite, (least or None) if what == "offcuts" else None)


class OfferList(CursorView, can_focus=False):
    offers: Sequence[Offer] = ()

    def draw(self, index: int, width: int) -> Cells:
        pointer = "›" if index == self.cursor else " "
        return [(fitted(f"{pointer} {self.offers[index].description}", width), "none")]


class ExportDialog(ListDialog[None]):
    DEFAULT_CLASSES = "-small"
    heading = "Export"
    keys = "up/down what  enter write"
    buttons = (("Cancel", "cancel"), ("Write", "accept"))

    def __init__(self, offers: Sequence[Offer]) -> None:
        super().__init__()
        self.list = OfferList()
        self.path = Input(offers[0].file_name, "File name", compact=True)
        self.list.offers = offers
        self._suggested = offers[0].file_name
        self.shortest = Field("min_offcut", "shortest offcut", blank="any", numeric=False)
        self.shortest.display = False

    @classmethod
    def for_runs(
        cls, results: Sequence[Result], offers_first_alone: bool = False
    ) -> "ExportDialog":
        stem = file_stem(results[0].instance)
        offers = []
        named = bool(results[0].instance.labels)  # whoever names items wants the solution first
        is_packing = all(isinstance(result.instance, PackingInstance) for result in results)
        kinds = _OF_RUNS + (_OF_PACKINGS if is_packing else _OF_OTHERS)
        for what, suffix, description in sorted(kinds, key=lambda o: named and o[0] == "trace"):
            is_of_one = offers_first_alone and what not in ("trace", "chart")
            chosen = results[:1] if is_of_one else results
            scope = ""
            if len(chosen) > 1:
                scope = f" (all {len(chosen)} runs)"
            elif len(results) > 1:
                scope = " (focused run)"
            write = partial(_write_runs, chosen, what)
            name = f"{stem}-{what}{suffix}"
            offers.append(Offer(description + scope, name, write, asks_length=what == "offcuts"))
        return cls(offers)

    @classmethod
    def for_experiment(cls, comparison: Comparison, measure: str) -> "ExportDialog":
        def write(what: str, path: Path, overwrite: bool, least: str) -> str:
            return export_comparison(comparison, path, what, overwrite, measure=measure)

        stem = f"experiment-{comparison.number}"
        return cls(
            [
                Offer(text, f"{stem}-{what}{end}", partial(write, what))
                for what, end, text in _OF_EXPERIMENTS
            ]
        )

    def body(self) -> ComposeResult:
        yield from (self.list, self.path, self.shortest)

    def on_mount(self) -> None:
        self.list.styles.height = len(self.list.offers) + 2
        self.list.set_count(len(self.list.offers))
        self.say("A bare name goes into the working folder. Figures: .pdf, .svg or .png")

    def on_cursor_view_moved(self) -> None:
        name = self.list.offers[self.list.cursor].file_name
        typed = os.path.splitext(self.path.value)[0] + Path(name).suffix  # noqa: PTH122  # keeps it as typed
        self.path.value = name if self.path.value in ("", self._suggested) else typed
        self._suggested = name
        self.shortest.display = self.list.offers[self.list.cursor].asks_length
        self.path.select_all()

    @work(exclusive=True)
    async def action_accept(self) -> None:
        offer = self.list.offers[self.list.cursor]
        path = Path(os.path.expanduser(self.path.value.strip() or offer.file_name))  # noqa: PTH111
        if path.name and not path.suffix:
            path = path.with_suffix(Path(offer.file_name).suffix)
        exists = os.path.isfile(path)  # noqa: PTH113  # unlike Path, these never raise
        if exists and not await self.app.push_screen_wait(
            Confirm(f"{path} exists. Replace it?", "Replace")
        ):
            return
        self.say("Writing...")
        try:
            notice = await asyncio.to_thread(offer.write, path, exists, self.shortest.value.strip())
        except InputError as error:
            self.say(error, wrong=True)
            return
        words = f"Wrote {path.absolute()}" + (f". {notice}" if notice else "")
        self.notify(appearance_of(self).words(words), markup=False, timeout=5 + len(words) / 30)
        self.call_after_refresh(self.answer, None)

    def on_input_submitted(self) -> None:
        self.action_accept()

    on_cursor_view_chosen = on_input_submitted
