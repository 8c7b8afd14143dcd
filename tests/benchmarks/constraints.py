"""Stock and limits, at 10 s. Give `stocks`, `vector`, `large`, `distinct` or `ablation`."""

import csv
import resource
import sys
import time
from statistics import mean

import numpy as np

import gestui
from tests.benchmarks.common import Peer, gap, head, public, row, solve

SECONDS = 10


def listed(folder, table, suffix):
    with public(folder, table).open() as file:
        known = [
            own for own in csv.DictReader(file) if all(w in own["instance"] for w in sys.argv[2:])
        ]
    return [(gestui.load(public(folder, own["instance"] + suffix)), own) for own in known]


def stocks():
    """PackingSolver runs beside ours if it is installed; else its listed results stand in."""
    peer = Peer("packingsolver")
    ours = []
    theirs = []
    head("instance", "LP", "bound", "ges-plus", "PackingSolver", "seconds")
    for instance, known in listed("stocks", "references.csv", ".txt"):
        result = solve(instance, time_limit=SECONDS)
        other = int(known["packingsolver"])
        if peer.is_installed:
            stock = [[own.length, own.count, own.price] for own in instance.stock]
            other = peer.objective(instance, SECONDS, sizes=instance.sizes.tolist(), stock=stock)
        assert result.lower_bound <= min(other, int(known["packingsolver"])), instance.name
        row(
            instance.name,
            known["lp_bound"],
            result.lower_bound,
            result.objective,
            other,
            result.seconds,
        )
        ours.append((result.objective / int(known["lp_bound"]), result.optimal))
        theirs.append(other / int(known["lp_bound"]))
    head("no dearer", "cheaper", "proven", "% above the LP", "PackingSolver's")
    pairs = [(ratio, other) for (ratio, _), other in zip(ours, theirs)]
    row(
        sum(a <= b for a, b in pairs),
        sum(a < b for a, b in pairs),
        sum(proven for _, proven in ours),
        *(100 * (mean(ratios) - 1) for ratios in zip(*pairs)),
    )


def vector(seconds=SECONDS, **params):
    found = proven = worse = 0
    for instance, known in listed("vector", "optima.csv", ".vbp"):
        result = solve(instance, time_limit=seconds, params=params)
        assert result.lower_bound <= int(known["optimum"]), instance.name
        found = found + (result.objective == int(known["optimum"]))
        proven = proven + result.optimal
        worse += result.objective > int(known["best_vectorpack_heuristic"])
        if not params and not (result.optimal and result.seconds < 2):
            row(
                instance.name,
                known["optimum"],
                result.lower_bound,
                result.objective,
                result.seconds,
            )
    head("optima found", "proven", "worse than Vectorpack's best heuristic")
    row(found, proven, worse)


def large():
    """50,000 pieces of 200 lengths in five materials, with ten stock lengths."""
    head("prices", "gap, %", "solving, s", "with reading, s", "peak MB")
    random = np.random.RandomState(1)
    lengths = random.choice(np.arange(200, 3500), 200, replace=False)
    pieces = {
        "length": random.choice(lengths, 50_000),
        "material": random.choice(list("ABCDE"), 50_000),
    }
    bars = [3000, 3600, 4200, 4800, 5400, 6000, 6500, 7500, 9000, 12000]
    for title, stock in (
        ("by length", bars),
        (
            "uneven",
            [{"length": n, "price": round(n**0.95 * random.uniform(0.009, 0.01), 2)} for n in bars],
        ),
        ("scarce", [{"length": n, "count": 450, "material": m} for n in bars for m in "ABCDE"]),
    ):
        began = time.perf_counter()
        result = solve(pieces, stock=stock, kerf=3, time_limit=SECONDS)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        row(title, gap(result), result.seconds, time.perf_counter() - began, peak)


def distinct():
    """Too many kinds for the LP, so the local search does the work."""
    head("bins, on 3,000 items", "bound", "ges-plus")
    random = np.random.RandomState(1)
    for resources in (2, 3, 5):
        table = {f"r{n}": random.randint(50, 500, 3000) for n in range(resources)}
        result = solve(gestui.load(table, limit=dict.fromkeys(table, 1000)), time_limit=SECONDS)
        row(f"{resources} resources", result.lower_bound, result.objective)


def ablation():
    """At 2 s."""
    cases = listed("stocks", "references.csv", ".txt")
    for part in ("stop_at_bound", "local_search", "lp", "dives", "branching"):
        params = {part: part == "stop_at_bound"}
        print("\nges-plus" if params[part] else f"\nwithout {part}")
        ratios = [
            solve(i, time_limit=2, params=params).objective / int(k["lp_bound"]) for i, k in cases
        ]
        row("stocks, % above the LP", 100 * (mean(ratios) - 1))
        if part != "branching":
            vector(2, **params)


if __name__ == "__main__":
    {
        "stocks": stocks,
        "vector": vector,
        "large": large,
        "distinct": distinct,
        "ablation": ablation,
    }[sys.argv[1]]()
