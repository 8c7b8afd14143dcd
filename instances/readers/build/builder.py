"""Columns of numbers, as any reader finds them, and their way to a checked instance."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypedDict

import numpy as np

from gestui.instances import limits
from gestui.instances.constrained import (
    ConstrainedBatchingInstance,
    ConstrainedPackingInstance,
    StockInstance,
)
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import (
    BatchingInstance,
    Instance,
    Integers,
    MachinesInstance,
    PackingInstance,
)
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.quantities.units import of_one_kind
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.build.capacity import Room, room_for
from gestui.instances.readers.build.rules import (
    Excess,
    LimitedColumn,
    excesses,
    number_materials,
    priced,
    stock_of_job,
)
from gestui.instances.readers.build.stock import StockLine, stock_lines
from gestui.instances.readers.values.numbers import Numbers
from gestui.instances.readers.values.settings import Settings, parse_option

FINEST_SPEED_STEP = 10**6
MOST_TOLD = 5  # rows of oversize items that notices name


class _Description(TypedDict):
    name: str
    labels: tuple[str, ...]
    best_known: float | None
    notices: tuple[str, ...]
    columns_used: str


@dataclass
class InstanceBuilder:
    """A row of the file for each entry of `lines`. Options overrule what the file states."""

    name: str
    lines: Sequence[int]
    account: Account
    sizes: Numbers | None = None
    times: Sequence[Numbers] = ()  # one column, or one a machine
    quantities: Numbers | None = None
    labels: Sequence[str] = ()
    stated: Settings = field(default_factory=Settings)
    machine_names: tuple[str, ...] = ()
    best_known: float | None = None
    has_decimal_commas: bool = False
    materials: Sequence[str] = ()
    material_title: str = ""
    limited: list[LimitedColumn] = field(default_factory=list)
    stock: list[StockLine] = field(default_factory=list)  # as the file states it

    def build(self, options: ReadOptions) -> Instance:
        """The instance. This closes the account."""
        self.account.use(self.lines)
        self._tell_of_odd_sizes()
        on_machines = self.stated.machines is not None and (
            len(self.times) > 1 or (not options.gives_room and self.stated.capacity is None)
        )
        self._require_columns(options)
        return (
            self._machines(options)
            if options.wants_machines or on_machines
            else self._sized(options)
        )

    @property
    def _measure(self) -> Numbers:
        return self.sizes or self.times[0]

    def _tell_of_odd_sizes(self) -> None:
        values, role = self._measure.values, "size" if self.sizes else "time"
        if not len(values):
            raise InputError("the file holds no items", "Add a row for each item.")
        if not values.any():
            self.account.tell(f"Every {role} is zero; see --{role}-column.")
        elif len(values) > 3 and self.lines[-1] and values[:-1].sum() == values[-1]:
            self.account.tell(
                f"Kept line {self.lines[-1]} as an item, though it is the sum of all others."
            )

    def _require_columns(self, options: ReadOptions) -> None:
        lacking = ["--limit"] * (len(self.limited) < len(options.limit or ()))
        for option in lacking + ["--material-column"] * (
            options.names_materials > any(self.materials)
        ):
            cause = f"{option} names a column, and there is none that holds anything"
            raise InputError(cause, f"Give a table with a header, or leave {option} out.")

    def _sized(self, options: ReadOptions) -> Instance:
        # Durations alone, with a capacity, are packed into shifts.
        sizes, times, rows = self._measure, self.times if self.sizes else (), self._rows()
        if times:
            allowed = "--material-column", "--limit", "--max-items", "--oversize"
            options.refuse_rules("jobs with times, which are batched", allowed)
        materials, material_of = self._materials(rows)
        stock = self._stock(materials, options)
        room = self._room(sizes, [line for line, _ in stock], options)
        values: dict[str, Any] = {
            "sizes": room.whole_sizes()[rows],
            "capacity": max(room.whole_lengths()),
            "kerf": room.whole(room.kerf),
            "size_scale": room.sizes.scale(room.denominator),
        }
        if times:
            values["times"] = times[0].values[rows]
            values["time_scale"] = times[0].scale(times[0].denominator)
        exact = [column.exact(self.account) for column in self.limited]
        rules: dict[str, Any] = {
            "materials": materials if stock or len(materials) > 1 else (),
            "resources": tuple(resource for resource, _ in exact),
            "max_items": options.max_items,
            "trim": room.whole(room.trim),
            "prefer": options.prefer,
        }
        rules = {
            name: rule for name, rule in rules.items() if rule or rule == options.max_items == 0
        }
        if exact:
            rules["usage"] = np.column_stack([used[rows] for _, used in exact])
        if "materials" in rules:
            rules["material_of"] = material_of
        if stock:
            rules["stock"], rules["price_scale"] = priced(stock, room, self.account)
        values["left_out"] = self._oversize(excesses(values | rules), rows, options)
        if values["kerf"] or values["left_out"] or rules:
            self.best_known = None
        kind: type[Instance] = BatchingInstance if times else PackingInstance
        if rules:
            kind = ConstrainedBatchingInstance if times else ConstrainedPackingInstance
        return (StockInstance if stock else kind)(**self._description(rows), **values, **rules)

    def _materials(self, rows: Integers) -> tuple[tuple[str, ...], Integers]:
        if not any(self.materials):
            return (), rows[:0]
        cells = list(map(self.materials.__getitem__, rows.tolist()))
        names, material_of = number_materials(cells, self.account)
        if len(names) > 1 and self.material_title:
            self.account.tell(
                f"Items that differ in {self.material_title} never share a group; "
                "--material-column none lets them."
            )
        return names, material_of

    def _stock(
        self, materials: Sequence[str], options: ReadOptions
    ) -> list[tuple[StockLine, int | None]]:
        if options.stock and options.capacity is not None:
            raise InputError(
                "the stock replaces the capacity", "Give either --stock or --capacity."
            )
        if (self.stock and options.gives_room) or (options.stock and self.stated.capacity):
            given = "--stock" if options.stock else "--capacity"
            self.account.tell(
                f"{given} replaces the file's {'stock' if self.stock else 'capacity'}."
            )
        lines = stock_lines(options, self.account) if options.gives_room else self.stock
        if options.stock and not lines:
            raise InputError("there is no stock", "Give a length with --stock.")
        return stock_of_job(lines, materials, options, self.account) if lines else []

    def _room(self, sizes: Numbers, stock: Sequence[StockLine], options: ReadOptions) -> Room:
        capacity, kerf, trim = (
            self._setting(name, options) for name in ("capacity", "kerf", "trim")
        )
        lengths = [line.length for line in stock] or ([capacity] if capacity else [])
        if not lengths:
            remedy = "Give it with --capacity, or split the items evenly with --machines."
            raise InputError("a capacity is needed, and the file states none", remedy)
        if self.stated.machines:
            self.account.tell("Did not use the file's machines, since there is a capacity.")
        return room_for(sizes, lengths, kerf, self.account, trim)

    def _oversize(
        self, excesses: Sequence[Excess], rows: Integers, options: ReadOptions
    ) -> tuple[int, ...]:
        """The items that fit no group. Raises InputError for them, unless they may be skipped."""
        items = np.flatnonzero(np.any([excess.is_over for excess in excesses], axis=0))
        _, firsts, copies = np.unique(rows[items], return_index=True, return_counts=True)
        for item, count in zip(items[firsts][:MOST_TOLD].tolist(), copies.tolist()):
            excess, row = next(own for own in excesses if own.is_over[item]), rows[item]
            name = quoted(self.labels[row]) if self.labels and self.labels[row] else "an item"
            cause, line = excess.cause(item, name), self.lines[row]
            if len(items) == len(rows):
                raise InputError(cause, f"No item fits, so raise {excess.option}.", line=line)
            if options.oversize != "skip":
                remedy = f"Raise {excess.option}, or leave such items out with --oversize skip."
                raise InputError(cause, remedy, line=line)
            self.account.tell(f"Left out {count}{f' from line {line}' * bool(line)}: {cause}.")
        if more := int(copies[MOST_TOLD:].sum()):
            self.account.tell(f"Left out {more:,} more that are too large; the plan lists them.")
        return tuple(items.tolist())

    def _setting(self, name: str, options: ReadOptions) -> Quantity | None:
        stated: Quantity | None = getattr(self.stated, name)
        if getattr(options, name) is None:
            return stated
        given = parse_option(
            f"--{name}", getattr(options, name), options.decimal, self.has_decimal_commas
        )
        if stated and stated.value and stated.value != given.value:
            shown = f"{float(stated.value):.15g} {stated.unit}".strip()
            self.account.tell(f"--{name} replaces the file's {name} of {shown}.")
            self.best_known = None
        return given

    def _machines(self, options: ReadOptions) -> Instance:
        if options.capacity is not None or options.kerf:
            cause = "parallel machines have no capacity and no kerf"
            raise InputError(cause, "Give either --machines or --capacity.")
        options.refuse_rules("parallel machines", allowed=["--max-items"])
        if self.stock or self.limited:
            raise InputError("the file states stock or limits, and machines have neither")
        if self.stated.capacity or (self.stated.kerf and self.stated.kerf.value):
            self.account.tell("Did not use the file's capacity or kerf: machines have neither.")
        columns = _in_one_unit(self.times or [self._measure])
        speeds = _speeds(options)
        machines = len(speeds) or self.stated.machines or 0
        machines = machines if options.machines is None else options.machines
        limits.require_at_most(machines, limits.MAX_MACHINES, "machines")
        for count, things in ((len(speeds), "speeds"), (len(self.machine_names), "time columns")):
            if count and count != machines:
                raise InputError(f"there are {count} {things} for {machines} machines")
        denominator, rows = math.lcm(*(column.denominator for column in columns)), self._rows()
        limits.require_at_most(len(rows) * len(columns), limits.MAX_SHEET_CELLS, "times")
        # One denominator for all speeds keeps time / speed whole.
        common = math.lcm(*(speed.numerator for speed in speeds))
        if common > FINEST_SPEED_STEP:
            common = FINEST_SPEED_STEP * math.ceil(max(speeds))
            self.account.tell("Times are rounded to one part in a million, for these speeds.")
        slowness = [round(common / speed) for speed in speeds]
        limits.require_exact(max(slowness, default=1), 1)
        self.best_known = None
        return MachinesInstance(
            **self._description(rows),
            times=np.column_stack([column.over(denominator)[rows] for column in columns]),
            machines=machines,
            slowness=np.array(slowness, np.int64),
            machine_names=self.machine_names,
            time_scale=columns[0].scale(denominator * common),
            max_items=options.max_items,
        )

    def _rows(self) -> Integers:
        """The row of each item, once quantities are expanded."""
        if self.quantities is None:
            return np.arange(len(self.lines))
        counts, fractions = np.divmod(self.quantities.values, self.quantities.denominator)
        if fractions.any():
            line = self.lines[int(fractions.argmax())]
            raise InputError("the quantity is not a whole number", "Correct it.", line=line)
        if (total := sum(counts.tolist())) > limits.MAX_ITEMS:
            cause = f"the quantities make {total:,} items, over the limit of {limits.MAX_ITEMS:,}"
            raise InputError(cause, "Split the order.", line=self.lines[int(counts.argmax())])
        for row in np.flatnonzero(counts == 0).tolist():
            label = self.labels[row] if self.labels else ""
            self.account.set_aside(self.lines[row], Reason.NONE_WANTED, label)
        return np.repeat(np.arange(len(counts)), counts)

    def _description(self, rows: Integers) -> _Description:
        labels = tuple(self.labels) if any(self.labels) else ()
        if labels and not np.array_equal(rows, np.arange(len(labels))):
            labels = tuple(map(self.labels.__getitem__, rows.tolist()))
        if set(map(type, labels)) - {str}:
            labels = tuple(map(str, labels))  # special cells become plain text
        return _Description(
            name=self.name,
            labels=labels,
            best_known=self.best_known,
            notices=self.account.close(),
            columns_used=self.account.columns_used(),
        )


def _in_one_unit(columns: Sequence[Numbers]) -> Sequence[Numbers]:
    """The times on each machine, all in the smallest of their units."""
    spellings = {column.notation.unit for column in columns} - {""}
    if len({spelling.lower() for spelling in spellings}) < 2:
        return columns
    units = of_one_kind(spellings, "duration")
    if units is None or not all(column.notation.unit for column in columns):
        cause = f"the machines' times mix units: {' and '.join(sorted(spellings))}"
        raise InputError(cause, "Give them all one unit.")
    finest = min(columns, key=lambda column: units[column.notation.unit].factor).notation
    converted = []
    for column in columns:
        factor = units[column.notation.unit].factor / units[finest.unit].factor
        values = column.over(column.denominator * factor.numerator)
        converted.append(Numbers(values, column.denominator * factor.denominator, finest))
    return converted


def _speeds(options: ReadOptions) -> list[Fraction]:
    given = options.speeds or ()
    cells = re.split(r"[,;\s]+", given.strip()) if isinstance(given, str) else given
    speeds = [parse_option("--speeds", cell, "point").value for cell in cells]
    if not all(speeds):
        raise InputError("a speed of zero finishes nothing", "Leave that machine out of --speeds.")
    return speeds
