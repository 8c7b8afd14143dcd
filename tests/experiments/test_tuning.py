import shlex
from dataclasses import replace
from typing import Annotated

import numpy as np
import pytest

import gestui
from gestui.experiments.tuning.space import Choices, Range, space_of
from gestui.runs.spec import Setup
from gestui.store.runs import Store
from tests.helpers import command

TRIPLETS = "pack-triplet-n060-*"
TUNE = ["tune", TRIPLETS, "--vary", "beta=0.1..9", "--vary", "fit", "--evaluations", 60]


def one_cost_instances(count, first=0):
    """Instances of different sizes, on which each group costs 1."""
    return [
        gestui.GroupingInstance(name=str(n), items=n + 2, cost=lambda group: 1.0)
        for n in range(first, first + count)
    ]


def coin_tosser():
    """Its chance of the better answer is `skill`. `noise` only changes its luck."""

    @gestui.algorithm("coin")
    def coin(
        instance,
        rng,
        skill: Annotated[float, gestui.parts.Range(0, 1)] = 0.5,
        noise: float = 1.0,
    ):
        luck = np.random.default_rng([len(instance), rng.integers(1000), hash(noise)])
        first, *others = range(len(instance))
        return [[first, *others]] if luck.random() < skill else [[first], others]


def test_it_finds_a_real_gain_and_the_parameter_that_made_it():
    coin_tosser()
    tuning = gestui.tune(one_cost_instances(24), "coin:skill=0.1", trials=14, evaluations=1)
    assert tuning.improves and tuning.best["skill"] > 0.7
    assert next(iter(tuning.importance)) == "skill"
    assert sorted(map(int, tuning.train + tuning.test)) == list(range(24))
    assert "A gain" in str(tuning) and tuning.comparison.titles == ["tuned", "start"]


def test_a_parameter_that_only_changes_the_luck_seldom_seems_a_gain():
    """The best trial nearly always leads where it was picked. The level for a gain is 2.5%."""
    coin_tosser()
    settings = {"vary": {"noise": (1, 9)}, "trials": 4, "seeds": 1, "evaluations": 1}
    tunings = [
        gestui.tune(one_cost_instances(28, 3 * n), "coin", seed=n, **settings) for n in range(30)
    ]
    assert sum(min(trial.score for trial in tuning.trials) < 0 for tuning in tunings) > 15
    assert sum(tuning.improves for tuning in tunings) <= 2
    assert all(("No gain" in str(tuning)) != tuning.improves for tuning in tunings)


def test_the_command_resumes_and_prints_a_setting_that_can_be_pasted(capsys):
    (first,) = command(capsys, *TUNE, "--trials", 3, "--json").objects
    (longer,) = command(capsys, *TUNE, "--trials", 4, "--json").objects
    assert longer["trials"][:3] == first["trials"]
    assert first["trials"][0] == {"values": {"beta": 6, "fit": "best"}, "score": 0}
    assert (len(first["train"]), len(first["test"])) == (4, 6)
    with Store() as store:
        runs = store.count()
        text = command(capsys, *TUNE, "--trials", 4).out
        assert store.count() == runs
    (pasted,) = shlex.split(text.partition(": -a ")[2].splitlines()[0])
    (run,) = command(capsys, "solve", "pack-triplet-n060-01", "-a", pasted, "--json").objects
    assert longer["best"].items() <= run["params"].items()
    assert "trial" not in command(capsys, "runs", "--experiments").out


