"""Registers `ges`, and picks the loop and the generator for its parameters and its pieces."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gestui.instances.grouping import Function
from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, register
from gestui.solvers.algorithms.ges.paper import evolve
from gestui.solvers.algorithms.ges.parameters import PRESETS, GesParameters, preset_by_job_size
from gestui.solvers.algorithms.ges.sparse import SparseSearch
from gestui.solvers.core.control import (
    ALPHA_MAX,
    FIXED,
    STEERED,
    Control,
    falling,
    new_control,
)
from gestui.solvers.core.model import MoveSettings
from gestui.solvers.core.own_pieces import OwnPieces
from gestui.solvers.core.pieces import Pieces
from gestui.solvers.core.repair import new_mending
from gestui.solvers.core.solution import MOST_TOUCHED
from gestui.solvers.kernels.arrays import Floats
from gestui.solvers.lineage import Inheritance
from gestui.solvers.operators import selection
from gestui.solvers.operators.notes import PARENT, Notes, Page, new_notes
from gestui.solvers.operators.offspring import inheritance_on, new_mutation
from gestui.solvers.operators.sparse_offspring import SparseMutation, new_sparse_mutation
from gestui.solvers.operators.varied_offspring import VariedMutation
from gestui.solvers.problems.base import Problem
from gestui.solvers.search import ControlledSearch

FIRST_ROUND = 30  # iterations of cooling, for each item
WHOLE_OFFSPRING = MoveSettings(hottest=0.025, coldest=0.0005)  # which are far from their parent


def control_of(
    parameters: GesParameters, settings: MoveSettings, pieces: Pieces, most_alpha: float
) -> Control:
    hottest = parameters.tolerance * settings.hottest
    coldest = parameters.tolerance * settings.coldest
    scale = STEERED if settings.is_steered else FIXED
    cooling = falling(scale, hottest, coldest, FIRST_ROUND * len(pieces.priority))
    return new_control(parameters.success_rule(most_alpha), cooling, pieces, parameters.offspring)


def sparse_parts(
    problem: Problem[Instance], parameters: GesParameters, pieces: Pieces, notes: Notes
) -> tuple[Any, SparseMutation, Control]:
    """The model, the mutation and the control."""
    settings = problem.move_settings()
    first_fit = parameters.fit == "first"
    mutation = new_sparse_mutation(
        parameters.draws, parameters.greedy_rate, first_fit, parameters.replacement, settings, notes
    )
    control = control_of(parameters, settings, pieces, MOST_TOUCHED / 2)
    return problem.model(parameters.exponent), mutation, control


class GesSearch(ControlledSearch):
    """On whole offspring. PoolSearch builds X^0, by best fit on a random order."""

    def __init__(
        self, problem: Problem[Instance], parameters: GesParameters, seed: int, own: OwnPieces
    ) -> None:
        pieces = own.pieces_for(problem)
        asks = parameters.has_one_parent and bool(parameters.tolerance or pieces.accept)
        self.population = selection.new_population(
            parameters.parents, parameters.selection == "plus", asks
        )
        super().__init__(problem, parameters, seed, len(self.population.uses), parameters.parents)
        self.parameters = parameters
        self.take_control(control_of(parameters, WHOLE_OFFSPRING, pieces, ALPHA_MAX), own)
        plain = new_mutation(problem.most_groups, parameters.draws, parameters.greedy_rate)
        self.notes = plain.notes
        self.mutation: Any = plain
        if parameters.is_varied:
            solution = problem.new_solution()
            self.mutation = VariedMutation(
                model=problem.model_if_any(parameters.exponent),
                solution=solution,
                mending=new_mending(solution),
                pieces=pieces,
                plain=plain,
                is_sparse=parameters.mutation == "sparse",
                replaces=parameters.replacement,
            )

    def iterate(self, rows: Floats) -> int:
        return evolve(self.arrays, self.pool, self.mutation, self.population, self.control, rows)

    def lineage_on(self, page: Page) -> Inheritance:
        return _lineage(self, self.parameters, page)


class SparseGesSearch(SparseSearch):
    def __init__(
        self, problem: Problem[Instance], parameters: GesParameters, seed: int, own: OwnPieces
    ) -> None:
        super().__init__(problem, parameters, seed, slots=1, starts=1)
        self.parameters = parameters
        self.notes = new_notes(problem.most_groups + 1)
        self.set_up(*sparse_parts(problem, parameters, own.pieces_for(problem), self.notes), own)

    def lineage_on(self, page: Page) -> Inheritance:
        return replace(_lineage(self, self.parameters, page), most_drawn=int(page.sites[1]))


def _lineage(search: ControlledSearch, parameters: GesParameters, page: Page) -> Inheritance:
    groups = search.groups_in(page.solutions[PARENT])
    own_pieces = search.own.names if search.own else ()
    distribution = None if "share" in own_pieces else parameters.draws
    lineage = inheritance_on(
        page, distribution, search.alpha_before, parameters.greedy_rate, groups
    )
    return replace(lineage, is_sparse=parameters.mutation == "sparse", own_pieces=own_pieces)


def start(
    problem: Problem[Instance],
    parameters: GesParameters,
    seed: int,
    functions: Mapping[str, Function] | None = None,
) -> ControlledSearch:
    """`functions` are a variant's pieces."""
    own = OwnPieces(functions or {}, problem, parameters, seed)
    if parameters.moves_sparsely and problem.has_model() and not problem.preference:
        return SparseGesSearch(problem, parameters, seed, own)
    return GesSearch(problem, parameters, seed, own)


GES = Algorithm(
    name="ges",
    summary="Grouping Evolution Strategy, as published; the preset modern goes further",
    parameters=GesParameters,
    start=start,
    presets=PRESETS,
    signal="alpha",
    choose_preset=preset_by_job_size,
    is_ges=True,
)
register(GES)
