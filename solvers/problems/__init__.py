"""One module a problem. Importing a module registers its problem."""

from gestui.instances.model import Instance, inherited
from gestui.solvers.problems import batching, colouring, constrained, machines, packing  # noqa: F401
from gestui.solvers.problems.base import PROBLEMS, Problem
from gestui.solvers.problems.grouping.problem import Grouping  # noqa: F401


def problem_class(problem: str) -> type[Problem[Instance]]:
    return inherited(PROBLEMS, problem)


def problem_for(instance: Instance) -> Problem[Instance]:
    return problem_class(instance.problem)(instance.placed)
