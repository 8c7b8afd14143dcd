"""Each of the six pieces, in both loops, compiled and as Python."""

import math
import re
import time
import warnings

import numpy as np
import pytest
from scipy import stats

import gestui
from gestui.solvers.kernels.interpreter import is_jit_disabled
from tests.helpers import ROOT, WHOLE_BUDGET, solve
from tests.solvers.algorithms.test_lineage import kept_counts, steps
from tests.solvers.kernels.test_interpreter import INSTANCES

PACKING = "pack-triplet-n060-01"
SPARSE = {"preset": "modern", "replacement": False, "window": 20}
LOOPS = pytest.mark.parametrize("loop", [{}, SPARSE], ids=["whole", "sparse"])
as_compiled = pytest.mark.filterwarnings("error:.*runs as Python")
as_python = pytest.mark.filterwarnings("ignore:.*runs as Python")
ANYWHERE = {
    "share": lambda group, alpha, beta, rng: rng.random() / group.count,
    "keep": lambda item, group, rng: item.index * group.count % 5,
    "order": lambda item, rng: rng.random(),
    "place": lambda item, group: (item.index + group.count) % 3,
    "accept": lambda change, alpha, rng: rng.random() < 0.5,
    "adapt": lambda alpha, success_rate, iteration: 3 + iteration % 7,
}


def course(instance, algorithm, iterations=120, **params):
    result = solve(instance, algorithm, iterations=iterations, params=WHOLE_BUDGET | params)
    return result.groups, result.trace["fitness"].tobytes(), result.trace["signal"].tobytes()


@as_compiled
@LOOPS
@pytest.mark.parametrize("kind", ["batching", "families", "speeds", "own", "colouring", "stock"])
@pytest.mark.parametrize("piece", ANYWHERE)
def test_each_piece_changes_the_run_on_every_problem(piece, kind, loop):
    gestui.variant("mine", **{piece: ANYWHERE[piece]})
    instance = INSTANCES[kind]()
    assert course(instance, "mine", **loop) != course(instance, "ges", **loop)


def test_the_papers_rule_as_a_piece_gives_the_papers_run():
    def adapt(alpha, success_rate, iteration):
        return alpha / 0.98 if success_rate > 0 else max(0.65, alpha * 0.98)

    gestui.variant("mine", adapt=adapt)
    assert course("batch-sm-la-n050-01", "mine", 900) == course("batch-sm-la-n050-01", "ges", 900)


def test_the_papers_order_and_rule_as_pieces_give_the_papers_run():
    sizes = np.random.RandomState(1).randint(10**8, 5 * 10**8, 50)  # so that there is no tie
    instance = gestui.PackingInstance(sizes=sizes, capacity=10**9)
    gestui.variant(
        "mine", order=lambda item, rng: item.size, place=lambda item, group: group.room - item.size
    )
    assert course(instance, "mine") == course(instance, "ges")


@as_python
@LOOPS
def test_a_piece_gives_the_same_run_as_python_and_names_the_line_that_keeps_it_so(loop):
    calls = []

    def share(group, alpha, beta, rng):
        return rng.beta(alpha, beta) * rng.uniform(0.5, 1) ** abs(rng.normal(0, 0.1))

    def counted(group, alpha, beta, rng):
        answer = share(group, alpha, beta, rng)
        calls.append(answer)
        return answer

    gestui.variant("compiled", share=lambda group, alpha, beta, rng: share(group, alpha, beta, rng))
    gestui.variant("plain", share=counted)
    with warnings.catch_warnings(action="error"):
        compiled = course(PACKING, "compiled", **loop)
    assert course(PACKING, "plain", **loop) == compiled and calls
    if not is_jit_disabled():
        line = counted.__code__.co_firstlineno + 2
        with pytest.warns(UserWarning, match=rf"test_pieces.py, line {line}: .*share runs as Py"):
            course(PACKING, "plain", 1)


@LOOPS
def test_a_group_keeps_what_its_share_gives_and_the_highest_stay(loop):
    gestui.variant(
        "mine",
        share=lambda group, alpha, beta, rng: rng.random(),
        keep=lambda item, group, rng: -item.index,
    )
    draws = []
    for _, trial in steps(PACKING, "mine", 60, offspring=1, **loop):
        lineage = trial.lineage
        sizes = np.bincount(lineage.parent)
        drew = np.isfinite(lineage.draws)
        expected = np.where(drew, np.floor((1 - lineage.draws) * sizes), sizes)
        assert kept_counts(trial).tolist() == expected.tolist()
        for group in np.flatnonzero(drew):
            is_loose = trial.reinserted[lineage.parent == group].tolist()
            assert is_loose == sorted(is_loose)
        draws += lineage.draws[drew].tolist()
    assert stats.kstest(draws, "uniform").pvalue > 0.01


@pytest.mark.parametrize("dissimilarity", ["jaccard", "sorensen-dice", "kulczynski", "tversky"])
def test_a_share_is_read_by_the_dissimilarity_as_our_own_draw_is(dissimilarity):
    gestui.variant("mine", share=lambda group, alpha, beta, rng: rng.beta(alpha, beta))
    values = {"dissimilarity": dissimilarity, "offspring": 1, "adaptation": 1, "alpha0": 2}
    means = [
        np.mean([trial.reinserted.mean() for _, trial in steps(PACKING, name, 150, **values)])
        for name in ("mine", "ges")
    ]
    assert means[0] == pytest.approx(means[1], abs=0.015)


