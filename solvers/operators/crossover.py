"""The GGA's crossover and inversion. A group's number is its place in the chromosome."""

from gestui.solvers.kernels import kernel
from gestui.solvers.kernels.arrays import NONE, Ints, Rng, fill
from gestui.solvers.kernels.bits import none_if
from gestui.solvers.kernels.random import below
from gestui.solvers.operators.pool import Pool


@kernel
def crossing_sites(rng: Rng, groups: int) -> tuple[int, int]:
    """Two different sites among the groups + 1 that lie between and around the groups."""
    one = below(rng, groups + 1)
    other = below(rng, groups)
    if other >= one:
        other += 1
    return min(one, other), max(one, other)


@kernel
def cross(pool: Pool, host: int, donor: int, child: int, renumber: Ints) -> tuple[int, int, int]:
    """Inject a section of the donor at the host's first site; host groups that clash dissolve.

    Returns the child's number of groups, and where the section starts and ends in the donor.
    """
    site = crossing_sites(pool.rng, pool.groups[host])[0]
    start, end = crossing_sites(pool.rng, pool.groups[donor])
    hosted = pool.group_of[host]
    donated = pool.group_of[donor]
    fill(renumber, pool.groups[host], 0)
    for item in range(len(hosted)):
        clashes = (start <= donated[item]) & (donated[item] < end)
        renumber[hosted[item]] = none_if(clashes, renumber[hosted[item]])
    groups = 0
    section = 0  # the child's number for the first injected group
    for group in range(pool.groups[host]):
        if group == site:
            section = groups
            groups += end - start
        stays = renumber[group] != NONE
        renumber[group] = groups if stays else NONE
        groups += stays
    for item in range(len(hosted)):
        injected = (start <= donated[item]) & (donated[item] < end)
        inherited = renumber[hosted[item]]
        pool.group_of[child, item] = section + donated[item] - start if injected else inherited
    return groups, start, end


@kernel
def invert(pool: Pool, slot: int) -> None:
    """Reverse a section of the chromosome. No item changes its company."""
    start, end = crossing_sites(pool.rng, pool.groups[slot])
    group_of = pool.group_of[slot]
    for item in range(len(group_of)):
        inside = (start <= group_of[item]) & (group_of[item] < end)
        group_of[item] = start + end - 1 - group_of[item] if inside else group_of[item]
