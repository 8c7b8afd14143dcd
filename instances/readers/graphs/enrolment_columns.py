"""Which column of enrolments has the people, and which the exams."""

import re
from collections.abc import Sequence
from itertools import combinations

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError
from gestui.instances.readers.grid import Grid, Row, column_of, filled, stripped, width_of
from gestui.instances.readers.headers import MEASURES, names_a_machine, role_of, words_of
from gestui.instances.readers.table.picks import naming

_PEOPLE = {"student", "pupil", "candidate", "person", "attendee", "participant", "learner"}
_PEOPLE |= {"member", "speaker", "employee", "teacher", "schuler", "etudiant", "eleve", "alumno"}
_PEOPLE |= {"matric"}
_EVENTS = {"exam", "course", "subject", "module", "class", "paper", "session", "talk", "meeting"}
_EVENTS |= {"event", "workshop", "committee", "examination", "prufung", "fach", "kurs", "examen"}
_NO_NAME = {"date", "time", "duration", "length", "room", "size", "count", "credits", "fee"}
_NO_NAME |= {"hours"}
_TICKS = {"1", "x", "y", "yes", "true", "✓"}
BLANKS = {"", "0", "-", "n", "no", "false"}
SAMPLE_ROWS = 5000
MOST_COLUMNS = 30  # that are tried in pairs


def _titled(titles: list[str], words: set[str]) -> list[int]:
    """The columns named so, those with codes first: two students may share a name."""
    found = [
        (column, title_words)
        for column, title_words in enumerate(set(words_of(re.sub(r"\d+", " ", t))) for t in titles)
        if words & {form for word in title_words for form in (word, word[:-1], word[:-2])}
        and not title_words & _NO_NAME
    ]
    return [
        column
        for column, title_words in sorted(found, key=lambda f: not f[1] & {"id", "code", "no"})
    ]


def find_header(grid: Grid) -> tuple[int, int, list[int]] | None:
    """The header's row, the column of people, and those of what they take."""
    for place, row in enumerate(map(stripped, grid.rows[:10])):
        if "capacity" in map(role_of, row) or any(map(names_a_machine, row)):
            return None
        events = _event_columns(row)
        people = _people_columns(row)
        if people and not events and is_ticked(grid, place, people[0]):
            return place, people[0], [column for column in range(len(row)) if column != people[0]]
        if people and events and not any(map(str.isdigit, row[people[0]])):
            return place, people[0], events
        if len(filled(row)) > 1 and not row[0].startswith("#"):
            return None
    return None


def _event_columns(titles: Row) -> list[int]:
    """Several if they are numbered, as Exam 1 and Exam 2 are; else the best one."""
    events = _titled(titles, _EVENTS)
    numbered = [column for column in events if re.search(r"\d", titles[column])]
    return numbered if len(numbered) > 1 else events[:1]


def _people_columns(titles: Row) -> list[int]:
    people = _titled(titles, _PEOPLE)
    if not people and {*MEASURES}.isdisjoint(map(role_of, titles)):
        people = [c for c, title in enumerate(titles) if words_of(title) in (["name"], ["id"])]
    return [column for column in people if column not in _titled(titles, _EVENTS)]


def is_ticked(grid: Grid, header: int, person: int) -> bool:
    """Whether each exam has a column, with a tick for each person who takes it."""
    rows = map(stripped, grid.rows[header + 1 :][:500])
    cells = {cell.lower() for row in rows for cell in row[:person] + row[person + 1 :]}
    return len(grid.rows[header]) > 2 and bool(cells & _TICKS) and cells <= _TICKS | BLANKS


def columns_under(titles: Row, rows: Sequence[Row], first_row: Row) -> tuple[int, list[int]]:
    """Those of the people and of what they take, where no known header names both.

    No columns of exams means all after the first. Raises InputError if it could be any pair.
    """
    columns = [column_of(rows, column) for column in range(max(len(titles), width_of(rows)))]
    known = _people_columns(titles)
    person = known[0] if known else 0
    others = [column for column in range(len(columns)) if column != person]
    events = [column for column in _event_columns(titles) if column != person]
    people = filled(columns[person]) if columns else []
    has_one_row_each = 10 * len(set(people)) > 9 * len(people)
    if events and (known or len(others) == len(events) or not has_one_row_each):
        return person, events
    is_ragged = len({len(filled(row)) for row in rows if filled(row)}) > 1
    is_list = has_one_row_each and is_ragged and not titles
    if len(others) < 2 or is_list or _draw_on_one_list([columns[column] for column in others]):
        return person, others if titles else []
    # Names from the first row make that row the header, if they never come again.
    is_header = all(cell not in cells[1:] for cell, cells in zip(first_row, columns) if cell)
    names = [*(titles or (first_row if is_header else [])), *[""] * len(columns)]
    choices = _likely_pairs(columns)
    if has_one_row_each:
        choices.insert(1 if titles or is_header else 0, [person, *others])
    pieces = [advice("--name-column", naming(names, choice)) for choice in choices]
    if has_one_row_each:
        pieces.insert(2, "`--format rosters`")
    cause = f"it has {len(columns)} columns, and any two could hold the people and their exams"
    raise InputError(cause, f"Name them in that order, as in {any_of(pieces)}.")


def _draw_on_one_list(columns: list[Row]) -> bool:
    """Whether each well-filled column shares its names with others, and not just one by chance."""
    values = [set(filled(cells)) for cells in columns]
    shared = 0
    for place, cells in enumerate(columns):
        elsewhere = set().union(*values[:place], *values[place + 1 :])
        own = sum(cell in elsewhere for cell in cells)
        if not own and 2 * len(filled(cells)) > len(cells):
            return False
        shared += own
    return 4 * shared >= sum(len(filled(cells)) for cells in columns)


def _likely_pairs(columns: list[Row]) -> list[list[int]]:
    """A person and an exam tell the rows apart together, while each of them comes again."""
    counts = [len(set(cells)) for cells in columns]

    def together(one: int, other: int) -> int:
        return len(set(zip(columns[one], columns[other])))

    # Of columns that say the same, such as an id and an address, the first stands for all.
    kept: list[int] = []
    for column in range(min(len(columns), MOST_COLUMNS)):
        if not any(counts[other] == counts[column] == together(other, column) for other in kept):
            kept.append(column)

    def merit(pair: tuple[int, int]) -> tuple[int, int, int]:
        rows = together(*pair)
        added = rows - max(counts[column] for column in pair)
        return min(added, 1), rows, min(counts[column] for column in pair)

    pairs = sorted(combinations(kept, 2), key=merit, reverse=True) or [(0, 1)]
    best, *rest = (sorted(pair, key=lambda column: -counts[column]) for pair in pairs)
    return [best, best[::-1], *rest]
