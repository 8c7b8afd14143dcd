"""With a filled cache."""

import pytest

from tests.helpers import DATA, INPUTS
from tests.solvers.kernels.test_cache import python


@pytest.mark.parametrize(
    "job",
    [
        f"{str(INPUTS / 'cut-list.csv')!r}, capacity=2400, kerf=6",
        "[7, 6, 6, 5, 4, 4, 4, 3, 3, 2], capacity=11",
        "[7, 6, 6, 5, 4, 4, 4, 3, 3, 2], machines=3",
        f"{str(DATA / 'edges' / 'teams15.csv')!r}, machines=5, max_items=3",
    ],
)
def test_a_small_job_does_not_wait_for_its_compiled_code_to_load(job):
    program = f"import gestui; result = gestui.solve({job})\n"
    program += "print(result.optimal, result.interpreted, 'numba' in sys.modules)"
    assert python(program) == ["True", "False", "False"]
