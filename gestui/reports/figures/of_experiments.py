"""An experiment's figures, by name."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gestui.experiments.comparison import Comparison
from gestui.experiments.curves import POINTS, Curves
from gestui.experiments.fairness import fair_axis
from gestui.experiments.summaries import Summary
from gestui.instances.errors import InputError, unknown
from gestui.reports.figures import OF_EXPERIMENTS, ranks, style
from gestui.reports.tables import marked_titles
from gestui.runs.spec import Setup, value_text

MARKS_A_LINE = 6
MOST_TICKS = 8


@style.paper_style()
def draw(curves: Curves, name: str) -> Figure:
    comparison = curves.comparison
    experiment = comparison.experiment
    if name not in OF_EXPERIMENTS:
        raise unknown("figure", name, OF_EXPERIMENTS)
    if not comparison.finished:
        raise InputError("no run has finished, so there is nothing to draw")
    if name == "ranks":
        verdict = comparison.judgement()
        if not verdict.mean_ranks:
            raise InputError("ranks need two algorithms with finished runs", "Add one with -a.")
        return ranks.diagram(verdict, dict(zip(comparison.titles, marked_titles(comparison))))

    figure = style.new_figure()
    plot = figure.subplots()
    titles = marked_titles(comparison)
    if name == "sweep":
        titles = _sweep(plot, curves)
    elif name == "size-time":
        time_by_size(plot, comparison)
    elif name == "size-gap":
        _by_size(plot, comparison, lambda instance, s: curves.gap(instance, s.mean))
        plot.set_ylabel(f"final gap to {curves.reference}, %")
    else:
        is_by_time = name.endswith("-time")
        axis = "seconds" if is_by_time else fair_axis(s.algorithm for s in experiment.setups)
        _progress(plot, curves, axis, shows_gap=name.startswith("gap"))
        titles = titles[: len(experiment.setups)]  # outside results have no trace
    style.add_legend(figure, titles)
    return figure


def names_for(comparison: Comparison) -> list[str]:
    """The figures that say something about this experiment."""
    experiment = comparison.experiment
    names = ["gap", "target"]
    if fair_axis(setup.algorithm for setup in experiment.setups) != "seconds":
        names += ["gap-time", "target-time"]
    if comparison.judgement().mean_ranks:
        names.append("ranks")
    if len(set(map(len, experiment.instances))) > 1:
        names += ["size-time", "size-gap"]
    if _swept_parameter(comparison):
        names.append("sweep")
    return names if comparison.finished else []


@style.paper_style()
def times_by_size(comparisons: Mapping[str, Comparison]) -> Figure:
    """Four experiments with the same algorithms, as in Figure 6 of the paper."""
    figure = style.new_figure(3.2)
    plots = figure.subplots(2, 2, sharex=True)
    for plot, (title, comparison) in zip(plots.flat, comparisons.items()):
        time_by_size(plot, comparison)
        plot.set(title=title, xlabel="", ylabel="", xticks=plot.get_xticks()[1::2])
    figure.supxlabel("jobs", fontsize=8)
    figure.supylabel("CPU seconds a run", fontsize=8)
    style.add_legend(figure, comparison.titles)
    return figure


def time_by_size(plot: Axes, comparison: Comparison) -> None:
    """Outside results have only a time by the clock."""
    has_cpu_times = all(row.cpu_seconds is not None for row in comparison.finished_rows())
    has_cpu_times &= all(run.seconds is None for run in comparison.outside.runs)
    if has_cpu_times:
        _by_size(plot, comparison, lambda instance, summary: summary.cpu_seconds)
    else:
        _by_size(plot, comparison, lambda instance, summary: summary.seconds)
    plot.set_ylabel("CPU seconds a run" if has_cpu_times else "seconds a run, by the clock")


def _progress(plot: Axes, curves: Curves, axis: str, shows_gap: bool) -> None:
    """The middle half of the runs' gaps is shaded. A filled mark is the end of the longest run."""
    titles = curves.comparison.titles
    drawn = curves.along(axis)
    stride = POINTS // MARKS_A_LINE
    for curve in drawn:
        place = titles.index(curve.title)
        looks = style.line_style(place)
        first_mark = stride * place // len(titles)  # so that equal curves hide no marks
        y = curve.mean if shows_gap else 100 * curve.reached
        marks = list(range(first_mark, len(y) - 2, stride))
        plot.step(curve.x, y, where="post", markevery=marks, **looks)
        colour = looks["color"]
        plot.scatter(curve.x[-1], y[-1], 22, colour, marker=looks["marker"], zorder=3, linewidth=0)
        if shows_gap:
            low, high = curve.quartiles
            shade = {"color": looks["color"], "alpha": 0.12, "linewidth": 0}
            plot.fill_between(curve.x, low, high, step="post", **shade)
    style.use_logarithmic_x(plot)
    axis = "seconds by the clock" if axis == "seconds" else axis
    if shows_gap:
        gaps = [gap for curve in drawn for gap in (*curve.mean, *curve.quartiles.flat)]
        style.magnify_small_values(plot, gaps)
        plot.set(xlabel=axis, ylabel=f"gap to {curves.reference}, %")
    else:
        plot.set(xlabel=axis, ylabel="runs at the best found, %", ylim=(-3, 103))


