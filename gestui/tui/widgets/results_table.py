"""An experiment's table: a row an instance or a class, a column an algorithm. It sorts."""

from dataclasses import dataclass
from typing import ClassVar

from rich.cells import cell_len
from textual import events
from textual.binding import Binding, BindingType

from gestui.experiments.comparison import Comparison, Grid, merged_row
from gestui.experiments.summaries import Summary
from gestui.reports.labels import short_labels
from gestui.reports.measures import MEASURES, Measure, measure_for
from gestui.reports.tables import core_note, marked_titles, totals
from gestui.runs.text import fitted, number, shortened
from gestui.tui.appearance import appearance_of
from gestui.tui.widgets.cursor_view import Cells, CursorView, cursor_style

BEST_MARK = "A * marks a row's best."
LONGEST_TITLE = 22
_MEASURE_NAMES = list(MEASURES)


@dataclass(frozen=True)
class Figures:
    """All that the table shows. It takes a while to work out, so a thread does."""

    comparison: Comparison
    by: str
    titles: list[str]
    members: dict[str, list[int]]
    grid: Grid
    whole: list[Summary | None]
    totals: dict[str, list[str]]
    core_note: str

    @classmethod
    def of(cls, comparison: Comparison) -> "Figures":
        by = comparison.by
        by_instance = comparison.grid()
        return cls(
            comparison=comparison,
            by=by,
            titles=marked_titles(comparison),
            members=comparison.row_members(by),
            grid=by_instance if by == "instance" else comparison.grid(by),
            whole=merged_row("all", by_instance),
            totals=totals(comparison, by_instance),
            core_note=core_note(comparison),
        )


