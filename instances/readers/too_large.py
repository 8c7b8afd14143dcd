"""Refuses a text that is past a limit by counting its marks, before a parser fills the memory."""

import re

from gestui.instances import limits
from gestui.instances.errors import InputError

SPARE_LINES = 50_000  # for headers, totals and notes
_LONG_RUN = re.compile(rf"(?<![^\[\]{{}}])[^\[\]{{}}]{{{2 * limits.MAX_ITEMS},}}+")
_GRAPH_KEY = re.compile(r'"(?:links|edges|adjacency)"\s*:')


def require_few_lines(text: str, limit: int, things: str, lines_each: int = 1) -> None:
    """The lines that are not empty are taken to hold such things."""
    lines, most = text.count("\n"), lines_each * limit + SPARE_LINES
    if lines > most and (lines := lines - text.count("\n\n")) > most:
        raise InputError(
            f"its {lines:,} lines hold more {things} than the limit of {limit:,}",
            "Split the input.",
        )


def require_small_json(text: str) -> None:
    if len(text) < 2 * limits.MAX_ITEMS:
        return
    commas = text.count(",")
    limits.require_at_most(
        commas, limits.MAX_SHEET_CELLS, f"values, for at most {limits.MAX_ITEMS:,} items,"
    )
    nested = max(text.count("{"), text.count("[")) - SPARE_LINES
    if nested > limits.MAX_ITEMS:
        is_graph = _GRAPH_KEY.search(text)
        most = limits.MAX_EDGES + limits.MAX_VERTICES if is_graph else limits.MAX_ITEMS
        limits.require_at_most(
            nested + SPARE_LINES,
            most + SPARE_LINES * bool(is_graph),
            "edges" if is_graph else "items",
        )
    elif commas >= limits.MAX_ITEMS > 100 * (nested + SPARE_LINES):
        for run in _LONG_RUN.finditer(text):  # one flat list, or one object of names and sizes
            quotes, pairs, own = (text.count(mark, *run.span()) for mark in ('"', '":', ","))
            limits.require_at_most(pairs or quotes // 2 or own + 1, limits.MAX_ITEMS, "items")
