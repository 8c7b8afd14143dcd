"""Mixed teams from a class list, with pairs to keep apart and pairs to keep together.

gestui solve examples/class.csv --plugin examples/teams.py --problem teams:size=4 -a ges-plus

It shows how to write a cost of your own. For plain teams, `--groups` needs no code.
"""

import math
from collections import Counter
from statistics import fmean

import gestui


@gestui.problem("teams")
def teams(path, size: int = 4):
    """Teams with like marks and unlike subjects.

    A team has at most `size` students.
    """
    texts = ["name", "subject", "with", "not with"]
    students = gestui.read_columns(path, text=texts, numbers=["mark"])
    names = students["name"]
    marks = students["mark"]
    subjects = [subject.casefold() for subject in students["subject"]]
    keys = [name.casefold() for name in names]
    class_mean = fmean(marks)

    def pairs(column):
        return [(i, keys.index(cell.casefold())) for i, cell in enumerate(students[column]) if cell]

    def cost(team):
        unevenness = abs(fmean(marks[student] for student in team) - class_mean)
        counts = Counter(subjects[student] for student in team)
        repeats = sum((count - 1) ** 2 for count in counts.values())
        return unevenness + repeats

    count = math.ceil(len(names) / size)
    sizes = (len(names) // count, size)
    return gestui.GroupingInstance(
        items=names,
        cost=cost,
        groups=count,
        sizes=sizes,
        apart=pairs("not with"),
        together=pairs("with"),
    )
