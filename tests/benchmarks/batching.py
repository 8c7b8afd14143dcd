"""Batching: per cent above our own bound. Give `built-in`, `public` or `ablation`."""

import sys
from statistics import fmean

import gestui
from tests.benchmarks.common import gap, head, public, row, solve

CLASSES = ("sm", "sm-me", "sm-rl", "sm-la")


def built_in():
    """ges gets the time that ges-plus took, on the first two instances of each size."""
    head("class", "mean gap, %", "proven of 60", "ges better, of 12")
    for name in CLASSES:
        results = [solve(instance) for instance in gestui.load_all(f"batch-{name}-n*")]
        sample = [r for r in results if r.instance.name.endswith(("01", "02"))]
        pairs = [(r, solve(r.instance, "ges", time_limit=r.seconds)) for r in sample]
        better = sum(ges.objective < r.objective for r, ges in pairs)
        row(name.upper(), fmean(map(gap, results)), sum(r.optimal for r in results), better)


def public_files():
    head("instance", "makespan", "bound", "gap, %", "seconds")
    for jobs in ("500", "5000"):
        for instance in gestui.load_all(public("batching", "100B", jobs)):
            result = solve(instance, time_limit=30)
            row(instance.name, result.objective, result.lower_bound, gap(result), result.seconds)


def ablation():
    head("mean gap, %", *map(str.upper, CLASSES), "5,000 jobs")
    large = gestui.load(public("batching", "100B", "5000", "size_p2s1_1.txt"))
    for part in (None, "local_search", "lp", "dives", "branching"):
        params = {part: False} if part else {}
        samples = (gestui.load_all(f"batch-{name}-n[12]00-01") for name in CLASSES)
        gaps = (fmean(gap(solve(i, params=params)) for i in some) for some in samples)
        row(f"without {part}" if part else "ges-plus", *gaps, gap(solve(large, params=params)))


if __name__ == "__main__":
    {"built-in": built_in, "public": public_files, "ablation": ablation}[sys.argv[1]]()
