"""The GGA's mutation: whole groups dissolve. It is also the neighbourhood of GSA."""

import numpy as np

from gestui.solvers.kernels import kernel
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.lineage import Elimination
from gestui.solvers.operators.notes import INHERITED, PARENT, Page
from gestui.solvers.operators.pool import Pool
from gestui.solvers.problems.base import ProblemArrays, fullness, repair

FEWEST_ELIMINATED = 3


@kernel
def emptiest_group(arrays: ProblemArrays, pool: Pool, slot: int) -> int:
    # This measures the groups. If an inversion has broken their order, it mends that too.
    pool.groups[slot] = repair(arrays, pool.group_of[slot], pool.groups[slot], pool.loose, 0)
    emptiest = 0
    least = fullness(arrays, 0)
    for group in range(1, pool.groups[slot]):
        if fullness(arrays, group) < least:
            emptiest = group
            least = fullness(arrays, group)
    return emptiest


@kernel
def eliminate(
    pool: Pool, parent: int, child: int, emptiest: int, rate: float, renumber: Ints
) -> int:
    """Copy the parent less some groups: the emptiest, each other at `rate`, at least three."""
    groups = pool.groups[parent]
    gone = 0
    for group in range(groups):
        goes = (uniform(pool.rng) < rate) | (group == emptiest)
        renumber[group] = NONE if goes else 0
        if goes:
            gone += 1
    while gone < min(FEWEST_ELIMINATED, groups):
        group = below(pool.rng, groups)
        if renumber[group] != NONE:
            gone += 1
        renumber[group] = NONE
    kept = 0
    for group in range(groups):
        stays = renumber[group] != NONE
        renumber[group] = kept if stays else NONE
        kept += stays
    for item in range(len(pool.best)):
        pool.group_of[child, item] = renumber[pool.group_of[parent, item]]
    return kept


def elimination_on(page: Page) -> Elimination:
    """Read the notes of a mutant."""
    parent = page.solutions[PARENT]
    is_loose = page.solutions[INHERITED] == NONE
    return Elimination(parent, is_dissolved=np.bincount(parent, is_loose) > 0)
