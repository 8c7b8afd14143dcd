"""The moves that searches share. A delta is a change in violations, and then one in cost."""

import math
from typing import Any

from gestui.solvers.core.model import Model, cost_with, preference
from gestui.solvers.core.rules import rule_delta
from gestui.solvers.core.solution import (
    Solution,
    count_with,
    finite,
    lack_of,
    move,
    plan,
    violations_of,
)
from gestui.solvers.kernels import hook, inline
from gestui.solvers.kernels.arrays import NONE, Ints, Rng, at
from gestui.solvers.kernels.random import below

FORBIDDEN = 1 << 40  # violations, of a move that is not to be made
NOISE = 1e-13  # a change below this share of the costs is none
Delta = tuple[int, float]


@inline
def touch(solution: Solution, group: int) -> None:
    """Let the move at hand change this group."""
    touched = solution.state[0]["touched"]
    solution.touched[at(touched)] = group
    is_new = True
    for place in range(touched):
        is_new &= solution.touched[place] != group
    solution.state[0]["touched"] = touched + is_new


@inline
def touch_an_empty_group(solution: Solution) -> None:
    """Where the number of groups is free, and unless a touched one is empty."""
    state = solution.state[0]
    has_one = solution.fixed_groups > 0
    for place in range(state["touched"]):
        has_one |= solution.size[at(solution.touched[place])] == 0
    if not has_one:
        unused = solution.used.size[0] + state["opened"]
        solution.touched[state["touched"]] = solution.used.members[unused]
        state["touched"] += 1
        state["opened"] += 1


@inline
def any_group(solution: Solution, rng: Rng) -> int:
    return solution.used.members[at(below(rng, solution.used.size[0]))]


@inline
def any_items_group(solution: Solution, rng: Rng) -> int:
    return solution.group_of[at(below(rng, len(solution.group_of)))]


@inline
def beyond_noise(change: float, size: float) -> float:
    return change if abs(change) > NOISE * size else 0.0


@inline
def group_delta(
    model: Model, solution: Solution, group: int, leaving: int, entering: int
) -> tuple[int, float, float]:
    """The delta, and the size of the costs that it is the difference of."""
    old_cost = cost_with(model, solution, group, NONE, NONE)
    cost = cost_with(model, solution, group, leaving, entering)
    count = count_with(solution, group, leaving, entering)
    violations = violations_of(solution, group, count, cost)
    violations -= violations_of(solution, group, solution.size[at(group)], old_cost)
    return violations, finite(cost) - finite(old_cost), abs(finite(old_cost))


@inline
def may_shift(solution: Solution, home: int, group: int) -> bool:
    """Whether the groups' counts allow an item to go from one to the other."""
    if solution.fixed_groups and solution.size[at(home)] <= solution.least[at(home)]:
        return False
    together = solution.size[at(home)] + solution.size[at(group)]
    is_only_renumbering = not solution.fixed_groups and together == 1
    return solution.size[at(group)] < solution.most[at(group)] and not is_only_renumbering


@inline
def swap_delta(model: Model, solution: Solution, item: int, group: int, partner: int) -> Delta:
    """Of the item going to that group, and the partner coming back. With NONE, it is a shift."""
    is_feasible = not solution.state[0]["violations"]
    broken_rules = rule_delta(solution.rules, solution, item, group, partner)
    if broken_rules > 0 and is_feasible:
        return FORBIDDEN, 0.0
    violations, change, size = group_delta(model, solution, group, partner, item)
    if violations > 0 and is_feasible:
        return FORBIDDEN, 0.0
    violations += broken_rules
    home = solution.group_of[at(item)]
    home_violations, home_change, home_size = group_delta(model, solution, home, item, partner)
    return violations + home_violations, beyond_noise(change + home_change, size + home_size)


@inline
def plan_swap(solution: Solution, item: int, group: int, partner: int) -> None:
    plan(solution, item, group)
    if partner != NONE:
        plan(solution, partner, solution.group_of[at(item)])


@hook
def place(pieces: Any, model: Model, solution: Any, group: int, item: int, change: float) -> float:
    """The piece `place`: the lowest score takes the item. By default, the problem's own rule."""
    return preference(model, solution, group, item, change)


@inline
def best_group(
    model: Model,
    solution: Solution,
    pieces: Any,
    item: int,
    groups: Ints,
    count: int,
    loose: int,
    first_fit: bool,
) -> tuple[int, int]:
    """Where the item goes among the first so many groups, and the violations that it brings there.

    Of the `loose` items, enough are kept back for the groups that are still too small.
    """
    spare = loose
    if not solution.opens_last:
        for position in range(count):
            spare -= lack_of(solution, groups[position], solution.size[at(groups[position])])
    chosen = groups[0]
    least = (FORBIDDEN, FORBIDDEN, math.inf)
    for position in range(count):
        group = groups[position]
        size = solution.size[at(group)]
        if size >= solution.most[at(group)]:
            continue
        cost = cost_with(model, solution, group, NONE, item)
        if cost == math.inf and solution.opens_last:
            continue
        old_cost = cost_with(model, solution, group, NONE, NONE)
        change = finite(cost) - finite(old_cost)
        unfit = 0
        if cost == math.inf:
            unfit = 1 if old_cost == math.inf else size + 1
        else:
            change = place(pieces, model, solution, group, item, change)
        unfit += rule_delta(solution.rules, solution, item, group, NONE)
        rank = (unfit, _reluctance(solution, group, spare), change)
        if rank < least:
            chosen = group
            least = rank
            if first_fit and rank[0] <= 0 and not rank[1]:
                break
    return chosen, least[0]


@inline
def _reluctance(solution: Solution, group: int, spare: int) -> int:
    """Above zero for a group that should get the item only if no other can."""
    size = solution.size[at(group)]
    if solution.opens_last:
        return 0 if size else 1
    # It takes a spare item unless it lacks one, and a new group takes its least.
    taken = 1 + lack_of(solution, group, size + 1) - lack_of(solution, group, size)
    return max(0, taken - spare) if taken else 0


@inline
def put_back(model: Model, solution: Solution, pieces: Any, item: int, first_fit: bool) -> int:
    """Move an item that has just left `solution.loose` to its best touched group, or a new one."""
    touch_an_empty_group(solution)
    touched = solution.state[0]["touched"]
    loose = solution.state[0]["loose"] + 1
    group, _ = best_group(
        model, solution, pieces, item, solution.touched, touched, loose, first_fit
    )
    move(model, solution, item, group)
    return group


@inline
def put_all_back(model: Model, solution: Solution, pieces: Any, first_fit: bool) -> None:
    """The loose items, in their order."""
    for item in solution.loose[: solution.state[0]["loose"]]:
        solution.state[0]["loose"] -= 1
        put_back(model, solution, pieces, item, first_fit)


@hook
def choose_groups(model: Model, solution: Any, rng: Rng, picks: int) -> None:
    """Touch up to so many groups. A problem may know which ones have something to trade."""
    for _ in range(picks):
        if solution.fixed_groups:
            touch(solution, any_group(solution, rng))
        else:
            touch(solution, any_items_group(solution, rng))


@hook
def has_refill(model: Model) -> bool:
    """Whether the problem has a replacement step of its own. If not, items are exchanged."""
    return False


@hook
def refill(model: Model, solution: Any, rng: Rng, first_fit: bool) -> None:
    """Put the loose items back into the touched groups, with that step."""
