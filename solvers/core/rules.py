"""The one place where a search checks rules. They stand in front of every problem's model.

A solution holds `Rules` or `NoRules`, whose type picks the hooks, so a job without rules pays
nothing. Items that go together were merged before, and so only weigh more. A locked item weighs as
much as its group may hold.

Groups are ordered by their ranks. Where their number is free, a new group gets a rank between
those of the groups that its first item must follow and precede.
"""

import math
from typing import Any, NamedTuple

from gestui.solvers.kernels import hook, implements, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Record, at


class Lists(NamedTuple):
    """List number n is entries[start[n] : start[n + 1]], and it ascends."""

    start: Ints
    entries: Ints


class NoRules(NamedTuple):
    unused: int = 0


class Rules(NamedTuple):
    sets_of: Lists  # by item: its sets of `apart`
    members: Lists  # by such a set
    foes: Ints  # by item: the members of all its sets
    earlier: Lists
    later: Lists
    allowed: Lists  # an empty list allows all
    weight: Ints  # by item
    least: Ints  # by group: its limits on the weight
    most: Ints
    load: Ints
    rank: Floats
    state: Record  # the `violations` among the items that are in groups, and the `last_rank`


@hook
def broken(rules: Any) -> int:
    """The violations in the solution as it now is. A loose item has none."""
    return 0


@hook
def rule_delta(rules: Any, solution: Any, item: int, group: int, partner: int) -> int:
    """Their change if the item went to that group, and a partner from there took its place.

    The item may be loose, and the partner may be NONE.
    """
    return 0


@hook
def admits(
    rules: Any, solution: Any, group: int, entering: tuple[int, int], leaving: tuple[int, int]
) -> bool:
    """Whether up to two loose items seem welcome in place of up to two, to spare vain moves."""
    return True


@hook
def heed(rules: Any, solution: Any, item: int, group: int, sign: int) -> None:
    """The item is about to enter the group (1), or has just left it (-1)."""


@hook
def rank_by_number(rules: Any, groups: int) -> None:
    """Call it while every item is loose."""


@implements(broken, Rules)
def _broken(rules: Rules) -> int:
    return rules.state[0]["violations"]


@implements(rule_delta, Rules)
def _rule_delta(rules: Rules, solution: Any, item: int, group: int, partner: int) -> int:
    """As if both left first, and then entered one after the other."""
    home = solution.group_of[at(item)]
    shifted = rules.weight[at(item)]
    delta = _violations_in(rules, solution, item, group, partner, NONE)
    if home != NONE:
        delta -= _violations_in(rules, solution, item, home, partner, group)
    if partner != NONE:
        shifted -= rules.weight[at(partner)]
        delta -= _violations_in(rules, solution, partner, group, item, NONE)
        if home != NONE:
            delta += _violations_in(rules, solution, partner, home, item, group)
    delta += _misload_delta(rules, solution, group, shifted)
    if home != NONE:
        delta += _misload_delta(rules, solution, home, -shifted)
    return delta


@implements(admits, Rules)
def _admits(
    rules: Rules, solution: Any, group: int, entering: tuple[int, int], leaving: tuple[int, int]
) -> bool:
    for item in entering:
        if item != NONE:
            violations = _violations_in(rules, solution, item, group, NONE, NONE)
            for other in leaving:
                violations -= _shared_sets(rules, item, other)
            if violations:
                return False
    return not _shared_sets(rules, entering[0], entering[1])


@implements(heed, Rules)
def _heed(rules: Rules, solution: Any, item: int, group: int, sign: int) -> None:
    state = rules.state[0]
    if sign > 0:
        rules.rank[at(group)] = _rank_with(rules, solution, item, group)
        state["last_rank"] = max(state["last_rank"], rules.rank[at(group)])
    state["violations"] += sign * _violations_in(rules, solution, item, group, NONE, NONE)
    state["violations"] += _misload_delta(rules, solution, group, sign * rules.weight[at(item)])
    rules.load[at(group)] += sign * rules.weight[at(item)]


@implements(rank_by_number, Rules)
def _rank_by_number(rules: Rules, groups: int) -> None:
    for group in range(groups):
        rules.rank[group] = group
    rules.state[0]["last_rank"] = groups


