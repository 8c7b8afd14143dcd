"""A cut plan as one printable page, with no scripts and nothing to fetch."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from itertools import groupby
from typing import IO

from gestui.reports.layouts.base import HUES
from gestui.reports.saw_plan import Pattern, SawPlan
from gestui.reports.solutions import headline
from gestui.runs.result import Result
from gestui.runs.text import counted, printable

WIDTH_IN_LETTERS = 115  # of the longest bar, in the type of its captions
MOST_TICKS = 30  # boxes to tick off as bars are cut


def write_page(file: IO[str], results: Sequence[Result]) -> None:
    plans = list(map(SawPlan, results))
    style = files("gestui.reports").joinpath("plan.css").read_text("utf-8")
    file.write(
        '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Cut plan: {_text(results[0].instance.name)}</title><style>{style}</style>\n"
    )
    for plan in plans:
        file.writelines(f"{part}\n" for part in ("<article>", *_article(plan), "</article>"))
    file.write("</html>\n")


def _text(words: object) -> str:
    return escape(printable(str(words)))


def _article(plan: SawPlan) -> Iterator[str]:
    instance, size = plan.instance, plan.sizes.text
    given, *_, outcome, _ = headline(plan.result)
    yield f"<h1>Cut plan: {_text(instance.name)}</h1>"
    yield f'<p class="lead">{_text(outcome[:1].upper() + outcome[1:])}.</p>'
    yield f"<p>{_text(given.rpartition(instance.title.lower() + ', ')[2] or given)}.</p>"
    if left_out := plan.left_out():
        yield '<section class="warning"><h2>Left out: too large for the stock or a limit</h2>'
        rows = ([own.name, own.material, size(own.length), n] for own, n in left_out.items())
        yield _table(["Part", "Material", "Length", "Count"], rows, words=2) + "</section>"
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
    unit = f" Lengths are in {plan.sizes.unit}." * bool(plan.sizes.unit and not plan.sizes.style)
    yield (
        "<footer><p>Positions count from the left end of the whole bar, before any trim. "
        f"Each cut falls on the far side of its position.{_text(unit)}</p>"
    )
    yield "".join(f"<p>{_text(notice)}</p>" for notice in plan.whole.notices) + "</footer>"


def _bars_table(plan: SawPlan) -> str:
    rows: list[list[object]] = []

    def price(scaled: int) -> str:
        """Money lines up in cents; a price that is a length keeps its style."""
        is_money = plan.prices.denominator in (10, 100) and plan.prices != plan.sizes
        return f"{plan.prices.value(scaled):.2f}" if is_money else plan.prices.text(scaled)

    for (material, bar), count in plan.bars().items():
        prices = [price(bar.price) if bar.price else "free", price(count * bar.price)]
        rows.append([material, plan.sizes.text(bar.length), count, *prices * plan.is_priced])
    total = ["", price(plan.result.solution.objective)] * plan.is_priced
    foot = ["", "Total", plan.result.solution.group_count, *total]
    titles = ["Material", "Length", "Count", *["Each", "Price"] * plan.is_priced]
    return _table(titles, rows, words=1, foot=foot)


def _offcuts_table(plan: SawPlan, offcuts: dict[tuple[str, int], int]) -> str:
    lists: dict[str, list[str]] = {}
    for (material, length), count in offcuts.items():
        lists.setdefault(material, []).append(f"{count}×" * (count > 1) + plan.sizes.number(length))
    rows = ([material, ", ".join(own)] for material, own in lists.items())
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
    number, length = plan.sizes.number, pattern.bar.length
    facts = [f"offcut {plan.sizes.text(pattern.offcut)}" if pattern.offcut else "no offcut"]
    facts += ["free stock"] * (plan.is_priced and not pattern.bar.price) + pattern.uses
    title = f"{counted(pattern.copies, 'bar')} of {plan.sizes.text(length)}"
    ticks = "<i></i>" * pattern.copies * (pattern.copies <= MOST_TICKS)
    blocks, cuts = [], []
    for piece in pattern.pieces:
        letters, size = WIDTH_IN_LETTERS * piece.length / longest - 1, number(piece.length)
        caption = next(
            own for own in (f"{piece.name} {size}", size, "") if len(own) <= max(0, letters)
        )
        where = f"left:{100 * piece.start / length:.3f}%;width:{100 * piece.length / length:.3f}%"
        blocks.append(
            f'<span class="hue{hues[piece.length]}" style="{where}">{_text(caption)}</span>'
        )
    for (piece_length, name), alike in groupby(pattern.pieces, lambda own: (own.length, own.name)):
        ends = [number(piece.end) for piece in alike]
        cuts.append(
            f"<li><b>{len(ends)} × {_text(number(piece_length))}</b> {_text(name)} "
            f"<em>cut at {_text(', '.join(ends))}</em></li>"
        )
    return (
        f'<div class="pattern"><h3>Pattern {pattern.number}: {_text(title)} '
        f"<small>{_text(', '.join(facts))}</small> {ticks}</h3>"
        f'<div class="bar" style="width:{100 * length / longest:.3f}%">{"".join(blocks)}</div>'
        f"<ol>{''.join(cuts)}</ol></div>"
    )
