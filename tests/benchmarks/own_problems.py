"""Problems given only as a cost function, through the public contract alone.

Give `diverse ITEMS plain|compiled|pairs`, `cliques`, `cliques-large` or `assignment`, and then any
algorithms.
"""

import csv
import sys
from statistics import fmean

import numba
import numpy as np

import gestui
from gestui.runs.spec import parse_setups
from tests.benchmarks.common import head, public, row, solve
from tests.helpers import ROOT


def pair_cost(weights, is_compiled):
    """Minus the sum of the weights of all pairs in a group."""
    if is_compiled:

        @numba.njit
        def cost(group):
            total = 0.0
            for first in range(len(group)):
                for second in range(first):
                    total -= weights[group[first], group[second]]
            return total

        return cost
    rows = weights.tolist()
    return lambda group: -sum(rows[i][j] for n, i in enumerate(group) for j in group[:n])


def stated(weights, form):
    """The fields of a GroupingInstance that seeks the most weight within groups."""
    if form == "pairs":
        return {"items": len(weights), "pair_costs": -weights}
    return {"items": len(weights), "cost": pair_cost(weights, form == "compiled")}


def read_diverse(path, form):
    first, *lines = path.read_text().splitlines()
    items, _, _, *limits = first.split()
    weights = np.zeros((int(items), int(items)))
    for one, other, distance in filter(None, map(str.split, lines)):
        weights[int(one), int(other)] = float(distance)
    sizes = np.array(limits, int).reshape(-1, 2)
    return gestui.GroupingInstance(**stated(weights + weights.T, form), sizes=sizes)


def read_cliques(path, form="compiled"):
    items, *upper = map(int, path.read_text().split())
    weights = np.zeros((items, items))
    weights[np.triu_indices(items, 1)] = upper
    return gestui.GroupingInstance(**stated(weights + weights.T, form))


def listed(folder, table):
    with public(folder, table).open() as file:
        return {name: float(value) for name, value in list(csv.reader(file))[1:]}


def most_weight(instance, algorithm, seconds):
    (setup,) = parse_setups([algorithm], {})
    params = {"preset": setup.preset, **setup.values}
    return -solve(instance, setup.algorithm, time_limit=seconds, params=params).objective


def diverse(items, form, *algorithms):
    references = listed("diverse", "references.csv")
    names = [name for name in references if f"_n{items}_" in name]
    instances = [read_diverse(public("diverse", f"{n}.txt"), form) for n in names]
    beside(references, dict(zip(names, instances)), algorithms)


def beside(references, instances, algorithms):
    head("% from the reference at 10 s", *instances, "mean")
    for algorithm in algorithms or ["ges-plus"]:
        found = {name: most_weight(instance, algorithm, 10) for name, instance in instances.items()}
        worse = [100 * (references[n] - found[n]) / abs(references[n]) for n in instances]
        row(algorithm, *worse, fmean(worse))


def large_cliques(*algorithms):
    known = listed("cliques-large", "best_known.csv")
    instances = {n: read_cliques(public("cliques-large", f"{n}.txt"), "pairs") for n in known}
    beside(known, instances, algorithms)


def assignment(*algorithms):
    """By the compiled `cost` and `excess` of the example."""
    optima = listed("assignment", "optima.csv")
    example = {"plugin": ROOT / "examples" / "assignment.py", "problem": "assignment"}
    instances = {n: gestui.load(public("assignment", f"{n}.txt"), **example) for n in optima}
    beside({name: -optimum for name, optimum in optima.items()}, instances, algorithms)


def cliques(*algorithms):
    optima = listed("cliques", "optima.csv")
    instances = {name: read_cliques(public("cliques", f"{name}.txt")) for name in optima}
    head("at 2 s", f"optima of {len(optima)}", "missed")
    for algorithm in algorithms or ["ges-plus"]:
        found = {name: most_weight(instances[name], algorithm, 2) for name in optima}
        missed = [f"{n} by {optima[n] - found[n]:g}" for n in optima if found[n] < optima[n]]
        row(algorithm, len(optima) - len(missed), ", ".join(missed))


if __name__ == "__main__":
    commands = {"diverse": diverse, "cliques": cliques, "cliques-large": large_cliques}
    (commands | {"assignment": assignment})[sys.argv[1]](*sys.argv[2:])
