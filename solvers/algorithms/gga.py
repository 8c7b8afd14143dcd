"""Falkenauer's steady-state Grouping Genetic Algorithm, and its hybrid with replacement.

Parents win tournaments, and each child takes the place of a tournament's loser. The fittest is
never lost. The operators and presets are those of the paper's section 7.
"""

from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import (
    Algorithm,
    Preset,
    elimination_rate_parameter,
    exponent_parameter,
    fit_parameter,
    register,
)
from gestui.solvers.kernels import entry, hook, implements, inline, kernel
from gestui.solvers.kernels.arrays import Floats, Ints, indices
from gestui.solvers.kernels.random import below
from gestui.solvers.lineage import Crossover, Elimination
from gestui.solvers.operators.crossover import cross, invert
from gestui.solvers.operators.elimination import eliminate, elimination_on, emptiest_group
from gestui.solvers.operators.notes import (
    INHERITED,
    MATE,
    PARENT,
    Notes,
    Page,
    is_noting,
    new_notes,
    note_child,
    note_sites,
    note_solution,
)
from gestui.solvers.operators.pool import Pool, better, duplicate, log, repair_and_evaluate
from gestui.solvers.parameters import ParameterError, Parameters, parameter
from gestui.solvers.problems.base import Problem, ProblemArrays, displace
from gestui.solvers.search import PoolSearch

# Of a generation's children, the lab shows one of the highest kind here. The fittest would mostly
# be a copy of a parent, since a population soon agrees.
MUTANT, COPY, MIXTURE, RECORD = range(4)


class GgaParameters(Parameters):
    population: int = parameter(49, "", "Solutions in the population.", ge=2, le=5000)
    crossovers: int = parameter(12, "", "Children by crossover in each generation.", ge=0, le=5000)
    mutations: int = parameter(4, "", "Mutants in each generation.", ge=0, le=5000)
    elimination_rate: float = elimination_rate_parameter(0.1)
    inversions: int = parameter(4, "", "Inversions in each generation.", ge=0, le=5000)
    tournament: int = parameter(2, "", "Solutions drawn for each tournament.", ge=1, le=100)
    exponent: float = exponent_parameter()
    fit: Literal["best", "first"] = fit_parameter()

    @model_validator(mode="after")
    def _makes_children(self) -> Self:
        if self.crossovers + self.mutations == 0:
            raise ParameterError("mutations", "a generation needs a crossover or a mutation")
        return self


class Breeding(NamedTuple):
    crossovers: int
    mutations: int
    inversions: int
    tournament: int
    elimination_rate: float
    shuffles_mutants: bool
    renumber: Ints
    notes: Notes


class HybridBreeding(Breeding):
    """A type of its own, so that the plain GGA need not compile the replacement step."""


@hook
def improve(gga: Breeding, arrays: ProblemArrays, group_of: Ints, groups: int) -> None:
    """What happens to a child before its loose items are reinserted."""


@implements(improve, HybridBreeding)
def _improve_by_replacement(
    gga: Breeding, arrays: ProblemArrays, group_of: Ints, groups: int
) -> None:
    displace(arrays, group_of, groups)


@entry
def evolve(arrays: ProblemArrays, pool: Pool, gga: Breeding, rows: Floats) -> int:
    """Run a generation for each row of the trace, and return how many ran."""
    child = len(pool.cost) - 1  # the last slot is the nursery
    births = gga.crossovers + gga.mutations
    for row in range(len(rows)):
        elite = fittest(pool)
        successes = 0
        for birth in range(births):
            is_mutant = birth >= gga.crossovers
            parent = tournament(pool, gga.tournament, 1.0)
            donor = parent
            start = end = 0  # of the injected section
            if is_mutant:
                emptiest = emptiest_group(arrays, pool, parent)
                rate = gga.elimination_rate
                groups = eliminate(pool, parent, child, emptiest, rate, gga.renumber)
            else:
                donor = tournament(pool, gga.tournament, 1.0)
                groups, start, end = cross(pool, parent, donor, child, gga.renumber)
            if is_noting(gga.notes):
                note_solution(gga.notes, PARENT, pool.group_of[parent])
                note_solution(gga.notes, MATE, pool.group_of[donor])
                note_solution(gga.notes, INHERITED, pool.group_of[child])
                note_sites(gga.notes, start, end)
            improve(gga, arrays, pool.group_of[child], groups)
            cost = repair_and_evaluate(
                arrays, pool, child, groups, is_mutant and gga.shuffles_mutants
            )
            if is_noting(gga.notes):
                interest = _interest(pool.cost, child, parent, donor, elite, is_mutant)
                note_child(gga.notes, pool.group_of[child], cost, interest)
            successes += better(cost, pool.cost[parent])
            loser = tournament(pool, gga.tournament, -1.0)
            if loser != elite or cost <= pool.cost[elite]:
                duplicate(pool, child, loser)
                elite = loser if cost < pool.cost[elite] else elite
        for _ in range(gga.inversions):
            invert(pool, below(pool.rng, child))
        if log(pool, rows[row], pool.cost[elite], diversity(pool.cost), successes / births):
            return row + 1
    return len(rows)


