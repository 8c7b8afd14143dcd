"""Which column of a stock file is which.

Advice here names `--count-column` and `--price-column`, which the command line lacks.
`build/stock.py` turns all such advice into details of `--stock FILE`.
"""

import re
from dataclasses import dataclass

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.quantities.grammar import is_quantity
from gestui.instances.quantities.units import meanings
from gestui.instances.readers import headers
from gestui.instances.readers.account import Account
from gestui.instances.readers.table.materials import MaterialColumns
from gestui.instances.readers.table.picks import naming, picked, title_key
from gestui.instances.readers.table.survey import Survey, most
from gestui.instances.readers.values.stock_line import without_currency

_COUNTS = {"available", "stock", "hand", "inventory", "bestand", "number"}
_RATE = re.compile(r"(?:/|\bper\b|\bpro\b)\s*(\w+)", re.IGNORECASE)


@dataclass(frozen=True)
class StockPicks:
    """What the user says of the columns that a table of items does not have."""

    count: str | None = None
    price: str | None = None

    @property
    def counts_rows(self) -> bool:
        """Whether each row is one bar."""
        return self.count == "rows"


@dataclass(frozen=True)
class StockRoles:
    length: int
    count: int | None
    price: int | None
    materials: list[int]

    def used(self) -> set[int | None]:
        return {self.length, self.count, self.price, *self.materials}


def assign_stock_roles(
    survey: Survey, picks: StockPicks, parts: MaterialColumns, account: Account
) -> StockRoles:
    titles = survey.titles
    chosen = {
        "size": survey.picks["size"],
        "count": [] if picks.counts_rows else picked(titles, picks.count, "--count-column"),
        "price": picked(titles, picks.price, "--price-column"),
    }
    materials = survey.picks["material"]
    if materials is None:
        materials = _like_the_parts(survey, parts)
    taken = {column for of_role in (*chosen.values(), materials) for column in of_role or ()}
    free = [column for column, cells in enumerate(survey.cells) if cells and column not in taken]
    named = {column: _role(titles[column]) if survey.header.stated else "" for column in free}

    def find(role: str) -> list[int]:
        of_role = chosen.get(role)
        return [column for column in free if named[column] == role] if of_role is None else of_role

    lengths = _lengths(survey, find("size"), find(""), account)
    found = {"size": lengths, "count": find("count"), "price": find("price")}
    for role, columns in found.items():
        if len(columns) > 1:
            raise _which(survey, role, columns)
    return StockRoles(
        length=lengths[0],
        count=next(iter(found["count"]), None),
        price=next(iter(found["price"]), None),
        materials=find("material") if materials is None else materials,
    )


def _like_the_parts(survey: Survey, parts: MaterialColumns) -> list[int] | None:
    """The columns titled as the parts' materials. None if its own headers serve better."""
    shared = _columns_titled(survey, list(parts.titles))
    named_so = sum(map(headers.names_a_material, survey.titles))
    is_best = len(shared) == len(parts.titles) or named_so < len(parts.titles)
    return shared if shared and is_best else None


def _columns_titled(survey: Survey, titles: list[str]) -> list[int]:
    """Those that it has of these titles, in their order."""
    by_title = {title_key(title): column for column, title in enumerate(survey.titles)}
    return [
        by_title[key] for key in map(title_key, titles) if key in by_title and survey.header.stated
    ]


def _role(title: str) -> str:
    words = set(headers.words_of(title))
    role = headers.role_of(title)
    if words & {"total", "sum"}:
        return "total"
    if words & headers.PRICES:
        rate = _RATE.search(title)
        if rate and meanings(rate[1]):
            remedy = "Give the price of one whole bar, or add `--price-column none`."
            raise InputError(f"{quoted(title)} is a rate", remedy)
        return "price"
    if role in ("size", "capacity"):
        return "size"
    if role == "quantity" or words & _COUNTS:
        return "count"
    return "material" if headers.names_a_material(title) else ""


