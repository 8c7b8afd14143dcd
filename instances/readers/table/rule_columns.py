"""The columns that options give as rules, and doubts about unused ones that name other rows."""

from gestui.instances.advice import advice
from gestui.instances.errors import quoted
from gestui.instances.options import RULES, is_none
from gestui.instances.readers.account import ColumnUse
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.survey import SAMPLE_ROWS, Survey
from gestui.instances.readers.values.rule_cells import NameColumn, Reading, RuleColumns, name_key

MOST_NAME_COLUMNS = 3
MOST_ROWS_IN_DOUBT = 100_000  # in a longer table, only so many are looked at
SURE_SHARE = 0.8  # of a column's entries, that must name rows


def read_rule_columns(body: Body, survey: Survey, roles: Roles) -> RuleColumns | None:
    if not survey.rules:
        return None
    cells = {}
    for rule, column in survey.rules.items():
        title = survey.titles[column] or str(column + 1)
        cells[rule] = title, body.columns[column]
        if not body.account.columns[column].is_used:
            del body.account.columns[column]  # to list it after the other roles
            body.account.columns[column] = ColumnUse(title, rule)
    names = _name_columns(body, survey, roles, len(body))
    return RuleColumns(cells, list(names.values()), body.lines, roles.name is not None)


def _name_columns(body: Body, survey: Survey, roles: Roles, rows: int) -> dict[int, NameColumn]:
    """The items' names, and other columns with a different cell in every row."""
    taken = {*roles.by_column(), *survey.rules.values()}
    others = [
        column
        for column in range(len(survey.titles))
        if column not in taken and _tells_rows_apart(body.columns[column][:SAMPLE_ROWS])
    ]
    columns = ([] if roles.name is None else [roles.name]) + others[:MOST_NAME_COLUMNS]
    return {c: NameColumn(survey.titles[c], body.columns[c][:rows]) for c in columns}


def _tells_rows_apart(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def doubt_rules(body: Body, survey: Survey, roles: Roles, unused: list[int]) -> list[int]:
    """Returns the columns in doubt."""
    given = {rule: getattr(survey.options, rule) for rule in RULES[:3]}
    if any(map(is_none, given.values())):
        return []
    open_rules = [rule for rule, text in given.items() if text is None]
    is_batching = roles.size is not None and bool(roles.times)
    if is_batching or survey.options.stock:
        open_rules = [rule for rule in open_rules if rule != "after"]
    if not (open_rules and unused):
        return []
    names = _name_columns(body, survey, roles, MOST_ROWS_IN_DOUBT)
    doubted = []
    for column in unused:
        cells = body.columns[column][:SAMPLE_ROWS]
        readings = (Reading(cells, named) for key, named in names.items() if key != column)
        if reading := next(filter(_surely_names_rows, readings), None):
            _doubt(body, survey, column, reading, open_rules)
            doubted.append(column)
    return doubted


def _surely_names_rows(reading: Reading) -> bool:
    """Small numbers are often counts. So they must also look like a list of predecessors."""
    named = reading.evidence["name"]
    if not named or named < SURE_SHARE * (reading.evidence.total() - ("0" in reading.carriers)):
        return False
    if not all(map(str.isdecimal, reading.carriers)):
        return True
    has_none = not all(reading.entries) or "0" in reading.carriers
    return has_none and (reading.has_lists or (named > 2 and _names_earlier_rows(reading)))


def _names_earlier_rows(reading: Reading) -> bool:
    named = reading.names.rows_named
    return all(named[key][0] < rows[0] for key, rows in reading.carriers.items() if key in named)


def _doubt(body: Body, survey: Survey, column: int, reading: Reading, rules: list[str]) -> None:
    entries = (entry for entries in reading.entries for entry in entries)
    example = next(entry for entry in entries if name_key(entry) in reading.names.rows_named)
    if "after" in rules:
        others = [rule for rule in rules if rule != "after"]
        is_likely = reading.has_lists or _names_earlier_rows(reading)
        rules = ["after", *others] if is_likely else [*others, "after"]
    body.account.doubt(
        f"The column {survey.shown(column)} names other rows, such as {quoted(example)}.",
        "If it is a rule",
        *(advice(f"--{rule}", survey.naming([column])) for rule in rules),
    )
