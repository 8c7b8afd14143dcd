"""Seeded families of instances."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError
from gestui.instances.model import Instance, Integers


class RandomGenerator:
    """Random integers from SHAKE-256, so they are the same on every platform and numpy version."""

    def __init__(self, key: str) -> None:
        self._key = key
        self._throws = 0

    def integers(self, low: int | Integers, high: int | Integers, count: int) -> Integers:
        """`count` numbers from `low` to `high`, both included."""
        self._throws += 1
        data = hashlib.shake_256(f"{self._key}/{self._throws}".encode()).digest(8 * count)
        return low + (np.frombuffer(data, "<i8") & (2**63 - 1)) % (high - low + 1)

    def permutation(self, count: int) -> Integers:
        return np.argsort(self.integers(0, 2**62, count), kind="stable")


@dataclass(frozen=True)
class Family:
    name: str
    problem: str
    description: str
    draw: Callable[[RandomGenerator, int], Instance]
    built_in_sizes: tuple[int, ...]
    built_in_count: int = 5

    def name_of(self, items: int, seed: int) -> str:
        return f"{self.name}-n{items:03}-{seed:02}"

    def make(self, items: int, seed: int) -> Instance:
        if items < 1:
            raise InputError("an instance needs at least one item")
        limits.require_at_most(items, limits.MAX_ITEMS, "items")
        name = self.name_of(items, seed)
        return replace(self.draw(RandomGenerator(name), items), name=name)


FAMILIES: dict[str, Family] = {}


def register(family: Family) -> None:
    FAMILIES[family.name] = family
