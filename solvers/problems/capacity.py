"""What bin packing and batching share: items with sizes, in groups of one capacity."""

from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from gestui.instances.division import divide_up
from gestui.instances.model import SizedInstance
from gestui.solvers.core.model import MoveSettings
from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    at,
    fill,
    integers,
)
from gestui.solvers.problems import first_fit_tree, refill  # noqa: F401  # it has hooks
from gestui.solvers.problems.base import Groups, InfeasibleError, Partition, Problem
from gestui.solvers.problems.best_fit import RoomIndex, new_index
from gestui.solvers.problems.capacity_model import CapacityModel, new_model

SPARE = 16  # entries of `room` beyond the groups, whose values mean nothing
Sized = TypeVar("Sized", bound=SizedInstance)


class Space(NamedTuple):
    capacity: int
    first_fit: bool
    sizes: Ints
    size_class: Ints
    room: Ints  # by group
    tree: Ints


class CapacityProblem(Problem[Sized]):
    traits = frozenset({"open groups", "sizes"})
    item_facts: ClassVar[tuple[str, ...]] = ("index", "size")
    group_facts: ClassVar[tuple[str, ...]] = ("count", "load", "room", "fill", "cost")
    ignores = frozenset()

    def padded(self) -> tuple[Ints, int]:
        """Sizes in search order, and the capacity, with the kerf built in and common factors out.

        A kerf on every piece and one more on the bar is the same as k - 1 cuts for k pieces.
        """
        sizes = self.instance.sizes[self.order] + self.instance.kerf
        capacity = self.instance.capacity + self.instance.kerf
        factor = int(np.gcd.reduce(sizes, initial=capacity))
        return sizes // factor, capacity // factor

    def sized_model(self, times: Ints | None, exponent: float) -> CapacityModel:
        instance = self.instance
        sizes, capacity = self.padded()
        size_unit = instance.size_scale.value(instance.capacity + instance.kerf) / capacity
        units = (size_unit, 1 / instance.objective_scale.denominator)
        return new_model(sizes, capacity, times, exponent, units)

    def sized_settings(self, temperature: float) -> MoveSettings:
        """In a large instance successes come easily for long, and need few groups."""
        groups_per_alpha = min(1.0, 1000 / self.size) ** 0.3
        return MoveSettings(
            groups_per_alpha, hottest=temperature, coldest=temperature, is_steered=False
        )

    def space(self, first_fit: bool) -> tuple[Space, RoomIndex]:
        sizes, capacity = self.padded()
        index, size_class = new_index(sizes, capacity)
        tree = first_fit_tree.new_tree(self.size)
        space = Space(
            capacity=capacity,
            first_fit=first_fit,
            sizes=sizes,
            size_class=size_class,
            room=integers(self.size + SPARE),
            tree=tree,
        )
        return space, index

    def check_part(self, groups: Groups) -> None:
        groups = Partition.of(groups)
        kerf = self.instance.kerf
        if not groups.lengths.all():
            raise InfeasibleError(f"group {groups.lengths.argmin() + 1} is empty")
        loads = groups.reduce(np.add, self.instance.sizes) + kerf * (groups.lengths - 1)
        if (is_over := loads > self.instance.capacity).any():
            raise InfeasibleError(f"group {is_over.argmax() + 1} exceeds the capacity")


@inline
def measure_room(space: Space, group_of: Ints, groups: int) -> None:
    fill(space.room, groups, space.capacity)
    for item in range(len(space.sizes)):
        # A branch here would be mispredicted, so loose items go to spare entries, in rotation.
        group = group_of[item]
        spare = len(space.sizes) + item % SPARE
        space.room[at(spare if group == NONE else group)] -= space.sizes[item]


@kernel
def place_first_fit(space: Space, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    leaves = first_fit_tree.build(space.tree, space.room, groups, groups + count)
    for position in range(count):
        item = loose[position]
        group = first_fit_tree.first_with_room(space.tree, leaves, space.sizes[item])
        if group == NONE:
            group = groups
            groups += 1
            space.room[group] = space.capacity
        space.room[group] -= space.sizes[item]
        first_fit_tree.set_room(space.tree, leaves, group, space.room[group])
        group_of[item] = group
    return groups


def martello_toth_bound(sizes: Ints, capacity: int) -> int:
    """L2: items above half the capacity need a bin each, and small ones need what room is left."""
    ascending = np.sort(sizes)
    totals = np.concatenate([[0], np.cumsum(ascending)])
    first_large = int(np.searchsorted(ascending, capacity // 2, side="right"))
    thresholds, first_small = np.unique(np.append(0, ascending[:first_large]), return_index=True)
    first_small = np.maximum(first_small - 1, 0)
    first_alone = np.searchsorted(ascending, capacity - thresholds, side="right")
    shared = totals[first_alone] - totals[first_small]
    bounds = len(sizes) - first_alone + divide_up(shared, capacity)
    return max(1, len(sizes) - first_large, int(bounds.max()))
