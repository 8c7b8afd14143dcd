"""xlsx, xls and ods workbooks, as grids."""

import datetime
import io
import re
import zipfile
from typing import Any

from gestui.instances import limits
from gestui.instances.errors import InputError, unknown
from gestui.instances.readers.archive import open_archive
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.numbers import Exact

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_UNREADABLE = "it cannot be read as a workbook", "Remove any password, and save it as xlsx or CSV."


def is_workbook(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return data.startswith(_OLD_EXCEL)
    return any(part in data for part in (b"xl/workbook.", b"opendocument.spreadsheet"))


def read_sheets(data: bytes, wanted: str | None) -> list[Grid]:
    """The named sheet, or else all visible ones that hold anything."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if not data.startswith(_OLD_EXCEL):
        _refuse_vast_sheets(open_archive(data))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if wanted:
            names = [_find_sheet(book.sheet_names, wanted)]
        sheets = [book.get_sheet_by_name(name) for name in names]
        for sheet in sheets:
            limits.require_at_most(sheet.height * sheet.width, limits.MAX_SHEET_CELLS, "cells")
        return [_grid(sheet) for sheet in sheets if sheet.start is not None]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in the Rust reader is no Exception
        raise InputError(*_UNREADABLE) from None


def _find_sheet(names: list[str], wanted: str) -> str:
    known = {str(number): name for number, name in enumerate(names, 1)}
    known |= {name.casefold(): name for name in names}
    if wanted.casefold() not in known:
        raise unknown("sheet", wanted, names)
    return known[wanted.casefold()]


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
    width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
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
            rows, columns = (rows + count, 0) if kind == b"row" else (rows, columns + count)
            if b"value-type" in attributes:
                height, width = rows, max(width, columns)
        total += height * width
    return total


def _grid(sheet: Any) -> Grid:
    rows = [[c if type(c) is str else _text(c) for c in row] for row in sheet.to_python()]
    first = sheet.start[0] + 1
    return Grid(rows, range(first, first + len(rows)), "\t", name=sheet.name)


def _text(cell: Any) -> str:
    if type(cell) is float:
        # Fifteen digits are what a spreadsheet shows: 0.1 + 0.2 is 0.3.
        return str(int(cell)) if cell.is_integer() else Exact(f"{cell:.15g}")
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
