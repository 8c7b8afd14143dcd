"""An experiment's table as data, which the terminal, Markdown, LaTeX and HTML each write."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from gestui.experiments.comparison import Comparison, Grid, merged_row
from gestui.experiments.fairness import core_shares, settings_in_use
from gestui.experiments.summaries import GROUPINGS, Summary
from gestui.experiments.verdict import Verdict, p_text
from gestui.instances.errors import listed, unknown
from gestui.reports.labels import UNCHECKED
from gestui.reports.measures import MEASURES, measure_for
from gestui.runs.spec import value_text
from gestui.runs.text import counted, number, numbers, printable

_LIMITS = {
    "iterations": "{} iterations",
    "evaluations": "{} evaluations",
    "time_limit": "{} s",
    "cpu_limit": "{} s of CPU time",
}


class Cell(NamedTuple):
    text: str
    is_best: bool = False


Row = list[Cell]


@dataclass(frozen=True)
class Table:
    lead: list[str]
    """The titles of the columns in front of the algorithms'."""
    titles: list[str]
    body: list[Row]
    totals: list[Row]
    tests: list[Row]
    caption: str
    notes: list[str]
    test_note: str

    @property
    def head(self) -> list[str]:
        return [*self.lead, *self.titles]


def require_known(by: str, measure: str = "mean") -> None:
    if by not in GROUPINGS:
        raise unknown("grouping", str(by), GROUPINGS, option="--by")
    if measure not in MEASURES:
        raise unknown("measure", str(measure), MEASURES, option="--measure")


def table_of(comparison: Comparison, by: str | None = None, measure: str = "mean") -> Table:
    by = by or comparison.by
    require_known(by, measure)
    shown = measure_for(measure, by)
    grid = comparison.grid(by)
    lead = _lead_columns(comparison, grid, by)
    body = []
    for row, texts, *leading in zip(grid, shown.grid_texts(grid), *lead.values()):
        figures = map(Cell, (text or "-" for text in texts), shown.are_best(row))
        body.append([*map(Cell, leading), *figures])

    def foot(rows: dict[str, list[str]]) -> list[Row]:
        blanks = [""] * (len(lead) - 1)
        return [list(map(Cell, [name, *blanks, *texts])) for name, texts in rows.items()]

    verdict = comparison.judgement()
    notes = [settings_note(comparison)]
    if measure == "time":
        notes.append(core_note(comparison))
    if comparison.outside.runs:
        notes.append(f"{UNCHECKED} Unchecked: these values are from outside.")
    return Table(
        lead=list(lead),
        titles=marked_titles(comparison),
        body=body,
        totals=foot(totals(comparison, comparison.grid() if by == "class" else grid)),
        tests=foot(_tests(comparison.titles, verdict)),
        caption=caption(comparison, by, measure),
        notes=list(filter(None, notes)),
        test_note=_test_note(verdict),
    )


def marked_titles(comparison: Comparison) -> list[str]:
    titles = enumerate(comparison.titles)
    return [title + UNCHECKED if comparison.is_outside(n) else title for n, title in titles]


def _lead_columns(comparison: Comparison, grid: Grid, by: str) -> dict[str, list[str]]:
    members = comparison.row_members(by)
    fullest = [max(filter(None, row), key=lambda s: s.instances, default=None) for row in grid]

    def column(figure: str) -> list[str]:
        values = [getattr(summary, figure, None) for summary in fullest]
        known = iter(numbers([v for v in values if v is not None], 2 if by == "class" else 6))
        return ["-" if value is None else next(known) for value in values]

    columns = {by: list(members)}
    if by == "class":
        columns["instances"] = [str(len(places)) for places in members.values()]
    columns["bound"] = column("lower_bound")
    if _has_best_known(grid):
        columns["best known"] = column("best_known")
    return columns


def _has_best_known(grid: Grid) -> bool:
    return any(summary.best_known is not None for row in grid for summary in row if summary)


def totals(comparison: Comparison, grid: Grid) -> dict[str, list[str]]:
    """By the figure's name, each algorithm over all instances. `grid` has a row for each."""
    names = ["gap", "optima", "evaluations", "time"]
    if _has_best_known(grid):
        names.insert(1, "best-known")
    if core_shares(comparison.finished_rows()):
        names.append("cpu-time")
    row: list[Summary | None] = merged_row("all", grid)
    measures = (MEASURES[name] for name in names)
    rows = {m.total: [text or "-" for text in m.texts_of(row)] for m in measures}
    counts = [summary.instances if summary else 0 for summary in row]
    return {"instances": list(map(str, counts)), **rows} if len(set(counts)) > 1 else rows


