"""ges-plus on huge instances: time past the limit, memory, and the answer beside the baseline's."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.common import head, row

LIMIT = 10
MEASURED = (
    "import resource, sys; from gestui.cli.main import main\n"
    "try: main(sys.argv[1:])\n"
    "finally: print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, file=sys.stderr)"
)


def run(path, *options):
    began = time.perf_counter()
    command = [sys.executable, "-c", MEASURED, "solve", str(path), "--json", *map(str, options)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return (
        json.loads(done.stdout),
        time.perf_counter() - began,
        int(done.stderr.split()[-1]) // 1024,
    )


def main():
    random = np.random.RandomState(1)
    million = 1_000_000
    cases = {
        "packing, sizes 20-100 of 150": (150, [random.randint(20, 101, million)]),
        "packing, sizes 1/4-1/2 of 10^12": (
            10**12,
            [random.randint(10**12 // 4, 10**12 // 2, million)],
        ),
        "batching, sizes 1-75 of 100, times 1-100": (
            100,
            [random.randint(1, h, million) for h in (76, 101)],
        ),
        "batching, sizes and times to 10^6": (10**6, list(random.randint(1, 10**6, (2, million)))),
    }
    head("1,000,000 items", "bfd", "ges-plus", "bound", "solving, s", "whole command, s", "peak MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "items.csv")
        for name, (capacity, columns) in cases.items():
            header = ",".join(["size", "time"][: len(columns)])
            np.savetxt(path, np.column_stack(columns), "%d", ",", header=header, comments="")
            baseline = run(path, "--capacity", capacity, "-a", "bfd")[0]["objective"]
            run(path, "--capacity", capacity, "--time-limit", 3)  # compiles
            ours, wall, peak = run(path, "--capacity", capacity, "--time-limit", LIMIT)
            row(name, baseline, ours["objective"], ours["lower_bound"], ours["seconds"], wall, peak)


if __name__ == "__main__":
    main()
