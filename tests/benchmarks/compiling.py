"""What `CalleeCompiler` saves: the time to compile every algorithm for packing and batching."""

import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from tests.benchmarks.common import head, row


def cpu_seconds(skips_machine_code):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GESTUI_CACHE"] = folder
        from gestui.runs import warm_up
        from gestui.solvers.kernels import background, compiler

        background.has_ended = lambda request: True  # so that this process does the compiling
        if not skips_machine_code:
            del compiler.CALLEE_OPTIONS["pipeline_class"]
        for job in warm_up.needed(warm_up.everything()):
            if job.problem in ("bpp", "sbmp"):
                job()
        return time.process_time()


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        ours, usual = pool.map(cpu_seconds, (True, False))
    head("CPU seconds with CalleeCompiler", "without", "ratio")
    row(ours, usual, ours / usual)
