"""A plan as one printable page, with no scripts and nothing to fetch. This is the page's data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import IO, Any, NamedTuple

from gestui.instances.model import Instance, PackingInstance
from gestui.reports.layouts import layout_of
from gestui.reports.layouts.base import HUES, Layout
from gestui.reports.saw_plan import Pattern, Piece, SawPlan
from gestui.reports.solutions import job_text, left_out_parts, outcome_text
from gestui.reports.templates import rendered
from gestui.runs.result import Result
from gestui.runs.text import counted

WIDTH_IN_LETTERS = 115  # of the longest bar, in the type of its captions
MOST_TICKS = 30  # boxes to tick off as bars are cut
_POSITIONS = (
    "Positions count from the left end of the whole bar, before any trim. "
    "Each cut falls on the far side of its position."
)


@dataclass(frozen=True)
class Grid:
    titles: Sequence[str]
    rows: Sequence[Sequence[object]]
    words: int
    """So many columns are text, and the rest numbers."""
    foot: Sequence[object] = ()

    @property
    def shown(self) -> list[int]:
        """An empty column is left out."""
        return [n for n in range(len(self.titles)) if any(row[n] != "" for row in self.rows)]


class Block(NamedTuple):
    """A piece drawn to scale, in per cent of its bar."""

    left: float
    width: float
    hue: int
    caption: str


class Cut(NamedTuple):
    length: str
    name: str
    uses: str
    ends: list[str]


class Drawing(NamedTuple):
    title: str
    facts: list[str]
    ticks: int
    width: float  # in per cent of the longest bar
    blocks: list[Block]
    cuts: list[Cut]


class Card(NamedTuple):
    name: str
    figures: str
    is_locked: bool
    members: list[str]


@dataclass
class Page:
    title: str
    outcome: str
    job: str
    doubts: list[str]
    findings: list[str]
    too_large: Grid
    skipped_rows: list[str]
    notes: list[str]
    tables: dict[str, Grid] = field(default_factory=dict)
    sections: list[tuple[str, list[Drawing]]] = field(default_factory=list)
    cards: list[Card] = field(default_factory=list)
    """For what is not cut from bars."""


def write_page(file: IO[str], results: Sequence[Result]) -> None:
    file.write(rendered("plan.html", pages=list(map(_page, results))))


def _page(result: Result) -> Page:
    instance = result.instance
    layout = layout_of(instance, result.solution)
    is_cut = isinstance(instance, PackingInstance)
    legend = layout.marks.legend()
    page = Page(
        title=f"{'Cut plan' if is_cut else instance.title}: {instance.name}",
        outcome=outcome_text(result, layout),
        job=job_text(instance),
        doubts=result.doubts,
        findings=layout.findings(),
        too_large=_too_large(result),
        skipped_rows=result.skipped_rows,
        notes=[f"Marks: {legend}." if legend else "", *instance.notices],
    )
    if is_cut:
        _add_cuts(page, SawPlan(result))
    else:
        page.cards = [_card(layout, row) for row in range(len(layout.rows))]
    return page


def _too_large(result: Result) -> Grid:
    instance: Any = result.instance
    parts = left_out_parts(result).items()
    rows = [[part.name, part.material, instance.size_scale.text(part.size), n] for part, n in parts]
    size = "Length" if isinstance(instance, PackingInstance) else "Size"
    return Grid(["Part", "Material", size, "Count"], rows, words=2)


def _card(layout: Layout[Instance], row: int) -> Card:
    group = int(layout.rows[row][0])
    members = list(map(layout.marked_text, layout.members(group)))
    return Card(layout.group_name(row), layout.group_text(group), layout.is_locked(group), members)


def _add_cuts(page: Page, plan: SawPlan) -> None:
    page.tables = {"What to get": _bars(plan), "Offcuts left": _offcuts(plan)}
    longest = max(pattern.bar.length for pattern in plan.patterns)
    lengths = sorted({piece.length for pattern in plan.patterns for piece in pattern.pieces})
    hues = {length: place % HUES for place, length in enumerate(lengths)}
    for material, patterns in plan.sections():
        page.sections.append((material, [_drawing(plan, own, longest, hues) for own in patterns]))
    is_unit_unsaid = plan.sizes.unit and not plan.sizes.style
    unit = f" Lengths are in {plan.sizes.unit}." if is_unit_unsaid else ""
    page.notes.insert(0, _POSITIONS + unit)


def _bars(plan: SawPlan) -> Grid:
    price = plan.prices.text
    solution = plan.result.solution
    titles = ["Material", "Length", "Count"]
    foot = ["", "Total", solution.group_count]
    if plan.is_priced:
        titles += ["Each", "Price"]
        foot += ["", price(solution.objective)]
    rows = []
    for (material, bar), count in plan.bars().items():
        row = [material, plan.sizes.text(bar.length), count]
        if plan.is_priced:
            row += [price(bar.price) if bar.price else "free", price(count * bar.price)]
        rows.append(row)
    return Grid(titles, rows, words=1, foot=foot)


def _offcuts(plan: SawPlan) -> Grid:
    lists: dict[str, list[str]] = {}
    for (material, length), count in plan.offcuts().items():
        text = plan.sizes.number(length)
        lists.setdefault(material, []).append(f"{count}×{text}" if count > 1 else text)
    rows = [[material, ", ".join(lengths)] for material, lengths in lists.items()]
    return Grid(["Material", "Lengths"], rows, words=2)


def _drawing(plan: SawPlan, pattern: Pattern, longest: int, hues: dict[int, int]) -> Drawing:
    length = pattern.bar.length
    facts = [f"offcut {plan.sizes.text(pattern.offcut)}" if pattern.offcut else "no offcut"]
    if plan.is_priced and not pattern.bar.price:
        facts.append("free stock")
    facts += pattern.uses
    if pattern.is_locked:
        facts.append("locked")

    def block(piece: Piece) -> Block:
        """With the longest caption that fits."""
        letters = max(0, WIDTH_IN_LETTERS * piece.length / longest - 1)
        size = plan.sizes.number(piece.length)
        caption = next(text for text in (f"{piece.name} {size}", size, "") if len(text) <= letters)
        where = 100 * piece.start / length, 100 * piece.length / length
        return Block(*where, hues[piece.length], caption)

    bars = f"{counted(pattern.copies, 'bar')} of {plan.sizes.text(length)}"
    return Drawing(
        title=f"Pattern {pattern.number}: {bars}",
        facts=facts,
        ticks=pattern.copies if pattern.copies <= MOST_TICKS else 0,
        width=100 * length / longest,
        blocks=list(map(block, pattern.pieces)),
        cuts=_cuts(plan, pattern),
    )


def _cuts(plan: SawPlan, pattern: Pattern) -> list[Cut]:
    number = plan.sizes.number
    cuts = []
    runs = groupby(pattern.pieces, lambda piece: (piece.length, piece.usage, piece.name))
    for (length, usage, name), alike in runs:
        uses = plan.instance.usage_text(usage)
        cuts.append(Cut(number(length), name, uses, [number(piece.end) for piece in alike]))
    return cuts
