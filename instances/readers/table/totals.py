"""Rows that add up other rows: subtotals, grand totals, and folders in the output of du."""

import re
from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from itertools import product
from posixpath import dirname, normpath

import numpy as np
from numpy.typing import NDArray

from gestui.instances.errors import InputError, quoted
from gestui.instances.quantities.grammar import Quantity, in_either_mark, parse_quantity
from gestui.instances.quantities.units import of_one_kind
from gestui.instances.readers.account import Reason
from gestui.instances.readers.grid import Summed
from gestui.instances.readers.headers import unit_of
from gestui.instances.readers.table.body import Body, without
from gestui.instances.readers.table.columns import Roles
from gestui.instances.readers.values.numbers import Numbers
from gestui.instances.readers.values.settings import with_unit

_TOTAL = r"(grand |sub[ -]?|sous-)?totals?|(zwischen|gesamt|end)?summe|(ins)?gesamt\w*|ergebnis"
_TOTAL += r"|(sub)?totaal|(sub)?totale|итого|всего|合计|合計|小计|小計"
_ONLY_ALONE = r"sum|somme|suma|σ|all|overall"
_AVERAGE = r"average|avg|mean|median|durchschnitt|mittelwert"
_STEMS = ["tota", "sum", "somme", "gesamt", "ergebnis", "итого", "всего", "合", "小", "σ", "all"]
_STEMS += ["av", "mean", "median", "durchschnitt", "mittelwert"]
_MEASURE = r"( (length|size|weight|time|duration|hours|qty|quantity|pieces|of \w+))?"
_ENDING = r"[\W\d_]*(\(.*\))?[\W_]*"
_IS_TOTAL = re.compile(rf"[\W_]*({_TOTAL}|sum|somme|suma|σ){_MEASURE}{_ENDING}", re.IGNORECASE)
_IS_AVERAGE = re.compile(rf"[\W_]*({_AVERAGE}){_MEASURE}{_ENDING}", re.IGNORECASE)
_ENDS_AS_TOTAL = re.compile(rf".* ({_TOTAL}){_ENDING}", re.IGNORECASE)
_HAS_TOTAL = re.compile(rf"(?<![\w/.])({_TOTAL}|{_ONLY_ALONE})(?![\w/]|\.\w)", re.IGNORECASE)

Floats = NDArray[np.float64]
ParseRows = Callable[[list[bool]], tuple[Numbers, Numbers | None]]
"""Gives the sizes and the quantities of the flagged rows."""


class Evidence(Enum):
    """What, besides its number, says that a row is a total."""

    FORMULA = auto()
    AVERAGE = auto()
    NAMED = auto()  # "Total"
    ENDING = auto()  # "Kitchen total"
    WORD = auto()  # "Total Recall"
    UNNAMED = auto()


def speaks_of_total(cell: str) -> bool:
    return _evidence(cell) is not None and cell.lower() not in ("all", "overall")


def _evidence(cell: str) -> Evidence | None:
    patterns = (
        (_IS_TOTAL.fullmatch, Evidence.NAMED),
        (_IS_AVERAGE.fullmatch, Evidence.AVERAGE),
        (_ENDS_AS_TOTAL.fullmatch, Evidence.ENDING),
        (_HAS_TOTAL.search, Evidence.WORD),
    )
    return next((evidence for test, evidence in patterns if test(cell[:200])), None)


def suspected_totals(body: Body, roles: Roles, has_formulas: bool) -> dict[int, Evidence]:
    """The rows that may be totals, by their labels or formulas."""
    suspects: dict[int, Evidence] = {}
    names = body.columns[roles.name] if roles.name is not None else []
    if 0 < 2 * names.count("") < len(names):
        suspects = {place: Evidence.UNNAMED for place, name in enumerate(names) if not name}
    elif not any(names) and len(body) > 2 and body.lines[-1] - body.lines[-2] > 1:
        suspects[len(body) - 1] = Evidence.UNNAMED  # alone below a rule or a gap
    for column in range(len(body.columns) - 1, -1, -1):
        for place in body.find(column, _STEMS, _evidence) if column != roles.main else ():
            # In a remark beside a name, the word proves nothing.
            aside = bool(names and names[place]) and column > roles.main and column != roles.name
            suspects[place] = (
                Evidence.WORD if aside else _evidence(body.columns[column][place]) or Evidence.WORD
            )
    sizes = body.columns[roles.main]
    if has_formulas:
        suspects |= {p: Evidence.FORMULA for p, cell in enumerate(sizes) if type(cell) is Summed}
    return dict(sorted(suspects.items()))


