"""Long graph files are read in chunks, and must read as they would line by line."""

import random

import pytest

import gestui
from gestui.instances.readers.graphs import edge_list, named_rows
from gestui.instances.readers.sources import delimited, lazy_rows
from tests.helpers import write

NAMES = ["a", "b", "c", "Zoë", "Zoe\u0308", "7", "8", "#1", "source", "-x"]
ODD_LINES = ["", "", " ", "# a note", "% b", "//c", "---", "-,-", "a", "a,a", " a , b ", ",b", ","]
ODD_LINES += ["#tag,a", "#tag", "source,target", "a,#N/A", "a,b,c", "a,b,2", "a,b,{}", "a,b,"]
LAYOUTS = [
    ("", "{},{}"),
    ("", "{},{},1.5"),
    ("", "{},{},{{}}"),
    ("source,target\n", "{},{}"),
    ("id,target,source,label\n", "1,{},{},"),
    ("student,exam\n", "{},{}"),
]


def outcome(path, **options):
    try:
        graph = gestui.load(path, **options)
    except gestui.InputError as error:
        return str(error)
    return graph.labels, graph.edges.tolist(), graph.notices, graph.columns_used


@pytest.mark.parametrize(("header", "form"), LAYOUTS)
@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_chunks_read_as_single_rows_do(header, form, separator, monkeypatch):
    draw = random.Random(1)
    graphs = 0
    for _ in range(40):
        lines = [form.format(*draw.sample(NAMES, 2)) for _ in range(14)]
        for odd in draw.sample(ODD_LINES, draw.randrange(4)):
            lines.insert(draw.randrange(len(lines) + 1), odd)
        text = header + "\n".join(lines) + "\n" * draw.randrange(4)
        path = write("a.txt", text.replace(",", separator))
        options = {} if header else {"format": "edges"}
        with monkeypatch.context() as patch:
            patch.setattr(edge_list._Edges, "read_if_plain", lambda edges, chunk: False)
            expected = outcome(path, **options)
        with monkeypatch.context() as patch:
            patch.setattr(delimited, "_MANY_LINES", 1)
            patch.setattr(lazy_rows, "BLOCK_ROWS", 3)
            patch.setattr(named_rows, "BLOCK_ROWS", 3)
            assert outcome(path, **options) == expected, text
        graphs += not isinstance(expected, str)
    assert graphs >= 10


def test_a_long_edge_list_is_never_split_whole_nor_read_row_by_row(monkeypatch):
    split = delimited._split_evenly
    one_by_one = edge_list._Edges.read_row_by_row
    lengths = []
    slow_chunks = []
    monkeypatch.setattr(
        delimited,
        "_split_evenly",
        lambda text, mark: lengths.append(len(text)) or split(text, mark),
    )
    monkeypatch.setattr(
        edge_list._Edges,
        "read_row_by_row",
        lambda edges, chunk: slow_chunks.append(chunk) or one_by_one(edges, chunk),
    )
    lines = (f"a{tail}\tb{head}\n" for tail in range(400) for head in range(300))
    graph = gestui.load(write("a.edges", "# 120,000 edges\n" + "".join(lines)))
    assert graph.summary() == "700 vertices, 120,000 edges"
    assert (len(slow_chunks), max(lengths) < 50_000) == (1, True)


def long_dimacs_path(odd_line):
    """A path of 20,000 vertices, with one more line as line 15,002."""
    lines = [f"e {vertex} {vertex + 1}" for vertex in range(1, 20_000)]
    lines.insert(15_000, odd_line)
    return write("a.col", "\n".join(["p edge 20000 19999", *lines]))


@pytest.mark.parametrize("odd_line", ["c a remark", "", "e 7 7", "e  2\t1"])
def test_an_odd_line_deep_in_a_long_dimacs_file_loses_no_edge(odd_line):
    instance = gestui.load(long_dimacs_path(odd_line))
    assert instance.edges.tolist() == [[vertex, vertex + 1] for vertex in range(19_999)]
    assert ("line 15002" in " ".join(instance.notices)) == (odd_line == "e 7 7")


@pytest.mark.parametrize("odd_line", ["e 0 1", "e 1 20001", "e 1", "e 1 4294967298"])
def test_a_fault_deep_in_a_long_dimacs_file_names_its_line(odd_line):
    with pytest.raises(gestui.InputError, match="line 15002"):
        gestui.load(long_dimacs_path(odd_line))
