import json

import networkx as nx
import numpy as np
import pytest
import scipy.io

import gestui
from tests.helpers import write


def edges_of(instance):
    return {frozenset(instance.labels[end] for end in edge) for edge in instance.edges.tolist()}


def load(content, name="g.txt", **options):
    return gestui.load(write(name, content), **options)


def write_json(convert):
    return lambda graph, path: write(path, json.dumps(convert(graph)))


@pytest.mark.parametrize(
    ("save", "name"),
    [
        (nx.write_graphml, "g"),
        (nx.write_gexf, "g"),
        (nx.write_gml, "g"),
        (nx.write_pajek, "g"),
        (nx.write_edgelist, "g"),
        (nx.write_weighted_edgelist, "g.edgelist"),
        (nx.write_adjlist, "g.adjlist"),
        (write_json(nx.node_link_data), "g"),
        (write_json(nx.to_dict_of_lists), "g"),
    ],
)
@pytest.mark.parametrize("label", ["{}", "v{}"])
def test_what_networkx_writes(save, name, label):
    graph = nx.relabel_nodes(nx.petersen_graph(), label.format)
    nx.set_edge_attributes(graph, 2.5, "weight")
    save(graph, name)
    assert edges_of(gestui.load(name)) == set(map(frozenset, graph.edges))


@pytest.mark.parametrize("kind", ["sparse", "dense", "text", "json", "triangle"])
def test_matrices(kind):
    graph = nx.relabel_nodes(nx.wheel_graph(6), lambda node: str(node + 1))
    matrix = 3 * nx.to_numpy_array(graph, dtype=int) + np.eye(6, dtype=int)
    if kind in ("sparse", "dense"):
        scipy.io.mmwrite("g.mtx", scipy.sparse.coo_array(matrix) if kind == "sparse" else matrix)
    elif kind == "json":
        write("g.mtx", json.dumps(matrix.tolist()))
    else:
        np.savetxt("g.mtx", np.triu(matrix) if kind == "triangle" else matrix, "%d")
    instance = gestui.load("g.mtx")
    assert edges_of(instance) == set(map(frozenset, graph.edges))
    assert "diagonal" in instance.notices[0]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("exam,student\nA,p1\nB,p1\nB,p2\nC,p2\n", {}),
        ("Name,Student ID,Course code,Room\nKim,1,A,r\nKim,1,B,r\nKim,2,B,r\nKim,2,C,r\n", {}),
        ("student,exams\np1,A; B\np2,B; C\n", {}),
        ("student,exam 1,exam 2\np1,A,B\np2,B,C\np3,C,\n", {}),
        ("student,A,B,C\np1,x,x,\np2,,x,x\n", {}),
        ("student,exam\np1,A\n,B\np2,B\n,C\n", {}),
        ("p1,A\np1,B\np2,B\np2,C\n", {"format": "enrolments"}),
        (",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n", {}),
        ("A B 2.5\nB C 1\n", {}),
        ("#exams that clash\nA B\n# B A\nB C\nC C\n", {}),
    ],
)
def test_a_clashes_with_b_and_b_with_c(content, options):
    instance = load(content, **options)
    assert (len(instance), edges_of(instance)) == (3, {frozenset("AB"), frozenset("BC")})


def test_names_may_start_with_a_hash():
    assert load("# tags\n#python #java\n#java #1\n").labels == ("#python", "#java", "#1")


def test_names_that_differ_by_accents_stay_apart_but_not_two_spellings_of_one_accent():
    instance = load("source,target\nZoë,Al\nZoe,Al\nZoe\u0308,Bo\n")
    assert instance.labels == ("Zoë", "Al", "Zoe", "Bo")
    assert "'Zoë' and 'Zoe'" in instance.notices[0]


def test_the_other_lines_of_dimacs():
    instance = load("c x\np col 3 3\nn 1 5\nd 2 L2\nv 0 1\nx MINLENGTH 1\ne 1 2 4\ne 2 3\ne 3 3\n")
    assert instance.summary() == "3 vertices, 2 edges"
    assert [word in " ".join(instance.notices) for word in ("weights", "loop")] == [True, True]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("p1,A\np1,B\np2,B\np2,C\n", {}, "`--format edges`, or `--format enrolments`"),
        ("a b\nb c d\nc a\n", {}, "line 2: the row holds more than two names"),
        ("source,target\na,#N/A\n", {}, "line 2: '#N/A' is an error"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", {}, "2 by 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 3", {}, "not valid Matrix"),
        ("<graphml><graph><node id='a'></graphml>", {}, "not valid GraphML"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', {}, "XML entities"),
        ("p edge 2 1\ne 1 2\n", {"capacity": 5}, "a graph has no capacity"),
        ("1 2\n3 4 5\n", {"format": "matrix"}, "no square matrix"),
    ],
)
def test_refusals(content, options, message):
    with pytest.raises(gestui.InputError, match=message):
        load(content, **options)


def test_the_public_graph_with_loops(public):
    homer = gestui.load(public / "colouring-hard" / "homer.col")
    assert (homer.summary(), "loop" in homer.notices[0]) == ("561 vertices, 1,628 edges", True)
