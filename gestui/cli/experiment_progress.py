"""Runs experiments with a progress bar, for `compare` and `reproduce`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from gestui.cli import output
from gestui.runs.text import duration

if TYPE_CHECKING:
    from gestui.experiments.executors import Executor
    from gestui.experiments.runner import ExperimentRunner


def run_with_progress(runners: Sequence["ExperimentRunner"], executor: "Executor") -> None:
    total = sum(len(runner.comparison.experiment) for runner in runners)
    if resumed := sum(runner.resumed for runner in runners):
        output.say(f"{resumed:,} of {total:,} runs are in the store already; --fresh repeats them.")
    current = runners[0]

    def read() -> output.Reading:
        ended = sum(runner.ended for runner in runners)
        left = current.seconds_left(total - ended)
        note = current.control.status or ("" if left is None else f"about {duration(left)} left")
        return f"{ended:,} of {total:,} runs  {note}", ended / total

    with (
        output.on_interrupt(lambda: current.control.stop.set()) as interrupted,
        output.progress(read),
        output.prints_to_standard_error(),
    ):
        for current in runners:
            current.control.tell = output.say
            if not interrupted.is_set():
                current.work(executor)
    if interrupted.is_set():
        output.say("Stopped. Finished runs are stored, and the same command goes on from here.")
        raise typer.Exit(output.INTERRUPTED)
    failures = [row for runner in runners for row in runner.comparison.failures()]
    for row in failures[:10]:
        output.say(f"Run {row.id} ({row.label} on {row.instance}) failed: {row.error}")
