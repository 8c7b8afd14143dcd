"""Teams from random lists. Give `wishes` or `balance`."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.common import head, row, solve


def wishes():
    """Some courses are far more popular than others. In the ruled lists, a tenth are in pairs."""
    head("people", "groups", "rules", "proven, of 5", "longest, s")
    for people, count in ((300, 20), (3000, 20), (3000, 200)):
        courses = Path(tempfile.mkdtemp(), "courses.csv")
        size = people // count
        lines = [f"c{number},{size - 3},{size + 2}" for number in range(count)]
        courses.write_text("\n".join(["name,least,most", *lines]))
        for has_rules in (False, True):
            runs = [_wishing(people, count, courses, has_rules, seed) for seed in range(5)]
            proven, seconds = zip(*runs)
            row(people, count, "yes" if has_rules else "no", sum(proven), max(seconds))


def _wishing(people, count, courses, has_rules, seed):
    random = np.random.RandomState(seed)
    appeal = 1 / np.arange(2, count + 2)
    picks = [random.choice(count, 3, False, appeal / appeal.sum()) for _ in range(people)]
    table = {f"wish {rank}": [f"c{own[rank]}" for own in picks] for rank in range(3)}
    pairs = np.arange(people // 40 * 4).reshape(2, -1, 2)
    rules = {"together": pairs[0].tolist(), "apart": pairs[1].tolist()} if has_rules else {}
    result = solve(table, groups=str(courses), wishes=list(table), **rules)
    return result.optimal, result.seconds


def balance():
    """Marks are about normal, with a mean of 65 and a deviation of 15."""
    head("people", "teams", "seconds", "lists", "widest range of means", "of a value's counts")
    for people, count, seconds, lists in ((30, 6, 3, 8), (3000, 600, 10, 1), (3000, 20, 10, 1)):
        ranges = [_balanced(people, count, seconds, seed) for seed in range(lists)]
        row(people, count, seconds, lists, *np.max(ranges, axis=0).tolist())


def _balanced(people, count, seconds, seed):
    random = np.random.RandomState(seed)
    marks = random.normal(65, 15, people).clip(0, 100).round()
    mixed = {
        "gender": random.choice(["f", "m"], people),
        "subject": random.choice(["art", "law", "maths", "music"], people, p=[0.4, 0.3, 0.2, 0.1]),
    }
    table = {"mark": marks.tolist()} | {title: cells.tolist() for title, cells in mixed.items()}
    result = solve(table, time_limit=seconds, groups=count, balance="mark", mix=list(mixed))
    counts = [
        [np.count_nonzero(cells[team] == value) for team in result.groups]
        for cells in mixed.values()
        for value in set(cells)
    ]
    return np.ptp([marks[team].mean() for team in result.groups]), np.ptp(counts, axis=1).max()


if __name__ == "__main__":
    {"wishes": wishes, "balance": balance}[sys.argv[1]]()
