"""Puts loose items back into a whole solution, with nothing but the problem's model.

Each goes to the best group that takes it. An item that fits none takes the place of one that can go
elsewhere. Failing that, it goes where it adds the fewest violations, and selection does the rest.
"""

import math
from typing import Any

from gestui.solvers.core.model import Model, cost_with, has_halted
from gestui.solvers.core.moves import best_group, group_delta
from gestui.solvers.core.solution import Solution, lack_of, relocate, start_from
from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import NONE, Ints

MOST_EJECTIONS = 200  # that are tried for an item that fits nowhere


@kernel
def repair_by_model(
    model: Model,
    solution: Solution,
    pieces: Any,
    group_of: Ints,
    groups: int,
    loose: Ints,
    count: int,
    first_fit: bool,
) -> int:
    """As the hook `repair`. The solution ends with the same groups."""
    start_from(model, solution, group_of, groups)
    if not count:
        return groups
    for done in range(count):
        item = loose[done]
        candidates = groups
        if not solution.fixed_groups and (groups + 1) * solution.least[0] <= len(group_of):
            candidates += 1
        every = solution.used.members
        group, unfit = best_group(
            model, solution, pieces, item, every, candidates, count - done, first_fit
        )
        if has_halted(model):
            break
        if not (unfit and _eject_for(model, solution, item, groups)):
            relocate(model, solution, item, group)
            groups = max(groups, group + 1)
    for group in range(groups):
        while lack_of(solution, group, solution.size[group]) and not has_halted(model):
            if not _pull_into(model, solution, group):
                break

    # Items are left loose only when the run is ending, and any partition will then do.
    for item in range(len(group_of)):
        group_of[item] = max(0, solution.group_of[item])
    solution.used.size[0] = max(1, groups)
    return max(1, groups)


@inline
def _eject_for(model: Model, solution: Solution, item: int, groups: int) -> bool:
    """Put the item in the place of another that fits elsewhere. Says whether there was one."""
    items = len(solution.group_of)
    for step in range(min(items, MOST_EJECTIONS)):
        other = solution.at_position[(solution.position[item] + step) % items]
        home = solution.group_of[other]
        if home == NONE or cost_with(model, solution, home, other, item) == math.inf:
            continue
        for group in range(groups):
            has_room = group != home and solution.size[group] < solution.most[group]
            if has_room and cost_with(model, solution, group, NONE, other) < math.inf:
                relocate(model, solution, other, group)
                relocate(model, solution, item, home)
                return True
    return False


@inline
def _pull_into(model: Model, solution: Solution, group: int) -> bool:
    """Fill a group that is too small by the cheapest item that another can spare."""
    chosen = NONE
    least = (0, -math.inf)  # only fewer violations are a gain
    for item in solution.at_position:
        home = solution.group_of[item]
        if solution.size[home] > max(1, solution.least[home]):
            violations, change, _ = group_delta(model, solution, home, item, NONE)
            more_violations, more_change, _ = group_delta(model, solution, group, NONE, item)
            delta = (violations + more_violations, change + more_change)
            if delta < least:
                chosen = item
                least = delta
    if chosen != NONE:
        relocate(model, solution, chosen, group)
    return chosen != NONE
