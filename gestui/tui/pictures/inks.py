"""Tones as characters and colours.

In colour, a cell is split at any eighth of its height into two tones. Without colour, it shows
the character of the tone in its middle.
"""

from functools import lru_cache

import numpy as np
from rich.color import Color as RichColor
from rich.style import Style
from textual.color import Color

from gestui.solvers.kernels.arrays import Flags, Ints
from gestui.tui.appearance import Appearance
from gestui.tui.pictures.scene import Tone
from gestui.tui.raster import BLOCKS

DOTS = 8  # in the height of a cell
INKS_A_TONE = 4  # two shades, each also for a group that has changed
PARTLY_FREE = ":"
_CHARACTERS = {  # for the two shades
    Tone.ITEM: "#=",
    Tone.BUSY: "##",
    Tone.WAITS: "==",
    Tone.WAITS_LONG: "--",
    Tone.UNTOUCHED: "--",
    Tone.KEPT: "==",
    Tone.INJECTED: "##",
    Tone.HOME: "~~",
    Tone.LOOSE: "++",
    Tone.TRACED: "@@",
    Tone.FREE: "..",
    Tone.NOTHING: "  ",
}
_STRENGTHS = {  # how much of its colour a tone has, against the background
    Tone.WAITS: 0.55,
    Tone.WAITS_LONG: 0.3,
    Tone.UNTOUCHED: 0.3,
    Tone.KEPT: 0.8,
    Tone.HOME: 0.28,
    Tone.LOOSE: 0.95,
    Tone.FREE: 0.16,
    Tone.NOTHING: 0.0,
}
_SECOND_SHADE = 0.8
_CHANGED_TINT = 0.5

Cell = tuple[str, Style]


def ink_numbers(tones: Ints, shades: Ints, is_changed: Flags) -> Ints:
    """One number for all that decides a dot's colour."""
    return tones * INKS_A_TONE + np.where(is_changed, 2, 0) + shades


class Inks:
    def __init__(self, appearance: Appearance, run_colour: int, background: Color) -> None:
        self._is_plain = appearance.uses_markers
        self._has_colour = not appearance.app.no_color
        self._palette = _palette(
            run_colour=appearance.colour(run_colour),
            other=appearance.colour(run_colour + 2),
            traced=appearance.colour(4 if run_colour != 4 else 7),
            free=appearance.colour(6),
            accent=appearance.accent,
            background=background,
        )

    def swatch(self, tone: Tone) -> Cell:
        character, style = self.cells(np.full((1, DOTS), tone * INKS_A_TONE))[0][0]
        if self._is_plain and tone == Tone.FREE:
            character += PARTLY_FREE
        return character, style

    def cells(self, inks: Ints) -> list[list[Cell]]:
        """From each column's dots, bottom up, to each row's cells, top down."""
        by_cell = inks.reshape(len(inks), -1, DOTS).transpose(1, 0, 2)[::-1]
        top = by_cell[..., -1]
        if self._is_plain:
            rows = zip(by_cell[..., DOTS // 2].tolist(), top.tolist())
            return [list(map(self._plain_cell, *row)) for row in rows]
        top_dots = np.cumprod(by_cell[..., ::-1] == top[..., None], axis=-1).sum(axis=-1)
        split = DOTS - top_dots
        bottom = np.take_along_axis(by_cell, split[..., None] // 2, axis=-1)[..., 0]
        parts = zip(bottom.tolist(), top.tolist(), split.tolist())
        return [list(map(self._coloured_cell, *row)) for row in parts]

    def _plain_cell(self, middle: int, top: int) -> Cell:
        tone = Tone(middle // INKS_A_TONE)
        character = _CHARACTERS[tone][middle % 2]
        if tone in (Tone.ITEM, Tone.BUSY) and top // INKS_A_TONE == Tone.FREE:
            character = PARTLY_FREE
        if not self._has_colour:
            return character, Style.null()
        # A thin character needs more of its colour than a block does.
        ink = self._palette.free_mark if tone == Tone.FREE else self._palette.full[middle]
        return character, _style(ink, None)

    def _coloured_cell(self, bottom: int, top: int, split: int) -> Cell:
        paper = self._palette.blended[top]
        if split:
            return BLOCKS[split], _style(self._palette.blended[bottom], paper)
        if top // INKS_A_TONE == Tone.FREE:
            return "·", _style(self._palette.free_mark, paper)
        return " " if top // INKS_A_TONE == Tone.NOTHING else BLOCKS[-1], _style(paper, paper)


class _Palette:
    """The colours, by the numbers of `ink_numbers`."""

    def __init__(
        self, run_colour: str, other: str, traced: str, free: str, accent: str, background: Color
    ) -> None:
        hues = {Tone.INJECTED: other, Tone.LOOSE: accent, Tone.TRACED: traced, Tone.FREE: free}
        hues[Tone.HOME] = accent
        self.free_mark = free
        self.full: list[str] = []
        self.blended: list[str] = []
        for tone in Tone:
            hue = Color.parse(hues.get(tone, run_colour))
            strength = _STRENGTHS.get(tone, 1.0)
            is_item = tone < Tone.FREE
            changed_hue = hue.blend(Color.parse(accent), _CHANGED_TINT) if is_item else hue
            for colour in (hue, changed_hue):
                for shade in (1.0, _SECOND_SHADE if is_item else 1.0):
                    self.full.append(colour.hex6)
                    self.blended.append(background.blend(colour, strength * shade).hex6)


_palette = lru_cache(32)(_Palette)


@lru_cache(4096)
def _style(ink: str, paper: str | None) -> Style:
    return Style.from_color(RichColor.parse(ink), RichColor.parse(paper) if paper else None)
