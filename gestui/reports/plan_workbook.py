"""A plan as a workbook of tables, and a cut plan's offcuts as a stock file for the next job."""

from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from gestui.instances.errors import InputError
from gestui.instances.model import PackingInstance
from gestui.instances.options import Given
from gestui.reports import records
from gestui.reports.layouts import layout_of
from gestui.reports.records import Record
from gestui.reports.saw_plan import SawPlan
from gestui.reports.solutions import group_facts, headline, left_out_parts, left_out_texts
from gestui.runs.result import Result
from gestui.runs.text import printable

MOST_ROWS = 1_048_575  # under the header of one sheet


def write_workbook(file: IO[bytes], results: Sequence[Result]) -> None:
    import xlsxwriter

    sheets: dict[str, list[Record]] = {}
    plans = []
    for result in results:
        if isinstance(result.instance, PackingInstance):
            plans.append(SawPlan(result))
            tables = _cut_tables(plans[-1])
        else:
            tables = _group_tables(result)
        job = {"job": result.instance.name} if len(results) > 1 else {}
        for title, rows in tables.items():
            sheets.setdefault(title, []).extend(job | row for row in rows)
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        price_format = book.add_format({"num_format": _price_format(plans)})
        for title, rows in sheets.items():
            if rows:
                _write_sheet(book, title, rows, price_format)


def _cut_tables(plan: SawPlan) -> dict[str, Iterable[Record]]:
    return {
        "Check first": ({"check before you cut": doubt} for doubt in plan.result.doubts),
        "Bars": _bars(plan),
        "Patterns": _patterns(plan),
        "Cuts": _cuts(plan),
        "Offcuts": _offcuts(plan),
        "Left out": _left_out(plan),
        "Summary": _summary(plan.result),
    }


def _group_tables(result: Result) -> dict[str, Iterable[Record]]:
    """For what is not cut from bars."""
    layout = layout_of(result.instance, result.solution)
    groups = []
    items = []
    for row, (group,) in enumerate(layout.rows):
        name = {"group": layout.group_name(row)}
        facts = {key: fact for key, fact in group_facts(layout, group).items() if key != "name"}
        groups.append(name | facts | {"members": layout.contents(group)})
        for item in layout.members(group):
            items.append(name | {"name": layout.instance.label(item)} | layout.item_facts(item))
    left_out = [*left_out_texts(result), *result.skipped_rows]
    return {
        "Check first": ({"check first": doubt} for doubt in result.doubts),
        "Groups": groups,
        "Members": items,
        "Left out": ({"left out": text} for text in left_out),
        "Summary": _summary(result, layout.findings()),
    }


def _price_format(plans: Sequence[SawPlan]) -> str:
    """Zero as the plans write money, such as 0.00, is also the spreadsheet's format for it."""
    zeros = [plan.prices.number(0) for plan in plans if plan.prices.style == "money"]
    return max(zeros, key=len, default="General")


def _write_sheet(book: Any, title: str, rows: Sequence[Record], price_format: Any) -> None:
    if len(rows) > MOST_ROWS:
        raise InputError("the plan has more rows than a sheet holds", "Write it as .csv.")
    sheet = book.add_worksheet(title)
    bold = book.add_format({"bold": True, "bottom": 1})
    names = dict.fromkeys(name for row in rows for name, value in row.items() if value != "")
    for column, name in enumerate(names):
        sheet.write_string(0, column, name, bold)
        style = price_format if name in ("price", "price each") else None
        for number, row in enumerate(rows, 1):
            if isinstance(value := row.get(name, ""), str):  # as text, it can be no formula or link
                sheet.write_string(number, column, printable(value))
            else:
                sheet.write_number(number, column, value, style)
    sheet.freeze_panes(1, 0)
    sheet.autofit()


def _measured(plan: SawPlan, **lengths: int) -> Record:
    unit = f" ({plan.sizes.unit})" if plan.sizes.unit else ""
    return {name.replace("_", " ") + unit: plan.sizes.value(n) for name, n in lengths.items()}


def _bars(plan: SawPlan) -> Iterator[Record]:
    for (material, bar), count in plan.bars().items():
        prices = {"price each": bar.price, "price": count * bar.price} if plan.is_priced else {}
        shown = {name: plan.prices.value(price) for name, price in prices.items()}
        yield {"material": material, **_measured(plan, length=bar.length), "count": count, **shown}


def _patterns(plan: SawPlan) -> Iterator[Record]:
    for pattern in plan.patterns:
        yield {
            "pattern": pattern.number,
            "material": pattern.material,
            "bars": pattern.copies,
            **_measured(plan, bar_length=pattern.bar.length, offcut=pattern.offcut),
            "pieces": " + ".join(plan.sizes.number(piece.length) for piece in pattern.pieces),
            "limits": ", ".join(pattern.uses),
        }


def _cuts(plan: SawPlan) -> Iterator[Record]:
    for pattern in plan.patterns:
        for place, piece in enumerate(pattern.pieces, 1):
            used = zip(plan.instance.resources, piece.usage)
            uses = {f"use of {limit.name}": limit.scale.value(value) for limit, value in used}
            for name, count in piece.names.items():
                lengths = _measured(plan, length=piece.length, start=piece.start, cut_at=piece.end)
                where = {"pattern": pattern.number, "material": pattern.material, "place": place}
                yield {**where, "part": name, "count": count, **lengths, **uses}


def _offcuts(plan: SawPlan, shortest: Given | None = None) -> Iterator[Record]:
    for (material, length), count in plan.offcuts(shortest).items():
        yield {"material": material, **_measured(plan, length=length), "count": count, "price": 0}


def _left_out(plan: SawPlan) -> Iterator[Record]:
    for part, count in left_out_parts(plan.result).items():
        length = _measured(plan, length=part.size)
        yield {"part": part.name, "material": part.material, **length, "count": count}
    for row in plan.result.skipped_rows:
        yield {"skipped row": row}


def _summary(result: Result, findings: Sequence[str] = ()) -> Iterable[Record]:
    lines = [*headline(result), *findings, *result.instance.notices]
    return ({"summary": line} for line in lines)


def write_offcuts(file: IO[str], results: Sequence[Result], shortest: Given | None) -> None:
    """A table that --stock reads. Each length carries its unit, so any next job can convert it."""
    rows = [
        {"material": material, "length": plan.sizes.text(length), "count": count, "price": 0}
        for plan in map(SawPlan, results)
        for (material, length), count in plan.offcuts(shortest).items()
    ]
    named = ["material"] if any(row["material"] for row in rows) else []
    records.write(file, rows, [*named, "length", "count", "price"], ".csv")
