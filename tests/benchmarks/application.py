"""The application's costs. Give `reading`, `experiments`, `start`, `keys`, `plan` or `memory`."""

import asyncio
import os
import pty
import re
import select
import subprocess
import sys
import tempfile
import termios
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np

import gestui
from gestui.store.runs import Store
from gestui.tui.form_values import SetupForm
from tests.benchmarks.common import head, row
from tests.helpers import GESTUI, finish, start
from tests.tui.driving import running


def timed(work, *arguments, **settings):
    began = time.perf_counter()
    work(*arguments, **settings)
    return time.perf_counter() - began


def reading():
    numbers = np.random.RandomState(1).randint(1, 10**8, 1_000_000).tolist()
    head("1,000,000 rows", "seconds")
    for name, header, line in (
        ("a bare list", "", lambda n: n % 10**6),
        ("names, decimals and quantities", "name,size,qty\n", lambda n: f"p{n},{n / 100},1"),
        ("quoted thousands under a title", "List\nname,size\n", lambda n: f'p{n},"{n / 100:,.2f}"'),
    ):
        Path("rows.csv").write_text(header + "\n".join(str(line(n)) for n in numbers))
        row(name, timed(gestui.load, "rows.csv", capacity=10**6))


def experiments():
    head("measure", "value")
    for algorithms, budget in (
        (["ges", "gga3", "gpso"], {"seeds": 6}),
        (["ges-plus"], {"seeds": 2, "iterations": 150}),
        (["ges-plus"], {"seeds": 10, "iterations": 150}),
    ):
        settings = {"fresh": True, **budget}
        gestui.compare("batch-sm-rl-n200-*", algorithms, **settings | {"seeds": 1})
        ratios = []
        for _ in range(3):
            one, two = (
                timed(gestui.compare, "batch-sm-rl-n200-*", algorithms, jobs=j, **settings)
                for j in (1, 2)
            )
            ratios.append(f"{one / two:.2f}")
        measure = f"two jobs against one: {', '.join(algorithms)}, {one:.0f} s of work"
        row(measure, ", ".join(ratios))
    gestui.compare("batch-sm-rl-n100-*", ["ges"], seeds=31)  # the bounds are then remembered
    began = time.perf_counter()
    comparison = gestui.compare("batch-sm-rl-n100-*", ["ges"], seeds=30, jobs=1, fresh=True)
    solving = sum(run.seconds for run in comparison.finished_rows())
    row(
        "ms a run beyond solving, with full traces",
        (time.perf_counter() - began - solving) / 300 * 1000,
    )
    (result,) = gestui.compare("pack-uniform-n120-01", ["bfd"], seeds=1).results()
    with Store() as store:
        row("ms to store a run", timed(lambda: [store.save(result) for _ in range(100_000)]) / 100)
        row("ms for the last page of 100,000 runs", 1000 * timed(store.rows, "", 200, 99_800))
        row("ms to filter 100,000 runs", 1000 * timed(store.count, "batch ges"))


@contextmanager
def terminal(*arguments):
    """The lab in a pseudo-terminal of 160 by 48; yields a function that types and then waits."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(ours, (48, 160))

    def type_and_wait(keys, words="", seconds=0.0):
        os.write(ours, keys.encode())
        shown = b""
        until = time.perf_counter() + seconds
        pattern = words if isinstance(words, re.Pattern) else re.compile(re.escape(words.encode()))
        while not pattern.search(shown) or time.perf_counter() < until:
            assert time.perf_counter() < until + 240, f"No {words} in {shown[-300:]}"
            shown += os.read(ours, 65536) if select.select([ours], [], [], 0.01)[0] else b""

    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen([*GESTUI, *arguments], **streams) as process:
        try:
            yield type_and_wait
        finally:
            process.terminate()
            while process.poll() is None:
                type_and_wait("", seconds=0.05)


def first_frame():
    began = time.perf_counter()
    with terminal() as type_and_wait:
        type_and_wait("", "Press r to run")
        return time.perf_counter() - began


@contextmanager
def empty_cache():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["GESTUI_CACHE"] = os.environ["GESTUI_HOME"] = folder
        yield


def first_movement():
    """From pressing r to the first iterations in the list of runs."""
    with terminal("batch-sm-me-n100-01") as type_and_wait:
        type_and_wait("", "Press r to run")
        return timed(type_and_wait, "r", re.compile(rb" it +[1-9]"))


def start_up():
    numpy = median(timed(subprocess.run, [sys.executable, "-c", "import numpy"]) for _ in range(9))
    head("with an empty cache", "seconds", "times `import numpy`")
    Path("quick.csv").write_text("length,qty\n1190,4\n795,6\n600,4\n")
    Path("lp.csv").write_text("length,qty\n1310,3\n1050,4\n870,5\n640,3\n455,5\n")
    for name, measure in {
        "first frame": first_frame,
        "from `r` to a moving chart": first_movement,
        "a cut list that the quick bound settles": lambda: _solving("quick.csv"),
        "a cut list of 20 pieces that needs the LP": lambda: _solving("lp.csv"),
    }.items():
        seconds = []
        for _ in range(5):
            with empty_cache():
                seconds.append(measure())
        row(name, median(seconds), median(seconds) / numpy)
    head("compare: 3 algorithms, 10 instances, 5 seeds", "cold, s", "warm, s", "ratio")
    words = ["compare", "batch-sm-la-n050-*", "-a", "ges", "-a", "gga3", "-a", "gpso"]
    for attempt in range(3):
        with empty_cache():
            cold = timed(finish, start(*words))
            os.environ["GESTUI_HOME"] += "/warm"
            warm = timed(finish, start(*words))
        row(attempt + 1, cold, warm, cold / warm)


def _solving(file):
    return timed(finish, start("solve", file, "--capacity", 2400, "--kerf", 3))


async def keep_running(app, pilot, algorithms, seconds):
    limits = {"time_limit": str(seconds)}
    await app.lab.setup.set_forms(
        [SetupForm(a, texts={"stop_at_bound": "false"}) for a in algorithms], limits
    )
    await pilot.press("r")
    while not all(len(shown.live.snapshot.trace) > 50 for shown in app.lab.lab_runs.runs):
        await asyncio.sleep(0.5)


def keys():
    """From a key to a panel's new title in the terminal, with four runs going."""
    sizes = np.random.RandomState(1).randint(20, 101, 25_000).tolist()
    Path("large.txt").write_text("\n".join(map(str, [len(sizes), 150, *sizes])))
    head("ms from key to screen", "median", "95th percentile")
    _time_keys("300 jobs", "batch-sm-me-n300-01", "Makespan")
    _time_keys("10,000 bins", "large.txt", "Bins")


