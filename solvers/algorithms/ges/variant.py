"""GES with some of its six pieces replaced by a user's functions."""

import dis
import inspect
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from gestui.instances.errors import InputError, listed
from gestui.instances.grouping import Function
from gestui.instances.model import KINDS, Instance
from gestui.solvers.algorithms.base import Algorithm
from gestui.solvers.algorithms.from_function import keywords_of, require_name
from gestui.solvers.algorithms.ges import family
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.core.own_pieces import ARGUMENTS
from gestui.solvers.problems import problem_class
from gestui.solvers.problems.base import Problem
from gestui.solvers.search import Search
from gestui.solvers.user_code import first_line_of


@dataclass(frozen=True, eq=False)
class Variant:
    """All that defines one, in a form that can be sent to a worker."""

    name: str
    pieces: dict[str, Function]

    @property
    def function(self) -> Function:
        """The first piece, which tells where the variant comes from."""
        return next(iter(self.pieces.values()))

    def __call__(self, problem: Problem[Instance], values: GesParameters, seed: int) -> Search:
        return family.start(problem, values, seed, self.pieces)

    def algorithm(self) -> Algorithm:
        """Raises InputError for a name, a function or a parameter that cannot serve."""
        require_name(self.name, "a variant")
        parameters = GesParameters
        for piece, function in self.pieces.items():
            _require_signature(piece, function)
            parameters = keywords_of(function, len(ARGUMENTS[piece]), parameters, GesParameters)
        parameters.own_pieces = tuple(self.pieces)
        summaries = filter(None, map(inspect.getdoc, self.pieces.values()))
        summary = next(summaries, f"GES with its own {listed(list(self.pieces))}")
        return replace(
            family.GES,
            name=self.name.lower(),
            summary=summary.splitlines()[0].rstrip("."),
            parameters=parameters,
            start=self,
            require_meaning=self._require_meaning,
        )

    def _require_meaning(self, problem: str, values: GesParameters) -> None:
        kind = problem_class(problem)
        title = KINDS[problem].title.lower()
        facts = dict(zip(("item", "group"), kind.facts()))
        for piece, function in self.pieces.items():
            file, first_line = first_line_of(function)
            if objection := values.objection_to(piece, kind):
                cause, remedy = objection
                cause = f"the piece {piece} of {self.name} means nothing {cause}"
                raise InputError(cause, remedy, source=Path(file).name, line=first_line)
            for argument, fact, line in _attributes_read(piece, function):
                if argument in facts and fact not in facts[argument]:
                    cause = f"{piece} reads {argument}.{fact}, which {title} does not have"
                    remedy = f"Its {argument}s have {listed(facts[argument])}."
                    raise InputError(cause, remedy, source=Path(file).name, line=line)


def _require_signature(piece: str, function: Function) -> None:
    remedy = f"Write def {piece}({', '.join(ARGUMENTS[piece])}), and give {piece}={piece}."
    if not inspect.isfunction(function):
        raise InputError(f"the piece {piece} must be a plain function", remedy)
    try:
        inspect.signature(function).bind_partial(*ARGUMENTS[piece])
    except TypeError:
        cause = f"the piece {piece} takes {len(ARGUMENTS[piece])} arguments"
        raise InputError(cause, remedy) from None


def _attributes_read(piece: str, function: Function) -> list[tuple[str, str, int]]:
    """Each with the argument that it is read of, by our name for that, and with its line."""
    our_names = dict(zip(inspect.signature(function).parameters, ARGUMENTS[piece]))
    found = []
    for load, read in pairwise(dis.get_instructions(function)):
        name = load.argval[-1] if isinstance(load.argval, tuple) and load.argval else load.argval
        is_local = "LOAD_FAST" in load.opname or load.opname == "LOAD_DEREF"
        if is_local and read.opname == "LOAD_ATTR" and name in our_names:
            found.append((our_names[name], read.argval, read.positions.lineno or 0))  # type: ignore[union-attr]
    return found
