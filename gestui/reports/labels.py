"""Algorithms' titles, shortened to what tells them apart."""

from collections.abc import Sequence

from rich.cells import cell_len

from gestui.instances.loading import distinct
from gestui.runs.text import printable, shortened

UNCHECKED = "†"  # ends the title of results from outside


def short_labels(titles: Sequence[str], most: int) -> list[str]:
    """Each has about `most` cells at the most, and no two are equal."""
    marks = [UNCHECKED if title.endswith(UNCHECKED) else "" for title in titles]
    words = [printable(title.removesuffix(UNCHECKED)).split(" ") for title in titles]
    for shorten in (_without_shared_words, _without_shared_names):
        too_long = {own[0] for own in words if cell_len(" ".join(own)) > most}
        words = [shorten(own, _kin(own, words)) if own[0] in too_long else own for own in words]
    labels = distinct(shortened(" ".join(own), most).rstrip() for own in words)
    return [label + mark for label, mark in zip(labels, marks)]


def _kin(own: list[str], words: list[list[str]]) -> list[list[str]]:
    """The other titles with the same first word, which is mostly the algorithm."""
    return [other for other in words if other is not own and other[0] == own[0]]


def _without_shared_words(own: list[str], kin: list[list[str]]) -> list[str]:
    if not kin:
        return own
    return [own[0], *(word for word in own[1:] if not all(word in other for other in kin))]


def _without_shared_names(own: list[str], kin: list[list[str]]) -> list[str]:
    """`ges dissimilarity=jaccard` becomes `ges jaccard`, unless its kin set something else."""
    names = {word.partition("=")[0] for other in kin for word in other if "=" in word}
    own_names = {word.partition("=")[0] for word in own if "=" in word}
    if not names <= own_names:
        return own
    return [own[0], *(word.partition("=")[2] or word for word in own[1:])]
