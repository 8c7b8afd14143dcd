"""What the sparse GES asks of a problem. The type of the parent picks the body of each hook."""

from typing import Any

from gestui.solvers.algorithms.ges.sparse import grouping
from gestui.solvers.algorithms.ges.sparse.draft import Changes, apply_changes
from gestui.solvers.kernels import hook
from gestui.solvers.kernels.arrays import Stream

Parent = Any
"""A NamedTuple with the present solution as `grouping`, a `draft`, and the problem's own data."""


@hook
def choose_groups(parent: Parent, stream: Stream, picks: int) -> None:
    """Touch up to so many groups. Groups drawn at random would have nothing to trade."""
    raise NotImplementedError


@hook
def energy(parent: Parent, room: int, duration: int) -> float:
    """Of one group. Lower is better."""
    raise NotImplementedError


@hook
def rank_change(parent: Parent, objective_change: int) -> int:
    """What decides between two solutions before their energy does."""
    return 0


@hook
def cost(parent: Parent, objective: int, energy: float) -> float:
    """The problem's usual cost, for the trace."""
    raise NotImplementedError


@hook
def refill(parent: Parent, stream: Stream, shortest_time: int) -> None:
    """Put the loose items back, with the replacement step."""
    raise NotImplementedError


@hook
def next_to_refill(parent: Parent, waiting: int) -> int:
    """One of the places that wait; or NONE, if the foremost loose item is to be placed first."""
    raise NotImplementedError


@hook
def is_beyond_swapping(parent: Parent, place: int) -> bool:
    """Whether it is plain that no swap can add worth to this group."""
    return False


@hook
def may_leave(parent: Parent, place: int, one: int, two: int) -> bool:
    """Whether a swap may take out the items that the place holds in these slots, or NONE."""
    return True


@hook
def adopt(parent: Parent, changes: Changes) -> None:
    """The offspring becomes the parent."""
    apply_changes(changes, parent.grouping)


@hook
def keep_as_best(parent: Parent) -> None:
    grouping.keep_as_best(parent.grouping)
