"""Who takes what: exams that share a student clash, and so need different slots."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from gestui.instances import limits
from gestui.instances.advice import advice
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance, Instance, PackingInstance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.build.rules import with_rules
from gestui.instances.readers.graphs.building import Vertices, build_graph, tell_of_near_names
from gestui.instances.readers.graphs.enrolment_columns import (
    BLANKS,
    SAMPLE_ROWS,
    columns_under,
    find_header,
    is_ticked,
)
from gestui.instances.readers.graphs.named_rows import NamedRows, named_header
from gestui.instances.readers.grid import Grid, Row, column_of, filled, stripped
from gestui.instances.readers.headers import is_size, words_of
from gestui.instances.readers.table.picks import picked_rules
from gestui.instances.readers.values.rule_cells import NameColumn, RuleColumns, listed_names
from gestui.instances.readers.values.settings import parse_option
from gestui.instances.rules import Rules

LEAST_SWAPPED = 8  # exams; in a smaller example, they may well outnumber the people
_RuledRow = tuple[Row, int, list[int]]  # its cells, its line and its exams


class _Columns(NamedTuple):
    layout: str
    first: int  # of the people; in the layout `rosters`, of the exams
    others: list[int]
    rules: dict[str, int]
    is_guess: bool


def holds_nothing_else(grid: Grid, options: ReadOptions) -> bool:
    """Whether it is enrolments with no column that could be a size."""
    found = find_header(grid)
    if found is None:
        return False
    place, person, events = found
    titles = stripped(grid.rows[place])
    taken = {person, *events, *picked_rules(titles, options).values()}
    rows = grid.rows[place + 1 :][:SAMPLE_ROWS]
    others = (filled(column_of(rows, c)) for c in range(len(titles)) if c not in taken)
    has_numbers = any(any(map(is_size, cells)) for cells in others)
    return not has_numbers or options.capacity is None


def read(grid: Grid, name: str, layout: str, options: ReadOptions, account: Account) -> Instance:
    """Without a header, a row holds a person and then what they take.

    In the layout `cliques` it holds only the latter, and in `rosters` an exam and then its people.
    """
    if layout == "rosters":
        grid = _with_people_beside(grid, account)
    known = find_header(grid)
    header = named_header(grid, options, known[0] if known else None)
    rows = NamedRows(grid, header, options, account)
    columns = _columns_of(rows, layout, known if known and known[0] == header else None)
    layout = columns.layout
    own, theirs = ("vertices", "people") if layout == "rosters" else ("people", "vertices")
    roles = {column: rule for rule, column in columns.rules.items()}
    roles |= {columns.first: own} | dict.fromkeys(columns.others, theirs)
    rows.use_columns(roles, "enrolments")
    names_in = _name_reader(rows, header, columns.first, columns.others, layout == "cliques")
    has_lists = bool(known and rows.titles)
    has_lists = has_lists and _holds_lists(grid, rows, columns.first, may_be_names=True)
    exams, taken, ruled = _gather(rows, columns, names_in, has_lists)

    tell_of_near_names([owner for owner in taken if isinstance(owner, str)], account)
    if header is None and layout == "enrolments":
        account.tell("Read the first column as people, and every row as an enrolment.")
        rows.doubt_first_row()
    if columns.is_guess:
        _doubt_which_is_which(len(exams.names), list(taken.values()), account)
    bare = replace(options, capacity=None, **dict.fromkeys(columns.rules))
    graph = build_graph(name, exams.names, _clashes(taken.values()), bare, account)
    instance = graph if options.capacity is None else _with_seats(graph, taken.values(), options)
    if not columns.rules:
        return instance
    return with_rules(instance, *_rule_columns(graph, ruled, columns.rules, rows.titles))


def _columns_of(rows: NamedRows, layout: str, known: tuple[int, int, list[int]] | None) -> _Columns:
    """By --name-column, or by the header that is `known`, or else by what the cells hold."""
    is_guess = False
    if pair := rows.picked_pair():
        first, *others = pair
    elif known:
        _, first, others = known
        layout = "enrolments" if layout == "rosters" else layout  # the header says which is which
    elif layout == "enrolments":
        some_rows = map(stripped, rows.grid.rows[rows.first :][:SAMPLE_ROWS])
        sample = list(filter(_has_names, some_rows))
        first, others = columns_under(rows.titles, sample, sample[0] if sample else [])
        is_guess = True
    else:
        first, *others = range(max(1, len(rows.titles)))
    rules = picked_rules(rows.titles, rows.options)
    others = [column for column in others if column not in rules.values()]
    return _Columns(layout, first, others, rules, is_guess)


def _gather(
    rows: NamedRows, columns: _Columns, names_in: Callable[[Row], Row], has_lists: bool
) -> tuple[Vertices, dict[object, set[int]], list[_RuledRow]]:
    """The exams, those that each person takes, and the rows that state a rule."""
    vertices = Vertices()
    taken: dict[object, set[int]] = {}
    ruled = []
    first = columns.first
    width = max([len(rows.titles) - 1, first, *columns.others]) + 1
    owners: Sequence[Any] = [None]
    for row, line in rows:
        row += [""] * (width - len(row))
        if columns.layout == "cliques":
            owners = [line]
        elif row[first]:
            owners = listed_names(row[first]) if has_lists else [row[first]]
        else:
            rows.account.tell("Gave rows with no person to the person above.")
        names = _without_brackets(names_in(row))
        people, exams = (names, owners) if columns.layout == "rosters" else (owners, names)
        if not any(exams):
            rows.account.set_aside(line, Reason.EMPTY, row[first])
        numbers = list(map(vertices.number, filter(None, exams)))
        for person in people:
            taken.setdefault(person, set()).update(numbers)
        if any(row[column] for column in columns.rules.values()):
            ruled.append((row, line, numbers))
    return vertices, taken, ruled


def _has_names(row: Row) -> bool:
    return any(row) and not row[0].startswith(("# ", "% ", "//"))


def _doubt_which_is_which(exams: int, taken: list[set[int]], account: Account) -> None:
    """People outnumber exams, and nearly all of them take one."""
    people = sum(map(bool, taken))
    idle = len(taken) - people
    if idle >= people or exams >= max(LEAST_SWAPPED, 2 * people):
        finding = f"Read {exams:,} exams, and only {people:,} people who take any."
        account.doubt(finding, "If each exam comes before its people", "`--format rosters`")


def _with_people_beside(grid: Grid, account: Account) -> Grid:
    """Where each exam has a line of its own and its people the next, the two become one row."""
    placed = [(row, line) for row, line in zip(map(filled, grid.rows), grid.lines) if row]
    exams = placed[::2]
    people = placed[1::2]
    if len(exams) != len(people) or any(len(row) > 1 for row, _ in exams):
        return grid
    account.use([line for _, line in people])
    rows = [exam + own for (exam, _), (own, _) in zip(exams, people)]
    return replace(grid, rows=rows, lines=[line for _, line in exams])


def _without_brackets(names: Row) -> Row:
    """Of a list as Python prints it."""
    if names and names[0][:1] + names[-1][-1:] in ("[]", "{}"):
        return filled([name.strip("[]{}'\" ") for name in names])
    return names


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
    graph: Instance, ruled: list[_RuledRow], rules: dict[str, int], titles: Row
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


def _name_reader(
    rows: NamedRows, header: int | None, person: int, events: list[int], one_person_a_row: bool
) -> Callable[[Row], Row]:
    """How a row names what its person takes."""
    titles = rows.titles
    if header is not None and is_ticked(rows.grid, header, person):
        return lambda row: [titles[c] for c in events if row[c].lower() not in BLANKS]
    if not events:
        return lambda row: filled(row if one_person_a_row else row[1:])

    def cells(row: Row) -> Row:
        beyond_header = row[len(titles) :] if titles else []
        return filled([*(row[column] for column in events), *beyond_header])

    if titles and len(events) == 1 and _holds_lists(rows.grid, rows, events[0]):
        return lambda row: listed_names(";".join(cells(row)))
    return cells


def _clashes(taken: Iterable[set[int]]) -> list[int]:
    """The two ends of an edge for each two exams that one person takes."""
    distinct = {frozenset(courses) for courses in taken}
    pairs = sum(len(courses) * (len(courses) - 1) // 2 for courses in distinct)
    limits.require_at_most(pairs, 4 * limits.MAX_EDGES, "clashes")
    return [end for courses in distinct for pair in combinations(courses, 2) for end in pair]


def _holds_lists(grid: Grid, rows: NamedRows, column: int, may_be_names: bool = False) -> bool:
    """Whether cells such as `Algebra; Botany` name several exams. One name may hold a comma too.

    A person's name, such as `Reed, Bo`, is a list only under a header in the plural.
    """
    is_plural = "".join(words_of(rows.titles[column])).endswith("s")
    if may_be_names and not is_plural:
        return False
    cells = set(column_of(grid.rows[rows.first :], column))
    lists = [re.split(r"\s*[;,|]\s*", cell) for cell in cells if re.search("[;,|]", cell)]
    parts = [part for listed in lists for part in listed]
    recurs = len(set(parts)) < len(parts) or bool(cells.intersection(parts))
    several = bool(lists) and (recurs or is_plural)
    if may_be_names:
        several = recurs and any(len(names) > 2 for names in lists)
    if lists:
        example = quoted(min(cell for cell in cells if re.search("[;,|]", cell)))
        rows.account.tell(f"Read {example} as {'several names' if several else 'one name'}.")
    return several
