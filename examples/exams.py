"""Exams over ordered periods, so that few people sit two in a row.

gestui solve examples/enrolments.csv --plugin examples/exams.py --problem exams --time-limit 1
"""

from itertools import combinations, pairwise

import gestui


@gestui.problem("exams")
def exams(path, periods: int = 6, seats: int = 14):
    """No one has two exams at once, and as few as can be have two in a row."""
    table = gestui.read_columns(path, text=["student", "exam"])
    enrolments = list(zip(table["student"], table["exam"]))
    names = sorted(set(table["exam"]))
    people = [{student for student, exam in enrolments if exam == name} for name in names]
    pairs = combinations(range(len(names)), 2)
    clashes = [(one, other) for one, other in pairs if people[one] & people[other]]

    def sitting(period):
        return set().union(*(people[exam] for exam in period))

    def fits(period, number):
        return len(sitting(period)) <= seats

    def twice_in_a_row(timetable):
        """Named groups come in their order, empty ones too."""
        return sum(len(one & other) for one, other in pairwise(map(sitting, timetable)))

    return gestui.GroupingInstance(
        items=names,
        groups=[f"period {number}" for number in range(1, periods + 1)],
        cost=lambda period, number: number * len(period),  # of equal timetables, the earliest
        fits=fits,
        objective=twice_in_a_row,
        apart=clashes,
        after={names.index("Algebra 2"): [names.index("Algebra 1")]}
        if "Algebra 2" in names
        else {},
    )
