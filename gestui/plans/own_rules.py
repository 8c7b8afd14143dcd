"""Items that the user has marked as together or apart. Such a set has a label like `own 2`."""

import re
from collections.abc import Collection
from dataclasses import replace

from gestui.instances.rules import Positions, Rules

MARKED_RULES = ("together", "apart")
_OWN_LABEL = re.compile(r"own ([0-9]{1,9})")

LabelledSets = list[tuple[str, tuple[int, ...]]]


def own_sets(rules: Rules, rule: str) -> LabelledSets:
    return [entry for entry in labelled_sets(rules, rule) if _OWN_LABEL.fullmatch(entry[0])]


def has_own_rules(rules: Rules) -> bool:
    return any(own_sets(rules, rule) for rule in MARKED_RULES)


def with_mark(rules: Rules, rule: str, items: Collection[int]) -> Rules:
    labels = [label for name in MARKED_RULES for label, _ in own_sets(rules, name)]
    number = 1 + max((int(label.split()[1]) for label in labels), default=0)
    marked = f"own {number}", tuple(sorted(items))
    return with_sets(rules, rule, [*labelled_sets(rules, rule), marked])


def without_marks(rules: Rules, items: Collection[int]) -> Rules:
    """The file's own rules stay."""
    for rule in MARKED_RULES:
        sets = labelled_sets(rules, rule)
        for place, (label, members) in enumerate(sets):
            if _OWN_LABEL.fullmatch(label):
                sets[place] = label, tuple(item for item in members if item not in items)
        rules = with_sets(rules, rule, sets)
    return rules


def with_marks_of(rules: Rules, earlier: Rules, new_position: Positions) -> Rules:
    """For a file that was read again."""
    earlier = earlier.renumbered(new_position)
    for rule in MARKED_RULES:
        sets = labelled_sets(rules, rule)
        marks = [entry for entry in own_sets(earlier, rule) if entry not in sets]
        rules = with_sets(rules, rule, sets + marks)
    return rules


def labelled_sets(rules: Rules, rule: str) -> LabelledSets:
    return [(rules.label_of(rule, n), members) for n, members in enumerate(getattr(rules, rule))]


def with_sets(rules: Rules, rule: str, sets: LabelledSets) -> Rules:
    sets = [(label, members) for label, members in sets if len(members) > 1]
    labels = tuple(label for label, _ in sets)
    changes = {rule: tuple(members for _, members in sets)}
    return replace(rules, **changes, **{f"{rule}_labels": labels if any(labels) else ()})  # type: ignore[arg-type]
