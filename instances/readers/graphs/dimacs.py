"""DIMACS graphs: a `p` line, then an `e` line for each edge."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.graphs.building import build_graph
from gestui.instances.readers.sources.too_large import require_few_lines

_PROBLEM_LINE = re.compile(
    r"^[ \t]*p[ \t]+(?:edges?|col|clq)[ \t]+(\d{1,15})[ \t]+(\d{1,15})[ \t]*$", re.I | re.M
)
_EDGE_LINE = re.compile(r"\s*e\s+(\d{1,15})\s+(\d{1,15})(\s+\S+)?\s*", re.IGNORECASE)
_PLAIN_EDGES = re.compile(r"(?:e [0-9]{1,9}+ [0-9]{1,9}+\n)++")
_CHUNK = 2**15  # characters; a comment or a loop slows only its own chunk down
# A vertex's weight, the dimension and a vertex's place in it, and a generator's parameter.
_OTHER_LINE = re.compile(r"\s*[ndvx]\s+\S", re.IGNORECASE)


def is_dimacs(text: str) -> bool:
    return bool(_PROBLEM_LINE.search(text[:200_000]))


def read_dimacs(text: str, name: str, options: ReadOptions, account: Account) -> ColouringInstance:
    problem = _PROBLEM_LINE.search(text)
    if problem is None:
        raise InputError("it has no line 'p edge VERTICES EDGES'", "Leave --format out.")
    vertices = int(problem[1])
    announced = int(problem[2])
    limits.require_at_most(vertices, limits.MAX_VERTICES, "vertices")
    require_few_lines(text, limits.MAX_EDGES, "edges", lines_each=2)  # in both directions
    edges = _Edges(vertices, problem[0], account)
    for first_line, chunk in _chunks(text):
        if not edges.read_if_plain(chunk, first_line):
            edges.read_line_by_line(chunk, first_line)
    labels = list(map(str, range(1, vertices + 1)))
    ends = np.concatenate(edges.ends)
    loops = edges.loops
    graph = build_graph(name, labels, ends, options, account)
    # Published files count lines, distinct edges, or each edge in both directions.
    listed = len(ends) // 2
    counts = (listed, len(graph.edges), 2 * len(graph.edges))
    if not any(announced - count in (0, loops, loops // 2, 2 * loops) for count in counts):
        cause = f"{announced} edges were announced and {listed + loops} found"
        raise InputError(cause, "Check that the file is whole.")
    return graph


def _chunks(text: str) -> Iterator[tuple[int, str]]:
    """Runs of whole lines, each with the number of its first."""
    start = 0
    line = 1
    while start < len(text):
        stop = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield line, text[start:stop]
        line += text.count("\n", start, stop)
        start = stop


@dataclass
class _Edges:
    """Collects the two zero-based ends of each edge, and accounts for the lines."""

    vertices: int
    problem_line: str
    account: Account
    ends: list[NDArray[np.int32]] = field(default_factory=list)
    loops: int = 0

    def read_if_plain(self, chunk: str, first_line: int) -> bool:
        """The quick way: if it holds nothing but sound edges, NumPy reads them."""
        if not _PLAIN_EDGES.fullmatch(chunk):
            return False
        ends = np.fromstring(chunk.replace("e", " "), np.int32, sep=" ") - 1
        if ends.min() < 0 or ends.max() >= self.vertices or (ends[::2] == ends[1::2]).any():
            return False
        self.ends.append(ends)
        self.account.use(range(first_line, first_line + len(ends) // 2))
        return True

    def read_line_by_line(self, chunk: str, first_line: int) -> None:
        account = self.account
        ends: list[int] = []
        used = []
        for number, line in enumerate(chunk.split("\n"), first_line):
            if edge := _EDGE_LINE.fullmatch(line):
                tail = int(edge[1])
                head = int(edge[2])
                if not (0 < tail <= self.vertices and 0 < head <= self.vertices):
                    cause = f"{quoted(line)} does not join two of the vertices 1 to {self.vertices}"
                    raise InputError(cause, "Correct or delete it.", line=number)
                if tail == head:
                    self.loops += 1
                    account.set_aside(number, Reason.LOOP, line.strip())
                else:
                    ends += (tail - 1, head - 1)
                    used.append(number)
                    if edge[3]:
                        account.tell("Did not use the weights of the edges.")
            elif line.strip():
                account.set_aside(number, _reason(line, number, self.problem_line), line.strip())
        self.ends.append(np.array(ends, np.int32))
        account.use(used)


def _reason(line: str, number: int, problem_line: str) -> Reason:
    if line.strip()[0] in "cC#%":
        return Reason.COMMENT
    if line == problem_line:
        return Reason.HEADER
    if _OTHER_LINE.match(line):
        return Reason.VERTEX_DATA
    raise InputError(f"{quoted(line)} is no DIMACS line", "Correct it.", line=number)
