"""Rows in and above a table that are no items: settings, notes, headings and rules."""

import re
from itertools import compress

from gestui.instances.errors import InputError, listed, plural, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.grid import Grid, filled, is_error, places_without_digit
from gestui.instances.readers.headers import is_size, words_of
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.frame import Frame
from gestui.instances.readers.table.header_row import Header
from gestui.instances.readers.table.questions import skip_or_keep
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.totals import speaks_of_total
from gestui.instances.readers.values import settings
from gestui.instances.readers.values.column import RowError
from gestui.instances.readers.values.settings import SettingRow, setting_in

_SETTINGS_CAPTION = re.compile(r"(settings?|parameters?|options|config\w*|einstellungen):?", re.I)
_CAPTION_STEMS = ("setting", "parameter", "options", "config", "einstellungen")
_PAPERWORK = {"order", "date", "job", "project", "customer", "client", "invoice", "version", "rev"}
_PAPERWORK |= {"page", "year", "auftrag", "projekt", "datum", "quote", "phone"}
_COMMENT = re.compile(r"#+ |//|#[A-Za-z]?[a-z]+ ")
_LONGEST_SETTINGS = 20  # rows


def settings_above(
    frame: Frame, main: int, options: ReadOptions, account: Account
) -> list[SettingRow]:
    """Sets aside the rows above the first header. One that looks like an item is refused."""
    header = frame.topmost
    found = []
    for row, line in zip(frame.grid.rows[: header.row], frame.grid.lines):
        cells = filled(row)
        if not cells or line in account.left_out or line in frame.kept_lines:
            continue
        if setting := setting_in(cells):
            reason = _reason(setting)
            if reason is Reason.SETTING:
                found.append(setting)
        elif _looks_like_an_item(row, header, main) and not options.header:
            cause = "the row looks like an item, but is above the header"
            raise InputError(cause, skip_or_keep(options, line), line=line)
        else:
            is_plain = len(cells) == 1 and header.stated and not re.search(r"(?<!\S)\d", cells[0])
            reason = Reason.TITLE if is_plain else Reason.ABOVE
        account.set_aside(line, reason, cells[0])
    return found


def _looks_like_an_item(row: list[str], header: Header, main: int) -> bool:
    cells = filled(row)
    if cells[0].endswith(":") or _PAPERWORK.intersection(words_of(cells[0])):
        return False
    return len(cells) >= len(filled(header.titles)) > 1 and any(
        map(is_size, filled(row[main:][:1]))
    )


def settings_within(body: Body, roles: Roles, options: ReadOptions) -> list[SettingRow]:
    """Sets aside rows such as `Kerf, 3`, and all of a block that starts with one."""
    labelled = {0, roles.main if roles.name is None else roles.name}
    places = {p for c in labelled for p in body.find(c, settings.STEMS.split(), _may_be_setting)}
    found = {p: setting for p in sorted(places) if (setting := setting_in(body.row(p)))}
    reasons: dict[int, Reason | None] = {}
    for place in body.find(0, _CAPTION_STEMS, _SETTINGS_CAPTION.fullmatch):
        block = _block_around(body, place)
        if block and block[0] == place and len(filled(body.row(place))) == 1:
            reasons |= {p: _reason(found.get(p)) for p in block}
    for place, setting in found.items():
        if place in reasons:
            continue
        block = _block_around(body, place)
        if block is not None and _holds_settings(body, block, found, options):
            reasons |= {p: _reason(found.get(p)) for p in block}
        elif not setting.is_doubtful or reasons.get(place - 1):
            reasons[place] = _reason(setting)
    used = [found[place] for place, reason in reasons.items() if reason is Reason.SETTING]
    body.set_aside(reasons)
    return used


def _may_be_setting(cell: str) -> bool:
    return bool(settings.setting_named(re.split(r"[\d:=]", cell, maxsplit=1)[0]))


def _reason(setting: SettingRow | None) -> Reason:
    return Reason.SETTING if setting and setting.name != "other" else Reason.OTHER_SETTING


def _block_around(body: Body, place: int) -> range | None:
    """The short run of rows around this one, if an empty row parts it from items above."""
    start = stop = place
    while start > 0 and place - start < _LONGEST_SETTINGS and any(body.row(start - 1)):
        start -= 1
    while stop < len(body) and stop - start < _LONGEST_SETTINGS and any(body.row(stop)):
        stop += 1
    is_short = stop - start < _LONGEST_SETTINGS
    has_items_above = any(any(body.row(above)) for above in range(max(0, start - 9), start))
    return range(start, stop) if is_short and has_items_above else None


