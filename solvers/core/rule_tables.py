"""An instance's rules as the tables of rules.py, with the items numbered as in the search."""

import heapq

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.core.rules import Lists, Rules
from gestui.solvers.kernels.arrays import Ints, integers, record


def new_lists(numbers: Ints, entries: Ints, count: int) -> Lists:
    """So many lists, of which the one of each number gets the entry beside it."""
    order = np.lexsort((entries, numbers))
    start = np.searchsorted(numbers[order], np.arange(count + 1))
    return Lists(start.astype(np.int64), entries[order].astype(np.int32))


def weighs_items(instance: Instance) -> bool:
    """If so, the rules hold the groups to their counts, and the solution does not."""
    return bool(instance.rules.stands_for) or instance.has_locks


def new_rules(instance: Instance, item_at: Ints, counts: Ints) -> Rules:
    """With every item loose.

    `item_at` gives the search's number for each position. `counts` has the least and the most
    items: for all groups, or for each.
    """
    rules = instance.rules
    items = len(instance)
    groups = instance.fixed_groups or items + 1
    least, most = np.tile(counts, (groups // len(counts), 1)).T.astype(np.int64)
    if not weighs_items(instance):
        least[:] = 0
        most[:] = items
    weight = np.array(rules.stands_for or [1] * items, np.int64)
    limited, allowed = rules.pairs("allowed")
    if instance.start_plan and instance.has_locks:
        locked = np.flatnonzero(instance.start_plan.is_locked)
        homes = instance.start_plan.groups[locked]
        weight[locked] = most[homes] if instance.fixed_groups else most[0]
        if instance.fixed_groups:
            is_free = ~np.isin(limited, locked)
            limited = np.append(limited[is_free], locked)
            allowed = np.append(allowed[is_free], homes)

    sets, members = rules.pairs("apart")
    later, earlier = rules.pairs("after")
    foes = np.bincount(item_at[members], np.bincount(sets)[sets], items)
    state = record(violations=np.int64, last_rank=np.float64)
    state["violations"] = least.sum() if instance.fixed_groups else 0
    return Rules(
        sets_of=new_lists(item_at[members], sets, items),
        members=new_lists(sets, item_at[members], len(rules.apart)),
        foes=foes.astype(np.int64),
        earlier=new_lists(item_at[later], item_at[earlier], items),
        later=new_lists(item_at[earlier], item_at[later], items),
        allowed=new_lists(item_at[limited], allowed, items),
        weight=weight[np.argsort(item_at)],
        least=np.ascontiguousarray(least),
        most=np.ascontiguousarray(most),
        load=integers(groups),
        rank=np.zeros(groups),
        state=state,
    )


def reinsertion_turns(rules: Rules) -> Ints:
    """The items that have least choice go first, and each after those that it must follow."""
    choices = np.diff(rules.allowed.start)
    is_crowded = rules.foes**2 > len(choices)  # with fewer foes, it is not worth a worse fit
    keys = (~is_crowded, -rules.weight, np.where(choices, choices, np.inf))
    return topological_order(rules.later, np.lexsort(keys))


def topological_order(later: Lists, preferred: Ints) -> Ints:
    """As near to the preferred order as the links allow. What a circle holds up comes last."""
    if not len(later.entries):
        return preferred.astype(np.int32)
    turn = np.argsort(preferred)
    waiting = np.bincount(later.entries, minlength=len(turn)).tolist()
    start = later.start.tolist()
    linked = later.entries.tolist()
    ready = [place for place, node in enumerate(preferred.tolist()) if not waiting[node]]
    order = []
    while ready:
        node = int(preferred[heapq.heappop(ready)])
        order.append(node)
        for other in linked[start[node] : start[node + 1]]:
            waiting[other] -= 1
            if not waiting[other]:
                heapq.heappush(ready, int(turn[other]))
    return np.array(order + [node for node in preferred.tolist() if waiting[node]], np.int32)
