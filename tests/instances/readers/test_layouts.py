"""The benchmark layouts, and bytes of any kind."""

import re
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gestui
from gestui.instances.published import published
from tests.helpers import DATA, INPUTS, sizes_of, write

SAMPLES = {
    "bpplib": "3\n100\n40\n30\n40\n",
    "cutting stock": "2\r\n100\r\n40\t2\r\n30\t1\r\n",
    "commented": "//Number of items\n3\n//Capacity\n100.00\n//Known Best Solution\n2\n"
    "//Weights\n40.00\n30.00\n40.00",
    "orlib": "1\n a_00\n 100.0 3 2\n40.0\n30\n40\n",
}


@pytest.mark.parametrize("layout", SAMPLES)
@pytest.mark.parametrize("options", [{}, {"capacity": 100}])
def test_packing_layouts(layout, options):
    instance = gestui.load(write("data.dat", SAMPLES[layout]), **options)
    assert (sorted(sizes_of(instance)), instance.capacity) == ([30, 40, 40], 100)
    assert instance.best_known == (2 if layout in ("commented", "orlib") else None)


@pytest.mark.parametrize("layout", SAMPLES)
def test_a_file_that_is_cut_short_is_refused(layout):
    with pytest.raises(gestui.InputError, match="announced"):
        gestui.load(write("data.dat", SAMPLES[layout].rstrip().rpartition("\n")[0]))


def test_a_short_list_that_could_have_a_header_needs_a_word():
    with pytest.raises(gestui.InputError, match="`--format bpplib` or `--format list`"):
        gestui.load(write("a.txt", "2\n9\n4\n5\n"), capacity=10)
    assert len(gestui.load("a.txt", capacity=10, format="list")) == 4


def test_one_instance_of_many_is_picked_by_name():
    write("many.txt", "2\n a_1\n 10 2 1\n4\n5\n a_2\n 10 1 1\n7\n")
    assert sizes_of(gestui.load("many.txt:a_2")) == [7]
    with pytest.raises(gestui.InputError, match="holds 2 instances"):
        gestui.load("many.txt")


def test_a_batching_pair_opens_from_either_file_and_once_in_a_folder():
    write("10B/2/size_x.txt", "1:4\n2:6\n")
    write("10B/2/processing_x.txt", "2:9\n1:3\n")
    for path in ("10B/2/size_x.txt", "10B/2/processing_x.txt", "10B"):
        instance = gestui.load(path)
        assert (instance.sizes.tolist(), instance.times.tolist(), instance.capacity) == (
            [4, 6],
            [3, 9],
            10,
        )
    write("10B/2/processing_x.txt", "1:3\n")
    with pytest.raises(gestui.InputError, match="job 2 is in only one"):
        gestui.load("10B/2/size_x.txt")


@pytest.mark.parametrize(
    "content",
    [
        "Anna,Bert\nBert,Zoë\nBert,Anna\n",
        "target;weight;source\nBert;1;Anna\nZoë;2;Bert\n",
        "# pairs\nAnna Bert\nBert Zoë\n",
        "exam 1,exam 2\nAnna,Bert\nBert,Zoë\n",
    ],
)
def test_edge_lists_with_names(content):
    graph = gestui.load(write("g.txt", content))
    assert (graph.labels, graph.edges.tolist()) == (("Anna", "Bert", "Zoë"), [[0, 1], [1, 2]])


def test_dimacs():
    assert (
        gestui.load(write("g", "c hi\np edge 4 3\ne 1 2\ne 2 1\ne 3 2\n")).summary()
        == "4 vertices, 2 edges"
    )
    for content, cause in (
        ("p edge 3 3\ne 1 2\n", "3 edges were announced"),
        ("p edge 2 1\ne 1 3\n", "line 2"),
    ):
        with pytest.raises(gestui.InputError, match=cause):
            gestui.load(write("g", content))


