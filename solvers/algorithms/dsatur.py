"""Brélaz's DSATUR: colour the vertex that sees most colours, ties to most uncoloured neighbours.

Both counts make up one number, the vertex's urgency. A tree of maxima finds the most urgent.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import brief_entry
from gestui.solvers.kernels.arrays import NONE, Ints, at
from gestui.solvers.problems import first_fit_tree
from gestui.solvers.problems.colouring import Graph

BITS = 7  # of a signed byte
ONE_COLOUR = 1 << 32  # in a vertex's urgency, it outweighs any number of neighbours


class Saturation(NamedTuple):
    colour_of: Ints
    urgency: Ints
    tree: Ints  # of the greatest urgency
    seen: Ints  # [vertex, byte]: a bit for each colour among its neighbours


def dsatur(graph: Graph) -> Ints:
    degrees = np.diff(graph.start)
    # Any two colours are joined by some edge, which limits their number.
    colours = min(int(degrees.max()), math.isqrt(len(graph.neighbours)) + 1) + 1
    work = Saturation(
        colour_of=np.full(len(degrees), NONE, np.int32),
        urgency=degrees,
        tree=first_fit_tree.new_tree(len(degrees)),
        seen=np.zeros((len(degrees), colours // BITS + 1), np.int8),
    )
    _colour(graph, work)
    return work.colour_of


@brief_entry
def _colour(graph: Graph, work: Saturation) -> None:
    vertices = len(work.colour_of)
    leaves = first_fit_tree.build(work.tree, work.urgency, vertices, vertices)
    for _ in range(vertices):
        vertex = first_fit_tree.first_with_room(work.tree, leaves, work.tree[1])
        colour = 0
        while work.seen[vertex, colour // BITS] & 1 << colour % BITS:
            colour += 1
        work.colour_of[vertex] = colour
        first_fit_tree.set_room(work.tree, leaves, vertex, first_fit_tree.CLOSED)

        byte = colour // BITS
        bit = 1 << colour % BITS
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            other = at(graph.neighbours[at(arc)])
            if work.colour_of[other] == NONE:
                work.urgency[other] -= 1
                if not work.seen[other, byte] & bit:
                    work.urgency[other] += ONE_COLOUR
                work.seen[other, byte] |= bit
                first_fit_tree.set_room(work.tree, leaves, other, work.urgency[other])
