"""Hands the declared kernels to Numba, and loads or compiles an entry."""

import contextlib
import importlib
import pickle
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock, Timeout
from numba.core.typing.templates import infer_global
from numba.extending import intrinsic, overload

from gestui.solvers.kernels import cache, declare
from gestui.solvers.kernels.bits import lowest_bit
from gestui.solvers.kernels.watch import compile_watch

OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
POLL_SECONDS = 0.05
_numba_settings = threading.RLock()
_dispatchers: list[Any] = []  # Numba holds them only weakly


def load(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    signature = tuple(numba.typeof(argument) for argument in arguments)
    kind = type(arguments[0])
    name = f"{function.__module__.rpartition('.')[2]}-{function.__name__}-{kind.__name__}"
    folder = cache.folder_for(name, kind.__module__)
    if not cache.is_sealed(folder):
        _report_wait()
        if compile_watch.in_subprocess:
            _compile_in_subprocess(function, signature, folder)
    if cache.is_sealed(folder):
        return _build(function, signature, folder)
    return _build_and_seal(function, signature, folder)


def _build_and_seal(function: Callable[..., Any], signature: Any, folder: Path) -> Any:
    with _locked(folder):
        if cache.is_sealed(folder):  # another process got there first
            return _build(function, signature, folder)
        shutil.rmtree(folder, ignore_errors=True)
        compiled = _build(function, signature, folder)
        cache.seal(folder)
        return compiled


def _build(function: Callable[..., Any], signature: Any, folder: Path) -> Any:
    with _numba_settings:
        _register_pending()
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(signature, cache=True, nogil=True, **OPTIONS)(function)
        except OSError:  # a full disk costs the cache, not the run
            return numba.njit(signature, nogil=True, **OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = usual


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    lock = FileLock(f"{folder}.lock")
    while not lock.is_locked:
        try:
            lock.acquire(timeout=POLL_SECONDS)
        except Timeout:
            _report_wait()
        except OSError:
            break
    try:
        yield
    finally:
        lock.release()


def _report_wait() -> None:
    if compile_watch.on_wait:
        compile_watch.on_wait()


def _compile_in_subprocess(function: Callable[..., Any], signature: Any, folder: Path) -> None:
    """If the child fails, the folder stays unsealed and the caller compiles by itself."""
    home = str(Path(sys.modules["gestui"].__file__ or "").parent.parent)
    program = f"import sys; sys.path.insert(0, sys.argv[1]); import {__name__} as c; c.serve()"
    request = pickle.dumps((function.__module__, function.__name__, signature, folder))
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-P", "-c", program, home],
        stdin=subprocess.PIPE,
        stdout=quiet,
        stderr=quiet,
    ) as child:
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.communicate(request, timeout=POLL_SECONDS)
            while child.poll() is None:
                _report_wait()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.communicate(timeout=POLL_SECONDS)
        finally:
            child.kill()


def serve() -> None:
    """The child's side: compile the one entry that standard input names."""
    module, name, signature, folder = pickle.load(sys.stdin.buffer)
    _build_and_seal(getattr(importlib.import_module(module), name).function, signature, folder)


def _register_pending() -> None:
    while declare.pending_kernels:
        function, inlined = declare.pending_kernels.pop()
        _dispatchers.append(_dispatcher(function, inlined))
        infer_global(function, numba.typeof(_dispatchers[-1]))
    while declare.pending_hooks:
        _overload_hook(declare.pending_hooks.pop())


def _dispatcher(function: Callable[..., Any], inlined: bool) -> Any:
    """Compiled once, where Numba would compile it again for each constant and integer width."""
    compiled = numba.njit(function, no_cpython_wrapper=True, forceinline=inlined, **OPTIONS)
    template = compiled.get_call_template

    def widened(kind: Any) -> Any:
        plain = numba.types.unliteral(kind)
        return numba.int64 if plain in (numba.int32, numba.uint32) else plain

    compiled.get_call_template = lambda types, named: template(tuple(map(widened, types)), named)
    return compiled


def _overload_hook(stub: Callable[..., Any]) -> None:
    @overload(stub, jit_options={**OPTIONS, "forceinline": True}, strict=False)
    def choose(*types: Any) -> Any:
        return declare.implementations.get((stub, types[0].instance_class), stub)


@intrinsic
def _count_trailing_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, True))

    return numba.int64(word), generate


@overload(lowest_bit, jit_options={**OPTIONS, "forceinline": True})
def _lowest_bit(word):  # type: ignore[no-untyped-def]  # Numba compares the signatures
    return lambda word: _count_trailing_zeros(word)
