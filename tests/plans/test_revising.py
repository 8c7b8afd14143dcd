"""Plans that are revised by hand, with no screen."""

from itertools import product

import numpy as np
import pytest

import gestui
from gestui.experiments.origin import Origin, Reading
from gestui.instances.options import ReadOptions
from gestui.plans import revisions
from gestui.plans.moves import Hand
from gestui.plans.parts import Part, part_of
from gestui.plans.plan import Plan
from gestui.plans.shelf import Shelf, last_setup
from gestui.runs.live_run import LiveRun
from gestui.store.runs import Store
from tests.helpers import command, solve, write
from tests.rules.brute_force import KINDS, random_job

CUTS = "part,length,qty,set\nrail,600,2,\npost,400,2,\nslat,300,3,\ncap,100,1,\n"


def plan_of(text=CUTS, **options):
    options = options or {"capacity": 1000}
    return Plan.of(solve(write("cuts.csv", text), "ges-plus", iterations=50, **options))


def done(revision):
    for spec in revision.specs():
        try:
            return revision.finished(LiveRun(spec, None).work())
        except gestui.InputError as error:
            failure = error
    raise failure


def contents(plan):
    label = plan.instance.placed.label
    return [sorted(map(label, group)) for group in plan.solution.groups]


def item_named(plan, name):
    return plan.instance.placed.labels.index(name)


def group_with(plan, name):
    return int(plan.group_of[item_named(plan, name)])


@pytest.mark.parametrize(("kind", "seed"), list(product(KINDS, range(3))))
def test_an_item_fits_just_where_the_brute_force_check_allows_it(kind, seed):
    jobs = (random_job(kind, 7, number) for number in range(10 * seed, 10 * seed + 10))
    job = next(job for job in jobs if job.optimum() < np.inf)
    plan = Plan.of(solve(job.instance, "ges-plus", iterations=30, **job.rules))
    for item in range(7):
        hand = Hand(plan, [item])
        moves = [(group, None) for group in range(plan.solution.group_count)]
        moves += [(hand.new_group, None)] if hand.new_group else []
        moves += [(int(plan.group_of[other]), other) for other in range(7)]
        for group, other in (move for move in moves if move[0] not in hand.homes):
            group_of = hand._grouping(group, other)
            count = max(plan.solution.group_count, group + 1)
            groups = [np.flatnonzero(group_of == number).tolist() for number in range(count)]
            value = job.value(groups if plan.instance.fixed_groups else list(filter(None, groups)))
            assert bool(hand.objection(group, other)) == (value == np.inf)
            if value < np.inf:
                assert group in hand.groups_worth_trying(is_swap=other is not None)
                assert other is None or hand.swaps_with(other)
                assert hand.dropped(group, other).result.objective == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("a,6,\nb,5,\n", {"capacity": 10}, "they take 11, where a bin holds 10"),
        ("a,1,x\nb,1,x\n", {"capacity": 10, "apart": "kind"}, "rule apart: .* shares a bin"),
        ("a,1,x\nb,1,y\n", {"capacity": 10, "material_column": "kind"}, "different materials"),
        ("a,1,6\nb,1,6\n", {"capacity": 10, "limit": "kind=10"}, "the limit on 'kind'"),
        ("a,1,\nb,1,\n", {"machines": 2, "max_items": 1}, "more than the 1|1 job at most"),
        ("a,1,1\nb,1,2\n", {"machines": 2, "allowed": "kind"}, "rule allowed"),
        ("a,1,\nb,1,\nc,1,\nd,1,\n", {"groups": 2, "apart": [[0, 1]]}, "takes 2 people at most"),
    ],
)
def test_the_limit_or_rule_that_forbids_a_move_is_named(text, options, words):
    plan = plan_of(f"name,size,kind\n{text}", **options)
    with pytest.raises(gestui.InputError, match=words):
        Hand(plan, [item_named(plan, "a")]).dropped(group_with(plan, "b"))


def test_a_move_that_needs_a_bar_which_is_used_up_is_refused():
    plan = plan_of("name,size\na,9\nb,4\nc,4\n", stock=["10:count=1", "5:count=2"])
    with pytest.raises(gestui.InputError, match="the stock lacks"):
        Hand(plan, [1]).dropped(group_with(plan, "c"))


