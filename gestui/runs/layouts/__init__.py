"""One layout a problem, drawn by the TUI, the terminal and the reports alike."""

from typing import Any

from gestui.instances.model import Instance
from gestui.runs.layouts import batching, colouring, machines, packing  # noqa: F401
from gestui.runs.layouts.base import LAYOUTS, Layout
from gestui.runs.result import Solution
from gestui.solvers.kernels.arrays import Array


def layout_of(
    instance: Instance, solution: Solution, reinserted: Array | None = None, fold: bool = False
) -> Layout[Any]:
    """With `fold`, identical groups share a row, where the problem has such groups."""
    kind = LAYOUTS[instance.problem]
    return kind(instance, solution, reinserted, fold and kind.folds)
