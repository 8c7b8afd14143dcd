"""Pajek's networks. A vertex is its number, whatever its label, and every section adds edges."""

import re
from collections.abc import Iterator

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.graphs.building import build_graph
from gestui.instances.readers.sources.too_large import require_few_lines

_START = re.compile(r"(\s*(%|\*network)[^\n]*\n)*\s*\*vertices\s+\d", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_VERTEX_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def is_pajek(text: str) -> bool:
    return bool(_START.match(text[:5000]))


def read_pajek(text: str, name: str, options: ReadOptions, account: Account) -> ColouringInstance:
    require_few_lines(text, limits.MAX_EDGES, "edges")
    network = _Network(account)
    used = []
    for line, content in enumerate(text.split("\n"), 1):
        words = [inside or bare for inside, bare in _WORD.findall(content)]
        if not words:
            continue
        try:
            reason = network.take(words)
        except InputError as error:
            error.line = line
            raise
        if reason:
            account.set_aside(line, reason, content.strip())
        else:
            used.append(line)
    account.use(used)
    return build_graph(name, network.labels, network.ends, options, account)


class _Network:
    def __init__(self, account: Account) -> None:
        self.account = account
        self.labels: list[str] = []
        self.ends: list[int] = []
        self._section = ""
        self._matrix_row = 0
        self._first_column = 0  # a network of two modes has a matrix of one mode by the other

    def take(self, words: list[str]) -> Reason | None:
        """Reads one line. Returns the reason if it gives neither a vertex nor an edge."""
        if words[0].startswith("%"):
            return Reason.COMMENT
        if words[0].startswith("*"):
            self._open_section(words)
            return Reason.HEADER
        if self._section in _VERTEX_DATA:
            return Reason.VERTEX_DATA
        if self._section == "*vertices":
            self.labels[self._vertex(words[0])] = words[1] if len(words) > 1 else words[0]
        else:
            self.ends += (end for edge in self._edges(words) for end in edge)
            limits.require_at_most(len(self.ends) // 4, limits.MAX_EDGES, "edges")
        return None

    def _open_section(self, words: list[str]) -> None:
        section = words[0].lower()
        if section == "*vertices" and self._section in _VERTEX_DATA:
            return  # such data starts with its own count
        if section in ("*network", "*vertices") and self.labels:
            raise InputError("it holds a second network", "Save each in a file of its own.")
        if section not in ("*network", "*vertices", *_EDGE_SECTIONS, *_VERTEX_DATA):
            raise InputError(f"{quoted(words[0])} is no section that gestui reads", "Delete it.")
        if section == "*vertices":
            counts = [int(word[:15]) for word in words[1:3] if word.isdecimal()] or [0]
            limits.require_at_most(counts[0], limits.MAX_VERTICES, "vertices")
            self.labels = [str(number) for number in range(1, counts[0] + 1)]
            self._first_column = sum(counts[1:])
        self._section = section
        self._matrix_row = 0

    def _edges(self, words: list[str]) -> Iterator[tuple[int, int]]:
        if self._section == "*matrix":
            yield from self._matrix_edges(words)
        elif self._section.endswith("list"):
            tail, *heads = (self._vertex(word.lstrip("-")) for word in words)
            yield from ((tail, head) for head in heads)
        elif len(words) < 2:
            raise InputError("the edge has only one end", "Correct it.")
        else:
            if len(words) > 2 and words[2] not in ("1", "1.0"):
                self.account.tell("Did not use the weights of the edges.")
            yield self._vertex(words[0]), self._vertex(words[1])

    def _matrix_edges(self, words: list[str]) -> Iterator[tuple[int, int]]:
        is_inside = self._matrix_row < len(self.labels)
        if not is_inside or self._first_column + len(words) != len(self.labels):
            raise InputError("the row does not fit the matrix of the vertices", "Correct it.")
        for column, word in enumerate(words, self._first_column):
            if word.strip("-0."):
                yield self._matrix_row, column
        self._matrix_row += 1

    def _vertex(self, word: str) -> int:
        """Some writers name the ends of edges by their labels."""
        if word.isdecimal() and 0 < int(word[:15]) <= len(self.labels):
            return int(word) - 1
        if self.labels.count(word) == 1:
            return self.labels.index(word)
        cause = f"{quoted(word)} is none of the vertices 1 to {len(self.labels)}"
        raise InputError(cause, "Correct it.")
