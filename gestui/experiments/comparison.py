"""An experiment's results so far: its runs, its table and its verdict."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from statistics import fmean
from typing import Any

from gestui.experiments import storage
from gestui.experiments.experiment import Experiment
from gestui.experiments.fairness import Caveat, caveats
from gestui.experiments.follow_up import FollowUp, follow_up
from gestui.experiments.outside import Outside, OutsideRun
from gestui.experiments.summaries import GROUPINGS, Summary, class_of
from gestui.experiments.verdict import Verdict, judge
from gestui.instances.errors import listed, unknown
from gestui.instances.loading import distinct
from gestui.instances.published import published
from gestui.runs.spec import parameter_columns
from gestui.runs.text import counted, number
from gestui.store.rows import RunRow
from gestui.store.runs import Store
from gestui.version import __version__

RESULT_FIELDS = (
    *("run", "instance", "algorithm", "seed", "problem", "objective", "lower_bound", "optimal"),
    *("iterations", "evaluations", "seconds", "stop_reason", "error", "value", "dimension"),
    *("cpu_seconds", "method", "checked"),
)


Grid = list[list[Summary | None]]
ROUNDING = 1e-9  # of a value, by which another solver's figure may fall short of ours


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
        """Ours, and then those of outside results."""
        self.by = GROUPINGS[0]
        """What a row of its tables stands for."""
        self.outside = Outside()
        self._outside_runs: dict[tuple[int, int], list[OutsideRun]] = {}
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
        self.notes = storage.notes_of(store, number)
        self.join(Outside.decoded(self.notes.get("outside", {})))
        if self.has_fixed_bounds:
            for place, (bound, lowest) in enumerate(self.notes["bounds"]):
                self.raise_bound(place, -math.inf if bound is None else bound)
                self._lowest_known[place] = math.inf if lowest is None else lowest
        else:
            self.recall_bounds()

    @property
    def has_fixed_bounds(self) -> bool:
        """Once it has ended, no other run changes its table."""
        return "bounds" in self.notes and len(self.rows) == len(self.experiment)

    def keep_notes(self, **notes: Any) -> None:
        """With its bounds as they are now, and its outside values."""
        pairs = zip(self.bounds, self._lowest_known)
        bounds = [[value if math.isfinite(value) else None for value in pair] for pair in pairs]
        earlier = json.dumps(self.notes)
        self.notes |= {"bounds": bounds, "outside": self.outside.stored(), **notes}
        if json.dumps(self.notes) != earlier:
            storage.keep_notes(self.store, self.number, self.notes)

    def better_bounds(self) -> int:
        """For how many instances the store has a better one by now."""
        count = 0
        for place, instance in enumerate(() if self.own_bounds else self.experiment.instances):
            known = instance.objective_scale.value(self.store.known(instance).scaled_bound)
            count += self.bounds[place] < known <= self.lowest[place]
        return count

    def join(self, outside: Outside) -> None:
        """They take the place of any earlier outside values."""
        own = self.titles[: len(self.experiment.setups)]
        names = list(dict.fromkeys(run.algorithm for run in outside.runs))
        self.titles = distinct([*own, *(f"{n} (outside)" if n in own else n for n in names)])
        self.outside = outside
        self._outside_runs = {}
        for run in outside.runs:
            key = run.instance, len(own) + names.index(run.algorithm)
            self._outside_runs.setdefault(key, []).append(run)
        self.version += 1

    def is_outside(self, setup: int) -> bool:
        return setup >= len(self.experiment.setups)

    def best_known(self, instance: int) -> float | None:
        """From --best-known; or else from the instance's file, or the published optimum."""
        own = self.experiment.instances[instance].best_known
        known = (self.outside.best_known.get(instance), own, self._optima[instance])
        return next((value for value in known if value is not None), None)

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
        """Outside results are no runs of ours."""
        seeds = range(0 if self.is_outside(setup) else len(self.experiment.seeds))
        cells = (self.experiment.cell(instance, setup, seed) for seed in seeds)
        return [self.rows[cell] for cell in cells if self.has_result(cell)]

    def summary(self, instance: int, setup: int) -> Summary | None:
        runs = self._outside_runs.get((instance, setup)) or self.runs_of(instance, setup)
        if not runs:
            return None
        names = self.experiment.instances[instance].name, self.titles[setup]
        references = self.bound(instance), self.optimum(instance), self.best_known(instance)
        summary = Summary.of(names, runs, *references)
        return replace(summary, checked=False) if self.is_outside(setup) else summary

    def row_members(self, by: str = "instance") -> dict[str, list[int]]:
        """For each row of a table, by its name: the places of its instances."""
        if by not in GROUPINGS:
            raise unknown("grouping", str(by), GROUPINGS, option="--by")
        members: dict[str, list[int]] = {}
        for place, instance in enumerate(self.experiment.instances):
            name = class_of(instance) if by == "class" else instance.name
            members.setdefault(name, []).append(place)
        return members

    def grid(self, by: str = "instance") -> Grid:
        setups = range(len(self.titles))
        grid = [[self.summary(i, setup) for setup in setups] for i in range(len(self.bounds))]
        members = self.row_members(by)
        if by == "instance":
            return grid
        return [merged_row(name, [grid[i] for i in places]) for name, places in members.items()]

    def judgement(self) -> Verdict:
        """Only instances, or seeds, that every algorithm has finished are compared."""
        warnings = caveats(self.experiment, self.finished_rows()) + self._outside_caveats()
        copies = set(self.experiment.copies)
        if copies:
            warnings.append(Caveat("", self.experiment.copies_notice()))
        if len(self.lowest) - len(copies) == 1:
            return judge(self.titles, self._by_seed(0), "seed", warnings)
        # Relative values keep a large instance from outweighing a small one.
        is_relative = 0 not in self.lowest
        samples = []
        for instance, lowest in enumerate(self.lowest):
            if instance not in copies and (means := self._means(instance)):
                unit = abs(lowest) / 100 if is_relative else 1
                samples.append([mean / unit for mean in means])
        return judge(self.titles, samples, "instance", warnings, "%" if is_relative else "")

    def _paired(self, instance: int) -> dict[int, list[float]]:
        """For each seed that all our algorithms have finished, their objectives."""
        paired = {}
        setups = range(len(self.experiment.setups))
        for place, seed in enumerate(self.experiment.seeds):
            cells = [self.experiment.cell(instance, setup, place) for setup in setups]
            if all(map(self.has_result, cells)):
                paired[seed] = [self.rows[cell].objective for cell in cells]
        return paired

    def _outside_on(self, instance: int) -> list[list[OutsideRun]]:
        setups = range(len(self.experiment.setups), len(self.titles))
        return [self._outside_runs.get((instance, setup), []) for setup in setups]

    def _means(self, instance: int) -> list[float] | None:
        ours = list(zip(*self._paired(instance).values()))
        theirs = [[run.objective for run in runs] for runs in self._outside_on(instance)]
        return list(map(fmean, ours + theirs)) if ours and all(theirs) else None

    def _by_seed(self, instance: int) -> list[list[float]]:
        """Outside runs pair by their seeds, or else in their order. A lone one meets every seed."""
        paired = self._paired(instance)
        columns = []
        for runs in self._outside_on(instance):
            by_seed = {run.seed: run.objective for run in runs}
            values = [run.objective for run in runs]
            if by_seed.keys() >= paired.keys():
                values = [by_seed[seed] for seed in paired]
            columns.append(values * len(paired) if len(values) == 1 else values)
        return [[*ours, *theirs] for ours, *theirs in zip(paired.values(), *columns)]

    def _outside_caveats(self) -> list[Caveat]:
        found = []
        if names := self.titles[len(self.experiment.setups) :]:
            sentence = f"The values of {listed(names)} are from outside, and unchecked."
            found.append(Caveat(", with unchecked values", sentence))
        return found + [Caveat("", sentence) for sentence in self.outside_faults()]

    def outside_faults(self) -> list[str]:
        """Missing rows, and values that cannot be."""
        instances = self.experiment.instances
        faults = []
        columns = {"the best known value": dict(self.outside.best_known)}
        for setup in range(len(self.experiment.setups), len(self.titles)):
            runs = {n: self._outside_runs.get((n, setup)) for n in range(len(instances))}
            if lacking := [instances[n].name for n, own in runs.items() if not own]:
                faults.append(
                    f"Results of {self.titles[setup]} are missing for {listed(lacking)}, so the "
                    f"tests leave out {counted(len(lacking), 'instance')}."
                )
            least = {n: min(run.objective for run in own) for n, own in runs.items() if own}
            columns[f"a value of {self.titles[setup]}"] = least
        for whose, values in columns.items():
            below = [
                f"{instances[n].name} ({number(value)} < {number(self.bounds[n])})"
                for n, value in values.items()
                if value < self.bounds[n] - ROUNDING * abs(value) and not self.is_claimed(n)
            ]
            if below:
                faults.append(f"On {listed(below)}, {whose} is below the proven bound.")
        return faults

    def table(self, by: str | None = None) -> list[dict[str, Any]]:
        """A dict for each instance and algorithm that has a result.

        Its keys are instance, algorithm, runs, best, mean, deviation, lower_bound, gap_percent,
        optima, optimum_known, runs_with_known_optimum, seconds, cpu_seconds, evaluations,
        best_known, above_best_known_percent, checked and instances.

        Args:
            by: `instance`; or `class`, for a dict for each family and size in place of each
                instance. By default, as `compare` was told.
        """
        return [asdict(summary) for row in self.grid(by or self.by) for summary in row if summary]

    def verdict(self) -> str:
        """What the tests of significance say, in plain words."""
        return "\n".join(self.judgement().sentences)

    def records(self) -> Iterator[dict[str, object]]:
        """The RESULT_FIELDS and the parameters of each run, failed and outside ones too."""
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
                "checked": True,
                **parameter_columns(parameters.get(row.id, {}), RESULT_FIELDS),
            }
        for (place, setup), runs in self._outside_runs.items():
            instance = experiment.instances[place]
            shared: dict[str, object] = {
                "instance": instance.name,
                "algorithm": self.titles[setup],
                "checked": False,
            }
            shared |= {"problem": instance.problem, "dimension": len(instance)}
            for run in runs:
                yield (
                    dict.fromkeys(RESULT_FIELDS) | run._asdict() | shared | {"value": run.objective}
                )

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

    def follow_up(self, verdict: Verdict) -> FollowUp | None:
        """We cannot make fresh outside results, so with those there is none."""
        return None if self.outside.runs else follow_up(self.experiment, verdict)

    def _follow_up_fields(self, verdict: Verdict) -> dict[str, object] | None:
        offer = self.follow_up(verdict)
        return {"instances": offer.names, "seeds": offer.seeds} if offer else None


def merged_row(name: str, rows: Grid) -> list[Summary | None]:
    """Each algorithm over all these rows."""
    columns = ([summary for summary in column if summary] for column in zip(*rows))
    return [Summary.merged(name, column) if column else None for column in columns]
