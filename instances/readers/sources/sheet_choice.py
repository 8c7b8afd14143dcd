"""Which of a workbook's sheets holds the items, and which the stock."""

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.quantities.grammar import is_quantity
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import MEASURES, role_of, speaks_of_stock

COUNTED_ROWS = 10_000


def item_sheet(sheets: list[Grid], has_stock: bool, account: Account) -> Grid:
    """`has_stock` says that --stock is given, which may name the same workbook."""
    if not sheets:
        raise InputError("the file holds no items", "Add a row for each item.")
    if len(sheets) == 1:
        return sheets[0]
    with_numbers = list(filter(_has_numbers, sheets))
    tables = list(filter(_has_measure, with_numbers)) or with_numbers or sheets
    of_parts = [sheet for sheet in tables if not speaks_of_stock(sheet.name)]
    if has_stock:
        tables = of_parts or tables
    if len(tables) > 1:
        raise _which_sheet("items", sorted(tables, key=lambda sheet: speaks_of_stock(sheet.name)))
    for sheet in with_numbers:
        if sheet is not tables[0] and not speaks_of_stock(sheet.name):
            rows = sum(any(map(is_quantity, row)) for row in sheet.rows[:COUNTED_ROWS])
            account.pass_over(
                rows, f"the sheet {quoted(sheet.name)}", advice("--sheet", sheet.name)
            )
    others = listed([quoted(sheet.name) for sheet in sheets if sheet is not tables[0]])
    account.tell(f"Read the sheet {quoted(tables[0].name)}, and not {others}; see --sheet.")
    return tables[0]


def stock_sheet(sheets: list[Grid]) -> Grid:
    if not sheets:
        raise InputError("the file holds no stock", "Add a row for each kind of bar.")
    likely = [sheet for sheet in sheets if speaks_of_stock(sheet.name)] or sheets
    if len(likely) > 1:
        raise _which_sheet("stock", likely[::-1])  # the parts tend to come first
    return likely[0]


def _which_sheet(what: str, sheets: list[Grid]) -> InputError:
    names = listed([quoted(sheet.name) for sheet in sheets])
    remedy = f"Add {any_of(advice('--sheet', sheet.name) for sheet in sheets)}."
    return InputError(f"the {what} could be on the sheets {names}", remedy)


def _has_numbers(sheet: Grid) -> bool:
    return any(is_quantity(cell) for row in sheet.rows[:200] for cell in row)


def _has_measure(sheet: Grid) -> bool:
    return any(role_of(cell) in MEASURES for row in sheet.rows[:30] for cell in row)
