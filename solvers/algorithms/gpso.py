"""Grouping particle swarm optimisation: the paper's equations 10 and 11.

Each group of a particle has a velocity, which is the share of its items that it lets go. It grows
with the group's distance from its partners in the particle's own best and in the swarm's best.
"""

from typing import Literal, NamedTuple

import numpy as np

from gestui.instances.model import Instance, PackingInstance
from gestui.solvers.algorithms.base import (
    Algorithm,
    Preset,
    exponent_parameter,
    fit_parameter,
    greedy_rate_parameter,
    register,
)
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import NONE, Floats
from gestui.solvers.kernels.random import uniform
from gestui.solvers.lineage import Flight, Guide
from gestui.solvers.operators.inheritance import Members, hand_down, list_members, new_members
from gestui.solvers.operators.matching import Matching, new_matching, pair_groups
from gestui.solvers.operators.notes import (
    INHERITED,
    MATE,
    PARENT,
    SECOND_MATE,
    Notes,
    Page,
    is_noting,
    new_notes,
    note_child,
    note_reading,
    note_solution,
)
from gestui.solvers.operators.pool import Pool, better, duplicate, log, repair_and_evaluate
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems.base import Problem, ProblemArrays, fixed_groups
from gestui.solvers.search import PoolSearch

# The readings that a particle notes for each group.
OWN_DISTANCE, OWN_PULL, LEADER_DISTANCE, LEADER_PULL, VELOCITY = range(5)


class GpsoParameters(Parameters):
    particles: int = parameter(5, "", "Solutions in the swarm.", ge=1, le=2000)
    inertia: float = parameter(0.5, "w", "The share of a group's velocity that lasts.", ge=0, le=2)
    cognitive: float = parameter(
        0.3, "c₁", "Pull of the particle's own best solution.", aliases=("c1",), ge=0, le=10
    )
    social: float = parameter(
        0.3, "c₂", "Pull of the swarm's best solution.", aliases=("c2",), ge=0, le=10
    )
    greedy_rate: float = greedy_rate_parameter()
    exponent: float = exponent_parameter()
    fit: Literal["best", "first"] = fit_parameter()


class Swarm(NamedTuple):
    """Particle i is in slot i, and its own best in slot i + particles."""

    inertia: float
    cognitive: float
    social: float
    greedy_rate: float
    velocity: Floats  # [particle, group]; NONE until a group first moves
    to_own_best: Floats
    to_leader: Floats
    members: Members
    matching: Matching
    notes: Notes


@entry
def fly(arrays: ProblemArrays, pool: Pool, swarm: Swarm, rows: Floats) -> int:
    particles = len(swarm.velocity)
    for row in range(len(rows)):
        leader = particles
        successes = 0
        speed = 0.0
        for slot in range(particles, 2 * particles):
            leader = slot if pool.cost[slot] < pool.cost[leader] else leader
        for particle in range(particles):
            speed += accelerate(pool, swarm, particle, leader)
            cost = move(arrays, pool, swarm, particle)
            own_best = particles + particle
            successes += better(cost, pool.cost[own_best])
            if not better(pool.cost[own_best], cost):
                duplicate(pool, particle, own_best)
                leader = own_best if cost < pool.cost[leader] else leader
        if log(pool, rows[row], pool.cost[leader], speed / particles, successes / particles):
            return row + 1
    return len(rows)


@inline
def accelerate(pool: Pool, swarm: Swarm, particle: int, leader: int) -> float:
    """Equation 10, clamped to [0, 1]. Returns the particle's mean velocity."""
    groups = pool.groups[particle]
    velocity = swarm.velocity[particle]
    own_best = len(swarm.velocity) + particle
    notes = swarm.notes
    list_members(swarm.members, pool.group_of[particle], groups)
    for guide, distance in ((own_best, swarm.to_own_best), (leader, swarm.to_leader)):
        other = pool.group_of[guide]
        pair_groups(swarm.matching, swarm.members, groups, other, pool.groups[guide], distance)
    total = 0.0
    for group in range(groups):
        previous = uniform(pool.rng) if velocity[group] == NONE else velocity[group]
        own_pull = swarm.cognitive * uniform(pool.rng) * swarm.to_own_best[group]
        swarm_pull = swarm.social * uniform(pool.rng) * swarm.to_leader[group]
        velocity[group] = min(1.0, swarm.inertia * previous + own_pull + swarm_pull)
        total += velocity[group]
        if is_noting(notes):
            note_reading(notes, OWN_DISTANCE, group, swarm.to_own_best[group])
            note_reading(notes, OWN_PULL, group, own_pull)
            note_reading(notes, LEADER_DISTANCE, group, swarm.to_leader[group])
            note_reading(notes, LEADER_PULL, group, swarm_pull)
            note_reading(notes, VELOCITY, group, velocity[group])
    if is_noting(notes):
        note_solution(notes, PARENT, pool.group_of[particle])
        note_solution(notes, MATE, pool.group_of[own_best])
        note_solution(notes, SECOND_MATE, pool.group_of[leader])
    return total / groups


