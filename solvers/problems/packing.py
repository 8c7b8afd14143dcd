"""Bin packing, as in the paper: best fit decreasing, and Falkenauer's fitness.

That fitness is the mean of each bin's fill to a power. It prefers a few full bins to many half-full
ones, and so guides a search where the count of bins does not change. The bound is Martello and
Toth's L2.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gestui.instances.limits import MAX_VERTICES
from gestui.instances.model import ColouringInstance, PackingInstance
from gestui.instances.rules import Rules
from gestui.solvers.core.model import Model, MoveSettings
from gestui.solvers.kernels import implements, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    at,
    fill,
    is_ascending,
)
from gestui.solvers.problems import base, best_fit
from gestui.solvers.problems.best_fit import RoomIndex
from gestui.solvers.problems.capacity import (
    CapacityProblem,
    Space,
    martello_toth_bound,
    measure_room,
    place_first_fit,
)
from gestui.solvers.problems.colouring import Colouring
from gestui.solvers.problems.replacement import Replacement, new_replacement, replace_items

FEW_ITEMS = 4  # in a bin
MOST_COUNTED = 32  # since a sparse offspring draws no more of a bin's items


class PackingArrays(NamedTuple):
    space: Space
    rooms: RoomIndex
    replacement: Replacement
    exponent: float


class Packing(CapacityProblem[PackingInstance]):
    name = "bpp"
    maximises_fitness = True
    shuffles_after_mutation = True

    def reinsertion_order(self) -> Ints:
        return np.argsort(-self.instance.sizes, kind="stable")

    def arrays(self, first_fit: bool, exponent: float) -> PackingArrays:
        space, rooms = self.space(first_fit)
        return PackingArrays(
            space=space, rooms=rooms, replacement=new_replacement(self.size), exponent=exponent
        )

    def model(self, exponent: float) -> Model:
        return self.sized_model(None, exponent)

    def move_settings(self) -> MoveSettings:
        """A bin with many items lets go of more, and has more pairs of them to swap."""
        sizes, capacity = self.padded()
        items_per_bin = min(MOST_COUNTED, capacity / max(1.0, sizes.mean()))
        effort = max(1.0, items_per_bin / FEW_ITEMS) ** 1.5
        settings = self.sized_settings(temperature=0.07)  # bins differ far less than batches
        return replace(settings, effort=effort)

    def lower_bound(self) -> int:
        return martello_toth_bound(*self.padded())

    def bound_from(self, rules: Rules) -> int:
        """Items that are all apart each need a bin. Pairs may add up to such a set."""
        largest = max(map(len, rules.apart), default=0)
        pairs = [members for members in rules.apart if len(members) == 2]
        if not pairs or self.size > MAX_VERTICES:
            return largest
        graph = ColouringInstance(vertices=self.size, edges=np.array(pairs))
        return max(largest, Colouring(graph).lower_bound())

    def objective_of(self, groups: base.Groups) -> int:
        self.check_part(groups)
        return len(groups)

    def cost_of(self, groups: base.Groups) -> float:
        kerf = self.instance.kerf
        size_of = self.instance.sizes.tolist().__getitem__
        loads = [sum(map(size_of, group)) + kerf * len(group) for group in groups if len(group)]
        squares = sum(load * load for load in loads)
        return float(-squares / (len(loads) * (self.instance.capacity + kerf) ** 2))


@implements(base.repair, PackingArrays)
def repair(arrays: PackingArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    space = arrays.space
    rooms = arrays.rooms
    measure_room(space, group_of, groups)
    if space.first_fit:
        return place_first_fit(space, group_of, groups, loose, count)
    best_fit.clear(rooms)
    if rooms.exact and space.capacity <= 2 * count and is_ascending(loose, count):
        return _sweep(arrays, group_of, groups, loose, count)
    for group in range(groups):
        best_fit.add(rooms, space.room, group)
    for position in range(count):
        item = at(loose[position])
        group = best_fit.take_tightest(rooms, space.room, space.size_class[item])
        if group == NONE:
            group = groups
            groups += 1
            space.room[group] = space.capacity
        space.room[at(group)] -= space.sizes[item]
        best_fit.add(rooms, space.room, group)
        group_of[item] = group
    return groups


@kernel
def _sweep(arrays: PackingArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    """Best fit for decreasing sizes and a small capacity, with no search at all.

    Bins that take the item at hand lie on a stack, the tightest on top. The others wait in a list
    for their room. As sizes fall, lists move to the stack, and each is tighter than all below it.
    """
    room = arrays.space.room
    sizes = arrays.space.sizes
    stack = arrays.space.tree
    first = arrays.rooms.root  # the idle index lends its arrays for the lists
    following = arrays.rooms.children
    for group in range(groups):
        following[group] = first[at(room[group])]
        first[at(room[group])] = group
    height = 0
    released = arrays.space.capacity + 1
    for position in range(count):
        item = at(loose[position])
        size = sizes[item]
        while released > size:
            released -= 1
            group = first[released]
            first[released] = NONE
            while group != NONE:
                stack[at(height)] = group
                group = following[at(group)]
                height += 1
        if height == 0:
            stack[0] = groups
            room[groups] = arrays.space.capacity
            height = 1
            groups += 1
        top = at(stack[at(height - 1)])
        left = room[top] - size
        room[top] = left
        group_of[item] = top
        waits = left < size
        # If it no longer takes this size, it goes from the stack to its list; with no branch.
        following[top] = first[at(left)]
        first[at(left)] = top if waits else following[top]
        height -= waits
    fill(first, released, NONE)
    return groups


@implements(base.evaluate, PackingArrays)
def evaluate(arrays: PackingArrays, groups: int) -> tuple[float, int]:
    capacity = float(arrays.space.capacity)
    total = 0.0
    if arrays.exponent == 2.0 and capacity < 2**20:  # exact in any order, and it vectorises
        squares = 0
        for group in range(groups):
            squares += (arrays.space.capacity - arrays.space.room[group]) ** 2
        return -squares / (capacity * capacity * groups), groups
    if arrays.exponent == 2.0:
        for group in range(groups):
            load = float(arrays.space.capacity - arrays.space.room[group])
            total += load * load
        return -total / (capacity * capacity * groups), groups
    for group in range(groups):
        total += (1.0 - arrays.space.room[group] / capacity) ** arrays.exponent
    return -total / groups, groups


@implements(base.fullness, PackingArrays)
def fullness(arrays: PackingArrays, group: int) -> float:
    return 1.0 - arrays.space.room[group] / arrays.space.capacity


@implements(base.displace, PackingArrays)
def displace(arrays: PackingArrays, group_of: Ints, groups: int) -> None:
    replace_items(arrays.space, arrays.replacement, arrays.space.sizes, False, group_of, groups)
