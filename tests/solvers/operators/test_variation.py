import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import gestui
from gestui.solvers.algorithms.ges.family import start
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.operators import variation
from gestui.solvers.problems import problem_for

LAWS = {
    "beta": lambda a, b: stats.beta(a, b).cdf,
    "kumaraswamy": lambda a, b: lambda x: stats.beta(1, b).cdf(x**a),
    "triangular": lambda a, b: stats.triang(a / (a + b)).cdf,
    "logit-normal": lambda a, b: (
        lambda x: stats.norm(math.log(a / b), math.sqrt(1 / a + 1 / b)).cdf(math.log(x / (1 - x)))
    ),
}
MEASURES = {  # of a group and a subset of it, by the paper's equations 2 to 5
    "jaccard": lambda size, kept: 1 - kept / size,
    "sorensen-dice": lambda size, kept: 1 - 2 * kept / (size + kept),
    "kulczynski": lambda size, kept: 1 - (kept / size + 1) / 2,
    "tversky": lambda size, kept: 1 - kept / (kept + 0.75 * (size - kept)),
}


def inherited(size, trials, **values):
    """Which of one group's items, largest first, the real kernel hands down in each trial."""
    instance = gestui.PackingInstance(sizes=range(size, 0, -1), capacity=size * size)
    frozen = {"offspring": 1, "adaptation": 1, "stop_at_bound": False, **values}
    search = start(problem_for(instance), GesParameters.parse(frozen), seed=7)
    search.prepare()
    for _ in range(trials):
        search.advance(1)
        yield tuple(np.flatnonzero(~search.trial.reinserted).tolist())


def assert_follows(counts, chances):
    observed = np.array(counts)
    expected = sum(counts) * np.array(chances)
    common = expected >= 5
    assert observed[~common].sum() <= 10 + 3 * expected[~common].sum()
    statistic = ((observed - expected)[common] ** 2 / expected[common]).sum()
    assert stats.chi2.sf(statistic, max(1, common.sum() - 1)) > 1e-4


@pytest.mark.parametrize(("size", "alpha"), [(2, 8), (3, 0.65), (7, 8), (32, 2), (50, 8)])
def test_the_kept_count_is_the_floor_of_one_minus_beta_times_the_size(size, alpha):
    counts = Counter(map(len, inherited(size, 3000, alpha0=alpha)))
    cdf = stats.beta(alpha, 6).cdf
    chances = [cdf(1 - k / size) - cdf(1 - (k + 1) / size) for k in range(size)]
    assert counts[size] == 0
    assert_follows([counts[k] for k in range(size)], chances)


def test_a_group_of_one_always_dissolves():
    assert set(inherited(1, 50, alpha0=0.01)) == {()}


@pytest.mark.parametrize(
    ("distribution", "measure"), [*list(zip(LAWS, MEASURES))[1:], ("beta", "tversky")]
)
def test_each_variant_keeps_the_most_items_whose_dissimilarity_reaches_the_draw(
    distribution, measure
):
    counts = Counter(
        map(len, inherited(6, 3000, alpha0=2, distribution=distribution, dissimilarity=measure))
    )
    at_least = [1, *(LAWS[distribution](2, 6)(MEASURES[measure](6, k)) for k in range(1, 6)), 0]
    assert_follows([counts[k] for k in range(6)], -np.diff(at_least))


def test_with_chance_r_the_largest_are_kept_and_otherwise_any_subset():
    pairs = Counter(kept for kept in inherited(5, 6000, alpha0=6, R=0.3) if len(kept) == 2)
    subsets = [(a, b) for a in range(5) for b in range(a + 1, 5)]
    assert_follows([pairs[s] for s in subsets], [0.07 + 0.3 * (s == (0, 1)) for s in subsets])


@pytest.mark.parametrize("alpha", [0.001, 0.65, 8, 1000])
@pytest.mark.parametrize("beta", [0.01, 6, 1000])
def test_the_beta_distribution_matches_scipy_over_the_whole_range(alpha, beta):
    for x in (1e-6, 0.03, 0.5, 0.97, 1 - 1e-6):
        ours = variation.cumulative(variation.BETA, alpha, beta, x)
        assert ours == pytest.approx(stats.beta(alpha, beta).cdf(x), abs=1e-8)
