"""What an offspring really changed, and the sentence that says why it is better or worse."""

import numpy as np

from gestui.instances.errors import listed
from gestui.instances.model import Instance
from gestui.reports.layouts.base import Layout
from gestui.runs.text import counted
from gestui.solvers.kernels.arrays import NONE, Flags, Floats, Ints
from gestui.tui.pictures.places import place_of_groups

MOST_MENTIONED = 2
NOISE = 1e-9


class Changes:
    """A group of the parent and what became of it have the same place in the two orders."""

    def __init__(
        self, parent: Layout[Instance], child: Layout[Instance], orders: tuple[Ints, Ints]
    ) -> None:
        self.parent = parent
        self.child = child
        places = max(map(len, orders))
        self._formers, self._groups = (
            np.pad(order, (0, places - len(order)), constant_values=NONE) for order in orders
        )
        self._before = _at_places(parent.costs, self._formers)
        self._after = _at_places(child.costs, self._groups)
        self._is_changed = ~np.isclose(self._before, self._after, rtol=NOISE, atol=0)
        self.has_moved = _places(parent, self._formers) != _places(child, self._groups)
        """By item."""

    def in_parent(self) -> Flags:
        """By group: whether its cost has changed."""
        return np.isin(np.arange(self.parent.solution.group_count), self._formers[self._is_changed])

    def in_child(self) -> Flags:
        return np.isin(np.arange(self.child.solution.group_count), self._groups[self._is_changed])

    def cause(self, is_gain: bool) -> str:
        """The group whose change counts most, in the direction that the step took."""
        word = self.parent.instance.group_word
        count = int(self._is_changed.sum())
        if not count:
            return f"No {word} got better or worse." if self.has_moved.any() else "All went home."
        high, low = (self._before, self._after) if is_gain else (self._after, self._before)
        places = np.flatnonzero(self._is_changed & (high > low))
        if not len(places):  # as when a user's objective does not follow the costs
            return f"{counted(count, word).capitalize()} changed."
        place = int(places[self.child.weightiest_change(high[places], low[places])])
        others = f" {count - 1:,} more changed." if count > 1 else ""
        return f"{word.capitalize()} {place + 1} {self._story(place)}.{others}"

    def _story(self, place: int) -> str:
        former = int(self._formers[place])
        group = int(self._groups[place])
        if group == NONE:
            return f"is gone: {_mentions(self.parent, self.parent.members(former))} found room"
        if former == NONE:
            return f"is new, for {_mentions(self.child, self.child.members(group))}"
        lost = [item for item in self.parent.members(former) if self.has_moved[item]]
        gained = [item for item in self.child.members(group) if self.has_moved[item]]
        deeds = [f"lost {_mentions(self.parent, lost)}"] if lost else []
        deeds += [f"gained {_mentions(self.child, gained)}"] if gained else []
        if self.child.goes_by_foremost and self._after[place] < self._before[place]:
            deeds = [f"lost its {self.parent.mention(lost[0])}"]
        elif self.child.goes_by_foremost:
            deeds = [f"gained the {self.child.mention(gained[0])}"]
        return listed([*deeds, self.child.change_text(group, self.parent, former)])


def _at_places(costs: Floats, order: Ints) -> Floats:
    """A group that is not there costs nothing."""
    return np.where(order == NONE, 0.0, costs[order])


def _places(layout: Layout[Instance], order: Ints) -> Ints:
    """By item."""
    return place_of_groups(order, layout.solution.group_count)[layout.solution.group_of]


def _mentions(layout: Layout[Instance], items: list[int]) -> str:
    if len(items) > MOST_MENTIONED:
        return counted(len(items), layout.instance.item_word)
    return "+".join(map(layout.mention, items))
