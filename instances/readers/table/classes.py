"""Doubts about unused columns that sort the rows into a few classes, as diameters or colours do.

Items of two classes may be unable to share a bar. Such a doubt is raised here, and shown only if
the solution does mix the classes.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gestui.instances.advice import advice
from gestui.instances.doubts import Classes, Doubt
from gestui.instances.errors import listed, plural, quoted
from gestui.instances.readers import headers
from gestui.instances.readers.table.blanks import AS_ABOVE, has_gaps_below
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.survey import DATE, SAMPLE_ROWS, Survey, most
from gestui.instances.readers.values.materials import material_key

MOST_CLASSES = 40
MOST_DIMENSIONS = 500
MOST_DISTINCT_SHARE = 0.75  # of the rows; with more distinct values, a column names single rows
SHORT_TABLE = 5  # rows; in so few, classes need not repeat
MOST_WORDS = 3  # in the name of a class; a longer text is a remark
MOST_DOUBTS = 3
_CROSS_SECTION = re.compile(r"\d\s*[x×*]\s*\d|[ø⌀]\s*\d", re.IGNORECASE)
_PROFILE = re.compile(r"[A-Z]{2,4}[ -]?\d{2,4}")  # as in HEA200


def doubt_classes(
    body: Body, survey: Survey, roles: Roles, varied: list[int], likely_counts: list[int]
) -> list[int]:
    """Returns the columns in doubt. `varied` are the unused columns that could matter."""
    columns = [column for column in varied if _sorts_rows(body, survey, column)]
    if roles.name is not None and survey.picks["name"] is None and _names_sort(body, survey, roles):
        columns.append(roles.name)
    columns = [column for column in columns if _splits_a_material(body, roles, column)]
    if survey.picks["material"]:  # the user has chosen, so only a cross-section is worth a word
        columns = [column for column in columns if _is_dimension(survey, column)]

    # A width and a thickness make one cross-section, and so one doubt.
    dimensions = [column for column in columns if _is_dimension(survey, column)]
    others = [column for column in columns if column not in (*dimensions, *likely_counts)]
    numbers = [column for column in others if column in survey.numeric]
    texts = [[column] for column in others if column not in numbers]
    sets = [together for together in (dimensions, numbers, *texts) if together][:MOST_DOUBTS]
    everything = sorted(column for together in sets for column in together)
    for together in sets:
        coarser = [
            [column] for column in together if _count(body, [column]) < _count(body, together)
        ]
        choices = [together, everything, *coarser]
        pieces = [_advice(body, survey, roles, choice) for choice in choices]
        body.account.doubts.append(_doubt(body, survey, together, tuple(dict.fromkeys(pieces))))
    return everything


def _count(body: Body, columns: list[int]) -> int:
    """Of the classes that these columns make together."""
    return len(set(zip(*(body.columns[column] for column in columns))))


def _is_dimension(survey: Survey, column: int) -> bool:
    cells = survey.cells[column]
    is_named_so = headers.names_a_dimension(survey.titles[column])
    return is_named_so or most(cells, map(_CROSS_SECTION.search, cells))


def _sorts_rows(body: Body, survey: Survey, column: int) -> bool:
    cells = body.columns[column]
    written = [cell for cell in cells[:SAMPLE_ROWS] if cell.lower() not in AS_ABOVE]
    kinds = set(map(material_key, written))
    if len(kinds) < 2 or _holds_remarks(survey, column, written):
        return False
    if _is_dimension(survey, column):
        return len(set(cells)) <= MOST_DIMENSIONS
    if len(kinds) > MOST_CLASSES or len(set(cells)) > MOST_CLASSES + 1:
        return False
    if len(kinds) <= MOST_DISTINCT_SHARE * len(written):
        return True
    if survey.meaning[column] is not None or _are_serial(written):
        return False
    if len(written) < len(cells[:SAMPLE_ROWS]):  # each may be written once, above its blanks
        has_digits = all(re.search(r"\d", cell) for cell in written)
        return has_digits and cells[0] in written
    return len(cells) <= SHORT_TABLE and all(map(_is_code, written))


def _holds_remarks(survey: Survey, column: int, cells: list[str]) -> bool:
    """Remarks, dates and prices may repeat, and still keep nothing apart."""
    if headers.names_a_remark(survey.titles[column]) or most(cells, map(DATE.match, cells)):
        return True
    return most(cells, (len(re.findall(r"[^\W\d_]{2,}", cell)) > MOST_WORDS for cell in cells))


def _is_code(cell: str) -> bool:
    """One word, a whole number, or something like `S 235`; but no phrase and no measurement."""
    if re.fullmatch(r"\d+[.,]\d+", cell):
        return False
    return " " not in cell or bool(re.search(r"\d", cell))


def _are_serial(cells: Sequence[str]) -> bool:
    """True for marks such as B1, B2, B3."""
    numbers = [re.findall(r"\d{1,9}", cell) for cell in cells]
    if len({re.sub(r"\d+", "", cell) for cell in cells}) > 1 or not all(numbers):
        return False
    return all(int(later[-1]) == int(earlier[-1]) + 1 for earlier, later in pairwise(numbers))


def _names_sort(body: Body, survey: Survey, roles: Roles) -> bool:
    """Whether what was read as names may be sections: one "name" comes in several sizes."""
    assert roles.name is not None
    names = body.columns[roles.name][:SAMPLE_ROWS]
    kinds = set(names) - {""}
    if not survey.header.stated or not 2 <= len(kinds) <= MOST_CLASSES:
        return False
    if len(set(body.columns[roles.name])) > MOST_DIMENSIONS:
        return False
    if all(map(_CROSS_SECTION.search, kinds)):
        return True
    is_named_so = survey.meaning[roles.name] == "name"
    if not is_named_so and all(map(_PROFILE.fullmatch, kinds)) and not _are_serial(names):
        return True
    pairs = {pair for pair in zip(names, body.columns[roles.main]) if pair[0]}
    return len(kinds) <= MOST_DISTINCT_SHARE * len(pairs)


def _splits_a_material(body: Body, roles: Roles, column: int) -> bool:
    """False if the materials keep its classes apart already."""
    if not roles.materials:
        return True
    return _count(body, [*roles.materials, column]) > _count(body, roles.materials)


def _advice(body: Body, survey: Survey, roles: Roles, columns: list[int]) -> str:
    """It replaces what the user said of materials, so it names the present columns too."""
    words = ["--material-column", survey.naming([*roles.materials, *columns])]
    if gapped := [column for column in columns if has_gaps_below(body.columns[column])]:
        words += survey.options.adding("fill_down", survey.naming(gapped))
    return advice(*words)


def _doubt(body: Body, survey: Survey, columns: list[int], pieces: tuple[str, ...]) -> Doubt:
    rows = list(zip(*(body.columns[column] for column in columns)))
    names: dict[str, str] = {}
    numbers: dict[str, int] = {}
    position = {}
    for row in dict.fromkeys(rows):
        name = " / ".join(row)
        key = material_key(name)
        names.setdefault(key, quoted(name, 30))
        position[row] = numbers.setdefault(key, len(numbers))
    titles = listed([survey.shown(column) for column in columns])
    title = f"the {plural('column', columns)} {titles}"
    of_row = np.array(list(map(position.__getitem__, rows)), np.int64)
    classes = Classes(title, list(names.values()), of_row)
    finding = f"The items differ in {title}: {listed(classes.names, most=4)}."
    return Doubt(finding, "If those cannot share a group", pieces, classes)
