"""What a plug-in can read of its budget."""

import time

import pytest

import gestui
from gestui.parts import budget, start
from tests.helpers import ROOT, WHOLE_BUDGET, solve


def readings(**limits):
    seen = []

    @gestui.algorithm("reader")
    def reader(instance, rng):
        while True:
            seen.append(budget())
            yield start(instance)
            time.sleep(0.05)

    solve("pack-triplet-n060-01", "reader", params=WHOLE_BUDGET, **limits)
    return seen


def test_what_is_left_counts_down():
    assert [(left.evaluations, left.seconds) for left in readings(evaluations=3)] == [
        (3, None),
        (2, None),
        (1, None),
    ]
    first, second = readings(time_limit=500, iterations=1)
    assert 400 < second.seconds <= first.seconds - 0.05 < 500
    assert (budget().seconds, budget().evaluations) == (None, None)


@pytest.mark.parametrize("limits", [{"time_limit": 30}, {}])
def test_the_example_of_an_outside_solver_finds_what_best_fit_misses(limits):
    plugin = ROOT / "examples" / "outside_solver.py"
    result = solve([5, 4, 3, 3, 3, 2], "highs", capacity=10, plugin=plugin, **limits)
    assert (result.trace["objective"][0], result.objective) == (3, 2)
