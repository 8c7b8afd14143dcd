"""Searches on problems that are given as functions, against brute force."""

import math
import random

import numba
import numpy as np
import pytest

import gestui
from gestui.solvers.algorithms import ALGORITHMS
from tests.helpers import solve

MODERN = {"preset": "modern"}


def partitions(items):
    if not items:
        yield []
        return
    first, *rest = items
    for groups in partitions(rest):
        yield [[first], *groups]
        for place, group in enumerate(groups):
            yield [*groups[:place], [first, *group], *groups[place + 1 :]]


def random_problem(seed, items):
    """Each group has a cost of its own, so there is no structure to lean on."""
    chance = random.Random(seed)
    costs = [chance.uniform(-5, 5) for _ in range(1 << items)]
    weights = [chance.randint(1, 6) for _ in range(items)]

    def cost(group):
        assert len(group) and list(group) == sorted(set(group))
        return costs[sum(1 << item for item in group)]

    fields = chance.choice([{}, {"groups": 3}, {"sizes": (2, 3)}, {"groups": 2, "sizes": (2, 5)}])
    if chance.random() < 0.4:
        fields["fits"] = lambda group: sum(weights[item] for item in group) <= 22
    if chance.random() < 0.4:
        fields["objective"] = lambda groups: max(map(cost, groups))
    return gestui.GroupingInstance(items=items, cost=cost, **fields)


def value_of(instance, groups):
    least, most = instance.sizes or (1, math.inf)
    if instance.groups not in (None, len(groups)):
        return math.inf
    if not all(least <= len(group) <= most for group in groups):
        return math.inf
    if instance.fits and not all(map(instance.fits, groups)):
        return math.inf
    return instance.objective(groups) if instance.objective else sum(map(instance.cost, groups))


def optimum_of(instance):
    return min(value_of(instance, groups) for groups in partitions(list(range(len(instance)))))


@pytest.mark.parametrize("seed", range(25))
def test_ges_plus_proves_the_optimum_of_few_items(seed):
    instance = random_problem(seed, 4 + seed % 5)
    result = solve(instance, "ges-plus")
    assert result.objective == pytest.approx(optimum_of(instance))
    assert result.optimal


@pytest.mark.parametrize("seed", range(5))
def test_the_proof_reaches_its_stated_limit_of_nine_items_and_no_further(seed):
    instance = random_problem(seed, 9)
    result = solve(instance, "ges-plus", params={"local_search": False})
    assert (result.objective, result.optimal) == (pytest.approx(optimum_of(instance)), True)
    assert not solve(random_problem(seed, 10), "ges-plus", iterations=5).optimal


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("algorithm", "params"), [*((name, {}) for name in ALGORITHMS), ("ges", MODERN)]
)
def test_every_algorithm_gives_a_feasible_grouping_and_its_true_value(algorithm, params, seed):
    instance = random_problem(seed, 8)
    if ALGORITHMS[algorithm].objection(instance.problem):
        with pytest.raises(gestui.InputError, match=algorithm):
            solve(instance, algorithm)
        return
    result = solve(instance, algorithm, params=params, iterations=12)
    assert sorted(item for group in result.groups for item in group) == list(range(8))
    assert result.objective == pytest.approx(value_of(instance, result.groups))


@pytest.mark.parametrize(("algorithm", "params"), [("anneal", {}), ("ges", MODERN)])
def test_exchanges_find_planted_teams_that_are_full(algorithm, params):
    def strangers(group):
        return sum(one % 6 != other % 6 for one in group for other in group)

    instance = gestui.GroupingInstance(items=30, cost=strangers, groups=6, sizes=(5, 5))
    assert solve(instance, algorithm, params=params, evaluations=20_000).objective == 0


def test_each_group_keeps_to_its_own_sizes():
    sizes = [(1, 1), (5, 6), (0, 0), (2, 20)]
    instance = gestui.GroupingInstance(items=14, cost=lambda group: len(group) ** 2, sizes=sizes)
    result = solve(instance, "ges-plus", iterations=30)
    assert [len(group) for group in result.groups] == [1, 6, 0, 7]


def test_a_compiled_cost_gives_the_same_run_as_a_plain_one():
    weights = np.random.RandomState(1).randint(-9, 9, (20, 20))

    def cost(group):
        total = 0.0
        for one in group:
            for other in group:
                total += weights[one, other]
        return total

    plain, compiled = (
        solve(gestui.GroupingInstance(items=20, cost=function), "anneal", iterations=50)
        for function in (cost, numba.njit(cost))
    )
    assert compiled.groups == plain.groups


def test_the_function_is_asked_only_about_groups_that_changed():
    asked = []

    def cost(group):
        asked.append(tuple(group))
        return math.sin(sum(group))

    instance = gestui.GroupingInstance(items=200, cost=cost, groups=50, sizes=(4, 4))
    solve(instance, "anneal", iterations=1)
    at_the_start = len(asked)
    asked.clear()
    result = solve(instance, "anneal", iterations=21)
    assert len(asked) - at_the_start < 2.2 * result.evaluations


def test_there_is_no_gap_without_a_bound_and_a_claim_is_no_proof():
    unbounded = gestui.GroupingInstance(items=12, cost=lambda group: -(len(group) ** 2))
    result = solve(unbounded, "ges", iterations=20)
    assert (result.objective, result.lower_bound, result.optimal) == (-144, None, False)
    claimed = gestui.GroupingInstance(items=12, cost=unbounded.cost, lower_bound=-144)
    result = solve(claimed, "ges")
    assert (result.lower_bound, result.stop_reason, result.optimal) == (-144, "bound", False)
