"""Writes the API reference from the public names' signatures and docstrings."""

import dataclasses
import inspect
import re

import gestui
from gestui import parts

INTRODUCTION = """# API reference

`docs/regenerate.py` writes this page from the docstrings. [Commands](commands.md#python) has an
example. These names keep working in later releases; other modules under `gestui.` are internal.
"""
SECTION = re.compile(r"^(Args|Attributes|Returns|Raises):\n", re.MULTILINE)
INTERNAL_ARGUMENTS = {"self", "notices", "doubts", "columns_used"}
INTERNAL_ARGUMENTS |= {"has_objective", "revision", "revised", "made_from"}
INTERNAL_ARGUMENTS |= {"rules", "start_plan", "group_names", "unmerged"}
METHODS = {
    "Tuning": ["to_dict", "figure", "export"],
    "Result": ["to_dict", "to_frame", "figure", "export"],
    "Comparison": ["table", "verdict", "results", "to_dict", "to_frame", "figure", "export"],
}


def page() -> str:
    functions_first = sorted(gestui.__all__, key=lambda name: name[0].isupper())
    entries = [entry(name, getattr(gestui, name)) for name in functions_first]
    entries += [entry(f"parts.{name}", getattr(parts, name)) for name in parts.__all__]
    return "\n".join([INTRODUCTION, *entries])


def entry(name: str, thing: object) -> str:
    lines = [f"## gestui.{name}", ""]
    is_built_by_users = dataclasses.is_dataclass(thing) and not inspect.isabstract(thing)
    if name not in METHODS and (is_built_by_users or inspect.isfunction(thing)):
        lines += [signature(name, thing), ""]
    lines.append(as_markdown(inspect.getdoc(thing) or ""))
    lines += inherited_fields(thing)
    for method in METHODS.get(name, []):
        function = getattr(thing, method)
        lines += [f"### {name}.{method}", "", signature(method, function), ""]
        lines.append(as_markdown(inspect.getdoc(function)))
    return "\n".join(lines)


def signature(name: str, thing: object) -> str:
    """Without annotations, which name internal types. The text says what each argument takes."""
    plain = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.name not in INTERNAL_ARGUMENTS
    ]
    text = re.sub(r"Scale\(denominator=1, .*?\)", "WHOLE", str(inspect.Signature(plain)))
    return f"`{name}{text}`"


def as_markdown(docstring: str) -> str:
    text, *sections = SECTION.split(docstring)
    blocks = [text.strip()]
    for title, body in zip(sections[::2], sections[1::2]):
        entries = [" ".join(entry.split()) for entry in re.split(r"\n(?=    \S)", body.rstrip())]
        if title in ("Args", "Attributes"):
            rows = [entry.split(": ", 1) for entry in entries]
            head = "| argument | meaning |" if title == "Args" else "| field | meaning |"
            blocks.append("\n".join([head, "|---|---|", *(f"| `{a}` | {b} |" for a, b in rows)]))
        else:
            blocks.append(f"**{title}** {' '.join(entries)}")
    return "\n\n".join(blocks) + "\n"


def inherited_fields(thing: object) -> list[str]:
    """Those of a base class that has no entry of its own are listed here."""
    if not (inspect.isclass(thing) and issubclass(thing, gestui.Instance)):
        return []
    lines = []
    for base in thing.__mro__[1:]:
        if base.__name__ in gestui.__all__:
            name = base.__name__
            return [*lines, f"It also has the fields of [{name}](#gestui{name.lower()}).", ""]
        if issubclass(base, gestui.Instance):
            lines.append(as_markdown(inspect.getdoc(base)).partition("\n\n")[2])
    return lines
