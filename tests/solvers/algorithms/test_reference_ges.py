"""The plain GES of docs/ges.md and the compiled one are the same in distribution."""

import re
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import gestui
from gestui import parts
from gestui.solvers.algorithms import ALGORITHMS
from tests.helpers import ROOT, WHOLE_BUDGET, solve, write

SIGNIFICANCE = 0.001


@pytest.fixture
def plain():
    page = (ROOT / "docs" / "ges.md").read_text(encoding="utf-8")
    source = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0]
    names = {}
    exec(compile(source, write("plain.py", source), "exec"), names)
    yield names
    del ALGORITHMS["plain-ges"]


@pytest.mark.parametrize(
    ("changed", "is_same"), [({}, True), ({"alpha": 3.0}, False), ({"greedy_rate": 0.5}, False)]
)
def test_the_offspring_of_one_parent(plain, changed, is_same):
    # Every set of items has its own sum, so that best fit meets no tie.
    sizes = [3200, 1601, 802, 404, 2508, 1916, 1232, 2264, 2128]
    capacity = 6500
    parent = [[0, 1, 2, 3], [4, 5, 6], [7, 8]]
    rng = np.random.default_rng(1)
    instance = gestui.PackingInstance(sizes=sizes, capacity=capacity)
    usual = {"alpha": 2.0, "beta": 6.0, "greedy_rate": 0.7}

    def tally(draw):
        return Counter(frozenset(map(frozenset, draw())) for _ in range(4000))

    ours = tally(lambda: parts.offspring(instance, parent, rng, **usual))
    theirs = tally(lambda: plain["offspring"](parent, sizes, capacity, rng, **usual | changed))
    common = [child for child, count in (ours + theirs).items() if count >= 10]
    table = [[tallied[child] for child in common] for tallied in (ours, theirs)]
    assert len(common) > 5
    assert (stats.chi2_contingency(table).pvalue > SIGNIFICANCE) == is_same


def test_the_fitness_and_alpha_that_runs_reach(plain):
    def ends(algorithm, **params):
        instance = gestui.load("pack-uniform-n030-01")
        runs = [
            solve(instance, algorithm, seed=seed, evaluations=184, params=WHOLE_BUDGET | params)
            for seed in range(80)
        ]
        return [[run.trace[name][-1].round(9) for run in runs] for name in ("fitness", "signal")]

    def least_p(first, second):
        return min(stats.mannwhitneyu(*pair).pvalue for pair in zip(first, second))

    reference = ends("plain-ges")
    assert least_p(reference, ends("ges")) > SIGNIFICANCE
    assert least_p(reference, ends("ges", success_threshold=0.5)) < SIGNIFICANCE