@inline
def move(arrays: ProblemArrays, pool: Pool, swarm: Swarm, particle: int) -> float:
    """Equation 11: a group keeps the share 1 - velocity of its items, and its velocity."""
    members = swarm.members
    velocity = swarm.velocity[particle]
    fixed = fixed_groups(arrays) > 0
    survivors = 0
    for group in range(pool.groups[particle]):
        size = members.start[group + 1] - members.start[group]
        members.kept[group] = int((1.0 - velocity[group]) * size)
        velocity[survivors] = velocity[group]
        if members.kept[group] > 0 or fixed:
            survivors += 1
    position = pool.group_of[particle]
    rate = swarm.greedy_rate
    groups = hand_down(members, pool.groups[particle], fixed, rate, position, pool.rng)
    if is_noting(swarm.notes):
        note_solution(swarm.notes, INHERITED, position)
    cost = repair_and_evaluate(arrays, pool, particle, groups, False)
    if is_noting(swarm.notes):
        note_child(swarm.notes, position, cost, 0)
    for group in range(groups, pool.groups[particle]):
        velocity[group] = NONE
    return cost


class GpsoSearch(PoolSearch):
    def __init__(self, problem: Problem[Instance], parameters: GpsoParameters, seed: int) -> None:
        particles = parameters.particles
        groups = problem.most_groups
        super().__init__(problem, parameters, seed, 2 * particles, starts=particles)
        self.evaluations_per_iteration = particles
        self.swarm = Swarm(
            inertia=parameters.inertia,
            cognitive=parameters.cognitive,
            social=parameters.social,
            greedy_rate=parameters.greedy_rate,
            velocity=np.full((particles, groups), float(NONE)),
            to_own_best=np.zeros(groups),
            to_leader=np.zeros(groups),
            members=new_members(groups),
            matching=new_matching(groups),
            notes=new_notes(groups),
        )
        self.notes = self.swarm.notes

    def prepare(self) -> bool:
        ready = super().prepare()
        particle = self.evaluations
        for by_slot in (self.pool.group_of, self.pool.groups, self.pool.cost):
            by_slot[len(self.swarm.velocity) + particle] = by_slot[particle]
        return ready

    def iterate(self, rows: Floats) -> int:
        return fly(self.arrays, self.pool, self.swarm, rows)

    def lineage_on(self, page: Page) -> Flight:
        solutions = page.solutions
        readings = page.readings[:, : self.groups_in(solutions[PARENT])]
        own_best = Guide(solutions[MATE], readings[OWN_DISTANCE], readings[OWN_PULL])
        leader = Guide(solutions[SECOND_MATE], readings[LEADER_DISTANCE], readings[LEADER_PULL])
        return Flight(solutions[PARENT], own_best, leader, readings[VELOCITY])


register(
    Algorithm(
        name="gpso",
        summary="Grouping particle swarm optimisation",
        parameters=GpsoParameters,
        start=GpsoSearch,
        presets={
            "standard": Preset("As many evaluations as GES", {"iterations": 1320}),
            "packing": Preset(
                "A larger, gentler swarm",
                {"iterations": 660},
                {"particles": 10, "cognitive": 0.2, "social": 0.2},
            ),
            "wide": Preset("Twenty particles", {"iterations": 1320}, {"particles": 20}),
        },
        signal="velocity",
        choose_preset=lambda instance: (
            "packing" if isinstance(instance, PackingInstance) else "standard"
        ),
    )
)