def plan_keys():
    """From a key to the caption's answer in the terminal, on plans of 10,000 items."""
    random = np.random.RandomState(1)
    sizes = 10 * random.randint(30, 240, 10_000)
    rows = [f"p{n},{size},{size % 89 + 9},s{n // 4},{'fm'[n % 2]}" for n, size in enumerate(sizes)]
    Path("large.csv").write_text("\n".join(["name,length,figure,set,side", *rows]))
    Path("jobs.csv").write_text(
        "\n".join(["name,time", *(f"j{n},{s}" for n, s in enumerate(sizes))])
    )
    bars = ["large.csv", "--material-column", "none", "--quantity-column", "none"]
    jobs = {
        "packing": [*bars, "--capacity", "4800"],
        "stock, with a rule": [
            *bars,
            "--stock",
            "4800",
            "--stock",
            "3000:count=99",
            "--apart",
            "set",
        ],
        "batching": [*bars, "--capacity", "4800", "--time-column", "figure"],
        "machines": ["jobs.csv", "--machines", "50"],
        "teams": ["large.csv", "--groups", "1000", "--balance", "figure", "--mix", "side"],
    }
    steps = {
        "an arrow": ("\x1b[B", "On "),
        "swap": ("s", "Holding"),
        "next fit": ("n", "fits"),
        "drop": ("\r", "Swapped"),
        "lock": ("l", "Locked"),
        "undo": ("u", "Undone"),
    }
    head("ms from key to screen, median of 15", *steps)
    for title, words in jobs.items():
        with terminal(*words) as type_and_wait:
            type_and_wait("", "stored as run", seconds=1)
            times = {name: [] for name in steps}
            for _ in range(15):
                for name, (key, answer) in steps.items():
                    times[name].append(timed(type_and_wait, key, answer))
                    type_and_wait("", seconds=0.3)
        row(title, *(round(1000 * median(seconds)) for seconds in times.values()))


def _time_keys(title, target, objective_word):
    words = [target, "--time-limit", "600", "--set", "stop_at_bound=false"]
    for algorithm in ("ges", "ges-plus", "gga1", "gpso"):
        gestui.solve(target, algorithm, iterations=2, params={"stop_at_bound": False})  # compiles
        words += ["-a", algorithm]
    down = "\x1b[B"
    presses = {
        "`v`": [("v", objective_word), ("v", "Fitness")],
        "another run": [(down, "· gpso"), ("\x1b[A", "· gga1")],  # until its solution shows
    }
    with terminal(*words) as type_and_wait:
        type_and_wait("", "Press r to run")
        type_and_wait("r", "4 running")
        type_and_wait(down * 2)
        for pace, typed in (("500 iterations a second", "-" * 12 + "+" * 8), ("full speed", "+++")):
            type_and_wait(typed, seconds=5)
            for name, there_and_back in presses.items():
                delays = []
                for key, new_title in there_and_back * 20:
                    delays.append(1000 * timed(type_and_wait, key, new_title))
                    type_and_wait("", seconds=0.23)
                row(f"{title}, {pace}, {name}", *np.percentile(delays, [50, 95]))


async def memory(minutes=20):
    async with running("batch-sm-me-n300-01") as (app, pilot):
        await keep_running(app, pilot, ["ges", "ges-plus"], 600 * minutes)
        head("minute", "resident MB", "iterations")
        for minute in range(2, minutes + 1, 2):
            await asyncio.sleep(120)
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            counts = [
                int(shown.live.snapshot.trace["iteration"][-1]) for shown in app.lab.lab_runs.runs
            ]
            row(minute, pages * os.sysconf("SC_PAGE_SIZE") // 2**20, counts)


if __name__ == "__main__":
    measures = {
        "reading": reading,
        "experiments": experiments,
        "start": start_up,
        "keys": keys,
        "plan": plan_keys,
        "memory": memory,
    }
    os.environ["GESTUI_BENCHMARKS"] = str(Path(os.environ.get("GESTUI_BENCHMARKS", "")).absolute())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["GESTUI_HOME"] = folder
        if waiting := measures[sys.argv[1]]():
            asyncio.run(waiting)
