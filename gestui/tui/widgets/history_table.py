"""The store's runs, fetched a page at a time."""

from gestui.runs.storing import StoreError
from gestui.runs.text import shortened
from gestui.store.rows import ROW_TITLES, RunRow, cells_of
from gestui.store.runs import Store
from gestui.tui.appearance import appearance_of
from gestui.tui.widgets.cursor_view import Cells, CursorView

PAGE = 200
_NONE_YET = "No run matches. Runs from the lab, from experiments and from gestui solve appear here."


class HistoryTable(CursorView):
    header_rows = 1

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.store = store
        self.words = ""
        self.marked: dict[int, None] = {}
        self._pages: dict[int, list[RunRow]] = {}
        self._cells: dict[int, tuple[str, ...]] = {}

    def reload(self) -> None:
        self._pages = {}
        self._cells = {}
        self.empty_text = _NONE_YET
        try:
            self.set_count(self.store.count(self.words))
        except StoreError as error:
            self.empty_text = appearance_of(self).words(str(error))
            self.set_count(0)
        self._entitle()

    def row(self, index: int) -> RunRow | None:
        page, place = divmod(index, PAGE)
        if page not in self._pages:
            try:
                self._pages[page] = self.store.rows(self.words, PAGE, page * PAGE)
            except StoreError:
                self._pages[page] = []
            rows = self._pages[page]
            self._cells |= dict(zip((row.id for row in rows), cells_of(rows)))
        return self._pages[page][place] if place < len(self._pages[page]) else None

    def chosen(self) -> list[int]:
        """The marked runs, or else the one under the cursor."""
        row = self.row(self.cursor) if self.count else None
        return list(self.marked) or ([row.id] if row else [])

    def toggle_mark(self) -> None:
        if self.count and (row := self.row(self.cursor)):
            self.marked.pop(row.id) if row.id in self.marked else self.marked.setdefault(row.id)
            self._entitle()
            self.action_move(1)

    def _entitle(self) -> None:
        self.border_title = f"Runs: {self.count:,}"
        if self.marked:
            self.border_title += f", {len(self.marked)} marked"

    def _line(self, texts: tuple[str, ...], width: int) -> str:
        roomy = width >= 120
        fixed = (
            [6, 5, 9, 9, 8, 11, 16]
            if roomy
            else [max(3, len(str(self.count)) + 1), 4, 7, 0, 7, 11, 0]
        )
        names = max(8, width - 2 - sum(size + 1 for size in fixed if size) - 2)
        sizes = [fixed[0], names * 3 // 5, names - names * 3 // 5, *fixed[1:]]
        words = appearance_of(self).words
        cells = (
            shortened(words(text) if column in (1, 2, 7, 8) else text.rjust(size), size)
            for column, (text, size) in enumerate(zip(texts, sizes))
            if size
        )
        return " ".join(cells)

    def draw_header(self, width: int) -> Cells:
        return [("  " + self._line(ROW_TITLES, width), "none")]

    def draw(self, index: int, width: int) -> Cells:
        row = self.row(index)
        if row is None:
            return ()
        mark = ("■ " if row.id in self.marked else "  ", appearance_of(self).colour(1))
        return [mark, (self._line(self._cells[row.id], width), "none")]

    @property
    def help_text(self) -> str:  # type: ignore[override]
        row = self.row(self.cursor) if self.count else None
        if row is None:
            return ""
        cells = dict(zip(ROW_TITLES, cells_of([row])[0]))
        outcome = (
            row.error
            or f"best {cells['best']}, bound {cells['bound']}, {row.iterations:,} iterations"
        )
        part = f", experiment:{row.experiment}" if row.experiment else ""
        return f"Run {row.id}, {cells['when']}{part}: {row.label} on {row.instance}; {outcome}."
