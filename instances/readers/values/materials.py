"""When two names of materials are the same, and when they are only nearly so."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import combinations

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Integers
from gestui.instances.readers.account import Account
from gestui.instances.readers.headers import without_accents

NO_MATERIAL = "(none)"
SHORTEST_MISSPELT = 5  # letters; in HEA and HEB, one letter makes another section
MOST_COMPARED = 100
MOST_TOLD = 5


def material_key(name: str) -> str:
    """Equal for names that differ only in case, in spacing, or in how a computer stores them."""
    text = unicodedata.normalize("NFC", name).casefold().replace("×", "x")
    text = text.removeprefix("'")  # our CSV files put one before what starts like a formula
    text = re.sub(r"(?<![\d.,])(\d+)[.,]0{1,2}(?![\d.,])", r"\1", text)  # 12.0 is 12
    return " ".join(text.split())


def are_nearly_equal(one: str, other: str) -> bool:
    """Whether they differ by accents, punctuation or a slip in a long word, but by no number."""
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    ours, theirs = (re.findall(r"[^\W\d_]+", without_accents(name)) for name in (one, other))
    if "".join(ours) == "".join(theirs):
        return True
    return len(ours) == len(theirs) and all(map(_is_slip, ours, theirs))


def _is_slip(word: str, other: str) -> bool:
    is_long = min(len(word), len(other)) >= SHORTEST_MISSPELT
    return word == other or (is_long and SequenceMatcher(None, word, other).ratio() > 0.8)


def number_materials(cells: Sequence[str], account: Account) -> tuple[tuple[str, ...], Integers]:
    """Their names, in the order of the file, and each row's position among them."""
    names: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        first = names.setdefault(material_key(cell), str(cell) or NO_MATERIAL)
        if cell and unicodedata.normalize("NFC", cell) != unicodedata.normalize("NFC", first):
            account.tell(f"Took {quoted(cell)} and {quoted(first)} for one material.")
        if len(names) > limits.MAX_MATERIALS:
            cause = f"there are more materials than the limit of {limits.MAX_MATERIALS:,}"
            raise InputError(cause, "Split the input, or add `--material-column none`.")
    if "" in names and len(names) > 1:
        account.tell("Kept the items that name no material apart from all others.")
    _tell_of_near_names(list(names.values()), account)
    position = {key: place for place, key in enumerate(names)}
    of_cell = {cell: position[material_key(cell)] for cell in set(cells)}
    return tuple(names.values()), np.array(list(map(of_cell.__getitem__, cells)), np.int64)


def _tell_of_near_names(names: list[str], account: Account) -> None:
    pairs = [pair for pair in combinations(names[:MOST_COMPARED], 2) if are_nearly_equal(*pair)]
    for one, other in pairs[:MOST_TOLD]:
        account.tell(
            f"Kept the materials {quoted(one)} and {quoted(other)} apart; "
            "if they are one, spell them alike."
        )
