"""A tuning's trials, and the best so far."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gestui.experiments.tuning.outcome import Tuning
from gestui.reports.figures import style


@style.paper_style()
def trials(tuning: Tuning) -> Figure:
    """A trial that failed leaves a gap."""
    scores = np.array([trial.score for trial in tuning.trials], np.float64)
    numbers = np.arange(1, len(scores) + 1)
    figure = style.new_figure()
    plot = figure.subplots()
    plot.plot(numbers, scores, "o", color=style.COLOURS[0], label="a trial")
    best = np.fmin.accumulate(scores)
    plot.step(numbers, best, where="post", color=style.COLOURS[1], label="the best so far")
    plot.xaxis.set_major_locator(MaxNLocator(integer=True))
    plot.set(xlabel="trial", ylabel="above the first trial, %")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
