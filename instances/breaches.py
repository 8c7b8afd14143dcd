"""Whether a solution keeps its instance's rules and locks. No kernel has a part in this check."""

from typing import NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.instances.rule_checks import named, repeated
from gestui.instances.rules import Positions, Rules


class Breach(NamedTuple):
    rule: str
    items: Positions
    others: Positions
    """For each of `items`, one with which it breaks the rule."""

    def text(self, instance: Instance) -> str:
        item = named(instance, self.items[:1])
        other = named(instance, self.others[:1])
        group = instance.group_word
        return {
            "together": f"{item} is not with {other}",
            "apart": f"{item} shares a {group} with {other}",
            "after": f"{item} comes before {other}",
            "allowed": f"{item} is not in a {group} that it is allowed",
            "lock": f"the locked {group} of {other} is changed",
        }[self.rule]


def breaches(instance: Instance, group_of: Positions) -> list[Breach]:
    """Every item has a group, and the groups are numbered in their order."""
    found = rule_breaches(instance.rules, group_of)
    if instance.start_plan and instance.start_plan.locked:
        found.append(_changed_locks(instance, group_of))
    return [breach for breach in found if len(breach.items)]


def rule_breaches(rules: Rules, group_of: Positions) -> list[Breach]:
    found = []

    sets, members = rules.pairs("together")
    firsts = members[np.searchsorted(sets, sets)]
    is_away = group_of[members] != group_of[firsts]
    found.append(Breach("together", members[is_away], firsts[is_away]))

    sets, members = rules.pairs("apart")
    places = sets * (int(group_of.max()) + 1) + group_of[members]
    _, first_places, place_of = np.unique(places, return_index=True, return_inverse=True)
    twice = repeated(sets, group_of[members])
    found.append(Breach("apart", members[twice], members[first_places[place_of[twice]]]))

    later, earlier = rules.pairs("after")
    is_early = group_of[later] < group_of[earlier]
    found.append(Breach("after", later[is_early], earlier[is_early]))

    items, groups = rules.pairs("allowed")
    astray = np.setdiff1d(items, items[group_of[items] == groups])
    found.append(Breach("allowed", astray, astray))
    return [breach for breach in found if len(breach.items)]


def _changed_locks(instance: Instance, group_of: Positions) -> Breach:
    start = instance.start_plan
    assert start
    items = np.flatnonzero(start.is_locked)
    _, firsts, lock_of, counts = np.unique(
        start.groups[items], return_index=True, return_inverse=True, return_counts=True
    )
    leaders = items[firsts[lock_of]]
    homes = start.groups[items] if instance.fixed_groups else group_of[leaders]
    has_other_size = np.bincount(group_of)[group_of[items]] != counts[lock_of]
    is_changed = (group_of[items] != homes) | has_other_size
    return Breach("lock", items[is_changed], leaders[is_changed])
