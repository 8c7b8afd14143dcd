"""Reads back what `--start` names, as the rows of a solution's export."""

import json
import re
from itertools import product
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.quantities.grammar import is_bare_number, value_of
from gestui.instances.readers.sources.delimited import split_text
from gestui.instances.readers.sources.source import open_file
from gestui.instances.readers.values.column import Column
from gestui.instances.readers.values.decimal_mark import proven_mark
from gestui.instances.readers.values.rule_cells import name_key
from gestui.reports.records import Record
from gestui.reports.solutions import item_records
from gestui.runs.result import Result
from gestui.store.runs import Store

Start = Result | int | str | PathLike[str]
_NUMERIC = re.compile(r"size|time|use of .*|group_fill")
_WHAT_SERVES = "Give a run's number, last, or a solution that was exported as .csv or .json."


def earlier_plan(start: Start, instance_name: str) -> tuple[str, list[Record]]:
    """What to call it, and a record for each item that it placed."""
    if isinstance(start, Result):
        return "the earlier result", _placed(list(item_records(start)))
    if isinstance(start, bool) or not isinstance(start, int | str | PathLike):
        raise InputError(f"a {type(start).__name__} is no start", _WHAT_SERVES)
    word = str(start) if isinstance(start, int) else fspath(start)
    path = Path(word).expanduser()
    if not path.is_file() and (word == "last" or word.removeprefix("#").isdecimal()):
        with Store() as store:
            run = _last_run(store) if word == "last" else int(word.removeprefix("#")[:18])
            return f"run {run}", _placed(list(item_records(store.result(run))))
    if path.suffix.lower() in (".html", ".xlsx", ".txt") or not path.is_file():
        cause = "it cannot be read back" if path.is_file() else "there is no such file"
        raise InputError(cause, _WHAT_SERVES, source=word)
    text = open_file(path).text(None)
    try:
        records = _of_json(text) if text.lstrip()[:1] in ("{", "[") else _of_table(text)
        if placed := _placed(_of_instance(records, instance_name)):
            return path.name, placed
        raise InputError("it puts no item in a group", _WHAT_SERVES)
    except InputError as error:
        error.source = word
        raise


def _last_run(store: Store) -> int:
    for row in store.rows(limit=1000):
        if not row.error:
            return row.id
    raise InputError("there is no stored run to start from", _WHAT_SERVES)


def _placed(records: list[Record]) -> list[Record]:
    return [record for record in records if record.get("group") not in (None, "", "-")]


def _of_table(text: str) -> list[Record]:
    """One that was written by hand needs only the columns `name` and `group`."""
    rows = [[cell.strip() for cell in row] for row in split_text(text, None).rows]
    for place, row in enumerate(rows):
        titles = [title if title.startswith("use of ") else title.lower() for title in row]
        if {"name", "group"} <= set(titles):
            return _with_numbers([dict(zip(titles, cells)) for cells in rows[place + 1 :]])
    raise InputError("it has no columns name and group", _WHAT_SERVES)


def _with_numbers(records: list[Record]) -> list[Record]:
    """A spreadsheet may have saved 1190.5 as 1.190,5, and the group 2 as 2.0."""
    for record, title in product(records, ("group", "item")):
        if whole := re.fullmatch(r"(\d+)[.,]0+", record.get(title, "")):
            record[title] = whole[1]
    figures = [
        (record, title)
        for record in records
        for title, cell in record.items()
        if _NUMERIC.fullmatch(title) and is_bare_number(cell)
    ]
    cells = [record[title] for record, title in figures]
    mark = proven_mark(Column("number", cells, range(len(cells))))
    for record, title in figures:
        if mark and (value := value_of(record[title], mark)) is not None:
            record[title] = int(value) if value.denominator == 1 else float(value)
    return records


def _of_json(text: str) -> list[Record]:
    try:
        document = json.loads(text)
        results = document if isinstance(document, list) else [document]
        if "patterns" not in results[0] and results[0]["run"]:
            remedy = f"Add `--start {int(results[0]['run'])}`, or export it with -o."
            raise InputError("it has positions, and no names or sizes", remedy)
        return [record for result in results for record in _of_patterns(result)]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError("it is no exported solution", _WHAT_SERVES) from None


def _of_patterns(result: Any) -> list[Record]:
    """The groups are numbered as in the CSV export."""
    records = []
    number = 0
    for pattern in result["patterns"]:
        facts = {f"group_{key}": value for key, value in pattern.items() if key != "items"}
        for _ in range(pattern["count"]):
            number += 1
            shared = facts | {"instance": result["instance"], "group": number}
            records += [shared | item for item in pattern["items"]]
    return records


def _of_instance(records: list[Record], name: str) -> list[Record]:
    """Names match whatever their case, unless an export has plans for both `a` and `A`."""
    written = [str(record.get("instance") or "") for record in records]
    keys = list(map(name_key, written))
    if len(set(keys) - {""}) > 1:
        if name_key(name) not in keys:
            shown = listed([quoted(other) for other in dict.fromkeys(written) if other])
            cause = f"it has plans for {shown}, and none for {quoted(name)}"
            raise InputError(cause, "Export one.")
        records = [record for record, key in zip(records, keys) if key == name_key(name)]
    items = [record["item"] for record in records if record.get("item", "") != ""]
    exact = [record for record in records if record.get("instance") == name]
    has_several_plans = len(set(map(str, items))) < len(items)
    return exact if has_several_plans and exact else records
