"""One sparse offspring: the paper's generator, on about α groups and not on all.

Where groups are full, reinsertion can only put an item back where it was. So with `replacement` a
loose item may also take the place of another. Packing and batching have their own step for that. On
other problems the two are exchanged: the other item takes the loose one's old place.
"""

import math
from typing import Any, NamedTuple

from gestui.solvers.core.control import HOPELESS, Control
from gestui.solvers.core.model import Model, MoveSettings
from gestui.solvers.core.moves import (
    FORBIDDEN,
    Delta,
    any_group,
    beyond_noise,
    choose_groups,
    has_refill,
    may_shift,
    plan_swap,
    put_all_back,
    refill,
    swap_delta,
    touch,
    touch_an_empty_group,
)
from gestui.solvers.core.pieces import Pieces, ask, show_group, sort_by, sort_by_piece
from gestui.solvers.core.solution import (
    MOST_LOOSE,
    MOST_TOUCHED,
    Solution,
    carry_out,
    plan,
    sample,
    totals,
)
from gestui.solvers.kernels import hook, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Ints, Rng, at, indices
from gestui.solvers.kernels.random import below, shuffle, uniform
from gestui.solvers.operators.notes import (
    INHERITED,
    PARENT,
    Notes,
    is_noting,
    note_reading,
    note_sites,
    note_solution,
)
from gestui.solvers.operators.offspring import DRAW, GREEDY_DRAW, KEPT
from gestui.solvers.operators.variation import (
    TABULATED,
    Distribution,
    KeptTable,
    kept_at_share,
    kept_count,
    new_kept_table,
)


class SparseMutation(NamedTuple):
    distribution: Distribution
    greedy_rate: float  # R
    first_fit: bool
    replaces: bool
    groups_per_alpha: float
    exchange_rate: float
    most_drawn: int
    partners: int
    receivers: int
    table: KeptTable
    members: Ints  # a sample of one group
    notes: Notes


def new_sparse_mutation(
    distribution: Distribution,
    greedy_rate: float,
    first_fit: bool,
    replaces: bool,
    settings: MoveSettings,
    notes: Notes,
) -> SparseMutation:
    return SparseMutation(
        distribution=distribution,
        greedy_rate=greedy_rate,
        first_fit=first_fit,
        replaces=replaces,
        groups_per_alpha=settings.groups_per_alpha,
        exchange_rate=settings.exchange_rate if replaces else 0.0,
        most_drawn=settings.most_drawn,
        partners=settings.partners,
        receivers=settings.receivers,
        table=new_kept_table(),
        members=indices(TABULATED),
        notes=notes,
    )


@hook
def propose(mutation: Any, model: Model, solution: Any, control: Any, rng: Rng) -> Delta:
    """Make or plan a move of the solution, and return its delta."""
    state = solution.state[0]
    alpha = control.state[0]["alpha"]
    spread = max(1.0, 2.0 * alpha * mutation.groups_per_alpha - 3.0)
    picks = min(MOST_TOUCHED, 2 + int(uniform(rng) * spread))  # about α on average
    state["touched"] = 0
    state["opened"] = 0
    state["loose"] = 0
    choose_groups(model, solution, rng, picks)

    exchanges = not has_refill(model) and uniform(rng) < mutation.exchange_rate
    most_drawn = mutation.most_drawn if exchanges else TABULATED
    if is_noting(mutation.notes):
        _note_parent(mutation.notes, solution.parent, len(solution.size))
        note_sites(mutation.notes, 0, most_drawn)
    for place in range(state["touched"]):
        most_loose = (MOST_LOOSE - 2) * (place + 1) // state["touched"]  # later ones need theirs
        group = solution.touched[place]
        count = sample(solution, group, most_drawn, mutation.members)
        if count:
            _let_go(mutation, model, solution, control, group, count, most_loose, rng)
    if is_noting(mutation.notes):
        _note_loose(mutation.notes, solution.parent, solution.loose, state["loose"])

    for _ in range(mutation.receivers):
        touch(solution, any_group(solution, rng))
    if exchanges:
        return _exchange(mutation, model, solution, control, rng)
    return _reinsert(mutation, model, solution, control.pieces, rng)