def _by_size(plot: Axes, comparison: Comparison, measure: Callable[[int, Summary], Any]) -> None:
    sizes = list(map(len, comparison.experiment.instances))
    for place, column in enumerate(zip(*comparison.grid())):
        values = defaultdict(list)
        for instance, summary in enumerate(column):
            if summary and (value := measure(instance, summary)) is not None:
                values[sizes[instance]].append(value)
        _plot_means(plot, values, place)
    _mark_values(plot, sorted(set(sizes)))
    plot.set(xlabel="items", ylim=(0, None))


def _sweep(plot: Axes, curves: Curves) -> list[str]:
    """Settings that differ only in the swept parameter share a line. Returns the lines' titles."""
    comparison = curves.comparison
    parameter = _swept_parameter(comparison)
    if parameter is None:
        raise InputError("no parameter is swept", "Give one several values, as in --set beta=3,6.")
    lines: dict[str, dict[Any, list[float]]] = defaultdict(lambda: defaultdict(list))
    rivals: dict[str, float] = {}
    setups = comparison.experiment.setups
    is_numeric = all(type(s.values.get(parameter, 0)) in (int, float) for s in setups)
    outside = [Setup(title) for title in marked_titles(comparison)[len(setups) :]]
    for setup, column in zip([*setups, *outside], zip(*comparison.grid())):
        gaps = [curves.gap(instance, s.mean) for instance, s in enumerate(column) if s]
        if gaps and parameter in setup.values:
            others = dict(setup.values)
            value = others.pop(parameter)
            title = Setup(setup.algorithm, others, setup.preset).title
            lines[title][value if is_numeric else style.label(value_text(value), 12)] += gaps
        elif gaps:
            rivals[setup.title] = fmean(gaps)
    for place, values in enumerate(lines.values()):
        _plot_means(plot, values, place)
    for place, gap in enumerate(rivals.values(), len(lines)):
        plot.axhline(gap, **style.line_style(place))
    if is_numeric:
        _mark_values(plot, sorted({value for values in lines.values() for value in values}))
    plot.set(xlabel=style.label(parameter), ylabel=f"final gap to {curves.reference}, %")
    return [*lines, *rivals]


def _swept_parameter(comparison: Comparison) -> str | None:
    """The one with the most values in one algorithm."""
    values = defaultdict(set)
    for setup in comparison.experiment.setups:
        for name, value in setup.values.items():
            values[setup.algorithm, name].add(value)
    swept = [key for key in values if len(values[key]) > 1]
    return max(swept, key=lambda key: len(values[key]))[1] if swept else None


def _plot_means(plot: Axes, values: Mapping[Any, list[float]], place: int) -> None:
    x = sorted(values)
    plot.plot(x, [fmean(values[key]) for key in x], clip_on=False, **style.line_style(place))


def _mark_values(plot: Axes, values: list[float]) -> None:
    if values and values[0] > 0 and values[-1] > 10 * values[0]:
        style.use_logarithmic_x(plot)
    if len(values) <= MOST_TICKS:
        plot.set_xticks(values, [f"{value:g}" for value in values])
        plot.set_xticks([], minor=True)
