"""Gives each column that plays no role its reason, and doubts those that could change the answer.

What a column holds decides, so that this works under any header and in any language.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from gestui.instances.quantities.grammar import in_either_mark
from gestui.instances.readers.account import ColumnUse
from gestui.instances.readers.headers import names_a_material
from gestui.instances.readers.table import classes, counts
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.rule_columns import doubt_rules
from gestui.instances.readers.table.survey import SAMPLE_ROWS, Survey, as_float
from gestui.instances.readers.values.numbers import Numbers

Floats = NDArray[np.float64]
ROUNDING = 0.015  # how far a figure that was worked out and then rounded may be off
MOST_FACTORS = 12  # columns that are tried as factors of another


@dataclass(frozen=True)
class _Sample:
    """The numbers of the first items."""

    sizes: Floats
    quantities: Floats
    materials: NDArray[np.intp]
    others: dict[int, Floats]
    """By column, for the unused ones that have a number in every row."""


def account_for_unused_columns(
    body: Body, survey: Survey, roles: Roles, sizes: Numbers, quantities: Numbers | None
) -> None:
    account = body.account
    unused = [column for column in range(len(survey.titles)) if not account.columns[column].is_used]
    sample = _sample(body, roles, unused, sizes, quantities)
    reasons = {column: _reason(body, survey, sample, column) for column in unused}
    varied = [column for column in unused if reasons[column] == "unused"]
    constant = [column for column in unused if reasons[column] == "constant"]

    has_counts_in_sizes = quantities is not None and not roles.quantities
    doubted = doubt_rules(body, survey, roles, varied)
    varied = [column for column in varied if column not in doubted]
    counted = []
    if survey.picks["quantity"] is None and not has_counts_in_sizes:
        counted = counts.doubt_counts(body, survey, roles, sample.others, varied, constant)
    doubted += counted
    if survey.options.wants_machines or len(roles.times) > 1:
        _tell_of_unheeded_material(body, survey, roles)
    elif survey.picks["material"] != []:
        likeliest_count = counted[:1] if quantities is None else []
        doubted += classes.doubt_classes(body, survey, roles, varied, likeliest_count)

    for column in unused:
        reason = "in doubt" if column in doubted else reasons[column]
        account.columns[column] = ColumnUse(survey.titles[column], reason, is_used=False)
        if reason == "empty" and survey.meaning[column] in ("time", "quantity"):
            account.tell(f"The column {survey.shown(column)} is empty, and was not used.")
    account.require_columns(column for column, cells in enumerate(body.columns) if any(cells))


def _tell_of_unheeded_material(body: Body, survey: Survey, roles: Roles) -> None:
    if survey.options.material_column:
        return
    for column, title in enumerate(survey.titles):
        is_free = roles.by_column().get(column, "name") == "name"
        if is_free and names_a_material(title) and len(set(body.columns[column])) > 1:
            body.account.tell(f"Items that differ in {survey.shown(column)} may share a machine.")


def _sample(
    body: Body, roles: Roles, unused: list[int], sizes: Numbers, quantities: Numbers | None
) -> _Sample:
    def floats(numbers: Numbers) -> Floats:
        return numbers.values[:SAMPLE_ROWS] / numbers.denominator

    others = {}
    for column in unused:
        found = [in_either_mark(cell) for cell in body.columns[column][:SAMPLE_ROWS]]
        if all(found):
            others[column] = np.array([as_float(number) for number in found if number])
    count = min(len(body), SAMPLE_ROWS)
    names = ["\n".join(body.columns[c][place] for c in roles.materials) for place in range(count)]
    return _Sample(
        sizes=floats(sizes),
        quantities=floats(quantities) if quantities else np.ones(count),
        materials=np.unique(names, return_inverse=True)[1],
        others=others,
    )


def _reason(body: Body, survey: Survey, sample: _Sample, column: int) -> str:
    """Why the column cannot matter, or else `unused`."""
    cells = body.columns[column]
    if not any(cells):
        return "empty"
    if survey.counts_rows(column) or _numbers_rows(sample.others.get(column), column):
        return "index"
    if cells.count(cells[0]) == len(cells):
        return "constant"
    if column in survey.rates or (column in sample.others and _follows_from_others(sample, column)):
        return "derived"
    return "unused"


def _numbers_rows(values: Floats | None, column: int) -> bool:
    """Row numbers rise, perhaps with gaps. Counts may rise too, but not for long."""
    if values is None or len(values) < 2:
        return False
    steps = np.diff(values)
    if steps.min() <= 0:
        return False
    is_first = column == 0
    if values[0] in (0, 1) and steps.max() == 1:
        return is_first or len(values) >= 4
    return len(values) >= 6 or (is_first and len(values) >= 3 and values[0] in (1, steps[0]))


def _follows_from_others(sample: _Sample, column: int) -> bool:
    """True for a total length, an area, a weight, a price, or a length with an allowance."""
    values = sample.others[column]
    factors = [factor for other, factor in sample.others.items() if other != column][:MOST_FACTORS]
    ones = np.ones(len(values))
    products = [ones, *factors, *(one * other for one, other in combinations(factors, 2))]
    for base in (sample.sizes, sample.sizes * sample.quantities):
        if any(_is_in_proportion(values, base * factor, sample.materials) for factor in products):
            return True
    if any(np.array_equal(values, sample.quantities * factor) for factor in [ones, *factors]):
        return True
    return bool(np.ptp(sample.sizes) > 0 and np.allclose(np.diff(values - sample.sizes), 0))


def _is_in_proportion(values: Floats, base: Floats, materials: NDArray[np.intp]) -> bool:
    """Whether the values are the base times a rate, which each material may have its own of."""
    is_known = base > 0
    if not is_known.any() or values[is_known].min() <= 0:
        return False
    rates = values[is_known] / base[is_known]
    powers = np.log10(rates)
    if np.abs(powers - powers[0].round()).max() < ROUNDING / 10:
        return True  # the same figure in another unit
    agreements = 0
    for material in np.unique(materials[is_known]):
        is_own = materials[is_known] == material
        if rates[is_own].max() > rates[is_own].min() * (1 + ROUNDING):
            return False
        agreements += len(np.unique(base[is_known][is_own])) - 1
    return agreements >= 2  # one may be chance
