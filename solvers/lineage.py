"""Where an offspring came from, for each way of making one.

A solution here is the group of each item, in the input's order. Other arrays have one entry for
each group of the parent.
"""

from dataclasses import dataclass

from gestui.solvers.kernels.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Lineage:
    parent: Ints

    @property
    def relatives(self) -> list[Ints]:
        """The parent, and any other solution that had a part."""
        return [self.parent]


@dataclass(frozen=True)
class Inheritance(Lineage):
    """GES: each group draws a number, which decides how many of its items it keeps."""

    draws: Floats
    """NaN for a group that a sparse mutation left alone."""
    kept: Ints
    is_greedy: Flags
    """Whether the group kept its largest items, and not a random subset."""
    is_sparse: bool = False
    most_drawn: int | None = None
    """In a sparse offspring, a draw is for so many of a group's items at most."""
    own_pieces: tuple[str, ...] = ()
    """Those of a variant."""


@dataclass(frozen=True)
class Elimination(Lineage):
    """The GGA's mutation: whole groups dissolve."""

    is_dissolved: Flags


@dataclass(frozen=True)
class Crossover(Elimination):
    """The GGA's crossover: a section of the donor comes in, and groups that clash dissolve."""

    donor: Ints
    section: range
    """The numbers of the donor's groups that were injected."""

    @property
    def relatives(self) -> list[Ints]:
        return [self.parent, self.donor]


@dataclass(frozen=True)
class Guide:
    """A solution that pulls on a particle."""

    solution: Ints
    distance: Floats
    """From each group of the particle to its partner here: 0 if equal, 1 if it has none."""
    pull: Floats
    """What this guide added to each group's velocity."""


@dataclass(frozen=True)
class Flight(Lineage):
    """GPSO: a group lets go of the share of its items that its velocity gives."""

    own_best: Guide
    leader: Guide
    velocity: Floats

    @property
    def relatives(self) -> list[Ints]:
        return [self.parent, self.own_best.solution, self.leader.solution]
