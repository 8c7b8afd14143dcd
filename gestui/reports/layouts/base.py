"""A solution as rows of ASCII, in the user's names and units. Rows are built on demand."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Generic, Self, TypeVar

import numpy as np
from rich.cells import cell_len

from gestui.instances.model import Instance
from gestui.reports.layouts.marks import LOCK, Marks
from gestui.runs.result import Solution
from gestui.runs.text import counted, fitted, printable
from gestui.solvers.core.solution import NO_ANSWER
from gestui.solvers.kernels.arrays import Flags, Floats, Ints

Kind = TypeVar("Kind", bound=Instance, covariant=True)
Span = tuple[str, str]
"""Text and its role: item, other-item, reinserted, leader, free, frame, note or untouched.

In a bar, an item's role goes on with its hue and its shade, as in `item 3 0`.
"""
HUES = 8
LAYOUTS: dict[str, type["Layout[Instance]"]] = {}
_FILLERS = {"item": "=", "reinserted": "+", "leader": "#"}
MOST_LISTED = 200
WIDEST_HEADING = 14

Facts = dict[str, str | int | float]
"""The columns that an export gives a group or an item."""


@dataclass(frozen=True)
class Shape:
    """A solution as columns of stacked items, for the lab's overview."""

    heights: Floats  # by item
    room: Floats
    """By group: the height of its column, free room included."""
    top_label: str
    """What the top of the highest column stands for, in four letters at most."""
    figure_name: str
    figures: Floats
    """By group: the number to write under its column, in the user's units."""
    free_word: str = ""
    busy: Floats | None = None
    """By item: the share of its group's time for which it runs, if items can wait."""


