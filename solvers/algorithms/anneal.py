"""Simulated annealing that moves one item or swaps two, for problems given by a cost function.

Nothing is known of the size of the costs, so the temperature is not set but steered: it rises a
little with each worse move that is proposed, and falls with each that is taken. The share that is
taken thus follows a schedule (after Lam and Delosme). That share falls in ever longer rounds, since
a search does not know its budget.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, Preset, register
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Record, Stream, at, copy, record
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.operators.pool import (
    COST,
    EVALUATIONS,
    NOISE,
    OBJECTIVE,
    SIGNAL,
    SUCCESS_RATE,
    better,
)
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.grouping.problem import Grouping
from gestui.solvers.problems.grouping.roster import (
    Roster,
    change_of,
    empty_group,
    enrol,
    judged,
    move,
    price_with,
    totals,
)
from gestui.solvers.search import PoolSearch

STEERING = 0.02  # the share by which the temperature falls when a worse move is taken
FAULT_TEMPERATURE = 0.3  # until a feasible grouping is found, faults are annealed at this
HOPELESS = 20  # times the temperature; a move that is worse still is not worth a random draw
MOVE_SHARE = 0.3  # of the proposals, where sizes allow a move; the others are swaps
OPENING_SHARE = 0.2  # of the moves, where the number of groups is free


class AnnealParameters(Parameters):
    hottest: float = parameter(
        0.01, "", "The share of worse moves that are taken at the start of a round.", gt=0, le=1
    )
    coldest: float = parameter(0.0002, "", "The same at its end.", gt=0, le=1)
    first_round: int = parameter(
        200, "", "Moves in the first round, for each item.", ge=1, le=10**9
    )
    growth: float = parameter(1.5, "", "Each round is so many times as long.", ge=1, le=100)
    moves: int = parameter(100, "", "Moves tried in each iteration.", ge=1, le=10**6)


class Annealer(NamedTuple):
    hottest: float
    coldest: float
    growth: float
    moves: int
    goes_by_objective: bool  # or else by the sum of the costs, if the problem has both
    best: Ints
    stream: Stream
    state: Record


@entry
def anneal(roster: Roster, annealer: Annealer, rows: Floats) -> int:
    """Run an iteration for each row of the trace, and return how many ran."""
    state = annealer.state[0]
    if not state["tried"]:
        enrol(roster, len(roster.first))
        _note_solution(roster, annealer)
    for t in range(len(rows)):
        if state["tried_in_round"] >= state["round_length"]:
            state["tried_in_round"] = 0
            state["round_length"] *= annealer.growth
        progress = state["tried_in_round"] / state["round_length"]
        share_taken = annealer.hottest * (annealer.coldest / annealer.hottest) ** progress
        gains = 0
        for _ in range(annealer.moves):
            gains += _try_a_move(roster, annealer, share_taken)
        state["tried"] += annealer.moves
        state["tried_in_round"] += annealer.moves

        row = rows[t]
        row[EVALUATIONS] = state["tried"]
        row[OBJECTIVE] = state["best"]
        row[COST] = state["cost"]
        row[SIGNAL] = state["temperature"]
        row[SUCCESS_RATE] = gains / annealer.moves
        if state["best"] <= state["target"]:
            return t + 1
    return len(rows)


@inline
def _try_a_move(roster: Roster, annealer: Annealer, share_taken: float) -> bool:
    """Propose a move, and make it if annealing takes it. Returns whether it brought a gain."""
    state = annealer.state[0]
    item, target, partner = _propose(roster, annealer.stream)
    home = roster.group_of[at(item)]
    if target == home:
        return False
    growth = 1 if partner == NONE else 0
    target_price = price_with(roster, target, partner, item)
    if target_price == math.inf and not state["faults"]:
        return False
    home_price = price_with(roster, home, item, partner)
    home_faults, home_change = change_of(roster, home, -growth, home_price)
    target_faults, target_change = change_of(roster, target, growth, target_price)
    more_faults = home_faults + target_faults
    change = home_change + target_change

    if more_faults > 0:
        if not state["faults"] or more_faults > _tolerated(annealer.stream, FAULT_TEMPERATURE):
            return False
    elif more_faults == 0 and not state["faults"]:
        if annealer.goes_by_objective:
            change = _cost_after(roster, item, target, partner, state["total"] + change)
            change -= state["cost"]
        if not _is_taken(annealer, change, share_taken):
            return False

    move(roster, item, target)
    if partner != NONE:
        move(roster, partner, home)
    roster.price[home] = home_price
    roster.price[target] = target_price
    _note_solution(roster, annealer)
    return more_faults < 0 or change < 0


@inline
def _propose(roster: Roster, stream: Stream) -> tuple[int, int, int]:
    """An item, the group that it goes to, and the item that comes back from there, or NONE."""
    items = len(roster.group_of)
    item = below(stream, items)
    partner = below(stream, items)
    home = roster.group_of[at(item)]
    target = roster.group_of[at(partner)]
    draw = uniform(stream)
    if draw >= MOVE_SHARE:
        return item, int(target), partner
    if roster.fixed_groups:  # so that an empty group is reached too
        destination = below(stream, roster.fixed_groups)
    elif draw < MOVE_SHARE * OPENING_SHARE and roster.size[home] > 1:
        destination = empty_group(roster, partner)
    else:
        destination = int(target)
    can_leave = roster.size[home] > roster.least[home] or not roster.fixed_groups
    if can_leave and roster.size[destination] < roster.most[destination]:
        return item, destination, NONE
    return item, int(target), partner


@inline
def _tolerated(stream: Stream, temperature: float) -> float:
    """Metropolis's rule takes a move that is worse by no more than this."""
    return -temperature * math.log(1.0 - uniform(stream))


