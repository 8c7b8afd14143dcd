"""Calls a user's functions, for Python and for kernels, and tells what is wrong with an answer."""

import math
import time
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from gestui.instances.errors import listed, quoted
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
    """`number` is always the position of the group, which only named groups are asked with."""

    def __init__(self, instance: GroupingInstance) -> None:
        """The instance has its labels, for messages."""
        assert instance.has_code
        self.instance = instance
        self._cost = instance.cost
        message = integers(len(instance) + 2)
        self._message = message.data
        self.caller = Caller(message)
        self.caller.is_compiled = runs_compiled(instance)
        self._objectives = 0
        self._largest_objective = 0.0

    def cost_if_fit(self, group: list[int], number: int = 0) -> float:
        """What `cost` gives, or infinity if it does not fit."""
        if self.instance.fits and not self.fits(group, number):
            return math.inf
        return self._number("cost", self._cost, group, number) if self._cost else 0.0

    def fits(self, group: list[int], number: int = 0) -> bool:
        function = self.instance.fits
        if function is None:
            return True
        answer = self._answer(function, group, number)
        if not isinstance(answer, bool | np.bool_ | int):
            raise self._wrong(function, f"fits gave {answer!r} for {self.named(group, number)}")
        return bool(answer)

    def excess(self, group: list[int], number: int = 0) -> float:
        function = self.instance.excess
        return self._number("excess", function, group, number) if function else 0.0

    def _number(self, name: str, function: Function, group: list[int], number: int) -> float:
        answer = self._answer(function, group, number)
        fault = _fault_in(answer)
        if not fault and name == "excess" and answer < 0:
            fault = "it must be 0 for a group within its limits"
        if fault:
            words = f"{name} gave {_shown(answer)} for {self.named(group, number)}; {fault}"
            raise self._wrong(function, words)
        return float(answer)

    def objective(self, groups: list[list[int]], is_probed: bool = False) -> float:
        """A search numbers groups without names as it likes, so their order must not matter.

        That is tried at first, ever more seldom later, and whenever `is_probed` says so.
        """
        value = self._objective(groups)
        self._objectives += 1
        self._largest_objective = max(self._largest_objective, abs(value))
        is_due = self._objectives <= FIRST_PROBES or self._objectives.bit_count() == 1
        if len(groups) > 1 and not self.instance.group_names and (is_probed or is_due):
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
            "The groups have no order unless you name them, as in groups=['north', 'south']"
        )
        return self._wrong(self.instance.objective, words)

    def too_large(self, groups: Sequence[Sequence[int]], costs: list[float]) -> AlgorithmError:
        dearest = int(np.argmax(np.abs(costs)))
        words = f"cost gave {tidy(costs[dearest])} for {self.named(groups[dearest], dearest)}"
        if self.instance.objective:
            seen = [list(group) for group in groups if group or self.instance.group_names]
            words = f"objective gave {tidy(self._objective(seen))}"
        return self._wrong(self.instance.objective or self._cost, f"{words}; {TOO_LARGE}")

    def require_fresh_data(self, groups: Sequence[Sequence[int]]) -> None:
        """Numba freezes a function's data when it compiles it, and misses later changes.

        Plain Python sees them. It may also differ by its arithmetic, as on arrays of bytes, so a
        copy that is compiled now has the last word.
        """
        used = [(list(group), number) for number, group in enumerate(groups) if len(group)]
        for name in ("cost", "fits", "excess"):
            function = getattr(self.instance, name)
            if function is None or (plain := uncompiled(function)) is function:
                continue
            given = [self._arguments(function, *question) for question in used]
            began = time.perf_counter()
            answers = _answers_by(function, given)
            is_quick = time.perf_counter() - began < QUICK_SECONDS
            if is_quick and all(map(_is_close, answers, _answers_by(plain, given))):
                continue
            with compile_watch().setting_up():
                fresh_answers = _answers_by(recompiled(function), given)
            for question, answer, fresh in zip(used, answers, fresh_answers):
                if not (math.isnan(fresh) or _is_close(answer, fresh)):
                    words = (
                        f"{name} gives {tidy(answer)} for {self.named(*question)}, but "
                        f"{tidy(fresh)} with its data as that is now. Numba froze the data when "
                        "it compiled the function, so define the function again"
                    )
                    raise self._wrong(function, words)

    def changeable(self, function: Function | None, what: str) -> AlgorithmError:
        words = f"{what}. It must give the same answer whenever it is asked the same"
        return self._wrong(function or self._cost, words)

    def named(self, group: Sequence[int], number: int = 0) -> str:
        names = self.instance.group_names
        name = f"the group {quoted(names[number])}" if names else "the group"
        if self.instance.labels:
            return f"{name} of {listed([self.instance.label(item) for item in group])}"
        return f"{name} [{', '.join(map(str, group[:12]))}{', ...' if group[12:] else ''}]"

    def _arguments(self, function: Function, group: list[int], number: int) -> tuple[Any, ...]:
        """The group is a copy, since the function may change it."""
        items = np.array(group, np.int64) if is_compiled(function) else group.copy()
        return (items, number) if self.instance.group_names else (items,)

    def _answer(self, function: Any, group: list[int], number: int) -> Any:
        try:
            arguments = self._arguments(function, group, number)
            if is_compiled(function) and not function.signatures:
                with compile_watch().setting_up():
                    return function(*arguments)
            return function(*arguments)
        except (Exception, SystemExit) as error:
            context = f", for {self.named(group, number)}"
            if is_compiled(function):  # its Python form knows the line
                try:
                    function.py_func(*self._arguments(function, group, number))
                except (Exception, SystemExit) as plain_error:
                    raise told(plain_error, function, context) from plain_error
            raise told(error, function, context) from error

    @staticmethod
    def _wrong(function: Any, words: str) -> AlgorithmError:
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
        question = self._question(count)
        if self.cost_if_fit(*question) < math.inf:
            self.excess(*question)
        return self.changeable(None, f"cost failed for {self.named(*question)}, but not again")

    def _question(self, count: int) -> tuple[list[int], int]:
        return self._message[:count].tolist(), self._message[count]

    @cached_property
    def cost_address(self) -> int:
        if not self.caller.is_compiled:
            return self.caller.address_of(lambda count: self.cost_if_fit(*self._question(count)))
        self.cost_if_fit([0])  # so that a function which cannot be compiled is told of plainly
        return self._compiled(self._cost, self.instance.fits, -LARGEST)

    @cached_property
    def excess_address(self) -> int:
        if not self.instance.excess:
            return 0
        if not self.caller.is_compiled:
            return self.caller.address_of(lambda count: self.excess(*self._question(count)))
        self.excess([0])
        return self._compiled(self.instance.excess, None, 0.0)

    def _compiled(self, function: Function | None, fits: Function | None, least: float) -> int:
        is_named = bool(self.instance.group_names)
        with compile_watch().setting_up():
            return self.caller.address_of_compiled(as_c_function(function, fits, is_named, least))

    @cached_property
    def objective_address(self) -> int:
        return self.caller.address_of(self._sent_objective) if self.instance.objective else 0

    def _sent_objective(self, count: int) -> float:
        groups: dict[int, list[int]] = {n: [] for n in range(len(self.instance.group_names))}
        for item, group in enumerate(self._message[:count].tolist()):
            groups.setdefault(group, []).append(item)
        return self.objective(list(groups.values()))


def _fault_in(answer: Any) -> str:
    if type(answer) in (float, int) and -LARGEST <= answer <= HIGHEST_COST:
        return ""  # the general test below would add 40% to a call of a quick function
    is_real = isinstance(answer, Real | Decimal | np.bool_)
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


def _answers_by(function: Function, questions: list[tuple[Any, ...]]) -> list[float]:
    """NaN where it fails, as plain Python may on code that only Numba knows."""
    try:
        with np.errstate(all="ignore"):
            return [float(function(group.copy(), *number)) for group, *number in questions]
    except Exception:
        return [math.nan] * len(questions)
