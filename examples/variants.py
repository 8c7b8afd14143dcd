"""A variant of GES for each of its six pieces. docs/variants.md explains them.

gestui solve pack-uniform-n120-01 --plugin examples/variants.py -a sheltered:shelter=1
"""

import math

import gestui


def sheltered(group, alpha, beta, rng, shelter: float = 3.0):
    """Full groups let go of less."""
    return rng.beta(alpha, beta * (1 + shelter * group.fill**8))


def smallest_stay(item, group, rng):
    """A group keeps its smallest items."""
    return -item.size


def noisy_order(item, rng, noise: float = 0.1):
    """Loose items go back in nearly decreasing order."""
    return item.size * (1 + noise * rng.normal())


def worst_fit(item, group):
    """A loose item goes to the group with the most room."""
    return -group.room


def metropolis(change, alpha, rng, temperature: float = 0.0002):
    """A worse offspring may survive, as in annealing."""
    return change <= 0 or rng.random() < math.exp(-change / temperature)


def one_fifth(alpha, success_rate, iteration, factor: float = 0.85):
    """Rechenberg's rule: bolder if more than a fifth of the iterations succeed."""
    return alpha / factor if success_rate > 0.2 else max(0.65, alpha * factor)


gestui.variant("sheltered", share=sheltered)
gestui.variant("smallest-stay", keep=smallest_stay)
gestui.variant("noisy-order", order=noisy_order)
gestui.variant("worst-fit", place=worst_fit)
gestui.variant("metropolis", accept=metropolis)
gestui.variant("one-fifth", adapt=one_fifth)
