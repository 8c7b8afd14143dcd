"""Packing and batching under constraints by brute force, sharing no code with ours."""

import itertools
import random
from collections import Counter
from functools import cache

import gestui
from tests.solvers.oracle import partitions


def drawn(seed, most=7):
    """A small job with a random mix of rules, or None if it is refused."""
    dice = random.Random(seed)
    count = dice.randint(1, most)
    materials = dice.choice([1, 1, 2])
    lengths = [dice.randint(0, 14) for _ in range(dice.randint(1, 6))]
    data = {"sizes": [dice.choice(lengths) for _ in range(count)], "kerf": dice.choice([0, 0, 1])}
    if materials > 1:
        data |= {"materials": ("a", "b"), "material_of": [dice.randrange(2) for _ in range(count)]}
    if dice.random() < 0.4:
        limits = [dice.randint(5, 12) for _ in range(dice.randint(1, 2))]
        data["resources"] = tuple(gestui.Resource(f"r{n}", own) for n, own in enumerate(limits))
        data["usage"] = [[dice.randint(0, 5) for _ in limits] for _ in range(count)]
    data["max_items"] = dice.choice([None, None, 1, 2, 3])
    kind = dice.choice(["bins", "stock", "stock", "stock", "batches"])
    if kind == "batches":
        times = [dice.randint(0, 9) for _ in range(count)]
        return gestui.ConstrainedBatchingInstance(**data, capacity=20, times=times)
    data |= {"trim": dice.choice([0, 0, 1]), "prefer": dice.choice([None, "offcut", "patterns"])}
    if kind == "bins":
        return gestui.ConstrainedPackingInstance(**data, capacity=dice.randint(16, 30))
    stock = []
    for material, place in itertools.product(range(materials), range(dice.randint(1, 3))):
        length = dice.randint(5 if place else 16, 30)
        price = dice.choice([length, length, 0, 10, dice.randint(1, 40)])
        stock.append(gestui.Stock(length, price, dice.choice([None, 1, 1, 2, 2, 3]), material))
    try:
        return gestui.StockInstance(**data, stock=tuple(stock))
    except gestui.InputError:
        return None


def needed_length(instance, group):
    """Of the shortest bar that holds the group; None if the group breaks another rule."""
    if len({instance.material_of[item] for item in group}) > 1:
        return None
    if len(group) > (instance.max_items or len(group)):
        return None
    for column, resource in enumerate(instance.resources):
        if sum(instance.usage[item, column] for item in group) > resource.limit:
            return None
    ends = 2 * getattr(instance, "trim", 0)
    return int(sum(instance.sizes[group]) + instance.kerf * (len(group) - 1) + ends)


def valued_choices(instance, groups):
    """For each way to give the groups bars: the price, the flaw, and the bars' lengths."""
    needs = [needed_length(instance, group) for group in groups]
    if None in needs or sorted(itertools.chain(*groups)) != list(range(len(instance))):
        return
    if instance.problem == "sbmp-constrained":
        if max(needs) <= instance.capacity:
            yield sum(int(max(instance.times[group])) for group in groups), 0, None
        return
    stock = getattr(instance, "stock", [gestui.Stock(instance.capacity, 1)])
    materials = [instance.material_of[group[0]] for group in groups]
    options = [
        [
            n
            for n, own in enumerate(stock)
            if own.length >= need and own.material in (None, material)
        ]
        for need, material in zip(needs, materials)
    ]
    for bars in itertools.product(*options):
        if all(
            stock[n].count is None or used <= stock[n].count for n, used in Counter(bars).items()
        ):
            lengths = [stock[n].length for n in bars]
            yield sum(stock[n].price for n in bars), flaw(instance, groups, bars, lengths), lengths


def flaw(instance, groups, bars, lengths):
    materials = [instance.material_of[group[0]] for group in groups]
    if instance.prefer == "patterns":
        contents = (
            tuple(sorted((instance.sizes[i], *instance.usage[i]) for i in own)) for own in groups
        )
        return len(set(zip(materials, bars, contents)))
    longest = Counter()
    for group, material, length in zip(groups, materials, lengths):
        offcut = length - needed_length(instance, group) - instance.kerf
        longest[material] = max(longest[material], offcut)
    return -longest.total() if instance.prefer else 0


def value(instance, groups):
    """The least price of these groups and the least flaw at that price, or None."""
    return min((choice[:2] for choice in valued_choices(instance, groups)), default=None)


@cache
def best(instance):
    values = (value(instance, groups) for groups in partitions(list(range(len(instance)))))
    return min(filter(None, values), default=None)
