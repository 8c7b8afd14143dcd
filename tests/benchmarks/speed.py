"""GES's evaluations a second: beside the untuned baseline, and against the number of items."""

import time
from statistics import median

import numpy as np

import gestui
from tests.benchmarks.common import head, public, row, solve
from tests.benchmarks.untuned_ges import fewest_bins

REPEATS = 9


def seconds_each(instance, iterations, **params):
    result = solve(
        instance, "ges", iterations=iterations, params={"stop_at_bound": False, **params}
    )
    return result.seconds / result.evaluations


def beside_the_baseline():
    head("instance", "baseline, µs", "ges, µs", "ratio", "the baseline's bins")
    for name in ("u120", "u1000"):
        instance = gestui.load(public("bpplib", "Falkenauer_U", f"Falkenauer_{name}_00.txt"))
        sizes = np.sort(instance.sizes)[::-1].copy()
        pairs = []
        for _ in range(REPEATS + 1):  # in turns, so that both meet the same noise
            began = time.perf_counter()
            bins = fewest_bins(sizes, instance.capacity, 2200, 1)
            pairs.append(((time.perf_counter() - began) / 6600, seconds_each(instance, 2200)))
        theirs, ours = np.median(pairs[1:], axis=0) * 1e6
        row(name, theirs, ours, median(a / b for a, b in pairs[1:]), bins)


def against_size():
    random = np.random.RandomState(1)
    counts = (100, 1000, 10_000, 100_000)
    head("µs an evaluation", *(f"{n:,} items" for n in counts), "worst step")
    for problem in ("packing", "batching"):
        for capacity in (150, 10**12):
            instances = []
            for items in counts:
                data = {
                    "sizes": random.randint(capacity * 2 // 15, capacity * 2 // 3, items),
                    "capacity": capacity,
                }
                timed = problem == "batching" and gestui.BatchingInstance(
                    **data, times=random.randint(1, 101, items)
                )
                instances.append(timed or gestui.PackingInstance(**data))
            rounds = [
                [seconds_each(i, min(2200, 30_000_000 // len(i))) for i in instances]
                for _ in range(3)
            ]
            each = np.min(rounds, axis=0) * 1e6
            row(
                f"{problem}, capacity {capacity:.3g}",
                *(f"{t:.1f}" for t in each),
                max(each[1:] / each[:-1]),
            )
            each = np.array([seconds_each(i, 200_000, preset="modern") for i in instances]) * 1e6
            row(
                "the same, modern",
                *(f"{t:.1f}" for t in each),
                f"{each[-1] / each[1]:.1f} from 1,000",
            )


if __name__ == "__main__":
    import resource

    beside_the_baseline()
    against_size()
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")
