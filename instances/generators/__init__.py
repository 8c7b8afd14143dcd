"""One generator module a problem. Importing a module registers its families."""

from gestui.instances.errors import unknown
from gestui.instances.generators import batching, colouring, constrained, machines, packing  # noqa: F401
from gestui.instances.generators.base import FAMILIES, Family


def find_family(name: str) -> Family:
    if name not in FAMILIES:
        raise unknown("family", name, FAMILIES)
    return FAMILIES[name]
