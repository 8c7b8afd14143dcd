"""Rows that add up other rows: subtotals, grand totals, and folders in the output of du."""

import re
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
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
from gestui.instances.readers.table.measures import Measures
from gestui.instances.readers.table.questions import skip_or_keep
from gestui.instances.readers.table.roles import Roles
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


def sums_up(cell: str) -> bool:
    """Whether it is nothing but the label of a total or an average."""
    return _evidence(cell) in (Evidence.NAMED, Evidence.AVERAGE, Evidence.ENDING) or bool(
        _IS_AVERAGE.fullmatch(cell.partition(" ")[2][:200])
    )


def _evidence(cell: str) -> Evidence | None:
    patterns = (
        (_IS_TOTAL.fullmatch, Evidence.NAMED),
        (_IS_AVERAGE.fullmatch, Evidence.AVERAGE),
        (_ENDS_AS_TOTAL.fullmatch, Evidence.ENDING),
        (_HAS_TOTAL.search, Evidence.WORD),
    )
    return next((evidence for test, evidence in patterns if test(cell[:200])), None)


def suspected_totals(body: Body, roles: Roles, has_formulas: bool) -> dict[int, Evidence]:
    """By place, the rows that may be totals, by their labels or formulas."""
    names = body.columns[roles.name] if roles.name is not None else []
    suspects = dict.fromkeys(_unnamed_places(body, names), Evidence.UNNAMED)
    for column in reversed(range(len(body.columns))):  # so the leftmost label has the last word
        if column == roles.main:
            continue
        for place in body.find(column, _STEMS, _evidence):
            # In a remark beside a name, the word proves nothing.
            is_remark = bool(names and names[place]) and roles.main < column != roles.name
            evidence = None if is_remark else _evidence(body.columns[column][place])
            suspects[place] = evidence or Evidence.WORD
    if has_formulas:
        sizes = body.columns[roles.main]
        suspects |= {p: Evidence.FORMULA for p, cell in enumerate(sizes) if type(cell) is Summed}
    return {place: suspects[place] for place in sorted(suspects) if not body.is_kept(place)}


def _unnamed_places(body: Body, names: list[str]) -> list[int]:
    """The few rows without a name, or else a last row that stands below a rule or a gap."""
    if 0 < 2 * names.count("") < len(names):
        return [place for place, name in enumerate(names) if not name]
    stands_alone = len(body) > 2 and body.lines[-1] - body.lines[-2] > 1
    return [len(body) - 1] if stands_alone and not any(names) else []