def test_a_zip_that_expands_without_end_is_refused_unopened(monkeypatch):
    monkeypatch.setattr("gestui.instances.limits.MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile("bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big.txt", "1\n" * 10**6)
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(gestui.InputError, match=r"bomb.zip: 2,000,000 unpacked bytes are more"):
        gestui.load_all("bomb.zip")


PIECES = [
    *'0123456789,.;:\t\n\n\n "-e#/[]{}',
    "size",
    "time",
    "qty",
    "Total",
    "p edge ",
    "e ",
    "²",
    "٣",
    "\0",
    "sep=",
    "M1",
    "M2",
    "capacity",
    "9" * 25,
    *("1/2", "'", "x", " mm", "G", "Kerf", "Stock", "#N/A", "\n\n", "student", "exam", "½"),
]
SEEDS = [
    path.read_bytes() for path in sorted([*INPUTS.iterdir(), *(DATA / "ordinary").iterdir()])
] + [s.encode() for s in SAMPLES.values()]
SEEDS += [
    b'{"capacity": 9, "items": [{"size": 1, "time": 2}]}',
    b"p edge 2 1\ne 1 2\n",
    b"PK\x03\x04xl/workbook.",
    b"\xd0\xcf\x11\xe0",
]


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, len(data)))
        data = (
            data[:place]
            + draw(st.sampled_from(PIECES)).encode()
            + data[place + draw(st.integers(0, 4)) :]
        )
    return data


@settings(max_examples=1200)
@given(
    st.binary(max_size=60)
    | damaged()
    | st.lists(st.sampled_from(PIECES), max_size=25).map("".join),
    st.sampled_from(
        [
            {},
            {"capacity": 2400},
            {"machines": 2},
            {"capacity": 10, "size_column": "1"},
            {"format": "orlib"},
            {"format": "machines"},
            {"format": "matrix"},
            {"format": "enrolments"},
            {"capacity": "8ft", "kerf": "1/8"},
            {"capacity": "30:00"},
        ]
    ),
)
def test_any_bytes_give_an_instance_or_our_own_error(content, options):
    try:
        instances = gestui.load_all(write("input", content), **options)
    except gestui.InputError as error:
        assert str(error).startswith("input")
    else:
        assert all(len(instance) > 0 for instance in instances)


def test_every_public_packing_file(public):
    for path in (public / "bpplib").glob("*/*.txt"):
        count, capacity, *sizes = map(int, path.read_text().split())
        instance = gestui.load(path)
        assert (instance.problem, len(instance), instance.capacity, instance.sizes.tolist()) == (
            "bpp",
            count,
            capacity,
            sizes,
        )
    twins = {i.name: i for i in gestui.load_all(public / "bpplib" / "[FW]*" / "*")}
    others = gestui.load_all(public / "orlib") + gestui.load_all(public / "other-layouts")
    assert len(others) == 103
    for instance in others:
        name = re.sub("_csp|_commented", "", instance.name)
        twin = twins.get(name) or twins[f"Falkenauer_{name}"]
        assert sorted(instance.sizes * twin.capacity) == sorted(twin.sizes * instance.capacity)


def test_the_papers_instances_are_recognised_by_content(public):
    assert sum(published(i) is not None for i in gestui.load_all(public / "bpplib")) == 50
    instance = gestui.load(f"{public}/orlib/binpack1.txt:u120_08")
    assert (instance.best_known, published(instance)) == (51, ("u120_08", 50))


def test_every_public_batching_machines_and_colouring_file(public):
    for path in (public / "batching").rglob("*_1.txt"):
        values = [int(line.split(":")[1]) for line in path.read_text().split()]
        instance = gestui.load(path)
        assert (instance.sizes if "size" in path.name else instance.times).tolist() == values
        assert (instance.capacity, len(instance)) == (
            int(path.parts[-3][:-1]),
            int(path.parent.name),
        )
    for path in (public / "machines").iterdir():
        machines, _, *times = map(int, path.read_text().split())
        assert (gestui.load(path).machines, gestui.load(path).times.ravel().tolist()) == (
            machines,
            times,
        )
    graphs = {graph.name: len(graph.edges) for graph in gestui.load_all(public / "colouring")}
    assert (len(graphs), graphs["david"], graphs["myciel5"]) == (10, 406, 236)
