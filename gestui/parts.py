"""Our parts, for your own algorithm. These names keep working in later releases.

docs/plugins.md shows them at work.
"""

from gestui.solvers.parts import Range, Step, budget, fitness, objective, offspring, reinsert, start
from gestui.solvers.problems.base import InfeasibleError

__all__ = [
    "InfeasibleError",
    "Range",
    "Step",
    "budget",
    "fitness",
    "objective",
    "offspring",
    "reinsert",
    "start",
]
