"""What the user has typed into the forms, valid or not."""

from dataclasses import dataclass, field

from gestui.experiments.experiment import USUAL_SEEDS
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.user_problems import USER_PROBLEMS
from gestui.runs.declared_problem import DeclaredProblem, setting_texts
from gestui.runs.plugins import find_algorithm
from gestui.runs.spec import RunSpec, Setup, sweep, value_text
from gestui.solvers.algorithms import ALGORITHMS, Algorithm
from gestui.solvers.budget import Budget
from gestui.solvers.parameters import Parameter, ParameterError, parameter


class LabSettings(Budget):
    seed: int = parameter(1, "", "The same seed gives the same run.", ge=0, le=10**18)


class ExperimentSettings(Budget):
    seeds: int = parameter(
        USUAL_SEEDS,
        "",
        "Each algorithm runs on each instance with seeds 1 to this.",
        ge=1,
        le=10**6,
    )
    jobs: int | None = parameter(
        None, "", "Runs at once on this machine.", blank="all cores", ge=1, le=1024
    )
    scheduler: str | None = parameter(
        None, "", "A Dask scheduler to send the runs to, as tcp://host:8786.", blank="none"
    )


def usual_algorithm(is_own_table: bool) -> str:
    """Whoever brings a table wants its answer, not a lesson."""
    return "ges-plus" if is_own_table else "ges"


def settings_texts(budget: Budget, seed: int) -> dict[str, str]:
    return {name: value_text(limit) for name, limit in budget} | {"seed": str(seed)}


def budget_in(settings: Budget) -> Budget:
    return Budget.of(
        settings.iterations, settings.evaluations, settings.time_limit, settings.cpu_limit
    )


class ProblemForm:
    """The parameters of a user's own problem, from and to the text of --problem."""

    def __init__(self, problem: str) -> None:
        name, _, settings = problem.partition(":")
        self.name = name.strip().lower()
        self.texts = setting_texts(settings)
        self.last_edited = ""
        self.error: InputError | None = None
        """Why the instance could not be read with these values."""

    @property
    def summary(self) -> str:
        return str(getattr(USER_PROBLEMS.get(self.name), "summary", ""))

    def parameters(self) -> list[Parameter]:
        declared = USER_PROBLEMS.get(self.name)
        if not isinstance(declared, DeclaredProblem):
            return []
        return list(declared.parameters.describe().values())

    def edit(self, name: str, text: str) -> None:
        self.texts[name] = text.strip()
        self.last_edited = name

    @property
    def option(self) -> str:
        """After a reload, a parameter may be gone."""
        known = [p.name for p in self.parameters() if p.name in self.texts]
        settings = ",".join(f"{name}={self.texts[name]}" for name in known)
        return f"{self.name}:{settings}" if settings else self.name


@dataclass(eq=False)
class SetupForm:
    algorithm: str
    preset: str | None = None
    texts: dict[str, str] = field(default_factory=dict)  # only those that differ from the preset
    label: str = ""
    _method: Algorithm | None = field(default=None, init=False, repr=False)

    @classmethod
    def of(cls, setup: Setup) -> "SetupForm":
        texts = {name: value_text(value) for name, value in setup.values.items()}
        return cls(setup.algorithm, setup.preset, texts, setup.label)

    @classmethod
    def repeating(cls, spec: RunSpec) -> "SetupForm":
        return cls.of(Setup.repeating(spec))

    @property
    def method(self) -> Algorithm:
        """A reload may remove it a moment before the form goes."""
        self._method = (
            ALGORITHMS.get(self.algorithm) or self._method or find_algorithm(self.algorithm)
        )
        return self._method

    @property
    def title(self) -> str:
        return Setup(self.algorithm, self.texts, self.preset, self.label).title

    def preset_texts(self, instance: Instance | None) -> dict[str, str]:
        values = Setup(self.algorithm, preset=self.preset).parameters(instance).model_dump()
        return {name: value_text(value) for name, value in values.items()}

    def enter(self, name: str, text: str, instance: Instance | None) -> None:
        if text.strip() == self.preset_texts(instance)[name]:
            self.texts.pop(name, None)
        else:
            self.texts[name] = text.strip()

    def setups(self, sweeps: bool) -> list[Setup]:
        values: dict[str, object] = {"preset": self.preset, "label": self.label}
        values |= {name: text.split(",") if sweeps else text for name, text in self.texts.items()}
        return sweep(self.algorithm, values)

    def errors(self, sweeps: bool) -> dict[str, InputError]:
        """Every wrong field, not only the first."""
        found: dict[str, InputError] = {}
        trial = SetupForm(self.algorithm, self.preset, dict(self.texts))
        while True:
            try:
                trial.setups(sweeps)
            except InputError as error:
                name = error.name if isinstance(error, ParameterError) else next(iter(trial.texts))
                found[name] = error
                if trial.texts.pop(name, None) is not None:
                    continue
            return found
