import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings

import gestui
from gestui.solvers.exact.covering import prove as branch_and_price
from gestui.solvers.exact.covering.formulation import CoveringFormulation
from gestui.solvers.exact.covering.model import Covering
from gestui.solvers.exact.lp.node import Node
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems import problem_for
from tests.helpers import any_instances, outcome_of, sized_instances, solve
from tests.solvers import oracle


def lp_bound(instance, steps=400):
    """With no incumbent to stop at, so that a bound that is too high cannot hide behind one."""
    incumbent = Incumbent(problem_for(instance), seed=1)
    incumbent.offer(np.arange(len(instance)))
    for _ in zip(range(steps), branch_and_price.prove(incumbent, dives=False, branching=True)):
        pass
    return incumbent.lower_bound


@settings(max_examples=120)
@given(any_instances(7))
def test_ges_plus_finds_the_optimum_and_no_bound_passes_it(instance):
    result = solve(instance, "ges-plus", iterations=25)
    optimum = oracle.optimum(instance)
    assert problem_for(instance).lower_bound() <= result.lower_bound <= optimum == result.objective


@settings(max_examples=120)
@given(sized_instances(7))
def test_the_lp_bounds_never_pass_the_optimum(instance):
    optimum = oracle.optimum(instance)
    assert lp_bound(instance) <= optimum
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(branch_and_price, "MOST_ROWS", 0)  # the cheaper bound by bands
        assert lp_bound(instance) <= optimum


@given(sized_instances(30, timed=False))
def test_l2_is_martello_and_toths(instance):
    sizes = (instance.sizes + instance.kerf).tolist()
    capacity = instance.capacity + instance.kerf
    bounds = [1]
    for k in {0, *(size for size in sizes if 2 * size <= capacity)}:
        alone = [s for s in sizes if s > capacity - k]
        large = [s for s in sizes if capacity - k >= s > capacity / 2]
        spill = sum(s for s in sizes if capacity / 2 >= s >= k) - (
            len(large) * capacity - sum(large)
        )
        bounds.append(len(alone) + len(large) + max(0, -(-spill // capacity)))
    assert problem_for(instance).lower_bound() == max(bounds)


def test_the_splitting_bound_counts_loners_alone():
    instance = gestui.BatchingInstance(sizes=[9, 6, 6, 3], times=[2, 10, 7, 5], capacity=10)
    assert problem_for(instance).lower_bound() == 2 + 10 + 7


def test_any_prices_at_all_give_a_valid_bound():
    instance = gestui.BatchingInstance(
        sizes=[6, 5, 5, 4, 3, 7, 2], times=[9, 9, 4, 7, 1, 3, 8], capacity=10
    )
    covering = Covering.of(instance.sizes, instance.times, 10)
    optimum = oracle.optimum(instance)
    formulation = CoveringFormulation(covering)
    dice = np.random.RandomState(1)
    node = Node(covering.demand, 0 * covering.times, covering.items_from_each_level())
    trials = (dice.random_sample(formulation.rows) * dice.choice([1, 5, 50]) for _ in range(500))
    bounds = [outcome_of(formulation.price(node, prices, 0)).bound for prices in trials]
    assert 0 < math.ceil(max(bounds)) <= optimum


def test_the_lp_sees_what_the_quick_bounds_miss():
    instance = gestui.load("batch-sm-la-n050-01")
    result = solve(instance, "ges-plus", iterations=2000)
    assert result.optimal
    assert problem_for(instance).lower_bound() < 0.97 * result.lower_bound
    assert np.diff(result.trace["lower_bound"]).min() >= 0


def test_a_huge_capacity_falls_back_to_a_cheaper_lp():
    sizes = 10**12 * 34 // 100 + np.arange(30) * 1001
    assert lp_bound(gestui.PackingInstance(sizes=sizes, capacity=10**12)) == 15


def test_no_bound_passes_any_of_the_1615_optima(public):
    """Cut short, for speed. The packing benchmark checks the bounds of whole runs."""
    with (public / "bpplib" / "optima.csv").open() as file:
        optima = {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}
    results = [solve(i, "ges-plus", iterations=16) for i in gestui.load_all(public / "bpplib")]
    assert len(results) == 1615
    assert [
        r.instance.name
        for r in results
        if not r.lower_bound <= optima[r.instance.name] <= r.objective
    ] == []
    assert sum(result.optimal for result in results) > 1200
