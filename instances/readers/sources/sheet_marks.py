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
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


def of_xlsx(archive: zipfile.ZipFile) -> dict[str, Marks]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    found = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        found[sheet.get("name", "")] = _xlsx_sheet(
            archive.read(posixpath.normpath(paths[link])[1:])
        )
    return found


def _xlsx_sheet(xml: bytes) -> Marks:
    """By patterns, since parsing a million cells to find a few takes many times as long."""
    marks = Marks()
    for tag, attributes in _XLSX_HIDDEN.findall(xml) if b"hidden=" in xml else ():
        numbers = {key: int(n) for key, n in re.findall(rb'\b(r|min|max)="(\d{1,9})"', attributes)}
        if tag == b"row":
            marks.hidden_rows.add(numbers[b"r"] - 1)
        else:
            marks.hidden_columns.update(range(numbers[b"min"] - 1, min(numbers[b"max"], 2**14)))
    is_plain = not any(sign in xml for sign in (b"<f", b":f", b'"e"'))
    for attributes, content in () if is_plain else _XLSX_CELL.findall(xml):
        letters, row = re.findall(rb'\br="([A-Z]+)(\d+)"', attributes)[0]
        place = int(row) - 1, column_number(letters.decode())
        formula, value = (
            html.unescape(
                b"".join(re.findall(_TAG + tag + rb"(?:\s[^>]*)?>([^<]*)", content)).decode()
            )
            for tag in (b"f", b"v")
        )
        if b't="e"' in attributes:
            marks.unreadable[place] = value
        elif not value.startswith("#"):  # a formula whose result is "" has the type str
            marks.note_formula(place, formula, bool(value) or b't="str"' in attributes)
    return marks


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
            place, text = (rows[0], columns[0]), "".join(cell.itertext())
            if formula := cell.get(_ODS % ("table", "formula")):
                if cell.get(_ODS_ERROR) == "error" or text.startswith(("#", "Err:")):
                    marks.unreadable[place] = text
                has_value = len(cell) > 0 or cell.get(_ODS % ("office", "value-type")) is not None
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
