"""A kernel that Python calls: compiled if its code is at hand, and else interpreted or awaited."""

import time
import warnings

from gestui.solvers.kernels import background, cache
from gestui.solvers.kernels.interpreter import interpret, is_jit_disabled
from gestui.solvers.kernels.registry import Function
from gestui.solvers.kernels.request import Request
from gestui.solvers.kernels.watch import Cancelled, compile_watch

POLL_SECONDS = 0.05


class Entry:
    def __init__(self, function: Function) -> None:
        self.function = function
        self._compiled: dict[type, Function] = {}
        self._uncompilable: set[type] = set()

    def __call__(self, *arguments: object) -> object:
        compiled = self._compiled.get(type(arguments[0])) or self._find(arguments)
        if compiled is not None:
            return compiled(*arguments)
        compile_watch().has_interpreted = True
        return interpret(self.function, arguments)

    def _find(self, arguments: tuple[object, ...]) -> Function | None:
        """The compiled code, or None if this call is to be interpreted."""
        kind = type(arguments[0])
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

    def _load(self, request: Request, kind: type) -> Function | None:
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
