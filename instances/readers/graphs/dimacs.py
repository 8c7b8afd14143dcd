"""DIMACS graphs: a `p` line, then an `e` line for each edge."""

import re

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance, Integers
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.graphs.building import build_graph
from gestui.instances.readers.too_large import require_few_lines

_PROBLEM_LINE = re.compile(
    r"^[ \t]*p[ \t]+(?:edges?|col|clq)[ \t]+(\d{1,15})[ \t]+(\d{1,15})[ \t]*$", re.I | re.M
)
_EDGE_LINE = re.compile(r"\s*e\s+(\d{1,15})\s+(\d{1,15})(\s+\S+)?\s*", re.IGNORECASE)
_PLAIN_EDGES = re.compile(r"(?:e [0-9]{1,9} [0-9]{1,9}\n)++")
# A vertex's weight, the dimension and a vertex's place in it, and a generator's parameter.
_OTHER_LINE = re.compile(r"\s*[ndvx]\s+\S", re.IGNORECASE)


def is_dimacs(text: str) -> bool:
    return bool(_PROBLEM_LINE.search(text[:200_000]))


def read_dimacs(text: str, name: str, options: ReadOptions, account: Account) -> ColouringInstance:
    problem = _PROBLEM_LINE.search(text)
    if problem is None:
        raise InputError("it has no line 'p edge VERTICES EDGES'", "Check --format.")
    vertices, announced = int(problem[1]), int(problem[2])
    limits.require_at_most(vertices, limits.MAX_VERTICES, "vertices")
    require_few_lines(text, limits.MAX_EDGES, "edges", lines_each=2)  # in both directions
    text, plain = _without_plain_edges(text, vertices)
    ends: list[int] = []
    used, loops, is_weighted, lines = [], 0, False, text.split("\n")
    account.use(range(len(lines), len(lines) + len(plain) // 2))
    for number, line in enumerate(lines, 1):
        if edge := _EDGE_LINE.fullmatch(line):
            tail, head = int(edge[1]), int(edge[2])
            if not (0 < tail <= vertices and 0 < head <= vertices):
                cause = f"{quoted(line)} does not join two of the vertices 1 to {vertices}"
                raise InputError(cause, "Correct or delete it.", line=number)
            if tail == head:
                loops += 1
                account.set_aside(number, Reason.LOOP, line.strip())
            else:
                ends += (tail - 1, head - 1)
                used.append(number)
                is_weighted = is_weighted or bool(edge[3])
        elif line.strip():
            account.set_aside(number, _reason(line, number, problem[0]), line.strip())
    account.use(used)
    if is_weighted:
        account.tell("Did not use the weights of the edges.")
    labels = list(map(str, range(1, vertices + 1)))
    graph = build_graph(name, labels, np.append(np.array(ends, np.int64), plain), options, account)
    # Published files count lines, distinct edges, or each edge in both directions.
    listed = len(used) + len(plain) // 2
    counts = (listed, len(graph.edges), 2 * len(graph.edges))
    if not any(announced - count in (0, loops, loops // 2, 2 * loops) for count in counts):
        cause = f"{announced} edges were announced and {listed + loops} found"
        raise InputError(cause, "Check that the file is whole.")
    return graph


def _without_plain_edges(text: str, vertices: int) -> tuple[str, Integers]:
    """The quick way for a large file: if it ends in nothing but sound edges, NumPy reads those."""
    start, nothing = text.find("\ne ") + 1, np.zeros(0, np.int64)
    body = text[start:].rstrip() + "\n"
    if not start or not _PLAIN_EDGES.fullmatch(body):
        return text, nothing
    ends = np.fromstring(body.replace("e", ""), np.int64, sep=" ") - 1
    is_sound = ends.min() >= 0 and ends.max() < vertices and (ends[::2] != ends[1::2]).all()
    return (text[:start], ends) if is_sound else (text, nothing)


def _reason(line: str, number: int, problem_line: str) -> Reason:
    if line.strip()[0] in "cC#%":
        return Reason.COMMENT
    if line == problem_line:
        return Reason.HEADER
    if _OTHER_LINE.match(line):
        return Reason.VERTEX_DATA
    raise InputError(f"{quoted(line)} is no DIMACS line", "Correct it.", line=number)
