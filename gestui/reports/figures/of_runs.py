"""The lab's three charts, of one run or of several."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gestui.reports.figures import style
from gestui.runs.result import Result
from gestui.runs.trace import ROLLING_ITERATIONS, rolling_mean
from gestui.solvers.algorithms import ALGORITHMS

MARKS_A_LINE = 6
MAGNIFICATION = 200  # of the last steps of the fitness, at most


@style.paper_style()
def chart(results: Sequence[Result]) -> Figure:
    """Fitness, the algorithm's signal and the success rate. A panel with no reading is left out."""
    signals = {_signal_name(result) for result in results}
    titles = {
        "fitness": "fitness",
        "signal": style.label(signals.pop(), 20) if len(signals) == 1 else "signal",
        "success_rate": "success rate",
    }
    columns = [c for c in titles if any(np.isfinite(r.trace[c]).any() for r in results)]
    columns = columns or ["fitness"]
    # Iterations of different algorithms are not the same work.
    axis = "iteration" if len({result.algorithm for result in results}) == 1 else "evaluations"
    figure = style.new_figure(0.9 + 0.9 * len(columns))
    plots = figure.subplots(len(columns), sharex=True, squeeze=False)[:, 0]
    for plot, column in zip(plots, columns):
        for place, result in enumerate(results):
            x = result.trace[axis]
            y = result.trace[column]
            if column == "success_rate":
                y = rolling_mean(y, ROLLING_ITERATIONS)
            marked = np.searchsorted(x, np.geomspace(1, max(1, x[-1]), MARKS_A_LINE)[:-1])
            marks = [*marked[marked < len(x)], len(x) - 1] if len(results) > 1 else [len(x) - 1]
            plot.plot(x, y, drawstyle="steps-post", markevery=marks, **style.line_style(place))
        plot.set_ylabel(titles[column])
        plot.ticklabel_format(axis="y", useOffset=False)
    _magnify_the_end(plots[0], np.concatenate([result.trace["fitness"] for result in results]))
    plots[-1].set_xscale("symlog", linthresh=1, linscale=0.3)  # the start is iteration 0
    plots[-1].xaxis.set_major_formatter(lambda value, place: style.short_number(value))
    plots[-1].set(xlabel=axis, xlim=(-0.1, None))
    figure.align_ylabels()
    style.add_legend(figure, [f"{r.spec.label} on {r.instance.name}" for r in results])
    return figure


def _magnify_the_end(plot: Axes, fitness: np.ndarray) -> None:
    """Scales by the logarithm of the distance to the best, so that late small steps show too."""
    levels = np.unique(fitness[np.isfinite(fitness)])
    if len(levels) < 3:
        return
    best = levels[0]
    span = levels[-1] - best
    unit = max(levels[1] - best, span / MAGNIFICATION)

    def height(value: np.ndarray) -> np.ndarray:
        return np.arcsinh((value - best) / unit)

    def value_at(place: np.ndarray) -> np.ndarray:
        return best + unit * np.sinh(place)

    plot.set_yscale("function", functions=(height, value_at))
    top = height(levels[-1])
    decimals = max(0, -math.floor(math.log10(unit)))
    ticks = np.unique(value_at(np.linspace(0, top, 4)).round(decimals))
    plot.set_yticks(ticks, [f"{tick:.{decimals}f}" for tick in ticks])
    plot.set_ylim(*value_at(np.array([-0.1, 1.08]) * top))


def _signal_name(result: Result) -> str:
    method = ALGORITHMS.get(result.algorithm)
    name = method.signal if method else ""
    return "α" if name == "alpha" else name or "signal"
