"""Calls a user's functions, for Python and for kernels, and tells what is wrong with an answer."""

import ctypes
import inspect
import math
import time
from collections.abc import Callable, Generator, Sequence
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from gestui.instances.errors import listed
from gestui.instances.grouping import Function, GroupingInstance
from gestui.solvers.kernels.arrays import integers, record
from gestui.solvers.kernels.interpreter import is_jit_disabled
from gestui.solvers.kernels.watch import Cancelled, compile_watch
from gestui.solvers.problems.grouping.asking import Line
from gestui.solvers.user_code import AlgorithmError, at_line, described, place_of

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.05  # a quick function ends its slice in this time, and so leaves no gap
MOST_PATIENCE = {False: 32, True: 1 << 20}  # questions, by whether the functions are compiled
# Kernels pass a second argument, which a C function is free to ignore.
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64)


def is_compiled(function: Function | None) -> bool:
    return hasattr(function, "py_func") and not is_jit_disabled()


def runs_compiled(instance: GroupingInstance) -> bool:
    """Whether a group's price needs no Python."""
    return is_compiled(instance.cost) and (instance.fits is None or is_compiled(instance.fits))


class Oracle:
    def __init__(self, instance: GroupingInstance) -> None:
        """The instance has its labels, for messages."""
        assert instance.cost
        self.instance = instance
        self._cost = instance.cost
        self.interruption: Callable[[], str | None] = lambda: None
        self._failure: BaseException | None = None
        self._callbacks: list[object] = []  # their addresses hold as long as they live
        self._line: Line | None = None
        self._patience = 1
        self._polled_at = 0.0
        self._interrupted_at = math.inf

    def price(self, group: list[int]) -> float:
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
        if not _is_number(answer):
            words = f"cost gave {answer!r} for {self.named(group)}; it must be a finite number"
            raise self._wrong(self._cost, words)
        return float(answer)

    def objective(self, groups: list[list[int]]) -> float:
        function = self.instance.objective
        assert function
        try:
            answer = getattr(function, "py_func", function)(groups)
        except (Exception, SystemExit) as error:
            raise _told(error, function, "") from error
        if not _is_number(answer):
            raise self._wrong(function, f"objective gave {answer!r}; it must be a finite number")
        return float(answer)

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
            raise _told(error, function, f", for {self.named(group)}") from error

    @staticmethod
    def _wrong(function: Function, words: str) -> AlgorithmError:
        return at_line(*_first_line_of(function), words)

    @property
    def line(self) -> Line:
        """What kernels need in order to ask."""
        if self._line is None:
            message = integers(len(self.instance) + 1)
            self._message = message.data
            has_objective = self.instance.objective is not None
            self._line = Line(
                price_address=self._price_address(),
                objective_address=self._address_of(self._sent_objective) if has_objective else 0,
                patience_address=self._address_of(self._next_patience, at_fault=0.0),
                message_address=message.ctypes.data,
                message=message,
                state=record(patience=np.int64, is_halted=np.bool_, failed_count=np.int64),
            )
        return self._line

    def raise_if_stopped(self) -> None:
        if self.interruption() == "stopped":
            raise Cancelled("stopped before the first solution")

    def has_given_up(self) -> bool:
        if self._line is None or not self._line.state["is_halted"][0]:
            return False
        if self._failure:
            raise self._failure
        if count := int(self._line.state["failed_count"][0]):  # in compiled code
            group = self._message[:count].tolist()
            self.price(group)
            raise self.changeable(None, f"cost failed for {self.named(group)}, but not again")
        return True

    def _price_address(self) -> int:
        if not runs_compiled(self.instance):
            return self._address_of(self._sent_price)
        self.price([0])  # so that a function which cannot be compiled is told of plainly
        with compile_watch().setting_up():
            compiled = _compiled_price(self._cost, self.instance.fits)
        self._callbacks.append(compiled)
        return int(compiled.address)

    def _sent_price(self, count: int) -> float:
        return self.price(self._message[:count].tolist())

    def _sent_objective(self, count: int) -> float:
        groups: dict[int, list[int]] = {}
        for item, group in enumerate(self._message[:count].tolist()):
            groups.setdefault(group, []).append(item)
        return self.objective(list(groups.values()))

    def _next_patience(self, unused: int) -> float:
        """How many questions may follow before this is asked again. With 0, the kernel halts."""
        now = time.perf_counter()
        if not self.interruption():
            self._interrupted_at = math.inf
        elif now > self._interrupted_at + GRACE_SECONDS:
            return 0.0
        else:
            self._interrupted_at = min(self._interrupted_at, now)
        fitting = self._patience * POLL_SECONDS / max(now - self._polled_at, 1e-9)
        most = MOST_PATIENCE[runs_compiled(self.instance)]
        self._patience = int(max(1, min(fitting, 2 * self._patience, most)))
        self._polled_at = now
        return float(self._patience)

    def _address_of(self, answer: Callable[[int], float], at_fault: float = math.nan) -> int:
        answers = self._guarded(answer, at_fault)
        next(answers)
        callback = _CALLBACK(answers.send)
        self._callbacks.append(callback)
        return ctypes.cast(callback, ctypes.c_void_p).value or 0

    def _guarded(
        self, answer: Callable[[int], float], at_fault: float
    ) -> Generator[float, int, None]:
        """No exception can pass through a kernel, so it is kept for later.

        A generator resumes inside its `try`. In a function, Ctrl-C could strike before that.
        """
        try:
            count = yield 0.0
            while True:
                count = yield answer(count)
        except GeneratorExit:
            return
        except BaseException as error:
            self._failure = error
        while True:
            yield at_fault


def _is_number(answer: object) -> bool:
    is_real = type(answer) is float or isinstance(answer, Real | Decimal | np.bool_)
    return is_real and math.isfinite(answer)  # type: ignore[arg-type]


def _first_line_of(function: Function) -> tuple[str, int]:
    plain = inspect.unwrap(getattr(function, "py_func", function))
    code = getattr(getattr(plain, "func", plain), "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else ("the problem", 0)


def _told(error: BaseException, function: Function, context: str) -> AlgorithmError:
    if isinstance(error, AlgorithmError):
        return error
    file, first_line = _first_line_of(function)
    file, line = place_of(error, file)
    return at_line(file, line or first_line, described(error) + context)


@lru_cache(16)
def _compiled_price(cost: Function, fits: Function | None) -> Any:
    """`Oracle.price` as a C function. It gives NaN for any fault, and Python then finds which."""
    import numba

    allows = fits or numba.njit(lambda group: True)

    @numba.njit
    def price(group: Any) -> float:
        try:
            if not allows(group):
                return math.inf
            answer = float(cost(group))
        except Exception:
            return math.nan
        return answer if math.isfinite(answer) else math.nan

    signature = numba.float64(numba.int64, numba.types.CPointer(numba.int64))
    return numba.cfunc(signature)(lambda count, items: price(numba.carray(items, count)))
