"""The grid of a stock file. One that holds the parts too gives its sheet or list of stock."""

from gestui.instances.options import ReadOptions
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.sources import json_data, workbook
from gestui.instances.readers.sources.delimited import split_text
from gestui.instances.readers.sources.foreign import refuse_foreign_text
from gestui.instances.readers.sources.records import grid_of_tree
from gestui.instances.readers.sources.sheet_choice import stock_sheet
from gestui.instances.readers.sources.source import Source


def stock_grid(source: Source, options: ReadOptions) -> Grid:
    if workbook.is_workbook(source.data):
        grid = stock_sheet(workbook.read_sheets(source.data, options.sheet, source.account))
    elif json_data.is_json(text := source.text(options.encoding)):
        grid = grid_of_tree(json_data.parse_json(text), options, source.account, wants_stock=True)
    else:
        refuse_foreign_text(text, source.path.suffix)
        grid = split_text(text, options.separator)
    return grid.skipping(options.skipped_lines())
