"""What the search core asks of a problem.

A model is a NamedTuple of a problem's data and of its groups' totals. Its type picks the body of
each hook. The defaults serve a problem that has no model: its groups are then only counted.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from gestui.solvers.kernels import hook

Model = Any
Measures = tuple[float, float, float, float, float]


class NoModel(NamedTuple):
    unused: int = 0


@dataclass(frozen=True)
class MoveSettings:
    """What suits a problem's sparse offspring. They were set by the benchmarks."""

    groups_per_alpha: float = 1.0
    exchange_rate: float = 1.0
    """With `replacement`, the share of offspring that exchange items. The others reinsert them."""
    most_drawn: int = 3
    """A group that is to exchange items lets go of a share of so many at most."""
    partners: int = 8
    """Of a group's items, so many are tried for an exchange."""
    receivers: int = 0
    """Further groups that may take a loose item, and let go of none."""
    hottest: float = 0.5
    """The heat at the start of a round, for a tolerance of α²; and below, at its end."""
    coldest: float = 0.01
    is_steered: bool = True
    """If so, heat is a share of the worse offspring. If not, it is a temperature."""
    effort: float = 1.0
    """What a touched group takes, against a bin of few items. ges-plus shares its time by this."""


@hook
def cost_with(model: Model, solution: Any, group: int, leaving: int, entering: int) -> float:
    """The group's cost if one item left it and one entered; or infinity, if it cannot take that.

    Either item may be NONE. An empty group costs nothing.
    """
    return 0.0


@hook
def apply(model: Model, solution: Any, group: int, item: int, sign: int) -> None:
    """Bring the group's totals up to date. The item has entered (1) or left (-1)."""


@hook
def preference(model: Model, solution: Any, group: int, item: int, change: float) -> float:
    """A loose item goes to the group where this is least. `change` is that in the group's cost."""
    return change


@hook
def judge(model: Model, solution: Any, change: float) -> float:
    """What a move is judged by, given the change in the sum of the groups' costs."""
    return change


@hook
def reweigh(model: Model, solution: Any) -> None:
    """Called after every so many offspring. A model may then change what it charges for."""


@hook
def refile(model: Model, solution: Any, group: int) -> None:
    """A move that changed the group was committed. It may be said twice."""


@hook
def score(model: Model, solution: Any) -> tuple[float, int]:
    """The cost and the objective after a commit, as the hook `evaluate` would give them."""
    return 0.0, 0


@hook
def measures(model: Model, solution: Any, group: int) -> Measures:
    """For a user's piece, in the user's units: the group's load, room, fill, time and cost."""
    return 0.0, 0.0, 0.0, 0.0, 0.0


@hook
def has_halted(model: Model) -> bool:
    """Whether it has stopped asking a user's functions, so that its costs are false."""
    return False
