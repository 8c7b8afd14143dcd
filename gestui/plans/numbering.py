"""A plan's groups keep their numbers as far as they can, so that rows stay where they were."""

from itertools import count

import numpy as np

from gestui.instances.constrained import ConstrainedInstance
from gestui.instances.model import Instance
from gestui.instances.rules import NOWHERE
from gestui.solvers.kernels.arrays import Ints


def in_sections(instance: Instance, group_of: Ints) -> Ints:
    """With no gaps in the numbers, and with the groups of one material together."""
    if instance.fixed_groups:
        return group_of
    _, firsts, closed_up = np.unique(group_of, return_index=True, return_inverse=True)
    if instance.rules.after or not isinstance(instance, ConstrainedInstance):
        return closed_up
    order = np.argsort(instance.material_of[firsts], kind="stable")
    return np.argsort(order)[closed_up]


def numbered_like(instance: Instance, before: Ints, group_of: Ints) -> Ints:
    """Each group takes the number of the earlier one with which it shares most items."""
    if instance.fixed_groups or instance.rules.after:  # there a number has a meaning
        return group_of
    pairs = np.column_stack([group_of, before])[before != NOWHERE]
    pairs, shared = np.unique(pairs, axis=0, return_counts=True)
    numbers = np.full(int(group_of.max()) + 1, NOWHERE)
    taken = set()
    for group, earlier in pairs[np.argsort(-shared, kind="stable")].tolist():
        if numbers[group] == NOWHERE and earlier not in taken:
            numbers[group] = earlier
            taken.add(earlier)
    free = (number for number in count() if number not in taken)
    for group in np.flatnonzero(numbers == NOWHERE):
        numbers[group] = next(free)
    return numbers[group_of]
