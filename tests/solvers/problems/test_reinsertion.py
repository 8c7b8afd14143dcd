import random

import numpy as np
import pytest

import gestui
from gestui.solvers.operators.pool import new_pool, repair_and_evaluate_once
from gestui.solvers.problems import problem_for
from tests.helpers import solve
from tests.solvers import oracle


def case(seed, capacity, timed):
    """An instance, some kept groups, and the loose items; all in the search's numbering."""
    dice = random.Random(seed)
    count = dice.choice([1, 5, 30, 120])
    largest = dice.choice([capacity, capacity // 2, capacity // 4])
    data = {"sizes": [dice.randint(0, largest) for _ in range(count)], "capacity": capacity}
    longest = dice.choice([3, 100]) if capacity > 10**6 else 10**6
    times = [dice.randint(1, longest) for _ in range(count)]
    problem = problem_for(
        gestui.BatchingInstance(**data, times=times) if timed else gestui.PackingInstance(**data)
    )
    sizes, room = problem.padded()
    packed = oracle.reinsert(
        [], dice.sample(range(count), count), sizes.tolist(), room, first_fit=True
    )
    kept = [some for group in packed if (some := [item for item in group if dice.random() < 0.4])]
    return problem, kept


def reinsert_both_ways(problem, kept, shuffled, first_fit=False):
    pool = new_pool(1, problem.size, seed=1)
    pool.group_of[0] = -1
    for number, group in enumerate(kept):
        pool.group_of[0, group] = number
    loose = int((pool.group_of[0] < 0).sum())
    repair_and_evaluate_once(problem.arrays(first_fit, 2.0), pool, 0, len(kept), shuffled)
    order = pool.loose[:loose].tolist()
    assert shuffled or order == sorted(order)
    sizes, capacity = problem.padded()
    times = problem.times().tolist() if problem.name == "sbmp" else None
    expected = oracle.reinsert(kept, order, sizes.tolist(), capacity, times, first_fit)
    found = [np.flatnonzero(pool.group_of[0] == g).tolist() for g in range(pool.groups[0])]
    return found, [sorted(group) for group in expected], pool.cost[0]


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("capacity", [20, 150, 1999, 100_000, 10**12])
def test_packing_follows_best_fit(capacity, shuffled):
    for seed in range(60):
        problem, kept = case(seed, capacity, timed=False)
        found, expected, cost = reinsert_both_ways(problem, kept, shuffled)
        sizes, room = problem.padded()
        loads = [
            sorted(int(sizes[group].sum()) for group in groups) for groups in (found, expected)
        ]
        assert loads[0] == loads[1]  # ties between equal residuals may fall either way
        assert -cost == pytest.approx(np.mean([(load / room) ** 2 for load in loads[1]]), rel=1e-13)


@pytest.mark.parametrize("shuffled", [False, True])
def test_batching_follows_the_papers_rule(shuffled):
    for seed in range(150):  # with so large a capacity no two residuals are equal
        problem, kept = case(seed, 10**12, timed=True)
        found, expected, cost = reinsert_both_ways(problem, kept, shuffled)
        assert found == expected
        assert cost == sum(problem.times()[batch].max() for batch in expected)


def test_batching_follows_the_rule_at_a_small_capacity():
    for seed in range(150):
        problem, kept = case(seed, 100, timed=True)
        found, expected, cost = reinsert_both_ways(problem, kept, shuffled=False)
        assert cost == sum(problem.times()[batch].max() for batch in expected)
        loads = [sorted(int(problem.padded()[0][b].sum()) for b in bs) for bs in (found, expected)]
        assert loads[0] == loads[1]


@pytest.mark.parametrize("timed", [False, True])
def test_first_fit(timed):
    for seed in range(60):
        found, expected, _ = reinsert_both_ways(*case(seed, 100, timed), False, first_fit=True)
        assert found == expected


def test_the_baselines_differ_as_their_rules_do():
    instance = gestui.PackingInstance(sizes=[7, 4, 4, 2], capacity=10)
    assert solve(instance, "ffd").groups == [[0, 3], [1, 2]]
    assert solve(instance, "bfd").groups == [[0], [1, 2, 3]]


def test_lpt_gives_each_job_to_the_machine_that_ends_it_soonest():
    assert solve(gestui.MachinesInstance(times=[3, 3, 2, 2, 2], machines=2), "lpt").objective == 7
    fast_and_slow = gestui.load([6, 3, 3], speeds=[1, 2])
    assert solve(fast_and_slow, "lpt").groups == [[1], [0, 2]]


def test_dsatur_is_exact_on_a_crown_graph():
    edges = [(2 * u, 2 * v + 1) for u in range(6) for v in range(6) if u != v]
    assert solve(gestui.ColouringInstance(vertices=12, edges=edges), "dsatur").objective == 2
