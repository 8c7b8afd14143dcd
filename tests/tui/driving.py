import asyncio
import re
import shutil
import time
from contextlib import asynccontextmanager
from pathlib import Path

from gestui.instances.options import ReadOptions
from gestui.runs.live_run import FULL_SPEED
from gestui.tui.app import GestuiApp
from gestui.tui.instance_library import InstanceLibrary
from tests.helpers import DATA

SMALL = (80, 24)
LARGE = (160, 48)


def short_name(target):
    """Our data files are opened as copies, or lines would wrap by where the checkout lies."""
    if isinstance(target, Path) and target.is_relative_to(DATA):
        return shutil.copy(target, target.name)
    return str(target)


@asynccontextmanager
async def running(*targets, size=SMALL, pace=FULL_SPEED, capacity=None, options=None, **settings):
    library = InstanceLibrary()
    names = list(map(short_name, targets))
    unread = library.open_all(names, options or ReadOptions(capacity=capacity))
    app = GestuiApp(library, unread, **settings)
    app.lab.lab_runs.pace = pace or app.lab.lab_runs.pace
    async with app.run_test(size=size) as pilot:
        await pilot.pause()
        yield app, pilot
    app.store.database.close()


def screen_text(app):
    return "\n".join(strip.text.rstrip() for strip in app.screen._compositor.render_strips())


def steady_text(app):
    """The screen without the date. The fixture `stopped_clock` steadies the solving times."""
    return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "YYYY-MM-DD hh:mm", screen_text(app))


async def until(pilot, condition, seconds=30):
    """`condition` is a function, or words to appear on the screen."""
    holds = condition if callable(condition) else lambda: condition in screen_text(pilot.app)
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, f"{condition} never held:\n{screen_text(pilot.app)}"
        await asyncio.sleep(0.03 if callable(condition) else 0.12)  # drawing a screen is dear
    await pilot.pause()


async def settle(pilot):
    await asyncio.sleep(0.25)
    await pilot.pause()


async def run_to_the_end(pilot):
    await pilot.press("r")
    await until(pilot, lambda: pilot.app.lab.lab_runs.runs and not pilot.app.lab.lab_runs.active)
    runs = pilot.app.lab.lab_runs.runs
    await until(pilot, lambda: not any(run.live.snapshot.is_interpreted for run in runs))
    await settle(pilot)
    return [shown.live.result for shown in pilot.app.lab.lab_runs.runs]


async def fill(pilot, key, text):
    pilot.app.screen.setup.form.focus_field(key)
    await pilot.pause()
    await pilot.press(*text)


async def tick_algorithms(pilot, *names):
    await pilot.press("a")
    for name in names:
        pilot.app.screen.list.move_to(pilot.app.screen.list.names.index(name))
        await pilot.press("space")
    await pilot.press("enter")
    await settle(pilot)
