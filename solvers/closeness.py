"""Brings an answer back towards the plan that it started from, at no loss in its objective.

Each change is only tried, and the plain check says whether it may stay. So nothing here needs to
know which items or groups are truly interchangeable.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems.base import InfeasibleError, Problem, as_groups

MOST_CHECKED_ITEMS = 200_000  # in all the solutions that are tried
MOST_TRIES = 100
MOST_MATCHED_GROUPS = 1000
_FACTS = ("sizes", "times", "material_of", "usage")


def nearest(problem: Problem[Instance], first: Ints, best: Ints) -> Ints:
    """`first` is the start, with its new items placed. Both are in the input's order."""
    value = _value(problem, best)
    if _value(problem, first) == value:
        return first

    def keep_if_level(changed: Ints) -> None:
        nonlocal best
        changed = problem.numbered_plainly(changed)
        if _value(problem, changed) == value:
            best = changed

    if 0 < problem.group_count <= MOST_MATCHED_GROUPS:
        keep_if_level(_with_matching_numbers(first, best, problem.group_count))
    keep_if_level(_with_own_items(problem.instance, first, best))
    tries = min(MOST_TRIES, MOST_CHECKED_ITEMS // problem.size)
    for _, items in zip(range(tries), _separate_changes(first, best, problem.group_count > 0)):
        undone = best.copy()
        undone[items] = first[items] + (0 if problem.group_count else int(best.max()) + 1)
        keep_if_level(undone)
    return best


def _value(problem: Problem[Instance], group_of: Ints) -> tuple[int, float] | None:
    """A preference counts before closeness does."""
    groups = as_groups(group_of, problem.group_count)
    try:
        return problem.objective_of(groups), problem.cost_of(groups) if problem.preference else 0.0
    except InfeasibleError:
        return None


def _with_matching_numbers(first: Ints, best: Ints, groups: int) -> Ints:
    from scipy.optimize import linear_sum_assignment

    shared = np.bincount(best * groups + first, minlength=groups * groups).reshape(groups, groups)
    _, number = linear_sum_assignment(shared, maximize=True)
    return np.asarray(number[best])


def _with_own_items(instance: Instance, first: Ints, best: Ints) -> Ints:
    """A group that holds just the sizes of an earlier one gets that one's very items."""
    facts = [np.asarray(getattr(instance, name, None)) for name in _FACTS]
    columns = [fact for fact in facts if fact.shape[:1] == (len(instance),)]
    if not columns or instance.problem.startswith("grouping"):
        return best
    kind_of = np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()
    alike = defaultdict(list)
    for number, items in enumerate(as_groups(best, 0)):
        alike[tuple(sorted(kind_of[items]))].append(number)
    group_of = np.full(len(best), NONE)
    for items in as_groups(first, 0):
        if items and (numbers := alike[tuple(sorted(kind_of[items]))]):
            own = best[items[0]]
            group_of[items] = numbers.pop(numbers.index(own) if own in numbers else -1)

    # The other items fill the other groups' places of their kinds, their own where they can.
    is_open = ~np.isin(best, group_of)
    stays = is_open & (group_of == NONE)
    group_of[stays] = best[stays]
    places = np.flatnonzero(is_open & ~stays)
    waiting = np.flatnonzero(group_of == NONE)
    group_of[waiting[np.argsort(kind_of[waiting])]] = best[places[np.argsort(kind_of[places])]]
    return group_of


def _separate_changes(first: Ints, best: Ints, has_numbers: bool) -> Iterator[Ints]:
    """The items of each set of groups that have traded only among themselves; the largest first."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    later = best if has_numbers else best + int(first.max()) + 1
    nodes = int(max(first.max(), later.max())) + 1
    _, part_of = connected_components(coo_array((np.ones(len(best)), (first, later)), (nodes,) * 2))
    nodes_in = np.bincount(part_of)
    parts = np.flatnonzero(nodes_in > (1 if has_numbers else 2))
    for part in parts[np.argsort(-nodes_in[parts], kind="stable")]:
        yield np.flatnonzero(part_of[first] == part)
