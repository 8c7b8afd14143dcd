"""Processors as Kubernetes counts them: `500m` is half a core, and not 500 metres."""

import re
from decimal import Decimal

from gestui.instances.quantities.grammar import Exact
from gestui.instances.readers.headers import words_of

_TITLES = {"cpu", "cpus", "vcpu", "vcpus", "core", "cores", "millicores"}
_MILLICORES = re.compile(r"(\d{1,12}) ?m")


def mixes_cores_and_millicores(title: str, cells: list[str], limit: str) -> bool:
    if not _TITLES.intersection(words_of(title)):
        return False
    return len({bool(_MILLICORES.fullmatch(cell)) for cell in {*cells, limit} if cell}) == 2


def in_cores(cell: str) -> str:
    match = _MILLICORES.fullmatch(cell)
    return Exact(f"{Decimal(match[1]) / 1000:f}") if match else cell
