"""One sparse offspring: the paper's generator, on about α groups and not on all."""

from typing import NamedTuple

from gestui.solvers.algorithms.ges.sparse import rules
from gestui.solvers.algorithms.ges.sparse.draft import (
    MOST_LOOSE,
    MOST_TOUCHED,
    Changes,
    clear,
    hold,
)
from gestui.solvers.algorithms.ges.sparse.refill import loosen, reinsert
from gestui.solvers.algorithms.ges.sparse.rules import Parent
from gestui.solvers.algorithms.ges.success_rule import SuccessRule
from gestui.solvers.kernels import hook, inline
from gestui.solvers.kernels.arrays import NONE, Record, Stream, at
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.operators.variation import KeptTable, Law, kept_count


class SparseGes(NamedTuple):
    offspring: int  # λ
    law: Law
    greedy_rate: float  # R
    groups_per_alpha: float
    first_fit: bool
    replaces: bool
    tolerance: float  # in units of energy, before it is divided by α²
    table: KeptTable
    rule: SuccessRule
    latest: Changes  # of the offspring that was made last
    fittest: Changes  # of this iteration's offspring
    stream: Stream
    state: Record


@hook
def make_offspring(parent: Parent, ges: SparseGes, alpha: float) -> tuple[int, float, int]:
    """Write it into `ges.latest`. Returns its changes in rank, in energy and in the objective."""
    draft = parent.draft
    grouping = parent.grouping
    rules.choose_groups(parent, ges.stream, groups_to_touch(ges, alpha))

    # Each touched group leaves the sums, and hands some of its items down.
    touched = draft.changes.state[0]["touched"]
    energy_change = 0.0
    objective_change = 0
    shortest_time = 1 << 62
    draft.state[0]["loose"] = 0
    for place in range(touched):
        group = draft.changes.groups[place]
        size = 0
        duration = 0
        item = grouping.first[group]
        while item != NONE:
            draft.members[at(size)] = item
            size += 1
            duration = max(duration, grouping.times[at(item)])
            shortest_time = min(shortest_time, grouping.times[at(item)])
            item = grouping.following[at(item)]
        energy_change -= rules.energy(parent, grouping.room[group], duration)
        objective_change -= duration
        most_loose = (MOST_LOOSE - 2) * (place + 1) // touched  # later groups need their share
        _inherit(parent, ges, place, size, alpha, most_loose)

    if ges.replaces:
        rules.refill(parent, ges.stream, shortest_time)
    else:
        reinsert(draft, grouping, ges.first_fit, False)

    # The groups that result enter the sums.
    for place in range(draft.changes.state[0]["used"]):
        if draft.item_count[place]:
            energy_change += rules.energy(parent, draft.room[place], draft.duration[place])
            objective_change += draft.duration[place]
    return rules.rank_change(parent, objective_change), energy_change, objective_change


@inline
def groups_to_touch(ges: SparseGes, alpha: float) -> int:
    """At least two, and about α on average."""
    spread = max(1.0, 2.0 * alpha * ges.groups_per_alpha - 3.0)
    return min(MOST_TOUCHED, 2 + int(uniform(ges.stream) * spread))


@inline
def _inherit(
    parent: Parent, ges: SparseGes, place: int, size: int, alpha: float, most_loose: int
) -> None:
    """As in the paper, the group keeps a Beta share: with chance R its largest, and else any."""
    draft = parent.draft
    members = draft.members
    draw = uniform(ges.stream)
    room_for_loose = most_loose - draft.state[0]["loose"]  # their list has a fixed length
    kept = max(kept_count(ges.law, ges.table, alpha, size, draw), size - room_for_loose)
    is_greedy = uniform(ges.stream) < ges.greedy_rate
    draft.changes.draws[place] = draw
    draft.changes.kept[place] = kept
    draft.changes.is_greedy[place] = is_greedy

    for left in range(size, kept, -1):
        if is_greedy:  # the smallest leaves, and that has the highest number
            leaving = 0
            for position in range(1, left):
                leaving = position if members[position] > members[at(leaving)] else leaving
        else:
            leaving = below(ges.stream, left)
        loosen(draft, parent.grouping, members[at(leaving)])
        members[at(leaving)] = members[at(left - 1)]
    clear(draft, parent.grouping, place)
    for position in range(kept):
        hold(draft, parent.grouping, place, members[position])
