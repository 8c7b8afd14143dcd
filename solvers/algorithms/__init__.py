"""One module an algorithm. Importing a module registers its algorithms."""

from gestui.solvers.algorithms import ges_plus, ges_variants, gga, gpso, greedy, gsa, gts  # noqa: F401
from gestui.solvers.algorithms.base import ALGORITHMS, Algorithm

__all__ = ["ALGORITHMS", "Algorithm"]
