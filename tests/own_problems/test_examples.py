"""The examples do what they say."""

import csv
import math
import runpy
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import ROOT, solve

EXAMPLES = ROOT / "examples"


def solved(problem, data, iterations=60):
    settings = {"plugin": EXAMPLES / f"{problem}.py", "problem": problem}
    return solve(EXAMPLES / data, "ges-plus", iterations=iterations, **settings)


def rows_of(data):
    with (EXAMPLES / data).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def group_by_name(result):
    return {result.instance.label(i): n for n, group in enumerate(result.groups) for i in group}


def test_teams_keep_pairs_apart_and_together():
    result = solved("teams", "class.csv")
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


def test_bins_with_conflicts_meet_the_bound():
    result = solved("conflicts", "goods.csv", iterations=2000)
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