class Layout(ABC, Generic[Kind]):
    """Subclassing registers the layout for `problem`."""

    problem: ClassVar[str]
    folds: ClassVar[bool] = False
    narrowest: ClassVar[int] = 44
    """The least width at which a row reads well."""
    keeps_group_order: ClassVar[bool] = False
    goes_by_foremost: ClassVar[bool] = False
    """Whether a group's cost is that of its foremost item alone."""
    draws_bars: ClassVar[bool] = False
    """Whether `draw` gives a picture, and not a list of the items."""
    foremost_word: ClassVar[str] = "foremost"
    """For the items that GES prefers to keep."""
    names_sections = True
    """Whether each row names its section. It need not, where sections have headings."""

    touched: Flags | None = None
    """In a sparse offspring, the items of the groups that were mutated. Those groups come first."""

    def __init_subclass__(cls) -> None:
        if "problem" in vars(cls):
            LAYOUTS[cls.problem] = cls

    def __init__(
        self,
        instance: Kind,
        solution: Solution,
        reinserted: Flags | None = None,
        fold: bool = False,
    ) -> None:
        self.instance = instance
        self.solution = solution
        self.reinserted = reinserted
        self.fold = fold and not instance.rules.after
        self.marks = Marks(instance)
        self.counts = np.bincount(solution.group_of, minlength=solution.group_count)
        self._starts = np.cumsum(self.counts) - self.counts

    @abstractmethod
    def draw(self, group: int, width: int) -> list[Span]:
        """One group, in exactly `width` cells."""

    @abstractmethod
    def facts(self, group: int) -> Facts:
        """A group's figures, in the user's units."""

    @abstractmethod
    def item_facts(self, item: int) -> Facts: ...

    def item_text(self, item: int) -> str:
        return printable(self.instance.label(item))

    def brief(self, item: int) -> str:
        """The item in a few characters, for a list of many."""
        return printable(self.instance.label(item))

    @cached_property
    def shape(self) -> Shape:
        """Unless a problem knows better, a column is as high as its group has items."""
        counts = self.counts.astype(float)
        heights = np.ones(len(self.instance))
        return Shape(heights, counts, top_label="most", figure_name="size", figures=counts)

    @property
    def cost_shape(self) -> Shape:
        """As `shape`, with columns as high as what the objective is made of."""
        return self.shape

    @property
    def costs(self) -> Floats:
        """By group: what it adds to the cost that guides the search. Large classes guide best."""
        return -(self.counts.astype(float) ** 2)

    def change_text(self, group: int, earlier: Self, former: int) -> str:
        """How a group differs from the group `former` of an earlier solution, after its name."""
        count = counted(int(self.counts[group]), self.instance.item_word)
        return f"now has {count}, not {earlier.counts[former]:,}"

    def weightiest_change(self, before: Floats, after: Floats) -> int:
        """Of some groups' costs that fell: the place of the one that explains the gain best."""
        return int(np.argmax(before - after))

    def mention(self, item: int) -> str:
        """The item in a sentence."""
        return printable(self.instance.label(item)) if self.instance.labels else self.brief(item)

    def group_text(self, group: int) -> str:
        return counted(int(self.counts[group]), self.instance.item_word)

    def summary(self) -> str:
        return counted(self.solution.group_count, self.instance.group_word)

    def findings(self) -> list[str]:
        """What a reader wants to know of the answer, beyond the summary."""
        return []

    def purchases(self) -> list[str]:
        """What must be bought, with an entry for each material."""
        return []

    def units(self) -> dict[str, str]:
        scales = {name: getattr(self.instance, f"{name}_scale", None) for name in ("size", "time")}
        return {name: scale.unit for name, scale in scales.items() if scale}

    def legend(self) -> str:
        return ""

    def full_legend(self) -> str:
        return "; ".join(filter(None, [self.legend(), self.marks.legend()]))

    def outcome(self) -> str:
        """The summary, or why the solution is no answer yet."""
        if self.solution.objective >= NO_ANSWER:
            return f"not yet feasible: {printable(self.solution.shortage)}"
        return self.summary()

    def is_locked(self, group: int) -> bool:
        return self.marks.is_locked(self.solution.groups[group])

    def least_width(self) -> int:
        return self.narrowest

    def section(self, row: int) -> str:
        """The material of a row, where there are several. Rows of one section lie together."""
        return ""

    def section_text(self, rows: Sequence[int]) -> str:
        return counted(sum(len(self.rows[row]) for row in rows), self.instance.group_word)

    def item_rank(self) -> Ints:
        """Items are drawn in ascending rank."""
        return np.arange(len(self.instance))

    def hue(self, item: int) -> int:
        """Items of one rank, such as one size, look alike; the next ranks look different."""
        return int(np.searchsorted(self._distinct_ranks, self._rank[item])) % HUES

    @cached_property
    def _distinct_ranks(self) -> Ints:
        return np.unique(self._rank)

    def group_order(self) -> Ints:
        return np.arange(self.solution.group_count)

    def shown_order(self) -> Ints:
        is_line = self.instance.rules.after
        return np.arange(self.solution.group_count) if is_line else self.group_order()

    @property
    def has_own_order(self) -> bool:
        """If so, the groups are always shown in it."""
        return self.keeps_group_order or bool(self.instance.rules.after)

    def pattern(self, group: int) -> Hashable:
        """Groups with equal patterns fold into one row."""
        return group

    @cached_property
    def _items(self) -> Ints:
        return np.argsort(self.solution.group_of, kind="stable")

    @cached_property
    def _rank(self) -> Ints:
        return self.marks.in_working_order(self.item_rank())

    @cached_property
    def rows(self) -> Sequence[Sequence[int]]:
        """For each row, the groups that it stands for."""
        if not self.fold:
            order = self.shown_order()
            if self.touched is not None and not self.has_own_order:
                order = order[np.argsort(~self._is_touched[order], kind="stable")]
            return order[:, None]  # type: ignore[return-value]
        folded: dict[Hashable, list[int]] = {}
        for group in self.group_order().tolist():
            pattern = self.pattern(group)
            if self.marks.legend():
                marked = sorted(map(self.marked_text, self.members(group)))
                pattern = pattern, self.is_locked(group), tuple(marked)
            folded.setdefault(pattern, []).append(group)
        return list(folded.values())

    @cached_property
    def _is_touched(self) -> Flags:
        assert self.touched is not None
        return np.bincount(self.solution.group_of, self.touched, self.solution.group_count) > 0

    def row_of(self, group: int) -> int:
        if self.fold:
            return next(row for row, groups in enumerate(self.rows) if group in groups)
        return int(np.argmax(np.ravel(self.rows) == group))

    def members(self, group: int) -> list[int]:
        items = self._items[self._starts[group] :][: self.counts[group]]
        return list(items[np.argsort(self._rank[items], kind="stable")].tolist())

    def totals(self, values: Ints) -> Ints:
        sums = np.zeros(self.solution.group_count, np.int64)
        np.add.at(sums, self.solution.group_of, values)
        return sums

    def aligned(self, names: Sequence[str]) -> list[str]:
        """Headings of one width."""
        width = min(WIDEST_HEADING, max(map(cell_len, names)))
        return [fitted(" " * (width - cell_len(name)) + name, width) for name in names]

    def heading(self, row: int) -> str:
        return f"{len(self.rows[row])}x" if self.fold else str(row + 1)

    def group_name(self, row: int) -> str:
        """Such as `batch 3`, or the group's own name in full."""
        names = self.instance.names_of_groups
        name = printable(names[self.rows[row][0]]) if names else str(row + 1)
        return f"{self.instance.group_word} {name}" if name.isdecimal() else name

    def line(self, row: int, width: int) -> list[Span]:
        margin = len(str(self.solution.group_count)) + self.fold
        head = f"{self.heading(row):>{margin}} "
        group = int(self.rows[row][0])
        if self.instance.has_locks:
            head += f"{LOCK} " if self.is_locked(group) else "  "
        if self.touched is None:
            return [(head, "note"), *self.draw(group, max(1, width - cell_len(head)))]
        spans = self.draw(group, max(1, width - cell_len(head)))
        if self._is_touched[group]:
            return [(head[:-1], "note"), (">", "reinserted"), *spans]
        return [(head, "note"), *((text, "untouched") for text, _ in spans)]

    def contents(self, group: int, most: int | None = MOST_LISTED) -> str:
        """The items in words, with repeats counted. A + marks one that was reinserted."""
        members = self.members(group)
        names = Counter(map(self.marked_text, members[:most]))
        parts = [name if count == 1 else f"{count} x {name}" for name, count in names.items()]
        if more := len(members) - len(members[:most]):
            parts.append(f"and {more:,} more")
        return ", ".join(parts) or "nothing"

    def lists_all(self, group: int, width: int) -> bool:
        """Whether a row of this width says all that `contents` would."""
        return False

    def marked_text(self, item: int) -> str:
        text = self.item_text(item) + self.marks.words(item)
        return f"+{text}" if self.is_reinserted(item) else text

    def is_reinserted(self, item: int) -> bool:
        return self.reinserted is not None and bool(self.reinserted[item])

    def bar(
        self,
        items: Sequence[int],
        lengths: Ints,
        whole: int,
        width: int,
        leader: int | None = None,
    ) -> list[Span]:
        """`[== 98 ==|= 52 =..]`: items end to end, as shares of `whole`."""
        inner = max(0, width - 2)
        spans = [("[", "frame")]
        drawn = 0
        hue = -1
        shade = 0
        ends = np.rint(np.cumsum(lengths) / max(whole, 1) * inner).astype(int)
        for place in np.flatnonzero(np.diff(ends, prepend=0)).tolist():
            item = items[place]
            cells = int(ends[place]) - drawn
            role = "leader" if item == leader else "item"
            if self.is_reinserted(item):
                role = "reinserted"
            # Like parts share a hue, so where they touch, the shade tells them apart.
            last_hue = hue
            hue = self.hue(item) if self.reinserted is None else int(role == "reinserted")
            shade = 1 - shade if hue == last_hue else 0
            joint = "|" if drawn else ""
            spans += [
                (joint, "frame"),
                (self._segment(item, cells - len(joint), _FILLERS[role]), f"{role} {hue} {shade}"),
            ]
            drawn += cells
        return [*spans, ("." * (inner - drawn), "free"), ("]", "frame")]

    def captions(self, item: int) -> list[str]:
        """What to write on an item's segment; the first that fits is used."""
        return [self.item_text(item)]

    def _segment(self, item: int, cells: int, filler: str) -> str:
        signs = self.marks.signs(item)
        captions = [caption + signs for caption in self.captions(item)]
        for caption in [*captions, signs] if signs else captions:
            for text in (f" {caption} ", caption):
                spare = cells - cell_len(text)
                if spare >= (2 if text != caption else int(filler != "=")):
                    return filler * ((spare + 1) // 2) + text + filler * (spare // 2)
        return filler * cells
