"""Long calls into HiGHS and the SAT solver, made so that limits and Ctrl-C still hold.

Python handles a signal only in its main thread, and only between calls. So the call goes to another
thread, while this one waits and keeps asking whether to stop.
"""

import time
from collections.abc import Callable
from typing import TypeVar

from gestui.solvers.kernels.watch import compile_watch

Answer = TypeVar("Answer")
POLL_SECONDS = 0.01


def call_aside(
    call: Callable[[], Answer],
    interruption: Callable[[], object] = lambda: None,
    cut_short: Callable[[], object] = lambda: None,
) -> Answer:
    """The call's processor time counts as this thread's. `cut_short` must make it end soon."""
    from concurrent.futures import ThreadPoolExecutor, wait

    def timed() -> tuple[Answer, float]:
        return call(), time.thread_time()

    watch = compile_watch()
    estimated = 0.0  # not every system lets one thread read another's time
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(timed)
        try:
            while not wait([future], POLL_SECONDS).done and not interruption():
                watch.add_cpu_seconds(POLL_SECONDS)
                estimated += POLL_SECONDS
        finally:
            if not future.done():
                cut_short()
    answer, cpu_seconds = future.result()
    watch.add_cpu_seconds(cpu_seconds - estimated)
    return answer
