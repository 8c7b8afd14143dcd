"""Rules, at 10 s. Give `lines`, `apart`, `small` or `scale`."""

import csv
import math
import sys
import time
from itertools import combinations

import numpy as np

import gestui
from tests.benchmarks.common import head, optima, public, row, solve
from tests.rules.brute_force import KINDS, random_job


def lines():
    with public("lines", "optima.csv").open() as file:
        known = {entry["instance"]: int(entry["optimum"]) for entry in csv.DictReader(file)}
    head("line", "optimum", "stations", "bound", "found after, s", "seconds")
    results = {name: solve(public("lines", f"{name}.alb")) for name in known}
    for name, result in results.items():
        found = result.trace["seconds"][np.argmax(result.trace["objective"] == result.objective)]
        row(name, known[name], result.objective, result.lower_bound, found, result.seconds)
        assert result.lower_bound <= known[name] <= result.objective
    above = [result.objective - known[name] for name, result in results.items()]
    proven = sum(result.optimal for result in results.values())
    print(f"{above.count(0)} optima of {len(known)}, {proven} proven, at most {max(above)} above")


def apart():
    """A share of the pairs that one optimal packing separates are kept apart."""
    head("pairs kept apart", "plain optimum, of 20", "proven", "longest, s")
    instances = gestui.load_all(public("bpplib", "Falkenauer_U", "*u120*"))
    packings = [solve(instance).solution.group_of for instance in instances]
    for share in (0.1, 0.2, 0.3, 0.4, 0.5):
        random = np.random.RandomState(1)
        results = []
        for instance, bin_of in zip(instances, packings):
            pairs = [p for p in combinations(range(120), 2) if bin_of[p[0]] != bin_of[p[1]]]
            chosen = [pair for pair in pairs if random.rand() < share]
            results.append(solve(instance, apart=chosen))
        found = sum(result.objective == optima()[result.instance.name] for result in results)
        proven = sum(result.optimal for result in results)
        row(f"{share:.0%}", found, proven, max(result.seconds for result in results))


def small():
    """Jobs of 9 to 12 items. One with an `objective` has 9, which is its limit."""
    head("kind", "jobs", "with no answer", "right and proven", "longest, s")
    for kind in KINDS:
        right = 0
        impossible = 0
        longest = 0.0
        for seed in range(40):
            job = random_job(kind, 9 if kind == "objective" else 9 + seed % 4, seed)
            optimum = job.optimum()
            impossible += optimum == math.inf
            try:
                result = solve(job.instance, **job.rules)
            except gestui.InputError as error:
                right += optimum == math.inf and "was found" not in str(error)
                continue
            right += result.optimal and result.objective == job.value(result.groups) == optimum
            longest = max(longest, result.seconds)
        row(kind, 40, impossible, right, longest)


def scale():
    """100,000 rows, read from columns as a table's are."""
    items = 100_000
    random = np.random.RandomState(1)
    number = np.arange(items)
    table = {"name": [f"p{n}" for n in number], "size": random.randint(20, 101, items)}
    bins = {"capacity": 250}
    cases = {
        "no rule": ("none", [""] * items, bins),
        "apart, one label on 10,000": ("apart", np.where(number % 10, "", "a"), bins),
        "apart, all in sets of 5": ("apart", [f"s{n // 5}" for n in number], bins),
        "together, all in pairs": ("together", [f"s{n // 2}" for n in number], bins),
        "after, chains of 10": ("after", [f"p{n - 1}" if n % 10 else "" for n in number], bins),
        "allowed, 3 of 100 machines": (
            "allowed",
            [";".join(map(str, some)) for some in random.randint(1, 101, (items, 3))],
            {"machines": 100},
        ),
    }
    head("rule", "objective", "bound", "reading, s", "solving and checking, s")
    for title, (rule, cells, room) in cases.items():
        options = {} if rule == "none" else {rule: "rule"}
        solve(
            gestui.load(
                {key: v[:200] for key, v in (table | {"rule": cells}).items()}, **room, **options
            ),
            time_limit=0.2,
        )
        began = time.perf_counter()
        instance = gestui.load(table | {"rule": cells}, **room, **options)
        read = time.perf_counter()
        result = solve(instance)
        row(title, result.objective, result.lower_bound, read - began, time.perf_counter() - read)


if __name__ == "__main__":
    {"lines": lines, "apart": apart, "small": small, "scale": scale}[sys.argv[1]]()
