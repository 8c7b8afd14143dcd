"""HiGHS, set up as every LP and MIP here needs it."""

from collections.abc import Generator
from typing import Any

import numpy as np

from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.kernels.watch import compile_watch

TOLERANCE = 1e-6
PRIMAL, DUAL = 4, 1  # HiGHS's simplex strategies


def new_highs(**options: object) -> Any:
    """Silent, and on one thread, so that runs side by side do not compete and results repeat."""
    with compile_watch().setting_up():
        import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "parallel": "off", "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def new_simplex(rows: int) -> Any:
    """It pauses after a few milliseconds' pivots, so that a run can stop."""
    limit = max(20, 40_000 // rows)
    return new_highs(
        presolve="off", solver="simplex", simplex_iteration_limit=limit, simplex_scale_strategy=0
    )


def add_columns(highs: Any, costs: Floats, matrix: Ints | Floats, most: float = np.inf) -> None:
    """`matrix` has a row for each column."""
    columns, rows = np.nonzero(matrix)
    starts, count = np.searchsorted(columns, np.arange(len(costs))), len(costs)
    limits = np.zeros(count), np.full(count, most)
    highs.addCols(count, costs, *limits, len(rows), starts, rows, matrix[columns, rows])


def optimise(highs: Any, strategy: int, size: int) -> Generator[float, None, bool]:
    """Yields the effort, from `size` in rows and columns. Returns whether it found an optimum."""
    highs.setOptionValue("simplex_strategy", strategy)
    for _ in range(5000):
        highs.run()
        pivots = highs.getInfoValue("simplex_iteration_count")[1]
        yield size * (2e-4 + 1.5e-5 * max(pivots, 0)) + 0.1
        if highs.getModelStatus().name != "kIterationLimit":
            break
    return bool(highs.getModelStatus().name == "kOptimal")
