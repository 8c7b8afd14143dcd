"""Generalised assignment: each job goes to one agent, who has a capacity and costs of their own.

gestui solve examples/agents.txt --plugin examples/assignment.py --problem assignment --time-limit 1
"""

import numba
import numpy as np

import gestui


@gestui.problem("assignment")
def assignment(path):
    """The cheapest assignment that overloads no agent.

    The file has OR-Library's layout: the numbers of agents and jobs, then each agent's costs, each
    agent's sizes, and the capacities.
    """
    agents, jobs, *numbers = map(int, path.read_text().split())
    costs, sizes = np.array(numbers[:-agents]).reshape(2, agents, jobs)
    capacities = np.array(numbers[-agents:])

    @numba.njit
    def cost(group, agent):
        total = 0
        for job in group:
            total += costs[agent, job]
        return total

    @numba.njit
    def excess(group, agent):
        """Unlike `fits`, this lets the search pass through an overload."""
        load = 0
        for job in group:
            load += sizes[agent, job]
        return max(0, load - capacities[agent])

    names = [f"agent {number}" for number in range(1, agents + 1)]
    return gestui.GroupingInstance(items=jobs, groups=names, cost=cost, excess=excess)
