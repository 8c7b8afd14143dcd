"""The local searches of ges-plus, besides GES itself. Each says which problem it supports."""

from gestui.solvers.algorithms.ges_plus.local import (
    colour_crossing,
    machine_annealing,
    overload,
    tabu_colouring,
)

LOCAL_SEARCHES = [
    overload.SEARCH,
    machine_annealing.SEARCH,
    tabu_colouring.LOOSE_VERTICES,
    colour_crossing.SEARCH,
]
