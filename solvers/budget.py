"""When a run stops. Whichever limit comes first ends it."""

from typing import Any

from gestui.solvers.parameters import Model, parameter


class Budget(Model):
    iterations: int | None = parameter(
        None, "", "Stop after this many iterations.", blank="no limit", ge=0, le=10**15
    )
    evaluations: int | None = parameter(
        None,
        "",
        "Stop before this many evaluations are exceeded. One evaluation builds and scores one "
        "solution; the very first solution is free.",
        blank="no limit",
        rare=True,
        ge=0,
        le=10**15,
    )
    time_limit: float | None = parameter(
        None,
        "",
        "Stop after this many seconds of solving. Pauses, pacing and compiling do not count.",
        blank="no limit",
        gt=0,
        le=10**8,
    )

    @classmethod
    def of(cls, iterations: Any, evaluations: Any, time_limit: Any) -> "Budget":
        return cls.parse(dict(zip(cls.model_fields, (iterations, evaluations, time_limit))))

    @property
    def is_open(self) -> bool:
        return self.iterations is None and self.evaluations is None and self.time_limit is None

    def share_used(self, iterations: int, evaluations: int, seconds: float) -> float:
        pairs = [
            (iterations, self.iterations),
            (evaluations, self.evaluations),
            (seconds, self.time_limit),
        ]
        return min(1.0, max((used / limit for used, limit in pairs if limit), default=0.0))