class Totals:
    """Tests suspected rows against the sums of the others."""

    def __init__(
        self, body: Body, roles: Roles, suspects: dict[int, Evidence], parse: ParseRows, mark: str
    ) -> None:
        self.body, self.roles, self.suspects, self.mark = body, roles, suspects, mark
        plain = without(suspects, len(body))
        self.sizes, quantities = parse(plain) if any(plain) else (Numbers(np.zeros(0, int)), None)
        values = self.sizes.values / self.sizes.denominator
        weighted = [values * quantities.values / quantities.denominator] if quantities else []
        self.running: list[Floats] = [np.cumsum([0, *v.tolist()]) for v in (values, *weighted)]
        # Where each suspect stands among the other rows; totals begin and end there.
        self.position = {place: place - rank for rank, place in enumerate(suspects)}
        self.bounds = np.unique([0, len(values), *self.position.values()])

    def set_aside(self, capacity: Quantity | None) -> None:
        """A row that is called a total, is none, and could be an item is refused."""
        found = {place for place in self.suspects if self._adds_up(place, fewest=2)}
        if found:  # a group of one row has a subtotal too
            found |= {place for place in self.suspects if self._adds_up(place, fewest=1)}
        limit = self._in_own_unit(capacity) if capacity else None
        for place, evidence in self.suspects.items():
            if place not in found and self._is_total_anyway(place, evidence, bool(found), limit):
                found.add(place)
        self.body.set_aside(dict.fromkeys(sorted(found), Reason.TOTAL))

    def _is_total_anyway(
        self, place: int, evidence: Evidence, has_others: bool, limit: float | None
    ) -> bool:
        body, counts = self.body, self.roles.quantity
        label, line, written = body.first_words(place), body.lines[place], self._written(place)
        if evidence is Evidence.FORMULA:
            return True
        is_outside = len(self.sizes.values) and self.position[place] in (0, len(self.sizes.values))
        if evidence is Evidence.AVERAGE and (is_outside or has_others):
            return True
        if evidence is Evidence.NAMED or (evidence is Evidence.ENDING and has_others):
            size = self._in_own_unit(written) if written else None
            too_large = size is not None and limit is not None and size > limit
            if (
                size is None
                or too_large
                or (counts is not None and not body.columns[counts][place])
            ):
                body.account.tell(
                    f"The total on line {line} is not the sum; check that no row is missing."
                )
                return True
            cause = f"the row {quoted(label)} is not the sum of the rows above"
            raise InputError(cause, "Delete it, or rename the item.", line=line)
        if evidence is not Evidence.UNNAMED and re.search(f"{_TOTAL}|{_AVERAGE}", label, re.I):
            body.account.tell(f"Kept {quoted(label)} as an item: it is no sum of other rows.")
        return False

    def _written(self, place: int) -> Quantity | None:
        cell, units = self.body.columns[self.roles.main][place], self.roles.units
        own = self.body.columns[units[self.roles.main]][place] if self.roles.main in units else ""
        cell = with_unit(cell, own or unit_of(self.body.first_words(place)))
        return parse_quantity(cell, self.mark) or in_either_mark(
            self.body.columns[self.roles.main][place]
        )

    def _in_own_unit(self, quantity: Quantity, amount: Fraction | None = None) -> float:
        own = self.sizes.notation.unit
        units = of_one_kind([own, quantity.unit]) if own and quantity.unit else None
        factor = units[quantity.unit].factor / units[own].factor if units else 1
        return float((quantity.value if amount is None else amount) * factor)

    def _adds_up(self, place: int, fewest: int) -> bool:
        """Whether its number is the sum of at least `fewest` rows just above it, or just below."""
        written, evidence, at = self._written(place), self.suspects[place], self.position[place]
        if written is None or not written.value:
            return False
        size = self._in_own_unit(written)
        slack = 1e-9 * size
        is_named = evidence in (Evidence.NAMED, Evidence.ENDING)
        if is_named:  # it, or the rows, may be rounded as shown
            fewest, rounded_rows = 1, (len(self.sizes.values) + 1) / 2 / self.sizes.denominator
            slack += self._in_own_unit(written, written.step) * 0.501
            slack += min(rounded_rows, size / 200) * (self.sizes.denominator > 1)
        if self.sizes.notation.style == "bytes":
            slack += size / 20
        # "Total" may follow any run of rows. Weaker labels must span from one suspect to another.
        bounds = None if evidence is Evidence.NAMED else self.bounds
        directions = (-1,) if evidence is Evidence.UNNAMED else (-1, 1)
        for running, direction in product(self.running, directions):
            sums, wanted = (
                running if bounds is None else running[bounds],
                running[at] + direction * size,
            )
            first = int(np.searchsorted(sums, wanted - slack))
            is_met = first < len(sums) and sums[first] <= wanted + slack
            if is_met and abs((first if bounds is None else bounds[first]) - at) >= fewest:
                return True
        return False


def set_aside_folders(body: Body, name_column: int, sizes: Numbers) -> bool:
    """du lists a folder beside what it holds. Keeps the entries just below the top folder."""
    names = body.columns[name_column]
    if not any("/" in name for name in names[:50]):
        return False
    place_of = {normpath(name): place for place, name in enumerate(names)}
    parent_of = {}
    for path, place in place_of.items():
        above = dirname(path) or "."
        while above not in place_of and above.strip("./"):
            above = dirname(above) or "."
        if above != path and above in place_of:
            parent_of[place] = place_of[above]
    values = sizes.values
    if not parent_of or any(values[child] > values[parent] for child, parent in parent_of.items()):
        return False
    tops = [place for place in range(len(names)) if place not in parent_of]
    root = tops[0] if len(tops) == 1 else None
    reasons: dict[int, Reason | None] = {
        place: Reason.NESTED for place, parent in parent_of.items() if parent != root
    }
    body.set_aside(reasons if root is None else reasons | {root: Reason.TOTAL})
    return True
