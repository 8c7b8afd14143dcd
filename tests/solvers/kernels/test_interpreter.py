"""Kernels give the same run whether they are compiled or interpreted."""

import math
import sys

import numpy as np
import pytest

import gestui
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.algorithms.ges.parameters import PRESETS
from gestui.solvers.kernels.entry import Entry
from gestui.solvers.kernels.interpreter import interpret, is_jit_disabled
from gestui.solvers.problems import problem_for

WIDE = np.random.RandomState(1).randint(10**10, 6 * 10**11, 45)
INSTANCES = {
    "packing": lambda: gestui.load("pack-uniform-n045-01"),
    "wide packing": lambda: gestui.PackingInstance(sizes=WIDE, capacity=10**12),
    "batching": lambda: gestui.load("batch-sm-rl-n030-01"),
    "wide batching": lambda: gestui.BatchingInstance(sizes=WIDE, capacity=10**12, times=WIDE[::-1]),
    "stock": lambda: gestui.load("stock-materials-n024-01", prefer="patterns"),
    "vectors": lambda: gestui.load("vector-3d-n020-01"),
    "families": lambda: gestui.load("oven-families-n020-01"),
    "machines": lambda: gestui.load([7, 5, 4, 9, 30, 11, 2, 8, 8], machines=3),
    "speeds": lambda: gestui.load("machines-speeds-n020-01"),
    "own": lambda: gestui.GroupingInstance(items=14, cost=lambda group: math.sin(sum(group))),
    "colouring": lambda: gestui.load("graph-dense-n030-01"),
}
VARIANTS = [
    ("ges", {"parents": 3, "offspring": 5, "selection": "comma", "fit": "first", "exponent": 3}),
    ("ges", {"distribution": "kumaraswamy", "dissimilarity": "tversky", "alpha0": 0.7}),
    ("ges", {"distribution": "logit-normal", "dissimilarity": "kulczynski"}),
    ("ges", PRESETS["modern"].values | {"window": 3}),
    ("ges", {"mutation": "sparse", "offspring": 2, "exponent": 3}),
    ("ges", {"replacement": True, "mutation": "sparse", "parents": 2}),
    ("gsa", {"cooling": 1e-200, "temperature_min": 0}),
]


def course(instance, algorithm, values):
    method = ALGORITHMS[algorithm]
    small = {"population": 8} if "population" in method.parameters.model_fields else {}
    parameters = method.parameters.parse({"stop_at_bound": False, **small, **values})
    search = method.start(problem_for(instance), parameters, 7)
    while not search.prepare():
        pass
    rows = [search.first_row()]
    if algorithm == "ges-plus":
        search.warm_up()  # so that every part takes a turn, however few follow
    for count in (1, 1) if algorithm == "ges-plus" else (14, 1):
        search.takes_notes = count == 1
        goal = search.iterations + count
        while search.iterations < goal and not search.finished:  # a slow plug-in returns early
            rows.append(search.advance(goal - search.iterations))
    return np.vstack(rows).tobytes(), search.best().tolist(), repr(search.explained_trial())


def refuse_to_interpret(function, arguments):
    raise AssertionError(f"{function.__name__} was not compiled")


@pytest.mark.parametrize("kind", INSTANCES)
@pytest.mark.parametrize(("algorithm", "values"), [*((name, {}) for name in ALGORITHMS), *VARIANTS])
def test_the_same_run(kind, algorithm, values, monkeypatch):
    instance = INSTANCES[kind]()
    if ALGORITHMS[algorithm].objection(instance.problem):
        pytest.skip("it does not apply")
    with monkeypatch.context() as patch:
        if not is_jit_disabled():
            patch.setattr(sys.modules[Entry.__module__], "interpret", refuse_to_interpret)
        compiled = course(instance, algorithm, values)
    monkeypatch.setattr(Entry, "__call__", lambda self, *given: interpret(self.function, given))
    assert course(instance, algorithm, values) == compiled
