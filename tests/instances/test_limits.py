"""Input past a limit is refused before it is parsed. tests/benchmarks/limits.py times that."""

import numpy as np
import pytest

import gestui
from gestui.instances import limits
from gestui.instances.readers.benchmarks import tokens
from gestui.instances.readers.sources import delimited, json_data
from tests.helpers import solve, write

MANY = limits.MAX_ITEMS + 100_000


@pytest.mark.parametrize(
    ("name", "content", "limit"),
    [
        ("a.json", lambda: "[" + "1," * MANY + "1]", "2,000,000"),
        (
            "a.json",
            lambda: '{"capacity": 9, "items": [' + '{"size":1},' * MANY + "{}]}",
            "2,000,000",
        ),
        ("a.txt", lambda: "1\n" * MANY, "2,000,000"),
        ("a.txt", lambda: "1," * MANY, "2,000,000"),
        ("a.txt", lambda: ("1.5 " * 1000 + "\n") * (MANY // 1000), "2,000,000"),
        ("a.txt", lambda: ("1 " * 10 + "\n") * 700_000, "2,000,000"),
        ("a.csv", lambda: "name,size\n" + "a,1\n" * MANY, "2,000,000"),
        ("a.col", lambda: "p edge 9 11000000\n" + "e 1 2\n" * 11_000_000, "5,000,000"),
        ("a.csv", lambda: "source,target\n" + "a,b\n" * 5_100_000, "5,000,000"),
    ],
)
def test_no_parser_sees_a_file_past_a_limit(name, content, limit, monkeypatch):
    def guarded(parser):
        def parse(text, *arguments):
            assert len(text) < 10**6
            return parser(text, *arguments)

        return parse

    monkeypatch.setattr(delimited, "_split_evenly", guarded(delimited._split_evenly))
    monkeypatch.setattr(tokens, "without_comments", guarded(tokens.without_comments))
    monkeypatch.setattr(json_data, "Pairs", None)
    monkeypatch.setattr(json_data.json, "JSONDecoder", None)
    with pytest.raises(gestui.InputError, match=f"limit of {limit}"):
        gestui.load(write(name, content()))


def test_only_rows_of_items_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ITEMS", 40)
    table = "name,size,qty\n" + ("a,1,1\n" * 20 + "Subtotal,20,20\n") * 2 + "b,5,{}\n"
    assert gestui.load(write("a.csv", table.format(0)), capacity=9).sizes.tolist() == [1] * 40
    with pytest.raises(gestui.InputError, match="41 rows are more than the limit of 40"):
        gestui.load(write("a.csv", table.format(1)), capacity=9)


@pytest.mark.parametrize("name", ["pack-uniform-n999999999-01", "pack-uniform-n99999999999999-01"])
def test_a_catalogue_name_past_the_limit(name):
    with pytest.raises(gestui.InputError, match="limit of 2,000,000"):
        gestui.load(name)


def test_many_jobs_on_many_machines_with_speeds_start_well():
    random = np.random.RandomState(1)
    instance = gestui.MachinesInstance(
        times=random.randint(1, 1000, 200_000),
        machines=5000,
        slowness=random.randint(100, 400, 5000),
    )
    result = solve(instance, "lpt")
    assert result.lower_bound <= result.objective < 1.01 * result.lower_bound


@pytest.mark.parametrize("gap", [",", ", ", " ", ";"])
def test_one_long_line_is_read_whole(gap):
    """A pattern that backtracks would not end here."""
    instance = gestui.load(write("a.txt", gap.join(["12"] * 300_000)), capacity=100)
    assert instance.sizes.tolist() == [12] * 300_000
