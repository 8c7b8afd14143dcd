"""What holds for every algorithm on every problem."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gestui
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.budget import Budget
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import InfeasibleError
from tests.helpers import WHOLE_BUDGET, any_instances, solve
from tests.solvers import oracle


@settings(max_examples=100)
@given(any_instances(25), st.integers(0, 100))
def test_every_answer_is_feasible_and_valued_rightly(instance, seed):
    for name, method in ALGORITHMS.items():
        if not method.objection(instance.problem):
            result = solve(
                instance,
                name,
                seed=seed,
                iterations=3 if name == "ges-plus" else 12,
                params=WHOLE_BUDGET,
            )
            assert (
                oracle.objective(instance, result.groups) == result.objective >= result.lower_bound
            )


@pytest.mark.parametrize(
    ("algorithm", "params"),
    [
        ("ges", {}),
        ("ges", {"mu": 4, "lambda": 9, "selection": "comma"}),
        ("ges", {"preset": "modern", "window": 10}),
        ("gga3", {}),
        ("hgga", {}),
        ("gpso", {}),
        ("gsa", {}),
        ("ges-plus", {}),
    ],
)
@pytest.mark.parametrize("name", ["pack-triplet-n060-01", "batch-sm-rl-n050-01"])
def test_the_result_does_not_depend_on_the_slices(algorithm, params, name):
    spec = Setup.of(algorithm, WHOLE_BUDGET | params).spec(
        gestui.load(name), 5, Budget(iterations=150)
    )
    results = []
    for most in (1, 7, 1000):
        runner = Runner(spec)
        while not runner.stop_reason:
            runner.advance(most)
        results.append(runner.result())
    for result in results[1:]:
        assert result.groups == results[0].groups
        np.testing.assert_array_equal(
            *(np.delete(r.trace.values, 2, axis=0) for r in (result, results[0]))
        )


def test_another_seed_gives_another_run():
    assert (
        len(
            {
                str(solve("batch-sm-me-n100-01", "ges", seed=s, iterations=5).groups)
                for s in range(3)
            }
        )
        == 3
    )


@pytest.mark.parametrize(
    ("algorithm", "at_start", "each"),
    [("ges", 0, 3), ("gga1", 48, 16), ("gpso", 9, 10), ("gsa", 0, 10)],
)
def test_evaluations_are_counted_alike_and_never_exceeded(algorithm, at_start, each):
    result = solve("pack-triplet-n060-01", algorithm, evaluations=200, params=WHOLE_BUDGET)
    assert result.evaluations == at_start + each * result.iterations
    assert 200 - each < result.evaluations <= 200
    assert solve("pack-triplet-n060-01", algorithm, evaluations=2).evaluations <= 2


def test_a_time_limit_lifts_the_iteration_limit():
    result = solve("pack-triplet-n060-01", "ges", time_limit=0.05, params=WHOLE_BUDGET)
    assert (result.spec.budget.iterations, result.stop_reason) == (None, "time")


@pytest.mark.parametrize("algorithm", ["ges", "gga1", "gpso", "gsa"])
def test_every_parameter_works_at_both_ends_of_its_range(algorithm):
    tried = 0
    for name, field in ALGORITHMS[algorithm].parameters.model_fields.items():
        for limit in field.metadata:
            value = (
                getattr(limit, "gt", 0) + 1e-9
                if hasattr(limit, "gt")
                else getattr(limit, "ge", getattr(limit, "le", None))
            )
            result = solve(
                "pack-triplet-n030-01",
                algorithm,
                iterations=14,
                params=WHOLE_BUDGET | {name: value},
            )
            assert np.isfinite(result.trace["fitness"]).all(), (name, value)
            tried += 1
    assert tried >= 10


def test_no_search_sees_a_name_or_a_known_value():
    problem = problem_for(gestui.PackingInstance(name="u", sizes=[6, 6], capacity=10, best_known=1))
    assert (problem.instance.name, problem.instance.best_known, problem.lower_bound()) == (
        "",
        None,
        2,
    )


@pytest.mark.parametrize(
    "groups", [[[0, 1], [2]], [[0], [1]], [[0], [1, 2], [2]], [[0], [1, 2], []]]
)
def test_the_plain_check_catches_a_wrong_answer(groups):
    with pytest.raises(InfeasibleError):
        problem_for(gestui.PackingInstance(sizes=[6, 5, 4], capacity=10)).check(groups)
