"""Who takes what: exams that share a student clash, and so need different slots."""

import re
from itertools import combinations

from gestui.instances import limits
from gestui.instances.errors import quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.graphs.building import Vertices, build_graph, tell_of_near_names
from gestui.instances.readers.graphs.named_rows import NamedRows
from gestui.instances.readers.grid import Grid, column_of, filled, stripped
from gestui.instances.readers.headers import names_a_machine, role_of, words_of

_PEOPLE = {
    "student",
    "pupil",
    "candidate",
    "person",
    "attendee",
    "participant",
    "learner",
    "member",
}
_PEOPLE |= {"speaker", "employee", "teacher", "schuler", "etudiant", "eleve", "alumno", "matric"}
_EVENTS = {"exam", "course", "subject", "module", "class", "paper", "session", "talk", "meeting"}
_EVENTS |= {"event", "workshop", "committee", "examination", "prufung", "fach", "kurs", "examen"}
_TICKS, _BLANKS = {"1", "x", "y", "yes", "true", "✓"}, {"", "0", "-", "n", "no", "false"}
_NO_NAME = {
    "date",
    "time",
    "duration",
    "length",
    "room",
    "size",
    "count",
    "credits",
    "fee",
    "hours",
}


def _titled(titles: list[str], words: set[str]) -> list[int]:
    """The columns named so, those with codes first: two students may share a name."""
    found = [
        (column, own)
        for column, own in enumerate(set(words_of(re.sub(r"\d+", " ", t))) for t in titles)
        if words & {form for word in own for form in (word, word[:-1], word[:-2])}
        and not own & _NO_NAME
    ]
    return [column for column, own in sorted(found, key=lambda f: not f[1] & {"id", "code", "no"})]


def find_header(grid: Grid) -> tuple[int, int, list[int]] | None:
    """The header's row, the column of people, and those of what they take."""
    for place, row in enumerate(map(stripped, grid.rows[:10])):
        events = _titled(row, _EVENTS)
        names = [
            column for column, title in enumerate(row) if words_of(title) in (["name"], ["id"])
        ]
        roles = set(map(role_of, row))
        people = _titled(row, _PEOPLE) or ([] if roles & {"size", "time"} else names)
        people = [column for column in people if column not in events]
        if "capacity" in roles or any(map(names_a_machine, row)):
            return None
        if people and not events and _is_ticked(grid, place, people[0]):
            return place, people[0], [column for column in range(len(row)) if column != people[0]]
        if people and events and not any(map(str.isdigit, row[people[0]])):
            numbered = [column for column in events if re.search(r"\d", row[column])]
            return place, people[0], numbered if len(numbered) > 1 else events[:1]
        if len(filled(row)) > 1 and not row[0].startswith("#"):
            return None
    return None


def _is_ticked(grid: Grid, header: int, person: int) -> bool:
    """Whether each exam has a column, with a tick for each person who takes it."""
    rows = map(stripped, grid.rows[header + 1 :][:500])
    cells = {cell.lower() for row in rows for cell in row[:person] + row[person + 1 :]}
    return len(grid.rows[header]) > 2 and bool(cells & _TICKS) and cells <= _TICKS | _BLANKS


def read(
    grid: Grid, name: str, one_person_a_row: bool, options: ReadOptions, account: Account
) -> ColouringInstance:
    """Without a header, a row holds a person and then what they take, or only the latter."""
    header, person, events = find_header(grid) or (None, 0, [])
    rows, vertices = NamedRows(grid, header, options, account), Vertices()
    rows.use_columns({person: "people"} | dict.fromkeys(events, "vertices"))
    is_list = len(events) == 1 and _holds_lists(grid, rows, events[0])
    is_ticked = header is not None and _is_ticked(grid, header, person)
    taken: dict[object, set[int]] = {}
    owner: object = None
    for row, line in rows:
        row += [""] * (len(rows.titles) - len(row))
        if is_ticked:
            cells = [rows.titles[column] for column in events if row[column].lower() not in _BLANKS]
        elif events:
            cells = [*(row[column] for column in events), *row[len(rows.titles) :]]
        else:
            cells = row if one_person_a_row else row[1:]
        cells = [
            part for cell in cells for part in (re.split(r"[;,|]", cell) if is_list else [cell])
        ]
        if not (one_person_a_row or row[person]):
            account.tell("Gave rows with no person to the person above.")
        owner = line if one_person_a_row else row[person] or owner
        if not filled(cells):
            account.set_aside(line, Reason.EMPTY, row[person])
        taken.setdefault(owner, set()).update(map(vertices.number, filled(cells)))
    clashes = {frozenset(own) for own in taken.values()}
    pairs = sum(len(own) * (len(own) - 1) // 2 for own in clashes)
    limits.require_at_most(pairs, 4 * limits.MAX_EDGES, "clashes")
    ends = [end for own in clashes for pair in combinations(own, 2) for end in pair]
    tell_of_near_names([owner for owner in taken if isinstance(owner, str)], account)
    if header is None and not one_person_a_row:
        account.tell("Read the first column as people, and every row as an enrolment.")
    return build_graph(name, vertices.names, ends, options, account)


def _holds_lists(grid: Grid, rows: NamedRows, column: int) -> bool:
    """Whether cells such as `Algebra; Botany` name several exams. One name may hold a comma too."""
    cells = set(column_of(grid.rows[rows.first :], column))
    lists = [re.split(r"\s*[;,|]\s*", cell) for cell in cells if re.search("[;,|]", cell)]
    parts = [part for own in lists for part in own]
    recurs = len(set(parts)) < len(parts) or bool(cells.intersection(parts))
    several = bool(lists) and (recurs or words_of(rows.titles[column])[-1].endswith("s"))
    if lists:
        example = quoted(min(cell for cell in cells if re.search("[;,|]", cell)))
        rows.account.tell(f"Read {example} as {'several names' if several else 'one name'}.")
    return several
