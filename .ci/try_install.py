"""Uses an installed gestui from a folder that holds the user's own instances/ and solvers/."""

import asyncio
import importlib
import json
import pkgutil
import subprocess
import sys
from pathlib import Path

for own in ("instances", "solvers"):
    Path(own).mkdir(exist_ok=True)
    Path(own, "__init__.py").write_text("raise SystemExit('gestui imported the wrong package')")
Path("instances/cuts.csv").write_text("size\n6\n5\n4\n5\n")

package = importlib.import_module("gestui")
assert "site-packages" in package.__file__
for module in pkgutil.walk_packages(package.__path__, "gestui."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)

program = Path(sys.executable).with_name("gestui")
solved = subprocess.check_output([program, "solve", "instances", "--capacity", "10", "--json"])
assert json.loads(solved)["objective"] == 2
subprocess.check_output([program, "compare", "pack-uniform-n030-01", "-a", "bfd", "-o", "r.html"])


async def run_the_lab():
    app = importlib.import_module("gestui.tui.app").GestuiApp()
    async with app.run_test() as pilot:
        await pilot.press("r")
        while app.lab.lab_runs.active:
            await asyncio.sleep(0.2)
        result = app.lab.lab_runs.runs[0].live.result
        assert result.objective < result.trace["objective"][0]


asyncio.run(run_the_lab())
print("The installed wheel works.")
