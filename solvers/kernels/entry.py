"""A kernel that Python calls: compiled if its code is at hand, and else interpreted or awaited."""

import sys
import time
import warnings
from typing import ClassVar

from gestui.solvers.kernels import background, cache
from gestui.solvers.kernels.interpreter import interpret, is_jit_disabled
from gestui.solvers.kernels.registry import Function
from gestui.solvers.kernels.request import Kind, Request, kind_of
from gestui.solvers.kernels.watch import Cancelled, compile_watch

POLL_SECONDS = 0.05
# How long a process may interpret to spare loading Numba, which takes several times as long.
SPARING_FOR_SHORT_STEPS = 0.15
SPARING_FOR_BRIEF_ENTRIES = 0.03


class Entry:
    _spared_seconds: ClassVar[float] = 0.0

    def __init__(self, function: Function, is_brief: bool = False) -> None:
        self.function = function
        self._is_brief = is_brief
        self._compiled: dict[Kind, Function] = {}
        self._uncompilable: set[Kind] = set()

    def __call__(self, *arguments: object) -> object:
        compiled = self._compiled.get(kind_of(arguments))
        if compiled is None and self._spares_loading(arguments):
            return self._interpret_off_the_clock(arguments)
        compiled = compiled or self._find(arguments)
        if compiled is not None:
            return compiled(*arguments)
        compile_watch().has_interpreted = True
        return interpret(self.function, arguments)

    def _spares_loading(self, arguments: tuple[object, ...]) -> bool:
        """A small job is done in plain Python before Numba could load its compiled code."""
        watch = compile_watch()
        if "numba" in sys.modules or is_jit_disabled():
            return False
        if watch.calls_user_code or not watch.may_interpret:
            return False
        allowed = SPARING_FOR_BRIEF_ENTRIES if self._is_brief else 0.0
        if watch.has_short_steps:
            allowed = SPARING_FOR_SHORT_STEPS
        if Entry._spared_seconds >= allowed:
            return False
        with watch.setting_up():
            request = Request.of(self.function, arguments)
            return request.is_portable and cache.has_folder(request)

    def _interpret_off_the_clock(self, arguments: tuple[object, ...]) -> object:
        """It stands in for loading, which is no part of solving time either."""
        began = time.perf_counter()
        try:
            with compile_watch().setting_up():
                return interpret(self.function, arguments)
        finally:
            Entry._spared_seconds += time.perf_counter() - began

    def _find(self, arguments: tuple[object, ...]) -> Function | None:
        """The compiled code, or None if this call is to be interpreted."""
        kind = kind_of(arguments)
        watch = compile_watch()
        if is_jit_disabled() or kind in self._uncompilable or (self, kind) in watch.missing:
            return None
        with watch.setting_up():
            request = Request.of(self.function, arguments)
            if watch.on_missing and not cache.is_ready(request):
                watch.on_missing(request)
            if request.is_portable and not cache.is_ready(request):
                if watch.may_interpret:
                    watch.missing[self, kind] = request
                    return None
                while not background.has_ended(request):
                    watch.report_wait()
                    time.sleep(POLL_SECONDS)
            return self._load(request, kind)

    def _load(self, request: Request, kind: Kind) -> Function | None:
        try:
            from gestui.solvers.kernels import compiler

            self._compiled[kind] = compiler.load(request)
        except Exception as error:
            if not request.is_portable or isinstance(error, Cancelled):
                raise  # a user wants to see what is wrong with their own kernel
            self._uncompilable.add(kind)
            reason = f"{type(error).__name__}: {str(error).strip()[:200]}"
            warnings.warn(f"Compiling failed, so solvers run far slower. {reason}", stacklevel=2)
        return self._compiled.get(kind)
