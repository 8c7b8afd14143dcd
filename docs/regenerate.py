"""Rewrites the generated pages and the images; given the word `pages`, only those"""

import asyncio
import os
import runpy
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont
from rich.cells import cell_len
from textual.pilot import Pilot
from textual.strip import Strip

import gestui
from gestui.instances.options import ReadOptions
from gestui.runs.live_run import FULL_SPEED
from gestui.runs.spec import value_text
from gestui.solvers.algorithms import ALGORITHMS
from gestui.tui.app import GestuiApp
from gestui.tui.form_values import SetupForm
from gestui.tui.instance_library import InstanceLibrary

DOCS = Path(__file__).parent
WIDTH = 9  # of a cell, in pixels
HEIGHT = 18
FRAME_SECONDS = 0.4
CUT_LIST = """part,length (mm),qty
rail,1190,6
post,1795,4
brace,845,6
slat,560,9
sill,2150,2
peg,140,5
"""
STOCK = ("2400:price=9", "3600:price=12.50")
BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


def parameters_page() -> str:
    lines = ["# Parameters", "", "`docs/regenerate.py` writes this page from the parameter models."]
    lines += ["Set a value with `--set NAME=VALUE`, by its name or its symbol."]
    for model in dict.fromkeys(method.parameters for method in ALGORITHMS.values()):
        methods = [method for method in ALGORITHMS.values() if method.parameters is model]
        lines += ["", f"## {', '.join(method.name for method in methods)}", ""]
        lines += ["| name | symbol | default | allowed | meaning |", "|---|---|---|---|---|"]
        for p in model.describe().values():
            default = value_text(p.default) or p.blank
            lines.append(f"| `{p.name}` | {p.symbol} | {default} | {p.allowed} | {p.meaning} |")
        lines += ["", "| preset | what it is | values |", "|---|---|---|"]
        for name, preset in methods[0].presets.items():
            values = ", ".join(f"{k} {v}" for k, v in {**preset.budget, **preset.values}.items())
            lines.append(f"| `{name}` | {preset.description} | {values} |")
    return "\n".join(lines) + "\n"


def screen_of(app: GestuiApp) -> list[Strip]:
    return app.screen._compositor.render_strips()


def paint(app: GestuiApp, strips: list[Strip]) -> Image.Image:
    """Paints the cells itself, so that it needs no browser and no font but matplotlib's."""
    faces = (
        font_manager.FontProperties(family="DejaVu Sans Mono", weight=w) for w in ("normal", "bold")
    )
    fonts = [ImageFont.truetype(font_manager.findfont(face), 15) for face in faces]
    image = Image.new("RGB", (WIDTH * app.size.width, HEIGHT * app.size.height))
    pen = ImageDraw.Draw(image)
    for row, strip in enumerate(strips):
        x = 0
        y = row * HEIGHT
        for text, style, _ in strip:
            ink = style.color.get_truecolor() if style and style.color else (224, 224, 224)
            paper = style.bgcolor.get_truecolor() if style and style.bgcolor else (18, 18, 18)
            ink, paper = (paper, ink) if style and style.reverse else (ink, paper)
            pen.rectangle((x, y, x + WIDTH * cell_len(text), y + HEIGHT), tuple(paper))
            for character in text:
                if ord(character) >> 8 != 0x28:
                    pen.text((x, y), character, tuple(ink), fonts[bool(style and style.bold)])
                for bit, (across, down) in enumerate(BRAILLE_DOTS):
                    if ord(character) >> 8 == 0x28 and ord(character) >> bit & 1:
                        left = x + 1 + 4.5 * across
                        top = y + 1 + 4.5 * down
                        pen.rectangle((left, top, left + 2, top + 2), tuple(ink))
                x += WIDTH * cell_len(character)
    return image


