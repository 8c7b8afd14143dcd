"""DIMACS graphs: a `p` line, then an `e` line for each edge."""

import re

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.graphs.building import build_graph

_PROBLEM_LINE = re.compile(
    r"^[ \t]*p[ \t]+(?:edges?|col|clq)[ \t]+(\d{1,15})[ \t]+(\d{1,15})[ \t]*$", re.I | re.M
)
_EDGE_LINE = re.compile(r"\s*e\s+(\d{1,15})\s+(\d{1,15})(\s+\S+)?\s*", re.IGNORECASE)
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
    ends: list[int] = []
    used, loops, is_weighted = [], 0, False
    for number, line in enumerate(text.split("\n"), 1):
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
    graph = build_graph(name, labels, np.array(ends, np.int64), options, account)
    # Published files count lines, distinct edges, or each edge in both directions.
    counts = (len(used), len(graph.edges), 2 * len(graph.edges))
    if not any(announced - count in (0, loops, loops // 2, 2 * loops) for count in counts):
        cause = f"{announced} edges were announced and {len(used) + loops} found"
        raise InputError(cause, "Check that the file is whole.")
    return graph


def _reason(line: str, number: int, problem_line: str) -> Reason:
    if line.strip()[0] in "cC#%":
        return Reason.COMMENT
    if line == problem_line:
        return Reason.HEADER
    if _OTHER_LINE.match(line):
        return Reason.VERTEX_DATA
    raise InputError(f"{quoted(line)} is no DIMACS line", "Correct it.", line=number)
