"""What a method of ges-plus is, and how the methods take turns.

The next step goes to the method whose effort so far, divided by its share, is the least. So each
gets its share in the long run, however long its steps are. solvers/effort.py says what effort is.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges_plus.parameters import GesPlusParameters
from gestui.solvers.effort import Idle, Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems.base import Problem

FEW_ITEMS = 40


@dataclass(frozen=True)
class Method:
    activity: str
    """How the lab names it while it runs."""
    run: Callable[[Incumbent, GesPlusParameters], Steps]
    supports: Callable[[Problem[Instance]], bool]
    is_switched_on: Callable[[GesPlusParameters], bool]
    share: float = 1.0
    delay: float = 0.0
    """The effort that the others get before its first step. Below zero, it is a head start."""
    delay_for_few_items: float | None = None
    steps_to_first_kernel: int = 1
    """Warming up takes so many steps of it, so that its kernels get compiled."""
    warm_up: Callable[[], None] | None = None
    """Calls a kernel that those steps do not reach, since only hard instances need it."""
    serves_preference: bool = False
    """Such a method goes on after the objective has met the bound."""

    def delay_for(self, problem: Problem[Instance]) -> float:
        if problem.size <= FEW_ITEMS and self.delay_for_few_items is not None:
            return self.delay_for_few_items
        return self.delay


@dataclass(eq=False)
class Turn:
    """A method at work."""

    method: Method
    steps: Steps
    due_at: float


class Portfolio:
    def __init__(
        self, methods: Iterable[Method], incumbent: Incumbent, parameters: GesPlusParameters
    ) -> None:
        self.incumbent = incumbent
        self.activity = ""
        self.turns = [
            Turn(method, method.run(incumbent, parameters), method.delay_for(incumbent.problem))
            for method in methods
            if method.is_switched_on(parameters) and method.supports(incumbent.problem)
        ]

    @property
    def has_open_preference(self) -> bool:
        return any(turn.method.serves_preference for turn in self.turns)

    def step(self) -> float:
        """Let one method take one step, and return its effort."""
        turns = self.turns
        if self.has_open_preference and self.incumbent.is_solved:
            turns = [turn for turn in turns if turn.method.serves_preference]
        turn = min(turns, key=lambda turn: turn.due_at)
        self.activity = turn.method.activity
        effort = next(turn.steps, None)
        if effort is None:
            self.turns.remove(turn)
            return 0.0
        turn.due_at += effort / turn.method.share
        return 0.0 if isinstance(effort, Idle) else effort

    def steps(self) -> Steps:
        while self.turns:
            yield self.step()

    def warm_up(self, is_thorough: bool) -> None:
        for turn in self.turns:
            for _ in islice(turn.steps, turn.method.steps_to_first_kernel):
                pass
            if turn.method.warm_up and is_thorough:
                turn.method.warm_up()
