"""What a user's piece costs beside the built-in one, and a sparse offspring against the items.

Give `pieces` or `growth`.
"""

import sys
from statistics import median

import numpy as np

import gestui
from tests.benchmarks.common import head, public, row, solve

REPEATS = 9
PAPERS_PIECES = {
    "share": lambda group, alpha, beta, rng: rng.beta(alpha, beta),
    "keep": lambda item, group, rng: item.size,
    "order": lambda item, rng: item.size,
    "place": lambda item, group: group.room - item.size,
    "accept": lambda change, alpha, rng: change <= 0,
    "adapt": lambda alpha, rate, iteration: alpha / 0.98 if rate else max(0.65, alpha * 0.98),
}


def seconds_each(instance, algorithm):
    result = solve(instance, algorithm, iterations=2200, params={"stop_at_bound": False})
    return result.seconds / result.evaluations


def pieces():
    folder = public("bpplib", "Falkenauer_U")
    instances = [gestui.load(folder / f"Falkenauer_{name}_00.txt") for name in ("u120", "u1000")]
    instances.append(gestui.load("batch-sm-me-n100-01"))
    head("times the built-in", *(instance.name for instance in instances))
    for piece, function in PAPERS_PIECES.items():
        gestui.variant("mine", **{piece: function})
        ratios = []
        for instance in instances:  # in turns, so that both meet the same noise
            turns = range(3 if piece == "place" else REPEATS)
            each = [seconds_each(instance, "mine") / seconds_each(instance, "ges") for _ in turns]
            ratios.append(median(each))
        row(piece, *ratios)


def seconds_an_offspring(instance):
    """Under `modern` at a fixed α, without the time for the bound and the first solution."""
    params = {"preset": "modern", "adaptation": 1, "stop_at_bound": False}
    short = solve(instance, "ges", evaluations=100, params=params)
    long = solve(instance, "ges", evaluations=10**9, time_limit=short.seconds + 2, params=params)
    return (long.seconds - short.seconds) / (long.evaluations - short.evaluations)


def growth():
    random = np.random.RandomState(1)
    counts = (1000, 10_000, 100_000)

    def graph(vertices):
        ends = random.randint(vertices, size=(10 * vertices, 2))
        return gestui.ColouringInstance(vertices=vertices, edges=ends[ends[:, 0] != ends[:, 1]])

    makers = {
        "machines, 10 jobs each": lambda n: gestui.load(
            random.randint(1, 1000, n), machines=n // 10
        ),
        "colouring, degree 20": graph,
        "stock, three lengths": lambda n: gestui.load(
            random.randint(200, 2000, n), stock=["2400:price=9", "3600:price=13", "6000:price=21"]
        ),
    }
    head("µs a modern offspring", *(f"{count:,} items" for count in counts))
    for name, make in makers.items():
        row(name, *(1e6 * seconds_an_offspring(make(count)) for count in counts))


if __name__ == "__main__":
    {"pieces": pieces, "growth": growth}[sys.argv[1]]()
