import hashlib
import http.server
import threading
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import gestui
from gestui.instances import codec
from gestui.instances.generators import FAMILIES
from gestui.store.home import catalogue
from tests.helpers import any_instances, command, write


def test_the_built_in_instances_never_change():
    first = hashlib.sha256()
    later = hashlib.sha256()
    for entry in catalogue().entries().values():
        is_of_first_release = entry.problem in ("bpp", "sbmp", "machines", "colouring")
        (first if is_of_first_release else later).update(codec.digest(entry.load()).encode())
    assert first.hexdigest()[:16] == "1df9fb12b661fa56"
    assert later.hexdigest()[:16] == "445bdea9a4ee13cb"


def test_the_240_batching_instances_follow_the_papers_recipe():
    assert len(gestui.load_all("batch-*")) == 240
    for name, largest in (("sm", 25), ("sm-me", 50), ("sm-rl", 75), ("sm-la", 99)):
        instances = gestui.load_all(f"batch-{name}-n*")
        sizes, times = (
            np.concatenate([getattr(i, key) for i in instances]) for key in ("sizes", "times")
        )
        assert (sizes.min(), sizes.max(), times.min(), times.max()) == (1, largest, 1, 100)
        assert sorted(map(len, instances)) == sorted([50, 100, 150, 200, 250, 300] * 10)


@given(any_instances(10))
def test_the_codec_keeps_an_instance_whole(instance):
    assert codec.digest(codec.decode(codec.encode(instance))) == codec.digest(instance)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_generated_file_reads_back(family, capsys):
    done = command(capsys, "generate", family, "-n", 30, "--seed", 4, "-o", "out")
    if family.startswith(("stock", "oven")):
        assert (done.status, f"Use it by name: {family}-n030-04" in done.err) == (2, True)
        return
    path = done.out.strip()
    read = gestui.load(path)
    made = gestui.load(f"{family}-n030-04")
    assert read.problem == made.problem
    np.testing.assert_allclose(read.profile(), made.profile(), rtol=1e-4)
    assert command(capsys, "generate", family, "-n", 30, "--seed", 4, "-o", "out").status == 2


def test_import_takes_a_zip_reports_what_it_skips_and_replaces_nothing(capsys):
    with zipfile.ZipFile("set.zip", "w") as archive:
        for name, content in {
            "a/x.txt": "2\n10\n4\n5\n",
            "../x.txt": "1\n10\n7\n",
            "bad.txt": "9\n10\n1\n",
            "README": "hello",
        }.items():
            archive.writestr(name, content)
    done = command(capsys, "import", "set.zip")
    assert (done.status, done.out.split()) == (0, ["x", "x-2"])
    assert "Skipped set.zip/bad.txt: 9 items were announced" in done.err
    assert command(capsys, "import", "set.zip").out.split() == ["x", "x-2"]
    Path("set.zip").unlink()
    assert [i.sizes.tolist() for i in gestui.load_all("x*")] == [[7], [4, 5]]


def test_options_also_apply_to_catalogue_instances(capsys):
    command(
        capsys,
        "import",
        write("cuts.csv", "name,size (m)\na,1.5\n"),
        "--capacity",
        2,
        "--kerf",
        0.1,
    )
    assert gestui.load("cuts", capacity="3.25").summary() == "1 item, capacity 3.25 m, kerf 0.1 m"


class Library(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        body = b"1\n u3_00\n 10 3 2\n4\n5\n6\n"
        name = self.path.rpartition("/")[2]
        self.send_response(404 if name == "binpack2.txt" else 200)
        body = b"<html>Moved</html>" if name == "binpack3.txt" else body
        self.send_header(
            "Content-Length", str(len(body) + 50 * (name in ("binpack4.txt", "binpack5.txt")))
        )
        self.end_headers()
        self.wfile.write(body)
        time.sleep(1.5 * (name == "binpack5.txt"))

    def log_message(self, *details):
        pass


@pytest.fixture
def library(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Library) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/files"
        server.shutdown()


def test_fetch_adds_the_instances(library, capsys):
    assert command(capsys, "fetch", "binpack1", "--base-url", library).status == 0
    assert gestui.load("u3_00").best_known == 2


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("binpack2", "answered 404"),
        ("binpack3", "orlib layout"),
        ("binpack4", "broke off"),
        ("binpack5", "timed out"),
    ],
)
def test_a_failed_fetch_says_why_and_leaves_nothing(library, capsys, name, cause):
    done = command(capsys, "fetch", name, "--base-url", library, "--timeout", 0.7)
    assert (done.status, cause in done.err) == (2, True)
    assert not list(catalogue().folder.glob("*"))
