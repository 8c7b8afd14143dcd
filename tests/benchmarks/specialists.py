"""What each specialised local search of ges-plus earns, beside modern GES in its place. At 2 s."""

import math
import sys
from dataclasses import replace
from unittest.mock import patch

import numba
import numpy as np

import gestui
from gestui.solvers.algorithms.ges_plus import search
from gestui.solvers.algorithms.ges_plus.local import evolution
from tests.benchmarks.common import head, public, row, solve
from tests.benchmarks.own_problems import read_cliques

SECONDS = 2
SEEDS = (1, 2)


def machines():
    for kind in ("speeds", "unrelated"):
        yield from gestui.load_all(f"machines-{kind}-n200-0[1-3]")


def graphs():
    for name in ("DSJC125.5", "DSJC250.5", "le450_15a", "le450_15c", "queen8_8"):
        yield gestui.load(public("colouring", f"{name}.col"))


def cliques():
    return map(read_cliques, sorted(public("cliques-large").glob("*.txt")))


def clusters():
    """Points in a square. A group costs a fixed sum, and the squared distances to its centre."""
    random = np.random.RandomState(1)
    for items in (100, 200, 300):
        yield gestui.GroupingInstance(items=items, cost=_cluster_cost(*random.rand(2, items)))


def _cluster_cost(xs, ys):
    @numba.njit
    def cost(group):
        return 0.4 + len(group) * (xs[group].var() + ys[group].var())

    return cost


def vectors():
    """Random items with 3, 5 and 10 resources."""
    random = np.random.RandomState(3)
    for items, least, most in ((200, 20, 200), (500, 50, 500), (1000, 50, 350)):
        for resources in (3, 5, 10):
            table = {f"r{n}": random.randint(least, most, items) for n in range(resources)}
            yield gestui.load(table, limit=dict.fromkeys(table, 1000))


CASES = [
    ("unloading", vectors),
    ("annealing", machines),
    ("placing loose vertices", graphs),
    ("removing conflicts", graphs),
    ("regrouping", clusters),
    ("regrouping", cliques),
]


def objectives(instances):
    runs = [solve(each, time_limit=SECONDS, seed=seed) for each in instances for seed in SEEDS]
    return np.array([run.objective for run in runs])


def with_modern_for(activity):
    return [
        replace(method, run=lambda incumbent, _: evolution.evolve_sparsely(incumbent))
        if method.activity == activity
        else method
        for method in search.METHODS
    ]


if __name__ == "__main__":
    head("local search", "instances", "runs", "it wins", "it loses", "modern is worse by, %")
    for activity, kind in CASES:
        if sys.argv[1:] and activity not in sys.argv[1:]:
            continue
        instances = list(kind())
        ours = objectives(instances)
        with patch.object(search, "METHODS", with_modern_for(activity)):
            modern = objectives(instances)
        loss = 100 * math.fsum((modern - ours) / abs(ours)) / len(ours)
        row(activity, kind.__name__, len(ours), (ours < modern).sum(), (ours > modern).sum(), loss)
