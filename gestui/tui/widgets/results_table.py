"""An experiment's table: a row an instance, a column an algorithm. It sorts by any column."""

import math
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from gestui.experiments.comparison import Comparison, Summary
from gestui.reports.tables import MEASURES, core_note, grid_texts, totals
from gestui.runs.text import fitted, number, shortened
from gestui.tui.appearance import appearance_of
from gestui.tui.widgets.cursor_view import Cells, CursorView, cursor_style

BEST_MARK = " A * marks a row's best."
_MEASURE_NAMES = list(MEASURES)


class ResultsTable(CursorView):
    """Row 0 sums up all instances."""

    BORDER_TITLE = "Results"
    BORDER_SUBTITLE = "v measure  y sort  enter runs  w solutions"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "sideways(-1)", "Left", show=False),
        Binding("right", "sideways(1)", "Right", show=False),
    ]
    header_rows = 1
    empty_text = "Press r to start. The table fills in as runs end."

    def __init__(self) -> None:
        super().__init__()
        self.comparison: Comparison | None = None
        self.measure = _MEASURE_NAMES[0]
        self.column = 0
        self._grid: list[list[Summary | None]] = []
        self._texts: list[list[str | None]] = []
        self._totals: list[dict[str, str]] = []
        self._core_note = ""
        self._order: list[int] = []
        self._sort: tuple[int, bool] | None = None  # column, descending
        self._name_width = self._cell_width = 10

    @property
    def instance(self) -> int | None:
        return self._order[self.cursor - 1] if self.cursor else None

    def show(self, comparison: Comparison, grid: list[list[Summary | None]]) -> None:
        if comparison is not self.comparison:
            self.cursor = 0
            self.column = 0
            self._sort = None
        self.comparison = comparison
        self._grid = grid
        self._totals = totals(grid)
        self._core_note = core_note(comparison)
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
        if self.comparison is None:
            return
        key = MEASURES[self.measure].key
        self._texts = grid_texts(self._grid, self.measure)
        self._order = list(range(len(self._grid)))
        if self._sort:
            column = [row[self._sort[0]] for row in self._grid]
            values = [key(summary) if summary else math.inf for summary in column]
            self._order.sort(key=values.__getitem__, reverse=self._sort[1])
        texts = [text for row in self._texts for text in row if text]
        appearance = appearance_of(self)
        titles = self.comparison.titles
        self._cell_width = 2 + max(
            11, *(len(appearance.words(t)) for t in texts + [t[:26] + "    " for t in titles])
        )
        self._name_width = max(13, *(len(i.name) for i in self.comparison.experiment.instances))
        warning = " · on shared cores" if self._core_note else ""
        self.border_title = appearance.text(f"Results · {self.measure}{warning}")
        self.set_count(len(self._grid) + 1)

    def action_sideways(self, step: int) -> None:
        self.column = max(0, min(self.column + step, len(self._totals) - 1))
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
        return names, range(first, min(first + fitting, len(self._totals)))

    def draw_header(self, width: int) -> Cells:
        assert self.comparison
        appearance = appearance_of(self)
        names, columns = self._columns_in_sight(width)
        cells = [(fitted("‹ instance" if columns[0] > 0 else "instance", names), "none")]
        for column in columns:
            arrow = {(column, False): " ▲", (column, True): " ▼"}.get(self._sort, "")  # type: ignore[arg-type]
            name = appearance.words(self.comparison.titles[column])[:26]
            title = f"{appearance.marker(column)} {name}{arrow}"
            cells.append(
                (
                    fitted(title.rjust(self._cell_width - 1), self._cell_width),
                    appearance.colour(column),
                )
            )
        return [*cells, ("›" if columns[-1] < len(self._totals) - 1 else "", "none")]

    def draw(self, index: int, width: int) -> Cells:
        assert self.comparison
        appearance = appearance_of(self)
        names, columns = self._columns_in_sight(width)
        key = MEASURES[self.measure].key
        if index:
            row = self._grid[self._order[index - 1]]
            name = self.comparison.experiment.instances[self._order[index - 1]].name
            keys = {key(summary) for summary in row if summary}
            best = min(keys) if len(keys) > 1 else None
            texts = [
                (text or "·") + ("*" if summary and key(summary) == best else " ")
                for summary, text in zip(row, self._texts[self._order[index - 1]])
            ]
        else:
            total = self.measure if self.measure in self._totals[0] else "gap to the bound"
            name = f"all: {total.partition(' ')[0]}"
            texts = [t[total] + " " for t in self._totals]
        cells = [(shortened(appearance.words(name), names), "none" if index else "bold")]
        for column in columns:
            style = "bold" if texts[column].endswith("*") or not index else "none"
            here = index == self.cursor and column == self.column
            cells.append(
                (
                    appearance.words(texts[column]).rjust(self._cell_width),
                    str(cursor_style(self)) if here else style,
                )
            )
        return cells

    @property
    def help_text(self) -> str:  # type: ignore[override]
        if self.comparison is None:
            return ""
        if self.instance is None:
            figures = ", ".join(
                f"{name} {text}" for name, text in self._totals[self.column].items()
            )
            title = self.comparison.titles[self.column]
            return f"{title} on all instances: {figures}.{self._core_note or BEST_MARK}"
        summary = self._grid[self.instance][self.column]
        if summary is None:
            return "No run of this cell has ended yet."
        figures = ", ".join(
            f"{name.split()[0]} {measure.texts([summary])[0]}" for name, measure in MEASURES.items()
        )
        bound = "none" if summary.lower_bound is None else number(summary.lower_bound)
        return f"{summary.algorithm} on {summary.instance}: {figures}, bound {bound}."
