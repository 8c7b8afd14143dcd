"""Columns of numbers, as any reader finds them, and their way to a checked instance."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import BatchingInstance, Instance, MachinesInstance, PackingInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.numbers import Numbers, parse_option
from gestui.instances.scale import Scale

FINEST_SPEED_STEP = 10**6


@dataclass
class Draft:
    name: str
    lines: Sequence[int]
    notices: list[str]
    sizes: Numbers | None = None
    times: Sequence[Numbers] = ()  # one column, or one a machine
    quantities: Numbers | None = None
    labels: Sequence[str] = ()
    capacity: Numbers | None = None
    machines: int | None = None
    machine_names: tuple[str, ...] = ()
    best_known: float | None = None

    def build(self, options: ReadOptions) -> Instance:
        if options.wants_machines or self.machines is not None:
            return self._machines(options)
        return self._sized(options)

    def _sized(self, options: ReadOptions) -> Instance:
        # Durations alone, with a capacity, are packed into shifts.
        sizes, times = (self.sizes, self.times) if self.sizes else (self.times[0], ())
        capacity = self._capacity(options)
        kerf = parse_option("kerf", options.kerf or 0, options.decimal)
        unit = sizes.unit or capacity.unit
        for option, given in (("capacity", capacity), ("kerf", kerf)):
            if given.unit and given.unit.lower() != sizes.unit.lower():
                stated = f"in {sizes.unit}" if sizes.unit else "in no stated unit"
                cause = f"the {option} is in {given.unit}, but the sizes are {stated}"
                raise InputError(cause, f"Give --{option} as a plain number in the sizes' unit.")
        decimals = max(sizes.decimals, capacity.decimals, kerf.decimals)
        scale, room = Scale(10**decimals, unit), int(capacity.scaled_to(decimals)[0])
        rows, values = self._rows(), sizes.scaled_to(decimals)
        if room and (too_large := rows[values[rows] > room]).size:
            row = int(too_large[0])
            item = quoted(self.labels[row]) if self.labels and self.labels[row] else "an item"
            cause = f"{item} has size {scale.text(values[row])}, more than the capacity"
            remedy = "Raise --capacity, or remove the item."
            raise InputError(f"{cause} of {scale.text(room)}", remedy, line=self.lines[row])
        shared: dict[str, Any] = self._shared(rows) | {
            "sizes": values[rows],
            "capacity": room,
            "kerf": int(kerf.scaled_to(decimals)[0]),
            "size_scale": scale,
        }
        if shared["kerf"]:
            shared["best_known"] = None
        if not times:
            return PackingInstance(**shared)
        time_scale = Scale(10 ** times[0].decimals, times[0].unit)
        return BatchingInstance(**shared, times=times[0].values[rows], time_scale=time_scale)

    def _capacity(self, options: ReadOptions) -> Numbers:
        if options.capacity is None:
            if self.capacity is None:
                remedy = "Give it with --capacity, or split the items evenly with --machines."
                raise InputError("a capacity is needed, and the file states none", remedy)
            return self.capacity
        given = parse_option("capacity", options.capacity, options.decimal)
        if self.capacity and self.capacity.fraction() != given.fraction():
            stated = Scale(10**self.capacity.decimals).number(self.capacity.values[0])
            self.notices.append(f"--capacity replaces the file's capacity of {stated}.")
            self.best_known = None
        return given

    def _machines(self, options: ReadOptions) -> Instance:
        if options.capacity is not None or options.kerf:
            cause = "parallel machines have no capacity and no kerf"
            raise InputError(cause, "Give either --machines or --capacity.")
        columns = list(self.times) or [self.sizes or Numbers(np.zeros(0, np.int64))]
        speeds = _speeds(options)
        machines = len(speeds) or self.machines or 0
        machines = machines if options.machines is None else options.machines
        limits.require_at_most(machines, limits.MAX_MACHINES, "machines")
        for count, things in ((len(speeds), "speeds"), (len(self.machine_names), "time columns")):
            if count and count != machines:
                raise InputError(f"there are {count} {things} for {machines} machines")
        decimals, rows = max(column.decimals for column in columns), self._rows()
        limits.require_at_most(len(rows) * len(columns), limits.MAX_SHEET_CELLS, "times")
        # One denominator for all speeds keeps time / speed whole.
        common = math.lcm(*(speed.numerator for speed in speeds))
        if common > FINEST_SPEED_STEP:
            common = FINEST_SPEED_STEP * math.ceil(max(speeds))
            self.notices.append("Times are rounded to one part in a million, for these speeds.")
        slowness = [round(common / speed) for speed in speeds]
        limits.require_exact(max(slowness, default=1), 1)
        self.best_known = None
        return MachinesInstance(
            **self._shared(rows),
            times=np.column_stack([column.scaled_to(decimals)[rows] for column in columns]),
            machines=machines,
            slowness=np.array(slowness, np.int64),
            machine_names=self.machine_names,
            time_scale=Scale(10**decimals * common, columns[0].unit),
        )

    def _rows(self) -> Any:
        """The row of each item, once quantities are expanded."""
        if self.quantities is None:
            return np.arange(len(self.lines))
        counts, fractions = np.divmod(self.quantities.values, 10**self.quantities.decimals)
        if fractions.any():
            line = self.lines[int(fractions.argmax())]
            raise InputError("the quantity is not a whole number", "Correct it.", line=line)
        if (total := sum(counts.tolist())) > limits.MAX_ITEMS:
            cause = f"the quantities make {total:,} items, over the limit of {limits.MAX_ITEMS:,}"
            raise InputError(cause, "Split the order.", line=self.lines[int(counts.argmax())])
        if unwanted := int((counts == 0).sum()):
            self.notices.append(f"Left out {unwanted} row(s) with quantity 0.")
        return np.repeat(np.arange(len(counts)), counts)

    def _shared(self, rows: Any) -> dict[str, Any]:
        labels = tuple(map(self.labels.__getitem__, rows.tolist())) if any(self.labels) else ()
        return {
            "name": self.name,
            "labels": labels,
            "best_known": self.best_known,
            "notices": tuple(self.notices),
        }


def _speeds(options: ReadOptions) -> list[Fraction]:
    given = options.speeds or ()
    cells = re.split(r"[,;\s]+", given.strip()) if isinstance(given, str) else given
    speeds = [parse_option("speeds", cell, "point").fraction() for cell in cells]
    if not all(speeds):
        raise InputError("a speed of zero finishes nothing", "Leave that machine out of --speeds.")
    return speeds
