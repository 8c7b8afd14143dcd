"""Items that fit no group: they are refused, or left out if the user allows that."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Integers
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.items import Items
from gestui.instances.scale import Scale

MOST_TOLD = 5  # rows that notices name


@dataclass(frozen=True)
class _Excess:
    """One limit that single items could pass, and the words to say so."""

    measure: str
    values: Integers
    most: Integers
    scale: Scale
    limit_name: str
    option: str

    @property
    def is_over(self) -> NDArray[np.bool_]:
        return self.values > self.most

    def cause(self, item: int, name: str) -> str:
        value = self.scale.text(self.values[item])
        most = self.scale.text(max(0, self.most[item]))
        return f"{name} has {self.measure} {value}, more than {self.limit_name} of {most}"


def oversize_items(
    fields: Mapping[str, Any], items: Items, rows: Integers, options: ReadOptions
) -> tuple[int, ...]:
    """`fields` are those that the instance is about to get, and `rows` has each item's row."""
    if not fields["capacity"] or not len(rows):
        return ()  # the instance says what is wrong
    excesses = [_of_size(fields), *_of_resources(fields)]
    oversize = np.flatnonzero(np.any([excess.is_over for excess in excesses], axis=0))
    _, firsts, copies = np.unique(rows[oversize], return_index=True, return_counts=True)
    for item, count in zip(oversize[firsts][:MOST_TOLD].tolist(), copies.tolist()):
        excess = next(candidate for candidate in excesses if candidate.is_over[item])
        label = items.labels[rows[item]] if items.labels else ""
        cause = excess.cause(item, quoted(label) if label else "an item")
        line = items.lines[rows[item]]
        if len(oversize) == len(rows):
            raise InputError(cause, f"No item fits, so raise {excess.option}.", line=line)
        if options.oversize != "skip":
            remedy = f"Raise {excess.option}, or leave such items out with `--oversize skip`."
            raise InputError(cause, remedy, line=line)
        origin = f" from line {line}" if line else ""
        items.account.tell(f"Left out {count}{origin}: {cause}.")
    if more := int(copies[MOST_TOLD:].sum()):
        items.account.tell(f"Left out {more:,} more that are too large; the plan lists them.")
    return tuple(oversize.tolist())


def _of_size(fields: Mapping[str, Any]) -> _Excess:
    sizes = fields["sizes"]
    stock = fields.get("stock", ())
    trim = fields.get("trim", 0)
    material_count = max(1, len(fields.get("materials", ())))
    longest = np.full(material_count, 0 if stock else fields["capacity"])
    for bars in stock:
        if bars.count != 0:
            served = slice(None) if bars.material is None else bars.material
            longest[served] = np.maximum(longest[served], bars.length)
    most = longest[fields.get("material_of", np.zeros_like(sizes))] - 2 * trim
    room = "longest stock" if stock else "capacity"
    name = f"the trimmed {room}" if trim else f"the {room}"
    option = "--stock" if stock else "--capacity"
    return _Excess("size", sizes, most, fields["size_scale"], name, option)


def _of_resources(fields: Mapping[str, Any]) -> list[_Excess]:
    return [
        _Excess(
            resource.name,
            used,
            np.full(len(used), resource.limit),
            resource.scale,
            "the limit",
            "--limit",
        )
        for resource, used in zip(
            fields.get("resources", ()), np.transpose(fields.get("usage", ()))
        )
    ]
