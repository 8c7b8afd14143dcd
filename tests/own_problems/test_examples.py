"""The examples do what they say."""

import csv
import math
import runpy
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import ROOT, solve

EXAMPLES = ROOT / "examples"


def solved(problem, data, iterations=60, seed=1):
    settings = {"plugin": EXAMPLES / f"{problem}.py", "problem": problem, "seed": seed}
    return solve(EXAMPLES / data, "ges-plus", iterations=iterations, **settings)


def rows_of(data):
    with (EXAMPLES / data).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def group_by_name(result):
    return {result.instance.label(i): n for n, group in enumerate(result.groups) for i in group}


def test_teams_keep_pairs_apart_and_together(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # rules have kernels of their own
    result = solved("teams", "class.csv", iterations=4)
    team = group_by_name(result)
    for student in rows_of("class.csv"):
        assert team[student["name"]] != team.get(student["not with"])
        assert team[student["name"]] == team[student["with"] or student["name"]]
    assert [len(group) for group in result.groups] == [4] * 6


def test_cells_are_judged_by_their_efficacy():
    result = solved("cells", "cells.txt")
    cell = group_by_name(result)
    visits = np.loadtxt(EXAMPLES / "cells.txt") == 1
    inside = np.array(
        [[cell[f"M{m + 1}"] == cell[f"P{p + 1}"] for p in range(15)] for m in range(9)]
    )
    efficacy = (visits & inside).sum() / (visits | inside).sum()
    assert -result.objective == pytest.approx(efficacy)
    assert efficacy >= 0.8


def test_salesmen_share_the_towns_evenly():
    result = solved("salesmen", "towns.csv", iterations=30)
    lengths = [math.sqrt(result.instance.cost(group)) for group in result.groups]
    assert result.objective == pytest.approx(max(lengths))
    assert max(lengths) < 1.15 * min(lengths)


@pytest.mark.parametrize("is_an_option", [True, False])
def test_bins_with_conflicts_meet_the_bound(is_an_option):
    if is_an_option:
        result = solve(EXAMPLES / "goods.csv", "ges-plus", capacity=100, apart="not with")
    else:
        runs = (solved("conflicts", "goods.csv", 500, seed) for seed in range(1, 9))
        result = next(run for run in runs if run.objective == 8)  # about every second seed does
    crate = group_by_name(result)
    for good in rows_of("goods.csv"):
        assert crate[good["name"]] not in [crate[name] for name in good["not with"].split()]
    assert len(result.groups) == result.objective == result.lower_bound == 8


@pytest.mark.parametrize("clusters", [1, 3, 6])
def test_fuzzy_clustering_finds_the_planted_number(clusters):
    chance = np.random.RandomState(clusters)
    planted = np.arange(15 * clusters) % clusters
    points = 9 * np.c_[planted % 3, planted // 3] + chance.normal(size=(len(planted), 2))
    np.savetxt("points.csv", points, delimiter=",", header="x,y")
    write_memberships = runpy.run_path(str(EXAMPLES / "fuzzy.py"))["write_memberships"]
    write_memberships(Path("points.csv"), Path("memberships.csv"), iterations=250)
    memberships = np.loadtxt("memberships.csv", delimiter=",", skiprows=1, ndmin=2)
    assert memberships.shape == (len(points), clusters)
    assert memberships.sum(axis=1) == pytest.approx(1, abs=1e-3)
    assert len(set(zip(planted, memberships.argmax(axis=1)))) == clusters


def test_no_agent_is_overloaded_and_the_cost_is_the_least():
    from scipy.optimize import LinearConstraint, milp

    result = solved("assignment", "agents.txt", iterations=2000)
    numbers = np.array((EXAMPLES / "agents.txt").read_text().split(), int)[2:]
    costs, sizes = numbers[:-4].reshape(2, 4, 20)
    each_once = LinearConstraint(np.tile(np.eye(20), 4), 1, 1)
    within_room = LinearConstraint(np.repeat(np.eye(4), 20, 1) * sizes.ravel(), ub=numbers[-4:])
    best = milp(costs.ravel(), constraints=[each_once, within_room], integrality=1)
    assert result.objective == round(best.fun)
    assert all(sizes[n, jobs].sum() <= numbers[n - 4] for n, jobs in enumerate(result.groups))


def test_exams_never_clash_and_those_in_a_row_are_counted(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    result = solved("exams", "enrolments.csv", iterations=8)
    period = group_by_name(result)
    sittings = {(row["student"], period[row["exam"]]) for row in rows_of("enrolments.csv")}
    assert len(sittings) == len(rows_of("enrolments.csv"))
    assert result.objective == sum((student, when + 1) in sittings for student, when in sittings)
    assert period["Algebra 1"] <= period["Algebra 2"]
