"""What a table with no usable size could be instead, each with the options that read it so."""

from collections.abc import Sequence

from gestui.instances.advice import advice
from gestui.instances.options import ReadOptions
from gestui.instances.readers.grid import Row, column_of, filled, stripped, width_of
from gestui.instances.readers.table.picks import naming
from gestui.instances.readers.values.rule_cells import listed_names

USUAL_SEATS = 8
USUAL_TEAM = 4
SAMPLE_ROWS = 2000


def as_seats(options: ReadOptions) -> str:
    words = ["--size-column", "none"]
    if options.max_items is None:
        words += ["--max-items", str(USUAL_SEATS)]
    return f"If each row takes one seat, add {advice(*words)}."


def other_jobs(rows: Sequence[Row], options: ReadOptions) -> str:
    """Sentences, the likeliest first. The first of `rows` may be the header."""
    full = [stripped(row) for row in rows[:SAMPLE_ROWS] if len(filled(row)) > 1]
    titles, *sample = full or [[]]
    columns = [filled(column_of(sample, column)) for column in range(width_of(sample))]
    teams = max(2, len(rows) // USUAL_TEAM)
    jobs = {
        "seats": as_seats(options),
        "teams": f"To form teams, add {advice('--groups', teams)}.",
        "enrolments": "If it says who takes which exam, add `--format enrolments`.",
        "wishes": "If its columns hold wishes for groups, name them with --wishes and --groups.",
    }
    likely = ["seats"] if options.max_items is not None else []
    if columns and len(set(columns[0])) < len(columns[0]):  # a person has several rows
        likely.append("enrolments")
    wished, group_count = _wishes(columns)
    if wished:
        later = {cell for cells in columns for cell in cells}
        if len(titles) < len(columns) or later.intersection(titles):  # so they are no header
            titles = [""] * len(columns)
        piece = advice("--groups", group_count, "--wishes", naming(titles, wished))
        jobs["wishes"] = f"If it holds wishes for groups, add {piece}."
        likely += ["wishes", "enrolments"]
    return " ".join(jobs[job] for job in dict.fromkeys([*likely, *jobs]))


def _wishes(columns: list[Row]) -> tuple[list[int], int]:
    """The columns that draw on one short list of names, and the length of that list."""
    if not columns or len(set(columns[0])) < len(columns[0]):
        return [], 0
    names = [{name for cell in cells for name in listed_names(cell)} for cells in columns]
    are_lists = [any(len(listed_names(cell)) > 1 for cell in cells) for cells in columns]
    wished = []
    for column in range(1, len(columns)):
        others = set().union(*names[1:column], *names[column + 1 :])
        if are_lists[column] or 2 * len(names[column] & others) > len(names[column]):
            wished.append(column)
    count = len(set().union(*(names[column] for column in wished)))
    return (wished, count) if 1 < count <= len(columns[0]) else ([], 0)