class Totals:
    """Tests suspected rows against the sums of the others."""

    def __init__(self, measures: Measures, suspects: dict[int, Evidence]) -> None:
        self.measures = measures
        self.body = measures.body
        self.roles = measures.roles
        self.suspects = suspects
        is_plain = without(suspects, len(self.body))
        self.sizes = Numbers(np.zeros(0, np.int64))
        quantities = None
        if any(is_plain):
            self.sizes, quantities = measures.sizes_and_quantities(is_plain)
        values = self.sizes.values / self.sizes.denominator
        # A total may count each row once, or as often as its quantity says.
        self.running_sums = [np.cumsum(np.append(0, values))]
        if quantities:
            weighted = values * quantities.values / quantities.denominator
            self.running_sums.append(np.cumsum(np.append(0, weighted)))
        # Where each suspect stands among the other rows; totals begin and end there.
        self.position = {place: place - rank for rank, place in enumerate(suspects)}
        self.bounds = np.unique([0, len(values), *self.position.values()])

    def set_aside(self) -> None:
        """A row that is called a total, is none, and could be an item is refused."""
        found = {place for place in self.suspects if self._adds_up(place, fewest=2)}
        if found:  # a group of one row has a subtotal too
            found |= {place for place in self.suspects if self._adds_up(place, fewest=1)}
        for place in self.suspects:
            if place not in found and self._is_total_anyway(place, has_others=bool(found)):
                found.add(place)
        self.body.set_aside(dict.fromkeys(sorted(found), Reason.TOTAL))

    def _is_total_anyway(self, place: int, has_others: bool) -> bool:
        """For a suspect that does not add up."""
        account = self.body.account
        evidence = self.suspects[place]
        label = self.body.first_words(place)
        line = self.body.lines[place]
        count = len(self.sizes.values)
        is_outside = count > 0 and self.position[place] in (0, count)
        if evidence is Evidence.FORMULA:
            return True
        if evidence is Evidence.AVERAGE and (is_outside or has_others):
            return True
        if evidence is Evidence.NAMED or (evidence is Evidence.ENDING and has_others):
            if self._could_be_item(place):
                cause = f"the row {quoted(label)} is not the sum of the rows above"
                raise InputError(cause, skip_or_keep(self.measures.survey.options, line), line=line)
            account.tell(f"The total on line {line} is not the sum; check that no row is missing.")
            return True
        if evidence is not Evidence.UNNAMED and re.search(f"{_TOTAL}|{_AVERAGE}", label, re.I):
            account.tell(f"Kept {quoted(label)} as an item: it is no sum of other rows.")
        return False

    def _could_be_item(self, place: int) -> bool:
        written = self._written(place)
        capacity = self.measures.capacity
        if written is None or not all(self.body.columns[c][place] for c in self.roles.quantities):
            return False
        return capacity is None or self._in_own_unit(written) <= self._in_own_unit(capacity)

    def _written(self, place: int) -> Quantity | None:
        """The row's number. Its unit may stand in a column, or in the label: "Total (m)"."""
        cell = self.body.columns[self.roles.main][place]
        unit_column = self.roles.units.get(self.roles.main)
        unit = "" if unit_column is None else self.body.columns[unit_column][place]
        whole = with_unit(cell, unit or unit_of(self.body.first_words(place)))
        return parse_quantity(whole, self.measures.mark) or in_either_mark(cell)

    def _in_own_unit(self, quantity: Quantity, amount: Fraction | None = None) -> float:
        column_unit = self.sizes.notation.unit
        units = of_one_kind([column_unit, quantity.unit]) if column_unit and quantity.unit else None
        factor = units[quantity.unit].factor / units[column_unit].factor if units else 1
        return float((quantity.value if amount is None else amount) * factor)

    def _adds_up(self, place: int, fewest: int) -> bool:
        """Whether its number is the sum of at least `fewest` rows just above it, or just below."""
        written = self._written(place)
        if written is None or not written.value:
            return False
        evidence = self.suspects[place]
        is_named = evidence in (Evidence.NAMED, Evidence.ENDING)
        size = self._in_own_unit(written)
        slack = self._slack(written, is_named)
        at = self.position[place]
        # "Total" may follow any run of rows. Weaker labels must span from one suspect to another.
        ends = self._all_ends if evidence is Evidence.NAMED else self.bounds
        directions = (-1,) if evidence is Evidence.UNNAMED else (-1, 1)
        for running, direction in product(self.running_sums, directions):
            sums = running if evidence is Evidence.NAMED else running[ends]
            wanted = running[at] + direction * size
            first = int(np.searchsorted(sums, wanted - slack))
            is_met = first < len(sums) and sums[first] <= wanted + slack
            if is_met and abs(ends[first] - at) >= (1 if is_named else fewest):
                return True
        return False

    @cached_property
    def _all_ends(self) -> NDArray[np.int64]:
        return np.arange(len(self.sizes.values) + 1)

    def _slack(self, written: Quantity, is_named: bool) -> float:
        """How far a true total may be off, since it or its rows are rounded as they are shown."""
        size = self._in_own_unit(written)
        slack = 1e-9 * size
        if is_named:
            slack += 0.501 * self._in_own_unit(written, written.step)
        if is_named and self.sizes.denominator > 1:
            half_steps = (len(self.sizes.values) + 1) / 2 / self.sizes.denominator
            slack += min(half_steps, size / 200)
        if self.sizes.notation.style == "bytes":
            slack += size / 20
        return slack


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
