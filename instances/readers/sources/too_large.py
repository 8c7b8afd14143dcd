"""Refuses a text that is past a limit by counting its marks, before a parser fills the memory."""

import re

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError

SPARE_LINES = 50_000  # for headers, totals and notes
_LONG_RUN = re.compile(rf"(?<![^\[\]{{}}])[^\[\]{{}}]{{{2 * limits.MAX_ITEMS},}}+")
_SAMPLE = 100_000  # characters
_CHUNK = 2**20
_LIST = re.compile(r"[\d\s.,;|]*")
# More than a line of the VBP layout holds, where several numbers make one item.
_MANY_ON_A_LINE = re.compile(rf"(?m)^(?:[^\d\n]*+[\d.]++){{{limits.MAX_RESOURCES + 2}}}")
_MORE_COMMAS_THAN_ONE_NUMBER_HAS = re.compile(r"\d(?:,[\d.]++){7}")
_GRAPH_KEY = re.compile(r'"(?:links|edges|adjacency)"\s*:')


def require_few_lines(text: str, limit: int, things: str, lines_each: int = 1) -> None:
    """The lines that are not empty are taken to hold such things."""
    lines = text.count("\n")
    most = lines_each * limit + SPARE_LINES
    if lines > most and (lines := lines - text.count("\n\n")) > most:
        raise InputError(
            f"its {lines:,} lines hold more {things} than the limit of {limit:,}",
            "Split the input.",
        )


def require_few_numbers(text: str) -> None:
    """For a list with several numbers on a line. It counts where they start, a chunk at a time."""
    start = text[:_SAMPLE]
    if len(text) < 2 * limits.MAX_ITEMS or not _LIST.fullmatch(start):
        return
    is_each_an_item = _MANY_ON_A_LINE.search(start)
    most = limits.MAX_ITEMS + SPARE_LINES if is_each_an_item else limits.MAX_NUMBERS
    if len(text) < 2 * most:
        return
    commas_part = bool(_MORE_COMMAS_THAN_ONE_NUMBER_HAS.search(start))
    is_gap = np.zeros(256, bool)
    is_gap[list(b" \t\n;|," if commas_part else b" \t\n;|")] = True
    count = 1
    for first in range(0, len(text), _CHUNK):
        gaps = is_gap[np.frombuffer(text[first : first + _CHUNK + 1].encode(), np.uint8)]
        count += int(np.count_nonzero(gaps[:-1] > gaps[1:]))
    if count > most:
        limits.require_at_most(count, limits.MAX_ITEMS, "numbers")


def require_small_json(text: str) -> None:
    if len(text) < 2 * limits.MAX_ITEMS:
        return
    commas = text.count(",")
    limits.require_at_most(
        commas, limits.MAX_SHEET_CELLS, f"values, for at most {limits.MAX_ITEMS:,} items,"
    )
    brackets = max(text.count("{"), text.count("["))
    if brackets > limits.MAX_ITEMS + SPARE_LINES:
        if _GRAPH_KEY.search(text):
            most = limits.MAX_EDGES + limits.MAX_VERTICES + SPARE_LINES
            limits.require_at_most(brackets, most, "edges")
        else:
            limits.require_at_most(brackets, limits.MAX_ITEMS, "items")
    elif commas >= limits.MAX_ITEMS > 100 * brackets:
        for run in _LONG_RUN.finditer(text):  # one flat list, or one object of names and sizes
            quotes, pairs, inner_commas = (
                text.count(mark, *run.span()) for mark in ('"', '":', ",")
            )
            limits.require_at_most(
                pairs or quotes // 2 or inner_commas + 1, limits.MAX_ITEMS, "items"
            )
