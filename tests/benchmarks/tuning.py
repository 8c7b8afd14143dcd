"""Tuning and fair time. Give `triplets [SEED [ITEMS]]`, `false-gains` or `crowded`."""

import os
import sys
import tempfile
import time
from statistics import fmean

import gestui
from gestui.instances.generators import FAMILIES
from tests.benchmarks.common import head, row
from tests.experiments.test_tuning import coin_tosser, one_cost_instances


def triplets(seed=1, items=249):
    """From the paper's defaults, with every default of `tune`."""
    instances = [FAMILIES["pack-triplet"].make(int(items), number) for number in range(1, 25)]
    started = time.perf_counter()
    tuning = gestui.tune(instances, "ges", seed=int(seed))
    print(tuning)
    head("on held-out instances", "optima", "runs")
    for title in tuning.comparison.titles:
        runs = [result for result in tuning.comparison.results() if result.spec.label == title]
        row(title, sum(result.optimal for result in runs), len(runs))
    print(f"{time.perf_counter() - started:.0f} s in all")


def false_gains(count=300):
    """The tuned parameter changes only the luck, so every gain is false."""
    coin_tosser()
    settings = {"vary": {"noise": (1, 9)}, "trials": 6, "seeds": 1, "evaluations": 1, "jobs": 1}
    tunings = [
        gestui.tune(one_cost_instances(40, n % 10), "coin", seed=n, **settings)
        for n in range(count)
    ]
    leads = sum(min(trial.score for trial in tuning.trials) < 0 for tuning in tunings)
    head("tunings", "led where it was picked", "called a gain")
    row(count, leads, sum(tuning.improves for tuning in tunings))


def crowded():
    """Evaluations a run with eight jobs, as a share of those with one."""
    algorithms = ["ges", "gga3", "gpso"]

    def evaluations(jobs, limit):
        options = {"seeds": 2, "jobs": jobs, "fresh": True, limit: 0.5}
        results = list(gestui.compare("batch-sm-me-n200-0[1-4]", algorithms, **options).results())
        return [fmean(r.evaluations for r in results if r.algorithm == a) for a in algorithms]

    head("0.5 s, eight jobs against one", *algorithms)
    for limit in ("time_limit", "cpu_limit"):
        pairs = zip(evaluations(8, limit), evaluations(1, limit))
        row(limit, *(crowded / alone for crowded, alone in pairs))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["GESTUI_HOME"] = home
        measures = {"triplets": triplets, "false-gains": false_gains, "crowded": crowded}
        measures[sys.argv[1]](*sys.argv[2:])
