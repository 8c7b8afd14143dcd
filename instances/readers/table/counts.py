"""Doubts about unused columns of small whole numbers, which may say how many are needed."""

import numpy as np
from numpy.typing import NDArray

from gestui.instances.readers import headers
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.survey import SAMPLE_ROWS, Survey

Floats = NDArray[np.float64]
USUAL_COUNT = 100  # the median of a column of counts is at most this
LEAST_FACTOR = 5  # a column of "so many in each" goes down to this or below


def doubt_counts(
    body: Body,
    survey: Survey,
    roles: Roles,
    numbers: dict[int, Floats],
    varied: list[int],
    constant: list[int],
) -> list[int]:
    """Returns the columns in doubt, the likeliest first. `numbers` are those of the first rows."""

    def is_named_so(column: int) -> bool:
        return headers.resembles_a_count(survey.titles[column])

    # One row cannot show whether a column is constant.
    candidates = varied + [column for column in constant if len(body) == 1 or is_named_so(column)]
    # A row that is not settled yet may have a blank or a word in place of its count.
    rows = min(len(body), SAMPLE_ROWS)
    nearly = [c for c in candidates if 4 * len(survey.values(c)) >= 3 * rows and c not in numbers]
    numbers = numbers | {column: np.array(survey.values(column)) for column in nearly}
    columns = [c for c in candidates if c in numbers and _may_count(survey, c, numbers[c])]
    columns.sort(key=lambda column: (not is_named_so(column), np.median(numbers[column])))
    if roles.quantities:
        columns = [column for column in columns if numbers[column].min() <= LEAST_FACTOR]
    if not columns:
        return []
    finding = f"The column {survey.shown(columns[0])} holds small whole numbers, and was not used."
    if roles.quantities:
        piece = _product_advice(body, survey, roles.quantities[0], columns[0], numbers)
        body.account.doubt(finding, "If they multiply the quantities", piece)
        return columns[:1]
    pieces = [survey.advice("quantity", column) for column in columns[:2]]
    if len(columns) > 1:
        pieces.append(survey.advice("quantity", *sorted(columns[:2])))
    body.account.doubt(finding, "If they say how many are needed", *pieces)
    return columns[:2]


def _may_count(survey: Survey, column: int, values: Floats) -> bool:
    if headers.is_known_title(survey.titles[column]) and survey.meaning[column] != "quantity":
        return False
    if headers.names_a_dimension(survey.titles[column]):
        return False
    written = (cell for cell in survey.cells[column] if any(map(str.isdigit, cell)))
    are_plain = all(cell.removesuffix(".0").isdecimal() for cell in written)
    return bool(are_plain and (values != 1).any() and np.median(values) <= USUAL_COUNT)


def _product_advice(
    body: Body, survey: Survey, quantity: int, factor: int, numbers: dict[int, Floats]
) -> str:
    """The table may hold the product already."""
    cells = body.columns[quantity][:SAMPLE_ROWS]
    are_plain = all(cell.isdecimal() and len(cell) < 10 for cell in cells)
    if are_plain and len(cells) == len(numbers[factor]):
        product = np.array(cells, np.int64) * numbers[factor]
        for column, values in numbers.items():
            if np.array_equal(values, product):
                return survey.advice("quantity", column)
    return survey.advice("quantity", quantity, factor)
