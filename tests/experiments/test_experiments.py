import signal
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path
from statistics import mean, stdev

import psutil
import pytest

import gestui
from gestui.experiments import control, executors, helpers
from gestui.experiments.curves import Curves
from gestui.experiments.experiment_file import (
    ExperimentFile,
    read_experiment_file,
    write_experiment_file,
)
from gestui.experiments.origin import Origin
from gestui.instances.options import ReadOptions
from gestui.runs.spec import Setup
from gestui.runs.warm_up import WarmUp
from gestui.solvers.budget import Budget
from gestui.store.runs import Store
from tests.helpers import GESTUI, command, finish, solve, start, wait_until, write

SOME = "batch-sm-me-n050-0[123]"
LONG = (
    "compare",
    SOME,
    "-a",
    "ges",
    "--seeds",
    12,
    "--iterations",
    9000,
    "--set",
    "stop_at_bound=false",
    "--json",
)


def answers(comparison):
    return [(r.instance.name, r.spec.label, r.seed, r.groups) for r in comparison.results()]


def test_the_table_sums_up_the_same_runs_that_solve_makes():
    comparison = gestui.compare(
        SOME, ["bfd", {"name": "ges", "alpha0": [2, 8]}], seeds=3, iterations=30
    )
    assert comparison.titles == ["bfd", "ges alpha0=2", "ges alpha0=8"]
    values = [
        solve("batch-sm-me-n050-01", "ges", seed=s, iterations=30, params={"alpha0": 2}).objective
        for s in (1, 2, 3)
    ]
    cell = comparison.table()[1]
    assert (cell["best"], cell["mean"], cell["deviation"]) == pytest.approx(
        (min(values), mean(values), stdev(values))
    )
    assert (comparison.judgement().unit, comparison.judgement().samples) == ("instance", 3)
    curve = Curves(comparison).along("evaluations", only=[0])[1]
    assert curve.mean[-1] == pytest.approx(100 * (sum(values) / 3 / cell["lower_bound"] - 1))
    assert curve.reached[-1] == values.count(comparison.lowest[0]) / 3


def test_on_one_instance_the_unit_is_the_seed():
    verdict = gestui.compare("batch-sm-me-n100-01", ["ges", "ffd"], seeds=8).judgement()
    assert (verdict.unit, verdict.sentences[0]) == ("seed", "ges is the best over 8 seeds.")


def test_the_number_of_threads_changes_nothing():
    one, four = (
        gestui.compare(SOME, ["ges", "gpso"], iterations=50, jobs=j, fresh=True) for j in (1, 4)
    )
    assert one.number != four.number
    assert answers(one) == answers(four)


def test_a_failed_run_is_recorded_stops_no_other_and_is_tried_again(monkeypatch):
    runner = control.Runner
    with monkeypatch.context() as patch:
        patch.setattr(
            control, "Runner", lambda spec, **_: 1 / 0 if spec.seed == 2 else runner(spec)
        )
        first = gestui.compare(SOME, ["bfd"], seeds=3)
    assert (first.finished, {row.error for row in first.failures()}) == (
        6,
        {"ZeroDivisionError: division by zero"},
    )
    again = gestui.compare(SOME, ["bfd"], seeds=3)
    assert (again.finished, again.store.count()) == (9, 9)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_experiment_resumes_and_repeats_no_finished_run(name, capsys):
    with Store() as store:
        process = start(*LONG, "--jobs", 1)
        wait_until(lambda: store.count() >= 3)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in finish(process).err
        before = store.rows()
        assert len(before) < 36
        assert command(capsys, *LONG).objects[0]["finished"] == store.count() == 36
        assert set(before) <= set(store.rows())


def test_two_processes_share_one_store():
    done = list(map(finish, [start(*LONG), start(*LONG), start("solve", SOME, "-a", "ges")]))
    assert [d.status for d in done] == [0, 0, 0]
    assert done[0].objects[0]["table"] == done[1].objects[0]["table"]
    with Store() as store:
        assert store.count() == 36 + 3


