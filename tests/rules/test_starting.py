"""--start and --lock."""

import random
from dataclasses import replace

import pytest

import gestui
from gestui.reports.solutions import item_records
from gestui.store.runs import Store
from tests.helpers import WHOLE_BUDGET, command, solve, write
from tests.rules.brute_force import KINDS, random_job


def exported_groups(result):
    groups = {}
    for record in item_records(result):
        groups.setdefault(record["group"], set()).add(record["item"])
    return groups


def solvable_jobs(kind, count):
    jobs = (random_job(kind, 6 if kind == "objective" else 7, seed) for seed in range(count))
    return [job for job in jobs if job.optimum() < float("inf")]


@pytest.mark.parametrize("kind", KINDS)
def test_an_optimal_start_comes_back_unchanged_whatever_the_search(kind):
    for job in solvable_jobs(kind, 3):
        best = solve(job.instance, "ges-plus", **job.rules)
        for algorithm, params in [("ges", {}), ("ges", {"preset": "modern"}), ("gpso", {})]:
            settings = {"params": params | WHOLE_BUDGET, "iterations": 4, "seed": 2}
            again = solve(job.instance, algorithm, start=best, **settings, **job.rules)
            assert exported_groups(again) == exported_groups(best) or (
                sorted(again.groups) == sorted(best.groups) and not job.places
            )


@pytest.mark.parametrize("kind", KINDS)
def test_the_answer_around_a_lock_is_the_best_that_keeps_it(kind):
    locked_jobs = 0
    for job in solvable_jobs(kind, 8):
        try:
            poor = solve(job.instance, "ges", iterations=0, seed=3, **job.rules)
        except gestui.InputError:
            continue
        number, items = random.Random(1).choice(list(exported_groups(poor).items()))
        result = solve(job.instance, "ges-plus", start=poor, lock=[number], **job.rules)
        (place,) = result.locked
        assert set(result.groups[place]) == items and (not job.places or place == number - 1)

        def cost(group, at, job=job, items=items, place=place):
            is_home = not job.places or at == place
            is_kept = {*group} == items and is_home
            is_clear = not items & {*group} and not (job.places and is_home)
            return job.cost(group, at) if is_kept or is_clear else float("inf")

        optimum = replace(job, cost=cost).optimum()
        assert (job.value(result.groups), result.objective, result.optimal) == (
            optimum,
            optimum,
            True,
        )
        locked_jobs += 1
    assert locked_jobs >= 2


def order(lines):
    chance = random.Random(5)
    rows = [f"p{n},{chance.randrange(400, 2400, 5)},{chance.randint(1, 3)}\n" for n in range(lines)]
    return write("cuts.csv", "part,length,qty\n" + "".join(rows))


def test_two_new_order_lines_change_few_bars(compiled):
    first = solve(order(34), "ges-plus", capacity=4800, kerf=3)
    afresh = solve(order(36), "ges-plus", capacity=4800, kerf=3)
    result = solve(order(36), "ges-plus", capacity=4800, kerf=3, start=first)

    def changed(result):
        return sum(group not in result.groups for group in first.groups)

    assert (result.objective, result.optimal) == (afresh.objective, True)
    assert changed(result) <= 4 < changed(afresh)


