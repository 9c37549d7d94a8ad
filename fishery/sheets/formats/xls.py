"""Reading the binary workbooks of Excel 95 to 2003."""

import io
from collections.abc import Iterator
from typing import Any

from fishery.sheets.cells import Cell, Merge, Progress, Sheet, formatted_number
from fishery.sheets.limits import Limits


def read(data: bytes, limits: Limits, progress: Progress) -> Iterator[Sheet]:
    import xlrd

    # xlrd prints its warnings, by default on standard output.
    options = {"formatting_info": True, "ragged_rows": True, "on_demand": True, "logfile": io.StringIO()}
    with xlrd.open_workbook(file_contents=data, **options) as book:
        for place in range(book.nsheets):
            if not (source := book.sheet_by_index(place)).visibility:
                sheet = Sheet(source.name, limits=limits)
                for number, row in enumerate(source.get_rows(), 1):
                    sheet.add(number, [_cell(cell, book, xlrd) for cell in row])
                sheet.fill_merged(
                    Merge(range(top + 1, bottom + 1), range(left, right))
                    for top, bottom, left, right in source.merged_cells
                )
                yield sheet
            book.unload_sheet(place)
            progress((place + 1) / book.nsheets)


def _cell(cell: Any, book: Any, xlrd: Any) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_DATE if 1 <= cell.value < 2_000_000:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return formatted_number(cell.value, (style and style.format_str) or "")
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value)).upper()
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    return str(cell.value)
