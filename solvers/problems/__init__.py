"""One module a problem. Importing a module registers its problem."""

from typing import Any

from gestui.instances.model import Instance
from gestui.solvers.problems import batching, colouring, machines, packing  # noqa: F401
from gestui.solvers.problems.base import PROBLEMS, Problem


def problem_for(instance: Instance) -> Problem[Any]:
    return PROBLEMS[instance.problem](instance)
