"""What a panel shows, before anything is known of its size or its colours."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

from gestui.instances.model import Instance
from gestui.reports.layouts.base import Layout, Shape
from gestui.solvers.kernels.arrays import Flags, Floats, Ints


class Tone(IntEnum):
    """What a part of a column stands for. Items are stacked from the lowest tone up."""

    ITEM = 0
    BUSY = 1  # a job that lasts about as long as its batch
    WAITS = 2
    WAITS_LONG = 3
    UNTOUCHED = 4
    KEPT = 5
    INJECTED = 6
    HOME = 7  # let go, and put back where it was
    LOOSE = 8
    TRACED = 9  # an item of the selected group, wherever it is shown
    FREE = 10
    NOTHING = 11


@dataclass(frozen=True)
class Foot:
    """A row of numbers under a picture, one for each group."""

    name: str
    values: Floats
    is_marked: Flags | None = None
    """These stand out, and are the last to give way where the columns are narrow."""
    is_share: bool = False
    """A share lies between 0 and 1, and a narrow column shows its tenths."""


@dataclass(frozen=True, eq=False)
class Picture:
    """One solution, with a column for each group."""

    layout: Layout[Instance]
    order: Ints
    """For each place from the left, its group; NONE where a group has vanished."""
    tones: Ints  # by item
    describe: Callable[[int], tuple[str, str]]
    """For a place: a sentence on its group, and the group's items."""
    shape: Shape
    heading: str = ""
    preamble: str = ""
    """Text above the heading, which is cut where the room ends."""
    feet: Sequence[Foot] = ()
    changed: Flags | None = None  # by group
    is_optional: bool = False
    """Whether it is left out of a low panel."""


@dataclass(frozen=True, eq=False)
class Scene:
    pictures: Sequence[Picture]
    legend: Mapping[str, Sequence[Tone]]
    traceable: Flags | None = None
    """The items that light up in all pictures when their group is selected in one."""
    cause: str = ""
    """Of a step: why it is better or worse."""
