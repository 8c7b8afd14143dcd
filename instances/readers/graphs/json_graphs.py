"""Graphs in JSON: a list of edges with any list or count of vertices, or lists of neighbours."""

import re

from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.graphs.building import Vertices, build_graph, tell_of_attributes
from gestui.instances.readers.graphs.enrolment_columns import find_header
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import is_size, role_of, words_of
from gestui.instances.readers.sources.tree import Pairs, Tree, cell, is_flat

Record = dict[str, Tree]
_COUNT_WORDS = {"n", "nodes", "node", "vertices", "vertex", "order", "nv"}
_OTHER_NUMBERS = {"edges", "m", "k", "colors", "colours", "seed", "id", "version", "chromatic"}
_OWN_KEYS = {"edges", "links", "nodes", "vertices", "directed", "multigraph", "graph"}


def from_json(
    tree: Tree, name: str, options: ReadOptions, account: Account
) -> ColouringInstance | None:
    if not isinstance(tree, Pairs) or not tree:
        return None
    given = dict(tree)
    links = given.get("edges", given.get("links"))
    if type(links) is list and not is_flat(links or [[]]):
        labels, ends = _from_links(given, links, account)
    elif found := _from_neighbours(tree):
        labels, ends = found
    else:
        return None
    return build_graph(name, labels, ends, options, account)


def lists_by_name(tree: Tree) -> Grid | None:
    """A row for each name and each entry of its list. None if the lists may be columns."""
    while isinstance(tree, Pairs) and len(tree) == 1 and isinstance(tree[0][1], Pairs):
        tree = tree[0][1]
    if not (isinstance(tree, Pairs) and tree and all(is_flat(entries) for _, entries in tree)):
        return None
    keys = [cell(key) for key, _ in tree]
    if len({len(entries) for _, entries in tree}) == 1 and find_header(Grid([keys], [1])):
        return None
    rows = [
        [key, cell(entry)] for key, (_, entries) in zip(keys, tree) for entry in entries or [""]
    ]
    return Grid(rows, range(1, len(rows) + 1))


def _from_links(given: Record, links: list[Tree], account: Account) -> tuple[list[str], list[int]]:
    """The labels of the vertices, and the two ends of each edge."""
    nodes: list[Tree] = next(
        (given[k] for k in ("nodes", "vertices") if type(given.get(k)) is list), []
    )
    records = [dict(node) if isinstance(node, Pairs) else {"id": node} for node in nodes]
    labels = [cell(node.get("id", node.get("name", str(n)))) for n, node in enumerate(records)]
    are_unnumbered = not any("id" in record for record in records)
    names = [end for line, link in enumerate(links, 1) for end in _link(link, line, records)]
    counts = {} if labels else _vertex_counts(given, names, account)
    tell_of_attributes([*records, dict.fromkeys(given.keys() - _OWN_KEYS - counts.keys())], account)

    # Without ids, an edge names its ends by their places, and two vertices may share a name.
    if are_unnumbered and all(end.isdecimal() and int(end[:9]) < len(labels) for end in names):
        return labels, list(map(int, names))
    vertices = Vertices()
    for label in labels:
        vertices.number(label)
    ends = list(map(vertices.number, names))
    for count in counts.values():
        vertices.add_numbered(count)
    return vertices.names, ends


def _vertex_counts(given: Record, ends: list[str], account: Account) -> dict[str, int]:
    """By key. Under a key that we do not know, only a number that fits the edges is taken."""
    numbers = {
        key: int(value.partition(".")[0])
        for key, value in given.items()
        if isinstance(value, str) and re.fullmatch(r"\d{1,14}(\.0*)?", value)
        if _OTHER_NUMBERS.isdisjoint(words_of(key))
    }
    if named := {key: n for key, n in numbers.items() if _COUNT_WORDS.intersection(words_of(key))}:
        return named
    if not ends or not all(end.isdecimal() and len(end) < 15 for end in ends):
        return {}
    highest = max(map(int, ends))
    least = highest + 1 if "0" in ends else highest
    fitting = {
        key: n for key, n in numbers.items() if least <= n <= 2 * least and 2 * n != len(ends)
    }
    if len(fitting) != 1:
        return {}
    account.tell(f"Took {quoted(next(iter(fitting)))} for the number of vertices.")
    return fitting


def _link(link: Tree, line: int, records: list[Record]) -> list[str]:
    """An edge's two ends. Whatever else it holds joins `records`, to be named as unused."""
    if isinstance(link, Pairs):
        record = dict(link)
        ends = [record.pop(key) for key in ("source", "target", "from", "to") if key in record]
        records.append(record)
    else:
        ends = link[:2] if isinstance(link, list) else []
        records.append({"weight": None} if len(ends) == 2 < len(link) else {})
    if len(ends) != 2:
        raise InputError("the edge has no source and target", "Correct it.", line=line)
    return list(map(cell, ends))


def _from_neighbours(tree: Pairs) -> tuple[list[str], list[int]] | None:
    """None unless the lists name the object's own keys; else they may be columns of a table."""
    if not all(is_flat(neighbours) and role_of(key) is None for key, neighbours in tree):
        return None
    keys = [cell(key) for key, _ in tree]
    heads = {cell(other) for _, neighbours in tree for other in neighbours}
    if heads.isdisjoint(keys) or (heads.difference(keys) and any(map(is_size, heads))):
        return None
    vertices = Vertices()
    for key in keys:
        vertices.number(key)
    pairs = ((cell(key), cell(other)) for key, neighbours in tree for other in neighbours)
    ends = [vertices.number(end) for pair in pairs for end in pair]
    return vertices.names, ends
