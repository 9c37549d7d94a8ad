"""Parsing the files of a series into grids, and choosing among the sheets of workbooks."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import PurePath
from typing import NamedTuple

from django.utils.translation import gettext as _

from fishery.sheets.cells import Progress, text_of
from fishery.sheets.errors import UnreadableFile
from fishery.sheets.grid import Grid
from fishery.sheets.limits import LONG
from fishery.sheets.table import count_words, read_tables, which_sheet
from models_core import tables

_NAMES_YEARS, _HOLDS_YEARS = 1000, 10_000


class File(NamedTuple):
    """A file's name, and the table in each of its sheets."""

    name: str
    grids: Sequence[Grid]


def parse(data: bytes, progress: Progress = lambda share: None) -> list[Grid]:
    """The table in each sheet of a CSV, TSV, XLSX, XLS or ODS file. Raises `UnreadableFile`."""
    with _collection_paused():
        found = [Grid.of(one) for one in read_tables(data, list, rate_header, LONG, progress) if one.rows]
    if not found:
        raise UnreadableFile(_("The table has a header, but no data."))
    return found


@contextmanager
def _collection_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching half a million of them for some takes a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def rate_header(cells: Sequence[str]) -> int:
    """Score a row as the header. A row of years wins, and then one that names a column of years or dates."""
    if years_run_across(cells):
        return _HOLDS_YEARS
    roles = [tables.role_of(cell) for cell in cells if cell.strip()]
    has_year = len(roles) > 1 and any(map(tables.names_time, cells)) and count_words(cells) > 1
    return count_words(cells) + 10 * len(set(roles) - {None, "none"}) + _NAMES_YEARS * has_year


def years_run_across(cells: Sequence[str]) -> bool:
    """Whether a row holds calendar years, or is headed "Year" and counts them from 1."""
    first, *rest = [cell for cell in cells if cell] or [""]
    counts = len(rest) > 4 and rest == [str(year) for year in range(1, len(rest) + 1)]
    # A year may be merged over its tonnes and its value.
    distinct = [cell for cell, _run in groupby(cells)]
    return tables.are_years(distinct) or (counts and tables.role_of(first) == "year")


def chosen_sheets(
    files: Sequence[File], sheets: Sequence[str], notes: list[str]
) -> Iterator[tuple[str, Grid]]:
    """The tables to read, each with the name of its sheet or file. Raises `WhichSheet`.

    Without a choice, a workbook is read only if no more than one of its sheets has years.
    """
    names = [grid.table.sheet for file in files for grid in file.grids if grid.table.sheet]
    if names and not set(sheets) <= set(names):
        raise which_sheet(dict.fromkeys(names))
    for file in files:
        chosen = [grid for grid in file.grids if grid.table.sheet in sheets]
        if not chosen and len(chosen := list(filter(_has_years, file.grids)) or list(file.grids)) > 1:
            raise which_sheet([grid.table.sheet for grid in chosen])
        if others := [grid.table.sheet for grid in file.grids if all(grid is not one for one in chosen)]:
            notes.append(_("Sheets left out: %(names)s.") % {"names": ", ".join(others)})
        stem = PurePath(file.name).stem
        for grid in chosen:
            is_named = len(file.grids) > 1 or tables.role_of(grid.table.sheet) in ("catch", "index", "error")
            yield tables.printable(grid.table.sheet if is_named or not stem else stem, 60), grid


def _has_years(grid: Grid) -> bool:
    if rate_header([text_of(cell) for cell in grid.table.header.cells]) >= _NAMES_YEARS:
        return True
    return any(tables.are_years([text_of(cell) for cell in column.cells[:50]]) for column in grid.columns)
