"""What a person at the saw needs from a packing: the bars to get, the patterns and the offcuts.

The printable page and the workbook both show these tables.
"""

from collections import Counter
from dataclasses import dataclass, fields, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gestui.instances.constrained import ConstrainedPackingInstance, Stock, StockInstance
from gestui.instances.errors import InputError
from gestui.instances.model import Instance, PackingInstance
from gestui.instances.options import Given
from gestui.instances.readers.build.adjust import in_size_scale
from gestui.instances.rules import NO_RULES
from gestui.reports.layouts.marks import Marks
from gestui.runs.result import Result
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import InfeasibleError
from gestui.solvers.problems.cut_plan import CutPlan


@dataclass(frozen=True)
class Piece:
    """One place in a pattern. Distances count from the bar's untrimmed end."""

    length: int
    usage: tuple[int, ...]  # of each further limit
    start: int
    names: Counter[str]  # of the parts cut here, over all bars of the pattern

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def name(self) -> str:
        if len(self.names) < 2:
            return "".join(self.names)
        return ", ".join(f"{name or 'unnamed'} ×{count}" for name, count in self.names.items())


@dataclass(frozen=True)
class Pattern:
    number: int
    material: str
    bar: Stock
    copies: int
    pieces: list[Piece]
    offcut: int
    uses: list[str]  # of each further limit, in words
    is_locked: bool = False


class _Part(NamedTuple):
    """All that tells one item from another at the saw."""

    material: str
    length: int
    usage: tuple[int, ...]
    name: str


def _parts_of(instance: ConstrainedPackingInstance, marks: Marks) -> list[_Part]:
    materials = map(instance.material_name, instance.material_of.tolist())
    usage = map(tuple, instance.usage.tolist())
    names = list(instance.labels or [""] * len(instance))
    if instance.rules:
        names = [(name + marks.words(item)).strip() for item, name in enumerate(names)]
    return list(map(_Part, materials, instance.sizes.tolist(), usage, names))


def _take(part: _Part, waiting: dict[_Part, list[int]]) -> int:
    if not waiting.get(part):
        raise InfeasibleError(f"the plan cuts more parts {part.name!r} than there are")
    return waiting[part].pop()


def require_packing(instance: Instance, what: str) -> None:
    if not isinstance(instance, PackingInstance):
        cause = f"{what} is for packing and cutting, and this is {instance.title.lower()}"
        raise InputError(cause, "Write the solution as .csv or .txt.", source=instance.name)


