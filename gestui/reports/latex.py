"""An experiment's table for LaTeX, laid out to fit the page of the class `article`.

It takes the largest type that fits. If none does, long labels become letters, then each spread goes
below its mean, and at last the algorithms are shared among several tables.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from gestui.experiments.verdict import Verdict
from gestui.reports.labels import UNCHECKED, short_labels
from gestui.reports.latex_text import BOLD, breakable, escaped, width_of
from gestui.reports.tables import Cell, Row, Table

LINE_WIDTH = 345.0  # points
COLUMN_GAP = 3.0  # on each side
SIZES = {"normalsize": 1.0, "small": 0.93, "footnotesize": 0.86, "scriptsize": 0.81}
"""How wide each sets a text. Small type is wider than its size alone would make it."""
WIDEST_NAME = 110.0  # a longer one is broken into lines
MOST_FLOAT_LINES = 38  # with the caption and the notes
LONGEST_LABEL = 16
_SPREAD = re.compile(r" (?=± |\(|\[)")


@dataclass(frozen=True)
class _Layout:
    table: Table
    size: str
    is_stacked: bool

    def lines_of(self, row: Row) -> list[Row]:
        if not self.is_stacked:
            return [row]
        parts = [[row[0].text, ""], *([*_SPREAD.split(c.text.strip(), 1), ""] for c in row[1:])]
        lines = [[Cell(own[n], cell.is_best) for own, cell in zip(parts, row)] for n in (0, 1)]
        return lines if any(cell.text for cell in lines[1]) else lines[:1]

    @property
    def parts(self) -> list[list[list[Row]]]:
        """Between the rules: for each row of the table, its lines."""
        table = self.table
        head = [list(map(Cell, table.head))]
        if self.is_stacked:
            firsts, seconds = zip(*(title.partition(" ")[::2] for title in table.lead))
            head = [list(map(Cell, [*firsts, *table.titles]))]
            head += [list(map(Cell, [*seconds, *[""] * len(table.titles)]))] if any(seconds) else []
        others = (table.body, table.totals, table.tests)
        return [[head], *([self.lines_of(row) for row in part] for part in others if part)]

    def widths(self) -> list[float]:
        lines = [line for part in self.parts for row in part for line in row]
        names, *others = (max(map(_width, set(column))) for column in zip(*lines))
        return [SIZES[self.size] * width for width in (min(names, WIDEST_NAME), *others)]

    @property
    def fits(self) -> bool:
        widths = self.widths()
        return sum(widths) + 2 * COLUMN_GAP * (len(widths) - 1) + 2 <= LINE_WIDTH


def latex(table: Table, verdict: Verdict, label: str) -> str:
    layouts = _layouts(replace(table, notes=list(filter(None, [*table.notes, table.test_note]))))
    labels = [f"{label}-{part + 1}" if part else label for part in range(len(layouts))]
    lines = [line for layout, own in zip(layouts, labels) for line in _environment(layout, own)]
    is_long = any(map(_is_long, layouts))
    first = r"% \usepackage{longtable}" if is_long else "% It needs no package."
    remarks = (f"% {escaped(sentence)}" for sentence in verdict.sentences)
    return "\n".join([first, *lines, *remarks, ""])


def _layouts(table: Table) -> list[_Layout]:
    """Several, if the algorithms do not fit side by side."""
    count = len(table.titles)
    for tables in range(1, count + 1):
        each = math.ceil(count / tables)
        parts = [range(first, min(count, first + each)) for first in range(0, count, each)]
        for layout in _candidates(table):
            layouts = [replace(layout, table=_columns(layout.table, part)) for part in parts]
            if all(own.fits for own in layouts):
                return layouts
    return layouts


def _candidates(table: Table) -> Iterator[_Layout]:
    """The most readable first."""
    plain = [title.removesuffix(UNCHECKED) for title in table.titles]
    short = _relabelled(table, short_labels(plain, LONGEST_LABEL))
    letters = [
        ascii_uppercase[n % 26] + (str(n // 26) if n > 25 else "") for n in range(len(plain))
    ]
    lettered = _relabelled(table, letters)
    for own in (table, short, lettered):
        for is_stacked in (False, True):
            sizes = list(SIZES) if is_stacked else list(SIZES)[:-1]
            yield from (_Layout(own, size, is_stacked) for size in sizes)


def _relabelled(table: Table, labels: list[str]) -> Table:
    """A note says what each new label stands for."""
    pairs = [(label, title.removesuffix(UNCHECKED)) for label, title in zip(labels, table.titles)]
    key = "; ".join(f"{label}: {title}" for label, title in pairs if label != title)
    marks = (UNCHECKED if title.endswith(UNCHECKED) else "" for title in table.titles)
    titles = [label + mark for label, mark in zip(labels, marks)]
    return replace(table, titles=titles, notes=[f"{key}.", *table.notes] if key else table.notes)


def _columns(table: Table, kept: range) -> Table:
    lead = len(table.lead)

    def cut(rows: list[Row]) -> list[Row]:
        return [row[:lead] + row[lead + kept.start : lead + kept.stop] for row in rows]

    rows = {name: cut(getattr(table, name)) for name in ("body", "totals", "tests")}
    return replace(table, titles=table.titles[kept.start : kept.stop], **rows)  # type: ignore[arg-type]


def _width(cell: Cell) -> float:
    return width_of(cell.text.strip()) * (BOLD if cell.is_best else 1)


def _is_long(layout: _Layout) -> bool:
    """Whether it is too high for a float."""
    firsts = (line[0] for part in layout.parts for row in part for line in row)
    lines = sum(
        1 + int(1.3 * _width(cell) // WIDEST_NAME) if _is_wrapped(cell) else 1 for cell in firsts
    )
    words = " ".join([layout.table.caption, *layout.table.notes])
    return lines + 1.2 * width_of(words) / LINE_WIDTH + 2 > MOST_FLOAT_LINES


def _is_wrapped(name: Cell) -> bool:
    return _width(name) > WIDEST_NAME


def _environment(layout: _Layout, label: str) -> list[str]:
    table = layout.table
    names = layout.widths()[0] + 1
    columns = f"{{@{{}}p{{{names:.0f}pt}}{'r' * (len(table.head) - 1)}@{{}}}}"
    words = table.caption
    if any(cell.is_best for row in table.body for cell in row):
        words += " The best of each row is in bold."
    caption = rf"\caption{{{escaped(words)}}}\label{{{label}}}"
    style = rf"\{layout.size}\setlength{{\tabcolsep}}{{{COLUMN_GAP:g}pt}}"
    head, *parts = ([*_rows(part), r"\hline"] for part in layout.parts)
    rows = [line for part in parts for line in part]
    notes = " ".join(breakable(note, longest_word=24) for note in table.notes)
    below = [rf"{{\footnotesize\raggedright\noindent {notes}\par}}"] if notes else []
    if _is_long(layout):
        return [
            rf"\begingroup\sloppy{style}\setlength{{\LTcapwidth}}{{\linewidth}}",
            rf"\begin{{longtable}}{columns}",
            rf"{caption}\\",
            *(r"\hline", *head, r"\endfirsthead"),
            *(r"\hline", *head, r"\endhead"),
            *rows,
            r"\end{longtable}",
            *below,
            r"\endgroup",
        ]
    return [
        *(r"\begin{table}", r"\centering\sloppy", caption, rf"\smallskip{style}"),
        *(rf"\begin{{tabular}}{columns}", r"\hline", *head, *rows, r"\end{tabular}\par\smallskip"),
        *below,
        r"\end{table}",
    ]


def _rows(part: Sequence[list[Row]]) -> Iterator[str]:
    for lines in part:
        for line in lines:
            name, *figures = line
            first = breakable(name.text, 0) if _is_wrapped(name) else escaped(name.text)
            first = rf"\raggedright {first}" if _is_wrapped(name) else rf"\mbox{{{first}}}"
            ending = r" \\" if line is lines[-1] else r" \\*"  # no page ends within a row
            yield " & ".join([first, *map(_figure, figures)]) + ending


def _figure(cell: Cell) -> str:
    text = escaped(" ".join(cell.text.split()))
    if re.match(r"-\d", text):
        text = "$-$" + text.removeprefix("-")
    return rf"\textbf{{{text}}}" if cell.is_best and text else text