def test_price_and_gap_follow_a_move_and_the_other_groups_keep_their_numbers():
    plan = plan_of()
    hand = Hand(plan, [item_named(plan, "cap")])
    moved = hand.dropped(hand.new_group)
    assert (plan.result.optimal, moved.result.optimal) == (True, False)
    assert (moved.result.objective, moved.result.lower_bound) == (4, 3)
    assert contents(moved) == [[n for n in own if n != "cap"] for own in contents(plan)] + [["cap"]]
    assert moved.changed == {group_with(plan, "cap"), 3}


def test_a_bound_given_locks_goes_with_them():
    plan = plan_of()
    hand = Hand(plan, [item_named(plan, "cap")])
    locked = hand.dropped(hand.new_group).with_lock_turned(3)
    planned = done(revisions.replanning(locked))
    assert (planned.result.objective, planned.result.optimal) == (4, True)
    assert contents(planned)[3] == ["cap"]
    freed = planned.with_lock_turned(3)
    assert (freed.result.lower_bound, freed.result.optimal) == (3, False)
    again = done(revisions.replanning(freed))
    assert again.result.objective == 3
    assert (len(again.moved), len(again.changed)) == (1, 1)
    with pytest.raises(gestui.InputError, match="bin 4 is locked"):
        Hand(locked, [item_named(plan, "cap")])


def test_a_locked_bar_keeps_its_stock():
    plan = plan_of("name,size\na,5\nb,6\n", stock=["6:count=1,price=0", "6:price=7"])
    for group in (0, 1):
        locked = plan.with_lock_turned(group)
        assert locked.layout.facts(group)["price"] == plan.layout.facts(group)["price"]


def test_marks_are_kept_from_then_on_and_can_be_taken_off():
    plan = plan_of()
    rail, cap = item_named(plan, "rail"), item_named(plan, "cap")
    together = done(revisions.marking(plan, "together", [rail, cap]))
    assert together.group_of[rail] == together.group_of[cap]
    assert Hand(together, [cap]).items == [rail, cap]
    with pytest.raises(gestui.InputError, match="contradict"):
        revisions.marking(together, "apart", [rail, cap])
    assert not done(revisions.unmarking(together, [cap])).instance.rules
    slats = plan.solution.groups[group_with(plan, "slat")][:2]
    apart = done(revisions.marking(plan, "apart", slats))
    assert len(set(apart.group_of[slats])) == 2
    with pytest.raises(gestui.InputError, match=r"locked bin . breaks a rule"):
        revisions.marking(plan.with_lock_turned(group_with(plan, "slat")), "apart", slats)


def test_a_new_part_changes_only_the_group_that_takes_it():
    plan = plan_of(CUTS.replace("cap,100,1,\n", ""))
    part = Part("peg", "1", measures={"size": "99.5"})
    added = done(revisions.changing_part(plan, 0, part, is_new=True))
    assert [[n for n in own if n != "peg"] for own in contents(added)] == contents(plan)
    assert (added.instance.total(), added.instance.summary()) == (
        "2999.5",
        "8 items, capacity 1000",
    )
    assert (len(added.changed), added.has_own_parts) == (1, True)


def test_a_finer_length_keeps_prices_that_are_lengths():
    plan = plan_of("name,size (mm)\na,500\n", stock=["600", "1200"])
    part = Part("a", "1", measures={"length": "0.6005 m"})
    assert done(revisions.changing_part(plan, 0, part, is_new=False)).result.objective == 1200


def test_locked_pieces_stay_when_their_part_changes():
    plan = plan_of()
    plan = plan.with_lock_turned(group_with(plan, "rail"))
    rail = item_named(plan, "rail")
    assert part_of(plan, rail) == Part("rail", "2", "", {"size": "600"})
    changed = done(
        revisions.changing_part(plan, rail, Part("rail", "3", "", {"size": "50"}), False)
    )
    instance = changed.instance
    rails = [size for size, name in zip(instance.sizes, instance.labels) if name == "rail"]
    assert sorted(rails) == [50, 50, 600]
    assert contents(changed)[int(changed.is_locked.argmax())] == ["post", "rail"]
    with pytest.raises(gestui.InputError, match="1 of these pieces are locked"):
        revisions.changing_part(plan, rail, Part("rail", "0", "", {"size": "600"}), False)


@pytest.mark.parametrize(("cells", "bins"), [(("x", "x"), 4), (("b", ""), 2)])
def test_further_pieces_carry_their_parts_rule(cells, bins):
    text = "name,size,not with\na,1,{}\nb,1,{}\n".format(*cells)
    plan = plan_of(text, capacity=10, apart="not with")
    more = done(revisions.changing_part(plan, 0, Part("a", "3", "", {"size": "1"}), False))
    assert more.result.objective == bins


