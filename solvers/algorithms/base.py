"""What the application knows of an algorithm: its name, parameters, presets and needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from gestui.instances.model import KINDS, Instance
from gestui.solvers.budget import Budget
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems import problem_class
from gestui.solvers.problems.base import Problem
from gestui.solvers.search import Search

TRAITS = {
    "open groups": "it needs the number of groups to be free",
    "sizes": "it needs items with sizes and a capacity",
    "machines": "it schedules jobs on machines",
    "graph": "it colours graphs",
    "cost function": "it is for problems of your own, which a cost function states",
}
ALGORITHMS: dict[str, "Algorithm"] = {}


@dataclass(frozen=True)
class Preset:
    description: str
    budget: Mapping[str, Any]
    values: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Algorithm:
    name: str
    summary: str
    parameters: type[Parameters]
    start: Callable[[Problem[Instance], Any, int], Search]
    presets: Mapping[str, Preset]
    signal: str = ""
    """What the trace's signal is: alpha, diversity, velocity, temperature..."""
    needs: tuple[str, ...] = ()
    choose_preset: Callable[[Instance], str] | None = None
    is_plain_python: bool = False
    """If so, it holds the GIL while it works, and may take any time over one iteration."""
    source: str = ""
    """For a plug-in, a fingerprint of its file when it was loaded."""
    counts_moves: bool = False
    """Whether its evaluations are small moves, which only time can compare with whole solutions."""
    is_partly_python: bool = False
    """If so, it holds the GIL for a good share of its time, and experiments use processes."""

    is_ges: bool = False
    """Whether it is GES, or a variant of it."""
    require_meaning: Callable[[str, Any], None] = lambda problem, parameters: None
    """Raises InputError if a variant's piece means nothing on that problem with those values."""

    def usual_preset(self, instance: Instance | None) -> str:
        if self.choose_preset and instance is not None:
            return self.choose_preset(instance)
        return self.name if self.name in self.presets else next(iter(self.presets))

    def usual_budget(self, preset: str) -> Budget:
        return Budget.parse(self.presets[preset].budget)

    def objection(self, *problems: str) -> str:
        """Why the algorithm does not apply to one of these problems, or nothing if it fits all."""
        for problem, need in product(sorted(problems), self.needs):
            if need not in problem_class(problem).traits:
                title = KINDS[problem].title.lower()
                return f"{self.name} does not apply to {title}: {TRAITS[need]}"
        return ""


def register(algorithm: Algorithm) -> None:
    ALGORITHMS[algorithm.name] = algorithm


def exponent_parameter() -> Any:
    meaning = "Fitness is the mean of fill to this power. For packing, stock and colouring."
    return parameter(2.0, "k", meaning, gt=1, le=16)


def fit_parameter() -> Any:
    meaning = "A loose item goes to the group that fits best, or to the first that fits."
    return parameter("best", "", meaning, rare=True)


def greedy_rate_parameter() -> Any:
    meaning = "The chance that a group keeps its largest (longest) items, not a random subset."
    return parameter(0.7, "R", meaning, ge=0, le=1)


def elimination_rate_parameter(default: float) -> Any:
    meaning = "The chance that a mutation dissolves a group. The emptiest, and three, always go."
    return parameter(default, "", meaning, ge=0, le=1)
