"""What a problem tells the column generation of master.py, and the dive of dive.py.

Every LP here has a row for each kind of item, whose demand must be covered, and a column for each
pattern that has been generated (Gilmore and Gomory). A pattern also has a type, which says what
kind of group holds it: a length of bar, or a level of time. The formulation adds further rows and
columns of its own, which count the groups and give them their cost.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.lp.highs import TOLERANCE
from gestui.solvers.exact.lp.kinds import Kinds
from gestui.solvers.exact.lp.node import Node
from gestui.solvers.kernels.arrays import Flags, Floats, Ints

MOST_ROWS = 2200  # with more, one solve takes too long to be of use
MOST_COPIES = 30_000  # of one kind in one pattern, which is counted in 16 bits
OwnNode = TypeVar("OwnNode", bound=Node)


@dataclass(frozen=True)
class Priced:
    """What one round of pricing found."""

    patterns: Ints
    types: Ints
    bound: float
    """A safe lower bound from these duals, in the instance's whole numbers."""
    duals: Floats
    """By row: where the next duals are drawn to, if this is the best bound so far."""
    is_exact: bool = True
    """False if the search for patterns was cut short, so that better ones may exist."""
    worth: float = 0.0
    ceilings: Floats | None = None
    """At these duals the items are worth `worth`, and a group of each type at most this."""


class Formulation(ABC, Generic[OwnNode]):
    kinds: int
    rows: int  # those of the kinds come first
    unit = 1.0
    """The objective is this many times the LP's value. HiGHS is exact only near 1 to 100."""
    smoothing = 0.5
    """How far duals are drawn to those of the best bound (Wentges), which saves many rounds."""
    least_gain = TOLERANCE
    """A pattern enters the LP if it would lower the value by this much."""
    most_new_patterns: int | None = None
    most_patterns: int
    """With more in the LP, the dearer half is forgotten."""
    forgets_barred = False
    """Whether patterns that the node forbids go first. A dive will want them again."""

    @abstractmethod
    def own_columns(self) -> tuple[Floats, Floats]:
        """Their costs, and a row of the matrix for each. They keep the LP feasible at any node."""

    def first_patterns(self) -> tuple[Ints, Ints]:
        """Patterns that are never forgotten, and their types."""
        return np.zeros((0, self.kinds), np.int16), np.zeros(0, np.int64)

    def columns_of(self, patterns: Ints, types: Ints) -> tuple[Floats, Ints]:
        """A pattern is free of cost, and takes one from the row that counts its type."""
        matrix = np.zeros((len(patterns), self.rows), np.int16)
        matrix[:, : self.kinds] = patterns
        matrix[np.arange(len(patterns)), self.kinds + types] = -1
        return np.zeros(len(patterns)), matrix

    @abstractmethod
    def pose(self, lp: Any, node: OwnNode, patterns: Ints) -> Flags:
        """Set the bounds of its own rows and columns. Returns which patterns the node forbids."""

    def clipped_duals(self, duals: Floats, node: OwnNode) -> Floats:
        """The duals of covering rows are never negative, but for the LP's tolerance."""
        return np.maximum(duals, 0.0)

    def first_duals(self, node: OwnNode) -> Floats | None:
        """Good duals that are known before any bound."""
        return None

    def pricing_levels(self, is_promising: bool, is_thorough: bool) -> int:
        """How many ever more thorough searches for patterns are tried before giving up.

        An LP is promising if its value is below the cutoff, so that it cannot close the node.
        """
        return 1

    @abstractmethod
    def price(self, node: OwnNode, duals: Floats, level: int) -> Work[Priced]: ...

    def rounded_up(self, bound: float) -> int:
        """The least objective that a solution could have from there on."""
        return math.ceil(bound)

    def is_settled(self, value: float, bound: float) -> bool:
        """Whether further patterns are of no use, with the LP at this value and this bound."""
        return False


@dataclass(frozen=True)
class DiveStyle:
    rounds_up_from: float
    """Rounding uses a pattern once more if the LP's fraction of it is above this."""
    rounds_at_each_depth: bool
    """Or else only where the dive ends, since a large solution takes long to complete."""
    always_fixes_a_fraction: bool
    """Or else only where the LP uses no pattern whole."""


class DivingFormulation(Formulation[Node]):
    """One whose patterns can be fixed, a group at a time, until they make a solution."""

    items: Kinds
    dive_style: DiveStyle
    too_dear: float = math.inf
    """No solution that exists costs this much."""

    @abstractmethod
    def counted(self, group_type: int) -> Ints:
        """What one group of this type adds to each count of a node."""

    @abstractmethod
    def cost_of(self, group_type: int) -> int: ...

    @abstractmethod
    def urgency(self, patterns: Ints) -> Floats:
        """How much a dive prefers to fix each, beside a share of up to 1 in the LP."""

    def hope(self, value: float, bound: int) -> int:
        """The least that a whole solution is expected to cost, below a solved LP."""
        return bound

    def type_after_cut(self, pattern: Ints, group_type: int) -> int:
        """The type of a pattern from which items were dropped, since they are covered already."""
        return group_type

    def groups_left(self, node: Node, group_type: int) -> float:
        """How many more of this type a dive may fix."""
        return math.inf

    def tightened(self, node: Node) -> Node:
        """The node with any further limits that follow from its demand."""
        return node


def too_many_copies(patterns: Ints, node: Node, whole_demand: Ints) -> Flags:
    """Patterns with more of a kind than is left. To allow them would weaken the relaxation."""
    short = np.flatnonzero((node.demand > 0) & (node.demand < whole_demand))
    return np.asarray((patterns[:, short] > node.demand[short]).any(axis=1))
