"""Colours, markers and letters that suit the theme, NO_COLOR and the ASCII mode."""

from functools import lru_cache
from typing import Any

from rich.cells import cell_len
from rich.segment import Segment
from rich.text import Text
from textual.app import App
from textual.color import Color
from textual.dom import DOMNode
from textual.filter import LineFilter

from gestui.runs.text import in_ascii, printable

_ON_DARK = ("#56b4e9", "#f5a742", "#3fcf8e", "#e58fc0", "#f0e442", "#b39dff", "#ff7f6e", "#7fe0e0")
_ON_LIGHT = ("#0062a3", "#b85200", "#007a55", "#b03a85", "#7d6f00", "#6a45c9", "#c62f1f", "#007c85")
MARKERS = "*ox+#%@~"
_DRAWN = {"─━═╌┄▔▁": "-", "│┃║▏▕▎▊▌▐": "|", "╭╮╰╯┌┐└┘├┤┬┴┼╔╗╚╝┏┓┗┛": "+", "█▇▆▅▄▃▂▀▉▋▍": "#"}
_DRAWN |= {
    "›▶▸⏵→": ">",
    "‹◀←": "<",
    "▼▾↓": "v",
    "▲↑": "^",
    "●■•": "*",
    "…": "~",
    "⏎": "E",
    "╸╺": "-",
}
_STAND_INS = {character: plain for some, plain in _DRAWN.items() for character in some}


class Appearance:
    def __init__(self, app: App[Any], ascii_only: bool) -> None:
        self.app = app
        self.ascii_only = ascii_only

    @property
    def uses_markers(self) -> bool:
        """Without colour or Braille, runs are told apart by their characters."""
        return self.ascii_only or self.app.no_color

    def colour(self, number: int) -> str:
        palette = _ON_DARK if self.app.current_theme.dark else _ON_LIGHT
        return palette[number % len(palette)]

    @property
    def muted(self) -> str:
        return "#8c939d" if self.app.current_theme.dark else "#5f6670"

    @property
    def accent(self) -> str:
        return "#ffffff" if self.app.current_theme.dark else "#000000"

    def block(self, colour: str, shade: int) -> str:
        """The style of a tinted block with text on it, in one of two shades."""
        if self.app.no_color:
            return "none"
        return _block(colour, shade, self.app.current_theme.dark)

    def marker(self, number: int) -> str:
        return MARKERS[number % len(MARKERS)] if self.uses_markers else "●"

    def words(self, text: str) -> str:
        return in_ascii(printable(text)) if self.ascii_only else printable(text)

    def text(self, text: str, style: str = "") -> Text:
        """Never markup, whatever it holds."""
        return Text("\n".join(map(self.words, text.split("\n"))), style)


@lru_cache(64)
def _block(colour: str, shade: int, is_dark: bool) -> str:
    paper, ink = (
        (Color(18, 18, 18), Color(255, 255, 255))
        if is_dark
        else (Color(255, 255, 255), Color(0, 0, 0))
    )
    parsed = Color.parse(colour)
    return f"{parsed.blend(ink, 0.5).hex} on {paper.blend(parsed, (0.34, 0.18)[shade]).hex}"


def appearance_of(node: DOMNode) -> Appearance:
    appearance: Appearance = node.app.appearance  # type: ignore[attr-defined]
    return appearance


class AsciiFilter(LineFilter):
    """The last step before the terminal: borders, scroll bars and anything else, cell for cell."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [s if s.text.isascii() else Segment(_plain(s.text), s.style) for s in segments]


@lru_cache(2048)
def _plain(text: str) -> str:
    cells = ((_STAND_INS.get(c) or in_ascii(c) or "?")[0] * cell_len(c) for c in text)
    return "".join(cells)[: cell_len(text)].ljust(cell_len(text))
