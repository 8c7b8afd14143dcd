"""What the rules say of every subset of a few items, for subsets.py."""

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.core.rule_tables import new_rules, weighs_items
from gestui.solvers.kernels.arrays import Flags, Ints
from gestui.solvers.problems.base import Problem


class SubsetRules:
    def __init__(self, problem: Problem[Instance], members: Ints) -> None:
        """`members` has a row for each subset, with a 1 for each item of the search in it."""
        instance = problem.instance
        item_at = problem.in_input_order(np.arange(problem.size))
        counts = np.array(problem.count_limits())
        tables = new_rules(instance, item_at, counts)
        self.members = members
        self.has_any = problem.has_rules
        self.is_ordered = bool(instance.rules.after)

        self._weights = members @ tables.weight
        self._limits = np.column_stack([tables.least, tables.most])
        if not weighs_items(instance):
            self._limits = np.tile(counts, (len(tables.least) // len(counts), 1))

        self._has_no_foes = np.ones(len(members), np.bool_)
        for apart in set(instance.rules.apart):
            self._has_no_foes &= members[:, item_at[list(apart)]].sum(axis=1) < 2

        later, earlier = (members[:, item_at[items]] for items in instance.rules.pairs("after"))
        self.can_come_first = (later <= earlier).all(axis=1)
        """Whether a subset has all the items that its own come after."""

        choices = np.diff(tables.allowed.start)
        self.may_go = np.tile(choices[:, None] == 0, problem.group_count or 1)
        """By item and group."""
        self.may_go[np.repeat(np.arange(problem.size), choices), tables.allowed.entries] = True

    def lawful(self, group: int = 0) -> Flags:
        """Whether each subset may be that group."""
        least, most = self._limits[group]
        is_welcome = self.members @ ~self.may_go[:, group] == 0
        is_within = (least <= self._weights) & (self._weights <= most)
        return np.asarray(self._has_no_foes & is_welcome & is_within)
