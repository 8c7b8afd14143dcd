from dataclasses import replace

import pytest

from gestui.runs.rewind import Rewind
from tests.helpers import WHOLE_BUDGET, solve, wait_until

NAME = "batch-sm-me-n050-01"


def reached(rewind, row):
    rewind.move_to(row)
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
