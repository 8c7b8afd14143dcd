"""The critical-difference diagram (after Demšar), as text.

Its bars come from the verdict's own pairwise tests, so the two never disagree.
"""

from rich.cells import cell_len

from gestui.experiments.verdict import Verdict
from gestui.reports.labels import short_labels
from gestui.runs.text import fitted

LEGEND = "mean rank, 1 is best; a bar joins those that the tests do not tell apart"


def as_text(verdict: Verdict, width: int) -> list[str]:
    """A line an algorithm: its rank as a dot on a scale, and the bars on the right."""
    ranking = verdict.ranking()
    cliques = verdict.cliques()
    if len(ranking) < 2:
        return []
    labels = short_labels(ranking, max(6, width // 3))
    names = max(map(cell_len, labels))
    digits = len(f"{len(ranking):.2f}")
    cells = max(5, min(40, width - names - digits - 3 - 2 * len(cliques)))
    lines = []
    for place, title in enumerate(ranking):
        rank = verdict.mean_ranks[title]
        dot = round((rank - 1) / (len(ranking) - 1) * (cells - 1))
        scale = "─" * dot + "●" + "─" * (cells - 1 - dot)
        bars = (_bar_piece(clique, place) for clique in cliques)
        lines.append(f"{fitted(labels[place], names)} {rank:{digits}.2f} {scale} {' '.join(bars)}")
    return lines


def _bar_piece(clique: range, place: int) -> str:
    if place not in clique:
        return " "
    return {clique[0]: "┐", clique[-1]: "┘"}.get(place, "│")
