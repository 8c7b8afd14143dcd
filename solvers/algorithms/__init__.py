"""A module or a folder for each algorithm. Importing it registers the algorithm."""

from gestui.solvers.algorithms.base import ALGORITHMS, Algorithm

# Lists show them in the order in which they register.
# isort: off
from gestui.solvers.algorithms.ges import family  # noqa: F401
from gestui.solvers.algorithms.ges_plus import search  # noqa: F401
from gestui.solvers.algorithms import gga, gpso, greedy, gsa, gts, anneal  # noqa: F401

__all__ = ["ALGORITHMS", "Algorithm"]
