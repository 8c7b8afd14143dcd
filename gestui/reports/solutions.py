"""A solution in the user's names and units: as rows, as JSON, or as text to print."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import IO

from gestui.instances.published import reference_note
from gestui.reports import records
from gestui.reports.layouts import layout_of
from gestui.runs.result import Result, gap_percent
from gestui.runs.text import counted, duration, printable

STOP_REASONS = {
    "bound": "reached the bound",
    "iterations": "used its iterations",
    "evaluations": "used its evaluations",
    "time": "used its time",
    "finished": "finished",
    "stopped": "was stopped",
    "running": "is still running",
    "interrupted": "was interrupted",
    "failed": "failed later",
}


def headline(result: Result) -> list[str]:
    instance, scale = result.instance, result.instance.objective_scale
    objective, bound = result.solution.objective, max(result.scaled_bound, result.known_bound)
    gap = f"lower bound {scale.text(bound)}, gap {gap_percent(objective, bound):.3g}%"
    proof = ", ".join(
        filter(None, ["optimal" if objective == bound else gap, reference_note(instance)])
    )
    stored = f"; run {result.run}" if result.run else ""
    effort = f"{counted(result.iterations, 'iteration')} in {duration(result.seconds)}"
    effort += ", interpreted" * result.interpreted
    ending = STOP_REASONS[result.stop_reason]
    total = f", total {instance.total()}" if instance.total() else ""
    return [
        printable(f"{instance.name}: {instance.title.lower()}, {instance.summary()}{total}"),
        *[printable(f"read with {instance.columns_used}")] * bool(instance.columns_used),
        printable(f"{layout_of(instance, result.solution).summary()} ({proof})"),
        printable(f"{result.spec.label}, seed {result.seed}, {ending}: {effort}{stored}"),
    ]


def drawing(result: Result, width: int, with_contents: bool) -> Iterator[str]:
    """Identical bins are folded into one pattern with a count."""
    layout = layout_of(result.instance, result.solution, fold=True)
    for row, groups in enumerate(layout.rows):
        spans, group = layout.line(row, width), int(groups[0])
        yield printable("".join(text for text, _ in spans)).rstrip()
        if with_contents:
            words = f"{layout.contents(group, None)}; {layout.group_text(group)}"
            yield " " * len(spans[0][0]) + printable(words)
    if layout.legend():
        yield printable(f"({layout.legend()})")


def write_text(file: IO[str], results: Sequence[Result]) -> None:
    for place, result in enumerate(results):
        lines = [*[""] * bool(place), *headline(result), "", *drawing(result, 100, True)]
        file.writelines(line + "\n" for line in lines)


def write_json(file: IO[str], results: Sequence[Result]) -> None:
    objects = [result.to_dict() | _patterns(result) for result in results]
    file.write(json.dumps(objects[0] if len(objects) == 1 else objects) + "\n")


def write_csv(file: IO[str], results: Sequence[Result]) -> None:
    """A row an item."""
    fields = {name: None for result in results for name in next(_item_records(result))}
    rows = (record for result in results for record in _item_records(result))
    records.write(file, rows, list(fields), ".csv")


def _patterns(result: Result) -> dict[str, object]:
    layout, label = layout_of(result.instance, result.solution, fold=True), result.instance.label
    patterns = []
    for groups in layout.rows:
        items = [{"name": label(i), **layout.item_facts(i)} for i in layout.members(groups[0])]
        patterns.append({"count": len(groups), **layout.facts(groups[0]), "items": items})
    return {"units": layout.units(), "patterns": patterns}


def _item_records(result: Result) -> Iterator[records.Record]:
    instance, layout = result.instance, layout_of(result.instance, result.solution, fold=True)
    units, number = {f"{name}_unit": unit for name, unit in layout.units().items() if unit}, 0
    for pattern, groups in enumerate(layout.rows, 1):
        for group in groups:
            number += 1
            facts = {f"group_{name}": value for name, value in layout.facts(group).items()}
            if layout.fold:
                facts |= {"pattern": pattern, "pattern_count": len(groups)}
            for item in layout.members(group):
                names = {"instance": instance.name, "group": number, "item": item}
                yield (
                    names | {"name": instance.label(item)} | layout.item_facts(item) | units | facts
                )


WRITERS: dict[str, Callable[[IO[str], Sequence[Result]], None]] = {
    ".csv": write_csv,
    ".json": write_json,
    ".txt": write_text,
}
