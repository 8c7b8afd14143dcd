"""Data, runs and tables for the benchmarks."""

import csv
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import gestui

HARD_SETS = ("Falkenauer_T", "Scholl_3", "Waescher", "Hard28")


def public(*parts):
    if "GESTUI_BENCHMARKS" not in os.environ:
        sys.exit("Set GESTUI_BENCHMARKS to the folder of public data.")
    return Path(os.environ["GESTUI_BENCHMARKS"], *parts)


@cache
def optima():
    with public("bpplib", "optima.csv").open() as file:
        return {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}


def solve(instance, algorithm="ges-plus", **settings):
    return gestui.solve(instance, algorithm, store=False, **settings)


def gap(result):
    return 100 * (result.objective / result.lower_bound - 1)


def row(*cells):
    print(
        "|",
        " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells),
        "|",
        flush=True,
    )


def head(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


class Peer:
    """Another solver, in a process of its own: GESTUI_PEERS names a Python that has the peers."""

    def __init__(self, name):
        python = os.environ.get("GESTUI_PEERS", sys.executable)
        script = Path(__file__).with_name("peers.py")
        self.command = [python, "-P", str(script), name]
        self.is_installed = (
            subprocess.run(self.command, input=b"", capture_output=True).returncode == 0
        )

    def groups(self, seconds, **data):
        request = json.dumps({"seconds": seconds, **data})
        answer = subprocess.run(
            self.command, input=request, text=True, capture_output=True, check=True
        )
        return json.loads(answer.stdout.splitlines()[-1])

    def objective(self, instance, seconds, **data):
        """Checked by our plain check. None if the peer found nothing."""
        from gestui.solvers.problems import problem_for

        groups = self.groups(seconds, **data)
        return groups and problem_for(instance).check(groups)
