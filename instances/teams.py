"""Teams from a list of people: a grouping problem whose cost comes from data, and not from code.

So it is stored whole. docs/teams.md explains the three terms of the cost.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gestui.instances.errors import InputError, listed
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import Integers

BLANK = -1  # among the values and the wishes of a person
MIX_WEIGHT = 4.0  # so that an even mix is seldom given up for closer means
MOST_VALUES = 1000  # in all mixed columns together


class Traits(NamedTuple):
    """All that the cost of a team is worked out from. Arrays have a row for each person."""

    deviations: NDArray[np.float64]  # from each column's mean, in standard deviations; NaN if blank
    values: Integers  # numbered through all mixed columns
    holders: Integers  # by value: how many people have it
    equal_teams: int  # their number, if all may have the same sizes. Else 0.
    wishes: Integers
    unlucky: float  # the cost of a person who gets no wish


def team_cost(traits: Traits, team: Any, number: int) -> float:
    """Numba can compile this, and so it is written in plain loops."""
    cost = 0.0
    for person in team:
        price = 0.0
        for rank in range(traits.wishes.shape[1]):
            if traits.wishes[person, rank] == number:
                price = float(rank)
                break
            if traits.wishes[person, rank] != BLANK:
                price = traits.unlucky
        cost += price

    if len(traits.holders):
        counts = np.zeros(len(traits.holders))
        for person in team:
            for column in range(traits.values.shape[1]):
                if traits.values[person, column] != BLANK:
                    counts[traits.values[person, column]] += 1
        for value in range(len(counts)):
            fair = traits.holders[value] * len(team) / len(traits.values)
            if traits.equal_teams:
                fair = traits.holders[value] / traits.equal_teams
            beyond = max(0.0, math.floor(fair) - counts[value], counts[value] - math.ceil(fair))
            cost += MIX_WEIGHT * beyond**2

    for column in range(traits.deviations.shape[1]):
        total = 0.0
        known = 0
        for person in team:
            if not math.isnan(traits.deviations[person, column]):
                total += traits.deviations[person, column]
                known += 1
        cost += round(total**2 / max(1, known), 12)  # so that equal means cost exactly nothing
    return cost


@dataclass(frozen=True)
class TeamCost:
    traits: Traits

    def __call__(self, team: Any, number: int = 0) -> float:
        return team_cost(self.traits, team, number)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TeamsInstance(GroupingInstance):
    """Each of `marks`, `values` and `wishes` has a row for each column of the list.

    Attributes:
        balanced, marks: The titles of the columns to balance, and their numbers or None.
        mixed, values: The titles of the columns to mix, and their cells.
        wishes: Positions of groups or BLANK, the first wishes first.
    """

    problem = "teams"
    title = "Teams"
    item_word = "person"
    group_word = "team"

    balanced: tuple[str, ...] = ()
    marks: Any = field(default=(), repr=False)
    mixed: tuple[str, ...] = ()
    values: Any = field(default=(), repr=False)
    wishes: Any = field(default=(), repr=False)

    def validate(self) -> None:
        super().validate()
        if not self.unmerged:  # or else the columns are not this one's, and the cost is in place
            self._set(cost=TeamCost(self.traits))

    def _validate_functions(self) -> None:
        """There is no code that could be edited."""

    @cached_property
    def traits(self) -> Traits:
        people = len(self)
        marks = np.array(self.marks, np.float64).reshape(-1, people)
        deviations = [(row - np.nanmean(row)) / (np.nanstd(row) or 1.0) for row in marks]
        number_of = {value: number for number, value in enumerate(self.mixed_values)}
        if len(number_of) > MOST_VALUES:
            cause = f"--mix has {len(number_of):,} different values, and takes {MOST_VALUES:,}"
            raise InputError(cause, "For a column of numbers, use --balance.")
        values = np.array(
            [
                [number_of.get((column, cell), BLANK) for cell in cells]
                for column, cells in enumerate(self.values)
            ],
            np.int64,
        )
        return Traits(
            deviations=np.reshape(deviations, (-1, people)).T.copy(),
            values=values.reshape(-1, people).T.copy(),
            holders=np.bincount(values[values != BLANK]),
            equal_teams=self.groups if self._has_equal_sizes else 0,
            wishes=np.array(self.wishes, np.int64).reshape(-1, people).T.copy(),
            unlucky=10.0 ** len(str(people * max(1, len(self.wishes) - 1))),
        )

    @property
    def _has_equal_sizes(self) -> bool:
        leasts, mosts = zip(*self.size_ranges)
        return min(leasts) > 0 and max(mosts) - min(leasts) <= 1

    @cached_property
    def mixed_values(self) -> list[tuple[int, str]]:
        """Each with the position of its column."""
        columns = enumerate(self.values)
        return [(n, cell) for n, cells in columns for cell in sorted(set(cells) - {""})]

    def ranks(self, group_of: Integers) -> Integers:
        """By person: which wish they got, from 1; 0 for none; or BLANK if they had no wish."""
        wishes = self.traits.wishes
        ranks = np.where((wishes != BLANK).any(axis=1), 0, BLANK)
        for rank in reversed(range(wishes.shape[1])):
            ranks[wishes[:, rank] == group_of] = rank + 1
        return ranks

    def summary(self) -> str:
        words = super().summary().replace("items", "people", 1).replace("groups", "teams", 1)
        goals = [f"{listed(self.balanced)} balanced"] if self.balanced else []
        goals += [f"{listed(self.mixed)} mixed"] if self.mixed else []
        return ", ".join([words, *goals])

    @property
    def has_users_code(self) -> bool:
        return False
