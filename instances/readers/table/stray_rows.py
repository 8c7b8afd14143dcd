"""Rows that were read as items, though something speaks against it."""

import re

from gestui.instances.advice import advice
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.measures import Measures
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.values.last_number import doubt_last_sum
from gestui.instances.readers.values.numbers import Numbers

LONGEST_LAST_BLOCK = 4  # rows
_NUMBER_IN_NAME = re.compile(r"(?<!\S)(\d{2,6}) ?(mm|cm)?$|^(\d{2,6}) ?(mm|cm)?(?= )")
_SAMPLE_ROWS = 50


def doubt_last_rows(body: Body, roles: Roles, sizes: Numbers, options: ReadOptions) -> None:
    """They may be an unnamed total, or settings under names that we do not know."""
    if body.is_kept(len(body) - 1):
        return
    doubt_last_sum(sizes, body.lines[-1], options, body.account)
    first = _start_of_last_block(body)
    if first and roles.name is not None and not roles.quantities:
        span = dict.fromkeys([str(body.lines[first]), str(body.lines[-1])])
        label = quoted(body.first_words(first))
        body.account.doubt(
            f"Read on past the gap above line {body.lines[first]}: {label} is an item.",
            "If the table ends at the gap",
            advice(*options.adding("skip_rows", "-".join(span))),
        )


def _start_of_last_block(body: Body) -> int | None:
    """The place of the row after the table's only gap, if few rows follow it."""
    lines = body.lines
    for first in range(len(lines) - 1, max(1, len(lines) - 1 - LONGEST_LAST_BLOCK), -1):
        above = lines[first] - 1
        is_gap = above > lines[first - 1] and above not in body.account.left_out
        if is_gap and lines[first - 1] - lines[0] == first - 1:
            return first
    return None


def refuse_sizes_in_names(
    measures: Measures, sizes: Numbers, quantities: Numbers | None, has_made_up_titles: bool
) -> None:
    """In `rail 1200, 3` with no header, the size may be in the name, and 3 a count."""
    survey = measures.survey
    capacity = measures.capacity
    has_titles = survey.header.stated and not has_made_up_titles
    is_settled = has_titles or quantities or survey.options.picks_columns
    could_be_counts = sizes.denominator == 1 and not sizes.notation.unit
    if measures.roles.name is None or capacity is None or is_settled or not could_be_counts:
        return
    names = measures.body.columns[measures.roles.name][:_SAMPLE_ROWS]
    numbers = [int(m[1] or m[3]) for m in map(_NUMBER_IN_NAME.search, names) if m]
    if len(numbers) < len(names) or (not capacity.unit and max(numbers) > capacity.value):
        return
    counts = sizes.values[:_SAMPLE_ROWS].tolist()
    if all(number > 5 * count for number, count in zip(numbers, counts)):
        cause = f"the number in {quoted(names[0])} could be the size, and {counts[0]} a count"
        as_read = advice("--size-column", measures.roles.main + 1)
        remedy = f"Give it a column of its own; or if {counts[0]} is the size, add {as_read}."
        raise InputError(cause, remedy, line=measures.body.lines[0])