def test_a_plan_survives_its_file_and_finds_instances_beside_it(capsys):
    write("lab/cuts.csv", "size\n4\n5\n6\n")
    origins = [
        Origin("lab/cuts.csv", ReadOptions(capacity="10")),
        Origin("pack-uniform-n030-0[12]"),
    ]
    plan = ExperimentFile(
        origins,
        [Setup.of("ges", {"G": 3, "label": "=x"}), Setup("ffd")],
        [4, 9],
        Budget(evaluations=30),
    )
    write_experiment_file(plan, Path("lab/plan.toml"))
    Path("lab").rename("moved")
    read = read_experiment_file(Path("moved/plan.toml"))
    assert (read.setups, read.seeds, read.budget) == (plan.setups, plan.seeds, plan.budget)
    assert command(capsys, "compare", "moved/plan.toml", "--json").objects[0]["finished"] == 12


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("seeds = ", "not valid TOML"),
        ('algorithms = ["ges"]', "instances: field required"),
        ('instances = []\nalgorithms = [{name = "ges", beta = [1, -1]}]', "beta cannot be '-1'"),
    ],
)
def test_a_faulty_plan_is_refused(content, cause, capsys):
    done = command(capsys, "compare", write("plan.toml", content))
    assert (done.status, "plan.toml" in done.err, cause in done.err) == (2, True, True)


def test_a_cluster_gives_the_local_results_also_when_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    settings = {
        "n_workers": 0,
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**settings) as cluster, Store() as store:
        address = cluster.scheduler_address
        program = GESTUI[2].replace(
            "import gestui.__main__", "from distributed.cli.dask_worker import main; main()"
        )
        options = [
            address,
            "--no-nanny",
            "--no-dashboard",
            "--nthreads",
            "1",
            "--host",
            "127.0.0.1",
        ]
        workers = [
            subprocess.Popen([sys.executable, "-c", program, *options], **quiet) for _ in range(2)
        ]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            process = start(*LONG, "--scheduler", address)
            wait_until(lambda: store.count() >= 3)
            workers[0].kill()
            assert store.count() < 36
            assert finish(process).status == 0
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
        remote = sorted((r.instance, r.seed, store.result(r.id).groups) for r in store.rows())
    local = gestui.compare(SOME, ["ges:stop_at_bound=false"], seeds=12, iterations=9000, fresh=True)
    assert remote == sorted((r.instance.name, r.seed, r.groups) for r in local.results())


def outcomes(jobs, count, first=lambda pool: None):
    """Runs of ges-plus, once the helpers are ready."""
    instance = gestui.load("batch-sm-rl-n100-01")
    specs = [Setup("ges-plus").spec(instance, n, Budget.of(30, None, None)) for n in range(count)]
    pool = helpers.Helpers(jobs - 1, [])
    wait_until(lambda: pool._free.qsize() == jobs)
    done_here = []

    def here(spec):
        done_here.append(spec.seed)
        return control.carry_out(spec)

    try:
        first(pool)
        results = [pool.carry_out(spec, partial(here, spec)) for spec in specs]
    finally:
        pool.close()
    return [(r.objective, r.lower_bound, r.groups) for r in results], done_here


def test_a_helper_process_gives_the_same_runs_and_its_death_loses_none():
    alone, _ = outcomes(1, 4)
    assert outcomes(2, 4) == (alone, [0, 2])
    assert outcomes(2, 4, lambda pool: pool._all[0].kill()) == (alone, [0, 1, 2, 3])


def test_stopping_ends_the_helpers():
    instance = gestui.load("batch-sm-me-n300-01")
    budget = Budget.of(None, None, 600)
    spec = Setup("ges-plus", {"stop_at_bound": False}).spec(instance, 1, budget)
    executor = executors.Threads(2)
    shared = control.Control()
    executor.prepare([WarmUp("sbmp", "ges-plus")], shared)
    before = set(psutil.Process().children())
    during = []
    threading.Timer(
        4, lambda: (during.extend(psutil.Process().children()), shared.stop.set())
    ).start()
    assert list(executor.run(enumerate([spec] * 3), shared)) == []
    assert set(during) - before
    assert set(psutil.Process().children()) <= before
