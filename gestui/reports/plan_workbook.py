"""A cut plan as a workbook of tables, and its offcuts as a stock file for the next job."""

from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from gestui.instances.errors import InputError
from gestui.instances.options import Given
from gestui.reports import records
from gestui.reports.records import Record
from gestui.reports.saw_plan import SawPlan
from gestui.reports.solutions import headline
from gestui.runs.result import Result
from gestui.runs.text import printable

MOST_ROWS = 1_048_575  # under the header of one sheet


def write_workbook(file: IO[bytes], results: Sequence[Result]) -> None:
    import xlsxwriter

    plans = list(map(SawPlan, results))
    tables = {
        "Bars": _bars,
        "Patterns": _patterns,
        "Cuts": _cuts,
        "Offcuts": _offcuts,
        "Left out": _left_out,
        "Summary": _summary,
    }
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for title, rows_of in tables.items():
            rows = [
                {"job": plan.instance.name} | row if len(plans) > 1 else row
                for plan in plans
                for row in rows_of(plan)
            ]
            if rows:
                _write_sheet(book, title, rows)


def _write_sheet(book: Any, title: str, rows: Sequence[Record]) -> None:
    if len(rows) > MOST_ROWS:
        raise InputError("the plan has more rows than a sheet holds", "Write it as .csv.")
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True, "bottom": 1})
    names = dict.fromkeys(name for row in rows for name, value in row.items() if value != "")
    for column, name in enumerate(names):
        sheet.write_string(0, column, name, bold)
        for number, row in enumerate(rows, 1):
            if isinstance(value := row.get(name, ""), str):  # as text, it can be no formula or link
                sheet.write_string(number, column, printable(value))
            else:
                sheet.write_number(number, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofit()


def _measured(plan: SawPlan, **lengths: int) -> Record:
    unit = f" ({plan.sizes.unit})" * bool(plan.sizes.unit)
    return {name.replace("_", " ") + unit: plan.sizes.value(n) for name, n in lengths.items()}


def _bars(plan: SawPlan) -> Iterator[Record]:
    for (material, bar), count in plan.bars().items():
        prices = {"price each": bar.price, "price": count * bar.price} if plan.is_priced else {}
        shown = {name: plan.prices.value(price) for name, price in prices.items()}
        yield {"material": material, **_measured(plan, length=bar.length), "count": count, **shown}


def _patterns(plan: SawPlan) -> Iterator[Record]:
    for own in plan.patterns:
        yield {
            "pattern": own.number,
            "material": own.material,
            "bars": own.copies,
            **_measured(plan, bar_length=own.bar.length, offcut=own.offcut),
            "pieces": " + ".join(plan.sizes.number(piece.length) for piece in own.pieces),
            "limits": ", ".join(own.uses),
        }


def _cuts(plan: SawPlan) -> Iterator[Record]:
    for own in plan.patterns:
        for place, piece in enumerate(own.pieces, 1):
            for name, count in piece.names.items():
                lengths = _measured(plan, length=piece.length, start=piece.start, cut_at=piece.end)
                where = {"pattern": own.number, "material": own.material, "place": place}
                yield {**where, "part": name, "count": count, **lengths}


def _offcuts(plan: SawPlan, shortest: Given | None = None) -> Iterator[Record]:
    for (material, length), count in plan.offcuts(shortest).items():
        yield {"material": material, **_measured(plan, length=length), "count": count, "price": 0}


def _left_out(plan: SawPlan) -> Iterator[Record]:
    for own, count in plan.left_out().items():
        length = _measured(plan, length=own.length)
        yield {"part": own.name, "material": own.material, **length, "count": count}


def _summary(plan: SawPlan) -> Iterable[Record]:
    return ({"summary": line} for line in [*headline(plan.result), *plan.whole.notices])


def write_offcuts(file: IO[str], results: Sequence[Result], shortest: Given | None) -> None:
    """A table that --stock reads. Each length carries its unit, so any next job can convert it."""
    rows = [
        {"material": material, "length": plan.sizes.text(length), "count": count, "price": 0}
        for plan in map(SawPlan, results)
        for (material, length), count in plan.offcuts(shortest).items()
    ]
    named = ["material"] * any(row["material"] for row in rows)
    records.write(file, rows, [*named, "length", "count", "price"], ".csv")