def test_ranges_come_from_the_parameter_model():
    space = space_of(Setup("ges").parameters(None), [])
    assert space["greedy_rate"] == Range(0, 1, is_whole=False, is_logarithmic=False)
    assert space["offspring"] == Range(1, 10_000, is_whole=True, is_logarithmic=True)
    assert space["replacement"] == Choices((False, True))
    assert space["exponent"].low > 1 and "stop_at_bound" not in space


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([TRIPLETS, "--vary", "bta"], "beta"),
        ([TRIPLETS, "--vary", "beta=9..1"], "two rising numbers"),
        ([TRIPLETS, "--vary", "R=0..2"], "greedy_rate cannot be"),
        ([TRIPLETS, "--vary", "fit=best..first"], "no range for fit"),
        ([TRIPLETS, "-a", "bfd"], "no parameter to tune"),
        ([TRIPLETS, "-a", "ges:beta=1,2"], "one setting"),
        ([TRIPLETS, "--trials", 0], "trials cannot be 0"),
        (["pack-triplet-n060-01"], "two instances or more"),
    ],
)
def test_what_cannot_be_tuned(capsys, words, message):
    done = command(capsys, "tune", *words)
    assert (done.status, message in done.err) == (2, True), done.err


def test_a_trial_that_fails_ends_no_other():
    @gestui.algorithm("fragile")
    def fragile(instance, rng, divisor: int = 1):
        return [list(range(len(instance)))] * (divisor // divisor)

    instances = one_cost_instances(2)
    tuning = gestui.tune(instances, "fragile", vary={"divisor": [0, 1]}, trials=6)
    assert tuning.best == {"divisor": 1} and "failed" in str(tuning)
    with pytest.raises(gestui.InputError, match=r"every trial failed.*ZeroDivisionError"):
        gestui.tune(instances, "fragile", vary="divisor=0", trials=2)


def test_what_mattered_is_the_change_that_made_the_gain_and_not_one_without_effect():
    vary = {"replacement": [False, True], "alpha_min": (0.01, 0.05)}  # α never falls so far
    tuning = gestui.tune(TRIPLETS, "ges", vary=vary, trials=4, evaluations=300)
    assert tuning.best["replacement"] and tuning.best["alpha_min"] <= 0.05
    assert tuning.importance == {"replacement": 1, "alpha_min": 0}
    assert "undone alone: replacement 100%." in str(tuning)


def test_the_best_setting_does_not_change_a_parameter_that_it_never_reads():
    vary = {"tversky_weight": (5, 9), "beta": (1, 9)}
    tuning = gestui.tune(TRIPLETS, "ges", vary=vary, trials=2, seeds=1, evaluations=30)
    assert all(trial.values["tversky_weight"] >= 5 for trial in tuning.trials)
    assert tuning.best["tversky_weight"] == Setup("ges").parameters(None).tversky_weight < 5


def test_copies_of_an_instance_count_once():
    original = gestui.load("pack-triplet-n060-01")
    copies = [replace(original, name=f"copy {number}") for number in range(12)]
    with pytest.raises(gestui.InputError, match=r"two instances or more.*same content"):
        gestui.tune(copies, "ges")
    others = gestui.load_all("pack-triplet-n060-0[23]")
    tuning = gestui.tune([*copies, *others], "ges", vary="beta", trials=1, evaluations=3)
    assert sorted(tuning.train + tuning.test) == ["copy 0", *(other.name for other in others)]
    assert "count once" in str(tuning)

    comparison = gestui.compare([*copies, *others], ["ges", "ffd"], seeds=1, iterations=200)
    assert comparison.judgement().samples == 3
    assert "Too few samples" in comparison.verdict() and "count once" in comparison.verdict()


def test_a_narrow_range_is_searched_inside_and_the_start_is_tried_as_it_is():
    vary = "cooling=0.999..0.9999"
    tuning = gestui.tune(TRIPLETS, "gsa:cooling=0.99981234", vary=vary, trials=5, iterations=1)
    start, *others = (trial.values["cooling"] for trial in tuning.trials)
    assert start == 0.99981234
    assert len(set(others) - {0.999, 0.9999}) >= 3


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("vary", [["distribution"], ["fit", "replacement"]])
def test_four_trials_try_all_four_choices(vary, seed):
    instances = "pack-uniform-n030-0[12]"
    tuning = gestui.tune(instances, "ges", vary=vary, trials=4, iterations=1, seed=seed)
    assert len({tuple(trial.values.values()) for trial in tuning.trials}) == 4