@inline
def _is_taken(annealer: Annealer, change: float, share_taken: float) -> bool:
    """Decide on a move, and steer the temperature towards taking that share of the worse ones."""
    state = annealer.state[0]
    present = state["cost"] if annealer.goes_by_objective else state["total"]
    if change <= NOISE * abs(present):
        return True
    if not state["temperature"]:
        state["temperature"] = share_taken * change
    state["temperature"] *= 1.0 + STEERING * share_taken
    if change > HOPELESS * state["temperature"]:
        return False
    if change > _tolerated(annealer.stream, state["temperature"]):
        return False
    state["temperature"] /= 1.0 + STEERING
    return True


@inline
def _cost_after(roster: Roster, item: int, target: int, partner: int, total: float) -> float:
    """The objective reads only `group_of`, so nothing else need change for the question."""
    home = roster.group_of[item]
    roster.group_of[item] = target
    if partner != NONE:
        roster.group_of[partner] = home
    cost, _ = judged(roster, 0, total)
    roster.group_of[item] = home
    if partner != NONE:
        roster.group_of[partner] = target
    return cost


@inline
def _note_solution(roster: Roster, annealer: Annealer) -> None:
    """Score the grouping and keep it if it is the best. A fresh sum lets no rounding build up."""
    state = annealer.state[0]
    faults, total = totals(roster, len(roster.first))
    cost, objective = judged(roster, faults, total)
    state["faults"] = faults
    state["total"] = total
    state["cost"] = cost
    is_tied = objective == state["best"]
    if objective < state["best"] or (is_tied and better(cost, state["best_cost"])):
        state["best"] = objective
        state["best_cost"] = cost
        copy(roster.group_of, annealer.best, len(annealer.best))


class Annealing:
    """The state of an annealing, from any starting solution. Items go by their input positions."""

    def __init__(
        self,
        problem: Grouping,
        parameters: AnnealParameters,
        start: Ints,
        stream: Stream,
        goes_by_objective: bool,
    ) -> None:
        self.problem = problem
        self.roster = problem.new_roster()
        self.roster.group_of[:] = start
        state = record(
            tried=np.int64,
            tried_in_round=np.int64,
            round_length=np.float64,
            temperature=np.float64,
            faults=np.int64,  # of the present grouping
            total=np.float64,
            cost=np.float64,
            best=np.int64,
            best_cost=np.float64,
            target=np.int64,
        )
        state["round_length"] = parameters.first_round * problem.size
        state["best"] = np.iinfo(np.int64).max
        state["target"] = NONE
        self.annealer = Annealer(
            hottest=parameters.hottest,
            coldest=parameters.coldest,
            growth=parameters.growth,
            moves=parameters.moves,
            goes_by_objective=goes_by_objective and problem.instance.has_objective,
            best=self.roster.group_of.copy(),
            stream=stream,
            state=state,
        )
        self.state = state[0]

    def run(self, rows: Floats) -> int:
        return anneal(self.roster, self.annealer, rows)

    def best(self) -> Ints:
        return self.problem.numbered(self.annealer.best)


class AnnealSearch(PoolSearch):
    """The pool only builds the first solution."""

    problem: Grouping

    def __init__(self, problem: Problem[Instance], parameters: AnnealParameters, seed: int) -> None:
        super().__init__(problem, parameters, seed, slots=1, starts=1)
        self.parameters = parameters
        self.evaluations_per_iteration = parameters.moves

    def prepare(self) -> bool:
        super().prepare()
        start = self.problem.in_input_order(self.pool.best)
        self.annealing = Annealing(self.problem, self.parameters, start, self.pool.stream, True)
        self.annealing.state["target"] = self.tally["target"]
        return True

    def iterate(self, rows: Floats) -> int:
        ran = self.annealing.run(rows)
        self.tally["built"] = 1 + self.annealing.state["tried"]
        self.tally["best_objective"] = min(self.objective, self.annealing.state["best"])
        return ran

    def best(self) -> Ints:
        return self.annealing.best()

    def _trial(self) -> None:  # type: ignore[override]
        """An iteration is many moves, and so has no one offspring to show."""


register(
    Algorithm(
        name="anneal",
        summary="Simulated annealing that moves or swaps single items",
        parameters=AnnealParameters,
        start=AnnealSearch,
        presets={"standard": Preset("Ten seconds", {"iterations": 1_000_000, "time_limit": 10})},
        signal="temperature",
        needs=("cost function",),
        counts_moves=True,
    )
)
