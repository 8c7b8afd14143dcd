"""What `--stock` names: lengths with their counts and prices, or tables of such."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.counts import marked_count
from gestui.instances.quantities.grammar import Exact, Quantity, is_quantity, parse_quantity
from gestui.instances.quantities.units import meanings
from gestui.instances.readers import headers
from gestui.instances.readers.account import Account, listed, plural
from gestui.instances.readers.grid import Grid, column_of, filled
from gestui.instances.readers.sources import json_data, workbook
from gestui.instances.readers.sources.delimited import split_text
from gestui.instances.readers.sources.records import grid_of_tree
from gestui.instances.readers.sources.source import Source, open_file
from gestui.instances.readers.table.header_row import Header, find_header
from gestui.instances.readers.values.column import Column
from gestui.instances.readers.values.decimal_mark import choose_mark, proven_mark
from gestui.instances.readers.values.numbers import parse_column
from gestui.instances.readers.values.settings import parse_option, with_unit

FIELDS = ("length", "count", "price", "material")
_NO_LIMIT = {"", "-", "inf", "∞", "any", "unlimited", "no limit"}
_CURRENCY = re.compile(r"^(?:[$€£¥₹]|[A-Z]{3} ?)\s*|\s*(?:[$€£¥₹]|kr\.?|zł|[A-Z]{3})$")
_PRICES = {"price", "cost", "preis", "prix", "precio", "prezzo", "prijs", "pris", "цена"}
_COUNTS = {"available", "stock", "hand", "inventory", "bestand", "number"}
_EXAMPLE = "Write it as 6000 or as 6000:count=4,price=48, or name a file."


@dataclass(frozen=True)
class StockLine:
    """One kind of bar as it was written. No count means no limit, and no price the length."""

    length: Quantity
    count: int | None = None
    price: Fraction | None = None
    material: str = ""
    length_text: str = ""

    def cells(self) -> list[str]:
        """The text of each of FIELDS."""
        price = "" if self.price is None else f"{float(self.price):.15g}"
        return [
            self.length_text,
            "" if self.count is None else str(self.count),
            price,
            self.material,
        ]


def stock_lines(options: ReadOptions, account: Account) -> list[StockLine]:
    lines = []
    for entry in options.stock or ():
        is_file = names_a_file(entry)
        lines += _from_file(entry, options, account) if is_file else [_from_text(entry, options)]
    limits.require_at_most(len(lines), limits.MAX_STOCKS, "kinds of stock")
    return lines


def names_a_file(entry: str) -> bool:
    length = re.split(r":\s*(?=[^\W\d])", entry, maxsplit=1)[0].strip()
    return not (is_quantity(length) or re.fullmatch(r"[\d.,;: ]*", length))


def stock_text(length: str, count: str, price: str, material: str) -> str:
    """A line as `--stock` takes it."""
    given = zip(FIELDS[1:], (count, price, material))
    details = ",".join(f"{name}={value}" for name, value in given if value)
    return f"{length}:{details}" if details else length


def _from_text(entry: str, options: ReadOptions) -> StockLine:
    length, *details = re.split(r":\s*(?=[^\W\d])", entry.strip(), maxsplit=1)
    values = {}
    for part in re.split(r"[,:;]\s*(?=[A-Za-z]+\s*=)", details[0]) if details else ():
        name, equals, value = (word.strip() for word in part.partition("="))
        if not equals or name.lower() not in FIELDS[1:]:
            raise unknown("detail of a stock named", name, FIELDS[1:])
        if name.lower() in values:
            raise InputError(f"--stock {quoted(entry)} gives its {name} twice", _EXAMPLE)
        values[name.lower()] = value
    if re.fullmatch(r"\d+:\d+", length) and not re.fullmatch(r"\d\d?:[0-5]\d", length):
        raise InputError(f"--stock {length} does not say what its second number is", _EXAMPLE)
    price = None
    if values.get("price"):
        price = _price(parse_option("the price", _bare(values["price"]), options.decimal, True))
    return StockLine(
        length=_length(parse_option("--stock", length, options.decimal)),
        count=_count(values.get("count", "")),
        price=price,
        material=values.get("material", ""),
        length_text=length,
    )


def _length(found: Quantity) -> Quantity:
    if not found.value:
        raise InputError("a stock length must be above zero", "Correct it.")
    return found


def _count(cell: str) -> int | None:
    if cell.lower() in _NO_LIMIT:
        return None
    digits = re.sub(r"[.,]0{1,2}$", "", marked_count(cell) or cell)
    if not digits.isdecimal() or len(digits) > 15:
        remedy = "Correct it, or leave it empty for no limit."
        raise InputError(f"the count {quoted(cell)} is not a whole number", remedy)
    return int(digits)


def _bare(price: str) -> str:
    return (
        price if isinstance(price, Exact) else _CURRENCY.sub("", re.sub(r"(?i)^free$", "0", price))
    )


def _price(found: Quantity) -> Fraction:
    """A spreadsheet's formula may leave a float's stray digits."""
    if found.unit or found.style:
        raise InputError("a price must be a plain number", "Give the price of one whole bar.")
    return round(found.value, 6)


def _from_file(name: str, options: ReadOptions, account: Account) -> list[StockLine]:
    path = Path(name).expanduser() if name.startswith("~/") else Path(name)
    if not path.is_file():
        raise InputError(f"--stock {quoted(name)} is neither a length nor a file", _EXAMPLE)
    source = open_file(path)
    try:
        lines = _from_grid(_grid_of(source, options), options, source.account)
        notices = source.account.close()
    except InputError as error:
        error.source = source.shown
        raise
    for notice in notices:
        account.tell(f"In {path.name}: {notice}")
    return lines


def _grid_of(source: Source, options: ReadOptions) -> Grid:
    if workbook.is_workbook(source.data):
        sheets = workbook.read_sheets(source.data, None, source.account)
        likely = [sheet for sheet in sheets if headers.speaks_of_stock(sheet.name)] or sheets
        if len(likely) != 1:
            raise InputError("no one sheet holds the stock", "Name that sheet Stock.")
        return likely[0]
    text = source.text(options.encoding)
    if json_data.is_json(text):
        return grid_of_tree(json_data.parse_json(text), ReadOptions(), source.account)
    return split_text(text, None)


def _from_grid(grid: Grid, options: ReadOptions, account: Account) -> list[StockLine]:
    """Every row under the header is a kind of bar, or is refused."""
    header = find_header(grid, ReadOptions())
    limits.require_at_most(len(grid.rows) - header.first_row, 2 * limits.MAX_STOCKS, "stock rows")
    for place in range(header.row):
        if any(map(is_quantity, filled(grid.rows[place]))):
            account.tell(f"Left out line {grid.lines[place]}: it stands above the table.")
    places = [p for p in range(header.first_row, len(grid.rows)) if filled(grid.rows[p])]
    rows, lines = [grid.rows[p] for p in places], [grid.lines[p] for p in places]
    if not rows:
        account.tell("It lists no stock.")
        return []
    for row, line in zip(rows, lines):
        if filled(row[len(header.titles) :]):
            raise InputError("the row has more cells than the header", line=line)
    roles = _roles(header, [column_of(rows, c) for c in range(len(header.titles))], account)
    cells = {role: [column_of(rows, column) for column in roles[role]] for role in FIELDS}
    length, count, price = ((cells[role] or [[""] * len(rows)])[0] for role in FIELDS[:3])
    price = list(map(_bare, price))
    lengths = Column("length", length, lines)
    prices = Column("price", [c for c in price if c], [n for c, n in zip(price, lines) if c])
    shared = options.decimal or choose_mark([lengths, prices], grid.separator, None, account)
    length_mark, price_mark = (
        options.decimal or proven_mark(c) or shared for c in (lengths, prices)
    )
    unit = header.units[roles["length"][0]]
    found = []
    for place, line in enumerate(lines):
        try:
            written = with_unit(length[place], unit * bool(meanings(unit)))
            size = _length(_quantity("length", written, length_mark))
            cost = _price(_quantity("price", price[place], price_mark)) if price[place] else None
            material = headers.joined_material([column[place] for column in cells["material"]])
            plain = written if length_mark == "point" else f"{float(size.value):.15g} {size.unit}"
            found.append(StockLine(size, _count(count[place]), cost, material, plain.strip()))
        except InputError as error:
            error.line = line
            raise
    return found


def _quantity(role: str, cell: str, mark: str) -> Quantity:
    parse_column(Column(role, [cell], [0]), mark, Account())  # it names what is wrong
    found = parse_quantity(cell, mark)
    assert found is not None
    return replace(found, approximate=False)


def _roles(header: Header, cells: Sequence[list[str]], account: Account) -> dict[str, list[int]]:
    titles, used = header.titles, [column for column, own in enumerate(cells) if any(own)]
    remedy = "Head its columns length, and perhaps count, price and material."
    roles: dict[str, list[int]] = {role: [] for role in (*FIELDS, "")}
    for column in used:
        roles[_role(titles[column]) if header.stated else ""].append(column)
    if len(used) == 1 and roles[""] and (header.stated or "," not in "".join(cells[used[0]])):
        roles["length"], roles[""] = used, []
    if len(roles["length"]) > 1:  # a length beside a width
        lengths = [c for c in roles["length"] if headers.LENGTHS & {*headers.words_of(titles[c])}]
        roles[""] += [column for column in roles["length"] if lengths and column not in lengths]
        roles["length"] = lengths or roles["length"]
    if not roles["length"]:
        raise InputError("no column of the stock is headed as its length", remedy)
    for role in FIELDS[:3]:
        if len(roles[role]) > 1:
            shown = listed([quoted(titles[column]) for column in roles[role]])
            raise InputError(f"the {role} could be in the columns {shown}", remedy)
    if roles[""]:
        shown = listed([quoted(titles[column]) for column in roles[""]])
        account.tell(f"Did not use the {plural('column', roles[''])} {shown}.")
    return roles


def _role(title: str) -> str:
    words, role = set(headers.words_of(title)), headers.role_of(title)
    if words & {"total", "sum"}:
        return ""
    if words & _PRICES:
        rate = re.search(r"(?:/|\bper\b|\bpro\b)\s*(\w+)", title, re.IGNORECASE)
        if rate and meanings(rate[1]):
            raise InputError(f"{quoted(title)} is a rate", "Give the price of one whole bar.")
        return "price"
    if role in ("size", "capacity"):
        return "length"
    if role == "quantity" or words & _COUNTS:
        return "count"
    return "material" if headers.names_a_material(title) else ""
