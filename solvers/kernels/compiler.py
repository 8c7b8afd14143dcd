"""Hands the declared kernels to Numba, and loads or compiles an entry."""

import contextlib
import shutil
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock, Timeout
from llvmlite import ir
from numba.core.typing.templates import infer_global
from numba.extending import intrinsic, overload

from gestui.solvers.kernels import cache, registry
from gestui.solvers.kernels.by_reference import as_passed
from gestui.solvers.kernels.numba_glue import (
    CalleeCompiler,
    caching_in,
    comparing_flags_quickly,
    widen_arguments,
)
from gestui.solvers.kernels.registry import Function, Kernel
from gestui.solvers.kernels.request import Request
from gestui.solvers.kernels.watch import compile_watch

OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
CALLEE_OPTIONS = OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": CalleeCompiler}
POLL_SECONDS = 0.05
_numba_settings = threading.RLock()
_registered: dict[Function, object] = {}  # Numba holds dispatchers only weakly


def load(request: Request) -> Function:
    """From the cache, or else by compiling it here."""
    folder = cache.folder_for(request)
    if cache.is_sealed(folder):
        return _build(request, folder)
    compile_watch().report_wait()
    with _claiming(folder) as claim:
        while not claim(POLL_SECONDS):
            compile_watch().report_wait()
        return _build_and_seal(request, folder)


def compile_if_unclaimed(request: Request) -> None:
    """Does nothing if another process is compiling it."""
    folder = cache.folder_for(request)
    with _claiming(folder) as claim:
        if claim(0):
            _build_and_seal(request, folder)


@contextlib.contextmanager
def _claiming(folder: Path) -> Iterator[Function]:
    lock = FileLock(f"{folder}.lock")

    def claim(patience: float) -> bool:
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=patience)
        except Timeout:
            return False
        except (OSError, NotImplementedError):
            pass  # with no locks on this file system, the seal still catches a clash
        return True

    try:
        yield claim
    finally:
        lock.release()


def _build_and_seal(request: Request, folder: Path) -> Function:
    if cache.is_sealed(folder):  # another process got there first
        return _build(request, folder)
    shutil.rmtree(folder, ignore_errors=True)
    compiled = _build(request, folder)
    cache.seal(folder)
    return compiled


def _build(request: Request, folder: Path) -> Function:
    signature = tuple(map(numba.typeof, request.examples()))
    if request.is_portable:  # a user's kernel may do all that Numba allows with a tuple
        signature = tuple(map(as_passed, signature))
    with _numba_settings, comparing_flags_quickly():
        _register_new_kernels()
        compiled: Function
        try:
            with caching_in(folder):
                compiled = numba.njit(signature, cache=True, nogil=True, **OPTIONS)(
                    request.function
                )
        except OSError:  # a full disk costs the cache, not the run
            compiled = numba.njit(signature, nogil=True, **OPTIONS)(request.function)
        return compiled


def _register_new_kernels() -> None:
    for kernel in registry.kernels:
        if kernel.function not in _registered:
            _registered[kernel.function] = _register(kernel)
    for hook, default in registry.hooks.items():
        if hook not in _registered:
            _registered[hook] = _register_hook(hook, default)


def _register(kernel: Kernel) -> object:
    if kernel.body in _INSTRUCTIONS:
        return overload(kernel.function, jit_options=_inlined(OPTIONS))(_INSTRUCTIONS[kernel.body])
    compiled = numba.njit(kernel.body, forceinline=kernel.is_inlined, **CALLEE_OPTIONS)
    widen_arguments(compiled)
    infer_global(kernel.function, numba.typeof(compiled))
    return compiled


def _register_hook(hook: Function, default: Function) -> object:
    def choose(*types: Any) -> Function:
        return registry.implementations.get((hook, types[0].instance_class), default)

    return overload(hook, jit_options=_inlined(CALLEE_OPTIONS), strict=False)(choose)


def _inlined(options: dict[str, Any]) -> dict[str, Any]:
    return options | {"forceinline": True}


@intrinsic
def _count_trailing_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, True))

    return numba.int64(word), generate


def _lowest_bit(word):  # type: ignore[no-untyped-def]  # Numba compares the signatures
    return lambda word: _count_trailing_zeros(word)


@intrinsic
def _call_through_pointer(typing_context: Any, address: Any, count: Any, items: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = ir.FunctionType(ir.DoubleType(), [ir.IntType(64), ir.IntType(64)])
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), arguments[1:])

    return numba.float64(numba.int64, numba.int64, numba.int64), generate


def _call(address, count, items):  # type: ignore[no-untyped-def]
    return lambda address, count, items: _call_through_pointer(address, count, items)


_INSTRUCTIONS: dict[Function, Function] = {
    registry.count_trailing_zeros: _lowest_bit,
    registry.call_through_pointer: _call,
}
