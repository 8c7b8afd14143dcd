"""At the limits and past them. Give `refusals` or `starts`."""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.common import head, row
from tests.benchmarks.scale import MEASURED


def run(*words, interrupt_after=None):
    """Returns the seconds from the start or from the interrupt, the peak in MB, and the message."""
    command = [
        sys.executable,
        "-c",
        MEASURED.replace("resource.getrusage(resource.RUSAGE_SELF).ru_maxrss", PEAK),
        "solve",
        *map(str, words),
        "--json",
    ]
    began = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    if interrupt_after:
        time.sleep(interrupt_after)
        began = time.perf_counter()
        process.send_signal(signal.SIGINT)
    *said, peak = process.communicate(timeout=60)[1].splitlines()
    return time.perf_counter() - began, int(peak) // 1024, " ".join(said)[-90:]


PEAK = "open('/proc/self/status').read().split('VmHWM:')[1].split()[0]"  # rusage has the parent's


def edges(count, vertices=100_000, form="e {} {}"):
    random = np.random.RandomState(1)
    tails = random.randint(0, vertices, count)
    heads = (tails + random.randint(1, vertices, count)) % vertices
    return "\n".join(map(form.format, (tails + 1).tolist(), (heads + 1).tolist())) + "\n"


def refusals(folder):
    files = {
        "40,000,000 numbers.json": lambda: "[" + "12," * 39_999_999 + "12]",
        "3,000,000 numbers.json": lambda: "[" + "12," * 2_999_999 + "12]",
        "5,000,000 records.json": lambda: "[" + '{"size":12},' * 4_999_999 + '{"size":12}]',
        "40,000,000 lines.txt": lambda: "12\n" * 40_000_000,
        "40,000,000 numbers on one line.txt": lambda: "12 " * 40_000_000,
        "40,000,000 numbers with commas.txt": lambda: "12," * 40_000_000,
        "20,000,000 numbers, ten a line.txt": lambda: ("12 " * 10 + "\n") * 2_000_000,
        "5,000,000 rows.csv": lambda: "name,size,qty\n" + '"a part",12.5,1\n' * 5_000_000,
        "2,000,001 rows.csv": lambda: "name,size,qty\n" + "part,12.5,1\n" * 2_000_001,
        "2,000,001 quoted rows.csv": lambda: "name,size,qty\n" + '"a, b",12.5,1\n' * 2_000_001,
        "6,000,000 edges.col": lambda: "p edge 100000 6000000\n" + edges(6_000_000),
        "10,000,000 edges.col": lambda: "p edge 100000 10000000\n" + edges(10_000_000),
        "12,000,000 edges.col": lambda: "p edge 100000 12000000\n" + edges(12_000_000),
        "5,010,000 edges.csv": lambda: "source,target\n" + edges(5_010_000, form="v{},v{}"),
        "5,900,000 edges.csv": lambda: "source,target\n" + edges(5_900_000, form="v{},v{}"),
    }
    head("input", "seconds", "peak MB", "message")
    for name, content in files.items():
        (path := folder / name).write_text(content())
        options = [] if "edges" in name else ["--capacity", 100]
        row(name, *run(path, *options))
        path.unlink()
    for name in (
        "pack-uniform-n999999999-01",
        "pack-uniform-n99999999999999-01",
        "graph-dense-n100000-01",
    ):
        row(name, *run(name))


def starts(folder):
    jobs = folder / "jobs.txt"
    graph = folder / "graph.col"
    np.savetxt(jobs, np.random.RandomState(1).randint(1, 10**6, 1_000_000), "%d")
    graph.write_text("p edge 100000 5000000\n" + (text := edges(5_000_000)))
    speeds = ",".join(str(1 + n % 8 / 4) for n in range(10_000))
    head(
        "with --time-limit 2", "whole command, s", "peak MB", "from Ctrl-C after 2 s to the end, s"
    )
    for name, words in {
        "1,000,000 jobs on 10,000 machines": [jobs, "--machines", 10_000],
        "the same with 8 speeds": [jobs, "--speeds", speeds],
        f"{text.count(chr(10)):,} edges": [graph],
    }.items():
        row(name, *run(*words, "--time-limit", 2)[:2], run(*words, interrupt_after=2)[0])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        {"refusals": refusals, "starts": starts}[sys.argv[1]](Path(name))
