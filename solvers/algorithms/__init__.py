"""One module an algorithm. Importing a module registers its algorithms."""

from gestui.instances.errors import unknown
from gestui.solvers.algorithms import ges, ges_plus, gga, gpso, greedy, gsa  # noqa: F401
from gestui.solvers.algorithms.base import ALGORITHMS, Algorithm


def find_algorithm(name: str) -> Algorithm:
    if name.lower() not in ALGORITHMS:
        raise unknown("algorithm", name, ALGORITHMS)
    return ALGORITHMS[name.lower()]
