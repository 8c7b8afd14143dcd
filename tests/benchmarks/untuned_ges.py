"""The speed baseline: the GES of docs/ges.md for bin packing, compiled with no tuning.

It draws one Beta number a bin, and looks at every bin for every loose item. Items are numbered
largest first.
"""

import numba
import numpy as np


@numba.njit
def reinsert(sizes, capacity, bin_of, order):
    """Best fit, for the items whose bin is -1. Returns the mean squared fill."""
    bins = bin_of.max() + 1
    loads = np.zeros(len(sizes), np.int64)
    for item in range(len(sizes)):
        if bin_of[item] >= 0:
            loads[bin_of[item]] += sizes[item]
    for item in order:
        if bin_of[item] < 0:
            fullest = bins  # a new one, which is empty
            for candidate in range(bins):
                if loads[fullest] < loads[candidate] <= capacity - sizes[item]:
                    fullest = candidate
            bins = max(bins, fullest + 1)
            loads[fullest] += sizes[item]
            bin_of[item] = fullest
    return ((loads[:bins] / capacity) ** 2).mean()


@numba.njit
def inherit(parent, alpha, beta, greedy_rate):
    unseen = np.bincount(parent)
    wanted = np.zeros_like(unseen)
    is_greedy = np.zeros(len(unseen), np.bool_)
    new_number = np.zeros_like(unseen)
    bins = 0
    for old in range(len(unseen)):
        wanted[old] = int((1 - np.random.beta(alpha, beta)) * unseen[old])
        is_greedy[old] = np.random.random() < greedy_rate
        new_number[old] = bins
        if wanted[old]:
            bins += 1
    child = np.full(len(parent), -1)
    for item, old in enumerate(parent):
        if wanted[old] and (is_greedy[old] or np.random.random() * unseen[old] < wanted[old]):
            child[item] = new_number[old]
            wanted[old] -= 1
        unseen[old] -= 1
    return child


@numba.njit
def fewest_bins(sizes, capacity, iterations, seed):
    """With the paper's settings, and so three evaluations an iteration."""
    np.random.seed(seed)
    decreasing = np.arange(len(sizes))
    parent = np.full(len(sizes), -1)
    fitness = reinsert(sizes, capacity, parent, np.random.permutation(len(sizes)))
    alpha = 8.0
    has_succeeded = False
    for iteration in range(1, iterations + 1):
        survivor = parent
        for _ in range(3):
            child = inherit(parent, alpha, 6.0, 0.7)
            child_fitness = reinsert(sizes, capacity, child, decreasing)
            if child_fitness >= fitness:
                has_succeeded |= child_fitness > fitness + 1e-12
                survivor = child
                fitness = child_fitness
        parent = survivor
        if iteration % 6 == 0:
            alpha = alpha / 0.98 if has_succeeded else max(0.65, alpha * 0.98)
            has_succeeded = False
    return parent.max() + 1
