"""Packing and batching as people have them: with materials, further limits and several stocks.

It is one model. An item has a size, perhaps further sizes, and perhaps a material. Groups come in
types, each with a length, a count and a price. A plain capacity is one type of price 1.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import (
    BatchingInstance,
    Integers,
    PackingInstance,
    SizedInstance,
    over_bundles,
    require_few_items,
    require_max_items,
    whole_number,
)
from gestui.instances.rule_checks import require_room
from gestui.instances.rules import Positions
from gestui.instances.scale import WHOLE, Scale

Preference = Literal["offcut", "patterns"]


@dataclass(frozen=True)
class Resource:
    """Something besides the size that items use, of which a group has only `limit`."""

    name: str
    limit: int
    scale: Scale = WHOLE

    def use_text(self, used: int) -> str:
        return f"{self.name} {self.scale.number(used)} of {self.scale.text(self.limit)}"


@dataclass(frozen=True)
class Stock:
    """Bars or bins of one kind.

    Attributes:
        length: In the scale of the sizes.
        price: Of one bar, in the instance's `price_scale`.
        count: How many there are, or None for no limit.
        material: The position of its material in the instance's, or None if it comes in each.
    """

    length: int
    price: int
    count: int | None = None
    material: int | None = None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ConstrainedInstance(SizedInstance):
    """Items with sizes, and further rules on which of them may share a group.

    Attributes:
        materials: Their names. Items of different materials never share a group.
        material_of: For each item, a position in `materials`.
        resources: Further limits on each group.
        usage: A row for each item, with what it uses of each resource.
        max_items: The most items in a group, or None.
    """

    materials: tuple[str, ...] = ()
    material_of: Integers = ()  # type: ignore[assignment]
    resources: tuple[Resource, ...] = ()
    usage: Integers = ()  # type: ignore[assignment]
    max_items: int | None = None

    def validate(self) -> None:
        require_max_items(self)
        self._validate_materials()
        self._validate_resources()
        super().validate()

    def _validate_materials(self) -> None:
        limits.require_at_most(len(self.materials), limits.MAX_MATERIALS, "materials")
        if not len(self.material_of):
            object.__setattr__(self, "material_of", np.zeros(len(self), np.int64))
        is_known = self.material_of.max() < max(1, len(self.materials))
        if self.material_of.shape != (len(self),) or not is_known:
            raise InputError("material_of must give each item a position in materials")

    def _validate_resources(self) -> None:
        resources = tuple(
            given if isinstance(given, Resource) else Resource(given[0], given[1], Scale(*given[2]))
            for given in self.resources
        )
        object.__setattr__(self, "resources", resources)
        limits.require_at_most(len(resources), limits.MAX_RESOURCES, "resources")
        if self.usage.size != len(self) * len(resources):
            raise InputError("usage must have a row for each item, and a column for each resource")
        object.__setattr__(self, "usage", self.usage.reshape(len(self), len(resources)))
        for resource, used in zip(resources, self.usage.T):
            if whole_number("a limit", resource.limit) == 0:
                raise InputError(f"the limit on {quoted(resource.name)} must be above zero")
            limits.require_exact(resource.limit, len(self))
            self.require_fit(used > resource.limit, f"the limit on {quoted(resource.name)}")

    def require_room_for(self, bundle_of: Positions) -> None:
        lowest = over_bundles(np.minimum, self.material_of, bundle_of)
        highest = over_bundles(np.maximum, self.material_of, bundle_of)
        require_room(self, bundle_of, lowest < highest, "are of different materials")
        for resource, used in zip(self.resources, over_bundles(np.add, self.usage, bundle_of).T):
            why = f"exceed the limit on {quoted(resource.name)}"
            require_room(self, bundle_of, used > resource.limit, why)
        require_few_items(self, bundle_of, self.max_items)
        super().require_room_for(bundle_of)

    def _longest_for(self, bundle_of: Positions) -> Integers:
        longest = np.zeros(max(1, len(self.materials)), np.int64)
        for material in self.sections:
            longest[material] = max(self.usable(bar.length) for bar in self.stock_for(material))
        return over_bundles(np.maximum, longest[self.material_of], bundle_of)

    @cached_property
    def sections(self) -> dict[int, Integers]:
        """The items of each material that has any."""
        order = np.argsort(self.material_of, kind="stable")
        present, starts = np.unique(self.material_of[order], return_index=True)
        return dict(zip(present.tolist(), np.split(order, starts[1:])))

    def material_name(self, material: int) -> str:
        return self.materials[material] if self.materials else ""

    def usage_text(self, usage: Iterable[int]) -> str:
        """What one item uses of each resource, in words."""
        used = zip(self.resources, usage)
        return ", ".join(
            f"{resource.name} {resource.scale.text(value)}" for resource, value in used
        )

    def stock_for(self, material: int) -> list[Stock]:
        """The types of group that a material's items may go into, cheapest first."""
        return [Stock(length=self.capacity, price=1)]

    def usable(self, length: int) -> int:
        """What is left of a bar for pieces and the cuts between them."""
        return length

    def summary(self) -> str:
        return ", ".join([super().summary(), *self._rules()])

    def _rules(self) -> list[str]:
        rules = [
            f"{resource.name} {resource.scale.text(resource.limit)}" for resource in self.resources
        ]
        if len(rules) > 3:
            rules = [f"{len(rules)} further limits"]
        if self.max_items:
            rules.append(f"at most {self.max_items} a {self.group_word}")
        if len(self.materials) > 1:
            rules.append(f"{len(self.materials)} materials")
        return rules


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ConstrainedBatchingInstance(ConstrainedInstance, BatchingInstance):
    """The batch machine, with the materials and limits of ConstrainedPackingInstance."""

    problem = "sbmp-constrained"
    title = "Batch machine with constraints"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ConstrainedPackingInstance(ConstrainedInstance, PackingInstance):
    """Bin packing into the fewest bins of `capacity`, under further rules.

    Attributes:
        materials: Their names. Items of different materials never share a bin.
        material_of: For each item, a position in `materials`.
        resources: Further limits on each bin.
        usage: A row for each item, with what it uses of each resource.
        max_items: The most items in a bin, or None.
        trim: What is lost at each end of a bar, its cut included.
        prefer: Among equally good plans, `offcut` for the longest single offcut of each material,
            or `patterns` for the fewest distinct patterns.
    """

    problem = "bpp-constrained"
    title = "Bin packing with constraints"

    trim: int = 0
    prefer: Preference | None = None

    def validate(self) -> None:
        object.__setattr__(self, "trim", whole_number("trim", self.trim))
        if self.prefer not in (None, "offcut", "patterns"):
            raise InputError("prefer must be offcut or patterns")
        super().validate()
        if self.usable(self.capacity) <= 0:
            raise InputError("the trim leaves nothing of a bar", "Check the unit of --trim.")
        longest = np.zeros(max(1, len(self.materials)), np.int64)
        for material in self.sections:
            longest[material] = max((bar.length for bar in self.stock_for(material)), default=0)
        is_too_long = self.sizes > longest[self.material_of] - 2 * self.trim
        self.require_fit(is_too_long, "every bar that it could be cut from")

    def usable(self, length: int) -> int:
        return length - 2 * self.trim

    def _rules(self) -> list[str]:
        trim = [f"trim {self.size_scale.text(self.trim)}"] if self.trim else []
        return trim + super()._rules()


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class StockInstance(ConstrainedPackingInstance):
    """Cutting stock: cut the pieces from bars of several kinds, at the least total price.

    It has the rules of ConstrainedPackingInstance. `capacity` is set to the longest bar.

    Attributes:
        stock: The kinds of bar. One with a count must name its material, if there are several.
        price_scale: How prices turn into the user's units.
    """

    problem = "stock"
    title = "Cutting stock"
    item_word = "piece"
    group_word = "bar"
    objective_word = "price"
    takes_rules = ("together", "apart")

    stock: tuple[Stock, ...]
    price_scale: Scale = WHOLE
    capacity: int = 0

    def validate(self) -> None:
        stock = tuple(_checked(bar) for bar in self.stock)
        limits.require_at_most(len(stock), limits.MAX_STOCKS, "kinds of stock")
        object.__setattr__(self, "stock", stock)
        object.__setattr__(self, "capacity", max((bar.length for bar in stock), default=0))
        if not stock:
            raise InputError("there is no stock", "Give a length with --stock.")
        for bar in stock:
            if bar.count and bar.material is None and len(self.materials) > 1:
                length = self.size_scale.text(bar.length)
                raise InputError(
                    f"the stock of {length} has a count, and does not say of which material",
                    "Add material=NAME to --stock, or a material column to its file.",
                )
        limits.require_exact(max(bar.price for bar in stock), len(self))
        super().validate()
        if not self.left_out:
            for material, items in self.sections.items():
                self._require_enough(material, self.sizes[items] + self.kerf)

    @property
    def objective_scale(self) -> Scale:
        """Money has the same decimals throughout. A price that is a length keeps its style."""
        are_lengths = all(bar.price in (0, bar.length) for bar in self.stock)
        if self.price_scale.denominator == 1 or (
            are_lengths and self.price_scale == self.size_scale
        ):
            return self.price_scale
        return replace(self.price_scale, style="money")

    def stock_for(self, material: int) -> list[Stock]:
        usable = (
            bar
            for bar in self.stock
            if bar.material in (None, material) and bar.count != 0 and self.usable(bar.length) > 0
        )
        return sorted(usable, key=lambda bar: (bar.price, bar.length))

    def _require_enough(self, material: int, sizes: Integers) -> None:
        """Pieces too long for the shorter bars must fit the longer ones, at least in their sum."""
        stock = self.stock_for(material)
        text = self.size_scale.text
        rooms = [self.usable(bar.length) + self.kerf for bar in stock]
        for shorter in [-1, *sorted(set(rooms))[:-1]]:
            longer = [(bar.count, room) for bar, room in zip(stock, rooms) if room > shorter]
            if any(count is None for count, _ in longer):
                continue
            needed = int(sizes[sizes > shorter].sum())
            held = sum((count or 0) * room for count, room in longer)
            if needed > held:
                name = f" of {quoted(self.materials[material])}" if self.materials else ""
                which = f" longer than {text(shorter - self.kerf)}" if shorter >= 0 else ""
                lost = " with their cuts" if self.kerf else ""
                raise InputError(
                    f"there is too little stock{name}: the pieces{which} take "
                    f"{text(needed)}{lost}, and at least {text(needed - held)} is short",
                    "Add bars with --stock, or raise a count.",
                )

    def _room_text(self) -> str:
        lengths = sorted({bar.length for bar in self.stock})
        shown = [self.size_scale.number(length) for length in lengths[:-1]]
        shown.append(self.size_scale.text(lengths[-1]))
        if len(shown) > 3:
            return f"{len(shown)} stock lengths from {shown[0]} to {shown[-1]}"
        return f"stock {' / '.join(shown)}"


def _checked(given: Stock | list[int]) -> Stock:
    """The codec gives lists, and a user may give NumPy's numbers."""
    stock = given if isinstance(given, Stock) else Stock(*given)
    values = {name: value for name, value in vars(stock).items() if value is not None}
    return replace(stock, **{n: whole_number(f"a stock's {n}", v) for n, v in values.items()})
