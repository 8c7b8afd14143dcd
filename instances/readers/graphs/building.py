"""From vertices and pairs, as any graph reader finds them, to a checked instance."""

import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, listed
from gestui.instances.readers.headers import without_accents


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
        columns_used=account.columns_used(),
    )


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
