"""Rules that no solution can meet are refused, with the names of their items."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.rules import Positions, Rules, require_few_links

_WHERE_IT_APPLIES = {
    "together": "It is for the built-in problems and for a GroupingInstance.",
    "apart": "It is for the built-in problems and for a GroupingInstance.",
    "after": "It is for bins, machines and named groups.",
    "allowed": "It is for machines, and for groups that have names or a fixed number.",
}


class NoRoomError(InputError):
    def __init__(self, items: str, why: str = "") -> None:
        super().__init__(f"{items} go together, and {why}", "Split the set, or make room.")
        self.why = why


def require_applicable(instance: Any, rules: Iterable[str]) -> None:
    for rule in rules:
        if rule not in instance.possible_rules:
            cause = f"--{rule} does not apply to {instance.title.lower()}"
            raise InputError(cause, f"{_WHERE_IT_APPLIES[rule]} Leave --{rule} out.")


def require_sound_rules(instance: Any) -> None:
    rules: Rules = instance.rules
    require_applicable(instance, rules.in_force)
    for rule in rules.in_force:
        require_few_links(len(rules.pairs(rule)[0]))
    if rules.allowed and rules.pairs("allowed")[1].max() >= instance.fixed_groups:
        raise InputError(f"allowed names a group beyond the {instance.fixed_groups} that there are")
    _refuse_circle(instance)
    bundle_of = bundles(rules, len(instance))
    _refuse_apart_in_one_bundle(instance, bundle_of)
    _refuse_too_many_apart(instance)
    _refuse_nowhere_allowed(instance, bundle_of)
    if rules.together:
        instance.require_room_for(bundle_of)


def bundles(rules: Rules, items: int) -> Positions:
    """For each item, the number of the bundle of items that must share its group.

    An item that comes between two that go together goes with them too. Bundles are numbered in the
    order of their first items.
    """
    if not rules.together:
        return np.arange(items)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    sets, members = rules.pairs("together")
    firsts = members[np.searchsorted(sets, sets)]
    later, earlier = rules.pairs("after")
    tails = np.concatenate([firsts, members, earlier])
    heads = np.concatenate([members, firsts, later])
    graph = coo_array((np.ones(len(tails)), (tails, heads)), (items, items))
    _, component_of = connected_components(graph, connection="strong")
    _, first_items = np.unique(component_of, return_index=True)
    return np.unique(first_items[component_of], return_inverse=True)[1]


def named(instance: Any, items: Iterable[int]) -> str:
    names = dict.fromkeys(instance.label(int(item)) for item in items)
    return listed([quoted(name) for name in names], most=12)


def bundle_text(instance: Any, items: Positions) -> str:
    """Such as `'stile' and 'rail' of the set 'door'`."""
    rules = instance.rules
    sets, members = rules.pairs("together")
    numbers = np.unique(sets[np.isin(members, items)]).tolist()
    labels = [quoted(label) for n in numbers if (label := rules.label_of("together", n))]
    return named(instance, items) + (f" of the set {listed(labels)}" if labels else "")


def _refuse_circle(instance: Any) -> None:
    try:
        TopologicalSorter(dict(instance.rules.after)).prepare()
    except CycleError as error:
        circle = [quoted(instance.label(item)) for item in reversed(error.args[1])]
        shown = circle if len(circle) < 14 else [*circle[:12], "...", circle[-1]]
        cause = f"--after goes in a circle: {' after '.join(shown)}"
        raise InputError(cause, "Take one of these out.") from None


def _refuse_apart_in_one_bundle(instance: Any, bundle_of: Positions) -> None:
    sets, members = instance.rules.pairs("apart")
    twice = repeated(sets, bundle_of[members])
    if len(twice):
        bundle = bundle_of[members[twice[0]]]
        pair = members[(sets == sets[twice[0]]) & (bundle_of[members] == bundle)]
        together = bundle_text(instance, np.flatnonzero(bundle_of == bundle))
        cause = f"the rules contradict each other: {together} go together, but "
        raise InputError(f"{cause}{named(instance, pair)} must be apart", "Take one rule out.")


def repeated(firsts: Positions, seconds: Positions) -> Positions:
    """The places at which a pair of these two columns comes again."""
    order = np.lexsort((seconds, firsts))
    is_same = (np.diff(firsts[order]) == 0) & (np.diff(seconds[order]) == 0)
    return order[1:][is_same]


def _refuse_too_many_apart(instance: Any) -> None:
    largest = max(instance.rules.apart, key=len, default=())
    if len(largest) > instance.fixed_groups > 0:
        raise InputError(
            f"{len(largest):,} {instance.item_word}s must all be apart, and there are only "
            f"{instance.fixed_groups} {instance.group_word}s: {named(instance, largest)}",
            f"Allow more {instance.group_word}s, or take the rule out.",
        )


def _refuse_nowhere_allowed(instance: Any, bundle_of: Positions) -> None:
    """Each bundle takes its earliest allowed group, and the later ones must still find theirs."""
    rules: Rules = instance.rules
    if not rules.allowed:
        return
    merged = rules.renumbered(bundle_of)
    allowed = dict(merged.allowed)
    for item, _ in rules.allowed:
        if bundle_of[item] not in allowed:
            together = bundle_text(instance, np.flatnonzero(bundle_of == bundle_of[item]))
            cause = f"{together} go together, and no {instance.group_word} is allowed for them all"
            raise InputError(f"the rules contradict each other: {cause}", "Take one rule out.")
    after = dict(merged.after)
    earliest: dict[int, tuple[int, int]] = {}  # the group, and the bundle whose rule sets it
    for bundle in TopologicalSorter(after).static_order():
        group, reason = max(map(earliest.__getitem__, after.get(bundle, ())), default=(0, bundle))
        left = [number for number in allowed.get(bundle, [group]) if number >= group]
        if not left:
            later, earlier = (np.flatnonzero(bundle_of == which) for which in (bundle, reason))
            raise InputError(
                f"the rules contradict each other: {named(instance, later)} comes after "
                f"{named(instance, earlier)}, but is allowed only before that",
                "Take one rule out.",
            )
        earliest[bundle] = (left[0], bundle) if left[0] > group else (group, reason)


def require_room(instance: Any, bundle_of: Positions, is_too_large: Any, why: str) -> None:
    """`is_too_large` has an entry for each bundle, and `why` ends the sentence."""
    for bundle in np.flatnonzero(is_too_large)[:1]:
        together = bundle_text(instance, np.flatnonzero(bundle_of == bundle))
        raise NoRoomError(together, why)
