"""Processors as Kubernetes counts them: `500m` is half a core, and not 500 metres."""

import re
from decimal import Decimal

from gestui.instances.quantities.grammar import Exact
from gestui.instances.readers.headers import words_of

_TITLES = {"cpu", "cpus", "vcpu", "vcpus", "core", "cores", "millicores"}
SAMPLE_ROWS = 200
CLEARLY_MORE = 5
_CORES = re.compile(r"\d{1,6}(\.\d{1,6})?")
_MILLICORES = re.compile(r"(\d{1,12}) ?m")


def mixes_cores_and_millicores(title: str, cells: list[str], limit: str) -> bool:
    """The title says so, or else the numbers: no table of lengths has 500m beside a bare 2."""
    is_named_so = bool(_TITLES.intersection(words_of(title)))
    written = {*(cells if is_named_so else cells[:SAMPLE_ROWS]), limit} - {""}
    thousandths = [int(match[1]) for match in map(_MILLICORES.fullmatch, written) if match]
    cores = [float(cell) for cell in written if _CORES.fullmatch(cell)]
    if not (thousandths and cores):
        return False
    has_bare_cell = any(map(_CORES.fullmatch, cells[:SAMPLE_ROWS]))
    return is_named_so or (has_bare_cell and min(thousandths) > CLEARLY_MORE * max(cores))


def in_cores(cell: str) -> str:
    match = _MILLICORES.fullmatch(cell)
    return Exact(f"{Decimal(match[1]) / 1000:f}") if match else cell
