"""Users' text and numbers, as they are shown."""

import math
import re
import unicodedata
from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_SPELLED = {"α": "alpha", "β": "beta", "λ": "lambda", "μ": "mu", "±": "+/-", "…": "...", "≤": "<="}
_SPELLED |= {"×": "x", "·": "-", "–": "-", "→": "->", "≥": ">=", "ø": "o", "†": "+"}


def printable(text: str) -> str:
    """One line with no control characters, which a terminal would obey."""
    return _CONTROL.sub(" ", text)


def in_ascii(text: str) -> str:
    spelled = unicodedata.normalize("NFKD", "".join(_SPELLED.get(c, c) for c in text))
    return "".join(c if c.isascii() else "?" for c in spelled if not unicodedata.combining(c))


def fitted(text: str, width: int) -> str:
    """Exactly `width` cells: padded, or cut with a tilde."""
    if cell_len(text) > width > 1:
        return set_cell_size(text, width - 1) + "~"
    return set_cell_size(text, max(0, width))


def shortened(name: str, width: int) -> str:
    """As `fitted`, but cut in the middle, since names in a family differ at the end."""
    if cell_len(name) <= width or width < 8 or not name.isascii():
        return fitted(name, width)
    return f"{name[: width // 3]}~{name[width // 3 + 1 - width :]}"


def counted(count: int, word: str) -> str:
    ending = "es" if word.endswith(("ch", "ss")) else "s"
    plural = {"vertex": "vertices", "person": "people"}.get(word, word + ending)
    return f"{count:,} {word if count == 1 else plural}"


def number(value: float, decimals: int = 6) -> str:
    if not math.isfinite(value):
        return "-"
    return (
        f"{value:.{decimals}f}".rstrip("0").rstrip(".") if value != int(value) else str(int(value))
    )


def decimals_for(values: Sequence[float], most: int = 6) -> int:
    """The fewest that show all these values as well as `most` would."""
    return max((len(number(value, most).partition(".")[2]) for value in values), default=0)


def numbers(values: Sequence[float], most: int = 6) -> list[str]:
    """With the same decimals, so that they line up in a column."""
    decimals = decimals_for(values, most)
    return [f"{value:.{decimals}f}" if math.isfinite(value) else "-" for value in values]


def durations(seconds: Sequence[float]) -> list[str]:
    """In one unit and with the same decimals."""
    longest = max(seconds, default=0)
    factor, unit = (1000, "ms") if longest < 1 else (1, "s")
    decimals = max(0, 3 - len(str(int(factor * longest))))  # for three digits
    if any(0 < factor * value < 10**-decimals for value in seconds):
        decimals += 1
    return [f"{factor * value:.{decimals}f} {unit}" for value in seconds]


def duration(seconds: float) -> str:
    if seconds < 0.9995:
        return f"{seconds * 1000:.{int(seconds < 0.00995)}f} ms"
    if seconds < 100:
        return f"{seconds:.3g} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"
