"""What ges-plus knows of a local search."""

from collections.abc import Callable
from dataclasses import dataclass

from gestui.instances.model import Instance
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.problems.base import Problem


@dataclass(frozen=True)
class LocalSearch:
    activity: str
    """How the lab names it while it runs."""
    problem: type[Problem[Instance]]
    run: Callable[[Incumbent], Steps]
    share: float = 1.0
    """Of the effort, beside the other parts of ges-plus."""
    suits: Callable[[Problem[Instance]], bool] = lambda problem: True

    def supports(self, problem: Problem[Instance]) -> bool:
        return problem.has_rules_of(self.problem) and self.suits(problem)
