"""Batching: per cent above our own bound. Give `built-in`, `public` or `ablation`."""

import sys
from statistics import fmean
from unittest.mock import patch

import gestui
from gestui.solvers.exact.covering import lagrangian
from tests.benchmarks.common import gap, head, public, row, solve

CLASSES = ("sm", "sm-me", "sm-rl", "sm-la")


def built_in():
    """The first instance of each size, at 10 s, against the bound of ges-plus at 10 s."""
    head("class", "the paper's GES", "modern", "ges-plus", "proven of 6")
    for name in sys.argv[2:] or CLASSES:
        gaps = []
        proven = 0
        for instance in gestui.load_all(f"batch-{name}-n*-01"):
            best = solve(instance)
            runs = (
                solve(instance, "ges", time_limit=10, params=p) for p in ({}, {"preset": "modern"})
            )
            gaps.append([100 * (own.objective / best.lower_bound - 1) for own in (*runs, best)])
            proven += best.optimal
        row(name.upper(), *map(fmean, zip(*gaps)), proven)


def public_files():
    """All files of 1,000 jobs, or of the count given."""
    head("capacity", "instance", "makespan", "bound", "gap, %", "seconds")
    gaps = []
    for folder in sorted(public("batching").glob(f"*/{sys.argv[2] if sys.argv[2:] else 1000}")):
        for instance in gestui.load_all(folder):
            result = solve(instance)
            gaps.append(gap(result))
            figures = result.objective, result.lower_bound, gap(result), result.seconds
            row(instance.capacity, instance.name, *figures)
    print(f"Mean {fmean(gaps):.2f}%, worst {max(gaps):.2f}%, of {len(gaps)}")


def ablation():
    """At 2 s."""
    head("mean gap, %", *map(str.upper, CLASSES), "1,000 jobs")
    large = gestui.load(public("batching", "100B", "1000", "size_p2s1_1.txt"))
    for part in (None, "local_search", "lp", "dives", "branching"):
        settings = {"time_limit": 2, "params": {part: False} if part else {}}
        samples = (gestui.load_all(f"batch-{name}-n[12]00-01") for name in CLASSES)
        gaps = (fmean(gap(solve(i, **settings)) for i in some) for some in samples)
        row(f"without {part}" if part else "ges-plus", *gaps, gap(solve(large, **settings)))
    with patch.object(lagrangian, "suits", return_value=False):  # it only serves large instances
        row("without the Lagrangian bound", *["-"] * len(CLASSES), gap(solve(large, time_limit=2)))


if __name__ == "__main__":
    {"built-in": built_in, "public": public_files, "ablation": ablation}[sys.argv[1]]()
