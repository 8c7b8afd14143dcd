"""What tuning has found."""

import shlex
from dataclasses import asdict, dataclass
from typing import Any

from gestui.experiments.comparison import Comparison
from gestui.runs.spec import Setup, value_text
from gestui.runs.text import counted

TUNED = "tuned"
START = "start"
MOST_NAMED = 6  # of the parameters that mattered


@dataclass(frozen=True)
class Trial:
    values: dict[str, Any]
    score: float | None
    """Per cent above the first trial, on the training instances. None if it failed."""


@dataclass(frozen=True, repr=False)
class Tuning:
    """The outcome of `tune`. Printing it gives a summary.

    Attributes:
        best: The parameters of the best trial, as `params` of `solve` takes them.
        improves: Whether they beat the starting setting on `test`, by the test of `compare`.
        argument: The same setting as text, for `-a` or for `compare`.
        train, test: The names of the instances that it searched on, and that it judged on.
        importance: Each varied parameter's share in what is lost on `test` when it alone is put
            back to its start. It is 0 if that loses no more than chance would.
        trials: Each one's `values`, and its `score` in per cent above the first.
        comparison: The experiment of `tuned` against `start`, on `test`.
    """

    setup: Setup
    train: list[str]
    trials: list[Trial]
    importance: dict[str, float]
    comparison: Comparison
    notice: str = ""

    @property
    def best(self) -> dict[str, Any]:
        preset = {"preset": self.setup.preset} if self.setup.preset else {}
        return {**preset, **self.setup.values}

    @property
    def argument(self) -> str:
        settings = ",".join(f"{name}={value_text(value)}" for name, value in self.best.items())
        return f"{self.setup.algorithm}:{settings}"

    @property
    def test(self) -> list[str]:
        return [instance.name for instance in self.comparison.experiment.instances]

    @property
    def improves(self) -> bool:
        return any(pair.winner == TUNED for pair in self.comparison.judgement().pairs)

    def sentences(self) -> list[str]:
        held_out = counted(len(self.test), "held-out instance")
        headline = f"No gain: the best setting is not shown to beat the start on {held_out}."
        if self.improves:
            headline = f"A gain: the best setting beats the start on {held_out}."
        if self.improves and self.comparison.judgement().pairs[0].means_disagree:
            headline = f"{headline.removesuffix('.')} by ranks, but its mean is worse."
        search = f"{counted(len(self.trials), 'trial')} on {counted(len(self.train), 'instance')}"
        if failed := sum(trial.score is None for trial in self.trials):
            search += f", of which {failed} failed"
        sentences = [headline, *self.comparison.judgement().sentences]
        sentences.append(f"The best of {search}: -a {shlex.quote(self.argument)}")
        if len(self.importance) > 1:
            shares = [f"{name} {share:.0%}" for name, share in self.importance.items() if share]
            mattered = ", ".join(shares[:MOST_NAMED]) or "none is shown to"
            sentences.append(f"What mattered, when each change is undone alone: {mattered}.")
        return [*sentences, self.notice] if self.notice else sentences

    def __repr__(self) -> str:
        return "\n".join(self.sentences())

    def to_dict(self) -> dict[str, Any]:
        """The object that `gestui tune --json` prints."""
        names = ("best", "argument", "improves", "train", "test", "importance")
        return {
            "algorithm": self.setup.algorithm,
            **{name: getattr(self, name) for name in names},
            "trials": list(map(asdict, self.trials)),
            "experiment": self.comparison.number,
            "verdict": asdict(self.comparison.judgement()),
        }