class SawPlan:
    def __init__(self, result: Result) -> None:
        """Raises InfeasibleError if someone who follows the patterns would break a rule."""
        require_packing(result.instance, "a cut plan")
        self.result = result
        self.whole = _with_rules(result.instance)
        self.instance = self.whole.placed
        self.sizes = self.instance.size_scale
        self.prices = self.instance.objective_scale
        self.is_priced = isinstance(self.instance, StockInstance)
        self._marks = Marks(self.instance)
        self._parts = _parts_of(self.instance, self._marks)
        self._turn = self._marks.in_working_order(-self.instance.sizes)
        self.patterns = self._patterns(CutPlan(self.instance, result.solution.groups))
        self.check()

    def _patterns(self, plan: CutPlan) -> list[Pattern]:
        instance = self.instance
        used = plan.over_groups(np.add, instance.usage).tolist()
        alike: dict[object, list[int]] = {}
        order = np.lexsort((-plan.loads, -plan.lengths, plan.material))
        for group in range(len(order)) if instance.rules.after else order.tolist():
            alike.setdefault(self._likeness(plan, group), []).append(group)
        return [
            Pattern(
                number=number,
                material=instance.material_name(int(plan.material[groups[0]])),
                bar=plan.stock[groups[0]],
                copies=len(groups),
                pieces=self._pieces([list(plan.groups[group]) for group in groups]),
                offcut=int(plan.offcuts[groups[0]]),
                uses=[
                    resource.use_text(value)
                    for resource, value in zip(instance.resources, used[groups[0]])
                ],
                is_locked=self._marks.is_locked(list(plan.groups[groups[0]])),
            )
            for number, groups in enumerate(alike.values(), 1)
        ]

    def _likeness(self, plan: CutPlan, group: int) -> object:
        """Bars that are alike share a pattern. A rule tells apart parts of one length."""
        if self.instance.rules.after:
            return group
        items = list(plan.groups[group])
        is_ruled = any(map(self._marks.signs, items))
        parts = sorted(self._parts[item] for item in items if is_ruled)
        return plan.pattern(group), self._marks.is_locked(items), tuple(parts)

    def _pieces(self, groups: list[list[int]]) -> list[Piece]:
        """Longest first, or in their order. Only parts that differ by name alone share a place."""
        parts = [self._parts[item] for group in groups for item in group]
        if self.instance.rules.after:
            parts = [self._parts[item] for item in sorted(groups[0], key=self._turn.__getitem__)]
        else:
            parts.sort(key=lambda part: (-part.length, part.usage, part.name))
        pieces = []
        start = self.instance.trim
        for first in range(0, len(parts), len(groups)):
            sharing = parts[first : first + len(groups)]
            names = Counter(part.name for part in sharing)
            pieces.append(Piece(sharing[0].length, sharing[0].usage, start, names))
            start += sharing[0].length + self.instance.kerf
        return pieces

    def check(self) -> None:
        """Follows the patterns as a person would, and checks that outcome as a result is."""
        waiting: dict[_Part, list[int]] = {}
        for item, part in enumerate(self._parts):
            waiting.setdefault(part, []).append(item)
        bars: list[list[int]] = []
        for pattern in self.patterns:
            if pattern.pieces[-1].end > pattern.bar.length - self.instance.trim:
                raise InfeasibleError(f"pattern {pattern.number} is longer than its bar")
            places = []
            for piece in pattern.pieces:
                names = piece.names.elements()
                parts = [_Part(pattern.material, piece.length, piece.usage, name) for name in names]
                places.append([_take(part, waiting) for part in parts])
            bars += map(list, zip(*places, strict=True))
        price = sum(pattern.copies * pattern.bar.price for pattern in self.patterns)
        # Parts that look alike may differ in their rules. The result itself has kept those.
        least = problem_for(replace(self.instance, rules=NO_RULES, start_plan=None)).check(bars)
        if price != self.result.solution.objective or (least != price and not self.result.locked):
            raise InfeasibleError("the plan's price is not that of the result")

    def sections(self) -> list[tuple[str, list[Pattern]]]:
        return [
            (name, list(patterns))
            for name, patterns in groupby(self.patterns, lambda p: p.material)
        ]

    def bars(self) -> Counter[tuple[str, Stock]]:
        """By material and kind."""
        bars: Counter[tuple[str, Stock]] = Counter()
        for pattern in self.patterns:
            bars[pattern.material, pattern.bar] += pattern.copies
        return bars

    def offcuts(self, shortest: Given | None = None) -> Counter[tuple[str, int]]:
        """By material and length, longest first. `shortest` is as a user writes a length."""
        least = 1
        if shortest is not None:
            least = max(1, in_size_scale(self.instance, "--min-offcut", shortest))
        offcuts: Counter[tuple[str, int]] = Counter()
        for name, patterns in self.sections():
            for pattern in sorted(patterns, key=lambda pattern: -pattern.offcut):
                if pattern.offcut >= least:
                    offcuts[name, pattern.offcut] += pattern.copies
        return offcuts


def _with_rules(instance: Instance) -> ConstrainedPackingInstance:
    """Plain packing is the case with no rule at all."""
    if isinstance(instance, ConstrainedPackingInstance):
        return instance
    plain = {field.name: getattr(instance, field.name) for field in fields(PackingInstance)}
    return ConstrainedPackingInstance(**plain)