def test_a_jobs_time_is_that_on_its_machine():
    plan = plan_of("name,time\na,60\nb,30\n", speeds="2,1")
    assert part_of(plan, 0).measures == {"time on 1": "30"}
    part = Part("a", "1", "", {"time on 1": "45.25"})
    assert done(revisions.changing_part(plan, 0, part, False)).result.objective == 45.25


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (Part("x", "1", "", {"size": "1001"}), "x exceeds the capacity"),
        (Part("x", "1", "", {"size": "long"}), "'long'"),
        (Part("x", "1.5", "", {"size": "5"}), "is no count"),
        (Part("x", "1", "", {"size": "1e30"}), "large|exact"),
    ],
)
def test_a_bad_part_is_refused(part, words):
    with pytest.raises(gestui.InputError, match=words):
        revisions.changing_part(plan_of(), 0, part, is_new=True)


def test_a_file_that_is_read_again_keeps_locks_and_marks():
    plan = plan_of()
    slats = plan.solution.groups[group_with(plan, "slat")][:2]
    plan = done(revisions.marking(plan, "apart", slats))
    lock = group_with(plan, "rail")
    plan = plan.with_lock_turned(lock)
    longer = CUTS.replace("set\n", "set\nsill,200,1,\n")
    job = gestui.load(write("cuts.csv", longer), capacity=1000)
    again = done(revisions.rereading(plan, job, ""))
    assert [[n for n in own if n != "sill"] for own in contents(again)] == contents(plan)
    assert again.is_locked.tolist() == plan.is_locked.tolist()
    assert [again.instance.labels[item] for item in again.instance.rules.apart[0]] == ["slat"] * 2
    job = gestui.load(write("cuts.csv", CUTS.replace("600", "590")), capacity=1000)
    with pytest.raises(gestui.InputError, match=f"locked bin {lock + 1} has changed: 'rail'"):
        revisions.rereading(plan, job, "")


def test_items_that_are_left_out_shift_nothing():
    plan = plan_of(CUTS.replace("set\n", "set\nbeam,5000,1,\n"), capacity=1000, oversize="skip")
    plan = plan.with_lock_turned(group_with(plan, "rail"))
    plan = done(revisions.marking(plan, "apart", plan.solution.groups[group_with(plan, "cap")][:2]))
    plan = done(revisions.changing_part(plan, 0, Part("peg", "2", "", {"size": "9"}), True))
    planned = done(revisions.replanning(plan))
    assert planned.result.left_out == [0]
    assert contents(planned)[int(planned.is_locked.argmax())] == ["post", "rail"]


def test_the_store_holds_the_last_edit_once_and_no_statistic_sees_it(capsys):
    plan = plan_of()
    origin = Origin("cuts.csv", ReadOptions(capacity="1000"))
    hand = Hand(plan, [item_named(plan, "cap")])
    edits = [hand.dropped(hand.new_group)]
    edits.append(edits[0].with_lock_turned(3))
    with Store() as store:
        shelf = Shelf(store)
        for edit in edits:
            run = shelf.keep(edit, Reading.now(origin)).run
        assert [row.stop_reason for row in store.rows()] == ["edited"]
        recalled, reading = Shelf(store).recall(origin)
        assert shelf.recall(Origin("cuts.csv", ReadOptions(capacity="2000"))) is None
    assert (contents(recalled), recalled.is_locked[3]) == (contents(edits[1]), True)
    assert (last_setup("cuts.csv"), reading.is_outdated) == (origin, False)
    write("cuts.csv", CUTS + "x,1,1,\n")
    assert reading.is_outdated
    assert command(capsys, "export", run, "-o", "plan.txt").status == 0
    with open("plan.txt") as file:  # noqa: PTH123
        assert f"edited by hand; run {run}" in file.read()
    compared = gestui.compare(f"run:{run}", ["bfd", "ffd"], seeds=1)
    assert [(row["algorithm"], row["runs"]) for row in compared.table()] == [("bfd", 1), ("ffd", 1)]


def test_a_swap_is_never_sought_in_the_items_own_group():
    plan = plan_of("name,time\na,3\nb,3\nc,3\nd,3\n", machines=2)
    hand = Hand(plan, [0])
    assert hand.groups_worth_trying(is_swap=True).tolist() == [1 - plan.group_of[0]]
