"""The refusals for a table that leaves something open, with the likeliest answers first."""

from gestui.instances.advice import advice, any_of, within_limit
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_quantity
from gestui.instances.readers.headers import totalled_role
from gestui.instances.readers.table.other_jobs import other_jobs
from gestui.instances.readers.table.survey import SAMPLE_ROWS, Survey, most

_SEPARATORS = {":": ":", "=": "=", ",": ",", ";": ";", "|": "|", "\t": "tab", " ": "space"}


def skip_or_keep(options: ReadOptions, lines: object) -> str:
    """The remedy for rows that could be items or something else."""
    skip = advice(*options.adding("skip_rows", lines))
    keep = advice(*options.adding("keep_rows", lines))
    return f"Add {skip} to leave it out, or {keep} if it is an item."


def which_column(survey: Survey, role: str, columns: list[int]) -> InputError:
    if role == "capacity":
        pieces = [advice("--capacity", survey.cells[column][0]) for column in columns]
    elif role == "quantity":
        pieces = _quantity_advice(survey, columns)
    elif role == "size":
        pieces = _size_advice(survey, columns)
    else:
        pieces = [survey.advice(role, column) for column in columns]
    titles = listed([survey.shown(column) for column in sorted(columns)])
    return InputError(f"the {role} could be in the columns {titles}", f"Add {any_of(pieces)}.")


def _quantity_advice(survey: Survey, columns: list[int]) -> list[str]:
    pieces = [survey.advice("quantity", column) for column in survey.largest_first(columns)]
    if any(totalled_role(survey.titles[column]) for column in columns):
        return pieces
    return [*pieces[:2], survey.advice("quantity", *columns[:2])]


def _size_advice(survey: Survey, columns: list[int]) -> list[str]:
    """Sizes tend to be the largest numbers, unless those never change and may be the capacity."""
    ordered = survey.largest_first(columns)
    ordered.sort(key=lambda column: _is_constant(survey, column) or survey.counts_rows(column))
    pieces = [survey.advice("size", column) for column in ordered]
    likeliest = ordered[0]
    if not (survey.options.gives_room or survey.options.wants_machines):
        for capacity in capacities_among(survey, likeliest, ordered[1:]):
            words = ["--size-column", survey.naming([likeliest]), "--capacity", capacity]
            pieces.insert(0, advice(*words))
    return pieces


def _is_constant(survey: Survey, column: int) -> bool:
    return len(set(survey.cells[column])) == 1 < len(survey.cells[column])


def capacities_among(survey: Survey, size: int, others: list[int]) -> list[str]:
    """The values of those other columns that hold one number, which no size passes."""
    largest = max(survey.values(size), default=0)
    found = []
    for column in others:
        values = set(survey.values(column))
        if len(values) == 1 and min(values) >= largest:
            found.append(next(filter(is_quantity, survey.cells[column])))
    return found


def no_size(survey: Survey) -> InputError:
    titles = ", ".join(map(quoted, survey.titles[:12]))
    if survey.numeric:
        cause = f"none of the columns {titles} is a size"
        pieces = [survey.advice("size", column) for column in survey.largest_first(survey.numeric)]
    else:
        cause = f"no column holds numbers (there are {titles})"
        pieces = [advice("--separator", name) for name in _separators_before_numbers(survey)]
    sized = f"Add {any_of(pieces[:2])}." if pieces else "Give each item a size."
    rows = survey.grid.rows
    if survey.header.stated:
        rows = [survey.titles, *rows[survey.header.first_row :][:SAMPLE_ROWS]]
    others = other_jobs(rows, survey.options)
    return InputError(cause, within_limit(f"{sized} {others}"))


def _separators_before_numbers(survey: Survey) -> list[str]:
    """The marks that would cut a number off most cells of some column."""
    found = []
    for mark, name in _SEPARATORS.items():
        for cells in survey.cells:
            answers = (any(is_quantity(part.strip()) for part in c.split(mark)) for c in cells)
            if most(cells, answers):
                found.append(name)
    return found
