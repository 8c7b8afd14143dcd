"""From items and options to a checked instance of the problem that they amount to."""

from collections.abc import Iterator
from contextlib import contextmanager

from gestui.instances.advice import within_limit
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.build.machines import machines_instance
from gestui.instances.readers.build.rules import items_by_row, with_rules
from gestui.instances.readers.build.sized import sized_instance
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.table import seats
from gestui.instances.readers.table.other_jobs import as_seats
from gestui.instances.readers.table.pipeline import read_table
from gestui.instances.readers.values.column import advising_to_skip
from gestui.instances.readers.values.further_limits import limit_texts


def build_instance(items: Items, options: ReadOptions) -> Instance:
    """This closes the account."""
    items.account.use(items.lines)
    if not len(items.measure.values):
        raise InputError("the file holds no items", "Add a row for each item.")
    if not items.measure.values.any():
        role = "size" if items.sizes else "time"
        items.account.tell(f"Every {role} is zero; see --{role}-column.")
    if len(items.limited) < len(limit_texts(options)):
        raise _empty_column_error("--limit")
    if options.names_materials and not any(map(any, items.materials.columns)):
        raise _empty_column_error("--material-column")
    if not items.rule_columns:
        options.refuse_rule_columns("it is no table")
    is_for_machines = options.wants_machines or _states_machines(items, options)
    instance = (machines_instance if is_for_machines else sized_instance)(items, options)
    if items.rule_columns:
        items_of = items_by_row(items.rows(), len(items.lines))
        return with_rules(instance, items.rule_columns, items_of)
    return instance


def instance_of_table(grid: Grid, name: str, options: ReadOptions, account: Account) -> Instance:
    for entry in options.limit or ():
        column, _, value = (part.strip() for part in entry.rpartition("="))
        if limit_texts(options).get(column, value) != value:
            account.tell(f"A later --limit replaces {quoted(entry)}.")
    if seats.are_seats(options):
        grid, options = seats.with_seats(grid, options, account)
    with _advising_seats(options), advising_to_skip(options):
        table = read_table(grid, options, account)
        is_limit_the_capacity = table.options.gives_room and not options.gives_room
        items = Items(
            name,
            table.lines,
            account,
            sizes=table.sizes,
            times=table.times,
            quantities=table.quantities,
            labels=table.labels,
            materials=table.materials,
            limited=table.limited,
            machine_names=table.machine_names,
            rule_columns=table.rule_columns,
            stated=table.stated,
            has_decimal_commas=table.has_decimal_commas,
            possible_capacities=table.possible_capacities,
            capacity_limit=str(table.options.size_column) if is_limit_the_capacity else "",
        )
        return build_instance(items, table.options)


@contextmanager
def _advising_seats(options: ReadOptions) -> Iterator[None]:
    """With only a count for each group, the numbers that were taken for sizes may be none."""
    try:
        yield
    except InputError as error:
        has_other_room = options.gives_room or options.wants_machines or options.limit
        may_be_seats = options.max_items is not None and not (has_other_room or options.size_column)
        if may_be_seats and as_seats(options) not in error.remedy:
            error.remedy = within_limit(f"{as_seats(options)} {error.remedy}")
        raise


def _states_machines(items: Items, options: ReadOptions) -> bool:
    if items.stated.machines is None:
        return False
    has_room = options.gives_room or items.stated.capacity is not None
    return len(items.times) > 1 or not has_room


def _empty_column_error(option: str) -> InputError:
    cause = f"{option} names a column, and there is none that holds anything"
    return InputError(cause, f"Give a table with a header, or leave {option} out.")
