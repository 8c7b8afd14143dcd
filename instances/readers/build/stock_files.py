"""What --stock names: lengths, or files with details such as `yard.csv:length=X,sheet=Bars`."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from gestui.instances import limits
from gestui.instances.advice import advice, replace_advice
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_quantity
from gestui.instances.readers.account import Account
from gestui.instances.readers.sources.source import open_file
from gestui.instances.readers.sources.stock_grid import stock_grid
from gestui.instances.readers.table.materials import MaterialColumns
from gestui.instances.readers.table.stock_roles import StockPicks
from gestui.instances.readers.table.stock_table import read_stock_table
from gestui.instances.readers.values.column import advising_to_skip
from gestui.instances.readers.values.stock_line import (
    EXAMPLE,
    StockLine,
    parse_stock_line,
    split_length,
)

# Each detail of a stock file, and the option that says the same of a table of items.
_OPTION_OF = {
    "length": "--size-column",
    "count": "--count-column",
    "price": "--price-column",
    "material": "--material-column",
    "sheet": "--sheet",
    "table": "--table",
    "header": "--header",
    "skip-rows": "--skip-rows",
    "keep-rows": "--keep-rows",
    "fill-down": "--fill-down",
    "separator": "--separator",
}
_DETAIL_OF = {option: detail for detail, option in _OPTION_OF.items()}
_BEFORE_DETAIL = rf"(?=(?:{'|'.join(_OPTION_OF)})=)"
_NO_MATERIALS = MaterialColumns()


@dataclass(frozen=True)
class _StockFile:
    name: str
    details: dict[str, str]

    @classmethod
    def of(cls, entry: str) -> "_StockFile":
        name, *rest = re.split(f":{_BEFORE_DETAIL}", entry, maxsplit=1)
        parts = re.split(f"(?<!=),{_BEFORE_DETAIL}", rest[0]) if rest else []
        return cls(name, dict(part.split("=", 1) for part in parts))

    def entry(self) -> str:
        details = ",".join(f"{detail}={value}" for detail, value in self.details.items())
        return f"{self.name}:{details}" if details else self.name

    def reading(self, given: ReadOptions) -> tuple[ReadOptions, StockPicks]:
        """Of the options for the items, only the encoding and the decimal mark hold for it too."""
        details = dict(self.details)
        picks = StockPicks(details.pop("count", None), details.pop("price", None))
        words = [word for name, value in details.items() for word in (_OPTION_OF[name], value)]
        return ReadOptions(encoding=given.encoding, decimal=given.decimal).following(words), picks


def stock_lines(
    options: ReadOptions, account: Account, parts: MaterialColumns = _NO_MATERIALS
) -> list[StockLine]:
    lines = []
    for entry in options.stock or ():
        if names_a_file(entry):
            lines += _from_file(entry, options, parts, account)
        else:
            lines.append(parse_stock_line(entry, options.decimal))
    limits.require_at_most(len(lines), limits.MAX_STOCKS, "kinds of stock")
    return lines


def names_a_file(entry: str) -> bool:
    length = split_length(entry)[0].strip()
    return not (is_quantity(length) or re.fullmatch(r"[\d.,;: ]*", length))


def _from_file(
    entry: str, options: ReadOptions, parts: MaterialColumns, account: Account
) -> list[StockLine]:
    """What its own account has to say goes into that of the items."""
    file = _StockFile.of(entry)
    path = Path(file.name).expanduser() if file.name.startswith("~/") else Path(file.name)
    if not path.is_file():
        raise InputError(f"--stock {quoted(file.name)} is neither a length nor a file", EXAMPLE)
    source = open_file(path)

    def as_details(message: str) -> str:
        return replace_advice(message, lambda words: _as_stock_advice(words, entry, options))

    try:
        reading, picks = file.reading(options)
        with advising_to_skip(reading):
            grid = stock_grid(source, reading)
            lines = read_stock_table(grid, reading, picks, parts, source.account)
        notices = source.account.close()
    except InputError as error:
        raise InputError(
            error.cause, as_details(error.remedy), source=source.shown, line=error.line
        ) from None
    if source.account.file != account.file:  # in one file, each list is what the other leaves out
        for notice in notices:
            account.tell(f"In {path.name}: {notice}")
    for doubt in source.account.doubts:
        finding = f"In {path.name}: {doubt.finding}"
        account.doubt(finding, doubt.condition, *map(as_details, doubt.advice))
    return lines


def _as_stock_advice(words: list[str], entry: str, options: ReadOptions) -> str:
    """It replaces all that the user said with --stock, so it repeats the other entries."""
    if words[0] == "--parts-material-column":
        return advice("--material-column", *words[1:])
    if words[0] not in _DETAIL_OF:
        return advice(*words)
    file = _StockFile.of(entry)
    changes = {_DETAIL_OF[option]: value for option, value in zip(words[::2], words[1::2])}
    changed = replace(file, details=file.details | changes).entry()
    entries = [changed if given == entry else given for given in options.stock or ()]
    return advice(*(word for given in entries for word in ("--stock", given)))
