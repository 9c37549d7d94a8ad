"""Excel workbooks. A formula counts for the result that Excel saved with it."""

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

from fishery.sheets.cells import Cell, Merge, Percent, Sheet, Uncomputed
from fishery.sheets.errors import too_many_cells, too_many_rows

LAST_ROW = 2**20
MAX_VISITS = 20_000_000
FORMULA_OR_MERGE = re.compile(rb"<(\w+:)?(f|mergeCell)[ >/]")
# Programs that cannot calculate save a zero as each result, and ask Excel to calculate on opening.
STALE = re.compile(rb'fullCalcOnLoad="(1|true)"')
LITERALS = re.compile(r'"[^"]*"|[\\_*].')

# These are about styles and extensions, which are not read.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def read(archive: ZipFile, data: bytes) -> Iterator[Sheet]:
    stale = bool(STALE.search(archive.read("xl/workbook.xml")))
    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)) as book:
        for page in book.worksheets:
            if page.sheet_state == "visible":
                yield _sheet(page, archive.read(page._worksheet_path), stale=stale)


def _sheet(page: Any, source: bytes, *, stale: bool) -> Sheet:
    uncomputed, merges = _structure(source, stale=stale) if FORMULA_OR_MERGE.search(source) else ({}, [])
    sheet, visits = Sheet(page.title), 0
    # Some programs declare a smaller range than they fill.
    page.reset_dimensions()
    for number, row in enumerate(page.iter_rows(), 1):
        if number > LAST_ROW:
            raise too_many_rows()
        if (visits := visits + len(row)) > MAX_VISITS:
            raise too_many_cells()
        cells = ["" if cell.value is None else _cell(cell) for cell in row]
        for column in uncomputed.get(number, ()):
            cells[column] = Uncomputed()
        sheet.add(number, cells)
    sheet.spread(merges)
    return sheet


def _cell(cell: Any) -> Cell:
    match value := cell.value:
        case bool():
            return str(value).upper()
        case int() | float():
            return _number(value, cell.number_format or "")
        case datetime.date():
            return value
    return str(value).replace("_x000D_", "\r")


def _number(value: float, pattern: str) -> Cell:
    if "%" not in pattern:
        return float(value)
    # A per cent sign in quotation marks is only printed after the number: 60 shows as 60%.
    return Percent(value if "%" in LITERALS.sub("", pattern) else value / 100)


def _structure(source: bytes, *, stale: bool) -> tuple[dict[int, list[int]], list[Merge]]:
    """What openpyxl does not tell while streaming: formulas without a result, by row, and merged cells."""
    uncomputed: dict[int, list[int]] = {}
    merges = []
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