def _holds_settings(
    body: Body, block: range, found: dict[int, SettingRow], options: ReadOptions
) -> bool:
    """Raises InputError for a block that could hold items as well as settings."""
    known = [found[place] for place in block if place in found]
    sure = any(setting.name != "other" for setting in known)
    full = sum(map(bool, body.row(0)))
    short = all(len(filled(body.row(place))) < full for place in block)
    numbered = [place for place in block if any(map(is_size, body.row(place)))]
    if (sure and (numbered[0] in found or short)) or (short and len(known) == len(numbered)):
        return True
    if sure or (2 * len(known) >= len(numbered) and full == 2 and block.stop == len(body)):
        cause = f"the row {quoted(body.first_words(numbered[0]))} could be an item or a setting"
        span = f"{body.lines[block[0]]}-{body.lines[block[-1]]}"
        raise InputError(cause, skip_or_keep(options, span), line=body.lines[numbered[0]])
    return False


def set_aside_rows_without_size(body: Body, roles: Roles) -> None:
    """What stays, with no number, is an item with a bad size, which a later stage refuses."""
    cells = body.columns[roles.main]
    places = [place for place in places_without_digit(cells) if not is_size(cells[place])]
    sizeless = set(places)
    last_item = next((p for p in range(len(cells) - 1, -1, -1) if p not in sizeless), len(cells))
    reasons: dict[int, Reason | None] = {}
    is_below_table = False
    for place in places:
        if not any(body.row(place)):
            reasons[place] = None
            is_below_table = is_below_table or place > last_item
        elif reason := _why_no_item(body, roles, place, is_below_table):
            reasons[place] = reason
    body.set_aside(reasons)


def _why_no_item(body: Body, roles: Roles, place: int, is_below_table: bool) -> Reason | None:
    """For a row that holds something, but no size."""
    words = filled(body.row(place))
    if any(map(speaks_of_total, words)):
        return Reason.COMMENTED_OUT if _COMMENT.match(words[0]) else Reason.TOTAL
    if is_error(body.columns[roles.main][place]):
        return None
    if not "".join(words).strip("-=_:+"):
        return Reason.RULE
    if _COMMENT.match(words[0]):
        return Reason.COMMENTED_OUT
    if _is_unfilled(body, roles, place):
        return Reason.EMPTY
    is_lone_text = len(words) == 1 and not is_size(words[0])
    if is_lone_text and (is_below_table or _is_note(body, roles, place)):
        return Reason.NOTE
    return None


def _is_unfilled(body: Body, roles: Roles, place: int) -> bool:
    """A form's unused row holds only its number, and perhaps zeros from formulas."""
    number, *rest = body.row(place)
    above = body.columns[0][place - 1] if place else ""
    is_numbered = all(cell.rstrip(".").isdecimal() for cell in (above, number))
    is_free = roles.by_column().get(0, "name") == "name"
    return is_numbered and is_free and not "".join(rest).strip("0.,")


def mind_hidden_cells(grid: Grid, body: Body, roles: Roles, options: ReadOptions) -> None:
    account = body.account
    for column in grid.hidden_columns.intersection(roles.by_column()):
        account.tell(f"Read the hidden column {quoted(account.columns[column].title)}.")
    if not grid.hidden_lines:
        return
    places = [place for place, line in enumerate(body.lines) if line in grid.hidden_lines]
    places = [place for place in places if any(body.row(place))]
    if options.hidden_rows == "skip":
        body.set_aside(dict.fromkeys(places, Reason.HIDDEN))
    elif places and not options.hidden_rows:
        lines = [body.lines[place] for place in places]
        finding = f"Read the hidden or filtered {plural('row', lines)} {listed(lines)} too."
        account.doubt(finding, "If only what can be seen counts", "`--hidden-rows skip`")


def refuse_overlong_rows(body: Body, width: int) -> None:
    for cells in body.columns[width:]:
        for line in compress(body.lines, cells):
            cause = f"the row has more cells than the header's {width}"
            raise RowError(cause, "Quote cells that hold the separator.", line=line)


def _is_note(body: Body, roles: Roles, place: int) -> bool:
    """Whether a lone text is a remark or a heading, and not an item that lacks its size."""
    text = filled(body.row(place))[0]
    if text.endswith(":"):
        return True
    if roles.name is None or body.columns[roles.main][place]:
        return False
    if not body.columns[roles.name][place]:
        return True
    above = body.row(place - 1) if place else []
    if place and (not any(above) or any(map(speaks_of_total, above))):
        return True
    below = body.columns[roles.name][place + 1 : place + 500]
    return any(text in label and speaks_of_total(label) for label in below)
