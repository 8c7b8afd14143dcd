"""Makes a user's pieces of GES callable from the loops, and tells what is wrong with an answer.

Each piece gets a small adapter, which reads its arguments from the message. Numba compiles both
into one C function. If it cannot, the same adapter runs in Python. Either way the piece draws from
one NumPy generator, so both give the same run.
"""

import inspect
import math
import re
from collections import namedtuple
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gestui.instances import code_keys
from gestui.instances.grouping import Function
from gestui.solvers.core.callback import Caller
from gestui.solvers.core.pieces import (
    ANSWER,
    GENERATOR,
    GROUP,
    GROUP_FACTS,
    ITEM,
    ITEM_FACTS,
    KEYWORDS,
    NUMBERS,
    Pieces,
)
from gestui.solvers.kernels.interpreter import is_jit_disabled
from gestui.solvers.kernels.watch import compile_watch
from gestui.solvers.user_code import AlgorithmError, at_line, first_line_of, rebuilt, told

ARGUMENTS = {
    "share": ("group", "alpha", "beta", "rng"),
    "keep": ("item", "group", "rng"),
    "order": ("item", "rng"),
    "place": ("item", "group"),
    "accept": ("change", "alpha", "rng"),
    "adapt": ("alpha", "success_rate", "iteration"),
}
_ANSWERS = {  # the least and the most that is allowed, and that in words
    "share": (0.0, 1.0, "a number from 0 to 1"),
    "accept": (0.0, 1.0, "True or False"),
    "adapt": (1e-300, 1e300, "a number above 0"),
}
_ANY_NUMBER = (-math.inf, math.inf, "a number")
_WHOLE = ("index", "count", "iteration")
MOST_REPEATS = 2000  # in Python, of a compiled call that failed, perhaps only by its random draws


class Adapter(NamedTuple):
    piece: str
    function: Function
    source: str
    item_facts: tuple[str, ...]
    group_facts: tuple[str, ...]

    def calling(self, function: Function) -> Callable[[Any, Any], Any]:
        names = {"function": function}
        names["Item"] = namedtuple("Item", self.item_facts)
        names["Group"] = namedtuple("Group", self.group_facts)
        return eval(self.source, names)


def _keyword_names(piece: str, function: Function) -> list[str]:
    given = list(inspect.signature(function).parameters.values())[len(ARGUMENTS[piece]) :]
    return [one.name for one in given if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]


