"""What a part of ges-plus is, and how the parts take turns.

The next step goes to the part whose effort so far, divided by its share, is the least. So each gets
its share in the long run, however long its steps are. solvers/effort.py says what effort is.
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
class Part:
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
    """Such a part goes on after the objective has met the bound."""

    def delay_for(self, problem: Problem[Instance]) -> float:
        if problem.size <= FEW_ITEMS and self.delay_for_few_items is not None:
            return self.delay_for_few_items
        return self.delay


@dataclass(eq=False)
class Turn:
    """A part at work."""

    part: Part
    steps: Steps
    due_at: float


class Portfolio:
    def __init__(
        self, parts: Iterable[Part], incumbent: Incumbent, parameters: GesPlusParameters
    ) -> None:
        self.incumbent = incumbent
        self.activity = ""
        self.turns = [
            Turn(part, part.run(incumbent, parameters), part.delay_for(incumbent.problem))
            for part in parts
            if part.is_switched_on(parameters) and part.supports(incumbent.problem)
        ]

    @property
    def has_open_preference(self) -> bool:
        return any(turn.part.serves_preference for turn in self.turns)

    def step(self) -> float:
        """Let one part take one step, and return its effort."""
        turns = self.turns
        if self.has_open_preference and self.incumbent.is_solved:
            turns = [turn for turn in turns if turn.part.serves_preference]
        turn = min(turns, key=lambda turn: turn.due_at)
        self.activity = turn.part.activity
        effort = next(turn.steps, None)
        if effort is None:
            self.turns.remove(turn)
            return 0.0
        turn.due_at += effort / turn.part.share
        return 0.0 if isinstance(effort, Idle) else effort

    def steps(self) -> Steps:
        while self.turns:
            yield self.step()

    def warm_up(self) -> None:
        for turn in self.turns:
            for _ in islice(turn.steps, turn.part.steps_to_first_kernel):
                pass
            if turn.part.warm_up:
                turn.part.warm_up()