@as_python
def test_items_and_groups_are_in_the_users_units():
    seen = set()

    def keep(item, group, rng):
        seen.add((item, group))
        return 0

    gestui.variant("mine", keep=keep, share=lambda group, alpha, beta, rng: 0.5)
    instance = gestui.load({"size": [1.5, 2.5], "time": [0.25, 7]}, capacity=5)
    solve(instance, "mine", iterations=1, params=WHOLE_BUDGET)
    group = (2, 4, 1, 0.8, 7, 7)
    assert seen == {((0, 1.5, 0.25), group), ((1, 2.5, 7), group)}


@LOOPS
def test_accept_decides_and_is_told_a_worse_offspring_by_a_positive_change(loop):
    gestui.variant("never", accept=lambda change, alpha, rng: False)
    gestui.variant("downhill", accept=lambda change, alpha, rng: change > 0)
    settings = {"iterations": 200, "params": WHOLE_BUDGET | loop}
    assert np.ptp(solve(PACKING, "never", **settings).trace["fitness"]) < 1e-12
    changes = np.diff(solve(PACKING, "downhill", **settings).trace["fitness"])
    assert changes.max() < 1e-12 and changes.min() < 0


@as_compiled
def test_keywords_of_every_type_reach_the_piece():
    def adapt(alpha, success_rate, iteration, x: float = 1.0, n: int = 1, on=False, way="a"):
        return x + n + (10 if on else 0) + (100 if way == "it's" else 0)

    gestui.variant("mine", adapt=adapt)
    values = {"x": 0.5, "n": 2, "on": True, "way": "it's"}
    assert solve(PACKING, "mine", iterations=6, params=values).trace["signal"][-1] == 112.5


def divides(group, alpha, beta, rng):
    return 1 / (group.count - 3) ** 2


@as_python
@LOOPS
@pytest.mark.parametrize(
    ("piece", "function", "words"),
    [
        ("share", divides, f"line {divides.__code__.co_firstlineno + 1}: ZeroDivisionError"),
        ("share", lambda group, alpha, beta, rng: 1.5, "share gave 1.5; it must be .* 0 to 1"),
        ("share", lambda group, alpha, beta, rng: -0.1, "share gave -0.1"),
        ("share", lambda group, alpha, beta, rng: None, "share gave None"),
        ("keep", lambda item, group, rng: math.nan, "keep gave nan"),
        ("order", lambda item, rng: (1, 2)[item.index], "IndexError.*in the piece order"),
        ("place", lambda item, group: "near", "place gave 'near'"),
        ("accept", lambda change, alpha, rng: 0.3, "accept gave 0.3; it must be True or False"),
        ("adapt", lambda alpha, success_rate, iteration: 0.0, "adapt gave 0.0"),
        ("adapt", lambda alpha, success_rate, iteration: math.inf, "adapt gave inf"),
    ],
)
def test_a_piece_that_fails_is_told_with_its_line(piece, function, words, loop):
    gestui.variant("mine", **{piece: function})
    with pytest.raises(RuntimeError, match=f"test_pieces.py, (?=line).*{words}"):
        course(PACKING, "mine", **loop)


@pytest.mark.parametrize(
    ("pieces", "instance", "params", "words"),
    [
        ({"place": ANYWHERE["place"]}, PACKING, {"preset": "modern"}, "place of mine means noth"),
        ({"order": ANYWHERE["order"]}, PACKING, {"preset": "modern"}, "replacement=false"),
        ({"accept": ANYWHERE["accept"]}, PACKING, {"parents": 2}, "accept .* several parents"),
        ({"order": lambda job, rng: job.time}, PACKING, {}, "order reads item.time, which bin"),
        ({"place": lambda i, g: g.room}, "graph-dense-n030-01", {}, "group.room.*count and cost"),
        ({}, PACKING, {}, "replaces no piece"),
        ({"share": 0.5}, PACKING, {}, "must be a plain function"),
        ({"share": lambda group: 0.5}, PACKING, {}, r"def share\(group, alpha, beta, rng\)"),
        ({"order": lambda item, rng, beta=1: 0}, PACKING, {}, "cannot be named beta"),
        ({"order": lambda item, rng, R=1: 0}, PACKING, {}, "cannot be named R"),
    ],
)
def test_what_means_nothing_is_refused_by_name(pieces, instance, params, words):
    with pytest.raises(gestui.InputError, match=words):
        gestui.variant("mine", **pieces)
        solve(instance, "mine", params=params)


@as_python
def test_a_slow_piece_is_held_to_the_time_limit():
    calls = []
    gestui.variant("mine", place=lambda item, group: calls.append(time.sleep(0.005)) or 0)
    assert solve("pack-uniform-n500-01", "mine", time_limit=0.1).stop_reason == "time"
    assert len(calls) < 100


@as_compiled
def test_every_example_runs_and_differs_from_ges():
    file = ROOT / "examples" / "variants.py"
    names = re.findall(r'variant\("(.+?)"', file.read_text(encoding="utf-8"))
    gestui.load(PACKING, plugin=file)
    assert len({str(course(PACKING, name)) for name in [*names, "ges"]}) == 7
