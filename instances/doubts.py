"""Readings of a file that may be wrong, each with the options that would give another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from gestui.instances.advice import MOST_ADVICE, any_of
from gestui.instances.errors import listed

Groups = Sequence[Sequence[int]]


@dataclass(frozen=True, eq=False)
class Classes:
    """How a column that was not used sorts the items, as diameters sort bars."""

    title: str
    names: Sequence[str]
    of_item: NDArray[np.int64]
    """For each item, a position in `names`."""


@dataclass(frozen=True)
class Doubt:
    """It reads: the finding, then "If so-and-so, add" and the advice."""

    finding: str
    condition: str
    advice: tuple[str, ...]
    classes: Classes | None = None
    """If given, the doubt holds only for a solution that puts two classes into one group."""

    def for_items(self, rows: NDArray[np.int64]) -> "Doubt":
        """From a class for each row of the file to one for each item. `rows` has each item's."""
        if self.classes is None:
            return self
        return replace(self, classes=replace(self.classes, of_item=self.classes.of_item[rows]))

    def about(self, groups: Groups, group_word: str) -> "Doubt | None":
        """The doubt as it stands for one solution."""
        if self.classes is None:
            return self
        sizes = np.array([len(group) for group in groups])
        starts = np.cumsum(sizes) - sizes
        classes = self.classes.of_item[np.fromiter(chain.from_iterable(groups), np.int64)]
        is_mixed = np.minimum.reduceat(classes, starts) < np.maximum.reduceat(classes, starts)
        if not is_mixed.any():
            return None
        example = np.unique(self.classes.of_item[list(groups[int(is_mixed.argmax())])])
        names = listed([self.classes.names[each] for each in example], most=4)
        finding = f"A {group_word} mixes {names} of {self.classes.title}."
        if others := int(is_mixed.sum()) - 1:
            finding += f" Likewise {others:,} more."
        return replace(self, finding=finding, condition=f"If those cannot share a {group_word}")


def sentences(doubts: Sequence[Doubt]) -> list[str]:
    """One text for each doubt. Together they give at most MOST_ADVICE pieces of advice."""
    # Each doubt gets its likeliest piece before any gets a second.
    by_turn = sorted(
        (rank, place, piece)
        for place, doubt in enumerate(doubts)
        for rank, piece in enumerate(doubt.advice)
    )
    given = list(dict.fromkeys(piece for _, _, piece in by_turn))[:MOST_ADVICE]
    texts = []
    for doubt in doubts:
        if pieces := [piece for piece in doubt.advice if piece in given]:
            texts.append(f"{doubt.finding} {doubt.condition}, add {any_of(pieces)}.")
        else:
            texts.append(doubt.finding)
    return texts
