"""The local searches of ges-plus. Each says which problem it supports."""

from gestui.solvers.searches import (
    batching_annealing,
    machine_annealing,
    overload,
    packing_annealing,
    tabu_colouring,
)

LOCAL_SEARCHES = [
    packing_annealing.SEARCH,
    overload.SEARCH,
    batching_annealing.SEARCH,
    machine_annealing.SEARCH,
    tabu_colouring.LOOSE_VERTICES,
    tabu_colouring.CONFLICTS,
]
