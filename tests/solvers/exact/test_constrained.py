"""Stock, materials, limits and preferences against brute force."""

import itertools
import os
from functools import cache

import numpy as np
import pytest

import gestui
from gestui import parts
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.exact.stock.bar_counts import cheapest_cover
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.exact.stock.pricers import GridPricer, SearchPricer, TablePricer
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import InfeasibleError, as_groups
from tests.helpers import outcome_of, solve
from tests.solvers import constrained_oracle as oracle

JOBS = int(os.environ.get("GESTUI_TEST_JOBS", "150"))


@cache
def jobs(count, most=7):
    return list(filter(None, (oracle.drawn(seed, most) for seed in range(count))))


def test_ges_plus_finds_the_best_price_and_the_best_preference():
    seen = set()
    for seed, instance in enumerate(jobs(JOBS)):
        best = oracle.best(instance)
        seen.add((instance.problem, getattr(instance, "prefer", None), best is None))
        if best is None:
            with pytest.raises(gestui.InputError, match=r"stock.*short of \d+ x"):
                solve(instance, "ges-plus", iterations=300)
            continue
        result = solve(instance, "ges-plus", iterations=600)
        assert result.lower_bound <= best[0] == result.objective, seed
        choices = oracle.valued_choices(instance, result.groups)
        as_given = [own[:2] for own in choices if result.stock in (None, own[2])]
        assert min(as_given) == best, seed
    assert len(seen) >= 7


@pytest.mark.parametrize("part", ["local_search", "lp", "dives", "branching"])
def test_the_bound_is_safe_without_each_part(part):
    answered = 0
    for instance in jobs(JOBS // 3):
        try:
            result = solve(instance, "ges-plus", iterations=40, params={part: False})
        except gestui.InputError as error:
            assert "no plan was found" in str(error) or oracle.best(instance) is None
        else:
            assert result.lower_bound <= oracle.best(instance)[0] <= result.objective
            answered += 1
    feasible = sum(oracle.best(instance) is not None for instance in jobs(JOBS // 3))
    assert answered >= 0.9 * feasible > 0


@pytest.mark.parametrize("name", [n for n, own in ALGORITHMS.items() if not own.objection("stock")])
def test_every_algorithm_keeps_every_rule(name):
    answered = 0
    for instance in jobs(60):
        try:
            result = solve(instance, name, iterations=10)
        except gestui.InputError as error:
            assert "stock" in str(error)
            continue
        answered += 1
        assert oracle.value(instance, result.groups)[0] == result.objective >= result.lower_bound
    assert answered > 40


@pytest.mark.parametrize("name", ["ges", "gpso"])
def test_ges_and_gpso_reach_a_mix_of_lengths_that_best_fit_never_builds(name):
    instance = gestui.load([2900, 2900], stock=[7000, 3000])
    assert solve(instance, "bfd").stock == [7000]
    assert solve(instance, name).stock == [3000, 3000]


def test_ges_goes_on_at_the_bound_for_the_preference():
    sizes = [46] * 2 + [23] * 3 + [31] * 4 + [35] * 2 + [15] * 3
    result = solve(sizes, "ges", capacity=96, prefer="offcut")
    assert (result.objective, result.stop_reason) == (5, "iterations")
    assert min(sum(sizes[item] for item in group) for group in result.groups) == 96 - 73


def test_the_kernels_cost_is_the_plain_one():
    for instance in jobs(80, most=15):
        problem = problem_for(instance)
        incumbent = Incumbent(problem, 1)
        incumbent.offer(np.full(len(instance), -1))
        groups = as_groups(problem.in_input_order(incumbent.best), 0)
        assert problem.cost_of(groups) == pytest.approx(incumbent.cost, abs=1e-9)


def test_every_pricer_finds_the_most_valuable_pattern():
    random = np.random.RandomState(1)
    tried = set()
    for instance in jobs(80):
        for _, section, _ in problem_for(instance).sections():
            if "constrained" not in section.problem and section.problem != "stock":
                continue
            order = Order.of(problem_for(section))
            if not len(order.sizes):
                continue
            prices = random.uniform(0, 1, len(order.sizes))
            types = len(order.limits)
            patterns = np.array(list(itertools.product(*(range(n + 1) for n in order.demand))))
            best = (order.holders(patterns) * (patterns @ prices)[:, None]).max(axis=0)
            pricers = [SearchPricer]
            if order.has_only_lengths:
                pricers += [TablePricer, GridPricer]
            for pricer in pricers:
                is_wanted = np.ones(types, bool)
                work = pricer(order).price(prices, np.zeros(types), order.demand, is_wanted, 1)
                found = outcome_of(work)
                assert found.ceilings == pytest.approx(best)
                assert order.holders(found.patterns)[np.arange(len(found.types)), found.types].all()
                tried.add(pricer)
    assert len(tried) == 3


def test_the_cheapest_cover():
    random = np.random.RandomState(2)
    for _ in range(200):
        prices = random.randint(0, 9, 3)
        ceilings = random.uniform(0, 5, 3)
        fewest = random.randint(0, 2, 3)
        worth = random.uniform(0, 20)
        most = fewest + random.randint(0, 4, 3)
        lowest = random.randint(10)
        below = random.randint(40)
        every = np.array(list(itertools.product(*map(range, fewest, most + 1))))
        costs = (every @ prices)[every @ ceilings >= worth]
        found = cheapest_cover(prices, ceilings, worth, fewest, most, lowest, below)
        expected = min(costs[(lowest <= costs) & (costs < below)], default=None)
        assert (None if found is None else found @ prices) == expected


@pytest.mark.parametrize(
    ("groups", "fault"),
    [
        ([[0, 3], [1], [2]], "mixes materials"),
        ([[0, 1, 2], [3]], "too many items"),
        ([[0, 1], [2], [3]], "the limit on 'cpu'"),
        ([[0], [1, 2], [3]], "exceeds the capacity"),
    ],
)
def test_the_plain_check_names_the_broken_rule(groups, fault):
    table = {"size": [0, 4, 4, 1], "cpu": [3, 2, 0, 1], "material": list("aaab")}
    options = {"capacity": 9, "trim": 0 if "many" in fault else 1, "limit": {"cpu": 4}}
    with pytest.raises(InfeasibleError, match=fault):
        parts.objective(gestui.load(table, **options, max_items=2), groups)


def test_machines_with_a_most_items_limit_against_brute_force():
    random = np.random.RandomState(3)
    for _ in range(40):
        machines = random.randint(2, 4)
        most = random.randint(1, 4)
        times = random.randint(0, 30, random.randint(1, min(7, machines * most) + 1))
        slowness = random.choice([1, 1, 2], machines)
        best = min(
            max(np.bincount(choice, times, machines) * slowness)
            for choice in itertools.product(range(machines), repeat=len(times))
            if np.bincount(choice).max() <= most
        )
        instance = gestui.MachinesInstance(
            times=times, machines=machines, slowness=slowness, max_items=most
        )
        for name in ("ges", "gpso", "lpt", "ges-plus"):
            result = solve(instance, name, iterations=10)
            assert max(map(len, result.groups)) <= most
            assert result.lower_bound <= best <= result.objective
        assert result.objective == best


def test_public_stocks_and_vectors(public):
    result = solve(public / "stocks" / "Crainic2_200_12_1.txt", "ges-plus", iterations=3000)
    assert (result.objective, result.optimal) == (13165, True)
    result = solve(public / "vector" / "Triplet_classF_60_10_1.vbp", "ges-plus", iterations=3000)
    assert (result.objective, result.optimal) == (20, True)
