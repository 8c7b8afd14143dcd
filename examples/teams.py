"""Mixed teams from a class list, with pairs to keep apart and pairs to keep together.

gestui solve examples/class.csv --plugin examples/teams.py --problem teams:size=4 -a ges-plus
"""

import csv
import math
from collections import Counter
from statistics import fmean

import gestui


@gestui.problem("teams")
def teams(path, size: int = 4):
    """Teams with like marks and unlike subjects.

    A team has at most `size` students.
    """
    with path.open(encoding="utf-8", newline="") as file:
        students = list(csv.DictReader(file))
    names = [student["name"] for student in students]
    marks = [float(student["mark"]) for student in students]
    subjects = [student["subject"] for student in students]
    class_mean = fmean(marks)

    def pairs(column):
        return [(i, names.index(row[column])) for i, row in enumerate(students) if row[column]]

    def cost(team):
        unevenness = abs(fmean(marks[student] for student in team) - class_mean)
        counts = Counter(subjects[student] for student in team)
        repeats = sum((count - 1) ** 2 for count in counts.values())
        return unevenness + repeats

    count = math.ceil(len(students) / size)
    sizes = (len(students) // count, size)
    return gestui.GroupingInstance(
        items=names,
        cost=cost,
        groups=count,
        sizes=sizes,
        apart=pairs("not with"),
        together=pairs("with"),
    )
