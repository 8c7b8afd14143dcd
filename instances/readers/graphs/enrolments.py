"""Who takes what: exams that share a student clash, and so need different slots."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from gestui.instances import limits
from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.model import ColouringInstance, Instance, PackingInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.build.rules import with_rules
from gestui.instances.readers.graphs.building import Vertices, build_graph, tell_of_near_names
from gestui.instances.readers.graphs.named_rows import NamedRows, named_header
from gestui.instances.readers.grid import Grid, Row, column_of, filled, stripped
from gestui.instances.readers.headers import MEASURES, is_size, names_a_machine, role_of, words_of
from gestui.instances.readers.table.picks import naming, picked_rules
from gestui.instances.readers.values.rule_cells import NameColumn, RuleColumns
from gestui.instances.readers.values.settings import parse_option
from gestui.instances.rules import Rules

_PEOPLE = {"student", "pupil", "candidate", "person", "attendee", "participant", "learner"}
_PEOPLE |= {"member", "speaker", "employee", "teacher", "schuler", "etudiant", "eleve", "alumno"}
_PEOPLE |= {"matric"}
_EVENTS = {"exam", "course", "subject", "module", "class", "paper", "session", "talk", "meeting"}
_EVENTS |= {"event", "workshop", "committee", "examination", "prufung", "fach", "kurs", "examen"}
_NO_NAME = {"date", "time", "duration", "length", "room", "size", "count", "credits", "fee"}
_NO_NAME |= {"hours"}
_TICKS = {"1", "x", "y", "yes", "true", "✓"}
_BLANKS = {"", "0", "-", "n", "no", "false"}
_SAMPLE_ROWS = 500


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
        if people and not events and _is_ticked(grid, place, people[0]):
            return place, people[0], [column for column in range(len(row)) if column != people[0]]
        if people and events and not any(map(str.isdigit, row[people[0]])):
            return place, people[0], events
        if len(filled(row)) > 1 and not row[0].startswith("#"):
            return None
    return None


def holds_nothing_else(grid: Grid, options: ReadOptions) -> bool:
    """Whether it is enrolments with no column that could be a size."""
    found = find_header(grid)
    if found is None:
        return False
    place, person, events = found
    titles = stripped(grid.rows[place])
    taken = {person, *events, *picked_rules(titles, options).values()}
    rows = grid.rows[place + 1 :][:_SAMPLE_ROWS]
    others = (filled(column_of(rows, c)) for c in range(len(titles)) if c not in taken)
    has_numbers = any(any(map(is_size, cells)) for cells in others)
    return not has_numbers or options.capacity is None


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


def _is_ticked(grid: Grid, header: int, person: int) -> bool:
    """Whether each exam has a column, with a tick for each person who takes it."""
    rows = map(stripped, grid.rows[header + 1 :][:500])
    cells = {cell.lower() for row in rows for cell in row[:person] + row[person + 1 :]}
    return len(grid.rows[header]) > 2 and bool(cells & _TICKS) and cells <= _TICKS | _BLANKS


def read(
    grid: Grid, name: str, one_person_a_row: bool, options: ReadOptions, account: Account
) -> Instance:
    """Without a header, a row holds a person and then what they take, or only the latter."""
    found, person, events = find_header(grid) or (None, 0, [])
    header = named_header(grid, options, found)
    rows = NamedRows(grid, header, options, account)
    if pair := rows.picked_pair():
        person, *events = pair
    elif header != found:
        person, events = _columns_under(rows)
    rules = picked_rules(rows.titles, options)
    events = [column for column in events if column not in rules.values()]
    roles = {column: rule for rule, column in rules.items()}
    rows.use_columns(roles | {person: "people"} | dict.fromkeys(events, "vertices"))
    names_in = _name_reader(rows, header, person, events, one_person_a_row)

    vertices = Vertices()
    taken: dict[object, set[int]] = {}
    ruled: list[tuple[Row, int, list[int]]] = []  # the rows with a rule: lines, and vertices
    owner: object = None
    for row, line in rows:
        row += [""] * (max([len(rows.titles) - 1, person, *events]) + 1 - len(row))
        if one_person_a_row:
            owner = line
        elif row[person]:
            owner = row[person]
        else:
            account.tell("Gave rows with no person to the person above.")
        names = names_in(row)
        if not names:
            account.set_aside(line, Reason.EMPTY, row[person])
        taken.setdefault(owner, set()).update(map(vertices.number, names))
        if any(row[column] for column in rules.values()):
            ruled.append((row, line, list(map(vertices.number, names))))

    tell_of_near_names([owner for owner in taken if isinstance(owner, str)], account)
    if header is None and not one_person_a_row:
        account.tell("Read the first column as people, and every row as an enrolment.")
        rows.doubt_first_row()
    bare = replace(options, capacity=None, **dict.fromkeys(rules))
    graph = build_graph(name, vertices.names, _clashes(taken.values()), bare, account)
    instance = graph if options.capacity is None else _with_seats(graph, taken.values(), options)
    if not rules:
        return instance
    return with_rules(instance, *_rule_columns(graph, ruled, rules, rows.titles))


def _with_seats(
    graph: ColouringInstance, taken: Iterable[set[int]], options: ReadOptions
) -> Instance:
    """Slots are then bins: an exam needs a seat for each of its people, and clashes are apart."""
    seats = parse_option("--capacity", options.capacity or 0, options.decimal)
    if seats.unit or seats.value.denominator != 1:
        raise InputError("the capacity of a slot is its seats", "Give a whole number.")
    people = np.bincount([exam for exams in taken for exam in exams], minlength=len(graph))
    largest = int(people.argmax())
    if people[largest] > seats.value:
        cause = f"{people[largest]:,} people take {quoted(graph.label(largest))}"
        remedy = f"Add {advice('--capacity', people[largest])}, or split it."
        raise InputError(f"{cause}, and a slot has {seats.value} seats", remedy)
    notice = "Each bin is a slot, and an exam's size is the number of its people."
    return PackingInstance(
        name=graph.name,
        labels=graph.labels,
        sizes=people,
        capacity=int(seats.value),
        rules=Rules(apart=tuple(map(tuple, graph.edges.tolist()))),
        notices=(*graph.notices, notice),
        doubts=graph.doubts,
        columns_used=graph.columns_used,
        skipped_rows=graph.skipped_rows,
    )


def _rule_columns(
    graph: Instance, ruled: list[tuple[Row, int, list[int]]], rules: dict[str, int], titles: Row
) -> tuple[RuleColumns, list[list[int]]]:
    """A table with a row for each exam, which has the rules of all rows that name it."""
    lines = [0] * len(graph)
    cells: dict[str, list[dict[str, None]]] = {rule: [{} for _ in lines] for rule in rules}
    for row, line, exams in ruled:
        for exam, rule in product(exams, rules):
            lines[exam] = lines[exam] or line
            cells[rule][exam][row[rules[rule]]] = None
    columns = {
        rule: (titles[column], [";".join(filter(None, listed)) for listed in cells[rule]])
        for rule, column in rules.items()
    }
    table = RuleColumns(columns, [NameColumn("exam", graph.labels)], lines)
    return table, [[exam] for exam in range(len(graph))]


def _columns_under(rows: NamedRows) -> tuple[int, list[int]]:
    """Those of the people and of what they take, under a header that the user has named."""
    titles = rows.titles
    person = next(iter(_people_columns(titles)), 0)
    others = [column for column in range(len(titles)) if column != person]
    if events := [column for column in _event_columns(titles) if column != person]:
        return person, events
    sample = rows.grid.rows[rows.first :][:_SAMPLE_ROWS]
    values = {column: set(filled(column_of(sample, column))) for column in others}
    draw_on_one_list = sum(map(len, values.values())) > len(set().union(*values.values()))
    if len(others) < 2 or draw_on_one_list:
        return person, others
    others.sort(key=lambda column: -len(values[column]))
    pieces = [advice("--name-column", naming(titles, [person, column])) for column in others]
    cause = f"the exams could be in the columns {listed([quoted(titles[c]) for c in others])}"
    raise InputError(cause, f"Name the people's column and theirs: {any_of(pieces)}.")


def _name_reader(
    rows: NamedRows, header: int | None, person: int, events: list[int], one_person_a_row: bool
) -> Callable[[Row], Row]:
    """How a row names what its person takes."""
    titles = rows.titles
    if header is not None and _is_ticked(rows.grid, header, person):
        return lambda row: [titles[c] for c in events if row[c].lower() not in _BLANKS]
    if not events:
        return lambda row: filled(row if one_person_a_row else row[1:])

    def cells(row: Row) -> Row:
        beyond_header = row[len(titles) :] if titles else []
        return filled([*(row[column] for column in events), *beyond_header])

    if titles and len(events) == 1 and _holds_lists(rows.grid, rows, events[0]):
        return lambda row: filled(re.split(r"[;,|]", ";".join(cells(row))))
    return cells


def _clashes(taken: Iterable[set[int]]) -> list[int]:
    """The two ends of an edge for each two exams that one person takes."""
    distinct = {frozenset(courses) for courses in taken}
    pairs = sum(len(courses) * (len(courses) - 1) // 2 for courses in distinct)
    limits.require_at_most(pairs, 4 * limits.MAX_EDGES, "clashes")
    return [end for courses in distinct for pair in combinations(courses, 2) for end in pair]


def _holds_lists(grid: Grid, rows: NamedRows, column: int) -> bool:
    """Whether cells such as `Algebra; Botany` name several exams. One name may hold a comma too."""
    cells = set(column_of(grid.rows[rows.first :], column))
    lists = [re.split(r"\s*[;,|]\s*", cell) for cell in cells if re.search("[;,|]", cell)]
    parts = [part for listed in lists for part in listed]
    recurs = len(set(parts)) < len(parts) or bool(cells.intersection(parts))
    several = bool(lists) and (recurs or "".join(words_of(rows.titles[column])).endswith("s"))
    if lists:
        example = quoted(min(cell for cell in cells if re.search("[;,|]", cell)))
        rows.account.tell(f"Read {example} as {'several names' if several else 'one name'}.")
    return several
