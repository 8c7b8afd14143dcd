"""Cell formation: group machines with the parts that visit them, judged by grouping efficacy.

The file has a row for each machine and a column for each part, with 1 where the part visits the
machine. Efficacy (Kumar and Chandrasekharan, 1990) is the ones inside cells, divided by all ones
plus the zeros inside cells. A cell may lack machines or parts.

gestui solve examples/cells.txt --plugin examples/cells.py --problem cells -a ges-plus
"""

import gestui


@gestui.problem("cells")
def cells(path, zero_weight: float = 0.6):
    """Cells of machines and parts with the highest efficacy.

    The guide is best when `zero_weight` is near the efficacy that can be reached.
    """
    rows = [[int(word) for word in line.split()] for line in path.read_text().splitlines()]
    visits = [row for row in rows if row]
    machine_count = len(visits)
    part_count = len(visits[0])
    all_ones = sum(map(sum, visits))

    def ones_and_zeros(cell):
        """The items are the machines, and then the parts."""
        machines = [item for item in cell if item < machine_count]
        parts = [item - machine_count for item in cell if item >= machine_count]
        ones = sum(visits[machine][part] for machine in machines for part in parts)
        return ones, len(machines) * len(parts) - ones

    def cost(cell):
        ones, zeros = ones_and_zeros(cell)
        return zero_weight * zeros - ones

    def minus_efficacy(cells):
        """A ratio is no sum of the cells' costs. Less is better, so it is negated."""
        counts = [ones_and_zeros(cell) for cell in cells]
        ones_inside = sum(ones for ones, _ in counts)
        zeros_inside = sum(zeros for _, zeros in counts)
        return -ones_inside / (all_ones + zeros_inside)

    names = [f"M{number + 1}" for number in range(machine_count)]
    names += [f"P{number + 1}" for number in range(part_count)]
    return gestui.GroupingInstance(items=names, cost=cost, objective=minus_efficacy, lower_bound=-1)
