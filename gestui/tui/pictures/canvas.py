"""Fits a scene into a panel: lines of text, and the way back from a cell to a group."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from rich.console import Console
from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from gestui.instances.division import divide_up
from gestui.runs.text import counted, fitted, number
from gestui.solvers.kernels.arrays import NONE, Flags, Floats
from gestui.tui.appearance import Appearance
from gestui.tui.pictures.columns import Columns
from gestui.tui.pictures.inks import DOTS, Cell, Inks, ink_numbers
from gestui.tui.pictures.scene import Foot, Picture, Scene, Tone

_CONSOLE = Console()  # which only turns the names of styles into styles
MARGIN = 5  # cells left of the columns, for the names of the axis and the feet
WIDEST_PITCH = 8  # cells from one column to the next
PITCH_FOR_HUNDREDTHS = len(".00 ")
ROWS_FOR_OPTIONAL = 6  # that each picture must get, before optional ones are shown
ROWS_FOR_A_LINE_OF_PREAMBLE = 12
CHANGED_MARK = "•"

TextLine = list[Segment]


class Spot(NamedTuple):
    """A place in one of the pictures."""

    picture: int
    place: int


def most_columns(width: int) -> int:
    """How many groups a panel of this width shows singly."""
    return max(1, width - MARGIN)


class Canvas:
    def __init__(
        self, scene: Scene, width: int, height: int, appearance: Appearance, inks: Inks
    ) -> None:
        self.scene = scene
        self._width = width
        self._height = height
        self._appearance = appearance
        self._inks = inks
        self._muted = Style(color=appearance.muted)
        has_room = height >= ROWS_FOR_OPTIONAL * len(scene.pictures)
        shown = [picture for picture in scene.pictures if has_room or not picture.is_optional]
        self.pictures = [_closed_up(picture, most_columns(width)) for picture in shown]
        # All pictures share their columns, so that a group stands above what became of it.
        self._places = max(len(picture.order) for picture in self.pictures)
        self._count = min(self._places, most_columns(width))
        self._pitch = min(WIDEST_PITCH, most_columns(width) // self._count)
        self._columns = [Columns(picture, self._places, self._count) for picture in self.pictures]
        self._picture_of_line: list[int] = []

    @property
    def shows_tenths(self) -> bool:
        has_shares = any(foot.is_share for picture in self.pictures for foot in picture.feet)
        return has_shares and self._pitch < PITCH_FOR_HUNDREDTHS

    def spot_at(self, x: int, y: int) -> Spot:
        picture = self._picture_of_line[min(y, len(self._picture_of_line) - 1)]
        return self.clamped(Spot(picture, self._first_place((x - MARGIN) // self._pitch)))

    def beside(self, spot: Spot, columns: int) -> Spot:
        place = self._first_place(self._column_of(spot.place) + columns)
        return self.clamped(Spot(spot.picture, place))

    def clamped(self, spot: Spot) -> Spot:
        picture = max(0, min(spot.picture, len(self.pictures) - 1))
        return Spot(picture, max(0, min(spot.place, len(self.pictures[picture].order) - 1)))

    def _column_of(self, place: int) -> int:
        return place * self._count // self._places

    def _first_place(self, column: int) -> int:
        return divide_up(column * self._places, self._count)

    def lines(self, selected: Spot | None) -> list[TextLine]:
        above = [self._text_above(picture) for picture in self.pictures]
        feet = sum(len(picture.feet) for picture in self.pictures)
        spare = self._height - sum(map(len, above)) - feet
        traced = self._traced(selected)
        lines: list[TextLine] = []
        self._picture_of_line = []
        for index, columns in enumerate(self._columns):
            rows = max(1, (spare + index) // len(self.pictures))  # later ones get the odd rows
            is_selected = selected is not None and selected.picture == index
            cursor = self._column_of(selected.place) if selected and is_selected else None
            band_lines = [*above[index], *self._body(columns, rows, traced)]
            if columns.picture.changed is not None:
                band_lines[len(above[index]) - 1] = self._marks(columns, cursor)
                cursor = None  # the marks show it
            band_lines += [self._foot(columns, foot, cursor) for foot in columns.picture.feet]
            lines += band_lines
            self._picture_of_line += [index] * len(band_lines)
        return lines

    def _text_above(self, picture: Picture) -> list[TextLine]:
        """Where changes are marked, the last line is left blank for the marks."""
        words = self._appearance.words
        most = self._height // ROWS_FOR_A_LINE_OF_PREAMBLE
        preamble = words(picture.preamble) if most else ""
        wrapped = textwrap.wrap(
            preamble, max(8, self._width), max_lines=most or 1, placeholder=" …"
        )
        lines = [[Segment(text)] for text in wrapped]
        if picture.heading:
            lines.append([Segment(fitted(words(picture.heading), self._width), Style(bold=True))])
        elif self._count < self._places:
            lines.append([Segment(words(self._about_means(picture)), self._muted)])
        if picture.changed is not None:
            lines.append([])
        return lines

    def _about_means(self, picture: Picture) -> str:
        word = picture.layout.instance.group_word
        least, rest = divmod(self._places, self._count)
        some = f"{least:,} or {counted(least + 1, word)}" if rest else counted(least, word)
        return f"Each column: mean of {some}"

    def _traced(self, selected: Spot | None) -> Flags | None:
        if selected is None or self.scene.traceable is None:
            return None
        picture = self.pictures[selected.picture]
        is_member = picture.layout.solution.group_of == picture.order[selected.place]
        return is_member & self.scene.traceable

    def _body(self, columns: Columns, rows: int, traced: Flags | None) -> Iterator[TextLine]:
        picture = columns.picture
        tones = picture.tones if traced is None else np.where(traced, Tone.TRACED, picture.tones)
        dots, shades = columns.dots(tones, rows * DOTS)
        if self._pitch == 1 and not columns.is_summed:  # no gap tells neighbours apart
            is_odd = np.arange(self._count)[:, None] % 2 == 1
            if np.any(picture.tones == Tone.BUSY):
                shades[:] = 0  # a patchwork of shades would hide the faint, waiting jobs
            shades = np.where(is_odd & (dots < Tone.FREE), 1 - shades, shades)
        inks = ink_numbers(dots, shades, self._changed(columns)[:, None])
        for row, cells in enumerate(self._inks.cells(inks)):
            label = picture.shape.top_label if row == 0 else ""
            yield [self._margin(label, "┤" if label else "│"), *self._segments(cells)]

    def _segments(self, cells: Sequence[Cell]) -> Iterator[Segment]:
        """Neighbours of one style share a segment, since the cost of a redraw is by the segment."""
        if self._pitch == 1:
            # Equal styles are one object, and comparing those is far quicker.
            for _, alike in groupby(cells, key=lambda cell: id(cell[1])):
                characters, styles = zip(*alike)
                yield Segment("".join(characters), styles[0])
            return
        for character, style in cells:
            yield Segment(character * (self._pitch - 1), style)
            yield Segment(" ")

    def _changed(self, columns: Columns) -> Flags:
        changed = columns.picture.changed
        if changed is None:
            return np.zeros(self._count, bool)
        return columns.means(changed.astype(float)) > 0

    def _marks(self, columns: Columns, cursor: int | None) -> TextLine:
        marks = [CHANGED_MARK if is_changed else "" for is_changed in self._changed(columns)]
        if cursor is not None:
            marks[cursor] = "▼"
        text = "".join(map(self._centred, marks))
        return [self._margin(""), Segment(text, Style(color=self._appearance.accent, bold=True))]

    def _foot(self, columns: Columns, foot: Foot, cursor: int | None) -> TextLine:
        values = columns.means(foot.values)
        if foot.is_share:
            line = Text(self._shares(values))
            line.stylize(self._muted)
        else:
            marked = foot.is_marked if foot.is_marked is not None else np.zeros(len(foot.values))
            line = self._figures(values, columns.means(marked.astype(float)) > 0)
        if cursor is not None:
            start = cursor * self._pitch
            line.stylize("reverse", start, start + max(1, self._pitch - 1))
        return [self._margin(foot.name), *line.render(_CONSOLE)]

    def _shares(self, values: Floats) -> str:
        def text(share: float) -> str:
            if np.isnan(share):
                return ""
            if self._pitch >= PITCH_FOR_HUNDREDTHS:
                return "1" if share >= 0.995 else f"{share:.2f}".removeprefix("0")
            return str(min(9, int(10 * share)))

        return "".join(self._centred(text(share)) for share in values.tolist())

    def _figures(self, values: Floats, is_marked: Flags) -> Text:
        """Where the numbers are wider than the columns, some are left out, as on an axis."""
        texts = ["" if np.isnan(value) else _short(value) for value in values.tolist()]
        widest = max(map(len, texts))
        room = most_columns(self._width)
        cells = " " * room
        marked = np.flatnonzero(is_marked).tolist()
        stride = divide_up(widest + 1, self._pitch)
        # Among marked numbers, others would be taken for theirs.
        others = range(0, len(texts), stride) if stride == 1 or not marked else []
        spans = []
        for column in [*marked, *others]:
            text = texts[column]
            start = column * self._pitch
            start += len(self._centred(text)) - len(self._centred(text).lstrip()) if text else 0
            if column in marked:
                start = min(start, room - len(text))
            end = start + len(text)
            if end <= room and not cells[max(0, start - 1) : end + 1].strip():
                cells = cells[:start] + text + cells[end:]
                spans += [(start, end)] if column in marked else []
        line = Text(cells)
        line.stylize(self._muted)
        for span in spans:
            line.stylize(Style(color=self._appearance.accent, bold=True, underline=True), *span)
        return line

    def _centred(self, text: str) -> str:
        return text.center(self._pitch - 1).ljust(self._pitch)

    def _margin(self, name: str, edge: str = " ") -> Segment:
        return Segment(name[: MARGIN - 1].rjust(MARGIN - 1) + edge, self._muted)


def _short(value: float) -> str:
    return number(value, 0 if value >= 100 or value == int(value) else 2 - int(value >= 10))


def _closed_up(picture: Picture, most: int) -> Picture:
    """The gaps that vanished groups have left must not crowd out the groups that remain."""
    places = np.flatnonzero(picture.order != NONE)
    if len(picture.order) <= most or len(places) == len(picture.order) or picture.heading:
        return picture
    return replace(
        picture,
        order=picture.order[places],
        describe=lambda place: picture.describe(int(places[place])),
    )