def _tests(titles: list[str], verdict: Verdict) -> dict[str, list[str]]:
    """Each algorithm against the one with the best mean rank."""
    if not verdict.mean_ranks:
        return {}
    leader = verdict.ranking()[0]
    scores = dict.fromkeys(titles, "-")
    p_values = dict.fromkeys(titles, "-")
    for pair in (pair for pair in verdict.pairs if leader in (pair.first, pair.second)):
        rival = pair.second if pair.first == leader else pair.first
        counts = (pair.wins, pair.ties, pair.losses)
        scores[rival] = "/".join(map(str, counts if rival == pair.first else counts[::-1]))
        p_values[rival] = "no test"
        if pair.p_holm is not None:
            p_values[rival] = "<0.001" if pair.p_holm < 0.001 else f"{pair.p_holm:.3f}"
    return {
        "mean rank": [f"{verdict.mean_ranks[title]:.2f}" for title in titles],
        "won/tied/lost": list(scores.values()),
        "Wilcoxon p": list(p_values.values()),
    }


def _test_note(verdict: Verdict) -> str:
    if not verdict.mean_ranks:
        return ""
    samples = counted(verdict.samples, verdict.unit)
    note = f"Each is tested against {verdict.ranking()[0]} over {samples}, with Holm's correction."
    if verdict.friedman_p is None:
        return note
    return f"{note} Friedman's test has {p_text(verdict.friedman_p)}."


def caption(comparison: Comparison, by: str = "instance", measure: str = "mean") -> str:
    experiment = comparison.experiment
    what = {
        "mean": "Mean objective ± standard deviation",
        "best": "Best objective",
        "gap": "Mean gap to the lower bound",
        "best-known": "Mean per cent above the best known value",
        "optima": "Runs that hit the optimum",
        "evaluations": "Mean evaluations",
        "time": "Mean time by the clock",
        "cpu-time": "Mean CPU time",
    }[measure]
    where = "instance"
    if by == "class":
        what = "Mean objective and gap to the lower bound" if measure == "mean" else what
        where = "instance of a class"
    limits = [_LIMITS[name].format(_amount(v)) for name, v in experiment.budget if v is not None]
    budget = f"at most {' or '.join(limits)}" if limits else "each algorithm's own budget"
    runs = counted(len(experiment.seeds), "run")
    words = f"{what}, over {runs} on each {where}, with {budget}."
    if comparison.finished < len(experiment):
        words += f" Only {comparison.finished} of {len(experiment)} runs are finished."
    return words + _proofs(comparison)


def _amount(limit: float) -> str:
    return f"{limit:,}" if isinstance(limit, int) else number(limit)


def settings_note(comparison: Comparison) -> str:
    """The presets in use, with the values of those that the instances picked."""
    settings = settings_in_use(comparison.experiment)
    entries = []
    for setup in (setup for setup in comparison.experiment.setups if settings[setup.title]):
        presets = settings[setup.title]
        texts = []
        for preset, values in presets.items():
            names = [*setup.method.presets[preset].values, *setup.values]
            stated = (f"{name} {value_text(values[name])}" for name in dict.fromkeys(names))
            texts.append(f"{preset} ({', '.join(stated)})" if names else preset)
        if len(setup.method.presets) > 1 or setup.values:
            entries.append(f"{setup.title}: preset {listed(texts)}")
    return f"Settings. {'. '.join(entries)}." if entries else ""


def core_note(comparison: Comparison) -> str:
    """For where times by the clock are compared."""
    if not (shares := core_shares(comparison.finished_rows())):
        return ""
    return f"Runs did not have a core to themselves ({shares} of one), so go by CPU time."


def _proofs(comparison: Comparison) -> str:
    count = len(comparison.bounds)
    proven = sum(comparison.optimum(instance) is not None for instance in range(count))
    if proven == count:
        return ""
    if any(map(comparison.is_claimed, range(count))):
        return " The bounds are claims that came with the problem."
    if all(comparison.bound(instance) is None for instance in range(count)):
        return " There is no bound, and so no gap."
    if not proven:
        return " No optimum is known, so the gaps may overstate."
    return f" The optimum is known for {proven} of {count} instances; hits count only those."


def markdown(table: Table, verdict: Verdict) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", _entities(printable(text)))

    rows = [list(map(escape, table.head)), [":--", *["--:"] * (len(table.head) - 1)]]
    rows += [
        [f"**{escape(text.strip())}**" if is_best else escape(text) for text, is_best in row]
        for row in table.body + table.totals + table.tests
    ]
    sentences = [f"- {escape(sentence)}" for sentence in verdict.sentences]
    words = escape(" ".join([table.caption, *table.notes, table.test_note]).strip())
    return "\n".join([*(f"| {' | '.join(row)} |" for row in rows), "", words, "", *sentences, ""])


def _entities(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
