"""An experiment's results so far: its runs, its table and its verdict."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from gestui.experiments.experiment import Experiment
from gestui.experiments.fairness import Caveat, caveats
from gestui.experiments.follow_up import follow_up
from gestui.experiments.verdict import Verdict, judge
from gestui.instances.published import published
from gestui.runs.result import gap_percent
from gestui.runs.spec import parameter_columns
from gestui.store.rows import RunRow
from gestui.store.runs import Store
from gestui.version import __version__

RESULT_FIELDS = (
    *("run", "instance", "algorithm", "seed", "problem", "objective", "lower_bound", "optimal"),
    *("iterations", "evaluations", "seconds", "stop_reason", "error", "value", "dimension"),
    *("cpu_seconds", "method"),
)


@dataclass(frozen=True)
class Summary:
    """One algorithm's finished runs on one instance."""

    instance: str
    algorithm: str
    runs: int
    best: float
    mean: float
    deviation: float | None  # of the sample; None for a single run
    lower_bound: float | None
    gap_percent: float | None
    optima: int
    seconds: float
    optimum_known: bool
    """If not, `optima` is 0 for want of a proof, and says nothing of the runs."""
    cpu_seconds: float | None = None


class Comparison:
    """It grows as runs end. gestui.Comparison adds the methods that write files."""

    def __init__(
        self, experiment: Experiment, number: int, store: Store, own_bounds: bool = False
    ) -> None:
        self.own_bounds = own_bounds
        self.experiment = experiment
        self.number = number
        self.store = store
        self.titles = [setup.title for setup in experiment.setups]
        self.rows: dict[int, RunRow] = {}
        self.bounds: list[float] = [-math.inf] * len(experiment.instances)
        """By instance: the best that the store knows; with `own_bounds`, that of these runs."""
        self.lowest: list[float] = [math.inf] * len(experiment.instances)
        self.version = 0
        self._optima = [
            (published(instance) or (None, None))[1] for instance in experiment.instances
        ]
        self.read_rows(number)
        self._lowest_known = list(self.lowest)
        self.recall_bounds()

    def read_rows(self, number: int) -> None:
        self.number = number
        self.rows = {}
        for row in self.store.rows(f"experiment:{number}"):
            self.add(row)

    def other_versions(self) -> list[str]:
        """Of gestui, among its stored runs."""
        used = self.store.versions_used(self.number).get("gestui", [])
        return [version for version in used if version != __version__]

    def recall_bounds(self) -> None:
        for place, instance in enumerate(() if self.own_bounds else self.experiment.instances):
            known = self.store.known(instance)
            self.raise_bound(place, instance.objective_scale.value(known.scaled_bound))
            self._lowest_known[place] = known.lowest

    def bound(self, instance: int) -> float | None:
        return self.bounds[instance] if math.isfinite(self.bounds[instance]) else None

    def is_claimed(self, instance: int) -> bool:
        """Whether its bound is only what the user says."""
        claim = self.experiment.instances[instance].claimed_bound
        scale = self.experiment.instances[instance].objective_scale
        return claim is not None and scale.value(claim) == self.bounds[instance]

    def optimum(self, instance: int) -> float | None:
        """The bound if some solution meets it, or else a published optimum."""
        is_met = self.bounds[instance] in (self.lowest[instance], self._lowest_known[instance])
        if self.is_claimed(instance):
            return None
        return self.bounds[instance] if is_met else self._optima[instance]

    def add(self, row: RunRow) -> None:
        assert row.cell is not None
        if row.error is None:
            instance = self.experiment.position(row.cell)[0]
            self.lowest[instance] = min(self.lowest[instance], row.objective)
            if row.objective < self.bounds[instance]:  # which discredits that bound
                self.bounds[instance] = -math.inf
            if row.lower_bound is not None:
                self.raise_bound(instance, row.lower_bound)
        self.rows[row.cell] = row
        self.version += 1

    def raise_bound(self, instance: int, bound: float) -> None:
        if bound <= self.lowest[instance]:
            self.bounds[instance] = max(self.bounds[instance], bound)
        self.version += 1

    def has_result(self, cell: int) -> bool:
        return cell in self.rows and self.rows[cell].error is None

    @property
    def finished(self) -> int:
        return len(self.rows) - len(self.failures())

    def failures(self) -> list[RunRow]:
        return [row for row in list(self.rows.values()) if row.error is not None]

    def finished_rows(self) -> list[RunRow]:
        return [self.rows[cell] for cell in sorted(self.rows.copy()) if self.has_result(cell)]

    def runs_of(self, instance: int, setup: int) -> list[RunRow]:
        seeds = range(len(self.experiment.seeds))
        cells = (self.experiment.cell(instance, setup, seed) for seed in seeds)
        return [self.rows[cell] for cell in cells if self.has_result(cell)]

    def summary(self, instance: int, setup: int) -> Summary | None:
        runs = self.runs_of(instance, setup)
        if not runs:
            return None
        values = [run.objective for run in runs]
        bound = self.bound(instance)
        mean = fmean(values)
        cpu_seconds = [run.cpu_seconds for run in runs if run.cpu_seconds is not None]
        squares = math.fsum((value - mean) ** 2 for value in values)
        return Summary(
            instance=self.experiment.instances[instance].name,
            algorithm=self.titles[setup],
            runs=len(runs),
            best=min(values),
            mean=mean,
            deviation=math.sqrt(squares / (len(runs) - 1)) if len(runs) > 1 else None,
            lower_bound=bound,
            gap_percent=gap_percent(mean, bound),
            optima=values.count(self.optimum(instance)),
            seconds=fmean(run.seconds for run in runs),
            optimum_known=self.optimum(instance) is not None,
            cpu_seconds=fmean(cpu_seconds) if cpu_seconds else None,
        )

    def grid(self) -> list[list[Summary | None]]:
        setups = range(len(self.titles))
        return [[self.summary(i, setup) for setup in setups] for i in range(len(self.bounds))]

    def judgement(self) -> Verdict:
        """Only instances, or seeds, that every algorithm has finished are compared."""
        warnings = caveats(self.experiment, self.finished_rows())
        copies = set(self.experiment.copies)
        if copies:
            warnings.append(Caveat("", self.experiment.copies_notice()))
        if len(self.lowest) - len(copies) == 1:
            return judge(self.titles, self._paired(0), "seed", warnings)
        # Relative values keep a large instance from outweighing a small one.
        is_relative = 0 not in self.lowest
        samples = []
        for instance, lowest in enumerate(self.lowest):
            if instance not in copies and (paired := self._paired(instance)):
                unit = abs(lowest) / 100 if is_relative else 1
                samples.append([fmean(values) / unit for values in zip(*paired)])
        return judge(self.titles, samples, "instance", warnings, "%" if is_relative else "")

    def _paired(self, instance: int) -> list[list[float]]:
        """For each seed that all have finished, each algorithm's objective."""
        paired = []
        for seed in range(len(self.experiment.seeds)):
            cells = [self.experiment.cell(instance, s, seed) for s in range(len(self.titles))]
            if all(map(self.has_result, cells)):
                paired.append([self.rows[cell].objective for cell in cells])
        return paired

    def table(self) -> list[dict[str, Any]]:
        """A dict for each instance and algorithm that has a finished run.

        Its keys are instance, algorithm, runs, best, mean, deviation, lower_bound, gap_percent,
        optima, optimum_known, seconds and cpu_seconds.
        """
        return [asdict(summary) for row in self.grid() for summary in row if summary]

    def verdict(self) -> str:
        """What the tests of significance say, in plain words."""
        return "\n".join(self.judgement().sentences)

    def records(self) -> Iterator[dict[str, object]]:
        """The RESULT_FIELDS and the parameters of each run, failed ones too."""
        experiment = self.experiment
        parameters = self.store.parameters(self.number)
        for cell, row in sorted(self.rows.copy().items()):
            yield {name: getattr(row, name, None) for name in RESULT_FIELDS} | {
                "run": row.id,
                "algorithm": row.label,
                "optimal": None if row.error else bool(row.optimal),
                "value": row.objective,
                "dimension": len(experiment.instances[experiment.position(cell)[0]]),
                "method": row.algorithm,
                **parameter_columns(parameters.get(row.id, {}), RESULT_FIELDS),
            }

    def to_dict(self) -> dict[str, Any]:
        """The object that `gestui compare --json` prints."""
        verdict = self.judgement()
        return {
            "experiment": self.number,
            "algorithms": self.titles,
            "seeds": list(self.experiment.seeds),
            "planned": len(self.experiment),
            "finished": self.finished,
            "failed": len(self.failures()),
            "table": self.table(),
            "verdict": asdict(verdict),
            "follow_up": self._follow_up_fields(verdict),
            "runs": list(self.records()),
        }

    def _follow_up_fields(self, verdict: Verdict) -> dict[str, object] | None:
        offer = follow_up(self.experiment, verdict)
        return {"instances": offer.names, "seeds": offer.seeds} if offer else None
