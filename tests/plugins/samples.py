import textwrap

from tests.helpers import write

INSTANCE = "pack-triplet-n060-01"
ALONE = "[[item] for item in range(len(instance))]"
FIRST_FIT = """
import gestui


@gestui.algorithm("shuffled")
def shuffled(instance, rng, slack: int = 0):
    '''First fit, in a random order.'''
    while True:
        groups = []
        for item in rng.permutation(len(instance)):
            room = instance.capacity - slack - instance.sizes[item]
            group = next((g for g in groups if instance.sizes[g].sum() <= room), None)
            groups.append([item]) if group is None else group.append(item)
        yield groups
"""


def plugin(*lines, parameters="", file="mine.py"):
    """A file whose algorithm `mine` has these lines as its body, from line 4 on."""
    head = f"import gestui\n@gestui.algorithm\ndef mine(instance, rng, {parameters}):\n"
    return write(file, head + textwrap.indent("\n".join(lines), "    ") + "\n")
