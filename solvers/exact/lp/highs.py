"""HiGHS, set up as every LP and MIP here needs it."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.library_calls import call_aside
from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.kernels.watch import compile_watch

TOLERANCE = 1e-6  # ten times that of HiGHS; a smaller value in its answers counts as zero
PRIMAL = 4  # the simplex strategy for after columns were added
DUAL = 1  # and that for after bounds were changed
FEASIBLE = 2  # as the status of a MIP's solution
MOST_PAUSES = 5000
EFFORT_PER_CALL = 0.1
EFFORT_PER_LINE = 2e-4  # a line is a row or a column
EFFORT_PER_LINE_AND_PIVOT = 1.5e-5


def new_highs(**options: object) -> Any:
    """Silent, and on one thread, so that runs side by side do not compete and results repeat."""
    with compile_watch().setting_up():
        import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "parallel": "off", "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Any) -> None:
    """HiGHS keeps its pool of threads between calls, and refuses a call that wants another size.

    So the pool is dropped before our call, in case the caller's own solve left one, and after it.
    """
    highs.resetGlobalScheduler(True)
    try:
        status = highs.run()
    finally:
        highs.resetGlobalScheduler(True)
    # After numerical trouble there is a model status, and ges-plus goes on with its other parts.
    if status.name == "kError" and highs.getModelStatus().name == "kNotset":
        warnings.warn("HiGHS refused to run, so bounds may be weaker.", stacklevel=2)


def run_until(highs: Any, interruption: Callable[[], object]) -> None:
    """A MIP can go for seconds without a callback, but it often looks at its time limit."""
    call_aside(lambda: run(highs), interruption, lambda: highs.setOptionValue("time_limit", 0.0))


def new_simplex(rows: int) -> Any:
    """It pauses after a few milliseconds' pivots, so that a run can stop."""
    limit = max(20, 40_000 // rows)
    return new_highs(
        presolve="off", solver="simplex", simplex_iteration_limit=limit, simplex_scale_strategy=0
    )


def add_columns(highs: Any, costs: Floats, matrix: Ints | Floats, most: float = np.inf) -> None:
    """`matrix` has a row for each column."""
    columns, rows = np.nonzero(matrix)
    count = len(costs)
    starts = np.searchsorted(columns, np.arange(count))
    lower = np.zeros(count)
    upper = np.full(count, most)
    highs.addCols(count, costs, lower, upper, len(rows), starts, rows, matrix[columns, rows])


def optimise(highs: Any, strategy: int, lines: int) -> Work[bool]:
    """Returns whether it found an optimum. The LP has about so many rows and columns."""
    highs.setOptionValue("simplex_strategy", strategy)
    for _ in range(MOST_PAUSES):
        run(highs)
        pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        yield lines * (EFFORT_PER_LINE + EFFORT_PER_LINE_AND_PIVOT * pivots) + EFFORT_PER_CALL
        if highs.getModelStatus().name != "kIterationLimit":
            break
    return bool(highs.getModelStatus().name == "kOptimal")
