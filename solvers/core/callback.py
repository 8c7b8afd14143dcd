"""How kernels call a user's functions, which they know only as addresses of C functions.

So one compiled kernel serves all users' code, be it plain Python or compiled. Now and then the
kernel polls whether to go on, since such a function may take any time.
"""

import ctypes
import math
import time
from collections.abc import Callable, Generator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gestui.solvers.kernels import compiled_as, inline
from gestui.solvers.kernels.arrays import Record, record
from gestui.solvers.kernels.registry import call_through_pointer

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.05  # a quick function ends its slice in this time, and so leaves no gap
LONGEST_INTERVAL = {False: 32, True: 1 << 20}  # calls, by whether the functions are compiled
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64, ctypes.c_int64)
# Kernels pass a second argument, which a C function is free to ignore.
_PYTHON_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64)


class Callback(NamedTuple):
    poll_address: int
    message_address: int
    message: Any  # an array, of what the function is asked about
    state: Record


@lru_cache(16)
def _function_at(address: int) -> Callable[[int, int], float]:
    return _C_FUNCTION(address)


@compiled_as(call_through_pointer)
def _call(address: int, count: int, items: int) -> float:
    return _function_at(address)(count, items)


@inline
def call(callback: Callback, address: int, argument: int) -> float:
    """Once halted, the answer is infinity.

    NaN from the function means that it failed. The message then stays as it is.
    """
    state = callback.state[0]
    if state["until_poll"] <= 0 and not state["is_halted"]:
        state["until_poll"] = int(_call(callback.poll_address, 0, 0))
        state["is_halted"] = state["until_poll"] == 0
    if state["is_halted"]:
        return math.inf
    state["until_poll"] -= 1
    answer = _call(address, argument, callback.message_address)
    if math.isnan(answer):
        state["failed_argument"] = argument
        state["is_halted"] = True
        return math.inf
    return answer


@inline
def is_halted(callback: Callback) -> bool:
    return callback.state[0]["is_halted"]


class Caller:
    """The other end of a Callback. Its addresses hold as long as it lives."""

    def __init__(self, message: np.ndarray) -> None:
        self.interruption: Callable[[], str | None] = lambda: None
        self.is_compiled = False
        self._failure: BaseException | None = None
        self._functions: list[object] = []
        self._interval = 1
        self._polled_at = 0.0
        self._interrupted_at = math.inf
        self.callback = Callback(
            poll_address=self.address_of(self._poll, at_fault=0.0),
            message_address=message.ctypes.data,
            message=message,
            state=record(until_poll=np.int64, is_halted=np.bool_, failed_argument=np.int64),
        )

    def has_halted(self, explain: Callable[[int], Exception]) -> bool:
        """Raises what went wrong. For compiled code, `explain` finds that from the argument."""
        state = self.callback.state[0]
        if self._failure:
            raise self._failure
        if state["failed_argument"]:
            raise explain(int(state["failed_argument"]))
        return bool(state["is_halted"])

    def address_of_compiled(self, function: Any) -> int:
        self._functions.append(function)
        return int(function.address)

    def address_of(self, answer: Callable[[int], float], at_fault: float = math.nan) -> int:
        answers = self._guarded(answer, at_fault)
        next(answers)
        function = _PYTHON_FUNCTION(answers.send)
        self._functions.append(function)
        return ctypes.cast(function, ctypes.c_void_p).value or 0

    def _poll(self, unused: int) -> float:
        """How many calls may follow before the next poll. With 0, the kernel halts."""
        now = time.perf_counter()
        if not self.interruption():
            self._interrupted_at = math.inf
        elif now > self._interrupted_at + GRACE_SECONDS:
            return 0.0
        else:
            self._interrupted_at = min(self._interrupted_at, now)
        fitting = self._interval * POLL_SECONDS / max(now - self._polled_at, 1e-9)
        longest = LONGEST_INTERVAL[self.is_compiled]
        self._interval = int(max(1, min(fitting, 2 * self._interval, longest)))
        self._polled_at = now
        return float(self._interval)

    def _guarded(
        self, answer: Callable[[int], float], at_fault: float
    ) -> Generator[float, int, None]:
        """No exception can pass through a kernel, so it is kept for later.

        A generator resumes inside its `try`. In a function, Ctrl-C could strike before that.
        """
        try:
            argument = yield 0.0
            while True:
                argument = yield answer(argument)
        except GeneratorExit:
            return
        except BaseException as error:
            self._failure = error
        while True:
            yield at_fault
