"""What all figures share: a column's width, and lines that differ also in grey."""

import io
import math
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator

from gestui.instances.errors import listed
from gestui.reports.labels import short_labels
from gestui.runs.text import fitted, printable

COLUMN_INCHES = 3.4
LEGEND_ROW_INCHES = 0.17
LEGEND_CHARACTERS = 58  # that fit beside each other; a sample of a line counts as eight
LONGEST_LABEL = 48
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#222222", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
MARKERS = "os^Dv<>p"
SMALLEST_GAP = 0.01  # per cent; below this, a scale of gaps is linear
_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.alpha": 0.25,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "lines.markerfacecolor": "white",
    "legend.frameon": False,
    "text.parse_math": False,  # a dollar in a user's label is a dollar
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,  # or its ticks would show their dollars
    "ps.fonttype": 42,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.fonttype": "none",  # so that labels in any script stay text
    "svg.hashsalt": "gestui",
}
_drawing = threading.RLock()  # Matplotlib's settings are global


@contextmanager
def paper_style() -> Iterator[None]:
    with _drawing, matplotlib.rc_context(_SETTINGS):
        yield


class PaperFigure(Figure):
    """Matplotlib reads some settings only when it draws, which a user may have it do later."""

    def draw(self, renderer: Any) -> None:
        with paper_style():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **settings: Any) -> None:
        with paper_style():
            super().savefig(*arguments, **settings)


def new_figure(height: float = 2.3) -> Figure:
    return PaperFigure(figsize=(COLUMN_INCHES, height), layout="constrained")


def missing_glyphs(figure: Figure) -> str:
    """A notice, if the font lacks some letters of the figure's text."""
    missing: dict[str, None] = {}
    for text in figure.findobj(Text):
        properties = text.get_fontproperties()
        families = (FontProperties(family=[family]) for family in properties.get_family())
        fonts = [get_font(findfont(family)) for family in families]
        for letter in (letter for letter in text.get_text() if not letter.isascii()):
            if not any(font.get_char_index(ord(letter)) for font in fonts):
                missing[letter] = None
    if not missing:
        return ""
    return (
        f"The figure's font lacks {listed(list(missing))}, which show as boxes. Write it as .svg, "
        "or name a font that has them in Matplotlib's font.family."
    )


def line_style(place: int) -> dict[str, Any]:
    return {
        "color": COLOURS[place % len(COLOURS)],
        "linestyle": DASHES[place % len(DASHES)],
        "marker": MARKERS[place % len(MARKERS)],
    }


def label(text: str, most: int = LONGEST_LABEL) -> str:
    return fitted(printable(text), most).rstrip()


def add_legend(figure: Figure, titles: Sequence[str]) -> None:
    """Above the plots, where it hides nothing. The figure grows to hold it."""
    labels = short_labels(titles, LONGEST_LABEL)
    columns = max(1, min(len(labels), LEGEND_CHARACTERS // (8 + max(map(len, labels)))))
    rows = math.ceil(len(labels) / columns)
    samples = [Line2D([], [], **line_style(place)) for place in range(len(labels))]
    figure.set_figheight(figure.get_figheight() + LEGEND_ROW_INCHES * rows)
    legend = figure.legend(
        samples,
        ["-"] * len(labels),  # it would leave out a label that starts with an underscore
        loc="outside upper center",
        ncols=columns,
        handlelength=2.8,
        columnspacing=1.0,
        handletextpad=0.4,
    )
    for text, words in zip(legend.get_texts(), labels):
        text.set_text(words)


def use_logarithmic_x(plot: Axes) -> None:
    plot.set_xscale("log")
    low, high = plot.get_xlim()
    if high < 100 * low:  # powers of ten alone would be too few to read the scale
        plot.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    plot.xaxis.set_major_formatter(FuncFormatter(lambda value, place: short_number(value)))
    plot.xaxis.set_minor_formatter(FuncFormatter(lambda value, place: ""))


def short_number(value: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{letter}"
    return f"{value:g}"


def magnify_small_values(plot: Axes, values: Sequence[float], least: float = SMALLEST_GAP) -> None:
    """A logarithmic scale, on which 0.5% and 0.7% lie apart though the runs start at 30%."""
    known = np.array(values)
    positive = known[known > 0]
    if not len(positive) or positive.max() < 5 * max(least, np.nanmin(known)):
        return
    least = max(positive.min(), least)
    powers = range(math.floor(math.log10(least)), math.ceil(math.log10(positive.max())) + 1)
    digits = (1, 2, 5) if len(powers) < 6 else (1,)
    ticks = [digit * 10.0**power for power in powers for digit in digits]
    has_zero = (known < least).any()
    if has_zero:  # which a logarithm cannot show, so the scale ends in a short linear piece
        plot.set_yscale("symlog", linthresh=least, linscale=0.3)
        ticks = [0.0, *(tick for tick in ticks if tick >= least)]
    else:
        plot.set_yscale("log")
    plot.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    plot.set_yticks([], minor=True)
    plot.set_ylim(-0.2 * least if has_zero else least / 1.2, 1.2 * positive.max())


def as_bytes(figure: Figure, suffix: str) -> bytes:
    """With no date in it, so that the same results give the same file."""
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
    data = io.BytesIO()
    with _drawing, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # `missing_glyphs` tells once
        figure.savefig(data, format=suffix[1:], dpi=300, metadata=undated.get(suffix))
    return data.getvalue()
