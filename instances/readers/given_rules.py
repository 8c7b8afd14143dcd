"""Rules for an instance that is already built: by positions, or from a user's problem's file."""

from dataclasses import replace

from gestui.instances.errors import InputError, quoted
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.rules import with_rules
from gestui.instances.readers.table.open_listing import open_listing
from gestui.instances.readers.values.rule_cells import RuleColumns, name_key
from gestui.instances.rule_checks import require_applicable


def with_given_rules(instance: Instance, options: ReadOptions) -> Instance:
    """Each takes the place of the instance's own rule of that name."""
    given = options.rules_by_position()
    if not given:
        return instance
    try:
        require_applicable(instance, [name for name, value in given.items() if value])
        rules = instance.rules.with_given(given, len(instance), instance.names_of_groups)
        return replace(instance, rules=rules, best_known=None)
    except InputError as error:
        error.source = instance.name
        raise


def with_rules_of_its_file(instance: Instance, options: ReadOptions) -> Instance:
    """The user's function has read the items. The same file, read as a list, has the rules."""
    if not options.rule_columns():
        return instance
    assert isinstance(instance, GroupingInstance)
    with open_listing(instance.made_from[1], (), [], options) as listing:
        columns = listing.rule_columns(listing.names())
        assert columns
        return with_rules(instance, columns, _items_of_rows(instance, columns))


def _items_of_rows(instance: Instance, columns: RuleColumns) -> list[list[int]]:
    """By name if a column has the items' names, or else by their order."""
    keys = [name_key(label) for label in instance.labels]
    are_distinct = len(set(keys)) == len(instance)
    for names in columns.names:
        if are_distinct and set(keys) <= names.rows_named.keys():
            item_named = {key: [item] for item, key in enumerate(keys)}
            return [item_named.get(name_key(cell), []) for cell in names.cells]
    if len(columns.lines) != len(instance):
        title, _ = next(iter(columns.cells.values()))
        raise InputError(
            f"the column {quoted(title)} has {len(columns.lines):,} rows, and the problem has "
            f"{len(instance):,} items of other names",
            "Name the items as the file does, or give the rule in the GroupingInstance.",
        )
    return [[item] for item in range(len(instance))]
