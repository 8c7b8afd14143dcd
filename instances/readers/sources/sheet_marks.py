"""What a workbook holds beyond its values: errors, formulas, and hidden rows and columns.

python-calamine gives an error or a formula with no stored value as an empty cell, and does not
tell what is hidden. Rows and columns count from zero here.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

Place = tuple[int, int]

_TAG = rb"<(?:\w+:)?"
_XLSX_CELL = re.compile(
    _TAG + rb"c\s([^>]*?)(?<!/)>(?=" + _TAG + rb"f[\s>/]|" + _TAG + rb"v>#)(.*?)</(?:\w+:)?c>", re.S
)
_XLSX_HIDDEN = re.compile(_TAG + rb'(row|col)\s([^>]*\bhidden="(?:1|true)"[^>]*)>')
_SUM_OF_RANGE = re.compile(
    r"(?:of:)?=?(?:SUM\(|SUBTOTAL\(\d+[,;])\[?\.?\$?([A-Z]+)\$?\d+:\.?\$?\1\$?\d+\]?\)"
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}%s"
_ODS_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_REPEATS = 100_000  # a sheet's last empty rows are often a million repeats of one


@dataclass
class Marks:
    unreadable: dict[Place, str] = field(default_factory=dict)
    """An error's text, or a formula that has no stored value."""
    sums: set[Place] = field(default_factory=set)
    """Cells whose formula adds up a range of their own column."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def note_formula(self, place: Place, formula: str, has_value: bool) -> None:
        if (summed := _SUM_OF_RANGE.fullmatch(formula)) and column_number(summed[1]) == place[1]:
            self.sums.add(place)
        if not has_value:
            self.unreadable.setdefault(place, "=" + formula.removeprefix("of:").removeprefix("="))


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def address(row: int, column: int) -> str:
    letters = ""
    rest = column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


def of_xlsx(archive: zipfile.ZipFile) -> dict[str, Marks]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    # A program that cannot calculate stores 0 for each formula, and asks for a calculation.
    settings = book.iterfind(".//{*}calcPr")
    is_pending = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in settings)
    found = {}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        xml = archive.read(posixpath.normpath(paths[link])[1:])
        found[sheet.get("name", "")] = _xlsx_sheet(xml, is_pending)
    return found


def _xlsx_sheet(xml: bytes, is_pending: bool) -> Marks:
    """By patterns, since parsing a million cells to find a few takes many times as long."""
    marks = Marks()
    if b"hidden=" in xml:
        for tag, attributes in _XLSX_HIDDEN.findall(xml):
            _note_hidden(marks, tag, attributes)
    if any(sign in xml for sign in (b"<f", b":f", b'"e"')):
        for attributes, content in _XLSX_CELL.findall(xml):
            _note_cell(marks, attributes, content, is_pending)
    return marks


def _note_hidden(marks: Marks, tag: bytes, attributes: bytes) -> None:
    numbers = {key: int(n) for key, n in re.findall(rb'\b(r|min|max)="(\d{1,9})"', attributes)}
    if tag == b"row":
        marks.hidden_rows.add(numbers[b"r"] - 1)
    else:
        marks.hidden_columns.update(range(numbers[b"min"] - 1, min(numbers[b"max"], 2**14)))


def _note_cell(marks: Marks, attributes: bytes, content: bytes, is_pending: bool) -> None:
    letters, row = re.findall(rb'\br="([A-Z]+)(\d+)"', attributes)[0]
    place = (int(row) - 1, column_number(letters.decode()))
    value = _text_of(b"v", content)
    if b't="e"' in attributes:
        marks.unreadable[place] = value
    elif not value.startswith("#"):
        has_value = bool(value) or b't="str"' in attributes  # the result "" has the type str
        is_placeholder = is_pending and value in ("0", "0.0")
        marks.note_formula(place, _text_of(b"f", content), has_value and not is_placeholder)


def _text_of(tag: bytes, content: bytes) -> str:
    parts = re.findall(_TAG + tag + rb"(?:\s[^>]*)?>([^<]*)", content)
    return html.unescape(b"".join(parts).decode())


def of_ods(archive: zipfile.ZipFile) -> dict[str, Marks]:
    xml = archive.read("content.xml")
    if b":formula=" not in xml and b":visibility=" not in xml:
        return {}
    tables = ElementTree.fromstring(xml).iter(_ODS % ("table", "table"))
    return {table.get(_ODS % ("table", "name"), ""): _ods_sheet(table) for table in tables}


def _ods_sheet(table: ElementTree.Element) -> Marks:
    marks = Marks()
    for kind, hidden in (("column", marks.hidden_columns), ("row", marks.hidden_rows)):
        for span, element in _ods_spans(table.iter(_ODS % ("table", f"table-{kind}")), kind):
            if element.get(_ODS % ("table", "visibility"), "visible") != "visible":
                hidden.update(span[:_MOST_REPEATS])
    for rows, row in _ods_spans(table.iter(_ODS % ("table", "table-row")), "row"):
        for columns, cell in _ods_spans(row, "column"):
            place = (rows[0], columns[0])
            text = "".join(cell.itertext())
            if formula := cell.get(_ODS % ("table", "formula")):
                if cell.get(_ODS_ERROR) == "error" or text.startswith(("#", "Err:")):
                    marks.unreadable[place] = text
                # A writer that cannot calculate stores the value 0, and shows no text.
                stored = cell.get(_ODS % ("office", "value"))
                is_typed = cell.get(_ODS % ("office", "value-type")) is not None
                has_value = len(cell) > 0 or (is_typed and stored not in ("0", "0.0"))
                marks.note_formula(place, formula, has_value)
    return marks


def _ods_spans(
    elements: Iterable[ElementTree.Element], kind: str
) -> Iterator[tuple[range, ElementTree.Element]]:
    """Each element with the rows or columns that it stands for."""
    start = 0
    for element in elements:
        count = max(1, int(element.get(_ODS % ("table", f"number-{kind}s-repeated"), 1)))
        yield range(start, start + count), element
        start += count


def of_xls(data: bytes) -> dict[str, Marks]:
    import xlrd

    found = {}
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    for sheet in book.sheets():
        marks = found[sheet.name] = Marks()
        marks.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        marks.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    marks.unreadable[row, column] = xlrd.error_text_from_code[
                        sheet.cell_value(row, column)
                    ]
    return found
