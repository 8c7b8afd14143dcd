"""What a choice made on a column or on a row means for the options of reading."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gestui.instances.errors import InputError
from gestui.instances.options import GOALS, RULES, ReadOptions
from gestui.instances.readers.table.picks import naming, picked

ROLES = ("size", "quantity", "name", "material", "time", *RULES, *GOALS)
_OF_SEVERAL = ("material", *GOALS)
UNUSED = "not used"
GUESSED = "as gestui guesses"


def with_role(
    options: ReadOptions, titles: Sequence[str], roles: Sequence[str], column: int, wanted: str
) -> ReadOptions:
    """`roles` are those that the columns have now. `wanted` is one of ROLES, UNUSED or GUESSED."""
    changes: dict[str, Any] = {}
    for role in ROLES:
        field = role if role in (*RULES, *GOALS) else f"{role}_column"
        holders = [holder for holder in range(len(titles)) if roles[holder] == role]
        with suppress(InputError):  # a name that was typed wrongly gives way
            holders = picked(titles, getattr(options, field)) or holders
        others = [holder for holder in holders if holder != column]
        if role == wanted:
            changes[field] = naming(titles, [*others, column] if role in _OF_SEVERAL else [column])
        elif {role, wanted} & {*RULES} and "name" in (role, wanted):
            continue  # a name may be a label too
        elif column in holders and others:
            changes[field] = naming(titles, others)
        elif column in holders:
            changes[field] = (
                "none" if wanted == UNUSED and role not in ("size", *RULES, *GOALS) else None
            )
    return replace(options, **changes)


def as_read(
    options: ReadOptions, titles: Sequence[str], roles: Sequence[str], option: str
) -> ReadOptions:
    """With that option set to what the reader has guessed, if it names the columns of a role."""
    role = option.removeprefix("--").removesuffix("-column")
    if role in RULES:
        return options.following([option, "none"])
    if not option.endswith("-column") or role == "name":
        return options
    holders = [column for column in range(len(titles)) if roles[column] == role]
    joint = "*" if role == "quantity" else ","
    return options.following([option, naming(titles, holders, joint) or "none"])


def with_row_toggled(options: ReadOptions, line: int, is_left_out: bool) -> ReadOptions:
    """An item is left out, and a row that was left out becomes an item."""
    skipped = options.skipped_lines()
    kept = options.kept_lines()
    if any(line in span for span in (*skipped, *kept)):  # back to the reader's own opinion
        skipped = _without(skipped, line)
        kept = _without(kept, line)
    elif is_left_out:
        kept.append(range(line, line + 1))
    else:
        skipped.append(range(line, line + 1))
    words = options.skipped_words()
    return replace(options, skip_rows=_text(skipped, words), keep_rows=_text(kept, []))


def _without(spans: list[range], line: int) -> list[range]:
    before = [range(span.start, min(span.stop, line)) for span in spans]
    after = [range(max(span.start, line + 1), span.stop) for span in spans]
    return [span for span in before + after if span]


def _text(spans: list[range], words: list[str]) -> str | None:
    spans = sorted(spans, key=lambda span: span.start)
    parts = [f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans]
    return ",".join(words + parts) or None