def test_a_start_that_can_be_beaten_keeps_the_bars_that_need_not_change(compiled):
    """Twenty full bars, and three that could be two."""
    sizes = [n for k in range(20) for n in (50 + k, 30 - k, 20)] + [45, 35, 55, 25, 20, 20]
    groups = [n // 3 + 1 for n in range(60)] + [21, 21, 22, 22, 23, 23]
    rows = "".join(f"p{n},{group}\n" for n, group in enumerate(groups))
    start = write("hand.csv", "name,group\n" + rows)
    table = {"name": [f"p{n}" for n in range(66)], "size": sizes}
    result = solve(table, "ges-plus", capacity=100, start=start)
    assert result.objective == 22
    assert all([n, n + 1, n + 2] in result.groups for n in range(0, 60, 3))


@pytest.mark.parametrize("start", ["last", "1", "plan.csv", "plan.json"])
def test_new_items_are_placed_and_those_that_are_gone_are_told(start, capsys):
    write("a.csv", "part,length,qty\n=rail,700,2\npost,300,2\nsill,900,1\n")
    command(capsys, "solve", "a.csv", "--capacity", 1000, "-o", "plan.csv")
    command(capsys, "export", "last", "--solution", "-o", "plan.json")
    write("a.csv", "part,length,qty\nlath,100,1\nPost,300,2\n=rail,700,2\nsill,950,1\n")
    words = ["solve", "a.csv", "--capacity", 1000, "--start", start]
    done = command(capsys, *words, "--lock", "1-2")
    assert "placed 2 new items" in done.err and "of another size now: 'sill' (900)" in done.err
    assert "4 bins, fill 76.2%, waste 950 (optimal given the locked groups)" in done.out
    assert "as in the start: 2 of 4 bins, 2 of them locked" in done.out
    refused = command(capsys, *words[:-1], "plan.csv", "--lock", 3)
    assert "the locked bin 3 has changed: 'sill' (900) is gone" in refused.err


def test_a_bound_given_locks_is_not_one_of_the_free_instance(capsys):
    poor = write("poor.csv", "name,group\na,1\nb,2\nc,3\nd,3\n")
    words = ["solve", write("a.csv", "name,size\na,6\nb,4\nc,5\nd,5\n"), "--capacity", 10]
    (locked,) = command(capsys, *words, "--start", poor, "--lock", "1,2", "--json").objects
    assert (locked["objective"], locked["lower_bound"], locked["locked"]) == (3, 3, [0, 1])
    assert "optimal given locks" in command(capsys, "runs").out
    with Store() as store:
        assert store.known(gestui.load("a.csv", capacity=10)).scaled_bound == 0
        assert store.result(1).locked == [0, 1]
    (settled,) = command(capsys, *words, "--start", poor, "--lock", "1-3", "--json").objects
    assert (settled["groups"], settled["optimal"]) == ([[0], [1], [2, 3]], True)


def test_a_locked_bar_keeps_its_length_and_uses_it_up():
    plan = write("plan.csv", "name,group,group_stock\na,1,3000\n")
    table = {"name": ["a", "b"], "length": [900, 2900]}
    stock = ["3000:count=1,price=5", "1000:price=2", "4000:price=20"]
    assert solve(table, "ges-plus", stock=stock, start=plan).objective == 7
    result = solve(table, "ges-plus", stock=stock, start=plan, lock=1)
    assert (result.stock, result.objective, result.optimal) == ([3000, 4000], 25, True)
    result.export("plan.html")
    with pytest.raises(gestui.InputError, match="locked bar 1 finds no bar of '3000' left"):
        solve(table, "ges-plus", stock=stock[1:], start=plan, lock=1)


def test_a_start_that_no_longer_fits_or_breaks_a_rule_is_mended():
    start = solve([5, 5, 4, 4, 2], "bfd", capacity=10)
    smaller = solve([5, 5, 4, 4, 2], "ges", capacity=9, start=start, iterations=0)
    assert smaller.objective == 3
    parted = solve([5, 5, 4, 4, 2], "ges", capacity=10, start=start, apart=[[0, 1]], iterations=0)
    assert sorted(parted.groups) == [[0], [1], [2, 3, 4]]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"lock": 3}, "has no group 3"),
        ({"lock": "2-1"}, "names no groups"),
        ({"lock": 1, "capacity": 9}, "locked bin 1 no longer fits"),
        ({"lock": 1, "apart": [[0, 1]]}, "locked bin 1 breaks a rule: '#2' shares a bin with '#1'"),
        ({"lock": 1, "together": [[0, 4]], "capacity": 12}, "locked bin 1 lacks '#5'"),
        ({"lock": 1, "start": None}, "--lock names groups of a start"),
        ({"start": "last"}, "no stored run"),
        ({"start": "nothing.csv"}, "no such file"),
    ],
)
def test_what_cannot_be_locked_is_refused(settings, words):
    start = solve([5, 5, 4, 4, 2], "bfd", capacity=10)
    with pytest.raises(gestui.InputError, match=words):
        solve([5, 5, 4, 4, 2], "ges", **{"capacity": 10, "start": start} | settings)


def test_a_plugin_is_never_worse_than_the_start():
    @gestui.algorithm("alone")
    def alone(instance, rng):
        yield [[item] for item in range(len(instance))]

    start = solve([4, 4, 4, 4, 4], "bfd", capacity=10)
    result = solve([4, 4, 4, 4, 4], "alone", capacity=10, start=start, params=WHOLE_BUDGET)
    assert result.groups == start.groups


@pytest.mark.parametrize(
    ("separator", "size"), [(",", '"1,190.5"'), (";", "1.190,5"), (";", "1\xa0190,5")]
)
def test_a_plan_that_a_spreadsheet_has_saved_again_locks_the_same_group(separator, size):
    cuts = write("cuts.csv", "part,length\nrail,1190.5\npost,795\nslat,400\n")
    rows = [
        ["instance", "group", "name", "size"],
        ["", "-", "", "mm"],
        ["cuts", "2.0", "post", "795"],
        ["CUTS", "1.0", "rail", size],
        ["cuts", "2.0", "slat", "400"],
    ]
    plan = write("plan.csv", "\n".join(map(separator.join, rows)))
    result = solve(cuts, "ges-plus", capacity=2400, start=plan, lock=[1])
    assert [result.groups[place] for place in result.locked] == [[0]]
    assert not [notice for notice in result.instance.notices if "plan.csv" in notice]


def test_of_plans_for_names_that_differ_by_case_alone_the_start_is_its_own():
    cuts = write("cuts.csv", "part,length\nrail,6\npost,3\nslat,4\n")
    rows = ["CUTS,1,0,rail", "CUTS,1,2,slat", "CUTS,2,1,post"]
    rows += ["cuts,1,0,rail", "cuts,1,1,post", "cuts,2,2,slat"]
    plan = write("plan.csv", "\n".join(["instance,group,item,name", *rows]))
    result = solve(cuts, "ges-plus", capacity=10, start=plan, lock=[1])
    assert [result.groups[place] for place in result.locked] == [[0, 1]]


def test_a_plan_with_a_header_alone_is_refused_as_empty():
    plan = write("plan.csv", "name,group\n")
    with pytest.raises(gestui.InputError, match="puts no item in a group"):
        solve([4, 4], "bfd", capacity=10, start=plan, lock=[1])
