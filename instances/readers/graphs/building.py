"""From vertices and pairs, as any graph reader finds them, to a checked instance."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gestui.instances import limits
from gestui.instances.errors import InputError, listed, plural, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.headers import without_accents

_DRAWING = {"x", "y", "id", "shape", "shape_type", "viz", "graphics", "label", "name"}


class Vertices(dict[str, int]):
    """Numbers names in the order in which they first come, and remembers each spelling."""

    number = dict.__getitem__  # so a known name, as in millions of edges, runs no Python code

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def __missing__(self, name: str) -> int:
        # é as one character or as two is the same name on any screen.
        same = name if name.isascii() else unicodedata.normalize("NFC", name)
        limits.require_at_most(len(self._numbers), limits.MAX_VERTICES, "vertices")
        self[name] = self._numbers.setdefault(same, len(self._numbers))
        return self[name]

    def add_numbered(self, count: int) -> None:
        """For a file that states how many there are: adds those that no edge has named."""
        names = self.names
        if not all(name.isdecimal() and len(name) < 15 for name in names):
            return
        limits.require_at_most(count, limits.MAX_VERTICES, "vertices")
        numbers = set(map(int, names))
        first = 1 if count in numbers else 0
        if not numbers <= set(range(first, first + count)):
            raise InputError(f"the edges name other vertices than the {count} that were announced")
        for number in range(first, first + count):
            if number not in numbers:
                self.number(str(number))

    @property
    def names(self) -> list[str]:
        return list(self._numbers)


def build_graph(
    name: str, labels: Sequence[str], ends: ArrayLike, options: ReadOptions, account: Account
) -> ColouringInstance:
    """`ends` holds the two zero-based vertices of each edge. This closes the account."""
    limits.require_at_most(len(labels), limits.MAX_VERTICES, "vertices")
    if options.capacity is not None or options.kerf or options.wants_machines:
        raise InputError("a graph has no capacity, kerf or machines", "Leave those options out.")
    options.refuse_rules("a graph")
    options.refuse_rule_columns("it is a graph")
    edges = np.asarray(ends).reshape(-1, 2)
    is_loop = edges[:, 0] == edges[:, 1]
    if is_loop.any():
        looped = listed([quoted(labels[v]) for v in np.unique(edges[is_loop, 0]).tolist()])
        account.tell(f"Left out the loop at {looped}, which no colouring could satisfy.")
        edges = edges[~is_loop]
    tell_of_near_names(labels, account)
    return ColouringInstance(
        name=name,
        vertices=len(labels),
        edges=edges,
        labels=tuple(map(str, labels)),
        notices=account.close(),
        doubts=tuple(account.doubts),
        columns_used=account.columns_used(),
        skipped_rows=account.skipped_rows(),
    )


def tell_of_attributes(records: Iterable[Mapping[Any, Any]], account: Account) -> None:
    if keys := sorted({str(key) for record in records for key in record} - _DRAWING):
        names = listed(list(map(quoted, keys)))
        account.tell(f"Did not use the {plural('attribute', keys)} {names}.")


def tell_of_near_names(labels: Sequence[str], account: Account) -> None:
    if "".join(labels).isdecimal() and all(map(str.isascii, labels)):
        return  # numbered vertices, of which there may be very many
    alike: dict[str, dict[str, None]] = {}
    for label in labels:
        plain = label.lower() if label.isascii() else without_accents(label)
        alike.setdefault(" ".join(plain.split()).rstrip("."), {})[label] = None
    groups = [" and ".join(map(quoted, names)) for names in alike.values() if len(names) > 1]
    if groups:
        more = f"; and {len(groups) - 5} more" if len(groups) > 5 else ""
        shown = "; ".join(groups[:5]) + more
        account.tell(f"Kept apart names that differ only by case, accents or spacing: {shown}.")
