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
    cpu_limit: float | None = parameter(
        None,
        "",
        "Stop after this many seconds of processor time. It is fair also on a busy machine.",
        blank="no limit",
        rare=True,
        gt=0,
        le=10**8,
    )

    @classmethod
    def of(
        cls, iterations: Any, evaluations: Any, time_limit: Any, cpu_limit: Any = None
    ) -> "Budget":
        limits = (iterations, evaluations, time_limit, cpu_limit)
        return cls.parse(dict(zip(cls.model_fields, limits)))

    @property
    def is_open(self) -> bool:
        return all(limit is None for _, limit in self)

    def stored(self) -> dict[str, Any]:
        """With no CPU limit, this is what releases 1.0 and 1.1 wrote, and can read."""
        return self.model_dump(exclude={"cpu_limit"} if self.cpu_limit is None else None)

    def share_used(
        self, iterations: int, evaluations: int, seconds: float, cpu_seconds: float
    ) -> float:
        pairs = [
            (iterations, self.iterations),
            (evaluations, self.evaluations),
            (seconds, self.time_limit),
            (cpu_seconds, self.cpu_limit),
        ]
        return min(1.0, max((used / limit for used, limit in pairs if limit), default=0.0))
