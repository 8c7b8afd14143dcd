"""xlsx, xls and ods workbooks, as grids."""

import datetime
import io
import re
import unicodedata
import zipfile
from typing import Any

from gestui.instances import limits
from gestui.instances.errors import InputError, listed, plural, quoted, unknown
from gestui.instances.quantities.grammar import Exact
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Grid, Row, Summed, Unreadable
from gestui.instances.readers.sources import sheet_marks
from gestui.instances.readers.sources.archive import open_archive

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_UNREADABLE = "it cannot be read as a workbook", "Remove any password, and save it as xlsx or CSV."


def is_workbook(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return data.startswith(_OLD_EXCEL)
    return any(part in data for part in (b"xl/workbook.", b"opendocument.spreadsheet"))


def read_sheets(data: bytes, wanted: str | None, account: Account) -> list[Grid]:
    """The named sheet, or else all visible ones that hold anything."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if not data.startswith(_OLD_EXCEL):
        _refuse_vast_sheets(open_archive(data))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if wanted:
            names = [_find_sheet(book.sheet_names, wanted)]
        elif hidden := [quoted(name) for name in book.sheet_names if name not in names]:
            left = f"the hidden {plural('sheet', hidden)} {listed(hidden)}"
            account.tell(f"Did not read {left}; see --sheet.")
        sheets = [book.get_sheet_by_name(name, load_merged_cells=False) for name in names]
        for sheet in sheets:
            limits.require_at_most(sheet.height * sheet.width, limits.MAX_SHEET_CELLS, "cells")
        marks = _marks(data, account)
        grids = (_grid(sheet, marks.get(sheet.name, sheet_marks.Marks())) for sheet in sheets)
        return [grid for grid in grids if grid.rows]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in the Rust reader is no Exception
        raise InputError(*_UNREADABLE) from None


def _marks(data: bytes, account: Account) -> dict[str, sheet_marks.Marks]:
    try:
        if data.startswith(_OLD_EXCEL):
            return sheet_marks.of_xls(data)
        archive = open_archive(data)
        is_ods = "content.xml" in archive.namelist()
        return sheet_marks.of_ods(archive) if is_ods else sheet_marks.of_xlsx(archive)
    except Exception:  # xlsb, or a writer with habits of its own
        account.tell(
            "Could not check this workbook for error cells and hidden rows; save it as xlsx."
        )
        return {}


def _find_sheet(names: list[str], wanted: str) -> str:
    known = {str(number): name for number, name in enumerate(names, 1)}
    known |= {unicodedata.normalize("NFC", name).casefold(): name for name in names}
    key = unicodedata.normalize("NFC", wanted).casefold()
    if key not in known:
        raise unknown("sheet", wanted, names, option="--sheet")
    return known[key]


def _refuse_vast_sheets(archive: zipfile.ZipFile) -> None:
    """The reader allocates the rectangle around all cells, however few are filled."""
    for name in archive.namelist():
        if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            try:
                xml = archive.read(name)
            except Exception:
                raise InputError(*_UNREADABLE) from None
            cells = _ods_cells(xml) if name == "content.xml" else _xlsx_cells(xml)
            limits.require_at_most(cells, limits.MAX_SHEET_CELLS, "cells")


def _xlsx_cells(xml: bytes) -> int:
    columns = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', xml)) or {b"A"}
    letters = max(columns, key=lambda column: (len(column), column))
    width = sheet_marks.column_number(letters.decode()) + 1
    start = xml.rfind(b"<row r=", 0, xml.rfind(b"</c>"))
    last_row = re.match(rb'<row r="(\d{1,15})"', xml[start : start + 30])
    return width * int(last_row[1]) if last_row else 0


def _ods_cells(xml: bytes) -> int:
    """Rows and cells may stand for many; only those up to the last value count."""
    if not re.search(rb'-repeated="\d\d', xml):
        return 0
    total = 0
    for sheet in xml.split(b"</table:table>"):
        rows = columns = height = width = 0
        for kind, attributes in re.findall(rb"<table:table-(row|cell)((?: [^>]*)?)/?>", sheet):
            repeated = re.search(rb'-repeated="(\d{1,15})', attributes)
            count = int(repeated[1]) if repeated else 1
            if kind == b"row":
                rows += count
                columns = 0
            else:
                columns += count
            if b"value-type" in attributes:
                height = rows
                width = max(width, columns)
        total += height * width
    return total


def _grid(sheet: Any, marks: sheet_marks.Marks) -> Grid:
    """From the first filled column on, so that a column's number is its place in the table."""
    corners = [*filter(None, (sheet.start, sheet.end)), *marks.unreadable]
    if not corners:
        return Grid([], [])
    left = min(column for _, column in corners)
    right = max(column for _, column in corners)
    bottom = max(row for row, _ in corners)
    limits.require_at_most((bottom + 1) * (right + 1), 2 * limits.MAX_SHEET_CELLS, "cells")
    values = sheet.to_python(skip_empty_area=False) if sheet.start else []
    rows = [[c if type(c) is str else _text(c) for c in row[left:]] for row in values]
    rows += [[] for _ in range(bottom + 1 - len(rows))]
    _mark_cells(rows, marks, left, right)
    return Grid(
        rows,
        range(1, len(rows) + 1),
        "\t",
        name=sheet.name,
        has_sums=bool(marks.sums),
        hidden_lines=frozenset(row + 1 for row in marks.hidden_rows),
        hidden_columns=frozenset(column - left for column in marks.hidden_columns),
    )


def _mark_cells(rows: list[Row], marks: sheet_marks.Marks, left: int, right: int) -> None:
    """Gives errors and sums their types. The rows hold the columns from `left` to `right`."""
    for row, column in (*marks.unreadable, *marks.sums):
        if row >= len(rows) or not left <= column <= right:
            continue
        cells = rows[row]
        cells += [""] * (right + 1 - left - len(cells))
        if (row, column) in marks.unreadable:
            unreadable = Unreadable(marks.unreadable[row, column])
            unreadable.address = sheet_marks.address(row, column)
            cells[column - left] = unreadable
        else:
            cells[column - left] = Summed(cells[column - left])


def _text(cell: object) -> str:
    if type(cell) is float:
        # Fifteen digits are what a spreadsheet shows: 0.1 + 0.2 is 0.3.
        return str(int(cell)) if cell.is_integer() else Exact(f"{cell:.15g}")
    if isinstance(cell, datetime.time | datetime.timedelta):
        return duration_cell(cell)
    return str(cell)


def duration_cell(span: datetime.time | datetime.timedelta) -> Exact:
    """h:mm:ss with its decimals."""
    if isinstance(span, datetime.time):
        span = datetime.datetime.combine(datetime.date.min, span, None) - datetime.datetime.min
    minutes, micro = divmod(abs(span) // datetime.timedelta(microseconds=1), 60_000_000)
    seconds = f"{micro // 10**6:02}.{micro % 10**6:06}".rstrip("0").rstrip(".")
    sign = "-" if span.days < 0 else ""
    return Exact(f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds}")
