"""Calls a user's functions, for Python and for kernels, and tells what is wrong with an answer."""

import math
import time
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from gestui.instances.errors import listed
from gestui.instances.float_scale import LARGEST, tidy
from gestui.instances.grouping import Function, GroupingInstance
from gestui.solvers.core.callback import Caller
from gestui.solvers.kernels.arrays import integers
from gestui.solvers.kernels.watch import Cancelled, compile_watch
from gestui.solvers.problems.grouping.compiled import (
    HIGHEST_COST,
    as_c_function,
    recompiled,
    runs_compiled,
    uncompiled,
)
from gestui.solvers.user_code import AlgorithmError, at_line, first_line_of, is_compiled, told

FIRST_PROBES = 32  # of whether the objective reads the order of the groups
QUICK_SECONDS = 0.005  # what takes longer when compiled is sooner compiled again than interpreted
TOO_LARGE = "an answer is exact only up to 1e15 in all, so scale it down"


class Oracle:
    def __init__(self, instance: GroupingInstance) -> None:
        """The instance has its labels, for messages."""
        assert instance.cost
        self.instance = instance
        self._cost = instance.cost
        message = integers(len(instance) + 1)
        self._message = message.data
        self.caller = Caller(message)
        self.caller.is_compiled = runs_compiled(instance)
        self._objectives = 0
        self._largest_objective = 0.0

    def cost_if_fit(self, group: list[int]) -> float:
        """Its cost, or infinity if it does not fit."""
        return self.cost(group) if self.fits(group) else math.inf

    def fits(self, group: list[int]) -> bool:
        function = self.instance.fits
        if function is None:
            return True
        answer = self._answer(function, group)
        if not isinstance(answer, bool | np.bool_ | int):
            raise self._wrong(function, f"fits gave {answer!r} for {self.named(group)}")
        return bool(answer)

    def cost(self, group: list[int]) -> float:
        answer = self._answer(self._cost, group)
        if fault := _fault_in(answer):
            words = f"cost gave {_shown(answer)} for {self.named(group)}; {fault}"
            raise self._wrong(self._cost, words)
        return float(answer)

    def objective(self, groups: list[list[int]], is_probed: bool = False) -> float:
        """A search numbers its groups as it likes, so their order must not matter.

        That is tried at first, ever more seldom later, and whenever `is_probed` says so.
        """
        value = self._objective(groups)
        self._objectives += 1
        self._largest_objective = max(self._largest_objective, abs(value))
        is_due = self._objectives <= FIRST_PROBES or self._objectives.bit_count() == 1
        if len(groups) > 1 and (is_probed or is_due):
            turned = [*groups[1:], groups[0]]
            swapped = [groups[1], groups[0], *groups[2:]]
            for other in map(self._objective, (turned, swapped)):
                if not _is_close(value, other, margin=1e-12 * max(1, self._largest_objective)):
                    raise self._depends_on_order(groups, value, other)
        return value

    def _objective(self, groups: list[list[int]]) -> float:
        function = self.instance.objective
        assert function
        try:
            answer = getattr(function, "py_func", function)([group.copy() for group in groups])
        except (Exception, SystemExit) as error:
            raise told(error, function, "") from error
        if fault := _fault_in(answer):
            raise self._wrong(function, f"objective gave {_shown(answer)}; {fault}")
        return float(answer)

    def _depends_on_order(self, groups: list[list[int]], one: float, other: float) -> Exception:
        assert self.instance.objective
        again = self._objective(groups)
        if again != one:
            both = f"objective gave {tidy(one)} and then {tidy(again)}"
            return self.changeable(self.instance.objective, both)
        words = (
            f"objective gave {tidy(one)}, and {tidy(other)} for the same groups in another order. "
            "The groups have no order, so it must not read their positions"
        )
        return self._wrong(self.instance.objective, words)

    def too_large(self, groups: Sequence[Sequence[int]], costs: list[float]) -> AlgorithmError:
        dearest = int(np.argmax(np.abs(costs)))
        words = f"cost gave {tidy(costs[dearest])} for {self.named(groups[dearest])}"
        if self.instance.objective:
            words = f"objective gave {tidy(self._objective(list(map(list, groups))))}"
        return self._wrong(self.instance.objective or self._cost, f"{words}; {TOO_LARGE}")

    def require_fresh_data(self, groups: list[list[int]]) -> None:
        """Numba freezes a function's data when it compiles it, and misses later changes.

        Plain Python sees them. It may also differ by its arithmetic, as on arrays of bytes, so a
        copy that is compiled now has the last word.
        """
        for name, function in (("cost", self._cost), ("fits", self.instance.fits)):
            if function is None or (plain := uncompiled(function)) is function:
                continue
            given: list[Any] = groups
            if is_compiled(function):
                given = [np.array(group, np.int64) for group in groups]
            began = time.perf_counter()
            answers = _answers_by(function, given)
            is_quick = time.perf_counter() - began < QUICK_SECONDS
            if is_quick and all(map(_is_close, answers, _answers_by(plain, given))):
                continue
            with compile_watch().setting_up():
                fresh_answers = _answers_by(recompiled(function), given)
            for group, answer, fresh in zip(groups, answers, fresh_answers):
                if not (math.isnan(fresh) or _is_close(answer, fresh)):
                    words = (
                        f"{name} gives {tidy(answer)} for {self.named(group)}, but {tidy(fresh)} "
                        "with its data as that is now. Numba froze the data when it compiled the "
                        "function, so define the function again"
                    )
                    raise self._wrong(function, words)

    def changeable(self, function: Function | None, what: str) -> AlgorithmError:
        words = f"{what}. It must give the same answer whenever it is asked the same"
        return self._wrong(function or self._cost, words)

    def named(self, group: Sequence[int]) -> str:
        if self.instance.labels:
            return f"the group of {listed([self.instance.label(item) for item in group])}"
        return f"the group [{', '.join(map(str, group[:12]))}{', ...' if group[12:] else ''}]"

    def _answer(self, function: Function, group: list[int]) -> Any:
        try:
            if not is_compiled(function):
                return function(group.copy())  # it may change its list
            if not function.signatures:  # type: ignore[attr-defined]
                with compile_watch().setting_up():
                    return function(np.array(group, np.int64))
            return function(np.array(group, np.int64))
        except (Exception, SystemExit) as error:
            if is_compiled(function):  # its Python form knows the line
                self._answer(lambda group: function.py_func(np.array(group)), group)  # type: ignore[attr-defined]
            raise told(error, function, f", for {self.named(group)}") from error

    @staticmethod
    def _wrong(function: Function, words: str) -> AlgorithmError:
        return at_line(*first_line_of(function), words)

    def is_late(self) -> bool:
        """Before the first solution. Raises Cancelled if the run was stopped."""
        reason = self.caller.interruption()
        if reason == "stopped":
            raise Cancelled("stopped before the first solution")
        return reason is not None

    def has_given_up(self) -> bool:
        return self.caller.has_halted(self._explained)

    def _explained(self, count: int) -> Exception:
        group = self._message[:count].tolist()
        self.cost_if_fit(group)
        return self.changeable(None, f"cost failed for {self.named(group)}, but not again")

    @cached_property
    def cost_address(self) -> int:
        if not self.caller.is_compiled:
            return self.caller.address_of(self._sent_cost)
        self.cost_if_fit([0])  # so that a function which cannot be compiled is told of plainly
        with compile_watch().setting_up():
            return self.caller.address_of_compiled(as_c_function(self._cost, self.instance.fits))

    @cached_property
    def objective_address(self) -> int:
        return self.caller.address_of(self._sent_objective) if self.instance.objective else 0

    def _sent_cost(self, count: int) -> float:
        return self.cost_if_fit(self._message[:count].tolist())

    def _sent_objective(self, count: int) -> float:
        groups: dict[int, list[int]] = {}
        for item, group in enumerate(self._message[:count].tolist()):
            groups.setdefault(group, []).append(item)
        return self.objective(list(groups.values()))


def _fault_in(answer: Any) -> str:
    is_real = type(answer) is float or isinstance(answer, Real | Decimal | np.bool_)
    if not is_real or answer != answer or answer in (math.inf, -math.inf):
        return "it must be a finite number"
    if not -LARGEST <= answer <= HIGHEST_COST:
        return TOO_LARGE
    return ""


def _shown(answer: object) -> str:
    if isinstance(answer, int) and abs(answer) > 10**40:
        return f"{Decimal(answer):.3g}"
    return repr(answer)


def _is_close(one: float, other: float, margin: float = 0.0) -> bool:
    """Whole numbers must be equal. Others may differ as sums in single precision do."""
    if one.is_integer() and other.is_integer() and abs(one) <= LARGEST:
        return one == other
    return math.isclose(one, other, rel_tol=1e-6, abs_tol=margin)


def _answers_by(function: Function, groups: list[Any]) -> list[float]:
    """NaN where it fails, as plain Python may on code that only Numba knows."""
    try:
        with np.errstate(all="ignore"):
            return [float(function(group.copy())) for group in groups]
    except Exception:
        return [math.nan] * len(groups)
