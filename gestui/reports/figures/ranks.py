"""The critical-difference diagram. The better half is named on the left."""

from matplotlib.figure import Figure

from gestui.experiments.verdict import Verdict
from gestui.reports.figures import style
from gestui.reports.labels import short_labels

ROW_INCHES = 0.19
BAR_ROWS = 0.45
LONGEST_LABEL = 18


def diagram(verdict: Verdict, marked: dict[str, str]) -> Figure:
    """`marked` has each title as tables show it."""
    ranking = verdict.ranking()
    labels = short_labels([marked[title] for title in ranking], LONGEST_LABEL)
    cliques = verdict.cliques()
    count = len(ranking)
    half = (count + 1) // 2
    first_row = 1 + BAR_ROWS * len(cliques)
    figure = style.new_figure(0.55 + ROW_INCHES * (first_row + half))
    plot = figure.subplots()
    for place, title in enumerate(ranking):
        rank = verdict.mean_ranks[title]
        is_left = place < half
        row = first_row + (place if is_left else count - 1 - place)
        end = 1 if is_left else count
        plot.plot([rank, rank, end], [0, row, row], color="black", linewidth=0.7, clip_on=False)
        plot.annotate(
            f"{labels[place]} ({rank:.2f})",
            (end, row),
            xytext=(-3 if is_left else 3, 0),
            textcoords="offset points",
            horizontalalignment="right" if is_left else "left",
            verticalalignment="center",
            fontsize=7,
        )
    for level, clique in enumerate(cliques, 1):
        ends = [verdict.mean_ranks[ranking[place]] for place in (clique[0], clique[-1])]
        bar = {"color": style.COLOURS[0], "linewidth": 3, "marker": "|", "gid": f"clique-{level}"}
        plot.plot(ends, [BAR_ROWS * level] * 2, clip_on=False, **bar)  # type: ignore[arg-type]
    plot.set(xlim=(1, count), ylim=(first_row + half - 0.5, 0), yticks=[], xlabel="mean rank")
    plot.set_xticks(range(1, count + 1, 1 + count // 9))
    plot.xaxis.set(ticks_position="top", label_position="top")
    plot.spines[["left", "bottom"]].set_visible(False)
    plot.spines["top"].set_visible(True)
    plot.grid(False)
    return figure
