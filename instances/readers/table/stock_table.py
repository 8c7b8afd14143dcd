"""Reads a grid as a list of stock, through the same stages as a table of items."""

from collections import Counter
from dataclasses import replace

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import Quantity, is_quantity, parse_quantity
from gestui.instances.quantities.units import meanings
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.grid import Grid, filled
from gestui.instances.readers.headers import joined_material
from gestui.instances.readers.table import blanks, row_faults, totals
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.frame import find_frame
from gestui.instances.readers.table.materials import MaterialColumns
from gestui.instances.readers.table.picks import title_key
from gestui.instances.readers.table.pipeline import keep_rows_with_a_size
from gestui.instances.readers.table.roles import Roles, unit_columns
from gestui.instances.readers.table.stock_roles import (
    StockPicks,
    StockRoles,
    assign_stock_roles,
    doubt_unused_columns,
)
from gestui.instances.readers.table.survey import Survey
from gestui.instances.readers.values.column import Column, RowError
from gestui.instances.readers.values.decimal_mark import choose_mark, proven_mark
from gestui.instances.readers.values.materials import material_key
from gestui.instances.readers.values.numbers import parse_column
from gestui.instances.readers.values.settings import with_unit
from gestui.instances.readers.values.stock_line import (
    StockLine,
    checked_length,
    checked_price,
    parse_count,
    without_currency,
)

_SURE_TOTALS = (totals.Evidence.NAMED, totals.Evidence.FORMULA)


def read_stock_table(
    grid: Grid, options: ReadOptions, picks: StockPicks, parts: MaterialColumns, account: Account
) -> list[StockLine]:
    """`parts` are the materials of the job. The stock's columns of the same titles name its own."""
    frame = find_frame(grid, options, account, wants_stock=True)
    limits.require_at_most(len(frame.rows), 2 * limits.MAX_STOCKS, "stock rows")
    for row, line in zip(frame.grid.rows[: frame.topmost.row], frame.grid.lines):
        if (cells := filled(row)) and line not in frame.kept_lines:
            reason = Reason.ABOVE if any(map(is_quantity, cells)) else Reason.TITLE
            account.set_aside(line, reason, cells[0])
    if not any(map(filled, frame.rows)):
        account.tell("It lists no stock.")
        return []
    survey = Survey(frame, options)
    own = assign_stock_roles(survey, picks, parts, account)
    roles = Roles(own.length, materials=own.materials, units=unit_columns(survey, [own.length]))

    body = Body(frame, account)
    keep_rows_with_a_size(body, survey, roles)
    suspects = totals.suspected_totals(body, roles, grid.has_sums)
    body.set_aside({place: Reason.TOTAL for place, why in suspects.items() if why in _SURE_TOTALS})
    account.use(body.lines)

    with row_faults.advising(body, survey, roles):
        lines = _stock_lines(body, survey, own, roles, picks, grid.separator)
    blanks.doubt_blank_materials(body, survey, roles)
    doubt_unused_columns(survey, own, picks, parts, account)
    if own.count is None and picks.count is None:
        _doubt_repeats(lines, account)
    return _for_each_material(lines, body, survey, own, parts)


def _stock_lines(
    body: Body, survey: Survey, own: StockRoles, roles: Roles, picks: StockPicks, separator: str
) -> list[StockLine]:
    def cells(column: int | None) -> list[str]:
        return [""] * len(body) if column is None else body.columns[column]

    unit = survey.header.units[own.length]
    units = [cell or unit for cell in cells(roles.units.get(own.length))]
    lengths = [with_unit(c, u) if meanings(u) else c for c, u in zip(cells(own.length), units)]
    prices = list(map(without_currency, cells(own.price)))
    counts = ["1"] * len(body) if picks.counts_rows else cells(own.count)
    written = [Column("length", lengths, body.lines), Column("price", prices, body.lines)]
    decimal = survey.options.decimal
    usual_mark = decimal or choose_mark(written, separator, None, body.account)
    length_mark, price_mark = (decimal or proven_mark(column) or usual_mark for column in written)

    found = []
    for place, line in enumerate(body.lines):
        try:
            length = checked_length(_quantity("length", lengths[place], length_mark))
            price = None
            if prices[place]:
                price = checked_price(_quantity("price", prices[place], price_mark))
            count = parse_count(counts[place])
        except InputError as error:
            raise RowError(error.cause, error.remedy, line=line) from None
        material = joined_material([body.columns[column][place] for column in own.materials])
        text = lengths[place]
        if length_mark == "comma":  # the stock dialog shows it, and reads it back with a point
            text = f"{float(length.value):.15g} {length.unit}".strip()
        found.append(StockLine(length, count, price, material, text))
    return found


def _quantity(role: str, cell: str, mark: str) -> Quantity:
    parse_column(Column(role, [cell], [0]), mark, Account())  # it names what is wrong
    found = parse_quantity(cell, mark)
    assert found is not None
    return replace(found, approximate=False)


def _doubt_repeats(lines: list[StockLine], account: Account) -> None:
    """A price list names each kind of bar once. A list of what lies on a rack repeats them."""
    kinds = Counter((line.length_text, line.price, material_key(line.material)) for line in lines)
    for (length, _, _), count in kinds.most_common(1):
        if count > 1:
            finding = f"The length {quoted(length)} stands on {count} rows, with no count."
            account.doubt(finding, "If each row is one bar", "`--count-column rows`")


def _for_each_material(
    lines: list[StockLine], body: Body, survey: Survey, own: StockRoles, parts: MaterialColumns
) -> list[StockLine]:
    """Stock that has only some of the parts' columns serves each material that agrees in those."""
    theirs = [title_key(title) for title in parts.titles]
    shared = [title_key(survey.titles[column]) for column in own.materials]
    if not shared or not set(shared) < set(theirs):
        return lines
    served: dict[tuple[str, ...], list[str]] = {}
    for cells in dict.fromkeys(zip(*parts.columns)):
        key = tuple(material_key(cells[theirs.index(title)]) for title in shared)
        served.setdefault(key, []).append(joined_material(cells))
    found = []
    for place, line in enumerate(lines):
        key = tuple(material_key(body.columns[column][place]) for column in own.materials)
        names = list({material_key(n): n for n in served.get(key, [line.material])}.values())
        if line.count and len(names) > 1:
            cause = f"the bars have a count, and could be {quoted(names[0])} or {quoted(names[1])}"
            remedy = "Give the stock all the columns that name the parts' materials."
            raise InputError(cause, remedy, line=body.lines[place])
        found += [replace(line, material=name) for name in names]
    return found
