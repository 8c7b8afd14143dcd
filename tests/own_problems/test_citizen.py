"""A user's problem in the commands, the store, experiments and the lab."""

import csv
from pathlib import Path

import pytest

import gestui
from gestui.instances.options import ReadOptions
from gestui.instances.user_problems import USER_PROBLEMS
from gestui.runs import plugins
from gestui.store.runs import Store
from tests.helpers import command, finish, start, write
from tests.own_problems.samples import AGES, BEST, WITH_AGES, write_ages
from tests.tui.driving import LARGE, fill, run_to_the_end, running, screen_text, until

COMPARE = ["compare", "ages.txt", *WITH_AGES, "-a", "ges", "-a", "anneal", "--seeds", 2]
COMPARE += ["--evaluations", 900, "--jobs", 1]


@pytest.fixture(autouse=True)
def ages():
    return write_ages()


def test_parameters_follow_the_problems_name(capsys):
    words = ["solve", "ages.txt", "--plugin", "mine.py", "--iterations", 50, "--json"]
    (record,) = command(capsys, *words, "--problem", "ages:groups=2").objects
    assert (len(record["groups"]), record["lower_bound"]) == (2, None)
    assert "groups" in command(capsys, *words, "--problem", "ages:groups=many").err


def test_a_stored_run_exports_names_and_costs_without_its_plug_in(capsys):
    command(capsys, "solve", "ages.txt", *WITH_AGES, "--iterations", 50)
    write("mine.py", "raise SystemExit('it was loaded')")
    Path("ages.txt").unlink()
    assert finish(start("export", 1, "--solution", "-o", "out.csv")).status == 0
    with Path("out.csv").open(encoding="utf-8-sig") as file:
        costs = {row["name"]: float(row["group_cost"]) for row in csv.DictReader(file)}
    assert (costs["[b]p0"], costs["[b]p1"], len(costs)) == (-97, -93, 12)


def test_an_experiment_resumes_until_the_code_or_the_data_is_edited(capsys, ages):
    def runs_after_comparing():
        assert command(capsys, *COMPARE).status == 0
        with Store() as store:
            return store.count()

    assert [runs_after_comparing(), runs_after_comparing()] == [4, 4]
    write("mine.py", AGES.replace("100", "200"))
    assert runs_after_comparing() == 8
    write(ages, ages.read_text().replace("41", "42"))
    assert runs_after_comparing() == 12


def test_a_comparison_of_negative_costs_has_a_table_and_a_report():
    options = {"plugin": "mine.py", "problem": "ages", "evaluations": 2000, "jobs": 1}
    comparison = gestui.compare("ages.txt", ["ges", "anneal"], seeds=2, **options)
    assert min(result.objective for result in comparison.results()) == BEST
    comparison.export("report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert "the best value found" in page
    assert "nan" not in page.split("<img")[0].split("</style>")[1]


def test_other_data_in_a_closure_makes_another_instance():
    def instance(years):
        return gestui.GroupingInstance(items=3, cost=lambda group: sum(years[i] for i in group))

    assert instance([1, 2, 3]).revision == instance([1, 2, 3]).revision
    assert instance([1, 2, 3]).revision != instance([1, 2, 4]).revision


def test_a_users_algorithm_runs_on_a_users_problem():
    @gestui.algorithm("again")
    def again(instance, rng):
        yield gestui.parts.reinsert(instance)

    instance = gestui.load("ages.txt", plugin="mine.py", problem="ages")
    assert len(gestui.solve(instance, "again").groups) == 3


async def test_the_lab_has_its_form_and_steps_through_its_search():
    plugins.load_file("mine.py")
    assert "ages" in USER_PROBLEMS
    async with running("ages.txt", size=LARGE, options=ReadOptions(problem="ages")) as (app, pilot):
        await until(pilot, "12 items in 3 groups")
        (result,) = await run_to_the_end(pilot)
        assert result.objective == BEST
        assert "[b]p" in screen_text(app)
        await pilot.press("comma")
        await until(pilot, "parent")
        await fill(pilot, "problem:groups", "4")
        await pilot.press("escape")
        await until(pilot, "12 items in 4 groups")
