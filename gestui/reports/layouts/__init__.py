"""One layout a problem, drawn by the TUI, the terminal and the reports alike."""

from gestui.instances.model import Instance, inherited
from gestui.reports.layouts import (  # noqa: F401
    batching,
    colouring,
    constrained,
    grouping,
    machines,
    packing,
    teams,
)
from gestui.reports.layouts.base import LAYOUTS, Layout
from gestui.runs.result import Solution
from gestui.solvers.kernels.arrays import Flags


def layout_of(
    instance: Instance, solution: Solution, reinserted: Flags | None = None, fold: bool = False
) -> Layout[Instance]:
    """With `fold`, identical groups share a row, where the problem has such groups."""
    kind = inherited(LAYOUTS, instance.problem)
    return kind(instance.placed, solution, reinserted, fold and kind.folds)
