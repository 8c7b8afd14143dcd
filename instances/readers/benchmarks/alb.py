"""Line balancing's `.alb` layout: sections under headings such as `<task times>`."""

import re

from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Reason
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.values.column import Column
from gestui.instances.readers.values.numbers import parse_column
from gestui.instances.readers.values.rule_cells import NameColumn, RuleColumns
from gestui.instances.readers.values.settings import parse_option

_HEADING = re.compile(r"<([a-z ]+)>", re.IGNORECASE)
_SECTIONS = ("number of tasks", "cycle time", "number of stations", "order strength")
_SECTIONS += ("task times", "precedence relations", "end")  # type: ignore[assignment]
Lines = list[tuple[int, str]]


def is_alb(text: str) -> bool:
    return bool(re.match(r"\s*<number of tasks>", text[:200], re.IGNORECASE))


def read_alb(source: Source, text: str, options: ReadOptions) -> Items:
    sections = _sections(source, text)
    tasks = [(line, *_pair(line, words, r"\s+")) for line, words in sections.get("task times", [])]
    announced = _single(sections, "number of tasks")
    if not tasks or announced != str(len(tasks)):
        cause = f"{announced or 'no'} tasks were announced and {len(tasks)} found"
        raise InputError(cause, "Check that the file is whole.")
    if "end" not in sections:
        raise InputError("it has no <end>", "Check that the file is whole.")
    lines, names, times = map(list, zip(*tasks))
    earlier: dict[str, list[str]] = {name: [] for name in names}
    if len(earlier) < len(names):
        twice = next(place for place, name in enumerate(names) if name in names[:place])
        raise InputError(f"task {quoted(names[twice])} comes twice", line=lines[twice])
    for line, words in sections.get("precedence relations", []):
        first, second = _pair(line, words, r"\s*[,;\s]\s*")
        for unknown in {first, second} - earlier.keys():
            raise InputError(f"there is no task {quoted(unknown)}", "Correct it.", line=line)
        earlier[second].append(first)

    mark = options.decimal or ("comma" if "," in "".join(times) else "point")
    numbers = parse_column(Column("time", times, lines), mark, source.account)
    items = Items(source.path.stem, lines, source.account, times=[numbers], labels=names)
    if cycle := _single(sections, "cycle time"):
        items.stated.capacity = parse_option("the cycle time", cycle, mark)
    if (stations := _single(sections, "number of stations")).isdecimal():
        items.stated.machines = int(stations)
    cells = [";".join(earlier[name]) for name in names]
    if any(cells) and options.after is None:
        after = {"after": ("precedence relations", cells)}
        items.rule_columns = RuleColumns(after, [NameColumn("task", names)], lines)
    return items


def _sections(source: Source, text: str) -> dict[str, Lines]:
    sections: dict[str, Lines] = {}
    name = ""
    for line, words in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _HEADING.fullmatch(words):
            name = heading[1].lower()
            sections.setdefault(name, [])
            source.account.set_aside(line, Reason.HEADER)
        elif words and name in _SECTIONS[:-1]:
            sections[name].append((line, words))
            source.account.use([line])
        elif words:
            cause = f"gestui cannot take the section <{name}> into account"
            raise InputError(cause, "Take it out of the file to do without.", line=line)
    return sections


def _single(sections: dict[str, Lines], name: str) -> str:
    for line, _ in sections.get(name, [])[1:]:
        raise InputError(f"<{name}> has more than one value", "Keep one.", line=line)
    return next((words for _, words in sections.get(name, [])), "")


def _pair(line: int, words: str, separator: str) -> tuple[str, str]:
    parts = re.split(separator, words)
    if len(parts) != 2:
        raise InputError(f"{quoted(words)} is not two values", "Correct it.", line=line)
    return parts[0], parts[1]
