"""(1+λ)-GES with a sparse mutation, for packing and batching.

It is the paper's loop and the paper's Beta law, on about α groups at a time. An offspring is a list
of changes to its parent, so its cost does not grow with the instance.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.algorithms.ges.sparse.choice import Likeness, choose_groups, new_likeness
from gestui.solvers.algorithms.ges.sparse.draft import (
    MOST_LOOSE,
    MOST_TOUCHED,
    Changes,
    Draft,
    apply_changes,
    clear,
    copy_changes,
    hold,
    new_changes,
    new_draft,
)
from gestui.solvers.algorithms.ges.sparse.grouping import (
    Grouping,
    keep_as_best,
    new_grouping,
    renumbered,
)
from gestui.solvers.algorithms.ges.sparse.refill import loosen, refill, reinsert
from gestui.solvers.algorithms.ges.success_rule import (
    SuccessRule,
    apply_success_rule,
    new_success_rule,
)
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Record, Stream, at, record
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.lineage import Inheritance
from gestui.solvers.operators.pool import (
    COST,
    EVALUATIONS,
    OBJECTIVE,
    SIGNAL,
    SUCCESS_RATE,
)
from gestui.solvers.operators.variation import (
    KeptTable,
    Law,
    drawn_values,
    kept_count,
    new_kept_table,
)
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.capacity import CapacityProblem
from gestui.solvers.problems.packing import Packing
from gestui.solvers.search import PoolSearch, Trial

NOISE = 1e-11
ROOM_CHARGE = 0.05  # it moves free room from long batches to short ones
BIN_TOLERANCE = 0.07  # the energy of a bin varies far less than that of a batch


class SparseGes(NamedTuple):
    offspring: int  # λ
    law: Law
    greedy_rate: float  # R
    exponent: float
    groups_per_alpha: float
    first_fit: bool
    replaces: bool
    tolerance: float  # in units of energy, before it is divided by α²
    table: KeptTable
    rule: SuccessRule
    likeness: Likeness
    draft: Draft
    fittest: Changes  # of this iteration's offspring
    stream: Stream
    state: Record


@entry
def evolve_sparsely(ges: SparseGes, parent: Grouping, rows: Floats) -> int:
    """Run an iteration for each row of the trace, and return how many ran."""
    state, rule = ges.state[0], ges.rule.state[0]
    is_timed = ges.likeness.is_timed
    for t in range(len(rows)):
        rise, growth = np.inf, 1 << 62
        for _ in range(ges.offspring):
            own_rise, own_growth = _generate_offspring(ges, parent, rule["alpha"])
            # Between packings the count of bins decides first. A batch's energy includes its time.
            if own_rise < rise if is_timed else (own_growth, own_rise) < (growth, rise):
                rise, growth = own_rise, own_growth
                if ges.offspring > 1:
                    copy_changes(ges.draft.changes, ges.fittest)
        allowed = -ges.tolerance / rule["alpha"] ** 2 * math.log(1.0 - uniform(ges.stream))
        survives = rise <= allowed + NOISE if is_timed or growth == 0 else growth < 0
        state["rise"], state["growth"], state["survived"] = rise, growth, survives
        if survives:
            apply_changes(ges.fittest if ges.offspring > 1 else ges.draft.changes, parent)
            state["objective"] += growth
            state["energy"] += rise
            if (state["objective"], state["energy"]) < (
                state["best"],
                state["best_energy"] - NOISE,
            ):
                state["best"], state["best_energy"] = state["objective"], state["energy"]
                keep_as_best(parent)
        apply_success_rule(ges.rule, survives and (rise < -NOISE or (growth < 0 and not is_timed)))

        state["built"] += ges.offspring
        row = rows[t]
        row[EVALUATIONS], row[OBJECTIVE] = state["built"], state["best"]
        row[COST] = state["objective"] if is_timed else state["energy"] / state["objective"]
        row[SIGNAL], row[SUCCESS_RATE] = rule["alpha"], rule["success_rate"]
        if state["best"] <= state["target"]:
            return t + 1
    return len(rows)


@inline
def _generate_offspring(ges: SparseGes, parent: Grouping, alpha: float) -> tuple[float, int]:
    """Returns by how much its energy and its objective exceed the parent's."""
    draft, stream, is_timed = ges.draft, ges.stream, ges.likeness.is_timed
    picks = min(
        MOST_TOUCHED, 2 + int(uniform(stream) * max(1.0, 2.0 * alpha * ges.groups_per_alpha - 3.0))
    )
    choose_groups(ges.likeness, parent, draft.changes, stream, picks)
    touched, rise, growth, shortest = draft.changes.state[0]["touched"], 0.0, 0, 1 << 62
    draft.state[0]["loose"] = 0
    for place in range(touched):
        group, members, duration = draft.changes.groups[place], 0, 0
        item = parent.first[group]
        while item != NONE:
            draft.members[at(members)], members = item, members + 1
            duration, shortest = (
                max(duration, parent.times[at(item)]),
                min(shortest, parent.times[at(item)]),
            )
            item = parent.following[at(item)]
        rise, growth = rise - _energy(ges, parent, parent.room[group], duration), growth - duration
        _inherit(ges, parent, place, members, alpha, (MOST_LOOSE - 2) * (place + 1) // touched)
    if ges.replaces:
        refill(draft, parent, stream, is_timed, shortest)
    else:
        reinsert(draft, parent, ges.first_fit, False)
    for place in range(draft.changes.state[0]["used"]):
        if draft.item_count[place]:
            rise += _energy(ges, parent, draft.room[place], draft.duration[place])
            growth += draft.duration[place]
    return rise, growth


@inline
def _inherit(
    ges: SparseGes, parent: Grouping, place: int, size: int, alpha: float, most_loose: int
) -> None:
    """As in the paper, the group keeps a Beta share: with chance R its largest, and else any."""
    draft = ges.draft
    members = draft.members
    stream = ges.stream
    draw = uniform(stream)
    room_for_loose = most_loose - draft.state[0]["loose"]  # their list has a fixed length
    kept = max(kept_count(ges.law, ges.table, alpha, size, draw), size - room_for_loose)
    is_greedy = uniform(stream) < ges.greedy_rate
    draft.changes.draws[place] = draw
    draft.changes.kept[place] = kept
    draft.changes.is_greedy[place] = is_greedy
    for left in range(size, kept, -1):
        leaving = 0 if is_greedy else below(stream, left)
        for position in range(1, left if is_greedy else 0):
            leaving = position if members[position] > members[at(leaving)] else leaving
        loosen(draft, parent, members[at(leaving)])
        members[at(leaving)] = members[at(left - 1)]
    clear(draft, parent, place)
    for position in range(kept):
        hold(draft, parent, place, members[position])


@inline
def _energy(ges: SparseGes, parent: Grouping, room: int, duration: int) -> float:
    """Minus a bin's fill to the power k. A batch counts its time, with a charge for its room."""
    slack = room / parent.capacity
    if ges.likeness.is_timed:
        return duration * (1.0 + ROOM_CHARGE * slack) / ges.state[0]["time_unit"]
    return (
        -(1.0 - slack) * (1.0 - slack) if ges.exponent == 2.0 else -((1.0 - slack) ** ges.exponent)
    )


def supports(problem: Problem[Instance], parameters: GesParameters) -> bool:
    is_ours = problem.has_rules_of(Packing) or problem.has_rules_of(Batching)
    return is_ours and parameters.parents == 1 and parameters.selection == "plus"


class Walk:
    """The state of a sparse GES, from any starting solution."""

    def __init__(
        self, problem: Problem[Instance], parameters: GesParameters, start: Ints, stream: Stream
    ) -> None:
        assert isinstance(problem, CapacityProblem)
        (sizes, capacity), is_timed = problem.padded(), isinstance(problem, Batching)
        times = problem.times() if isinstance(problem, Batching) else np.ones_like(sizes)
        self.parent = new_grouping(sizes, times, capacity, start)
        counts = dict.fromkeys(("objective", "best", "target", "built", "growth"), np.int64)
        floats = dict.fromkeys(("energy", "best_energy", "rise", "time_unit"), np.float64)
        self.ges = SparseGes(
            offspring=parameters.offspring,
            law=parameters.law,
            greedy_rate=parameters.greedy_rate,
            exponent=parameters.exponent,
            # In a large instance successes come easily for long, and need few groups.
            groups_per_alpha=min(1.0, 1000 / len(sizes)) ** 0.3,
            first_fit=parameters.fit == "first",
            replaces=parameters.replacement,
            tolerance=parameters.tolerance * (1.0 if is_timed else BIN_TOLERANCE),
            table=new_kept_table(),
            rule=new_success_rule(parameters, most_alpha=MOST_TOUCHED / 2),
            likeness=new_likeness(sizes, capacity, is_timed),
            draft=new_draft(len(sizes)),
            fittest=new_changes(),
            stream=stream,
            state=record(**counts, **floats, survived=np.bool_),
        )
        self.state, groups = self.ges.state[0], int(start.max()) + 1
        # Items are numbered longest first, so each group's first item sets its time.
        self.state["objective"] = self.state["best"] = times[self.parent.first[:groups]].sum()
        fills = 1.0 - self.parent.room[:groups] / capacity
        energy = 0.0 if is_timed else -(fills**parameters.exponent).sum()
        self.state["energy"] = self.state["best_energy"] = energy
        # With more jobs, neighbours in time differ less.
        self.state["time_unit"] = max(1.0, times.mean()) * (100 / len(sizes)) ** 0.1
        self.state["target"] = NONE

    def run(self, rows: Floats) -> int:
        return evolve_sparsely(self.ges, self.parent, rows)

    def best(self) -> Ints:
        return renumbered(self.parent.best)


class SparseGesSearch(PoolSearch):
    """The pool only builds the first solution."""

    def __init__(self, problem: Problem[Instance], parameters: GesParameters, seed: int) -> None:
        super().__init__(problem, parameters, seed, slots=1, starts=1)
        self.parameters, self.evaluations_per_iteration = parameters, parameters.offspring

    def prepare(self) -> bool:
        super().prepare()
        self.walk = Walk(self.problem, self.parameters, self.pool.best, self.pool.stream)
        self.walk.state["target"] = self.tally["target"]
        return True

    def first_signal(self) -> float:
        return float(self.walk.ges.rule.state["alpha"][0])

    def iterate(self, rows: Floats) -> int:
        self._before = self.walk.parent.group_of.copy() if len(rows) == 1 else None
        self._alpha_before = self.first_signal()
        ran = self.walk.run(rows)
        self.tally["built"] = 1 + self.walk.state["built"]
        self.tally["best_objective"] = self.walk.state["best"]
        return ran

    def best(self) -> Ints:
        return self.problem.in_input_order(self.walk.best())

    def explained_trial(self) -> Trial | None:
        if self.trial is None:
            return None
        assert self._before is not None
        changes = self._changes()
        touched = changes.state[0]["touched"]
        # The walk's own numbers for its groups have gaps.
        numbers, parent, kept = np.unique(self._before, return_inverse=True, return_counts=True)
        groups = np.searchsorted(numbers, changes.groups[:touched])
        kept[groups] = changes.kept[:touched]
        draws = np.full(len(numbers), np.nan)
        draws[groups] = drawn_values(self.walk.ges.law, self._alpha_before, changes.draws[:touched])
        is_greedy = np.zeros(len(numbers), np.bool_)
        is_greedy[groups] = changes.is_greedy[:touched]
        parent = self.problem.in_input_order(parent)
        lineage = Inheritance(parent, draws, kept, is_greedy, is_sparse=True)
        return replace(self.trial, lineage=lineage)

    def _changes(self) -> Changes:
        """Those of the last iteration's fittest offspring."""
        ges = self.walk.ges
        return ges.fittest if ges.offspring > 1 else ges.draft.changes

    def _trial(self) -> Trial:
        """The offspring is rebuilt from its changes, since it may not have survived."""
        assert self._before is not None
        changes = self._changes()
        touched, used, moves = changes.state[0].tolist()
        fresh = len(self.walk.parent.first) + np.arange(used - touched)
        groups = np.append(changes.groups[:touched], fresh)
        group_of = self._before.copy()
        reinserted = np.zeros(len(group_of), np.bool_)
        for item, place in zip(changes.items[:moves].tolist(), changes.places[:moves].tolist()):
            group_of[item] = groups[place]
            reinserted[item] = True
        return Trial(
            group_of=self.problem.in_input_order(renumbered(group_of)),
            reinserted=self.problem.in_input_order(reinserted),
            fitness=self.problem.fitness(self._trial_cost()),
            previous_fitness=self.problem.fitness(self._previous_cost),
            verdict=self._verdict(),
        )

    def _trial_cost(self) -> float:
        state = self.walk.state
        objective = int(state["objective"])
        energy = float(state["energy"])
        if not state["survived"]:  # the state is still the parent's
            objective += int(state["growth"])
            energy += float(state["rise"])
        return float(objective) if self.walk.ges.likeness.is_timed else energy / objective

    def _verdict(self) -> str:
        state = self.walk.state
        change = state["rise"]
        if state["growth"] and not self.walk.ges.likeness.is_timed:
            change = state["growth"]  # between packings, the count of bins decides first
        if change < -NOISE:
            return "better"
        if change <= NOISE:
            return "equal"
        return "tolerated" if state["survived"] else "worse"
