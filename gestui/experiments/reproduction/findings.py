"""Our figures beside the paper's, and which of its claims hold."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from gestui.experiments.comparison import Comparison
from gestui.experiments.reproduction import paper
from gestui.experiments.reproduction.design import PACKING_SETS
from gestui.experiments.reproduction.paper import ALGORITHMS
from gestui.experiments.verdict import judge
from gestui.instances.generators.batching import JOB_COUNTS, LARGEST_JOB
from gestui.instances.published import published
from gestui.runs.text import number

GGAS = ("gga1", "gga2", "gga3")
_PACKING_TITLES = {"u120": "Table 6, U120", "HARD": "Table 7, HARD", "t120": "T120"}


@dataclass(frozen=True)
class Sheet:
    """Each row is a name, our value for each algorithm, and the paper's."""

    title: str
    key: str
    decimals: int
    rows: list[tuple[str, list[float], list[float]]]


@dataclass(frozen=True)
class Claim:
    claim: str
    holds: bool | None  # None if the data is missing
    evidence: str


class Findings:
    def __init__(self, comparisons: dict[str, Comparison]) -> None:
        self.comparisons = comparisons
        self.sets = [name for name in PACKING_SETS if name in comparisons]

    def sheets(self) -> list[Sheet]:
        batching = [self._batching(table, name) for table, name in enumerate(LARGEST_JOB, 2)]
        return [*batching, *map(self._packing, self.sets), *map(self._timing, LARGEST_JOB)]

    def batching(self) -> dict[str, Comparison]:
        return {name.upper(): self.comparisons[name] for name in LARGEST_JOB}

    def missing(self) -> list[str]:
        return [name.upper() for name in PACKING_SETS if name not in self.sets]

    def _measure(self, name: str, measure: str) -> Any:
        """[instance, algorithm]: means over the seeds."""
        return np.array(
            [[getattr(s, measure) for s in row] for row in self.comparisons[name].grid()]
        )

    def _by_job_count(self, name: str, measure: str) -> Any:
        return (
            self._measure(name, measure).reshape(len(JOB_COUNTS), -1, len(ALGORITHMS)).mean(axis=1)
        )

    def _batching(self, table: int, name: str) -> Sheet:
        ours = self._by_job_count(name, "gap_percent")
        theirs = paper.PI[name]
        rows = [(str(n), ours[row].tolist(), list(theirs[n])) for row, n in enumerate(JOB_COUNTS)]
        rows.append(("mean", ours.mean(axis=0).tolist(), list(theirs[0])))
        return Sheet(
            f"Table {table}, {name.upper()}: PI, per cent above the bound", "jobs", 2, rows
        )

    def _packing(self, name: str) -> Sheet:
        comparison = self.comparisons[name]
        bins = self._measure(name, "mean")
        known: list[Any] = list(map(published, comparison.experiment.instances))
        theirs = np.array([paper.BINS[public] for public, _ in known])
        rows = [
            (public, bins[i].tolist(), theirs[i].tolist()) for i, (public, _) in enumerate(known)
        ]
        hits = self._measure(name, "optima").sum(axis=0) / len(comparison.experiment.seeds)
        their_hits = (theirs == np.array([optimum for _, optimum in known])[:, None]).sum(axis=0)
        rows.append((f"optimal of {len(known)}", hits.tolist(), their_hits.tolist()))
        return Sheet(f"{_PACKING_TITLES[name]}: bins, mean over the seeds", "instance", 1, rows)

    def _timing(self, name: str) -> Sheet:
        ours = 1000 * self._by_job_count(name, "seconds")
        rows: list[Any] = [
            (str(jobs), ours[row].tolist(), []) for row, jobs in enumerate(JOB_COUNTS)
        ]
        small, large = paper.SECONDS[name]
        rows.append(
            ("300 / 50", (ours[-1] / ours[0]).tolist(), [b / a for a, b in zip(small, large)])
        )
        return Sheet(f"Figure 6, {name.upper()}: milliseconds a run", "jobs", 1, rows)

    def claims(self) -> list[Claim]:
        pi = {
            name: self._named(self._measure(name, "gap_percent").mean(axis=0))
            for name in LARGEST_JOB
        }
        claims = [
            _lowest("GES is ahead on batching", "ges", ALGORITHMS, pi),
            _lowest("GGA3 is the best GGA on batching", "gga3", GGAS, pi),
        ]
        worst = "GGA3 is the worst GGA on packing"
        level = "GPSO is level with GES on packing"
        if not self.sets:
            return claims + [
                Claim(claim, None, "no packing set at hand") for claim in (worst, level)
            ]
        bins = np.vstack([self._measure(name, "mean") for name in self.sets])
        mean = self._named(bins.mean(axis=0))
        evidence = "mean bins " + ", ".join(f"{a} {number(mean[a], 2)}" for a in GGAS)
        claims.append(Claim(worst, mean["gga3"] > max(mean["gga1"], mean["gga2"]), evidence))
        pair = bins[:, [ALGORITHMS.index("ges"), ALGORITHMS.index("gpso")]]
        verdict = judge(["ges", "gpso"], pair.tolist(), "instance")
        headline, *details = verdict.sentences
        evidence = details[0] if details else headline
        return [*claims, Claim(level, verdict.pairs[0].winner is None, evidence)]

    @staticmethod
    def _named(values: Any) -> dict[str, float]:
        return dict(zip(ALGORITHMS, values.tolist()))


def _lowest(
    claim: str, hero: str, field: tuple[str, ...], pi: dict[str, dict[str, float]]
) -> Claim:
    """It holds if the hero has the lowest mean PI in every class."""
    parts = []
    holds = True
    for name, means in pi.items():
        rival = min((a for a in field if a != hero), key=means.__getitem__)
        holds &= means[hero] < means[rival]
        parts.append(f"{name.upper()} {means[hero]:.2f} against {rival} {means[rival]:.2f}")
    overall = fmean(means[hero] for means in pi.values())
    return Claim(claim, holds, f"{'; '.join(parts)}; mean PI {overall:.2f}")
