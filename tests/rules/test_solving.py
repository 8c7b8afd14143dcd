"""Every algorithm keeps the rules, and ges-plus proves small jobs. The truth is brute force."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest

import gestui
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.solvers.core.rules import broken, rule_delta
from gestui.solvers.core.solution import relocate, start_from
from gestui.solvers.exact import subsets
from gestui.solvers.problems import problem_for
from tests.helpers import WHOLE_BUDGET, solve
from tests.rules.brute_force import KINDS, random_job


def answer(job, algorithm, **settings):
    """None if it was refused, which only a job with no answer may be, or a short search."""
    try:
        result = solve(job.instance, algorithm, **settings, **job.rules)
    except gestui.InputError as error:
        is_open = "was found" in str(error) or "does not apply" in str(error)
        assert (is_open and algorithm != "ges-plus") or job.optimum() == math.inf, error
        return None
    assert job.value(result.groups) == result.objective
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_small_jobs_are_proven_or_shown_to_have_no_answer(kind):
    solved = 0
    for seed in range(14):
        job = random_job(kind, 4 + seed % (3 if kind == "objective" else 5), seed)
        result = answer(job, "ges-plus", iterations=10_000)
        assert (result.objective if result else math.inf) == job.optimum()
        assert result is None or result.optimal
        solved += result is not None
    assert solved >= 6


@pytest.mark.parametrize("kind", ["bins", "machines"])
def test_no_other_method_gives_a_false_bound(kind, monkeypatch):
    """Without the subsets, the beam, the tree and the packer of machines must do the proving."""
    monkeypatch.setattr(subsets, "MOST_ITEMS", 0)
    proven = 0
    for seed in range(16):
        job = random_job(kind, 8, seed)
        if job.optimum() < math.inf:
            result = answer(job, "ges-plus", iterations=120, params={"local_search": False})
            assert result.lower_bound <= job.optimum()
            proven += result.optimal
    assert proven >= 4


SETUPS = [
    ("ges", {}),
    ("ges", {"preset": "modern", "offspring": 2}),
    ("ges", {"parents": 2, "mutation": "sparse"}),
    ("hgga", {"population": 6}),
    ("gpso", {"particles": 3}),
    ("gsa", {}),
    ("gts", {}),
    ("anneal", {"moves": 20}),
    ("bfd", {}),
    ("lpt", {}),
    ("dsatur", {}),
]


@pytest.mark.parametrize("kind", KINDS)
def test_no_algorithm_breaks_a_rule(kind):
    answers = 0
    for seed in range(4):
        job = random_job(kind, 7, seed)
        for algorithm, params in SETUPS:
            answers += bool(answer(job, algorithm, iterations=6, params=params | WHOLE_BUDGET))
    assert answers >= 5


def test_a_variant_and_a_plugin_that_know_nothing_of_rules_keep_them():
    gestui.variant("worst", place=lambda item, group: -group.room, order=lambda item, rng: 0.0)

    @gestui.algorithm("next-fit")
    def next_fit(instance, rng):
        yield [[item] for item in reversed(range(len(instance)))]

    rules = {"together": [[0, 5]], "apart": [[1, 2, 3]], "after": {4: [3], 3: [2]}}
    for algorithm in ("worst", "next-fit"):
        result = solve([2, 3, 3, 2, 4, 1], algorithm, capacity=10, iterations=5, **rules)
        bin_of = result.solution.group_of
        assert bin_of[0] == bin_of[5] and len(set(bin_of[1:4])) == 3
        assert bin_of[2] < bin_of[3] <= bin_of[4]


def test_the_delta_of_a_move_is_the_change_in_broken_rules():
    random = np.random.RandomState(1)
    rules = {"apart": [[0, 1, 2], [2, 7], [0, 1]], "after": {3: [0, 4], 4: [5], 1: [7]}}
    instance = gestui.load([1] * 8, machines=3, allowed={6: [0], 3: [1, 2]}, **rules)
    problem = problem_for(instance)
    model = problem.model(2.0)
    solution = problem.new_solution()
    start_from(model, solution, random.randint(3, size=8), 3)
    for item, partner in random.randint(8, size=(300, 2)):
        home, group = solution.group_of[[item, partner]]
        if home != group:
            is_swap = random.rand() < 0.5
            expected = broken(solution.rules)
            expected += rule_delta(
                solution.rules, solution, item, group, partner if is_swap else -1
            )
            relocate(model, solution, item, group)
            if is_swap:
                relocate(model, solution, partner, home)
            at = solution.group_of
            count = sum(
                at[a] == at[b] for items in rules["apart"] for a, b in combinations(items, 2)
            )
            count += sum(at[e] > at[i] for i, earlier in rules["after"].items() for e in earlier)
            assert broken(solution.rules) == expected == count + (at[6] != 0) + (at[3] == 0)


def test_items_that_go_together_count_as_one_for_the_bound_and_hold_their_cut():
    assert solve([3] * 6, "bfd", capacity=10, together=[[0, 1], [2, 3], [4, 5]]).lower_bound == 3
    assert solve([4, 5, 5, 4], "bfd", capacity=10, kerf=1, together=[[0, 1]]).objective == 2


def test_a_search_that_finds_nothing_says_whether_that_is_proven():
    ring = [*pairwise(range(5)), (4, 0)]  # an odd ring needs three machines
    with pytest.raises(
        gestui.InputError, match=r"no feasible grouping exists: .* shares a machine"
    ):
        solve([1] * 5, "ges-plus", machines=2, apart=ring)
    with pytest.raises(gestui.InputError, match="was found, though one may exist"):
        solve([1] * 5, "ges", machines=2, apart=ring, iterations=3)


def test_a_large_label_stays_one_set():
    sizes = [1 + item % 7 for item in range(20_000)]
    instance = gestui.load({"size": sizes, "site": ["a", ""] * 10_000}, capacity=99, apart="site")
    tables = problem_for(instance).new_solution().rules
    assert len(tables.members.entries) == len(tables.sets_of.entries) == 10_000
    assert problem_for(instance).lower_bound() == 10_000


@pytest.mark.parametrize("algorithm", ["ges", "gga1", "gpso"])
def test_a_step_is_shown_in_the_users_own_items(algorithm):
    instance = gestui.load("pack-uniform-n030-01", together=[[1, 4]], after={2: [3], 5: [2]})
    runner = Runner(Setup(algorithm, WHOLE_BUDGET).spec(instance, 1, Budget(iterations=9)))
    while not runner.search.iterations:
        runner.advance(explains=True)
    trial, child = runner.trial()
    assert len(trial.reinserted) == 30 and child.group_of[1] == child.group_of[4]
    assert all(len(relative.group_of) == 30 for relative in runner.relatives_of(trial))


def planted_line(stations):
    """Each station's three tasks fill it, and each task follows one of the station before."""
    random = np.random.RandomState(1)
    times = [time for _ in range(stations) for time in random.multinomial(100, [0.2, 0.3, 0.5])]
    after = {task: [task // 3 * 3 - random.randint(1, 4)] for task in range(3, len(times))}
    return times, after


def test_both_kinds_of_line_reach_their_planted_optimum():
    times, after = planted_line(7)
    assert solve(times, "bfd", capacity=100, after=after).objective > 7
    exact = {"params": {"local_search": False}, "iterations": 2000, "after": after}
    assert solve(times, "ges-plus", capacity=100, **exact).objective == 7
    assert solve(times, "ges-plus", machines=7, **exact).objective == 100


def test_compiled_kernels_give_the_run_of_the_interpreted_ones(compiled, monkeypatch):
    times, after = planted_line(8)
    instance = gestui.load(times, capacity=100, after=after, apart=[range(0, 24, 4)])
    setup = Setup("ges", WHOLE_BUDGET, "modern")

    def trace():
        runner = Runner(setup.spec(instance, 1, Budget(iterations=150)))
        while not runner.stop_reason:
            runner.advance()
        return runner.result().trace["fitness"].tolist(), runner.is_interpreted

    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_DISABLE_JIT", "1")
        fitness, _ = trace()
    assert trace() == (fitness, False) and len(set(fitness)) > 3
