"""Keeps each group in its place from one solution to the next, so that the eye can follow it."""

import numpy as np

from gestui.instances.model import Instance
from gestui.reports.layouts.base import Layout
from gestui.solvers.kernels.arrays import NONE, Flags, Ints


def changed_groups(old: Ints, new: Ints, count: int) -> Flags:
    """For each of the `count` groups of `new`, whether `old` lacks a group of just these items."""
    source = np.zeros(count, np.int64)
    source[new] = old  # the old group of any one member
    strangers = np.bincount(new, old != source[new], count)
    sizes = np.bincount(new, minlength=count)
    old_sizes = np.bincount(old, minlength=count)
    source[sizes == 0] = np.flatnonzero(sizes == 0)  # an empty machine keeps its number
    return (strangers > 0) | (sizes != old_sizes[source])


def place_of_groups(order: Ints, count: int) -> Ints:
    """The inverse of an order: for each of `count` groups its place, or NONE."""
    places = np.full(count, NONE)
    is_taken = order != NONE
    places[order[is_taken]] = np.flatnonzero(is_taken)
    return places


def following(old: Layout[Instance], old_order: Ints, new: Layout[Instance]) -> Ints:
    """An order for the new groups, in which each stands where the group it grew out of stood.

    Groups that are new fill the free places, in their usual order. If the old order leaves groups
    out, so does the new one.
    """
    if new.has_own_order:
        return old_order
    old_places = place_of_groups(old_order, old.solution.group_count)[old.solution.group_of]
    wanted, claims = _claims(old, old_places, new)
    shown = new.shown_order()
    shown = shown[np.isin(shown, new.solution.group_of[old_places != NONE])]
    order = np.full(max(len(old_order), len(shown)), NONE)
    for group in shown[np.argsort(claims[shown], kind="stable")].tolist():
        if claims[group] and wanted[group] != NONE:
            order[wanted[group]] = group  # a stronger claim comes later, and overwrites
    for group in shown[~np.isin(shown, order)].tolist():  # one that dissolved may form again
        if wanted[group] != NONE and order[wanted[group]] == NONE and new.reinserted is not None:
            order[wanted[group]] = group
    homeless = shown[~np.isin(shown, order)]
    order[np.flatnonzero(order == NONE)[: len(homeless)]] = homeless
    return order


def _claims(old: Layout[Instance], old_places: Ints, new: Layout[Instance]) -> tuple[Ints, Ints]:
    """For each new group, the place where its foremost item stood, and its claim to that place."""
    group_of = new.solution.group_of
    if new.reinserted is not None:  # a group of an offspring is known by what it inherited
        foremost = _foremost_items(new, new.reinserted)
        return old_places[foremost], np.where(new.reinserted[foremost], 0, 1)
    foremost = _foremost_items(new)
    wanted = old_places[foremost]
    stayed = np.bincount(group_of, old_places == wanted[group_of])
    has_same_foremost = np.isin(foremost, _foremost_items(old))
    return wanted, np.select([has_same_foremost, 2 * stayed > new.counts], [2, 1], 0)


def _foremost_items(layout: Layout[Instance], is_last: Flags | None = None) -> Ints:
    """The largest or longest item of each group. No group may be empty."""
    keys = [layout.item_rank()] if is_last is None else [layout.item_rank(), is_last]
    by_group = np.lexsort([*keys, layout.solution.group_of])
    return by_group[np.cumsum(layout.counts) - layout.counts]
