"""Gives each column that plays no role its reason, and names those that may matter."""

from gestui.instances.errors import quoted
from gestui.instances.readers.account import ColumnUse, listed, plural
from gestui.instances.readers.headers import names_a_material
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.columns import Roles, Survey


def account_for_unused_columns(body: Body, survey: Survey, roles: Roles) -> None:
    """A column may matter if it varies or holds numbers."""
    account, titles = body.account, survey.titles
    for column, title in enumerate(titles):
        if not account.columns[column].is_used:
            reason = _reason(body.columns[column], column, survey)
            account.columns[column] = ColumnUse(title, reason, is_used=False)
            if reason == "empty" and survey.meaning[column] in ("time", "quantity"):
                account.tell(f"The column {quoted(title)} is empty, and was not used.")
    account.require_columns(column for column, cells in enumerate(body.columns) if any(cells))
    if named := [column for column, use in account.columns.items() if use.role == "unused"]:
        shown = listed([quoted(titles[column] or str(column + 1)) for column in named], most=30)
        could_count = roles.quantity is None and set(named) & set(survey.numeric)
        hint = "; see --quantity-column, --time-column" if could_count else ""
        account.tell(f"Did not use the {plural('column', named)} {shown}{hint}.")
    is_material = roles.name is not None and names_a_material(titles[roles.name])
    is_unheeded = is_material and not roles.materials and not survey.options.material_column
    if roles.name is not None and is_unheeded and len(set(body.columns[roles.name])) > 1:
        title = quoted(titles[roles.name])
        account.tell(f"Read {title} as names only: items that differ in it may share a machine.")


def _reason(cells: list[str], column: int, survey: Survey) -> str:
    if not any(cells):
        return "empty"
    if survey.counts_rows(column):
        return "index"
    is_constant = column not in survey.numeric and cells.count(cells[0]) == len(cells)
    return "constant" if is_constant else "unused"
