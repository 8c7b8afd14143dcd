"""Pages from templates. Whatever they insert is escaped, so users' text stays text."""

from functools import cache
from typing import Any

from gestui.runs.text import printable


def rendered(template: str, **data: object) -> str:
    return str(_environment().get_template(template).render(data))


@cache
def _environment() -> Any:
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
