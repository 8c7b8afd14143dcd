"""Proofs on machines that differ and on teams, against brute force."""

import itertools

import numpy as np
import pytest

import gestui
from gestui.solvers.exact.machines import filling
from tests.helpers import DATA, solve
from tests.solvers.exact.test_exact import ROUNDS, started


def least_makespan(instance):
    jobs = len(instance)
    places = np.array(list(itertools.product(range(instance.machines), repeat=jobs)))
    durations = instance.times * instance.slowness
    loads = [(places == m) @ durations[:, m] for m in range(instance.machines)]
    counts = [(places == m).sum(axis=1) for m in range(instance.machines)]
    is_allowed = np.max(counts, axis=0) <= (instance.max_items or jobs)
    return np.max(loads, axis=0)[is_allowed].min()


def small_jobs(count):
    random = np.random.RandomState(1)
    for _ in range(count):
        machines = int(random.randint(1, 5))
        jobs = int(random.randint(1, 8))
        columns = random.choice([1, machines])
        times = random.randint(1, random.choice([3, 12, 10**6]), (jobs, columns))
        slowness = random.randint(1, random.choice([2, 3, 7]), machines)
        limit = random.choice([None, -(-jobs // machines), 1 + -(-jobs // machines)])
        yield gestui.MachinesInstance(
            times=times, machines=machines, slowness=slowness, max_items=limit
        )


@pytest.mark.parametrize("nodes", [3, filling.NODES_PER_STEP])
def test_it_finds_and_proves_the_optimum(nodes, monkeypatch):
    monkeypatch.setattr(filling, "NODES_PER_STEP", nodes)
    for instance in small_jobs(4 * ROUNDS if nodes > 3 else ROUNDS):
        incumbent = started(instance)
        incumbent.lower_bound = 0
        for _ in filling.prove(incumbent):
            pass
        assert incumbent.lower_bound == incumbent.objective == least_makespan(instance), instance


@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("unrelated15.csv", {}, 120),
        ("uniform16.csv", {"speeds": "1,1.5,2"}, 469),
        ("teams15.csv", {"machines": 5, "max_items": 3}, 195),
    ],
)
def test_everyday_jobs_are_proven_in_a_few_steps(name, options, optimum):
    result = solve(gestui.load(DATA / "edges" / name, **options), "ges-plus", iterations=500)
    assert (result.objective, result.optimal) == (optimum, True)
