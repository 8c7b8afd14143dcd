"""What networkx and SciPy parse: GraphML, GML, GEXF, adjacency lists, Matrix Market."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.graphs.building import build_graph, tell_of_attributes
from gestui.instances.readers.graphs.matrix import from_entries
from gestui.instances.readers.sources.too_large import require_few_lines

_STARTS = {
    "Matrix Market": re.compile(r"\s*%%?MatrixMarket", re.IGNORECASE),
    "GraphML": re.compile(r"(?=\s*<).*?<graphml\b", re.DOTALL),
    "GEXF": re.compile(r"(?=\s*<).*?<gexf\b", re.DOTALL),
    "GML": re.compile(r"(\s*(#|Creator|Version)[^\n]*\n)*\s*graph\s*\["),
}


def format_of(text: str, suffix: str) -> str | None:
    found = (name for name, start in _STARTS.items() if start.match(text[:5000]))
    return next(found, "adjacency list" if suffix == ".adjlist" else None)


def require_few_edges(layout: str, text: str) -> None:
    """By a count of marks, since the parsers would fill the memory first."""
    if layout == "Matrix Market":
        lines_each = 2 if "general" in text[:200].lower() else 1
        require_few_lines(text, limits.MAX_EDGES, "edges", lines_each)
    elif layout == "adjacency list":  # an edge may stand at both its ends
        limits.require_at_most(text.count(" ") // 2, limits.MAX_EDGES, "edges")
    else:
        mark = "edge [" if layout == "GML" else "<edge "
        limits.require_at_most(text.count(mark), limits.MAX_EDGES, "edges")


def read(
    layout: str, text: str, name: str, options: ReadOptions, account: Account
) -> ColouringInstance:
    account.open_whole()
    if "<!ENTITY" in text:  # a few entities can stand for gigabytes
        raise InputError("it defines XML entities", "Save it without them.")
    if layout == "Matrix Market":
        count, rows, columns = _parsed(layout, lambda: _matrix_market(text))
        labels = list(map(str, range(1, count + 1)))
        return from_entries(rows, columns, labels, name, options, account)
    graph = _parsed(layout, lambda: _with_networkx(layout, text))
    if layout == "GraphML":
        nodes, edges = (len(re.findall(rf"<(\w+:)?{tag}[\s/>]", text)) for tag in ("node", "edge"))
        if nodes > len(graph) or edges > graph.number_of_edges():
            raise InputError("it holds several graphs, or nested ones", "Save one flat graph.")
    return from_networkx(graph, name, options, account)


def _parsed(layout: str, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the parsers raise whatever their first stumble gives
        cause = f"it is not valid {layout}: {quoted(str(error), 120)}"
        raise InputError(cause, "Check that the file is whole.") from None


def _with_networkx(layout: str, text: str) -> Any:
    import networkx as nx

    undeclared = re.sub(r"^\s*<\?xml[^>]*>", "", text)  # it is decoded already
    if layout == "GraphML":
        return nx.parse_graphml(undeclared, force_multigraph=True)
    if layout == "GEXF":
        return nx.read_gexf(io.BytesIO(undeclared.encode()))
    if layout == "GML":  # edges that repeat are an error in any other kind of graph
        return nx.parse_gml(
            re.sub(r"graph\s*\[", "graph [ multigraph 1 ", text, count=1), label=None
        )
    return nx.parse_adjlist([line for line in text.split("\n") if line.strip()])


def _matrix_market(text: str) -> tuple[int, np.ndarray, np.ndarray]:
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_matrix

    data = text.lstrip().encode() + b"\n"
    height, width, entries = mminfo(io.BytesIO(data))[:3]
    if height != width:
        raise InputError(f"a matrix of {height} by {width} is no graph", "Give a square one.")
    limits.require_at_most(height, limits.MAX_VERTICES, "vertices")
    limits.require_at_most(entries, 2 * limits.MAX_EDGES + height, "entries")
    return height, *coo_matrix(mmread(io.BytesIO(data))).nonzero()


def from_networkx(
    graph: Any, name: str, options: ReadOptions, account: Account
) -> ColouringInstance:
    """Vertices keep the graph's order, so positions in a result index `list(graph)`."""
    numbers = {node: number for number, node in enumerate(graph.nodes)}
    nodes = graph.nodes(data=True)
    labels = [str(data.get("label") or data.get("name") or node) for node, data in nodes]
    edges = list(graph.edges(data=True))
    tell_of_attributes([*(data for _, data in nodes), *(data for *_, data in edges)], account)
    ends = [numbers[end] for tail, head, _ in edges for end in (tail, head)]
    return build_graph(name, labels, ends, options, account)