@asynccontextmanager
async def opened(
    tab: str, target: str, algorithms: list[str], size: tuple[int, int]
) -> AsyncIterator[tuple[GestuiApp, Pilot[None]]]:
    library = InstanceLibrary()
    library.open_all([target], ReadOptions())
    app = GestuiApp(library)
    async with app.run_test(size=size) as pilot:
        await pilot.pause()
        await app.action_tab(tab)
        await app.screen.setup.set_forms(list(map(SetupForm, algorithms)))
        app.screen.setup.list.move_to(0)
        await pilot.pause()
        yield app, pilot


def is_working(app: GestuiApp) -> bool:
    runs = app.lab.lab_runs.active
    return app.compare.is_working or any(run.snapshot.state != "paused" for run in runs)


async def shoot(
    name: str, target: str, algorithms: list[str], size: tuple[int, int], keys: str
) -> None:
    tab = "Compare" if name == "compare" else "Lab"
    async with opened(tab, target, algorithms, size) as (app, pilot):
        app.lab.lab_runs.pace = FULL_SPEED
        for key in keys:
            await pilot.press(key)
            await asyncio.sleep(1)
            while is_working(app):
                await asyncio.sleep(0.1)
        await asyncio.sleep(5)
        save_screen(app, name)


def save_screen(app: GestuiApp, name: str) -> None:
    image = paint(app, screen_of(app))
    image.quantize(256).save(DOCS / "images" / f"{name}.png", optimize=True)


async def shoot_plan(path: Path, size: tuple[int, int]) -> None:
    """A cut list with one bar locked, and a part that is being moved."""
    path.write_text(CUT_LIST)
    library = InstanceLibrary()
    library.open_all([str(path)], ReadOptions(stock=STOCK, kerf="3"))
    app = GestuiApp(library)
    async with app.run_test(size=size) as pilot:
        await app.action_tab("Plan")
        while app.plan.desk.plan is None:
            await asyncio.sleep(0.1)
        await pilot.press("l", "down", "down", "right", "enter", "n")
        await asyncio.sleep(2)
        save_screen(app, "plan")


async def film(name: str, target: str, algorithms: list[str], size: tuple[int, int]) -> None:
    """One press of r, in real time. The frames are painted afterwards, since that is slow."""
    for algorithm in algorithms:
        gestui.solve(target, algorithm, store=False)  # compiles
    async with opened("Lab", target, algorithms, size) as (app, pilot):
        screens = [screen_of(app)]
        await pilot.press("r")
        while is_working(app):
            await asyncio.sleep(FRAME_SECONDS)
            screens.append(screen_of(app))
        await asyncio.sleep(2)
        screens.append(screen_of(app))
        frames = [paint(app, strips) for strips in screens]
    # With one palette for all frames, the file holds only what changes between them.
    palette = frames[-1].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    milliseconds = [1000, *[round(1000 * FRAME_SECONDS)] * (len(rest) - 1), 4000]
    path = DOCS / "images" / f"{name}.gif"
    first.save(path, save_all=True, append_images=rest, duration=milliseconds, loop=0)


if __name__ == "__main__":
    (DOCS / "parameters.md").write_text(parameters_page(), encoding="utf-8")
    reference = runpy.run_path(DOCS / "api_reference.py")["page"]()
    (DOCS / "api.md").write_text(reference, encoding="utf-8")
    if sys.argv[1:] == ["pages"]:
        sys.exit()
    (DOCS / "images").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GESTUI_HOME"] = folder
        asyncio.run(film("lab", "batch-sm-me-n100-04", ["ges", "gga3"], (132, 38)))
        asyncio.run(shoot("step", "batch-sm-me-n050-01", ["ges"], (80, 24), ">" * 9))
        asyncio.run(
            shoot("compare", "batch-sm-me-n[01][05]0-*", ["ges", "gga3", "gpso"], (132, 42), "r")
        )
        asyncio.run(shoot_plan(Path(folder) / "shed.csv", (80, 24)))
