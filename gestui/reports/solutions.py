"""A solution in the user's names and units: as rows, as JSON, or as text to print."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import IO, Any, NamedTuple

import numpy as np

from gestui.instances.model import Instance, SizedInstance
from gestui.instances.published import reference_note
from gestui.instances.rules import NOWHERE
from gestui.reports import records
from gestui.reports.layouts import layout_of
from gestui.reports.layouts.base import Facts, Layout
from gestui.runs.cores import lacked_a_core
from gestui.runs.result import EDITED, Result, bound_text, gap_of, is_proven, optimal_text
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
    EDITED: "was changed by hand",
}


def headline(result: Result) -> list[str]:
    instance = result.instance
    reading = [printable(f"read with {instance.columns_used}")] if instance.columns_used else []
    return [
        printable(f"{instance.name}: {instance.title.lower()}, {job_text(instance)}"),
        *reading,
        *_beside_the_start(result),
        outcome_text(result, layout_of(instance, result.solution)),
        _effort_text(result),
    ]


def job_text(instance: Instance) -> str:
    total = f", total {instance.total()}" if instance.total() else ""
    return printable(f"{instance.summary()}{total}")


def outcome_text(result: Result, layout: Layout[Instance]) -> str:
    proof = ", ".join(filter(None, [_standing(result), reference_note(result.instance)]))
    return printable(f"{layout.summary()} ({proof})")


def _effort_text(result: Result) -> str:
    stored = f"; run {result.run}" if result.run else ""
    if result.stop_reason == EDITED:
        return f"edited by hand{stored}"
    effort = f"{counted(result.iterations, 'iteration')} in {duration(result.seconds)}"
    if result.interpreted:
        effort += ", interpreted"
    elif result.cpu_seconds is not None and lacked_a_core(result.seconds, result.cpu_seconds):
        effort += f", of which only {duration(result.cpu_seconds)} on a core"
    ending = STOP_REASONS[result.stop_reason]
    return printable(f"{result.spec.label}, seed {result.seed}, {ending}: {effort}{stored}")


def _beside_the_start(result: Result) -> list[str]:
    plan = result.instance.start_plan
    if plan is None or result.stop_reason == EDITED:
        return []
    instance = result.instance
    counts = np.bincount(plan.groups + 1)[1:]
    used = [(number, items) for number, items in enumerate(result.groups) if items]
    same = 0
    for number, items in used:
        old = plan.group_of[items[0]]
        is_in_place = old == number or (old != NOWHERE and not instance.fixed_groups)
        if is_in_place and old not in plan.shrunk and counts[old] == len(items):
            same += all(plan.group_of[item] == old for item in items)
    locked = f", {len(plan.locked):,} of them locked" if plan.locked else ""
    return [f"as in the start: {same:,} of {counted(len(used), instance.group_word)}{locked}"]


def _standing(result: Result) -> str:
    instance = result.instance
    objective = result.solution.objective
    bound = result.best_bound
    if is_proven(instance, objective, bound):
        return optimal_text(instance, bool(result.doubts))
    words = bound_text(instance, bound, "lower bound")
    words += " given the locked groups" if instance.has_locks else ""
    gap = gap_of(instance, objective, bound)
    return words if gap is None else f"{words}, gap {gap:.3g}%"


def drawing(result: Result, width: int, with_contents: bool) -> Iterator[str]:
    """Identical bins are folded into one pattern with a count."""
    layout = layout_of(result.instance, result.solution, fold=True)
    layout.names_sections = False
    for name, section_rows in groupby(range(len(layout.rows)), layout.section):
        rows = list(section_rows)
        if name or result.stock:
            if rows[0]:
                yield ""
            yield f"{name or 'Take'}: {layout.section_text(rows)}"
        for row in rows:
            spans = layout.line(row, width)
            group = int(layout.rows[row][0])
            yield printable("".join(text for text, _ in spans)).rstrip()
            if with_contents and not layout.lists_all(group, width):
                words = f"{layout.contents(group, None)}; {layout.group_text(group)}"
                yield " " * len(spans[0][0]) + printable(words)
    if findings := layout.findings():
        yield from ("", *findings)
    if layout.full_legend():
        yield printable(f"({layout.full_legend()})")
    if parts := left_out_texts(result):
        yield from ("", printable(f"Left out as too large: {', '.join(parts)}"))
    if result.skipped_rows:
        yield from ("", "Left out as skipped:")
        yield from (f"  {printable(row)}" for row in result.skipped_rows)


class LeftOut(NamedTuple):
    name: str
    material: str
    size: int


def left_out_parts(result: Result) -> Counter[LeftOut]:
    instance: Any = result.instance
    parts: Counter[LeftOut] = Counter()
    for item in result.left_out:
        name = instance.labels[item] if instance.labels else ""
        has_materials = getattr(instance, "materials", ())
        material = instance.materials[instance.material_of[item]] if has_materials else ""
        parts[LeftOut(name, material, int(instance.sizes[item]))] += 1
    return parts


def left_out_texts(result: Result) -> list[str]:
    counts = Counter(_left_out_text(result, item) for item in result.left_out)
    return [f"{count} x {name}" if count > 1 else name for name, count in counts.items()]


def _left_out_text(result: Result, item: int) -> str:
    instance = result.instance
    assert isinstance(instance, SizedInstance)
    size = instance.size_scale.text(instance.sizes[item])
    return f"{instance.label(item)} ({size})" if instance.labels else size


def write_text(file: IO[str], results: Sequence[Result]) -> None:
    for place, result in enumerate(results):
        lines = [""] if place else []
        lines += [*headline(result), *map(printable, result.doubts), ""]
        lines += drawing(result, 100, with_contents=True)
        file.writelines(line + "\n" for line in lines)


def write_json(file: IO[str], results: Sequence[Result]) -> None:
    objects = [result.to_dict() | _patterns(result) for result in results]
    file.write(json.dumps(objects[0] if len(objects) == 1 else objects) + "\n")


def write_csv(file: IO[str], results: Sequence[Result]) -> None:
    """A row an item."""
    fields = {name: None for result in results for name in next(item_records(result))}
    fields |= {"left_out": None} if any(result.left_out for result in results) else {}
    rows = (record for result in results for record in item_records(result))
    records.write(file, rows, list(fields), ".csv")


def _patterns(result: Result) -> dict[str, object]:
    layout = layout_of(result.instance, result.solution, fold=True)
    positions = result.instance.placed_positions
    patterns = []

    def label(item: int) -> str:
        return result.instance.label(int(positions[item]))

    for groups in layout.rows:
        members = layout.members(groups[0])
        items = [{"name": label(i), **_item_facts(layout, i)} for i in members]
        patterns.append({"count": len(groups), **group_facts(layout, groups[0]), "items": items})
    return {"units": layout.units(), "patterns": patterns}


def _item_facts(layout: Layout[Instance], item: int) -> Facts:
    return {**layout.item_facts(item), **layout.marks.facts(item)}


def group_facts(layout: Layout[Instance], group: int) -> Facts:
    locked = {"locked": int(layout.is_locked(group))} if layout.instance.has_locks else {}
    return {**layout.facts(group), **locked}


def item_records(result: Result) -> Iterator[records.Record]:
    instance = result.instance
    layout = layout_of(result.instance, result.solution, fold=True)
    units = {f"{name}_unit": unit for name, unit in layout.units().items() if unit}
    number = 0
    positions = instance.placed_positions.tolist()
    for pattern, groups in enumerate(layout.rows, 1):
        for group in groups:
            number += 1
            facts = {f"group_{name}": value for name, value in group_facts(layout, group).items()}
            if layout.fold:
                facts |= {"pattern": pattern, "pattern_count": len(groups)}
            for item in layout.members(group):
                position = positions[item]
                names = {"instance": instance.name, "group": number, "item": position}
                yield (
                    names
                    | {"name": instance.label(position)}
                    | _item_facts(layout, item)
                    | units
                    | facts
                )
    for item in result.left_out:
        assert isinstance(instance, SizedInstance)
        names = {"instance": instance.name, "item": item, "name": instance.label(item)}
        yield (
            names | {"size": instance.size_scale.value(instance.sizes[item]), "left_out": 1} | units
        )


WRITERS: dict[str, Callable[[IO[str], Sequence[Result]], None]] = {
    ".csv": write_csv,
    ".json": write_json,
    ".txt": write_text,
}