def _lengths(survey: Survey, sizes: list[int], unnamed: list[int], account: Account) -> list[int]:
    """The columns that could hold the lengths."""
    if sizes:  # a length may stand beside a width
        return [c for c in sizes if headers.LENGTHS.intersection(survey.words(c))] or sizes
    numbers = [column for column in unnamed if column in survey.spare]
    numbers = numbers or [column for column in unnamed if survey.numeric == [column]]
    if not numbers:
        remedy = "Head its columns length, and perhaps count, price and material."
        partly = [column for column in unnamed if any(map(is_quantity, survey.cells[column]))]
        if partly:
            pieces = [survey.advice("size", column) for column in partly]
            remedy = f"Name it, as in {any_of(pieces)}."
        raise InputError("no column of the stock holds its lengths", remedy)
    with_comma = next((cell for cell in survey.cells[numbers[0]] if "," in cell), None)
    if with_comma and not survey.header.stated and not survey.options.decimal:
        cause = f"{quoted(with_comma)} could be one number or two"
        raise InputError(cause, "Add `--separator ,` for two, or `--decimal comma` for one.")
    if len(numbers) == 1 and len(list(filter(None, survey.cells))) > 1:
        account.tell(f"Took {survey.shown(numbers[0])} for the length.")
    return numbers


def _which(survey: Survey, role: str, columns: list[int]) -> InputError:
    pieces = [survey.advice(role, column) for column in survey.largest_first(columns)]
    titles = listed([survey.shown(column) for column in columns])
    word = "length" if role == "size" else role
    return InputError(f"the {word} could be in the columns {titles}", f"Add {any_of(pieces)}.")


def doubt_unused_columns(
    survey: Survey, roles: StockRoles, picks: StockPicks, parts: MaterialColumns, account: Account
) -> None:
    """One that the parts have too may be a material. Other numbers may be counts or prices."""
    unused = [c for c, cells in enumerate(survey.cells) if cells and c not in roles.used()]
    in_parts = _columns_titled(survey, list(parts.other_titles))
    shared = [c for c in unused if c in in_parts and _may_be_material(survey, c)]
    if shared:
        titles = [*parts.titles, *(survey.titles[column] for column in shared)]
        account.doubt(
            f"The bars differ in {listed([survey.shown(column) for column in shared])}.",
            "If a part needs a bar that agrees in it",
            advice("--parts-material-column", naming(titles, range(len(titles)))),
        )
    numbers = [c for c in unused if c not in in_parts and _holds_figures(survey, c)]
    if pieces := _count_or_price_advice(survey, roles, picks, numbers):
        titles = [survey.shown(column) for column in numbers]
        account.doubt(f"The numbers in {listed(titles)} were not used.", "If they matter", *pieces)


def _may_be_material(survey: Survey, column: int) -> bool:
    is_remark = headers.names_a_remark(survey.titles[column]) or survey.counts_rows(column)
    is_label = survey.meaning[column] in ("name", "unit")
    return len(set(survey.cells[column])) > 1 and not is_remark and not is_label


def _holds_figures(survey: Survey, column: int) -> bool:
    title = survey.titles[column]
    if headers.is_known_title(title) or headers.names_a_dimension(title):
        return False
    cells = survey.cells[column]
    are_numbers = most(cells, (is_quantity(without_currency(cell)) for cell in cells))
    return are_numbers and not survey.counts_rows(column)


def _count_or_price_advice(
    survey: Survey, roles: StockRoles, picks: StockPicks, numbers: list[int]
) -> list[str]:
    prices = survey.largest_first(numbers)
    counts = [c for c in reversed(prices) if all(map(str.isdecimal, survey.cells[c]))]
    if roles.count is not None or picks.count:
        counts = []
    if roles.price is not None or picks.price:
        prices = []
    both = [
        advice("--count-column", survey.naming([count]), "--price-column", survey.naming([price]))
        for count in counts
        for price in prices
        if count != price
    ]
    singles = [survey.advice("count", column) for column in counts]
    return both[:2] + singles + [survey.advice("price", column) for column in prices]
