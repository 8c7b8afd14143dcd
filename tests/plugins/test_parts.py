"""The parts that plug-ins build on, and gts, which is built on them."""

import numpy as np
import pytest
from hypothesis import given, settings

import gestui
from gestui import parts
from tests.helpers import WHOLE_BUDGET, any_instances, solve

SMALL = gestui.PackingInstance(sizes=[2, 7, 5, 3, 4], capacity=10)


def test_reinsertion_is_best_fit_decreasing_and_keeps_what_it_is_given():
    assert sorted(map(sorted, parts.reinsert(SMALL))) == [[0], [1, 3], [2, 4]]
    kept = [[0, 1]]
    assert sorted(map(sorted, parts.reinsert(SMALL, kept))) == [[0, 1], [2, 4], [3]]
    assert kept == [[0, 1]]


def test_fitness_and_objective():
    groups = [[0], [1, 3], [2, 4]]
    assert parts.fitness(SMALL, groups) == pytest.approx((0.04 + 1 + 0.81) / 3)
    assert parts.objective(SMALL, groups) == 3


@pytest.mark.parametrize("groups", [[[1, 2]], [[0], [0]], [[5]], [[-1]]])
def test_a_part_refuses_what_a_kernel_would_trust(groups):
    with pytest.raises(parts.InfeasibleError):
        parts.reinsert(SMALL, groups)
    with pytest.raises(parts.InfeasibleError):
        parts.offspring(SMALL, groups, np.random.default_rng(1))


@settings(max_examples=40)
@given(any_instances(12))
def test_on_every_problem_the_parts_give_solutions_and_score_them_as_ges_does(instance):
    rng = np.random.default_rng(1)
    child = parts.offspring(instance, parts.reinsert(instance, rng=rng), rng)
    start = solve(instance, "ges", iterations=0)
    assert parts.objective(instance, child) >= start.lower_bound
    assert abs(parts.fitness(instance, start.groups)) == pytest.approx(
        abs(start.trace["fitness"][0])
    )


def test_gts_beats_as_many_random_starts_and_uses_its_tabu_list():
    instance = gestui.load("batch-sm-me-n050-01")
    rng = np.random.default_rng(1)
    blind = min(parts.objective(instance, parts.reinsert(instance, rng=rng)) for _ in range(1500))
    result = solve(instance, "gts", evaluations=1500, params=WHOLE_BUDGET)
    assert result.objective < blind
    assert result.trace["signal"].max() > 0
