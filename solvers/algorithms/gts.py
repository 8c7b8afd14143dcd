"""Grouping tabu search, which the paper suggests: the GGA's mutation is the neighbourhood.

It is written as a plug-in would be, from nothing but gestui.parts, and serves as an example of one.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import register
from gestui.solvers.algorithms.from_function import FunctionAlgorithm
from gestui.solvers.parts import Range, Step, fitness, reinsert, start


def gts(
    instance: Instance,
    rng: np.random.Generator,
    neighbours: Annotated[int, Range(1, 10_000), "Neighbours tried before each move."] = 60,
    dissolved: Annotated[int, Range(2, 1000), "The most groups that a neighbour dissolves."] = 5,
    tenure: Annotated[int, Range(0, 10**6), "Moves for which a dissolved group is tabu."] = 20,
) -> Iterator[Step]:
    """Tabu search on the genetic algorithm's mutation, in plain Python."""
    current = start(instance, rng)
    record = fitness(instance, current)
    tabu_until: dict[tuple[int, ...], int] = {}
    move = 0
    tabu_share = 0.0
    yield Step(current, tabu_share)
    while True:
        move += 1
        present = set(map(tuple, current))
        allowed = []
        for _ in range(neighbours):
            gone = set(rng.permutation(len(current))[: rng.integers(2, dissolved + 1)].tolist())
            kept = [group for number, group in enumerate(current) if number not in gone]
            neighbour = reinsert(instance, kept, rng)
            yield Step(neighbour, tabu_share)
            # It is tabu if it forms no group but those dissolved of late, unless it sets a record.
            value = fitness(instance, neighbour)
            formed = set(map(tuple, neighbour)) - present
            if value > record or any(tabu_until.get(group, 0) < move for group in formed):
                allowed.append((value, neighbour))
        tabu_share = 1 - len(allowed) / neighbours
        if allowed:
            value, current = max(allowed, key=lambda pair: pair[0])
            record = max(record, value)
            tabu_until = {group: end for group, end in tabu_until.items() if end >= move}
            tabu_until |= dict.fromkeys(present - set(map(tuple, current)), move + tenure)


register(FunctionAlgorithm("gts", gts, signal="tabu share", needs=["open groups"]).algorithm())
