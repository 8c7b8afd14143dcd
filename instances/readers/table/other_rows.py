"""Rows in and above a table that are no items: settings, notes, headings and rules."""

import re

from gestui.instances.errors import InputError, quoted
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.grid import Grid, filled, is_error, places_without_digit
from gestui.instances.readers.headers import is_size, words_of
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.columns import Roles
from gestui.instances.readers.table.header_row import Header
from gestui.instances.readers.table.totals import speaks_of_total
from gestui.instances.readers.values import settings
from gestui.instances.readers.values.settings import SettingRow, setting_in

_SETTINGS_CAPTION = re.compile(r"(settings?|parameters?|options|config\w*|einstellungen):?", re.I)
_CAPTION_STEMS = ("setting", "parameter", "options", "config", "einstellungen")
_PAPERWORK = {"order", "date", "job", "project", "customer", "client", "invoice", "version", "rev"}
_PAPERWORK |= {"page", "year", "auftrag", "projekt", "datum", "quote", "phone"}
_COMMENT = re.compile(r"#+ |//|#[A-Za-z]?[a-z]+ ")
_LONGEST_SETTINGS = 20  # rows


def settings_above(grid: Grid, header: Header, main: int, account: Account) -> list[SettingRow]:
    """Sets aside the rows above the first header. One that looks like an item is refused."""
    found = []
    for row, line in zip(grid.rows[: header.row], grid.lines):
        cells = filled(row)
        if not cells or line in account.left_out:
            continue
        if setting := setting_in(cells):
            found += [setting] * (setting.name != "other")
            reason = Reason.OTHER_SETTING if setting.name == "other" else Reason.SETTING
        elif _looks_like_an_item(row, header, main):
            remedy = "Move it below the header, or delete it."
            raise InputError(
                "the row looks like an item, but is above the header", remedy, line=line
            )
        else:
            plain = len(cells) == 1 and header.stated and not re.search(r"(?<!\S)\d", cells[0])
            reason = Reason.TITLE if plain else Reason.ABOVE
        account.set_aside(line, reason, cells[0])
    return found


def _looks_like_an_item(row: list[str], header: Header, main: int) -> bool:
    cells = filled(row)
    if cells[0].endswith(":") or _PAPERWORK.intersection(words_of(cells[0])):
        return False
    return len(cells) >= len(filled(header.titles)) > 1 and any(
        map(is_size, filled(row[main:][:1]))
    )


def settings_within(body: Body, roles: Roles) -> list[SettingRow]:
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
        if block is not None and _holds_settings(body, block, found):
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


def _holds_settings(body: Body, block: range, found: dict[int, SettingRow]) -> bool:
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
        raise InputError(cause, "Join it to the table, or delete it.", line=body.lines[numbered[0]])
    return False


def set_aside_rows_without_size(body: Body, roles: Roles) -> None:
    """What stays, with no number, is an item with a bad size, which parsing then names."""
    cells = body.columns[roles.main]
    places = [place for place in places_without_digit(cells) if not is_size(cells[place])]
    sizeless = set(places)
    last_item = next((p for p in range(len(cells) - 1, -1, -1) if p not in sizeless), len(cells))
    reasons: dict[int, Reason | None] = {}
    after_gap = False
    for place in places:
        words = filled(body.row(place))
        if not words:
            reasons[place], after_gap = None, after_gap or place > last_item
        elif is_error(cells[place]) and not any(map(speaks_of_total, words)):
            continue
        elif not "".join(words).strip("-=_:+"):
            reasons[place] = Reason.RULE
        elif _COMMENT.match(words[0]):
            reasons[place] = Reason.COMMENTED_OUT
        elif any(map(speaks_of_total, words)):
            reasons[place] = Reason.TOTAL
        elif (
            len(words) == 1
            and not is_size(words[0])
            and (after_gap or _is_note(body, roles, place))
        ):
            reasons[place] = Reason.NOTE
    body.set_aside(reasons)


def tell_of_last_block(body: Body, roles: Roles) -> None:
    """A few names with numbers, below a table's only gap, may be settings under other names."""
    lines = body.lines
    if roles.name is None or roles.quantity is not None or len(lines) < 3:
        return
    for first in range(len(lines) - 1, max(1, len(lines) - 5), -1):
        is_gap = (
            lines[first] > lines[first - 1] + 1 and lines[first] - 1 not in body.account.left_out
        )
        if is_gap and lines[first - 1] - lines[0] == first - 1:
            label = quoted(body.first_words(first))
            body.account.tell(
                f"Read on past the gap above line {lines[first]}: {label} is an item."
            )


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