class ResultsTable(CursorView):
    """Row 0 sums up all instances."""

    BORDER_TITLE = "Results"
    BORDER_SUBTITLE = "v measure  c classes  y sort  enter runs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "sideways(-1)", "Left", show=False),
        Binding("right", "sideways(1)", "Right", show=False),
    ]
    header_rows = 1

    def __init__(self) -> None:
        super().__init__()
        self.figures: Figures | None = None
        self.measure = _MEASURE_NAMES[0]
        self.column = 0
        self._names: list[str] = []
        self._labels: list[str] = []
        self._texts: list[list[str | None]] = []
        self._order: list[int] = []
        self._sort: tuple[int, bool] | None = None  # column, descending
        self._name_width = self._cell_width = 10

    @property
    def comparison(self) -> Comparison | None:
        return self.figures.comparison if self.figures else None

    @property
    def instances(self) -> list[int] | None:
        """Those of the cursor's row. None stands for all."""
        if not (self.figures and self.cursor):
            return None
        return self.figures.members[self._names[self._order[self.cursor - 1]]]

    @property
    def _measure(self) -> Measure:
        return measure_for(self.measure, self.figures.by if self.figures else "instance")

    def show(self, figures: Figures) -> None:
        if figures.comparison is not self.comparison or self.column >= len(figures.titles):
            self.cursor = 0
            self.column = 0
            self._sort = None
        self.figures = figures
        self._names = list(figures.members)
        self._labels = short_labels(figures.titles, LONGEST_TITLE)
        self._arrange()

    def next_measure(self) -> None:
        self.measure = _MEASURE_NAMES[(_MEASURE_NAMES.index(self.measure) + 1) % len(MEASURES)]
        self._arrange()

    def sort(self) -> None:
        """Ascending, descending, and back to the experiment's order."""
        following = {(self.column, False): (self.column, True), (self.column, True): None}
        self._sort = following.get(self._sort, (self.column, False))  # type: ignore[arg-type]
        self._arrange()

    def _arrange(self) -> None:
        figures = self.figures
        if figures is None:
            return
        self._texts = self._measure.grid_texts(figures.grid)
        self._order = list(range(len(figures.grid)))
        if self._sort:
            values = [self._measure.rank(row[self._sort[0]]) for row in figures.grid]
            self._order.sort(key=values.__getitem__, reverse=self._sort[1])
        texts = [text for row in self._texts for text in row if text]
        texts += [f"{label}    " for label in self._labels]
        appearance = appearance_of(self)
        self._cell_width = 2 + max(11, *(cell_len(appearance.words(text)) for text in texts))
        self._name_width = max(13, *map(len, self._names))
        warning = " · on shared cores" if self._core_note else ""
        self.border_title = appearance.text(f"Results · {self._measure.title}{warning}")
        self.set_count(len(figures.grid) + 1)

    @property
    def _core_note(self) -> str:
        return self.figures.core_note if self.figures and self.measure == "time" else ""

    def action_sideways(self, step: int) -> None:
        self.column = max(0, min(self.column + step, len(self._labels) - 1))
        self.move_to(self.cursor)

    def on_click(self, event: events.Click) -> None:
        if self.count and (offset := event.get_content_offset(self)):
            names, columns = self._columns_in_sight(self.row_width)
            self.column = columns[
                max(0, min((offset.x - names) // self._cell_width, len(columns) - 1))
            ]
            if offset.y == 0:
                self.sort()

    def highlights(self, index: int) -> bool:
        return False  # the cursor is one cell

    def _columns_in_sight(self, width: int) -> tuple[int, range]:
        names = min(self._name_width, max(8, 2 * width // 5))
        fitting = max(1, (width - names) // self._cell_width)
        first = max(0, self.column - fitting + 1)
        return names, range(first, min(first + fitting, len(self._labels)))

    def draw_header(self, width: int) -> Cells:
        assert self.figures
        appearance = appearance_of(self)
        names, columns = self._columns_in_sight(width)
        by = self.figures.by
        cells = [(fitted(f"‹ {by}" if columns[0] > 0 else by, names), "none")]
        for column in columns:
            arrow = {(column, False): " ▲", (column, True): " ▼"}.get(self._sort, "")  # type: ignore[arg-type]
            title = f"{appearance.marker(column)} {appearance.words(self._labels[column])}{arrow}"
            text = fitted(title.rjust(self._cell_width - 1), self._cell_width)
            cells.append((text, appearance.colour(column)))
        return [*cells, ("›" if columns[-1] < len(self._labels) - 1 else "", "none")]

    def draw(self, index: int, width: int) -> Cells:
        assert self.figures
        appearance = appearance_of(self)
        names, columns = self._columns_in_sight(width)
        if index:
            row = self._order[index - 1]
            name = self._names[row]
            marks = (
                "*" if best else " " for best in self._measure.are_best(self.figures.grid[row])
            )
            texts = [(text or "·") + mark for text, mark in zip(self._texts[row], marks)]
        else:
            total = self.measure if MEASURES[self.measure].total else "gap"
            name = f"all: {total}"
            texts = [f"{text or '-'} " for text in MEASURES[total].texts_of(self.figures.whole)]
        cells = [(shortened(appearance.words(name), names), "none" if index else "bold")]
        for column in columns:
            style = "bold" if texts[column].endswith("*") or not index else "none"
            if index == self.cursor and column == self.column:
                style = str(cursor_style(self))
            cells.append((appearance.words(texts[column]).rjust(self._cell_width), style))
        return cells

    @property
    def help_text(self) -> str:  # type: ignore[override]
        figures = self.figures
        if figures is None:
            return ""
        title = figures.comparison.titles[self.column]
        if figures.comparison.is_outside(self.column):
            title += ", unchecked,"
        if not self.cursor:
            words = ", ".join(f"{name} {own[self.column]}" for name, own in figures.totals.items())
            return f"{title} on all instances: {words}. {self._core_note or BEST_MARK}"
        summary = figures.grid[self._order[self.cursor - 1]][self.column]
        if summary is None:
            return "This cell has no result yet."
        texts = {name: measure.texts([summary])[0] for name, measure in MEASURES.items()}
        words = ", ".join(f"{name} {text}" for name, text in texts.items() if text != "unknown")
        bound = "none" if summary.lower_bound is None else number(summary.lower_bound, 2)
        return f"{title} on {summary.instance}: {words}, bound {bound}."
