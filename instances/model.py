"""The kinds of instance. All numbers are exact integers; a Scale gives the user's units."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from gestui.instances import limits
from gestui.instances.code_keys import is_ours
from gestui.instances.doubts import Doubt
from gestui.instances.errors import InputError, listed, plural, quoted
from gestui.instances.options import RULES
from gestui.instances.rule_checks import require_room, require_sound_rules
from gestui.instances.rules import NO_RULES, Positions, Rules, StartPlan, positions_within
from gestui.instances.scale import WHOLE, Scale

Integers = NDArray[np.int64]
Entry = TypeVar("Entry")
KINDS: dict[str, type["Instance"]] = {}
OPTIONAL = {"is_optional": True}
"""Marks a field that the codec omits at its default, so that digests stay those of release 1.0."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance(ABC):
    """Items to split into groups. `len` gives their number.

    All numbers are whole; `gestui.load` takes decimals and units. Building an instance raises
    InputError if its data allows no solution, or passes a limit.

    Attributes:
        name: How tables and the store call it.
        labels: A name for each item, or none at all.
        best_known: A published objective, for display and scoring. No search sees it.
        notices: What the reader assumed or left out.
        doubts: Where the reader may be wrong. A result puts them into words.
        columns_used: Which columns of a table it was read from, in words.
        skipped_rows: The rows that `--skip-rows` left out, each with its line and its cells.
        rules: Its `together`, `apart`, `after` and `allowed`, as `gestui.load` sets them.
        start_plan: The solution that searches start from, as `gestui.load` sets it from `start`.
    """

    problem: ClassVar[str]
    title: ClassVar[str]
    item_word: ClassVar[str] = "item"
    group_word: ClassVar[str] = "group"
    objective_word: ClassVar[str] = "objective"
    profile_word: ClassVar[str] = "sizes"
    takes_rules: ClassVar[tuple[str, ...]] = ("together", "apart")

    name: str = "instance"
    labels: tuple[str, ...] = ()
    best_known: float | None = None
    notices: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    columns_used: str = ""
    skipped_rows: tuple[str, ...] = ()
    rules: Rules = field(default=NO_RULES, metadata=OPTIONAL)
    start_plan: StartPlan | None = field(default=None, metadata=OPTIONAL)

    def __init_subclass__(cls) -> None:
        if "problem" in vars(cls):
            KINDS[cls.problem] = cls

    def __post_init__(self) -> None:
        for declared in fields(self):
            if declared.type is Integers:
                array = _frozen_integers(declared.name, getattr(self, declared.name))
                object.__setattr__(self, declared.name, array)
        if len(self) == 0:
            raise InputError("it holds no items")
        limits.require_at_most(len(self), limits.MAX_ITEMS, "items")
        if self.labels and len(self.labels) != len(self):
            raise InputError(f"there are {len(self.labels)} labels for {len(self)} items")
        self.validate()
        if self.rules and self.placed is self:  # or else that one has checked its own
            require_sound_rules(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {self.summary()}>"

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def validate(self) -> None:
        """Raise InputError if the data allows no solution, or passes a limit."""

    @abstractmethod
    def summary(self) -> str: ...

    @abstractmethod
    def profile(self) -> NDArray[np.float64]:
        """One number an item, in the user's units, for the preview's histogram."""

    def total(self) -> str:
        """What the items add up to, in the user's units, where that means something."""
        return ""

    @property
    def objective_scale(self) -> Scale:
        return WHOLE

    @property
    def claimed_bound(self) -> int | None:
        """A lower bound that the user gave, in the objective's scale. It proves nothing."""
        return None

    @property
    def placed(self) -> Self:
        """The instance that solvers and layouts see: this one, less any items left out."""
        return self

    @property
    def placed_positions(self) -> Integers:
        """For each item of `placed`, its position here."""
        return np.arange(len(self))

    def label(self, item: int) -> str:
        return (self.labels[item] if self.labels else "") or f"#{item + 1}"

    @property
    def has_users_code(self) -> bool:
        """Whether it takes functions, which cannot be stored, to judge a solution."""
        return False

    @property
    def fixed_groups(self) -> int:
        """The number of groups, if the instance fixes it. Else 0."""
        return 0

    @cached_property
    def names_of_groups(self) -> tuple[str, ...]:
        """Where their number is fixed. Groups without names have their numbers from 1."""
        return tuple(str(group + 1) for group in range(self.fixed_groups))

    @property
    def possible_rules(self) -> tuple[str, ...]:
        """None for an extension's class, since nothing says how its items could be merged."""
        return self.takes_rules if is_ours(type(self)) else ()

    @property
    def item_count(self) -> int:
        """As it was before any items were merged."""
        return sum(self.rules.stands_for) or len(self)

    @property
    def has_locks(self) -> bool:
        return bool(self.start_plan and self.start_plan.locked)

    def rules_note(self) -> str:
        """For the end of a summary."""
        in_force = self.rules.in_force
        return f", {plural('rule', in_force)} {listed(in_force)}" if in_force else ""

    def require_room_for(self, bundle_of: Positions) -> None:  # noqa: B027  # most have no limit
        """Raise InputError if the items of some bundle cannot share a group."""

    def renumbered(self, new_position: Positions) -> dict[str, Any]:
        """The fields that go by positions, for an instance of some of the items or of bundles."""
        start = self.start_plan and self.start_plan.renumbered(new_position)
        return {"rules": self.rules.renumbered(new_position), "start_plan": start}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SizedInstance(Instance):
    """Items with sizes, in groups of one capacity.

    Attributes:
        sizes: One for each item.
        capacity: The most that a group holds.
        kerf: What each cut takes; k items in a group need k - 1 cuts.
        size_scale: How these three turn into the user's units.
        left_out: The positions of items that go into no group, since they are too large.
    """

    sizes: Integers
    capacity: int
    kerf: int = 0
    size_scale: Scale = WHOLE
    left_out: tuple[int, ...] = field(default=(), metadata=OPTIONAL)

    def __len__(self) -> int:
        return len(self.sizes)

    def validate(self) -> None:
        for name in ("capacity", "kerf"):
            object.__setattr__(self, name, whole_number(name, getattr(self, name)))
        if self.capacity == 0:
            raise InputError("the capacity must be above zero")
        if self.sizes.ndim != 1:
            raise InputError("sizes must be a flat list")
        limits.require_exact(self.capacity + self.kerf, len(self))
        left_out = np.unique(_frozen_integers("left_out", self.left_out))
        if len(left_out) and (left_out[-1] >= len(self) or len(left_out) == len(self)):
            raise InputError("left_out must hold positions of items, and not all of them")
        object.__setattr__(self, "left_out", tuple(left_out.tolist()))
        self.require_fit(self.sizes > self.capacity, "the capacity")

    def require_fit(self, is_too_large: NDArray[np.bool_], limit: str) -> None:
        for item in np.setdiff1d(np.flatnonzero(is_too_large), self.left_out)[:1].tolist():
            raise InputError(f"item {self.label(item)} exceeds {limit}")

    @property
    def placed(self) -> Self:
        return self._without_left_out if self.left_out else self

    @cached_property
    def _without_left_out(self) -> Self:
        return self.part(self.placed_positions)

    @property
    def placed_positions(self) -> Integers:
        return np.delete(np.arange(len(self)), np.array(self.left_out, np.int64))

    def part(self, items: Integers, **changes: Any) -> Self:
        """These items alone. Every array of a sized instance has a row for each item."""
        arrays = (declared.name for declared in fields(self) if declared.type is Integers)
        values: dict[str, Any] = {name: getattr(self, name)[items] for name in arrays}
        labels = tuple(map(self.labels.__getitem__, items.tolist())) if self.labels else ()
        if self.rules or self.start_plan:
            values |= self.renumbered(positions_within(items, len(self)))
        return replace(
            self, **{**values, "labels": labels, "left_out": (), "doubts": (), **changes}
        )

    def require_room_for(self, bundle_of: Positions) -> None:
        lengths = over_bundles(np.add, self.sizes + self.kerf, bundle_of) - self.kerf
        room = self._longest_for(bundle_of)
        for bundle in np.flatnonzero(lengths > room)[:1]:
            taken, held = (self.size_scale.text(values[bundle]) for values in (lengths, room))
            why = f"take {taken}, where a {self.group_word} holds {held}"
            require_room(self, bundle_of, lengths > room, why)

    def _longest_for(self, bundle_of: Positions) -> Integers:
        return np.full(int(bundle_of.max()) + 1, self.capacity)

    def summary(self) -> str:
        count = len(self) - len(self.left_out)
        items = f"{count:,} {self.item_word}{'s' if count > 1 else ''}"
        if self.left_out:
            items += f" and {len(self.left_out):,} left out"
        parts = [items, self._room_text()]
        if self.kerf:
            parts.append(f"kerf {self.size_scale.text(self.kerf)}")
        return ", ".join(parts) + self.rules_note()

    def _room_text(self) -> str:
        return f"capacity {self.size_scale.text(self.capacity)}"

    def total(self) -> str:
        return self.size_scale.text(int(self.placed.sizes.sum()))

    def profile(self) -> NDArray[np.float64]:
        return self.sizes / self.size_scale.denominator


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PackingInstance(SizedInstance):
    """Bin packing: put `sizes` into the fewest bins of `capacity`, less any `kerf` between them."""

    problem = "bpp"
    title = "Bin packing"
    group_word = "bin"
    objective_word = "bins"
    takes_rules: ClassVar[tuple[str, ...]] = ("together", "apart", "after")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class BatchingInstance(SizedInstance):
    """One batch machine: a batch lasts as long as its longest job; minimise the sum.

    Attributes:
        sizes, capacity, kerf, size_scale: As in bin packing.
        times: How long each job takes.
        time_scale: How times turn into the user's units.
    """

    problem = "sbmp"
    title = "Batch machine"
    item_word = "job"
    group_word = "batch"
    objective_word = "makespan"

    times: Integers
    time_scale: Scale = WHOLE

    def validate(self) -> None:
        super().validate()
        if self.times.shape != self.sizes.shape:
            raise InputError(f"there are {len(self.times)} times for {len(self)} sizes")
        limits.require_exact(int(self.times.max()), len(self))

    @property
    def objective_scale(self) -> Scale:
        return self.time_scale


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MachinesInstance(Instance):
    """Parallel machines: finish the last job soonest.

    Attributes:
        times: A time for each job, or a row for each job with a time for each machine. It is kept
            as rows in either case; `durations` gives the times on one machine.
        machines: How many there are.
        slowness: Machine m takes `slowness[m]` times as long. Leave it out for one speed.
        machine_names: One for each machine, or none at all.
        time_scale: How times turn into the user's units.
        max_items: The most jobs on one machine, or None.
    """

    problem = "machines"
    title = "Parallel machines"
    item_word = "job"
    group_word = "machine"
    objective_word = "makespan"
    profile_word = "times"
    takes_rules = RULES

    times: Integers
    machines: int
    slowness: Integers = ()  # type: ignore[assignment]
    machine_names: tuple[str, ...] = ()
    time_scale: Scale = WHOLE
    max_items: int | None = field(default=None, metadata=OPTIONAL)

    def __len__(self) -> int:
        return len(self.times)

    def validate(self) -> None:
        if self.machines < 1:
            raise InputError("there must be at least one machine")
        limits.require_at_most(self.machines, limits.MAX_MACHINES, "machines")
        object.__setattr__(self, "times", self.times.reshape(len(self), -1))
        if not len(self.slowness):
            object.__setattr__(self, "slowness", _frozen_integers("", [1] * self.machines))
        if self.times.shape[1] not in (1, self.machines) or len(self.slowness) != self.machines:
            raise InputError(f"the times or speeds are not those of {self.machines} machines")
        if self.slowness.min() == 0:
            raise InputError("slowness must be above zero")
        limits.require_exact(int(self.times.max()) * int(self.slowness.max()), len(self))
        require_max_items(self)
        if self.max_items and self.max_items * self.machines < len(self):
            raise InputError(
                f"{len(self):,} jobs do not fit {self.machines} machines of {self.max_items} each",
                f"Add `--max-items {math.ceil(len(self) / self.machines)}`, "
                f"or `--machines {math.ceil(len(self) / self.max_items)}`.",
            )

    @property
    def objective_scale(self) -> Scale:
        return self.time_scale

    @property
    def fixed_groups(self) -> int:
        return self.machines

    @cached_property
    def names_of_groups(self) -> tuple[str, ...]:
        return tuple(map(self.machine_name, range(self.machines)))

    def require_room_for(self, bundle_of: Positions) -> None:
        require_few_items(self, bundle_of, self.max_items)

    def on_machines(self, machines: list[int], jobs: list[int]) -> Self:
        """These jobs alone, on these machines alone, and with no rules."""
        times = self.times[jobs]
        return replace(
            self,
            labels=tuple(map(self.label, jobs)) if self.labels else (),
            times=times[:, machines] if times.shape[1] > 1 else times,
            machines=len(machines),
            slowness=self.slowness[machines],
            machine_names=tuple(map(self.machine_name, machines)),
            max_items=None,
            rules=NO_RULES,
            start_plan=None,
        )

    def durations(self, machine: int, jobs: int | slice | list[int]) -> Integers:
        return self.times[jobs, machine % self.times.shape[1]] * self.slowness[machine]

    def machine_name(self, machine: int) -> str:
        return self.machine_names[machine] if self.machine_names else str(machine + 1)

    def summary(self) -> str:
        kind = "identical machines" if np.ptp(self.slowness) == 0 else "machines with speeds"
        if self.times.shape[1] > 1:
            kind = "unrelated machines"
        most = f", at most {self.max_items} each" if self.max_items else ""
        return f"{len(self):,} jobs, {self.machines} {kind}{most}{self.rules_note()}"

    def total(self) -> str:
        if self.times.shape[1] > 1 or np.ptp(self.slowness):
            return ""  # it depends on the machine
        return self.time_scale.text(int(self.times.sum()) * int(self.slowness[0]))

    def profile(self) -> NDArray[np.float64]:
        return self.times.min(axis=1) * self.slowness.min() / self.time_scale.denominator


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ColouringInstance(Instance):
    """Graph colouring: use the fewest colours, so that no edge joins two vertices of one.

    Attributes:
        vertices: How many there are.
        edges: Pairs of zero-based vertices. Repeats count once, and a loop is refused.
    """

    problem = "colouring"
    title = "Graph colouring"
    item_word = "vertex"
    group_word = "colour"
    objective_word = "colours"
    profile_word = "degrees"

    vertices: int
    edges: Integers

    def __len__(self) -> int:
        return max(self.vertices, 0)

    def validate(self) -> None:
        limits.require_at_most(self.vertices, limits.MAX_VERTICES, "vertices")
        if self.edges.size and self.edges.shape[1:] != (2,):
            raise InputError("edges must be pairs of vertices")
        tails, heads = self.edges.reshape(-1, 2).T
        if len(tails) and self.edges.max() >= self.vertices:
            raise InputError(f"an edge leaves the {self.vertices} vertices")
        if (tails == heads).any():
            raise InputError("a vertex is joined to itself, so no colouring exists")
        keys = np.minimum(tails, heads)
        keys <<= 32  # in place, as there may be millions
        keys |= np.maximum(tails, heads)
        if (keys[1:] <= keys[:-1]).any():
            keys.sort()
            keys = keys[np.append(True, keys[1:] != keys[:-1])]
        limits.require_at_most(len(keys), limits.MAX_EDGES, "edges")
        distinct = np.column_stack([keys >> 32, keys & 2**32 - 1])
        object.__setattr__(self, "edges", _frozen_integers("edges", distinct))

    def require_room_for(self, bundle_of: Positions) -> None:
        tails, heads = bundle_of[self.edges].T
        for edge in np.flatnonzero(tails == heads)[:1]:
            ends = " and ".join(quoted(self.label(end)) for end in self.edges[edge])
            is_its_bundle = np.arange(tails[edge] + 1) == tails[edge]
            require_room(self, bundle_of, is_its_bundle, f"include the neighbours {ends}")

    def degrees(self) -> Integers:
        return np.bincount(self.edges.ravel(), minlength=self.vertices)

    def summary(self) -> str:
        return f"{self.vertices:,} vertices, {len(self.edges):,} edges{self.rules_note()}"

    def profile(self) -> NDArray[np.float64]:
        return self.degrees().astype(np.float64)


def inherited(registry: Mapping[str, Entry], problem: str) -> Entry:
    """What is registered for a problem, or else for the nearest kind that it extends."""
    for kind in KINDS[problem].__mro__:
        if (name := vars(kind).get("problem", "")) in registry:
            return registry[name]
    raise InputError(f"nothing is registered for the problem {problem}", "See docs/extending.md.")


def over_bundles(operation: np.ufunc, values: Integers, bundle_of: Positions) -> Integers:
    """The sum, say, of the items' values or rows in each bundle."""
    order = np.argsort(bundle_of, kind="stable")
    starts = np.flatnonzero(np.diff(bundle_of[order], prepend=-1))
    return operation.reduceat(values[order], starts, axis=0)


def require_few_items(instance: Instance, bundle_of: Positions, most: int | None) -> None:
    if most:
        why = f"are more than the {most} that a {instance.group_word} holds"
        require_room(instance, bundle_of, np.bincount(bundle_of) > most, why)


def whole_number(name: str, value: Any) -> int:
    """Raises InputError unless the value is a whole number from zero up."""
    return int(_frozen_integers(name, [value])[0])


def require_max_items(instance: Any) -> None:
    if instance.max_items is not None:
        object.__setattr__(instance, "max_items", whole_number("max_items", instance.max_items))
        if instance.max_items == 0:
            raise InputError("a group must be allowed at least one item", "Raise --max-items.")


def _frozen_integers(name: str, values: Any) -> Integers:
    given = np.asarray(values)
    array = given.astype(np.int64) if given.dtype.kind in "iu" or not given.size else None
    if array is None or array.min(initial=0) < 0:
        raise InputError(
            f"{name} must hold whole numbers from zero up", "gestui.load takes decimals."
        )
    array.flags.writeable = False
    return array
