"""The inheritance phase of the paper's solution generator, shared by GES and GPSO."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Floats,
    Ints,
    Rng,
    at,
    fill,
    indices,
)
from gestui.solvers.kernels.bits import none_if
from gestui.solvers.kernels.random import below, fill_uniform


class Members(NamedTuple):
    start: Ints  # group g holds items[start[g] : start[g + 1]], largest first
    items: Ints
    kept: Ints  # by group: how many items it hands down
    chance: Floats
    crowded: Ints  # the groups that keep several items
    crowded_in_child: Ints  # their numbers in the child


def new_members(most: int) -> Members:
    return Members(
        start=indices(most + 2),
        items=indices(most),
        kept=indices(most),
        chance=np.zeros(most),
        crowded=indices(most),
        crowded_in_child=indices(most),
    )


@kernel
def list_members(members: Members, group_of: Ints, groups: int) -> None:
    """A counting sort of the items by group, which keeps them in order within each."""
    fill(members.start, groups + 2, 0)
    for item in range(len(group_of)):
        members.start[group_of[item] + 2] += 1
    for group in range(groups):
        members.start[group + 2] += members.start[group + 1]
    for item in range(len(group_of)):
        members.items[members.start[group_of[item] + 1]] = item
        members.start[group_of[item] + 1] += 1


@kernel
def hand_down(
    members: Members, groups: int, fixed: bool, greedy_rate: float, child: Ints, rng: Rng
) -> int:
    """Give the child `members.kept[g]` items of each group: the largest, or a uniform subset.

    Returns the child's group count. First items and further ones are handed down in separate
    passes, since most groups keep one item or none and a branch on that cannot be predicted.
    """
    fill(child, len(child), NONE)
    fill_uniform(rng, members.chance, groups)
    stretch = 1.0 / (1.0 - greedy_rate + 1e-15)
    child_groups = 0
    crowded = 0
    for group in range(groups):
        first = at(members.start[at(group)])
        kept = members.kept[at(group)]
        size = members.start[at(group + 1)] - first
        if size:
            # Past the greedy rate, the same draw is uniform again, and picks the first item.
            chance = max(members.chance[at(group)] - greedy_rate, 0.0) * stretch
            pick = min(int(chance * (size - kept + 1)), size - 1)
            child[at(members.items[at(first + pick)])] = none_if(kept == 0, child_groups)
        members.crowded[at(crowded)] = group
        members.crowded_in_child[at(crowded)] = child_groups
        crowded += kept > 1
        child_groups += (kept > 0) | fixed
    for place in range(crowded):
        group = at(members.crowded[place])
        child_group = members.crowded_in_child[place]
        first = members.start[group]
        kept = members.kept[group]
        greedy = members.chance[group] < greedy_rate
        for taken in range(1, kept):
            last = members.start[group + 1] - first - kept + taken  # Floyd's sampling
            pick = below(rng, last + 1)
            pick = pick if child[at(members.items[at(first + pick)])] == NONE else last
            pick = taken if greedy else pick  # the next largest
            child[at(members.items[at(first + pick)])] = child_group
    return child_groups
