import numpy as np
import pytest

import gestui
from tests.helpers import WHOLE_BUDGET, solve


def run(name="pack-uniform-n120-01", iterations=600, **params):
    return solve(name, "ges", iterations=iterations, params=WHOLE_BUDGET | params)


@pytest.mark.parametrize(
    ("window", "threshold", "needed"), [(6, None, 1), (49, None, 1), (10, 0.2, 2), (3, 0, 0)]
)
def test_alpha_follows_the_success_rule(window, threshold, needed):
    trace = run("batch-sm-me-n200-01", 1500, G=window, Ps=threshold, alpha_min=3).trace
    successes = np.diff(trace["fitness"]) < 0
    alpha = 8.0
    for iteration in range(1, 1501):
        if iteration % window == 0:
            count = successes[iteration - window : iteration].sum()
            alpha = min(1000, alpha / 0.98) if count >= needed else max(3, alpha * 0.98)
            assert trace["success_rate"][iteration] == count / window
        assert trace["signal"][iteration] == pytest.approx(alpha)
    assert trace["signal"].max() > 8


def test_ties_and_rounding_noise_are_no_success():
    instance = gestui.PackingInstance(
        sizes=[10**11 + 7, 3 * 10**11 + 1] * 9, capacity=4 * 10**11 + 9
    )
    trace = run(instance, 300, k=2.5).trace
    assert np.ptp(trace["fitness"][30:]) < 1e-12
    assert not trace["success_rate"][36:].any()


def test_plus_selection_never_loses_ground_and_comma_does():
    assert np.diff(run(mu=3, offspring=6).trace["fitness"]).min() >= 0
    assert np.diff(run(mu=3, offspring=6, selection="comma").trace["fitness"]).min() < 0


def test_the_answer_is_the_fewest_bins_seen():
    result = run(selection="comma", offspring=1, alpha0=1)
    assert result.objective == result.trace["objective"].min()
    assert np.diff(result.trace["objective"]).max() <= 0


@pytest.mark.parametrize(
    ("name", "iterations", "window", "greedy_rate"),
    [
        ("batch-sm", 3000, 12, 0.6),
        ("batch-sm-me", 2200, 6, 0.7),
        ("batch-sm-rl", 2200, 6, 0.8),
        ("batch-sm-la", 2200, 6, 0.9),
        ("pack-uniform", 2200, 6, 0.7),
    ],
)
def test_the_papers_presets(name, iterations, window, greedy_rate):
    result = solve(f"{name}-n100-01", "ges", params=WHOLE_BUDGET)
    expected = {
        "window": window,
        "greedy_rate": greedy_rate,
        "alpha0": 8,
        "beta": 6,
        "adaptation": 0.98,
    }
    assert expected.items() <= result.params.items()
    assert (result.iterations, result.evaluations) == (iterations, 3 * iterations)


def test_it_stops_at_the_bound_unless_told_not_to():
    early = solve("pack-uniform-n120-01", "ges")
    assert (early.stop_reason, early.optimal) == ("bound", True)
    assert early.iterations < 2200 == run(iterations=2200).iterations


def test_it_matches_the_paper_on_u120(public):
    instances = gestui.load_all(public / "bpplib" / "Falkenauer_U" / "*u120*")
    assert sum(solve(instance, "ges").optimal for instance in instances) >= 19
