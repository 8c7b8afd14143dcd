"""Fuzzy clustering, where the number of clusters is not known.

The paper names a FuzzyGES but does not describe it, so this is our own reading. The search makes
hard groups. Each group defines a round bell curve, and a point's memberships are the shares that
the curves have of the density at that point. The Bayesian information criterion (Schwarz, 1978)
judges the curves together, and so decides their number.

python examples/fuzzy.py examples/points.csv memberships.csv
"""

import csv
import math
import sys
from pathlib import Path

import numpy as np

import gestui


def read_points(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def log_densities(points, group, at, least_scatter):
    """Of the group's bell curve at some places, weighted by its share of the points."""
    members = points[group]
    centre = members.mean(axis=0)
    variance = (least_scatter + ((members - centre) ** 2).sum()) / members.size
    height = math.log(len(group) / len(points)) - len(centre) * math.log(math.tau * variance) / 2
    return height - ((at - centre) ** 2).sum(axis=1) / (2 * variance)


def scatter_floor(points):
    """Without it, a lone point would have a curve of no width and an endless density."""
    return points.var(axis=0).sum() / 20


def memberships(points, groups):
    """A row for each point, which sums to 1."""
    floor = scatter_floor(points)
    logs = np.array([log_densities(points, group, points, floor) for group in groups])
    return np.exp(logs - np.logaddexp.reduce(logs)).T


@gestui.problem("fuzzy")
def fuzzy(path):
    """Fuzzy clusters of points, and their number."""
    points = read_points(path)
    floor = scatter_floor(points)
    parameters = points.shape[1] + 2  # a centre, a width and a weight
    penalty = parameters * math.log(len(points)) / 2

    def cost(group):
        """As if the group's curve alone had to explain its points."""
        return penalty - log_densities(points, group, points[group], floor).sum()

    def criterion(groups):
        logs = [log_densities(points, group, points, floor) for group in groups]
        return penalty * len(groups) - np.logaddexp.reduce(logs).sum()

    return gestui.GroupingInstance(items=len(points), cost=cost, objective=criterion)


def write_memberships(source, target, **budget):
    result = gestui.solve(fuzzy(source), "ges-plus", **budget)
    groups = [list(group) for group in result.groups]
    with target.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(f"cluster {number + 1}" for number in range(len(groups)))
        writer.writerows(memberships(read_points(source), groups).round(4))
    print(f"{len(groups)} clusters")


if __name__ == "__main__":
    write_memberships(Path(sys.argv[1]), Path(sys.argv[2]))
