"""The lab in a real pseudo-terminal."""

import os
import select
import signal
import subprocess
from pathlib import Path

import pytest

from gestui.store.runs import Store
from tests.helpers import GESTUI

pty = pytest.importorskip("pty")
termios = pytest.importorskip("termios")


def read_until(terminal, wanted):
    shown = b""
    while wanted not in shown:
        assert select.select([terminal], [], [], 60)[0], shown[-2000:]
        shown += os.read(terminal, 65536)


@pytest.mark.parametrize("key", [b"q", b"\x03"], ids=["q", "ctrl-c"])
def test_quitting_restores_the_terminal_and_keeps_the_best_so_far(key):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(ours, (24, 80))
    modes = termios.tcgetattr(theirs)
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen([*GESTUI, "batch-sm-me-n100-01"], **streams) as process:
        try:
            read_until(ours, b"Press r to run")
            os.write(ours, b"n")
            read_until(ours, b"Offspring")
            os.write(ours, key)
            read_until(ours, b"\x1b[?1049l")  # back from the alternate screen
            assert process.wait(60) == 0
        finally:
            process.kill()
    assert termios.tcgetattr(theirs) == modes
    for end in (ours, theirs):
        os.close(end)
    with Store() as store:
        assert [(row.status, row.iterations) for row in store.rows()] == [("stopped", 1)]


def test_closing_the_window_ends_the_lab_and_keeps_the_run_and_the_settings():
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(ours, (24, 80))
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen([*GESTUI, "batch-sm-me-n100-01"], **streams) as process:
        try:
            read_until(ours, b"Press r to run")
            os.write(ours, b"r")
            read_until(ours, b"Best")
            for end in (ours, theirs):
                os.close(end)
            process.send_signal(signal.SIGHUP)
            process.wait(30)
        finally:
            process.kill()
    assert "batch-sm-me-n100-01" in Path("home/lab.json").read_text()
    with Store() as store:
        assert [row.status for row in store.rows()] == ["stopped"]
