"""Graphs to colour. Each function returns None for input that is no graph."""

from dataclasses import replace

from gestui.instances import limits
from gestui.instances.model import Instance
from gestui.instances.options import GRAPH_FORMATS, ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.graphs import (
    dimacs,
    edge_list,
    enrolments,
    json_graphs,
    libraries,
    matrix,
    pajek,
)
from gestui.instances.readers.graphs.enrolment_columns import find_header
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.sources.delimited import split_names
from gestui.instances.readers.sources.foreign import refuse_foreign_text
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.sources.too_large import require_few_lines
from gestui.instances.readers.sources.tree import Tree
from gestui.instances.readers.table.row_kinds import without_kinds

_SAMPLE_CHARACTERS = 20_000
_SPARE_LINES = 60  # around a matrix, whose rows may have empty lines between them
_FORMAT_OF_SUFFIX = {".edges": "edges", ".edgelist": "edges", ".stu": "cliques"}


def from_text(source: Source, text: str, options: ReadOptions) -> Instance | None:
    name = source.path.stem
    account = source.account
    suffix = source.path.suffix.lower()
    if options.format == "dimacs" or (not options.format and dimacs.is_dimacs(text)):
        return dimacs.read_dimacs(text, name, options, account)
    if not options.format and pajek.is_pajek(text):
        return pajek.read_pajek(text, name, options, account)
    if not options.format and (known := libraries.format_of(text, suffix)):
        libraries.require_few_edges(known, text)
        return libraries.read(known, text, name, options, account)
    if not _may_be_graph(options):
        return None
    layout = options.format or _FORMAT_OF_SUFFIX.get(suffix)
    if layout == "edges" and _may_be_only_enrolments(options):
        return None
    if layout is None and not _starts_as_graph(text, options):
        return None
    refuse_foreign_text(text, suffix)
    require_few_lines(text, limits.MAX_EDGES, "edges")
    grid = split_names(text, options.separator)
    return _read(grid, layout, name, options, account)


def from_grid(grid: Grid, name: str, options: ReadOptions, account: Account) -> Instance | None:
    return _read(grid, options.format, name, options, account) if _may_be_graph(options) else None


def from_tree(tree: Tree, name: str, options: ReadOptions, account: Account) -> Instance | None:
    if not _may_be_graph(options) or _may_be_only_enrolments(options):
        return None
    if options.format in ("enrolments", "rosters"):
        grid = json_graphs.lists_by_name(tree)
        if grid is None or options.name_column or options.table:
            return None
        return _read(grid, options.format, name, replace(options, header="none"), account)
    return json_graphs.from_json(tree, name, options, account)


def _may_be_graph(options: ReadOptions) -> bool:
    if options.format:
        return options.format in GRAPH_FORMATS
    return not (options.stock or options.wants_machines or options.picks_item_columns)


def _may_be_only_enrolments(options: ReadOptions) -> bool:
    """No other graph has a capacity, or a column for a rule."""
    return not options.format and (options.capacity is not None or bool(options.rule_columns()))


def _starts_as_graph(text: str, options: ReadOptions) -> bool:
    sample = text if len(text) < _SAMPLE_CHARACTERS else _first_lines(text)
    head = split_names(sample, options.separator)
    if _may_be_only_enrolments(options):
        return enrolments.holds_nothing_else(head, options)
    width = max(map(len, head.rows), default=0)
    may_be_square = text.count("\n") < 2 * width + _SPARE_LINES
    return bool(_layout_of(head)) or (may_be_square and matrix.starts_as_matrix(head))


def _first_lines(text: str) -> str:
    return "\n".join(text[: 50 * _SAMPLE_CHARACTERS].split("\n", 60)[:-1])


def _layout_of(grid: Grid) -> str | None:
    if find_header(grid):
        return "enrolments"
    return "edges" if edge_list.is_edge_list(grid) else None


def _read(
    grid: Grid, layout: str | None, name: str, options: ReadOptions, account: Account
) -> Instance | None:
    is_asked_for = layout is not None
    if grid.titles is not None:  # graph readers find a header among the rows
        grid = replace(grid, rows=[grid.titles, *grid.rows], lines=[0, *grid.lines], titles=None)
    if layout is None and _may_be_only_enrolments(options):
        if not enrolments.holds_nothing_else(grid, options):
            return None
        layout = "enrolments"
    if layout in (None, "matrix"):
        graph = matrix.read(grid, name, is_asked_for, options, account)
        if graph:
            return graph
    layout = layout or _layout_of(grid)
    if layout is None:
        return None
    grid = without_kinds(grid, options)
    account.open_grid(grid)
    if layout in ("enrolments", "rosters", "cliques"):
        return enrolments.read(grid, name, layout, options, account)
    return edge_list.read(grid, name, is_asked_for, options, account)
