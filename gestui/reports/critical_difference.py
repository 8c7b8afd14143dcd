"""The critical-difference diagram (after Demšar), as SVG and as text.

Its bars come from the verdict's own pairwise tests, so the two never disagree.
"""

from html import escape

from rich.cells import cell_len

from gestui.experiments.verdict import Verdict
from gestui.runs.text import fitted, printable

LEGEND = "mean rank, 1 is best; a bar joins those that the tests do not tell apart"
WIDTH = 860
MARGIN = 250
ROW = 22  # pixels


def as_text(verdict: Verdict, width: int) -> list[str]:
    """A line an algorithm: its rank as a dot on a scale, and the bars on the right."""
    ranking = verdict.ranking()
    cliques = verdict.cliques()
    if len(ranking) < 2:
        return []
    names = min(max(cell_len(printable(title)) for title in ranking), max(6, width // 3))
    digits = len(f"{len(ranking):.2f}")
    cells = max(5, min(40, width - names - digits - 3 - 2 * len(cliques)))
    lines = []
    for place, title in enumerate(ranking):
        rank = verdict.mean_ranks[title]
        dot = round((rank - 1) / (len(ranking) - 1) * (cells - 1))
        scale = "─" * dot + "●" + "─" * (cells - 1 - dot)
        bars = (_bar_piece(clique, place) for clique in cliques)
        lines.append(
            f"{fitted(printable(title), names)} {rank:{digits}.2f} {scale} {' '.join(bars)}"
        )
    return lines


def _bar_piece(clique: range, place: int) -> str:
    if place not in clique:
        return " "
    return {clique[0]: "┐", clique[-1]: "┘"}.get(place, "│")


def as_svg(verdict: Verdict) -> str:
    """The better half is named on the left, and the rest on the right."""
    ranking = verdict.ranking()
    cliques = verdict.cliques()
    count = len(ranking)
    half = (len(ranking) + 1) // 2

    def x_of(rank: float) -> float:
        return MARGIN + (rank - 1) / (count - 1) * (WIDTH - 2 * MARGIN)

    axis = 30
    first_name = 55 + 9 * len(cliques)
    parts = [f'<path d="M{MARGIN} {axis}H{WIDTH - MARGIN}"/>']
    for tick in range(1, count + 1, 1 + count // 16):
        parts.append(f'<path d="M{x_of(tick):.1f} {axis}v-6"/>')
        parts.append(
            f'<text x="{x_of(tick):.1f}" y="{axis - 12}" text-anchor="middle">{tick}</text>'
        )
    for place, title in enumerate(ranking):
        rank = verdict.mean_ranks[title]
        is_left = place < half
        y = first_name + ROW * (place if is_left else count - 1 - place)
        end, gap = (MARGIN - 15, -6) if is_left else (WIDTH - MARGIN + 15, 6)
        name = escape(f"{fitted(printable(title), 24).rstrip()} ({rank:.2f})")
        anchor = "end" if is_left else "start"
        parts.append(f'<path d="M{x_of(rank):.1f} {axis}V{y}H{end}"/>')
        parts.append(f'<text x="{end + gap}" y="{y + 5}" text-anchor="{anchor}">{name}</text>')
    for level, clique in enumerate(cliques):
        left, right = (x_of(verdict.mean_ranks[ranking[p]]) for p in (clique[0], clique[-1]))
        y = axis + 12 + 9 * level
        parts.append(f'<path class="clique" d="M{left - 4:.1f} {y}H{right + 4:.1f}"/>')
    size = f'viewBox="0 0 {WIDTH} {first_name + ROW * half}"'
    return f'<svg class="ranks" {size} role="img" aria-label="{LEGEND}">{"".join(parts)}</svg>'
