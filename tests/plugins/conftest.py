import sys

import pytest

from gestui.instances.user_problems import USER_PROBLEMS
from gestui.runs import plugins
from gestui.solvers.algorithms import ALGORITHMS


@pytest.fixture(autouse=True)
def no_plugin_stays(monkeypatch):
    before = dict(ALGORITHMS)
    monkeypatch.setattr(plugins, "_files", {})
    monkeypatch.setattr(plugins, "_origins", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for names in plugins._files.values():
        for name in names:
            sys.modules.pop(name, None)
    USER_PROBLEMS.clear()
    ALGORITHMS.clear()
    ALGORITHMS.update(before)