class OwnPieces:
    def __init__(
        self, functions: Mapping[str, Function], problem: Any, parameters: Any, seed: int
    ) -> None:
        self.names = tuple(functions)
        self.notices: list[str] = []
        self._rng = np.random.Generator(np.random.SFC64(seed))
        self._numbers: list[float] = []  # the keywords' values, so that a new one compiles nothing
        adapters = [self._adapter(*pair, problem, parameters) for pair in functions.items()]
        self._message = np.array([0.0] * KEYWORDS + self._numbers)
        self.caller = Caller(self._message)
        self._in_python: dict[int, tuple[Adapter, Callable[[int], float]]] = {}
        self._addresses = {adapter.piece: self._address_of(adapter) for adapter in adapters}
        self.caller.is_compiled = not self.notices

    def pieces_for(self, problem: Any) -> Pieces:
        items = problem.item_table() if self.names else np.zeros((0, 0))
        return Pieces(self.caller.callback, items, np.zeros(problem.size), **self._addresses)

    def _adapter(self, piece: str, function: Function, problem: Any, parameters: Any) -> Adapter:
        item_facts, group_facts = problem.facts()
        item = [_read(ITEM + ITEM_FACTS.index(fact), fact) for fact in item_facts]
        group = [_read(GROUP + GROUP_FACTS.index(fact), fact) for fact in group_facts]
        views = {"item": f"Item({', '.join(item)})", "group": f"Group({', '.join(group)})"}
        views["rng"] = "rng"
        numbers = [name for name in ARGUMENTS[piece] if name not in views]
        views |= {name: _read(NUMBERS + place, name) for place, name in enumerate(numbers)}
        arguments = [views[name] for name in ARGUMENTS[piece]]
        for name in _keyword_names(piece, function):
            value = getattr(parameters, name)
            text = repr(value)
            if type(value) in (float, int) and abs(value) <= 2**53:
                text = f"{type(value).__name__}(message[{KEYWORDS + len(self._numbers)}])"
                self._numbers.append(value)
            arguments.append(f"{name}={text}")
        source = f"lambda message, rng: function({', '.join(arguments)})"
        return Adapter(piece, function, source, item_facts, group_facts)

    def _address_of(self, adapter: Adapter) -> int:
        in_python = partial(self._answer, adapter, adapter.calling(adapter.function))
        if is_jit_disabled():
            return self.caller.address_of(in_python)
        with compile_watch().setting_up():
            compiled = _compiled(adapter, code_keys.of_foreign_code([adapter.function]))
        if isinstance(compiled, str):
            self.notices.append(compiled)
            return self.caller.address_of(in_python)
        from gestui.solvers.kernels.numba_glue import addresses_of

        self._message[GENERATOR:KEYWORDS] = addresses_of(self._rng)
        address = self.caller.address_of_compiled(compiled)
        self._in_python[address] = adapter, in_python
        return address

    def _answer(self, adapter: Adapter, call: Callable[[Any, Any], Any], unused: int) -> float:
        try:
            answer = call(self._message.data, self._rng)
        except (Exception, SystemExit) as error:
            raise told(error, adapter.function, f", in the piece {adapter.piece}") from error
        low, high, _ = _ANSWERS.get(adapter.piece, _ANY_NUMBER)
        is_number = isinstance(answer, Real | np.bool_) and low <= answer <= high  # type: ignore[operator]
        if not is_number or (adapter.piece == "accept" and answer not in (0, 1)):
            raise _wrong(adapter, answer)
        return float(answer)

    def has_halted(self) -> bool:
        """Raises AlgorithmError if a piece has failed."""
        return self.caller.has_halted(self._explained)

    def _explained(self, address: int) -> Exception:
        adapter, in_python = self._in_python[address]
        if self._message[ANSWER] != math.inf:
            return _wrong(adapter, float(self._message[ANSWER]))
        for _ in range(MOST_REPEATS):  # only Python knows the line of an exception
            in_python(address)
        return at_line(*first_line_of(adapter.function), f"{adapter.piece} raised an exception")


def _read(place: int, name: str) -> str:
    return f"int(message[{place}])" if name in _WHOLE else f"message[{place}]"


def _wrong(adapter: Adapter, answer: object) -> AlgorithmError:
    _, _, allowed = _ANSWERS.get(adapter.piece, _ANY_NUMBER)
    words = f"{adapter.piece} gave {answer!r}; it must be {allowed}"
    return at_line(*first_line_of(adapter.function), words)


@lru_cache(64)
def _compiled(adapter: Adapter, code_key: str) -> Any:
    """A C function, which gives NaN for any fault; or else a notice of why there is none."""
    import numba

    from gestui.solvers.kernels.numba_glue import generator_at

    low, high, _ = _ANSWERS.get(adapter.piece, _ANY_NUMBER)
    is_yes_or_no = adapter.piece == "accept"
    # Python never calls these, and the code that would let it takes long to compile.
    inner = partial(numba.njit, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    try:
        function = rebuilt(adapter.function, lambda plain, _: inner(plain, boundscheck=True), True)
        call = inner(adapter.calling(function))

        @inner
        def guarded(message: Any) -> float:
            message[ANSWER] = math.inf
            try:
                answer = 1.0 * call(message, generator_at(message, GENERATOR))
            except Exception:
                return math.nan
            message[ANSWER] = answer
            is_between = is_yes_or_no and 0.0 < answer < 1.0
            return answer if low <= answer <= high and not is_between else math.nan

        signature = numba.float64(numba.int64, numba.types.CPointer(numba.float64))
        return numba.cfunc(signature)(lambda _, message: guarded(message))
    except Exception as error:
        return _notice_of(adapter, str(error))


def _notice_of(adapter: Adapter, complaint: str) -> str:
    file, line = first_line_of(adapter.function)
    if found := re.search(rf'{re.escape(Path(file).name)}", line (\d+)', complaint):
        line = int(found[1])
    return (
        f"{Path(file).name}, line {line}: Numba cannot compile this, so the piece {adapter.piece} "
        "runs as Python, which is far slower. Compare it by evaluations, and not by time."
    )
