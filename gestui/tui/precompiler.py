"""While the lab is idle, has compiled what is likely to be run next."""

import threading
from collections.abc import Sequence
from contextlib import suppress

from gestui.runs import warm_up
from gestui.runs.warm_up import LOW_PRIORITY, WarmUp
from gestui.solvers.kernels import cache
from gestui.solvers.kernels.background import Worker

USUAL_NEXT = ("ges-plus", "ges", "gga3", "gpso")
USUAL_PROBLEMS = ("sbmp", "bpp")


class Precompiler:
    def __init__(self) -> None:
        self._listed: list[WarmUp] = []
        self._workers: list[Worker] = []
        self._loaded: set[WarmUp] = set()

    def expect(self, problems: Sequence[str], algorithms: Sequence[str]) -> None:
        """What the form lists comes first. It is cheap to call this at every tick."""
        listed = [WarmUp(problem, name) for problem in problems for name in algorithms]
        if listed != self._listed:
            self._listed = listed
            if warm_up.needed(listed) or not self._workers:
                self.stop()
                later = (WarmUp(p, a) for p in (*problems, *USUAL_PROBLEMS) for a in USUAL_NEXT)
                self._workers = warm_up.start_workers(
                    warm_up.needed([*listed, *later]), 1, LOW_PRIORITY
                )
        for wanted in listed:
            if wanted not in self._loaded and cache.is_done(wanted.name):
                self._loaded.add(wanted)
                threading.Thread(target=_load, args=[wanted], daemon=True).start()

    def stop(self) -> None:
        for worker in self._workers:
            worker.kill()
        self._workers = []


def _load(ready: WarmUp) -> None:
    """Loading Numba and the cached code takes a second, which is better spent before a run."""
    with suppress(Exception):  # the run itself will tell
        ready.run()
