"""The one solution and every problem's model, against the plain check."""

import math

import numpy as np
import pytest

import gestui
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.solvers.algorithms.ges.parameters import PRESETS, GesParameters
from gestui.solvers.budget import Budget
from gestui.solvers.core.model import cost_with, refile, score
from gestui.solvers.core.solution import commit, move, start_from, totals, undo
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE
from gestui.solvers.problems import problem_class, problem_for
from gestui.solvers.problems.base import InfeasibleError, as_groups
from tests.helpers import WHOLE_BUDGET
from tests.solvers import constrained_oracle


def own(**fields):
    return gestui.GroupingInstance(items=24, cost=lambda group: math.sin(sum(group)), **fields)


INSTANCES = {
    "packing": lambda: gestui.load("pack-triplet-n060-01"),
    "batching": lambda: gestui.load("batch-sm-me-n050-01"),
    "stock": lambda: gestui.load("stock-offcuts-n030-01"),
    "vectors": lambda: gestui.load("vector-3d-n030-01"),
    "families": lambda: gestui.load("oven-families-n060-01"),
    "machines": lambda: gestui.load("machines-speeds-n050-01"),
    "colouring": lambda: gestui.load("graph-dense-n060-01"),
    "own": own,
    "own, fixed": lambda: own(groups=5),
}


def takes(problem, group_of, item, group):
    trial = group_of.copy()
    trial[item] = group
    try:
        return problem.check(groups_of(problem, trial))
    except InfeasibleError:
        return None


def groups_of(problem, group_of):
    return as_groups(problem.in_input_order(problem.numbered(group_of)), problem.group_count)


def walk(instance, steps):
    problem = problem_for(instance)
    incumbent = Incumbent(problem, 1)
    incumbent.offer(np.full(problem.size, NONE))
    model = problem.model(2.0)
    solution = problem.new_solution()
    start_from(model, solution, incumbent.best, int(incumbent.pool.groups[0]))
    solution.parent[:] = incumbent.best
    for group in range(len(solution.size)):
        refile(model, solution, group)
    random = np.random.RandomState(1)
    for _ in range(steps):
        before = solution.group_of.copy()
        item = random.randint(problem.size)
        group = solution.used.members[: solution.used.size[0] + 1][
            random.randint(problem.group_count or solution.used.size[0] + 1)
        ]
        if group == before[item]:
            continue
        objective = takes(problem, before, item, group)
        assert (cost_with(model, solution, group, NONE, item) < math.inf) == (objective is not None)
        move(model, solution, item, group)
        if objective is None or random.rand() < 0.5:
            undo(model, solution)
            assert solution.group_of.tolist() == before.tolist()
            continue
        commit(model, solution)
        _, total = totals(model, solution, solution.used.members, solution.used.size[0])
        solution.state["total"] = total
        value = instance.objective_scale.value
        assert value(score(model, solution)[1]) == pytest.approx(value(objective))


@pytest.mark.parametrize("kind", INSTANCES)
def test_moves_undos_and_commits_agree_with_the_plain_check(kind):
    walk(INSTANCES[kind](), 400)


def test_the_price_from_counts_is_that_of_the_best_choice_of_bars():
    for instance in filter(None, (constrained_oracle.drawn(seed, 12) for seed in range(60))):
        walk(instance, 25)


OTHER_VALUES = {
    "alpha0": [20],
    "beta": [1],
    "offspring": [2],
    "alpha_min": [10],
    "adaptation": [0.5],
    "window": [5],
    "success_threshold": [0, 1],
    "greedy_rate": [0.1],
    "exponent": [8],
    "mutation": ["full", "sparse"],
    "replacement": [False, True],
    "tolerance": [1000],
    "parents": [2],
    "selection": ["comma"],
    "dissimilarity": ["kulczynski"],
    "tversky_weight": [0.05],
    "distribution": ["triangular"],
    "fit": ["first"],
}


def course(instance, values):
    budget = Budget(iterations=1100 if values["preset"] == "modern" else 150)
    runner = Runner(Setup.of("ges", WHOLE_BUDGET | values).spec(instance, 1, budget))
    while not runner.stop_reason:
        runner.advance()
    trace = runner.recorder.final()
    return runner.search.best().tolist(), trace["fitness"].tobytes(), trace["signal"].tobytes()


@pytest.mark.parametrize("kind", INSTANCES)
@pytest.mark.parametrize("preset", PRESETS)
def test_a_parameter_has_an_effect_exactly_where_it_is_offered(preset, kind):
    assert OTHER_VALUES.keys() == GesParameters.model_fields.keys() - {"stop_at_bound"}
    instance = INSTANCES[kind]()
    found = {}
    plain = course(instance, {"preset": preset})
    for name, others in OTHER_VALUES.items():
        base = {"preset": preset}
        if name == "tversky_weight":
            base |= {"dissimilarity": "tversky", "alpha0": 4}
        if name == "alpha_min":  # which acts only when α falls
            base["success_threshold"] = 1
        usual = course(instance, base) if len(base) > 1 else plain
        found[name] = any(course(instance, base | {name: value}) != usual for value in others)
    parameters = Setup.of("ges", {"preset": preset, "dissimilarity": "tversky"}).parameters(None)
    idle = parameters.without_effect(problem_class(instance.problem))
    assert {name for name, has_effect in found.items() if not has_effect} == idle.keys()
