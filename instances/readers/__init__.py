"""Reads a file by its content, whatever its name. The folders are the stages:

sources/     bytes to a grid of cells
table/       a grid to the roles of its columns, its rows of items, and its doubts
values/      cells to exact numbers
build/       numbers and options to an instance

benchmarks/ and graphs/ read layouts that are no table of items. All stages write into one Account.
"""

from collections.abc import Callable

from gestui.instances import limits
from gestui.instances.errors import InputError
from gestui.instances.memory import without_garbage_collection
from gestui.instances.model import Instance
from gestui.instances.options import GRAPH_FORMATS, ReadOptions
from gestui.instances.readers import graphs
from gestui.instances.readers.account import Account
from gestui.instances.readers.benchmarks import alb, batching_pair, orlib
from gestui.instances.readers.benchmarks.plain_numbers import holds_only_numbers, read_plain_numbers
from gestui.instances.readers.build.instance import build_instance, instance_of_table
from gestui.instances.readers.build.teams import teams_instance
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.sources import json_data, workbook
from gestui.instances.readers.sources.archive import is_archive
from gestui.instances.readers.sources.grids import delimited_in, sheet_in, table_in
from gestui.instances.readers.sources.records import grid_of_tree
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.sources.too_large import require_few_lines, require_few_numbers
from gestui.instances.readers.sources.tree import Tree
from gestui.instances.readers.sources.typed_lines import as_one_column, tidied
from gestui.instances.readers.table.row_kinds import without_kinds
from gestui.instances.readers.values.column import advising_to_skip

TextReader = Callable[[Source, str, ReadOptions], list[Instance] | None]
"""Returns None for a text that is not in its layout."""


def _graph(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    graph = None if json_data.is_json(text) else graphs.from_text(source, text, options)
    return None if graph is None else [graph]


def _orlib(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if options.format == "orlib" or (not options.format and orlib.is_orlib(text)):
        return [build_instance(items, options) for items in orlib.read_orlib(source, text, options)]
    return None


def _alb(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if options.format == "alb" or (not options.format and alb.is_alb(text)):
        return [build_instance(alb.read_alb(source, text, options), options)]
    return None


def _pair(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if not options.format and batching_pair.is_pair_half(source, text):
        return [build_instance(batching_pair.read_pair(source, options), options)]
    return None


def _plain_numbers(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if options.format in GRAPH_FORMATS or _asks_for_table(options):
        return None
    if not json_data.is_json(text):
        require_few_lines(text, limits.MAX_ITEMS, "items")
        require_few_numbers(text)
    if options.format not in (None, "list") or holds_only_numbers(text):
        return [build_instance(read_plain_numbers(source, text, options), options)]
    return None


TEXT_READERS: list[TextReader] = [_alb, _graph, _orlib, _pair, _plain_numbers]


def read(source: Source, options: ReadOptions) -> list[Instance]:
    """The instances in a file. `source.account` then tells how it was read, even on an error."""
    source.account.is_part_chosen = bool(options.header or options.table)
    try:
        with without_garbage_collection():
            if workbook.is_workbook(source.data):
                return [read_grid(source, sheet_in(source, options), options)]
            if is_archive(source.data):
                cause = "it is a zip inside a zip, or a damaged workbook"
                raise InputError(cause, "Unpack it first.")
            if options.wants_teams:
                return [_read_items(source, table_in(source, options), options)]
            return _read_text(source, options)
    except InputError as error:
        error.source = error.source or source.shown
        raise


def read_tree(source: Source, tree: Tree, options: ReadOptions) -> Instance:
    source.account.open_whole()
    graph = None
    if not options.wants_teams:
        graph = graphs.from_tree(tree, source.path.stem, options, source.account)
    return graph or read_grid(source, grid_of_tree(tree, options, source.account), options)


def read_grid(source: Source, grid: Grid, options: ReadOptions) -> Instance:
    grid = grid.skipping(options.skipped_lines())
    graph = None
    if not options.wants_teams:
        graph = graphs.from_grid(grid, grid.name or source.path.stem, options, source.account)
    return graph or _read_items(source, grid, options)


def _read_text(source: Source, options: ReadOptions) -> list[Instance]:
    text = source.text(options.encoding)
    source.account.open_text(text)
    is_json = json_data.is_json(text)
    wanted = text if is_json else _without_skipped_lines(text, options, source.account)
    for reader in TEXT_READERS:
        if (found := reader(source, wanted, options)) is not None:
            return found
    if is_json:
        return [read_tree(source, json_data.parse_json(text), options)]
    return [_read_items(source, delimited_in(source, text, options), options)]


def _without_skipped_lines(text: str, options: ReadOptions, account: Account) -> str:
    """They are left empty, so that all others keep their numbers."""
    if not options.skipped_lines():
        return text
    lines = text.split("\n")
    for span in options.skipped_lines():
        for line in range(span.start, min(span.stop, len(lines) + 1)):
            account.skip(line, [lines[line - 1]])
            lines[line - 1] = ""
    return "\n".join(lines)


def _asks_for_table(options: ReadOptions) -> bool:
    has_row_options = options.header or options.skipped_words()
    return bool(options.format == "table" or options.picks_columns or has_row_options)


def _read_items(source: Source, grid: Grid, options: ReadOptions) -> Instance:
    source.account.open_grid(grid)  # so that the import dialog has rows to show, whatever follows
    grid = without_kinds(grid, options)
    if options.wants_teams:
        return teams_instance(grid, grid.name or source.path.stem, options, source.account)
    if grid.titles is None and not _asks_for_table(options):
        grid = as_one_column(grid, asked_for=options.format == "list") or grid
    with advising_to_skip(options):
        grid = tidied(grid, options)
    return instance_of_table(grid, grid.name or source.path.stem, options, source.account)
