"""gestui compile"""

import threading

import typer

from gestui.cli import options, output
from gestui.instances.errors import InputError


def compile_(jobs: options.Jobs = None) -> None:
    """Compile every solver now, for an image or a cluster. Otherwise that is done on first use.

    The code suits this processor; with NUMBA_CPU_NAME=generic it suits any of its architecture.

    \b
    Examples:
      gestui compile
      GESTUI_CACHE=/opt/gestui-cache gestui compile --jobs 8
    """
    from gestui.runs import warm_up
    from gestui.runs.cores import job_count
    from gestui.solvers.kernels import cache
    from gestui.solvers.kernels.interpreter import is_jit_disabled

    if is_jit_disabled():
        raise InputError("NUMBA_DISABLE_JIT forbids compiling", "Unset it.")
    if not cache.is_lasting():
        remedy = "Point GESTUI_CACHE at a writable folder."
        raise InputError("it cannot be written", remedy, source=str(cache.location()))

    def lacking() -> list[warm_up.WarmUp]:
        return warm_up.needed(warm_up.everything())

    count = job_count(jobs)
    total = max(1, len(lacking()))
    with output.progress(lambda: ("compiling", 1 - len(lacking()) / total)):
        warm_up.wait_for(warm_up.start_workers(lacking(), count), threading.Event())
    if failed := lacking():
        what = f"{failed[0].algorithm} did not compile for {failed[0].problem}"
        output.say(f"gestui: {what}; solve with it to see why.")
        raise typer.Exit(1)
    print(f"All solvers are compiled, in {cache.location()}")
