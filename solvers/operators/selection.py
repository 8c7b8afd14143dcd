"""Selection in a (μ+λ) or (μ,λ) evolution strategy. Solutions stay in their slots of the pool.

Offspring compete one by one for the μ places, so a generation needs 2μ + 1 slots, whatever λ is.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import inline
from gestui.solvers.kernels.arrays import Floats, Ints, Record, integers, record
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.operators.pool import Pool, better


class Population(NamedTuple):
    keeps_parents: bool  # plus selection
    asks_acceptance: bool  # in its place, the one parent stays if `accept` says no
    parents: Ints  # slots
    survivors: Ints  # slots, fittest first, with a last place for the one that drops out
    lot: Floats  # by slot: the random number that breaks its ties
    uses: Ints  # by slot: in how many of the two lists it stands
    state: Record  # `ranked`: how many survivors there are so far


def new_population(parents: int, keeps_parents: bool, asks_acceptance: bool) -> Population:
    slots = 2 * parents + 1
    return Population(
        keeps_parents=keeps_parents and not asks_acceptance,
        asks_acceptance=asks_acceptance,
        parents=np.arange(parents, dtype=np.int64),
        survivors=integers(parents + 1),
        lot=np.zeros(slots),
        uses=(np.arange(slots) < parents).astype(np.int64),
        state=record(ranked=np.int64),
    )


@inline
def begin_generation(population: Population, pool: Pool) -> float:
    """Returns the cost of the fittest parent."""
    least = np.inf
    population.state[0]["ranked"] = 0
    for parent in population.parents:
        least = min(least, pool.cost[parent])
        if population.keeps_parents:
            compete(population, pool, parent)
    return least


@inline
def draw_parent(population: Population, pool: Pool) -> int:
    return population.parents[below(pool.rng, len(population.parents))]


@inline
def free_slot(population: Population) -> int:
    slot = 0
    while population.uses[slot]:
        slot += 1
    return slot


@inline
def compete(population: Population, pool: Pool, slot: int) -> None:
    """Rank a solution among the μ fittest so far, ties by lot."""
    survivors = population.survivors
    lot = population.lot
    state = population.state[0]
    lot[slot] = uniform(pool.rng)
    place = state["ranked"]
    while place:
        rival = survivors[place - 1]
        is_tied = not better(pool.cost[slot], pool.cost[rival])
        if better(pool.cost[rival], pool.cost[slot]) or (is_tied and lot[rival] > lot[slot]):
            break
        survivors[place] = rival
        place -= 1
    survivors[place] = slot
    population.uses[slot] += 1
    if state["ranked"] < len(population.parents):
        state["ranked"] += 1
    else:
        population.uses[survivors[state["ranked"]]] -= 1


@inline
def keep_parent(population: Population) -> None:
    population.uses[population.survivors[0]] -= 1
    population.survivors[0] = population.parents[0]
    population.uses[population.survivors[0]] += 1


@inline
def end_generation(population: Population, pool: Pool) -> float:
    """The survivors become the parents. Returns the cost of the fittest."""
    for place in range(population.state[0]["ranked"]):
        population.uses[population.parents[place]] -= 1
        population.parents[place] = population.survivors[place]
    return pool.cost[population.parents[0]]
