import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from hypothesis import strategies as st

import gestui
from gestui.cli.main import main
from gestui.instances.doubts import sentences

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
INPUTS = DATA / "inputs"
GESTUI = [sys.executable, "-c", f"import sys; sys.path[0] = {str(ROOT)!r}; import gestui.__main__"]
WHOLE_BUDGET = {"stop_at_bound": False}


def solve(instance, algorithm, **settings):
    return gestui.solve(instance, algorithm, store=False, **settings)


def outcome_of(work):
    """Takes all steps of a part of ges-plus, and gives what it returns."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def write(name, content, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def said(instance):
    """All that its reader told: the notices and the doubts."""
    return " ".join([*instance.notices, *sentences(instance.doubts)])


def sizes_of(instance):
    return [instance.size_scale.value(size) for size in instance.sizes]


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def objects(self):
        return [json.loads(line) for line in self.out.splitlines()]


def command(capsys, *arguments):
    """Runs the command line in this process."""
    capsys.readouterr()
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as exit:
        return Done(exit.code or 0, *capsys.readouterr())
    raise AssertionError("the command line always exits")


def start(*arguments, **settings):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
    return subprocess.Popen([*GESTUI, *map(str, arguments)], text=True, **pipes | settings)


def finish(process):
    out, err = process.communicate(timeout=300)
    return Done(process.returncode, out, err)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


@st.composite
def sized_instances(draw, most=25, timed=None):
    capacity = draw(st.sampled_from([1, 7, 10, 40, 100, 5000, 10**12]))
    unit = max(1, capacity // draw(st.sampled_from([5, 20, capacity])))
    steps = st.integers(0, capacity // unit)
    sizes = [unit * step for step in draw(st.lists(steps, min_size=1, max_size=most))]
    data = {"sizes": sizes, "capacity": capacity, "kerf": draw(st.sampled_from([0, 0, 0, 1]))}
    if not (draw(st.booleans()) if timed is None else timed):
        return gestui.PackingInstance(**data)
    times = st.integers(0, draw(st.sampled_from([3, 50, 10**9])))
    return gestui.BatchingInstance(**data, times=[draw(times) for _ in sizes])


@st.composite
def machine_instances(draw, most=12):
    machines = draw(st.integers(1, 3))
    row = st.lists(
        st.integers(0, 30), min_size=(width := draw(st.sampled_from([1, machines]))), max_size=width
    )
    slowness = draw(st.just([]) | st.lists(st.integers(1, 4), min_size=machines, max_size=machines))
    times = draw(st.lists(row, min_size=1, max_size=most))
    return gestui.MachinesInstance(times=times, machines=machines, slowness=slowness)


@st.composite
def graphs(draw, most=14):
    vertices = draw(st.integers(1, most))
    pairs = [(u, v) for u in range(vertices) for v in range(u) if draw(st.booleans())]
    return gestui.ColouringInstance(vertices=vertices, edges=pairs)


def any_instances(most):
    return sized_instances(most) | machine_instances(most) | graphs(most)
