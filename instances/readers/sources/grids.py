"""The cells of a file that is known to be a table, whatever its format."""

from dataclasses import replace

from gestui.instances import limits
from gestui.instances.options import ReadOptions
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.sources import json_data, workbook
from gestui.instances.readers.sources.delimited import split_text
from gestui.instances.readers.sources.foreign import refuse_foreign_text
from gestui.instances.readers.sources.records import grid_of_tree
from gestui.instances.readers.sources.sheet_choice import item_sheet
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.sources.too_large import require_few_lines


def table_in(source: Source, options: ReadOptions) -> Grid:
    """Without the lines that --skip-rows names."""
    if workbook.is_workbook(source.data):
        return sheet_in(source, options).skipping(options.skipped_lines())
    text = source.text(options.encoding)
    if json_data.is_json(text):
        grid = grid_of_tree(json_data.parse_json(text), options, source.account)
        return grid.skipping(options.skipped_lines())
    return delimited_in(source, text, options)


def sheet_in(source: Source, options: ReadOptions) -> Grid:
    sheets = workbook.read_sheets(source.data, options.sheet, source.account)
    sheet = item_sheet(sheets, bool(options.stock), source.account)
    return replace(sheet, name=f"{source.path.stem}-{sheet.name}" if options.sheet else "")


def delimited_in(source: Source, text: str, options: ReadOptions) -> Grid:
    refuse_foreign_text(text, source.path.suffix)
    require_few_lines(text, limits.MAX_ITEMS, "items")
    return split_text(text, options.separator).skipping(options.skipped_lines())
