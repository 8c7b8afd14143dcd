"""A plan's page goes into a new file, and from there to the browser, which prints it."""

import os
import sys
import webbrowser
from itertools import count
from pathlib import Path

from gestui.reports.exports import export_runs, file_stem
from gestui.runs.result import Result


def print_page(result: Result, folder: Path) -> str:
    """Returns what to tell."""
    stem = f"{file_stem(result.instance)}-plan"
    names = (f"{stem}-{number}.html" if number > 1 else f"{stem}.html" for number in count(1))
    path = next(folder / name for name in names if not os.path.lexists(folder / name))
    export_runs([result], path, "solution", overwrite=False)
    # With no desktop, the module would start a text browser in the lab's own terminal.
    has_desktop = sys.platform != "linux" or os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")
    if has_desktop and webbrowser.open(path.as_uri()):
        return f"Opened {path.name} in your browser, to print it there."
    return f"Wrote {path.name} in the working folder. Open it in a browser to print it."
