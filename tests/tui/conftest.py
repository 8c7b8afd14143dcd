import pytest


@pytest.fixture(autouse=True)
def stopped_clock(request, monkeypatch):
    if "snapshot" in request.fixturenames:
        monkeypatch.setattr("gestui.runs.runner._clock", lambda: 0.0)
        monkeypatch.setattr("gestui.runs.runner._cpu_clock", lambda: 0.0)
