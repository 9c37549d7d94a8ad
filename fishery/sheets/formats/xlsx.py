"""Reading Excel workbooks. A formula is read as the result that was saved with it."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse
from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from fishery.sheets.cells import PROGRESS_ROWS, Cell, Merge, Progress, Sheet, Uncomputed, formatted_number
from fishery.sheets.errors import too_many_cells, too_many_rows
from fishery.sheets.limits import Limits

LAST_ROW = 2**20
MAX_VISITS = 20_000_000
FORMULA_OR_MERGE = re.compile(rb"<(\w+:)?(f|mergeCell)[ >/]")
# Programs that cannot calculate save a zero as each result, and ask Excel to calculate on opening.
STALE = re.compile(rb'fullCalcOnLoad="(1|true)"')

# openpyxl warns about styles and extensions, which are not read here.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def read(archive: ZipFile, data: bytes, limits: Limits, progress: Progress) -> Iterator[Sheet]:
    stale = bool(STALE.search(archive.read("xl/workbook.xml")))
    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)) as book:
        visible = [worksheet for worksheet in book.worksheets if worksheet.sheet_state == "visible"]
        sizes = [archive.getinfo(worksheet._worksheet_path).file_size for worksheet in visible]
        for place, worksheet in enumerate(visible):
            sheet = Sheet(worksheet.title, limits=limits)
            for share in _fill(sheet, worksheet, archive, stale=stale):
                progress((sum(sizes[:place]) + share * sizes[place]) / sum(sizes))
            yield sheet


def _fill(sheet: Sheet, worksheet: Any, archive: ZipFile, *, stale: bool) -> Iterator[float]:
    """Add the worksheet's rows to the sheet, yielding now and then the share that is done."""
    source, visits = archive.read(worksheet._worksheet_path), 0
    # Only a row that holds a value can end like this.
    if source.count(b"</c></row>") > sheet.limits.lines:
        raise too_many_rows(sheet.limits)
    total = max(source.count(b"row>"), 1)
    uncomputed, merges = _formulas_and_merges(source, stale=stale)
    del source
    # Some programs declare a smaller range than they fill.
    worksheet.reset_dimensions()
    for number, row in enumerate(worksheet.iter_rows(), 1):
        if number > LAST_ROW:
            raise too_many_rows(sheet.limits)
        if (visits := visits + len(row)) > MAX_VISITS:
            raise too_many_cells(sheet.limits)
        cells = ["" if cell.value is None else _cell(cell) for cell in row]
        for column in uncomputed.get(number, ()):
            cells[column] = Uncomputed()
        sheet.add(number, cells)
        if number % PROGRESS_ROWS == 0:
            yield min(number / total, 1)
    sheet.fill_merged(merges)


def _cell(cell: Any) -> Cell:
    match value := cell.value:
        case bool():
            return str(value).upper()
        case int() | float():
            return formatted_number(value, cell.number_format or "")
        case datetime.date():
            return value
    return str(value).replace("_x000D_", "\r")


def _formulas_and_merges(source: bytes, *, stale: bool) -> tuple[dict[int, list[int]], list[Merge]]:
    """The columns of formulas without a result, by row, and the merged blocks, which openpyxl skips."""
    uncomputed: dict[int, list[int]] = {}
    merges: list[Merge] = []
    if not FORMULA_OR_MERGE.search(source):
        return uncomputed, merges
    for _event, element in iterparse(io.BytesIO(source)):
        tag = element.tag.rpartition("}")[2]
        if tag == "c" and element.find("{*}f") is not None:
            result = element.findtext("{*}v")
            if (stale and result == "0") or not (result or element.get("t") == "str"):
                row, column = coordinate_to_tuple(element.get("r"))
                uncomputed.setdefault(row, []).append(column - 1)
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref"))
            merges.append(Merge(range(top, bottom + 1), range(left - 1, right)))
        elif tag == "row":
            element.clear()
    return uncomputed, merges
