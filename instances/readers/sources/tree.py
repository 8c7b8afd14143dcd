"""Nested values from JSON or from Python, whose leaves are cells."""

from typing import Any

from gestui.instances.readers.grid import EvenRows, Grid, Row

SHAPES = "Give a list of numbers, a list of records, or an object with capacity and sizes."
Tree = Any
"""A cell, a bool, None, Pairs, or a list of such trees. Numbers are cells of their digits."""


class Pairs(list[tuple[str, Tree]]):
    """An object that keeps repeated keys, so that no item is lost to a repeated name."""


def cell(value: Tree) -> str:
    """A list or an object is cut short, since it can only serve as a label."""
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list):
        parts = (part[1] if isinstance(value, Pairs) else part for part in value[:9])
        return f"[{', '.join('...' if isinstance(p, list) else cell(p) for p in parts)}]"
    return "" if value is None else str(value)


def is_flat(values: Tree) -> bool:
    """Whether it is a list of cells."""
    return type(values) is list and not any(isinstance(value, list) for value in values)


def from_columns(titles: Row, columns: list[list[str]]) -> Grid:
    count = len(columns[0]) if columns else 0
    cells = [""] * (count * len(columns))
    for place, column in enumerate(columns):
        cells[place :: len(columns)] = column
    rows = EvenRows(cells, len(columns), range(count))
    return Grid(rows, range(1, count + 1), "\t", titles=titles)
