"""A plan as one printable page, with no scripts and nothing to fetch."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from itertools import groupby
from typing import IO

from gestui.instances.model import Instance, PackingInstance
from gestui.reports.layouts import layout_of
from gestui.reports.layouts.base import HUES
from gestui.reports.layouts.marks import Marks
from gestui.reports.saw_plan import Pattern, Piece, SawPlan
from gestui.reports.solutions import headline, left_out_texts
from gestui.runs.result import Result
from gestui.runs.text import counted, printable

WIDTH_IN_LETTERS = 115  # of the longest bar, in the type of its captions
MOST_TICKS = 30  # boxes to tick off as bars are cut


def write_page(file: IO[str], results: Sequence[Result]) -> None:
    first = results[0].instance
    style = files("gestui.reports").joinpath("plan.css").read_text("utf-8")
    file.write(
        '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{_text(_title(first))}</title><style>{style}</style>\n"
    )
    for result in results:
        is_cut = isinstance(result.instance, PackingInstance)
        parts = _cut_plan(SawPlan(result)) if is_cut else _groups(result)
        file.writelines(f"{part}\n" for part in ("<article>", *parts, "</article>"))
    file.write("</html>\n")


def _text(words: object) -> str:
    return escape(printable(str(words)))


def _title(instance: Instance) -> str:
    kind = "Cut plan" if isinstance(instance, PackingInstance) else instance.title
    return f"{kind}: {instance.name}"


def _opening(result: Result, deed: str) -> Iterator[str]:
    instance = result.instance
    given, *_, outcome, _ = headline(result)
    yield f"<h1>{_text(_title(instance))}</h1>"
    yield f'<p class="lead">{_text(outcome[:1].upper() + outcome[1:])}.</p>'
    yield f"<p>{_text(given.rpartition(instance.title.lower() + ', ')[2] or given)}.</p>"
    yield from _warning(f"Check before you {deed}", result.doubts)


def _warning(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield f'<section class="warning"><h2>{title}</h2>'
        yield "".join(f"<p>{_text(line)}</p>" for line in lines) + "</section>"


def _groups(result: Result) -> Iterator[str]:
    """For what is not cut from bars: a card for each group."""
    instance = result.instance
    layout = layout_of(instance, result.solution)
    yield from _opening(result, "use it")
    yield "".join(f"<p>{_text(line)}</p>" for line in layout.findings())
    yield from _warning("Left out: too large", left_out_texts(result))
    yield from _warning("Left out: skipped rows", result.skipped_rows)
    yield '<div class="cards">'
    for row, (group,) in enumerate(layout.rows):
        lock = ", locked" if layout.is_locked(group) else ""
        members = "".join(f"<li>{_text(layout.marked_text(i))}</li>" for i in layout.members(group))
        yield (
            f"<section><h2>{_text(layout.group_name(row))}</h2>"
            f"<p>{_text(layout.group_text(group))}{lock}</p><ul>{members}</ul></section>"
        )
    notes = filter(None, [layout.marks.legend(), *instance.notices])
    yield "</div><footer>" + "".join(f"<p>{_text(note)}</p>" for note in notes) + "</footer>"


def _cut_plan(plan: SawPlan) -> Iterator[str]:
    size = plan.sizes.text
    yield from _opening(plan.result, "cut")
    if left_out := plan.left_out():
        yield '<section class="warning"><h2>Left out: too large for the stock or a limit</h2>'
        rows = ([part.name, part.material, size(part.length), n] for part, n in left_out.items())
        yield _table(["Part", "Material", "Length", "Count"], rows, words=2) + "</section>"
    yield from _warning("Left out: skipped rows", plan.result.skipped_rows)
    yield '<div class="tables"><section><h2>What to get</h2>' + _bars_table(plan) + "</section>"
    if offcuts := plan.offcuts():
        yield "<section><h2>Offcuts left</h2>" + _offcuts_table(plan, offcuts) + "</section>"
    yield "</div>"
    longest = max(pattern.bar.length for pattern in plan.patterns)
    lengths = sorted({piece.length for pattern in plan.patterns for piece in pattern.pieces})
    hues = {length: place % HUES for place, length in enumerate(lengths)}
    for material, patterns in plan.sections():
        yield f"<h2>{_text(material or 'Patterns')}</h2>"
        for pattern in patterns:
            yield _pattern(plan, pattern, longest, hues)
    is_unit_unsaid = plan.sizes.unit and not plan.sizes.style
    unit = f" Lengths are in {plan.sizes.unit}." if is_unit_unsaid else ""
    yield (
        "<footer><p>Positions count from the left end of the whole bar, before any trim. "
        f"Each cut falls on the far side of its position.{_text(unit)}</p>"
    )
    if plan.instance.rules:
        yield f"<p>Marks: {_text(Marks(plan.instance).legend())}.</p>"
    yield "".join(f"<p>{_text(notice)}</p>" for notice in plan.whole.notices) + "</footer>"


def _bars_table(plan: SawPlan) -> str:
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
    return _table(titles, rows, words=1, foot=foot)


def _offcuts_table(plan: SawPlan, offcuts: dict[tuple[str, int], int]) -> str:
    lists: dict[str, list[str]] = {}
    for (material, length), count in offcuts.items():
        text = plan.sizes.number(length)
        if count > 1:
            text = f"{count}×{text}"
        lists.setdefault(material, []).append(text)
    rows = ([material, ", ".join(lengths)] for material, lengths in lists.items())
    return _table(["Material", "Lengths"], rows, words=2)


def _table(
    titles: Sequence[str], rows: Iterable[Sequence[object]], words: int, foot: Sequence[object] = ()
) -> str:
    """The first `words` columns are text, and the rest numbers. An empty column is left out."""
    body = list(rows)
    shown = [place for place in range(len(titles)) if any(row[place] != "" for row in body)]

    def line(cells: Sequence[object], tag: str) -> str:
        kinds = (f'<{tag} class="{"word" if place < words else "number"}">' for place in shown)
        return (
            "<tr>"
            + "".join(f"{k}{_text(cells[p])}</{tag}>" for k, p in zip(kinds, shown))
            + "</tr>"
        )

    ending = f"<tfoot>{line(foot, 'td')}</tfoot>" if foot else ""
    lines = "".join(line(row, "td") for row in body)
    return f"<table><thead>{line(titles, 'th')}</thead><tbody>{lines}</tbody>{ending}</table>"


def _pattern(plan: SawPlan, pattern: Pattern, longest: int, hues: dict[int, int]) -> str:
    length = pattern.bar.length
    facts = [f"offcut {plan.sizes.text(pattern.offcut)}" if pattern.offcut else "no offcut"]
    if plan.is_priced and not pattern.bar.price:
        facts.append("free stock")
    facts += pattern.uses
    if pattern.is_locked:
        facts.append("locked")
    title = f"{counted(pattern.copies, 'bar')} of {plan.sizes.text(length)}"
    ticks = "<i></i>" * pattern.copies if pattern.copies <= MOST_TICKS else ""
    blocks = "".join(_block(plan, piece, length, longest, hues) for piece in pattern.pieces)
    return (
        f'<div class="pattern"><h3>Pattern {pattern.number}: {_text(title)} '
        f"<small>{_text(', '.join(facts))}</small> {ticks}</h3>"
        f'<div class="bar" style="width:{100 * length / longest:.3f}%">{blocks}</div>'
        f"<ol>{''.join(_cuts(plan, pattern))}</ol></div>"
    )


def _block(plan: SawPlan, piece: Piece, bar: int, longest: int, hues: dict[int, int]) -> str:
    """The piece drawn to scale, with the longest caption that fits."""
    letters = max(0, WIDTH_IN_LETTERS * piece.length / longest - 1)
    size = plan.sizes.number(piece.length)
    caption = next(text for text in (f"{piece.name} {size}", size, "") if len(text) <= letters)
    where = f"left:{100 * piece.start / bar:.3f}%;width:{100 * piece.length / bar:.3f}%"
    return f'<span class="hue{hues[piece.length]}" style="{where}">{_text(caption)}</span>'


def _cuts(plan: SawPlan, pattern: Pattern) -> Iterator[str]:
    number = plan.sizes.number
    runs = groupby(pattern.pieces, lambda piece: (piece.length, piece.usage, piece.name))
    for (length, usage, name), alike in runs:
        ends = [number(piece.end) for piece in alike]
        uses = f" <small>({_text(plan.instance.usage_text(usage))})</small>" if usage else ""
        yield (
            f"<li><b>{len(ends)} × {_text(number(length))}</b> {_text(name)}{uses} "
            f"<em>cut at {_text(', '.join(ends))}</em></li>"
        )
