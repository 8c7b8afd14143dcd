"""Bin packing by HiGHS, which gets the run's time limit.

gestui compare "pack-uniform-n030-*" --plugin examples/outside_solver.py -a highs -a ges \\
    --time-limit 1 --seeds 1
"""

import highspy

import gestui
from gestui.parts import budget, start


@gestui.algorithm("highs")
def highs(instance, rng):
    """The assignment model, solved by HiGHS."""
    first = start(instance)
    yield first  # so that there is an answer, however short the time
    model = highspy.Highs()
    model.silent()
    items = range(len(instance))
    sizes = (instance.sizes + instance.kerf).tolist()
    is_used = [model.addBinary(obj=1) for _ in first]
    holds = [[model.addBinary() for _ in items] for _ in first]
    for item in items:
        model.addConstr(model.qsum(own[item] for own in holds) == 1)
    for own, used in zip(holds, is_used):
        load = model.qsum(size * held for size, held in zip(sizes, own))
        model.addConstr(load <= (instance.capacity + instance.kerf) * used)
    if (seconds := budget().seconds) is not None:
        model.setOptionValue("time_limit", 0.8 * seconds)
    model.run()
    values = model.getSolution()
    if values.value_valid:
        chosen = values.col_value
        yield [[item for item in items if chosen[own[item].index] > 0.5] for own in holds]
