"""What `gestui compile` leaves out is compiled in the middle of somebody's run."""

import sys

from gestui.runs import warm_up
from gestui.solvers.kernels.entry import Entry


def test_the_warm_ups_call_every_entry(monkeypatch):
    called = set()
    call = Entry.__call__

    def noting(entry, *arguments):
        called.add(entry)
        return call(entry, *arguments)

    monkeypatch.setattr(Entry, "__call__", noting)
    for job in warm_up.everything():
        if job.runs_elsewhere:
            job.run()

    modules = [module for name, module in sys.modules.items() if name.startswith("gestui.solvers")]
    values = [value for module in modules for value in vars(module).values()]
    entries = {value for value in values if isinstance(value, Entry)}
    assert len(entries) > 15
    assert [entry.__name__ for entry in entries - called] == []
