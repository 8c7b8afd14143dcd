"""Runs experiments with a progress bar, for `compare` and `reproduce`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from gestui.cli import output
from gestui.runs.text import duration

if TYPE_CHECKING:
    from gestui.runs.experiments.conductor import Conductor
    from gestui.runs.experiments.executors import Executor


def conduct(conductors: Sequence["Conductor"], executor: "Executor") -> None:
    total = sum(len(conductor.comparison.experiment) for conductor in conductors)
    if resumed := sum(conductor.resumed for conductor in conductors):
        output.say(f"{resumed:,} of {total:,} runs are in the store already; --fresh repeats them.")
    current = conductors[0]

    def read() -> output.Reading:
        ended = sum(conductor.ended for conductor in conductors)
        left = current.seconds_left(total - ended)
        note = current.control.status or ("" if left is None else f"about {duration(left)} left")
        return f"{ended:,} of {total:,} runs  {note}", ended / total

    with (
        output.on_interrupt(lambda: current.control.stop.set()) as interrupted,
        output.progress(read),
    ):
        for current in conductors:
            if not interrupted.is_set():
                current.work(executor)
    if interrupted.is_set():
        output.say("Stopped. Finished runs are stored, and the same command goes on from here.")
        raise typer.Exit(output.INTERRUPTED)
    failures = [row for conductor in conductors for row in conductor.comparison.failures()]
    for row in failures[:10]:
        output.say(f"Run {row.id} ({row.label} on {row.instance}) failed: {row.error}")
