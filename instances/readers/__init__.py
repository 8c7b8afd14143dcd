"""Reads a file by its content, whatever its name."""

from collections.abc import Callable
from dataclasses import replace

from gestui.instances.errors import InputError, quoted
from gestui.instances.memory import without_garbage_collection
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers import batching_pair, graphs, json_data, orlib, workbook
from gestui.instances.readers.archive import is_archive
from gestui.instances.readers.grid import Grid, split_text
from gestui.instances.readers.headers import role_of
from gestui.instances.readers.numbers import is_number
from gestui.instances.readers.plain_numbers import holds_only_numbers, read_plain_numbers
from gestui.instances.readers.source import Source
from gestui.instances.readers.table import Table

TextReader = Callable[[Source, str, ReadOptions], list[Instance] | None]
"""Returns None for a text that is not in its layout."""


def _dimacs(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if options.format == "dimacs" or (not options.format and graphs.is_dimacs(text)):
        return [graphs.read_dimacs(source, text)]
    return None


def _orlib(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if options.format == "orlib" or (not options.format and orlib.is_orlib(text)):
        return [draft.build(options) for draft in orlib.read_orlib(source, text, options)]
    return None


def _pair(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if not options.format and batching_pair.is_pair_half(text):
        return [batching_pair.read_pair(source, options).build(options)]
    return None


def _plain_numbers(source: Source, text: str, options: ReadOptions) -> list[Instance] | None:
    if options.format in ("table", "edges") or options.picks_columns:
        return None
    if options.format or (holds_only_numbers(text) and not graphs.has_edge_suffix(source)):
        return [read_plain_numbers(source, text, options).build(options)]
    return None


TEXT_READERS: list[TextReader] = [_dimacs, _orlib, _pair, _plain_numbers]


def read(source: Source, options: ReadOptions) -> list[Instance]:
    try:
        with without_garbage_collection():
            return _read(source, options)
    except InputError as error:
        error.source = error.source or source.shown
        raise


def grid_of(source: Source, options: ReadOptions) -> Grid:
    """The file as a table, whether or not it makes an instance."""
    if workbook.is_workbook(source.data):
        return _only_sheet(workbook.read_sheets(source.data, options.sheet), options, source)
    return _text_grid(source.text(options.encoding), options)


def _read(source: Source, options: ReadOptions) -> list[Instance]:
    if workbook.is_workbook(source.data):
        grid = grid_of(source, options)
    elif is_archive(source.data):
        raise InputError("it is a zip inside a zip, or a damaged workbook", "Unpack it first.")
    else:
        text = source.text(options.encoding)
        for reader in TEXT_READERS:
            if (found := reader(source, text, options)) is not None:
                return found
        grid = _text_grid(text, options)
    if graphs.is_edge_list(source, grid, options):
        return [graphs.read_edge_list(source, grid)]
    name = grid.name or source.path.stem
    return [Table(grid, options, source.notices).draft(name).build(options)]


def _text_grid(text: str, options: ReadOptions) -> Grid:
    if json_data.is_json(text):
        return json_data.read_json(text)
    return split_text(text, options.separator)


def _only_sheet(sheets: list[Grid], options: ReadOptions, source: Source) -> Grid:
    if not sheets:
        raise InputError("the file holds no items", "Add a row for each item.")
    if len(sheets) > 1:
        numeric = [s for s in sheets if any(is_number(c) for row in s.rows[:200] for c in row)]
        tables = [sheet for sheet in numeric if _has_measure(sheet)] or numeric or sheets
        if len(tables) > 1:
            names = " and ".join(quoted(sheet.name) for sheet in tables)
            raise InputError(f"the items could be on the sheets {names}", "Pick one with --sheet.")
        sheets = tables
        source.notices.append(f"Read the sheet {quoted(sheets[0].name)}; see --sheet.")
    return replace(sheets[0], name=f"{source.path.stem}-{sheets[0].name}" if options.sheet else "")


def _has_measure(sheet: Grid) -> bool:
    return any(role_of(cell) in ("size", "time") for row in sheet.rows[:30] for cell in row)
