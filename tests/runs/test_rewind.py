from dataclasses import replace

import numpy as np
import pytest

from gestui.runs.rewind import Rewind
from tests.helpers import WHOLE_BUDGET, solve, wait_until

NAME = "batch-sm-me-n050-01"


def reached(rewind, iteration):
    rewind.move_to(iteration)
    wait_until(lambda: not rewind.is_behind)
    return rewind.snapshot


@pytest.mark.parametrize("algorithm", ["ges", "gga3", "ges-plus"])
def test_any_row_gives_the_run_that_ended_there(algorithm):
    whole = solve(NAME, algorithm, iterations=30, params=WHOLE_BUDGET)
    rewind = Rewind(whole.spec, whole.trace)
    for row in (20, 3, 4, 0):
        short = solve(NAME, algorithm, iterations=row, params=WHOLE_BUDGET)
        assert reached(rewind, row).solution.groups == short.groups
    rewind.close()


def test_a_run_that_this_version_would_not_repeat_is_refused():
    stored = solve(NAME, "ges", iterations=30)
    rewind = Rewind(replace(stored.spec, seed=2), stored.trace)
    assert reached(rewind, 10) is None
    assert "cannot be rewound" in rewind.objection


def jumped(rewind, *directions):
    for direction in directions:
        rewind.jump_to_success(direction)
    wait_until(lambda: not rewind.is_behind)
    return rewind.iteration


@pytest.mark.parametrize(("name", "sign"), [(NAME, -1), ("pack-triplet-n060-01", 1)])
def test_jumps_visit_every_success_in_both_directions(name, sign):
    trace = (whole := solve(name, "ges")).trace
    successes = (np.flatnonzero(sign * np.diff(trace["fitness"]) > 1e-9) + 1).tolist()
    rewind = Rewind(whole.spec, trace)
    assert [jumped(rewind, -1) for _ in successes] == successes[::-1]
    assert (jumped(rewind, -1), rewind.missed) == (successes[0], -1)
    assert (jumped(rewind, 1, 1, 1), rewind.missed) == (successes[3], 0)
    assert rewind.snapshot.trial[0].verdict == "better"
    assert (jumped(rewind, *[1] * len(successes)), rewind.missed) == (successes[-1], 1)
    rewind.close()


def test_a_thinned_trace_hides_no_iteration_and_no_success():
    params = WHOLE_BUDGET | {"preset": "modern"}
    whole = solve("pack-triplet-n120-01", "ges", iterations=40_000, params=params)
    short = solve("pack-triplet-n120-01", "ges", iterations=101, params=params)
    assert 101 not in whole.trace["iteration"]
    rewind = Rewind(whole.spec, whole.trace)
    assert reached(rewind, 101).solution.groups == short.groups
    successes = (np.flatnonzero(np.diff(short.trace["fitness"]) > 1e-9) + 1).tolist()
    assert [jumped(rewind, -1) for _ in range(3)] == [s for s in successes if s < 101][::-1][:3]
    rewind.close()
