"""Standard output is for results. Notices and progress go to standard error."""

import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from types import FrameType
from typing import TYPE_CHECKING, TextIO

from rich.cells import cell_len

from gestui.runs.text import fitted, printable

if TYPE_CHECKING:
    from gestui.store.runs import Store

INTERRUPTED = 130
TERMINATED = 143
Reading = tuple[str, float | None]  # words, and the share that is done


def say(message: str) -> None:
    """An empty message is none."""
    if not message:
        return
    try:
        print(printable(message), file=sys.stderr)
    except BrokenPipeError:
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Python flushes once more at exit, and would complain of the same pipe or disk."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def printing(has_files_to_write: bool) -> Iterator[None]:
    """A reader that leaves early, as `head` does, must not cost the files."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        if not has_files_to_write:
            raise
        silence(sys.stdout)


def prints_to_standard_error() -> AbstractContextManager[object]:
    """For a plug-in's code, whose prints must not spoil the results."""
    return redirect_stdout(sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)


def print_table(
    head: Sequence[str], rows: Iterable[Sequence[object]], left: Iterable[int] = (0,)
) -> None:
    """Plain aligned text, never cut, so that it also reads well in a file or a pipe."""
    cells = [[printable(str(value)) for value in row] for row in [head, *rows]]
    widths = [max(map(cell_len, column)) for column in zip(*cells)]
    flush_left = set(left)
    for row in cells:
        padded = (
            fitted(text, width) if column in flush_left else " " * (width - cell_len(text)) + text
            for column, (text, width) in enumerate(zip(row, widths))
        )
        print("  ".join(padded).rstrip())


@contextmanager
def progress(read: Callable[[], Reading]) -> Iterator[None]:
    """A bar that follows `read` while the block runs; only on a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    def draw() -> Table:
        words, share = read()
        line = Table.grid(padding=(0, 1))
        bar = ProgressBar(None if share is None else 1.0, share or 0.0, width=16)
        line.add_row(bar, Text(printable(words), no_wrap=True, overflow="ellipsis"))
        return line

    with Live(
        console=Console(stderr=True), get_renderable=draw, transient=True, redirect_stdout=False
    ):
        yield


@contextmanager
def on_interrupt(stop: Callable[[], None]) -> Iterator[threading.Event]:
    """The first Ctrl-C asks the work to stop and keep what it has; the second ends it."""
    interrupted = threading.Event()

    def handle(*details: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)
        stop()

    usual = signal.signal(signal.SIGINT, handle)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def terminating_gently() -> Iterator[None]:
    """SIGTERM, with which a batch system ends a job, does what Ctrl-C would at that moment."""
    is_terminated = False

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal is_terminated
        is_terminated = True
        on_ctrl_c = signal.getsignal(signal.SIGINT)
        if not callable(on_ctrl_c):  # a background job ignores Ctrl-C
            raise KeyboardInterrupt
        on_ctrl_c(number, frame)

    usual = signal.signal(signal.SIGTERM, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
        if is_terminated:
            sys.exit(TERMINATED)


@contextmanager
def open_store() -> Iterator["Store"]:
    from gestui.store.runs import Store

    with Store() as store:
        try:
            yield store
        finally:
            for notice in store.database.notices:
                say(notice)
