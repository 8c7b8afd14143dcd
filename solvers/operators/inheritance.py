"""The inheritance phase of the paper's solution generator, shared by GES and GPSO."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import kernel
from gestui.solvers.kernels.arrays import NONE, Array, at, fill, indices
from gestui.solvers.kernels.random import below, fill_uniform


class Members(NamedTuple):
    start: Array  # group g holds items[start[g] : start[g + 1]], largest first
    items: Array
    kept: Array  # by group: how many items it hands down
    chance: Array
    crowded: Array  # the groups that keep several items, each with its number in the child


def new_members(most: int) -> Members:
    return Members(
        indices(most + 2), indices(most), indices(most), np.zeros(most), indices(most, 2)
    )


@kernel
def list_members(members: Members, group_of: Array, groups: int) -> None:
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
    members: Members, groups: int, fixed: bool, greedy_rate: float, child: Array, stream: Array
) -> int:
    """Give the child `members.kept[g]` items of each group: the largest, or a uniform subset.

    Returns the child's group count. First items and further ones are handed down in separate
    passes, since most groups keep one item or none and a branch on that cannot be predicted.
    """
    fill(child, len(child), NONE)
    fill_uniform(stream, members.chance, groups)
    stretch, child_groups, crowded = 1.0 / (1.0 - greedy_rate + 1e-15), 0, 0
    for group in range(groups):
        first, kept = at(members.start[at(group)]), members.kept[at(group)]
        size = members.start[at(group + 1)] - first
        if size:
            # Past the greedy rate, the same draw is uniform again, and picks the first item.
            chance = max(members.chance[at(group)] - greedy_rate, 0.0) * stretch
            pick = min(int(chance * (size - kept + 1)), size - 1)
            child[at(members.items[at(first + pick)])] = child_groups | -(kept == 0)
        members.crowded[at(crowded), 0], members.crowded[at(crowded), 1] = group, child_groups
        crowded += kept > 1
        child_groups += (kept > 0) | fixed
    for place in range(crowded):
        group, child_group = at(members.crowded[place, 0]), members.crowded[place, 1]
        first, kept = members.start[group], members.kept[group]
        greedy = members.chance[group] < greedy_rate
        for taken in range(1, kept):
            last = members.start[group + 1] - first - kept + taken  # Floyd's sampling
            pick = below(stream, last + 1)
            pick = pick if child[at(members.items[at(first + pick)])] == NONE else last
            pick += greedy * (taken - pick)
            child[at(members.items[at(first + pick)])] = child_group
    return child_groups
