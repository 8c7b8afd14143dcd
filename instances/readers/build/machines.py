"""Items as the jobs of parallel machines."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from gestui.instances import limits
from gestui.instances.advice import advice
from gestui.instances.errors import InputError
from gestui.instances.model import MachinesInstance
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.units import of_one_kind
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.values.numbers import Numbers
from gestui.instances.readers.values.settings import parse_option

FINEST_SPEED_STEP = 10**6


def machines_instance(items: Items, options: ReadOptions) -> MachinesInstance:
    _refuse_room(items, options)
    columns = _in_one_unit(items.times or [items.measure])
    speeds = _speeds(options)
    machines = _machine_count(items, speeds, options)
    rows = items.rows()
    limits.require_at_most(len(rows) * len(columns), limits.MAX_SHEET_CELLS, "times")

    # One denominator for all speeds keeps time / speed whole.
    common = math.lcm(*(speed.numerator for speed in speeds))
    if common > FINEST_SPEED_STEP:
        common = FINEST_SPEED_STEP * math.ceil(max(speeds))
        items.account.tell("Times are rounded to one part in a million, for these speeds.")
    slowness = [round(common / speed) for speed in speeds]
    limits.require_exact(max(slowness, default=1), 1)

    denominator = math.lcm(*(column.denominator for column in columns))
    items.best_known = None
    return MachinesInstance(
        **items.description(rows),
        times=np.column_stack([column.over(denominator)[rows] for column in columns]),
        machines=machines,
        slowness=np.array(slowness, np.int64),
        machine_names=items.machine_names,
        time_scale=columns[0].scale(denominator * common),
        max_items=options.max_items,
    )


def _refuse_room(items: Items, options: ReadOptions) -> None:
    if options.capacity is not None or options.kerf:
        cause = "parallel machines have no capacity and no kerf"
        raise InputError(cause, "Give either --machines or --capacity.")
    options.refuse_rules("parallel machines", allowed=["--max-items"])
    if items.stock or items.limited:
        raise InputError("the file states stock or limits, and machines have neither")
    if items.stated.capacity or (items.stated.kerf and items.stated.kerf.value):
        items.account.tell("Did not use the file's capacity or kerf: machines have neither.")


def _machine_count(items: Items, speeds: list[Fraction], options: ReadOptions) -> int:
    machines = options.machines
    if machines is None:
        machines = len(speeds) or items.stated.machines or 0
    limits.require_at_most(machines, limits.MAX_MACHINES, "machines")
    for count, things in ((len(speeds), "speeds"), (len(items.machine_names), "time columns")):
        if count and count != machines:
            is_agreed = not (speeds and items.machine_names)
            remedy = f"Add {advice('--machines', count)}." if is_agreed else ""
            raise InputError(f"there are {count} {things} for {machines} machines", remedy)
    return machines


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
