"""Graphs: DIMACS .col files, and edge lists with names."""

import re

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import names_a_machine, role_of
from gestui.instances.readers.numbers import is_number
from gestui.instances.readers.source import Source

_PROBLEM_LINE = re.compile(r"^\s*p\s+(?:edges?|col)\s+(\d{1,15})\s+(\d{1,15})\s*$", re.I | re.M)
_EDGE_LINE = re.compile(r"\s*e\s+(\d{1,15})\s+(\d{1,15})(\s+\S+)?\s*", re.IGNORECASE)
_ENDS = [("source", "target"), ("from", "to"), ("tail", "head"), ("src", "dst")]
_NUMBERED_END = re.compile(r"(.*?[^\W\d_]{3})(?:[ _]?[12]|[ _][ab])")


def is_dimacs(text: str) -> bool:
    return bool(_PROBLEM_LINE.search(text[:200_000]))


def read_dimacs(source: Source, text: str) -> ColouringInstance:
    problem = _PROBLEM_LINE.search(text)
    if problem is None:
        raise InputError("it has no line 'p edge VERTICES EDGES'", "Check --format.")
    vertices, announced = int(problem[1]), int(problem[2])
    limits.require_at_most(vertices, limits.MAX_VERTICES, "vertices")
    ends: list[int] = []
    for number, line in enumerate(text.split("\n"), 1):
        if edge := _EDGE_LINE.fullmatch(line):
            tail, head = int(edge[1]), int(edge[2])
            if tail == head or not (0 < tail <= vertices and 0 < head <= vertices):
                cause = f"{quoted(line)} does not join two of the vertices 1 to {vertices}"
                raise InputError(cause, "Correct or delete it.", line=number)
            ends += (tail - 1, head - 1)
        elif line.strip()[:1].lower() not in "cpn#":
            raise InputError(f"{quoted(line)} is no DIMACS line", "Correct it.", line=number)
    graph = ColouringInstance(
        name=source.path.stem,
        vertices=vertices,
        edges=np.array(ends, np.int64).reshape(-1, 2),
        labels=tuple(map(str, range(1, vertices + 1))),
    )
    # Published files count lines, distinct edges, or each edge in both directions.
    if announced not in (len(ends) // 2, len(graph.edges), 2 * len(graph.edges)):
        cause = f"{announced} edges were announced and {len(ends) // 2} found"
        raise InputError(cause, "Check that the file is whole.")
    return graph


def _find_header(grid: Grid) -> tuple[int, list[int]] | None:
    """The header's row, and the two columns that hold an edge's ends."""
    for place, row in enumerate(grid.rows[:10]):
        titles = [cell.strip().lower() for cell in row]
        if sum(map(bool, titles)) < 2 or titles[0].startswith("#"):
            continue
        for ends in _ENDS:
            if set(ends) <= set(titles):
                return place, [titles.index(end) for end in ends]
        stems = {m[1] if (m := _NUMBERED_END.fullmatch(title)) else None for title in titles[:2]}
        if len(stems) > 1 or not (stem := stems.pop()) or _measures(titles[0]):
            return None
        # `exam1, exam2` is an edge, not a header, if such names come again.
        later = (cell.strip().lower() for below in grid.rows[place + 1 :] for cell in below[:2])
        return None if any(cell.startswith(stem) for cell in later) else (place, [0, 1])
    return None


def _measures(title: str) -> bool:
    return names_a_machine(title) or role_of(title) in ("size", "time", "quantity")


def has_edge_suffix(source: Source) -> bool:
    return source.path.suffix.lower() in (".edges", ".edgelist")


def is_edge_list(source: Source, grid: Grid, options: ReadOptions) -> bool:
    if options.format or options.capacity is not None or options.wants_machines:
        return options.format == "edges"
    if has_edge_suffix(source) or _find_header(grid):
        return True
    rows = [[cell for cell in row if cell.strip()] for row in grid.rows[:200]]
    rows = [row for row in rows if row and not row[0].startswith("#")]
    pairs = sum(len(row) == 2 for row in rows)
    named = all(len(row) <= 2 and not any(is_number(c.strip()) for c in row) for row in rows)
    return named and pairs > max(1, len(rows) // 2) and bool(grid.separator)


def read_edge_list(source: Source, grid: Grid) -> ColouringInstance:
    """Two names a row. A name alone is a vertex with no edge."""
    header = _find_header(grid)
    first, columns = (0, [0, 1]) if header is None else (header[0] + 1, header[1])
    numbers: dict[str, int] = {}
    ends: list[int] = []
    for row, line in zip(grid.rows[first:], grid.lines[first:]):
        names = [row[c].strip() for c in columns if c < len(row) and row[c].strip()]
        if not names or names[0].startswith("#"):
            continue
        extra = [cell for cell in map(str.strip, row[2:]) if cell and cell[0] != "{"]
        if header is None and not all(map(is_number, extra)):
            raise InputError("the row holds more than two names", "Give one edge a row.", line=line)
        if len(names) == 2 and names[0] == names[1]:
            cause = f"{quoted(names[0])} is joined to itself, so no colouring exists"
            raise InputError(cause, "Delete the row.", line=line)
        vertices = [numbers.setdefault(name, len(numbers)) for name in names]
        ends += vertices if len(vertices) == 2 else []
    if header is None and numbers:
        first_two = " and ".join(map(quoted, list(numbers)[:2]))
        source.notices.append(f"Read as an edge list with no header: {first_two} are vertices.")
    elif header and len(grid.rows[header[0]]) > 2:
        source.notices.append("Read as an edge list; to pack another column, give --capacity.")
    return ColouringInstance(
        name=source.path.stem,
        vertices=len(numbers),
        edges=np.array(ends, np.int64).reshape(-1, 2),
        labels=tuple(numbers),
        notices=tuple(source.notices),
    )
