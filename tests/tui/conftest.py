import asyncio

import pytest


@pytest.fixture(autouse=True)
def stopped_clock(request, monkeypatch):
    if "snapshot" in request.fixturenames:
        monkeypatch.setattr("gestui.runs.runner._clock", lambda: 0.0)


@pytest.fixture(autouse=True)
def quick_pilot(monkeypatch):
    """The pilot waits for an idle processor after each key, which a running solver never gives."""

    async def briefly(*arguments, **settings):
        await asyncio.sleep(0.01)

    for module in ("app", "pilot"):
        monkeypatch.setattr(f"textual.{module}.wait_for_idle", briefly)
