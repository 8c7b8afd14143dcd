"""Reads a grid as a table of items, stage by stage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gestui.instances import limits
from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.table import (
    blanks,
    other_rows,
    row_faults,
    stray_rows,
    totals,
    unused,
)
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.frame import Frame, find_frame
from gestui.instances.readers.table.materials import MaterialColumns, read_materials
from gestui.instances.readers.table.measures import Measures
from gestui.instances.readers.table.questions import capacities_among
from gestui.instances.readers.table.roles import Roles, assign_roles, doubt_size, enter_roles
from gestui.instances.readers.table.rule_columns import read_rule_columns
from gestui.instances.readers.table.survey import Survey
from gestui.instances.readers.values.further_limits import (
    LimitedColumn,
    limit_options,
    limit_texts,
)
from gestui.instances.readers.values.millicores import in_cores, mixes_cores_and_millicores
from gestui.instances.readers.values.numbers import Numbers, whole_counts
from gestui.instances.readers.values.rule_cells import RuleColumns
from gestui.instances.readers.values.settings import Settings, capacity_option, settings_from


@dataclass(frozen=True)
class Table:
    """Each sequence has an entry for each row that is an item."""

    lines: Sequence[int]
    sizes: Numbers | None
    times: list[Numbers]
    quantities: Numbers | None
    labels: Sequence[str]
    materials: MaterialColumns
    limited: list[LimitedColumn]
    machine_names: tuple[str, ...]
    rule_columns: RuleColumns | None
    stated: Settings
    has_decimal_commas: bool
    possible_capacities: list[str]
    """The values of unused columns that could be the capacity."""
    options: ReadOptions
    """The user's, as they apply to this table."""


def read_table(grid: Grid, options: ReadOptions, account: Account) -> Table:
    """The account then holds a role or a reason for each column, and for each row left out."""
    frame = find_frame(grid, options, account)
    survey = _survey(frame, options)
    roles = assign_roles(survey, account)
    enter_roles(roles, survey, list(grid.shown_as), account)

    body = Body(frame, account)
    setting_rows = frame.settings + other_rows.settings_above(frame, roles.main, options, account)
    other_rows.mind_hidden_cells(frame.grid, body, roles, options)
    if grid.titles is None:
        setting_rows += other_rows.settings_within(body, roles, options)
    with row_faults.advising(body, survey, roles):
        keep_rows_with_a_size(body, survey, roles)
    stated = settings_from(setting_rows, survey.options, account)
    options = _with_whole_cores(body, survey, roles)

    capacity = capacity_option(options) or stated.capacity
    measures = Measures(body, survey, roles, grid.separator, capacity)
    _take_capacity_column(measures, stated)
    with row_faults.advising(body, survey, roles):
        main, quantities = _item_numbers(measures, grid.has_sums)
        if quantities:
            whole_counts(quantities, body.lines)
        times = [main if c == roles.main else measures.numbers(c) for c in roles.times]
        limited = [
            LimitedColumn(survey.titles[column], measures.numbers(column, limit), limit)
            for column, limit in zip(roles.limited, limit_options(options).values())
        ]

    stray_rows.refuse_sizes_in_names(measures, main, quantities, bool(grid.shown_as))
    doubt_size(survey, roles, body.account)
    stray_rows.doubt_last_rows(body, roles, main, options)
    is_for_machines = options.wants_machines or len(roles.times) > 1
    if not is_for_machines:
        blanks.doubt_zero_sizes(body, survey, main, quantities)
    blanks.doubt_blank_materials(body, survey, roles)
    rule_columns = read_rule_columns(body, survey, roles)
    unused.account_for_unused_columns(body, survey, roles, main, quantities)

    machine_names = [survey.titles[column] for column in roles.times if len(roles.times) > 1]
    if machine_names:
        stated.machines = len(machine_names)
    others = [column for column in survey.numeric if column not in roles.by_column()]
    return Table(
        lines=body.lines,
        sizes=None if roles.size is None else main,
        times=times,
        quantities=quantities,
        labels=() if roles.name is None else body.columns[roles.name],
        materials=read_materials(body, survey, roles),
        limited=limited,
        machine_names=tuple(machine_names),
        rule_columns=rule_columns,
        stated=stated,
        has_decimal_commas=measures.mark == "comma" or grid.separator == ";",
        possible_capacities=capacities_among(survey, roles.main, others),
        options=options,
    )


def keep_rows_with_a_size(body: Body, survey: Survey, roles: Roles) -> None:
    """The stages that a table of stock has too."""
    filled_down = survey.picked_by("fill_down") or []
    others = [column for column in filled_down if column != roles.main]
    blanks.fill_down(body, others, only_beside=roles.main)
    other_rows.set_aside_rows_without_size(body, roles)
    if roles.main in filled_down:  # only now, or notes and empty rows would get a size
        blanks.fill_down(body, [roles.main])
    blanks.set_aside_sizeless(body, survey, roles)
    other_rows.refuse_overlong_rows(body, len(survey.titles))


def _survey(frame: Frame, options: ReadOptions) -> Survey:
    """If --limit names every measure, the first one serves as the size and the capacity."""
    survey = Survey(frame, options)
    is_open = not (options.gives_room or options.wants_machines or options.size_column)
    if not (options.limit and is_open) or survey.find("size") or survey.find("capacity"):
        return survey
    (column, capacity), *others = limit_texts(options).items()
    rest = tuple(f"{name}={limit}" for name, limit in others)
    return Survey(frame, replace(options, size_column=column, capacity=capacity, limit=rest))


def _with_whole_cores(body: Body, survey: Survey, roles: Roles) -> ReadOptions:
    """Turns millicores into cores, in the body's cells and in the options that it returns."""
    options = survey.options
    texts = limit_texts(options)

    def convert(column: int, limit: str) -> str:
        if not mixes_cores_and_millicores(survey.titles[column], body.columns[column], limit):
            return limit
        body.columns[column] = list(map(in_cores, body.columns[column]))
        body.account.tell(f"Read 1000m of {survey.shown(column)} as one core.")
        return in_cores(limit)

    if isinstance(options.capacity, str | int):
        options = replace(options, capacity=convert(roles.main, str(options.capacity)))
    limit = [f"{name}={convert(c, texts[name])}" for c, name in zip(roles.limited, texts)]
    return replace(options, limit=tuple(limit) or None)


def _take_capacity_column(measures: Measures, stated: Settings) -> None:
    column = measures.roles.capacity
    if column is None:
        return
    if measures.survey.options.stock:
        measures.body.account.tell(f"--stock replaces the column {measures.survey.shown(column)}.")
        return
    stated.capacity = measures.stated_capacity(column) or stated.capacity
    measures.capacity = measures.capacity or stated.capacity


def _item_numbers(measures: Measures, has_formulas: bool) -> tuple[Numbers, Numbers | None]:
    """The sizes and the quantities, once the rows that add up other rows are set aside."""
    body = measures.body
    roles = measures.roles
    suspects = totals.suspected_totals(body, roles, has_formulas)
    unwanted = sum(body.columns[column].count("0") for column in roles.quantities[:1])
    limits.require_at_most(len(body) - len(suspects) - unwanted, limits.MAX_ITEMS, "rows")
    if suspects:
        totals.Totals(measures, suspects).set_aside()
    if not len(body):
        raise InputError("the file holds no items", "Add a row for each item.")
    main, quantities = measures.sizes_and_quantities()
    is_listing = roles.name is not None and not measures.survey.header.stated
    if is_listing and totals.set_aside_folders(body, roles.name or 0, main):
        return measures.sizes_and_quantities()
    return main, quantities
