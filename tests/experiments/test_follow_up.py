from dataclasses import replace

import gestui
from tests.helpers import command

SAMPLE = "batch-sm-me-n050-0[1-4]"


def test_the_new_test_has_the_same_settings_and_no_instance_of_the_first(capsys):
    words = ["compare", SAMPLE, "-a", "ges", "-a", "ges:beta=0.5", "--seeds", 1, "--iterations", 30]
    assert "gestui compare --follow-up 1" in command(capsys, *words).out
    (first,) = command(capsys, *words, "--json").objects
    (second,) = command(capsys, "compare", "--follow-up", 1, "--json").objects
    names = {run["instance"] for run in second["runs"]}
    assert names == set(first["follow_up"]["instances"])
    assert len(names) == second["verdict"]["samples"] == first["verdict"]["samples_needed"]
    assert min(names) == "batch-sm-me-n050-11"
    assert second["algorithms"] == first["algorithms"]


def test_a_verdict_that_is_settled_has_no_follow_up(capsys):
    command(capsys, "compare", "batch-sm-me-n050-0*", "-a", "ges", "-a", "ffd", "--seeds", 1)
    assert "no open lead" in command(capsys, "compare", "--follow-up", 1).err


def test_one_instance_gets_fresh_seeds_and_a_changed_one_has_no_family():
    settings = {"algorithms": ["ges", "ges:beta=0.5"], "iterations": 30}
    offer = gestui.compare("batch-sm-me-n050-01", seeds=[3, 7], **settings).to_dict()["follow_up"]
    assert (offer["instances"], offer["seeds"][0]) == (["batch-sm-me-n050-01"], 8)
    changed = [replace(i, capacity=i.capacity + 1) for i in gestui.load_all(SAMPLE)]
    report = gestui.compare(changed, seeds=1, **settings).to_dict()
    assert report["verdict"]["samples_needed"] and not report["follow_up"]
