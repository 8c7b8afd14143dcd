"""Where we reach into Numba: its cache, options and callees, and its form of NumPy's generator.

Each patch of a private name is left out where that name is gone. Compiling is then slower.
"""

import contextlib
import ctypes
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

import numba
import numpy as np
from numba.core import cgutils
from numba.core.compiler import Compiler
from numba.core.targetconfig import TargetConfig
from numba.extending import intrinsic

_LIBRARY_STEPS = ("_optimize_final_module", "_finalize_final_module", "get_pointer_to_function")
_GENERATOR = ("state", "next_uint64", "next_uint32", "next_double")


class FolderLocator:
    """Has Numba use the folder that we picked, whatever the source's path and modification time."""

    folder: ClassVar[Path]

    def __init__(self) -> None:
        self._folder = self.folder

    @classmethod
    def from_function(cls, function: object, source: str) -> "FolderLocator":
        return cls()

    def get_cache_path(self) -> str:
        return str(self._folder)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return "entry"


@contextlib.contextmanager
def caching_in(folder: Path) -> Iterator[None]:
    usual = numba.config.CACHE_LOCATOR_CLASSES
    FolderLocator.folder = folder
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{FolderLocator.__name__}"
    try:
        yield
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual


@contextlib.contextmanager
def comparing_flags_quickly() -> Iterator[None]:
    """Numba lists all its options anew each time that it looks up an overload.

    That is an eighth of the time to compile. Options that were set alike are equal anyway.
    """
    if "_values" not in getattr(TargetConfig, "__slots__", ()):
        yield
        return
    usual_equality = TargetConfig.__eq__
    usual_hash = TargetConfig.__hash__
    hashes: dict[type, int] = {}  # Numba's own hash is that of the options' names

    def equality(flags: Any, other: Any) -> Any:
        is_alike = type(other) is type(flags) and other._values == flags._values
        return is_alike or usual_equality(flags, other)

    def known_hash(flags: Any) -> int:
        if type(flags) not in hashes:
            hashes[type(flags)] = usual_hash(flags)
        return hashes[type(flags)]

    TargetConfig.__eq__ = equality
    TargetConfig.__hash__ = known_hash
    try:
        yield
    finally:
        TargetConfig.__eq__ = usual_equality
        TargetConfig.__hash__ = usual_hash


def widen_arguments(compiled: Any) -> None:
    """It is then compiled once, and not again for each constant and integer width."""
    template = getattr(compiled, "get_call_template", None)
    if template is None:
        return

    def widened(kind: Any) -> Any:
        plain = numba.types.unliteral(kind)
        return numba.int64 if plain in (numba.int32, numba.uint32) else plain

    compiled.get_call_template = lambda types, named: template(tuple(map(widened, types)), named)


class CalleeCompiler(Compiler):
    """Stops short of machine code, for kernels that only other kernels call.

    Numba optimises and assembles every function together with all that it calls, and so does the
    innermost ones many times over, though only the entry's copy ever runs. Here an inlined kernel
    is optimised only as part of its caller. The others are still optimised alone: without that,
    GES is a tenth slower. With a Numba whose libraries look different, nothing is skipped.
    """

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        library = self.state.targetctx.codegen().create_library("callee")
        if all(hasattr(library, name) for name in (*_LIBRARY_STEPS, "_finalized", "_codegen")):
            if self.state.flags.forceinline:
                library._optimize_final_module = lambda: None
            library._finalize_final_module = lambda: setattr(library, "_finalized", True)
            library.get_pointer_to_function = lambda name: 0
            library._codegen = _WithoutEngine(library._codegen)
            self.state.library = library


class _WithoutEngine:
    """A code generator for a library that is never loaded, and so has no globals to set."""

    def __init__(self, codegen: object) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


def addresses_of(rng: np.random.Generator) -> list[int | None]:
    interface = rng.bit_generator.ctypes
    return [ctypes.cast(getattr(interface, name), ctypes.c_void_p).value for name in _GENERATOR]


@intrinsic
def generator_at(typing_context: Any, numbers: Any, first: Any) -> Any:
    """The generator whose addresses stand there, as floats. A C function can take no object."""
    kind = numba.typeof(np.random.default_rng())
    bits_kind = numba.typeof(np.random.PCG64())

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = cgutils.create_struct_proxy(bits_kind)(context, builder)
        for place, name in enumerate(_GENERATOR):
            offset = builder.add(arguments[1], arguments[1].type(place))
            number = builder.load(builder.gep(arguments[0], [offset]))
            address = builder.fptoui(number, context.get_value_type(numba.uintp))
            setattr(bits, f"fnptr_{name}" if place else name, address)
        generator = cgutils.create_struct_proxy(kind)(context, builder)
        generator.bit_generator = bits._getvalue()
        return generator._getvalue()

    return kind(numbers, numba.intp), generate
