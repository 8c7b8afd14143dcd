"""Cells that are left empty: they may mean "as above", or that the row is no item."""

import re
from itertools import compress

from gestui.instances.advice import advice
from gestui.instances.errors import listed, plural
from gestui.instances.options import NO_SIZE
from gestui.instances.readers.account import Reason
from gestui.instances.readers.grid import filled, is_error
from gestui.instances.readers.headers import is_size
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.survey import Survey
from gestui.instances.readers.table.totals import speaks_of_total
from gestui.instances.readers.values.numbers import Numbers

AS_ABOVE = {"", '"', "''", "〃", "„", "”", '-"-', "do", "do.", "ditto", "dito", "dto.", "idem"}
_ZERO = re.compile(r"[0.,]*0 ?[^\d]{0,8}")


def fill_down(body: Body, columns: list[int], only_beside: int | None = None) -> None:
    """Gives each blank the value above it; with `only_beside`, if its row has something there."""
    for column in columns:
        cells = body.columns[column]
        above = ""
        headings = []
        for place, cell in enumerate(cells):
            if cell.lower() in AS_ABOVE:
                if only_beside is None or body.columns[only_beside][place]:
                    cells[place] = above
            elif not speaks_of_total(cell):
                above = cell
                if only_beside is not None and filled(body.row(place)) == [cell]:
                    headings.append(place)
        body.set_aside(dict.fromkeys(headings, Reason.TITLE))


def set_aside_sizeless(body: Body, survey: Survey, roles: Roles) -> None:
    """What `--skip-rows no-size` asks for. A formula that failed is still refused."""
    if not survey.options.skips_sizeless:
        return
    cells = body.columns[roles.main]
    sizeless = set(filter(is_sizeless, set(cells)))
    places = [place for place, cell in enumerate(cells) if cell in sizeless]
    body.set_aside(dict.fromkeys(places, Reason.NO_SIZE))


def is_sizeless(cell: str) -> bool:
    return bool(_ZERO.fullmatch(cell)) or not (is_size(cell) or is_error(cell))


def doubt_zero_sizes(
    body: Body, survey: Survey, sizes: Numbers, quantities: Numbers | None
) -> None:
    """Hardware in a cut list often has the length 0. Files and jobs may truly be that small."""
    is_zero = sizes.values == 0
    are_all_zero = is_zero.all()
    if quantities:
        is_zero &= quantities.values > 0
    if is_zero.any() and not are_all_zero and sizes.notation.style != "bytes":
        lines = list(compress(body.lines, is_zero))
        body.account.doubt(
            f"The size is 0 on {plural('line', lines)} {listed(lines)}.",
            "If such rows need no room",
            advice(*survey.options.adding("skip_rows", NO_SIZE)),
        )


def doubt_blank_materials(body: Body, survey: Survey, roles: Roles) -> None:
    """People write a material once, and leave the cells below it empty."""
    columns = [column for column in roles.materials if has_gaps_below(body.columns[column])]
    if columns:
        titles = listed([survey.shown(column) for column in columns])
        body.account.doubt(
            f"Some rows have no {titles} of their own.",
            'If a blank means "as above"',
            advice(*survey.options.adding("fill_down", survey.naming(columns))),
        )


def has_gaps_below(cells: list[str]) -> bool:
    """Whether some blank or ditto mark stands below a value."""
    marks = {cell for cell in set(cells) if cell.lower() in AS_ABOVE}
    first = next((place for place, cell in enumerate(cells) if cell not in marks), len(cells))
    return bool(marks) and not marks.isdisjoint(cells[first:])
