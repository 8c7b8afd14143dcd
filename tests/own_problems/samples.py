from tests.helpers import write

AGES = '''\
import gestui

@gestui.problem("ages")
def ages(path, groups: int = 3):
    """Groups of like ages."""
    rows = [line.split() for line in path.read_text().splitlines()]
    years = [int(age) for _, age in rows]

    def spread(group):
        return max(years[i] for i in group) - min(years[i] for i in group) - 100

    return gestui.GroupingInstance(items=[name for name, _ in rows], cost=spread, groups=groups)
'''
YEARS = [3, 41, 20, 5, 44, 22, 4, 40, 25, 6, 47, 21]
BEST = (3 + 5 + 7) - 300
WITH_AGES = ["--plugin", "mine.py", "--problem", "ages"]


def write_ages():
    write("mine.py", AGES)
    return write("ages.txt", "".join(f"[b]p{n} {age}\n" for n, age in enumerate(YEARS)))