@kernel
def _violations_in(
    rules: Rules, solution: Any, item: int, group: int, other: int, others_group: int
) -> int:
    """Those that the item has in that group, if the other item were in another one, or loose."""
    violations = foes_in(rules, solution, item, group, other)
    if not is_allowed(rules, item, group):
        violations += 1
    rank = _rank_with(rules, solution, item, group)
    for link in range(rules.earlier.start[at(item)], rules.earlier.start[at(item + 1)]):
        linked = rules.earlier.entries[at(link)]
        there = others_group if linked == other else solution.group_of[at(linked)]
        if there != NONE and there != group and rules.rank[at(there)] >= rank:
            violations += 1
    for link in range(rules.later.start[at(item)], rules.later.start[at(item + 1)]):
        linked = rules.later.entries[at(link)]
        there = others_group if linked == other else solution.group_of[at(linked)]
        if there != NONE and there != group and rules.rank[at(there)] <= rank:
            violations += 1
    return violations


@inline
def foes_in(rules: Rules, solution: Any, item: int, group: int, ignored: int) -> int:
    """It looks through the item's sets or through the group, whichever is shorter."""
    first = rules.sets_of.start[at(item)]
    end = rules.sets_of.start[at(item + 1)]
    count = 0
    if rules.foes[at(item)] <= solution.size[at(group)] * (2 + end - first):
        for apart in rules.sets_of.entries[first:end]:
            for place in range(rules.members.start[apart], rules.members.start[apart + 1]):
                foe = rules.members.entries[at(place)]
                if solution.group_of[at(foe)] == group and foe != item and foe != ignored:
                    count += 1
        return count
    member = solution.first[at(group)]
    for _ in range(solution.size[at(group)]):
        if member != item and member != ignored:
            count += _shared_sets(rules, item, member)
        member = solution.following[at(member)]
    return count


@inline
def _shared_sets(rules: Rules, item: int, other: int) -> int:
    if item == NONE or other == NONE:
        return 0
    shared = 0
    for place in range(rules.sets_of.start[at(item)], rules.sets_of.start[at(item + 1)]):
        if _lists(rules.members, rules.sets_of.entries[at(place)], other):
            shared += 1
    return shared


@inline
def is_allowed(rules: Rules, item: int, group: int) -> bool:
    allows_all = rules.allowed.start[at(item)] == rules.allowed.start[at(item + 1)]
    return allows_all or _lists(rules.allowed, item, group)


@inline
def _lists(lists: Lists, number: int, wanted: int) -> bool:
    """Whether that list has the entry, by a binary search."""
    low = lists.start[at(number)]
    high = lists.start[at(number + 1)] - 1
    while low < high:
        middle = (low + high) >> 1
        if lists.entries[at(middle)] < wanted:
            low = middle + 1
        else:
            high = middle
    return lists.entries[at(low)] == wanted


@inline
def earliest_rank(rules: Rules, solution: Any, item: int) -> float:
    """That of the last group which holds an item that this one comes after."""
    earliest = -math.inf
    for link in range(rules.earlier.start[at(item)], rules.earlier.start[at(item + 1)]):
        there = solution.group_of[at(rules.earlier.entries[at(link)])]
        if there != NONE:
            earliest = max(earliest, rules.rank[at(there)])
    return earliest


@inline
def _rank_with(rules: Rules, solution: Any, item: int, group: int) -> float:
    """A group of the last commit keeps its rank while it is empty, so that a move can be undone."""
    if solution.size[at(group)] or solution.used.place[at(group)] < solution.used.size[0]:
        return rules.rank[at(group)]
    latest = math.inf
    for link in range(rules.later.start[at(item)], rules.later.start[at(item + 1)]):
        there = solution.group_of[at(rules.later.entries[at(link)])]
        if there != NONE:
            latest = min(latest, rules.rank[at(there)])
    if latest == math.inf:
        return rules.state[0]["last_rank"] + 1.0
    earliest = earliest_rank(rules, solution, item)
    between = max((earliest + latest) / 2, latest - 0.5)
    return between if between > earliest else earliest + 0.5


@inline
def _misload_delta(rules: Rules, solution: Any, group: int, added: int) -> int:
    load = rules.load[at(group)]
    return _misload(rules, solution, group, load + added) - _misload(rules, solution, group, load)


@inline
def _misload(rules: Rules, solution: Any, group: int, load: int) -> int:
    """The weight by which the group is too small or too large."""
    if load == 0 and not solution.fixed_groups:
        return 0
    return max(0, rules.least[at(group)] - load, load - rules.most[at(group)])
