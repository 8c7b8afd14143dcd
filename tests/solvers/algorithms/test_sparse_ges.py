"""GES with the sparse mutation and the replacement step."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gestui
from gestui import parts
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from tests.helpers import WHOLE_BUDGET, any_instances, solve
from tests.solvers import constrained_oracle, oracle

MODERN = {"preset": "modern"}
OPTIONS = [
    {"mutation": mutation, "replacement": replaces, "parents": parents}
    for mutation, replaces, parents in itertools.product(("full", "sparse"), (False, True), (1, 2))
]


@given(any_instances(40), st.sampled_from([MODERN, *OPTIONS]), st.integers(0, 99))
def test_every_mix_of_the_options_gives_solutions(instance, params, seed):
    result = solve(instance, "ges", seed=seed, iterations=150, params=WHOLE_BUDGET | params)
    assert oracle.objective(instance, result.groups) == result.objective >= result.lower_bound


def test_modern_keeps_every_constraint():
    for instance in filter(None, map(constrained_oracle.drawn, range(40))):
        if constrained_oracle.best(instance):
            result = solve(instance, "ges", iterations=300, params=MODERN)
            assert constrained_oracle.value(instance, result.groups)[0] == result.objective


def test_bins_of_very_many_items():
    sizes = np.random.RandomState(1).randint(0, 9, 3000)
    result = solve(sizes, "ges", capacity=2000, iterations=2000, params=WHOLE_BUDGET | MODERN)
    assert result.objective == -(-sizes.sum() // 2000)


@pytest.mark.parametrize(
    "name", ["pack-triplet-n120-01", "batch-sm-la-n100-01", "graph-dense-n060-01"]
)
def test_an_offspring_changes_only_the_groups_that_it_touched(name):
    instance = gestui.load(name)
    values = WHOLE_BUDGET | {"mutation": "sparse", "replacement": True, "offspring": 1, "alpha0": 3}
    runner = Runner(Setup.of("ges", values).spec(instance, 1, Budget(iterations=99)))
    runner.advance()
    start = {tuple(group) for group in runner.solution().groups}
    runner.advance(explains=True)
    trial, offspring = runner.trial()
    untouched = [group for group in offspring.groups if not trial.touched[group].any()]
    assert 0 < trial.touched.sum() < len(instance) / 2
    assert all(tuple(group) in start or trial.reinserted[group].any() for group in untouched)
    assert abs(trial.fitness) == pytest.approx(abs(parts.fitness(instance, offspring.groups)))


def test_the_success_rule_steers_the_rate_of_success_towards_its_threshold():
    def late(threshold):
        params = MODERN | WHOLE_BUDGET | {"ps": threshold}
        trace = solve("batch-sm-me-n200-01", "ges", iterations=80_000, params=params).trace
        half = trace["iteration"] > 40_000
        return trace["success_rate"][half].mean(), trace["signal"][half].mean()

    rare, bold = late(0.01)
    frequent, gentle = late(0.04)
    assert (rare, frequent) == pytest.approx((0.01, 0.04), rel=0.3)
    assert bold > gentle


def test_modern_finds_the_triplets_that_the_papers_ges_misses():
    name = "pack-triplet-n120-01"
    assert (solve(name, "ges").objective, solve(name, "ges", params=MODERN).objective) == (41, 40)
