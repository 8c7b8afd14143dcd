"""A batching instance in two files of `index:value` lines: size_X.txt and processing_X.txt."""

import re

from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.values.column import Column
from gestui.instances.readers.values.decimal_mark import choose_mark
from gestui.instances.readers.values.numbers import Numbers, parse_column
from gestui.instances.readers.values.settings import parse_option

HALF = re.compile(r"(size|processing)(_.*|\..*)", re.IGNORECASE)
_LINE = re.compile(r'\s*"?(\d{1,9})\s*:\s*([^\s"]+)"?\s*')


def is_pair_half(source: Source, text: str) -> bool:
    """`7:10` could be a duration too, but then the first numbers would not count the lines."""
    lines = [line for line in text[:500].split("\n")[:-1] or [text] if line.strip()]
    matches = [match for line in lines if (match := _LINE.fullmatch(line))]
    if not lines or len(matches) < len(lines):
        return False
    counts_lines = [int(match[1]) for match in matches] == list(range(1, len(lines) + 1))
    return bool(HALF.fullmatch(source.path.name)) or (counts_lines and len(lines) > 3)


def partner_name(name: str) -> str | None:
    half = HALF.fullmatch(name)
    if half is None:
        return None
    other = "processing" if half[1].lower() == "size" else "size"
    if half[1].isupper():
        return other.upper() + half[2]
    return (other.title() if half[1].istitle() else other) + half[2]


def read_pair(source: Source, options: ReadOptions) -> Items:
    wanted = partner_name(source.path.name)
    if wanted is None:
        cause = "index:value lines are half of a batching instance"
        raise InputError(cause, "Name the two files size_X.txt and processing_X.txt.")
    partner = source.sibling(wanted)
    if partner is None:
        raise InputError(f"its other half, {wanted}, is missing", "Put both files in one folder.")
    halves = (partner, source) if wanted.lower().startswith("size") else (source, partner)
    jobs, lines, sizes = _read_half(halves[0], options, source.account)
    timed, _, times = _read_half(halves[1], options, source.account)
    if jobs != timed:
        cause = f"job {min(set(jobs) ^ set(timed))} is in only one of the two files"
        raise InputError(cause, f"Check that {source.path.name} and {wanted} are whole.")
    name = source.path.stem.partition("_")[2] or "batching"
    source.account.open_whole()  # _read_half refuses any line that it does not use
    items = Items(name, lines, source.account, sizes, [times], labels=list(map(str, jobs)))
    for folder in source.path.parent.parts[-2:]:
        if re.fullmatch(r"\d{1,12}B", folder):
            items.stated.capacity = parse_option("capacity", folder[:-1], "point")
            items.name = f"{folder}-{len(jobs)}-{name}"
    return items


def _read_half(
    source: Source, options: ReadOptions, account: Account
) -> tuple[list[int], list[int], Numbers]:
    entries: dict[int, tuple[int, str]] = {}
    try:
        for number, line in enumerate(source.text(options.encoding).split("\n"), 1):
            match = _LINE.fullmatch(line)
            if match and int(match[1]) not in entries:
                entries[int(match[1])] = number, match[2]
            elif line.strip():
                cause = "repeats an index" if match else "is not index:value"
                raise InputError(f"{quoted(line)} {cause}", "Correct it.", line=number)
        jobs = sorted(entries)
        column = Column("value", [entries[j][1] for j in jobs], [entries[j][0] for j in jobs])
        mark = options.decimal or choose_mark([column], ",", None, account)
        return jobs, list(column.lines), parse_column(column, mark, account)
    except InputError as error:
        error.source = source.shown
        raise
