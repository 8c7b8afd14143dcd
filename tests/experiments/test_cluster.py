"""Dask clusters of our own, on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from gestui.store.runs import Store
from tests.helpers import GESTUI, ROOT, finish, start, wait_until, write
from tests.test_docs import blocks

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and a shell")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
BRIEF = ("compare", "pack-uniform-n030-01", "-a", "bfd", "--seeds", 2)
NO_GESTUI = "sys.modules['gestui'] = None"
CACHED = """
import functools
import gestui

@functools.lru_cache(100)
def distance_from_two(count):
    return abs(count - 2)

@gestui.problem("pairs")
def pairs(path):
    items = len(path.read_text().split())
    return gestui.GroupingInstance(items=items, cost=lambda group: distance_from_two(len(group)))

@gestui.algorithm("alone")
def alone(instance, rng):
    return [[item] * distance_from_two(1) for item in range(len(instance))]
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def dask(role, *words, preamble="pass"):
    main = f"{preamble}; from distributed.cli.dask_{role} import main; main()"
    program = GESTUI[2].replace("import gestui.__main__", main)
    process = subprocess.Popen([sys.executable, "-c", program, *map(str, words), *LOCAL], **QUIET)
    try:
        yield
    finally:
        process.kill()
        process.wait()


def worker(address, preamble="pass"):
    return dask("worker", address, "--no-nanny", "--nthreads", 1, preamble=preamble)


@pytest.fixture(scope="module")
def address():
    """Of a scheduler that has no gestui."""
    with dask("scheduler", "--port", port := free_port(), preamble=NO_GESTUI):
        wait_until(lambda: is_open(port))
        yield f"tcp://127.0.0.1:{port}"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_it_says_that_it_waits_and_a_stop_frees_the_worker(how, address):
    endless = ["compare", "batch-sm-me-n100-01", "-a", "ges", "--time-limit", 1000]
    process = start(*endless, "--scheduler", address)
    assert "no workers yet" in process.stderr.readline()
    with worker(address), distributed.Client(address, set_as_default=False) as client:
        wait_until(lambda: any("advance" in str(own) for own in client.call_stack().values()))
        process.send_signal(how)
        assert finish(process).status == 128 + how
        after = start(*BRIEF, "--scheduler", address)
        assert after.wait(60) == 0
    with Store() as store:
        assert [row.algorithm for row in store.rows()] == ["bfd", "bfd"]


@pytest.mark.parametrize(
    ("preamble", "words"),
    [("import gestui; gestui.__version__ = '0.9'", "has gestui 0.9"), (NO_GESTUI, "has no gestui")],
)
def test_a_worker_with_the_wrong_gestui_serves_nothing(preamble, words, address):
    with worker(address, preamble):
        done = finish(start(*BRIEF, "--scheduler", address))
    assert (done.status, words in done.err) == (2, True)
    with Store() as store:
        assert store.count() == 0


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_the_slurm_recipe_lets_in_only_those_with_its_key():
    (script,) = (own for own in blocks(ROOT / "docs" / "experiments.md", "bash") if "SBATCH" in own)
    write("experiment.toml", 'instances = ["pack-uniform-n030-01"]\nalgorithms = ["bfd"]\n')
    python = f'"{sys.executable}"'
    commands = {
        "hostname": "echo 127.0.0.1",
        "srun": 'exec "$@"',
        "dask": f'exec {python} -m dask "$@"',
        "gestui": f'while [ ! -e go ]; do sleep 0.1; done; exec {python} -m gestui "$@"',
    }
    for name, body in commands.items():
        write(f"bin/{name}", f"#!/bin/sh\n{body}\n").chmod(0o755)
    port = free_port()
    path = f"{Path('bin').absolute()}{os.pathsep}{os.environ['PATH']}"
    settings = {"PATH": path, "PORT": str(port), "PYTHONPATH": str(ROOT)}
    environment = os.environ | settings
    job = subprocess.Popen(["bash", "-c", script], env=environment, process_group=0, **QUIET)
    try:
        wait_until(lambda: is_open(port))
        (keys,) = Path().glob("tmp.*")
        assert keys.stat().st_mode & 0o077 == 0
        other = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=gestui -keyout k -out c"
        subprocess.run(other.split(), check=True, **QUIET)
        stranger = distributed.Security(
            tls_ca_file=str(keys / "cert.pem"), tls_client_cert="c", tls_client_key="k"
        )
        for protocol, security in (("tcp", None), ("tls", stranger)):
            with pytest.raises(OSError):
                distributed.Client(f"{protocol}://127.0.0.1:{port}", timeout=1, security=security)
    finally:
        write("go", "")
        status = job.wait(120)
        with suppress(ProcessLookupError):  # as SLURM does with what a job leaves behind
            os.killpg(job.pid, signal.SIGKILL)
    assert (status, Path("report.html").exists(), keys.exists()) == (0, True, False)


def test_cached_functions_and_a_problem_of_ones_own_reach_the_worker(address):
    write("mine.py", CACHED)
    write("sizes.txt", "1 2 3 4")
    own = ["sizes.txt", "--plugin", "mine.py", "--problem", "pairs", "-a", "anneal", "-a", "alone"]
    with worker(address):
        done = finish(start("compare", *own, "--iterations", 30, "--json", "--scheduler", address))
    assert done.status == 0, done.err
    objectives = {run["algorithm"]: run["objective"] for run in done.objects[0]["runs"]}
    assert objectives == {"anneal": 0, "alone": 4}


def test_a_scheduler_that_dies_gets_one_line():
    endless = ["compare", "batch-sm-me-n100-01", "-a", "ges", "--time-limit", 1000]
    with dask("scheduler", "--port", port := free_port()):
        wait_until(lambda: is_open(port))
        process = start(*endless, "--scheduler", f"tcp://127.0.0.1:{port}")
        assert "no workers yet" in process.stderr.readline()
    done = finish(process)
    assert (done.status, len(done.err.splitlines()), "went away" in done.err) == (2, 1, True)


def test_a_variant_reaches_the_worker_and_gives_the_same_run_there(address):
    words = ["compare", "pack-triplet-n060-01", "--plugin", ROOT / "examples" / "variants.py"]
    words += ["-a", "sheltered", "-a", "worst-fit", "--iterations", 30, "--json", "--fresh"]
    with worker(address):
        there = finish(start(*words, "--scheduler", address))
    here = finish(start(*words))
    assert there.status == 0, there.err
    objectives = [[run["objective"] for run in done.objects[0]["runs"]] for done in (there, here)]
    assert objectives[0] == objectives[1]
