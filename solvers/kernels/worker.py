"""The main loop of a process that compiles for another."""

import contextlib
import gc
import os
import pickle
import sys

from gestui.solvers.kernels import cache, compiler
from gestui.solvers.kernels.request import Request
from gestui.solvers.kernels.watch import compile_watch


def serve(niceness: int) -> None:
    """Does the jobs that come through standard input. It ends at the first that fails."""
    if niceness and hasattr(os, "nice"):
        os.nice(niceness)
    gc.set_threshold(100_000)  # Numba makes many objects, and keeps most of them
    met = []
    with contextlib.suppress(EOFError):
        while job := pickle.load(sys.stdin.buffer):
            if isinstance(job, Request):
                if not cache.is_ready(job):
                    compiler.load(job)
                if not cache.is_ready(job):  # a full disk: the other process must not wait on
                    return
            else:
                compile_watch().begin(may_interpret=True)
                # Workers with the same jobs thus share the entries out between them. When a job
                # comes again, this one waits for those that another process is still compiling.
                compile_watch().on_missing = (
                    compiler.load if job in met else compiler.compile_if_unclaimed
                )
                met.append(job)
                job()
