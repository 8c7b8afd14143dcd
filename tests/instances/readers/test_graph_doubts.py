"""Graphs whose first line, sections or labels could be taken wrongly."""

import networkx
import pytest

import gestui
from tests.helpers import write
from tests.instances.readers.following import answers, attempt

THREE = '*Vertices 3\n1 "a b" 0.1 0.2\n2 "a b"\n3 c\n'


@pytest.mark.parametrize(
    ("sections", "edges"),
    [
        ("*Edges\n1 2 1.0\n", [[0, 1]]),
        ("*Arcslist\n1 2 3\n", [[0, 1], [0, 2]]),
        ("*Arcs\n1 2\n% why\n*Edges\n2 3\n*Edgeslist\n3 1\n", [[0, 1], [0, 2], [1, 2]]),
        ('*Arcs :1 "likes"\n1 2\n*Arcs :2 "knows"\n3 2\n', [[0, 1], [1, 2]]),
        ("*Matrix\n0 0 1\n0 0 0\n1 0.0 0\n", [[0, 2]]),
        ("*Edges\n1 3\n*Partition kind\n*Vertices 3\n1\n2\n2\n", [[0, 2]]),
    ],
)
def test_every_section_of_pajek_counts(sections, edges):
    graph = gestui.load(write("a.net", THREE + sections))
    assert (graph.labels, graph.edges.tolist()) == (("a b", "a b", "c"), edges)


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ("*Edges\n1 4\n", "line 6: '4' is none of the vertices"),
        ("*Edges\n1 2\n*Vertices 2\n", "a second network"),
        ("*Matrix\n0 1\n", "does not fit"),
        ("*Events\n", "no section"),
    ],
)
def test_what_is_wrong_in_pajek_is_named(sections, cause):
    assert cause in attempt(write("a.net", THREE + sections), "").message


def test_pajek_as_networkx_writes_it():
    networkx.write_pajek(networkx.petersen_graph(), "a.net")
    assert gestui.load("a.net").summary() == "10 vertices, 15 edges"


@pytest.mark.parametrize(
    ("content", "summary"),
    [
        ('{"n": 4, "edges": [[1, 2], [2, 4]]}', "4 vertices, 2 edges"),
        ('{"Knoten": 3, "seed": 4, "edges": [[0, 1]]}', "3 vertices, 1 edges"),
        ('{"nodes": 3, "edges": [[0, 1]]}', "3 vertices, 1 edges"),
        ('{"vertices": ["a", "b", "c"], "edges": [["a", "b"]]}', "3 vertices, 1 edges"),
        ('{"nodes": [{"name": "a"}, {"name": "a"}], "links": [[0, 1]]}', "2 vertices, 1 edges"),
    ],
)
def test_no_vertex_of_json_is_lost(content, summary):
    assert gestui.load(write("a.json", content)).summary() == summary


@pytest.mark.parametrize(
    ("content", "options", "answer"),
    [
        ("6 3\n1 2\n2 3\n3 1\n", "--format edges", (3, 6)),
        ("5\n0 1\n1 2\n", "--format edges", (2, 5)),
        ("Von,Nach\na,b\nb,c\nc,a\n", "", (3, 3)),
        ("Kuka,Tentti\np,A\np,B\nq,B\nq,C\n", "--format enrolments", (2, 3)),
    ],
)
def test_a_first_line_that_may_be_a_header_is_doubted(content, options, answer):
    first, followed = answers(write("a.txt", content), options)
    assert (first != answer, followed) == (True, answer)


def test_an_edge_list_with_no_such_line_raises_no_doubt():
    assert attempt(write("a.txt", "0 1\n1 2\n2 0\n"), "--format edges").advice == []


def test_the_two_columns_can_be_picked():
    path = write("a.csv", "no,left,right\n1,a,b\n2,b,c\n")
    graph = gestui.load(path, format="edges", header=1, name_column="left,right")
    assert graph.labels == ("a", "b", "c")