@inline
def _let_go(
    mutation: SparseMutation,
    model: Model,
    solution: Solution,
    control: Control,
    group: int,
    count: int,
    most_loose: int,
    rng: Rng,
) -> None:
    """The pieces `share` and `keep`, for a sample of the group. The rest is listed as loose."""
    state = solution.state[0]
    members = mutation.members
    pieces = control.pieces
    alpha = control.state[0]["alpha"]
    if pieces.share or pieces.keep:
        show_group(pieces, model, solution, group)

    if pieces.share:
        draw = ask(pieces, pieces.share, alpha, mutation.distribution.beta, 0.0)
        kept = kept_at_share(mutation.distribution, count, draw)
    else:
        draw = uniform(rng)
        kept = kept_count(mutation.distribution, mutation.table, alpha, count, draw)
    kept = max(kept, count - (most_loose - state["loose"]))

    greedy_draw = uniform(rng)
    if pieces.keep:
        sort_by_piece(pieces, pieces.keep, members, 0, count)
    for left in range(count, kept, -1):
        leaving = left - 1
        if not pieces.keep:
            leaving = _next_to_leave(members, left, greedy_draw < mutation.greedy_rate, rng)
        solution.loose[at(state["loose"])] = members[at(leaving)]
        state["loose"] += 1
        members[at(leaving)] = members[at(left - 1)]
    if is_noting(mutation.notes):
        note_reading(mutation.notes, DRAW, group, draw)
        note_reading(mutation.notes, KEPT, group, solution.size[group] - count + kept)
        note_reading(mutation.notes, GREEDY_DRAW, group, greedy_draw)


@inline
def _next_to_leave(members: Ints, count: int, is_greedy: bool, rng: Rng) -> int:
    if not is_greedy:
        return below(rng, count)
    smallest = 0  # which has the highest number
    for position in range(1, count):
        smallest = position if members[position] > members[at(smallest)] else smallest
    return smallest


@inline
def _reinsert(
    mutation: SparseMutation, model: Model, solution: Solution, pieces: Pieces, rng: Rng
) -> Delta:
    """The pieces `order` and `place`, or else the problem's own replacement step."""
    state = solution.state[0]
    loose = state["loose"]
    old_violations, old_total = totals(model, solution, solution.touched, state["touched"])
    for position in range(loose):
        plan(solution, solution.loose[position], NONE)
    carry_out(model, solution)

    if mutation.replaces and has_refill(model):
        refill(model, solution, rng, mutation.first_fit)
    else:
        if pieces.order:
            sort_by_piece(pieces, pieces.order, solution.loose, 0, loose)
        else:
            for item in solution.loose[:loose]:
                pieces.priority[item] = 0.0  # and so by number
            sort_by(pieces.priority, solution.loose, 0, loose)
        put_all_back(model, solution, pieces, mutation.first_fit)

    violations, total = totals(model, solution, solution.touched, state["touched"])
    return violations - old_violations, beyond_noise(total - old_total, abs(old_total))


@inline
def _exchange(
    mutation: SparseMutation, model: Model, solution: Solution, control: Control, rng: Rng
) -> Delta:
    """Each loose item makes its best shift or swap. The first must, and the others for a gain."""
    shuffle(rng, solution.loose, solution.state[0]["loose"])
    touch_an_empty_group(solution)
    violations = 0
    change = 0.0
    for item in solution.loose[: solution.state[0]["loose"]]:
        must_leave = not solution.move.state[0]["steps"]
        carry_out(model, solution)
        group, partner, delta = _best_swap(mutation, model, solution, item, must_leave)
        if group != NONE:
            plan_swap(solution, item, group, partner)
            violations += delta[0]
            change += delta[1]
        if change > HOPELESS * control.state[0]["temperature"] > 0:
            break
    return violations, change


@inline
def _best_swap(
    mutation: SparseMutation, model: Model, solution: Solution, item: int, must_leave: bool
) -> tuple[int, int, Delta]:
    """The group, or NONE; the partner there, or NONE; and the delta."""
    home = solution.group_of[at(item)]
    least = (0, 0.0)
    if must_leave:
        least = (FORBIDDEN if solution.state[0]["violations"] else 0, math.inf)
    chosen = NONE
    chosen_partner = NONE
    for place in range(solution.state[0]["touched"]):
        group = solution.touched[place]
        if group == home:
            continue
        first = NONE if may_shift(solution, home, group) else 0
        for slot in range(first, sample(solution, group, mutation.partners, mutation.members)):
            partner = NONE if slot == NONE else mutation.members[at(slot)]
            delta = swap_delta(model, solution, item, group, partner)
            if delta < least:
                least = delta
                chosen = group
                chosen_partner = partner
                if mutation.first_fit:
                    return chosen, chosen_partner, least
    return chosen, chosen_partner, least


@kernel
def _note_parent(notes: Notes, parent: Ints, groups: int) -> None:
    note_solution(notes, PARENT, parent)
    for group in range(groups):
        note_reading(notes, DRAW, group, math.nan)


@kernel
def _note_loose(notes: Notes, parent: Ints, loose: Ints, count: int) -> None:
    note_solution(notes, INHERITED, parent)
    for item in loose[:count]:
        notes.solutions[notes.state[0]["scratch"], INHERITED, item] = NONE
