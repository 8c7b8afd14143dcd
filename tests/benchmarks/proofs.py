"""Hard instances, where a proof is the aim.

Give `packing`, `machines`, `colouring`, `small` or `everyday`.
Further words pick instances by name, and `NAME=false` switches a part of ges-plus off.
"""

import csv
import sys

import numpy as np

import gestui
from tests.benchmarks.common import head, public, row, solve

WORDS = [word for word in sys.argv[2:] if "=" not in word]
PARAMS = dict(word.split("=") for word in sys.argv[2:] if "=" in word)


def cases(folder, table):
    with public(folder, table).open() as file:
        known = {name: int(value) for name, value, *_ in list(csv.reader(file))[1:]}
    instances = gestui.load_all(public(folder))
    return [(i, known[i.name]) for i in instances if not WORDS or any(w in i.name for w in WORDS)]


def report(title, chosen, seconds, shows_each=True):
    found = proven = 0
    if chosen:
        head(title, "known", "bound", "ges-plus", "seconds")
    for instance, known in chosen:
        result = solve(instance, time_limit=seconds, params=PARAMS)
        assert result.lower_bound <= known, instance.name
        found = found + (result.objective <= known)
        proven = proven + result.optimal
        if shows_each or result.seconds > seconds / 4:
            row(instance.name, known, result.lower_bound, result.objective, result.seconds)
    if chosen:
        print(f"{title}: {found} found and {proven} proven, of {len(chosen)}")


def packing():
    every = cases("packing-hard", "optima.csv")
    for title, mark, seconds in (("AI", "_DI_", 10), ("ANI", "_NR_", 10), ("GI", "cs", 60)):
        report(title, [case for case in every if mark in case[0].name], seconds)


def machines():
    report("machines-hard", cases("machines-hard", "optima.csv"), 2, shows_each=False)


def colouring():
    for folder in ("colouring", "colouring-hard"):
        report(folder, cases(folder, "best_known.csv"), 10)


def small():
    """Random instances of 12 items."""
    random = np.random.RandomState(1)

    def numbers(*shape):
        return random.randint(100, 600, shape)

    kinds = {
        "packing": lambda: gestui.load(numbers(12), capacity=1000),
        "batching": lambda: gestui.load({"size": numbers(12), "time": numbers(12)}, capacity=1000),
        "stock": lambda: gestui.load(numbers(12), stock=[f"{n + 500}:count=3" for n in numbers(8)]),
        "two limits": lambda: gestui.load(
            {"a": numbers(12), "b": numbers(12)}, limit=["a=999", "b=999"]
        ),
        "speeds": lambda: gestui.load(
            numbers(12), speeds=random.randint(5, 9, random.randint(2, 12))
        ),
        "unrelated": lambda: gestui.MachinesInstance(times=numbers(12, 30), machines=30),
        "colouring": lambda: gestui.ColouringInstance(
            vertices=12, edges=np.argwhere(np.triu(numbers(12, 12) < 350, 1))
        ),
    }
    head("12 items", "proven of 100", "longest, ms")
    for name, draw in kinds.items():
        results = [solve(draw(), params=PARAMS) for _ in range(100)]
        row(name, sum(r.optimal for r in results), 1000 * max(r.seconds for r in results))


def everyday():
    """Random jobs of 15 to 30 items on three to six machines."""
    random = np.random.RandomState(1)

    def draw(kind, longest):
        jobs = random.randint(15, 31)
        machines = random.randint(3, 7)
        times = random.randint(longest // 20, longest + 1, jobs)
        if kind == "speeds":
            return gestui.load(times, speeds=random.choice([1, 1.25, 1.5, 2, 2.5, 3], machines))
        if kind == "teams":
            return gestui.load(times, machines=machines, max_items=-(-jobs // machines))
        if kind == "unrelated":
            times = random.randint(longest // 20, longest + 1, (jobs, machines))
        if kind == "unrelated, alike":
            times = (times[:, None] * random.uniform(0.8, 1.2, (jobs, machines))).astype(int)
        return gestui.MachinesInstance(times=times, machines=machines)

    head("at 2 s", "longest job", "proven of 100", "median, ms", "longest, ms")
    for kind in ("identical", "speeds", "teams", "unrelated", "unrelated, alike"):
        for longest in (200, 10_000):
            results = [solve(draw(kind, longest), time_limit=2, params=PARAMS) for _ in range(100)]
            spent = [1000 * result.seconds for result in results]
            proven = sum(result.optimal for result in results)
            row(kind, longest, proven, round(np.median(spent)), round(max(spent)))


if __name__ == "__main__":
    {f.__name__: f for f in (packing, machines, colouring, small, everyday)}[sys.argv[1]]()
