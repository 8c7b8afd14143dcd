from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gestui
from tests.helpers import sizes_of, solve

FRAME = pd.DataFrame({"part": ["a", "b"], "length": [1.5, 2.0], "qty": [2, 1]})
SOURCES = {
    "list": ([1.5, 1.5, 2], {}),
    "texts": (["1 1/2", "1.5", "2"], {}),
    "fractions": ([Fraction(3, 2), Fraction(3, 2), 2], {}),
    "array": (np.array([1.5, 1.5, 2], np.float32), {}),
    "table array": (np.array([[1.5, 2], [2, 1]]), {"size_column": 1, "quantity_column": 2}),
    "records": (FRAME.to_dict("records"), {}),
    "rows": ([("a", 1.5), ("a", 1.5), ("b", 2)], {}),
    "record array": (FRAME.to_records(index=False), {}),
    "counter": (Counter([1.5, 1.5, 2]), {}),
    "frame": (FRAME, {}),
    "nullable frame": (FRAME.convert_dtypes(), {}),
    "indexed frame": (FRAME.set_index("part"), {}),
    "dated frame": (FRAME.assign(time=pd.date_range("2026-01-01", periods=2)), {}),
    "unlabelled frame": (pd.DataFrame([1.5, 1.5, 2]), {}),
    "unlabelled names": (pd.DataFrame([["a", 1.5], ["a", 1.5], ["b", 2]]), {}),
    "picked by label": (pd.DataFrame([[1.5, 2], [2, 1]]), {"size_column": 0, "quantity_column": 1}),
    "series": (pd.Series([1.5, 1.5, 2], index=list("xyz")), {}),
    "filtered series": (pd.Series([1.5, 9, 1.5, 2])[[0, 2, 3]], {}),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_compare_takes_what_load_takes(kind):
    source, options = SOURCES[kind]
    assert sizes_of(gestui.load(source, capacity=3, **options)) == [1.5, 1.5, 2]
    (result,) = gestui.compare(source, ["bfd"], seeds=1, capacity=3, **options).results()
    assert (sizes_of(result.instance), result.objective) == ([1.5, 1.5, 2], 2)


def test_a_list_of_sources_is_still_several():
    sources = [[1, 2], FRAME, {"size": [3]}, np.array([1, 1, 1, 1])]
    results = gestui.compare(sources, ["bfd"], seeds=1, capacity=3).results()
    assert sorted(len(result.instance) for result in results) == [1, 2, 3, 4]


def test_float32_counts_as_the_decimal_that_it_shows():
    for sizes in (
        np.float32([0.1, 0.2]),
        pd.Series([0.1, 0.2], dtype="float32"),
        [*np.float32([0.1, 0.2])],
    ):
        instance = gestui.load(sizes, capacity=np.float32(0.3))
        assert (instance.sizes.tolist(), instance.capacity, instance.notices) == ([1, 2], 3, ())


def test_random_floats_give_a_plan_that_holds_for_the_true_numbers():
    sizes = np.random.default_rng(1).random(300)
    result = solve(sizes, "bfd", capacity=np.pi / 2)
    assert max(sum(map(Fraction, sizes[group])) for group in result.groups) <= Fraction(np.pi / 2)
    assert "Rounded" in result.instance.notices[0]


def test_durations_and_missing_values():
    frame = pd.DataFrame({"duration": pd.to_timedelta(["90s", "1.5s"])})
    instance = gestui.load(frame, machines=np.int64(2))
    assert [instance.time_scale.value(time) for time in instance.times[:, 0]] == [90, 1.5]
    for source in ([1, np.nan], pd.Series([1, None]), FRAME.assign(length=[1, None])):
        with pytest.raises(gestui.InputError, match="line 2: the size is missing"):
            gestui.load(source, capacity=3)


def test_numpy_scalars_as_seeds_limits_and_parameters():
    name = "pack-uniform-n030-01"
    limits = {"iterations": np.int64(5), "time_limit": np.float32(9.1)}
    result = solve(name, "ges", seed=np.int64(3), params={"alpha0": np.float32(0.7)}, **limits)
    assert (type(result.seed), result.params["alpha0"]) == (int, 0.7)
    sweep = {"name": "ges", "offspring": np.arange(1, 3)}
    for seeds in (np.int64(2), np.arange(2)):
        assert gestui.compare(name, [sweep], seeds=seeds, jobs=np.int8(1), **limits).finished == 4


def test_networkx_graphs_keep_their_order_and_lose_their_loops():
    graph = nx.MultiDiGraph([("b", (0, 1)), ((0, 1), "b"), ("b", "b")])
    graph.add_node("alone")
    instance = gestui.load(graph)
    assert (instance.labels, instance.edges.tolist()) == (("b", "(0, 1)", "alone"), [[0, 1]])
    assert "loop at 'b'" in instance.notices[0]
    (result,) = gestui.compare(nx.cycle_graph(5), ["dsatur"], seeds=1).results()
    assert result.objective == 3
