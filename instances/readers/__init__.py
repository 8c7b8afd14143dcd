"""Reads a file by its content, whatever its name."""

from collections.abc import Callable
from dataclasses import replace

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.memory import without_garbage_collection
from gestui.instances.model import Instance
from gestui.instances.options import GRAPH_FORMATS, ReadOptions
from gestui.instances.quantities.grammar import is_quantity
from gestui.instances.readers import graphs
from gestui.instances.readers.account import listed
from gestui.instances.readers.benchmarks import batching_pair, orlib
from gestui.instances.readers.benchmarks.plain_numbers import holds_only_numbers, read_plain_numbers
from gestui.instances.readers.build.from_table import read_table
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import role_of, speaks_of_stock
from gestui.instances.readers.sources import json_data, workbook
from gestui.instances.readers.sources.archive import is_archive
from gestui.instances.readers.sources.delimited import split_text
from gestui.instances.readers.sources.records import Tree, grid_of_tree
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.sources.too_large import require_few_lines, require_few_numbers
from gestui.instances.readers.sources.typed_lines import as_one_column, tidied

TextReader = Callable[[Source, str, ReadOptions], list[Instance] | None]
"""Returns None for a text that is not in its layout."""


def _graph(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    graph = None if json_data.is_json(text) else graphs.from_text(source, text, options)
    return None if graph is None else [graph]


def _orlib(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if options.format == "orlib" or (not options.format and orlib.is_orlib(text)):
        return [builder.build(options) for builder in orlib.read_orlib(source, text, options)]
    return None


def _pair(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if not options.format and batching_pair.is_pair_half(source, text):
        return [batching_pair.read_pair(source, options).build(options)]
    return None


def _plain_numbers(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if options.format in ("table", *GRAPH_FORMATS) or options.picks_columns:
        return None
    if not json_data.is_json(text):
        require_few_lines(text, limits.MAX_ITEMS, "items")
        require_few_numbers(text)
    if options.format not in (None, "list") or holds_only_numbers(text):
        return [read_plain_numbers(source, text, options).build(options)]
    return None


TEXT_READERS: list[TextReader] = [_graph, _orlib, _pair, _plain_numbers]


def read(source: Source, options: ReadOptions) -> list[Instance]:
    """The instances in a file. `source.account` then tells how it was read, even on an error."""
    try:
        with without_garbage_collection():
            return _read(source, options)
    except InputError as error:
        error.source = error.source or source.shown
        raise


def read_tree(source: Source, tree: Tree, options: ReadOptions) -> Instance:
    source.account.open_whole()
    graph = graphs.from_tree(tree, source.path.stem, options, source.account)
    return graph or read_grid(source, grid_of_tree(tree, options, source.account), options)


def read_grid(source: Source, grid: Grid, options: ReadOptions) -> Instance:
    name = grid.name or source.path.stem
    return graphs.from_grid(grid, name, options, source.account) or _read_items(
        source, grid, options
    )


def _read_items(source: Source, grid: Grid, options: ReadOptions) -> Instance:
    if grid.titles is None and options.format != "table" and not options.picks_columns:
        grid = as_one_column(grid, asked_for=options.format == "list") or grid
    name = grid.name or source.path.stem
    return read_table(tidied(grid), name, options, source.account)


def _read(source: Source, options: ReadOptions) -> list[Instance]:
    if workbook.is_workbook(source.data):
        sheets = workbook.read_sheets(source.data, options.sheet, source.account)
        return [read_grid(source, _only_sheet(sheets, options, source), options)]
    if is_archive(source.data):
        raise InputError("it is a zip inside a zip, or a damaged workbook", "Unpack it first.")
    text = source.text(options.encoding)
    source.account.open_text(text)
    for reader in TEXT_READERS:
        if (found := reader(source, text, options)) is not None:
            return found
    if json_data.is_json(text):
        return [read_tree(source, json_data.parse_json(text), options)]
    require_few_lines(text, limits.MAX_ITEMS, "items")
    return [_read_items(source, split_text(text, options.separator), options)]


def _only_sheet(sheets: list[Grid], options: ReadOptions, source: Source) -> Grid:
    if not sheets:
        raise InputError("the file holds no items", "Add a row for each item.")
    if len(sheets) > 1:
        numeric = [s for s in sheets if any(is_quantity(c) for row in s.rows[:200] for c in row)]
        tables = [sheet for sheet in numeric if _has_measure(sheet)] or numeric or sheets
        if options.stock:  # the same workbook may hold it
            tables = [sheet for sheet in tables if not speaks_of_stock(sheet.name)] or tables
        if len(tables) > 1:
            names = " and ".join(quoted(sheet.name) for sheet in tables)
            raise InputError(f"the items could be on the sheets {names}", "Pick one with --sheet.")
        others = listed([quoted(sheet.name) for sheet in sheets if sheet is not tables[0]])
        sheets = tables
        source.account.tell(
            f"Read the sheet {quoted(sheets[0].name)}, and not {others}; see --sheet."
        )
    return replace(sheets[0], name=f"{source.path.stem}-{sheets[0].name}" if options.sheet else "")


def _has_measure(sheet: Grid) -> bool:
    return any(role_of(cell) in ("size", "time") for row in sheet.rows[:30] for cell in row)
