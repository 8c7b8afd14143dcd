"""One module a problem. Importing a module registers its problem."""

from gestui.instances.model import Instance, inherited
from gestui.solvers.problems import (  # noqa: F401
    batching,
    colouring,
    constrained,
    machines,
    packing,
    teams,
)
from gestui.solvers.problems.base import PROBLEMS, Problem
from gestui.solvers.problems.grouping.problem import Grouping
from gestui.solvers.problems.ruled import Ruled


def problem_class(problem: str) -> type[Problem[Instance]]:
    return inherited(PROBLEMS, problem)


def problem_for(instance: Instance) -> Problem[Instance]:
    """A user's problem is searched by its model anyway, and so checks its rules itself."""
    instance = instance.placed
    kind = problem_class(instance.problem)
    if (instance.rules or instance.has_locks) and not issubclass(kind, Grouping):
        return Ruled(instance, kind)
    return kind(instance)
