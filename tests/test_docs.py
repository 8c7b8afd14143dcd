"""The docs' examples run."""

import re
import runpy
import shlex
import subprocess
import sys

import pytest

from tests.helpers import GESTUI, ROOT, command, finish, start, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TABLE_NAMES = {"problems.md": "people.csv", "teams.md": "class.csv", "experiments.md": "cpsat.csv"}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda page: page.name)
def test_the_commands(page, capsys):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    lines += [f"gestui compare {write('plan.toml', plan)}" for plan in blocks(page, "toml")]
    for table in blocks(page, "csv"):
        write(TABLE_NAMES.get(page.name, "cuts.csv"), table)
    if page.name in ("plugins.md", "problems.md", "variants.md"):
        write("mine.py", blocks(page, "python")[0])
    for line in lines:
        words = shlex.split(line)[1:]
        done = finish(start(*words)) if "--plugin" in words else command(capsys, *words)
        assert done.status == 0, (line, done.err)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python")], ids=lambda page: page.name
)
def test_the_python(page):
    write("example.py", "\n".join(blocks(page, "python")))
    run = "import runpy; runpy.run_path('example.py', run_name='__main__')"
    program = [sys.executable, "-c", GESTUI[2].replace("import gestui.__main__", run)]
    done = subprocess.run(program, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr


def test_the_parameter_page_is_up_to_date():
    page = runpy.run_path(ROOT / "docs" / "regenerate.py")["parameters_page"]()
    assert (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8") == page


def test_the_api_reference_is_up_to_date():
    page = runpy.run_path(ROOT / "docs" / "api_reference.py")["page"]()
    assert (ROOT / "docs" / "api.md").read_text(encoding="utf-8") == page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+\.(?:md|png|gif))", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