@kernel
def _interest(
    cost: Floats, child: int, parent: int, donor: int, elite: int, is_mutant: bool
) -> int:
    if better(cost[child], cost[elite]):
        return RECORD
    if is_mutant:
        return MUTANT
    for original in (parent, donor):
        if not (better(cost[child], cost[original]) or better(cost[original], cost[child])):
            return COPY
    return MIXTURE


@inline
def fittest(pool: Pool) -> int:
    elite = 0
    for slot in range(len(pool.cost) - 1):
        elite = slot if pool.cost[slot] < pool.cost[elite] else elite
    return elite


@kernel
def tournament(pool: Pool, size: int, direction: float) -> int:
    """The fittest of `size` drawn solutions; with direction -1, the least fit."""
    chosen = below(pool.rng, len(pool.cost) - 1)
    for _ in range(size - 1):
        rival = below(pool.rng, len(pool.cost) - 1)
        chosen = rival if direction * (pool.cost[rival] - pool.cost[chosen]) < 0 else chosen
    return chosen


@kernel
def diversity(cost: Floats) -> float:
    """Distinct fitness values as a share of the population."""
    distinct = 0
    for slot in range(len(cost) - 1):
        twins = 0
        for earlier in range(slot):
            if cost[earlier] == cost[slot]:
                twins += 1
        if twins == 0:
            distinct += 1
    return distinct / (len(cost) - 1)


class GgaSearch(PoolSearch):
    def __init__(self, problem: Problem[Instance], parameters: GgaParameters, seed: int) -> None:
        super().__init__(
            problem, parameters, seed, parameters.population + 1, parameters.population
        )
        self.evaluations_per_iteration = parameters.crossovers + parameters.mutations
        self.breeding = Breeding(
            crossovers=parameters.crossovers,
            mutations=parameters.mutations,
            inversions=parameters.inversions,
            tournament=parameters.tournament,
            elimination_rate=parameters.elimination_rate,
            shuffles_mutants=problem.shuffles_after_mutation,
            renumber=indices(problem.most_groups),
            notes=new_notes(problem.most_groups),
        )
        self.notes = self.breeding.notes

    def first_signal(self) -> float:
        population = self.pool.cost[: self.evaluations + 1]
        return len(np.unique(population)) / len(population)

    def iterate(self, rows: Floats) -> int:
        return evolve(self.arrays, self.pool, self.breeding, rows)

    def lineage_on(self, page: Page) -> Elimination:
        start, end = page.sites.tolist()
        if start == end:
            return elimination_on(page)
        host = page.solutions[PARENT]
        donor = page.solutions[MATE]
        is_injected = (start <= donor) & (donor < end)
        is_dissolved = np.bincount(host, is_injected) > 0
        return Crossover(host, is_dissolved, donor, range(start, end))


class HybridSearch(GgaSearch):
    def iterate(self, rows: Floats) -> int:
        return evolve(self.arrays, self.pool, HybridBreeding(*self.breeding), rows)


PRESETS = {
    "gga1": Preset("5000 generations, elimination rate 0.1", {"iterations": 5000}),
    "gga2": Preset("1250 generations, elimination rate 0.1", {"iterations": 1250}),
    "gga3": Preset(
        "1250 generations, elimination rate 0.5", {"iterations": 1250}, {"elimination_rate": 0.5}
    ),
}
for _name, _preset in PRESETS.items():
    _summary = f"Genetic algorithm, {_preset.description}"
    register(
        Algorithm(
            name=_name,
            summary=_summary,
            parameters=GgaParameters,
            start=GgaSearch,
            presets=PRESETS,
            signal="diversity",
            needs=("open groups",),
        )
    )
register(
    Algorithm(
        name="hgga",
        summary="Genetic algorithm with Falkenauer's replacement step",
        parameters=GgaParameters,
        start=HybridSearch,
        presets=PRESETS,
        signal="diversity",
        needs=("open groups", "sizes"),
    )
)
