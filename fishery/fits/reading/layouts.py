"""Finding the variables in a grid, whichever way its years and months run."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fishery.fits.reading.files import years_run_across
from fishery.fits.reading.variables import FileVariable
from fishery.sheets import numbers
from fishery.sheets.cells import Cell, text_of
from fishery.sheets.errors import Fault
from fishery.sheets.grid import Coded, Grid
from fishery.sheets.table import Column, count_words
from models_core import tables
from models_core.tables import DIMENSION, STOCK, month_in, role_of, words, year_in

_MAX_ROWS_AS_VARIABLES, _MAX_MEASURES = 300, 60
_YEAR_WITHIN = re.compile(r"(?<!\d)((?:19|20)\d\d)(?!\d)")
_ROLES = ("catch", "index", "effort")
# FAO writes an estimate as "1250 F" and a negligible catch as "0 0", or puts a flag in the next column.
_FLAGGED, _UNKNOWN = re.compile(r"(?<=\d) [EFP]$|(?<=^0) 0$"), re.compile(r"\.{2,}|…|[LMOQ]")


@dataclass(eq=False)
class FileTable(tables.Table):
    """A table in a file, with the notes and faults that come of its layout."""

    grid: Grid = field(kw_only=True)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


def tables_in(grid: Grid, name: str) -> list[FileTable]:
    """The table in a grid, and any others that start further down under their own headers."""
    head = grid.table
    titles = [[text for cell in row.cells if (text := text_of(cell))] for row in head.titles]
    title = " ".join(texts[0] for texts in titles[:6] if len(texts) == 1)
    first = FileTable([], name, title, grid=grid, notes=[*head.notes], faults=[*head.faults])
    names = _texts(head.header.cells)
    if variables := _measures_across(first):
        found, first.variables = [first], variables
    # Under "Year, 1, 2, 3" there may be the years themselves, with a column for each month or area.
    elif years_run_across(names) and (
        tables.are_years(names) or not tables.are_years(_texts(grid.columns[0].cells[:50]))
    ):
        found = [first]
        first.variables = _across(first)
        rows = [
            *titles,
            *([t for c in grid.row(i) if (t := text_of(c))] for i in range(min(len(grid.numbers), 300))),
        ]
        first.unit = next((row[1][:40] for row in rows if len(row) == 2 and role_of(row[0]) == "unit"), "")
    else:
        found = list(_down(first))
    for table in found:
        table.variables = _by_measure(table.variables)
        counts = Counter(one.name for one in table.variables)
        for one in table.variables:
            one.name = f"{one.name} [{one.key}]" if counts[one.name] > 1 else one.name
    return found


def _down(first: FileTable) -> Iterator[FileTable]:
    """The tables of a grid that has a row for each year, month or landing."""
    grid = first.grid
    headers, units, start = _headers(grid)
    years = grid.columns[
        next((place for place, header in enumerate(headers) if tables.names_time(header)), 0)
    ]
    is_header = np.array(
        [isinstance(c, str) and c[:1].isalpha() and role_of(c) == "year" for c in years.cells[:999]]
    )
    marks = np.flatnonzero(np.isin(years.codes, np.flatnonzero(is_header))).tolist()
    marks = [place for place in marks if place > start and count_words(_texts(grid.row(place))) > 1][:10]
    for before, end in pairwise([start - 1, *marks, len(grid.numbers)]):
        table = first
        if before >= start:
            table = FileTable([], f"{first.name} {grid.numbers[before]}".strip(), grid=grid)
            headers, units = _texts(grid.row(before)), [""] * len(units)
        end = _series_end(table, years, before + 1, end)
        places = slice(before + 1, end)
        is_whole = end - before - 1 == len(grid.numbers)
        columns = [
            FileVariable.of(
                column.letter,
                header,
                unit,
                cells if is_whole else cells.at(places),
                grid.numbers[places],
                column.index,
            )
            for column, cells, header, unit in zip(
                grid.table.columns, grid.columns, headers, units, strict=True
            )
        ]
        if table is first or end > before + 1:
            table.variables = _months_as_rows(
                _filled_down(table, [*columns, *_year_of_whole(table, columns)])
            )
            yield table


def _year_of_whole(table: FileTable, columns: Sequence[FileVariable]) -> Iterator[FileVariable]:
    """A column of years for a table that has none, if its name or title gives one, as a yearbook's do."""
    named = set(_YEAR_WITHIN.findall(f"{table.name} {table.title}"))
    is_grouped = any(DIMENSION.search(words(one.header)) or month_in(one.header) for one in columns)
    is_monthly = any(sum(bool(month_in(text)) for text in one.sample[:20]) > 5 for one in columns)
    if len(named) != 1 or not (is_grouped or is_monthly) or any(map(tables.holds_years, columns)):
        return
    year, codes = named.pop(), np.zeros(len(columns[0].codes), dtype=np.int32)
    table.notes.append(
        _("The table has no years, so all of it was taken to be of %(year)s.") % {"year": year}
    )
    one = FileVariable.of("YEAR", "year", "", Coded([year], codes), columns[0].rows, 0)
    one.name = _("Year")
    yield one


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [text_of(cell) for cell in cells]


def _headers(grid: Grid) -> tuple[list[str], list[str], int]:
    """The header and the unit of each column, and how many of the grid's rows belong to the header."""
    table, start = grid.table, 0
    headers, units = [column.header for column in table.columns], [column.unit for column in table.columns]
    while start < min(2, len(grid.numbers) - 1) and _continues_header(
        headers, below := _texts(grid.row(start))
    ):
        headers, start = _join_headers(headers, below), start + 1
    if not start and table.above:
        groups = [text_of(table.above[column]) for column in table.columns]
        named = [place for place, group in enumerate(groups) if group]
        # A single text above the header is a title, unless the column under it has no role without it.
        if len(named) > 1 or any(place and role_of(headers[place]) is None for place in named):
            headers = _join_headers(groups, headers)
    if _has_row_names(grid):
        headers, units = ["", *headers[:-1]], ["", *units[:-1]]
    return headers, units, start


def _continues_header(headers: Sequence[str], texts: Sequence[str]) -> bool:
    """Whether a row has no year, and either is all words or names the columns that have no header yet."""
    dated = [text for text, header in zip(texts, headers, strict=True) if tables.names_time(header)]
    if any(text[:1].isdigit() or year_in(text) for text in dated):
        return False
    if count_words(texts) > 1 and not any(map(numbers.is_number, texts)):
        return True
    members = [text for text, header in zip(texts[1:], headers[1:], strict=True) if text and not header]
    return bool(dated and members) and all(re.fullmatch(r"[\w. ]{1,12}", text) for text in members)


def _join_headers(groups: Sequence[str], members: Sequence[str]) -> list[str]:
    """Join two header rows. A group's name is written over its first column only."""
    headers, current, groups = [], "", list(groups)
    for place in range(len(groups) - 1, 1, -1):
        # Over numbered columns, it may be written in the middle.
        is_numbered = members[place].isdigit() and members[place - 1].isdigit() and not groups[place - 1]
        owner = next((before for before in range(place - 1, -1, -1) if groups[before]), None)
        if groups[place] and is_numbered and (owner is None or not members[owner].isdigit()):
            groups[place - 1], groups[place] = groups[place], ""
    for group, member in zip(groups, members, strict=True):
        # "Values" is the caption that a pivot table puts over its numbers.
        group = "" if member and words(group) in ("values", "valores") else group
        # A column that has no second header and no role stands alone, and heads no group.
        current = (group if member or role_of(group) in _ROLES else "") if group else current
        if not member or member == group:
            headers.append(group)
        elif role_of(member) == "year" or (not group and role_of(current) == "year"):
            headers.append(member)
        elif not group and role_of(member) in _ROLES and role_of(current) in _ROLES:
            headers.append(member if role_of(member) != role_of(current) else f"{current} {member}")
        else:
            headers.append(f"{current} {member}".strip())
    return headers


def _has_row_names(grid: Grid) -> bool:
    """Whether the first column is R's row names, which have no header and so shift the others by one."""
    columns = grid.table.columns
    if len(columns) < 3 or columns[-1].header or not columns[0].header:
        return False
    names = _texts(grid.columns[0].cells[:50])
    if role_of(columns[0].header) == "year":
        return not tables.are_years(names) and tables.are_years(_texts(grid.columns[1].cells[:50]))
    return len(grid.table.header.cells) < len(columns) and names == [str(n + 1) for n in range(len(names))]


def _series_end(table: FileTable, years: Coded, start: int, end: int) -> int:
    """The place where a series ends: at the first blank row after its last calendar year."""
    rows, last = table.grid.numbers, end - 1
    while last >= max(start, end - 500) and (year_in(text_of(years.cells[years.codes[last]])) or 0) < 1500:
        last -= 1
    if last < max(start, end - 500):
        return end
    for place in range(last + 1, end):
        if rows[place] > rows[place - 1] + 1:
            message = _("Row %(row)d and those below it were left out, as they stand apart from the series.")
            table.notes.append(message % {"row": rows[place]})
            return place
    return end


def _filled_down(table: FileTable, variables: Sequence[FileVariable]) -> list[FileVariable]:
    """Repeat a year or a label down its group of rows, if it is written only in the first of them."""
    found = list(variables)
    labels = 0
    for one in variables:
        is_time = tables.names_time(one.header) or re.fullmatch("mes|month", words(one.header))
        if one.is_numeric and not is_time and not DIMENSION.fullmatch(words(one.header)):
            break
        labels += 1
    # An outline needs a column further in that tells the rows of a group apart.
    full = [place for place, one in enumerate(variables[:labels]) if one.filled.mean() > 0.6]
    for place, one in enumerate(variables[: max(full, default=0)]):
        is_named = tables.names_time(one.header) or DIMENSION.search(words(one.header))
        if is_named and one.filled[:1].all() and one.filled.mean() <= 0.6:
            source = np.maximum.accumulate(np.where(one.filled, np.arange(len(one.codes)), 0))
            found[place] = replace(_rearranged(one, source), rows=one.rows)
            message = _("Empty cells in “%(name)s” were filled with the value above them.")
            table.notes.append(message % {"name": one.name})
    return found


def _rearranged(one: FileVariable, places: np.ndarray) -> FileVariable:
    """The variable with these of its records, in this order."""
    codes = one.codes[places]
    rows, columns = (each if isinstance(each, int) else each[places] for each in (one.rows, one.columns))
    return replace(one, codes=codes, cells=Coded(one.cells.cells, codes), rows=rows, columns=columns)


def _only_at(one: FileVariable, wanted: np.ndarray, key: str, header: str) -> FileVariable:
    """The variable under another header, and empty but in the records that are wanted."""
    cells = Coded([*one.cells.cells, ""], np.where(wanted, one.codes, len(one.texts))).at(slice(None))
    return FileVariable.of(key, header, one.unit, cells, one.rows, one.columns)


def _stacked(columns: Sequence[Coded]) -> Coded:
    """The cells of these columns, row after row."""
    distinct = Coded.of([cell for column in columns for cell in column.cells])
    starts = np.cumsum([0, *(len(column.cells) for column in columns)])
    codes = np.column_stack([column.codes + start for column, start in zip(columns, starts, strict=False)])
    return Coded(distinct.cells, distinct.codes[codes.ravel()])


def _months_as_rows(variables: list[FileVariable]) -> list[FileVariable]:
    """Give each month its own record, if a table has a column for each."""
    named = {one: re.sub(r"\s*\(.*\)$", "", one.name).rpartition(" ") for one in variables}
    months = [one for one in variables if month_in(named[one][2])]
    if len(months) < 6:
        return variables
    groups: dict[str, list[FileVariable]] = {}
    for one in months:
        groups.setdefault(named[one][0], []).append(one)
    first = next(iter(groups.values()))
    if any(
        [month_in(named[one][2]) for one in group] != [month_in(named[one][2]) for one in first]
        for group in groups.values()
    ):
        return variables
    count, width = len(first[0].codes), len(first)
    places, parts = np.repeat(np.arange(count), width), np.tile(np.arange(width, dtype=np.int32), count)
    found = []
    for one in variables:
        if one not in months and not (
            one.is_numeric
            and re.search(r"\b(total|an+ual)", words(one.header))
            and role_of(one.header) in (None, "catch")
        ):
            found.append(_rearranged(one, places))
            if role_of(one.header) in (*_ROLES, "error") and one.is_numeric:
                found[-1] = _only_at(found[-1], parts == 0, one.key, one.name)
    rows = np.repeat(first[0].rows, width)
    found.append(
        FileVariable.of("MONTH", _("Month"), "", Coded([named[one][2] for one in first], parts), rows, 0)
    )
    for prefix, group in groups.items():
        columns = np.array([one.columns for one in group])
        values = _stacked([one.cells for one in group])
        found.append(
            one := FileVariable.of(
                group[0].key, prefix or "value", group[0].unit, values, rows, columns[parts]
            )
        )
        one.name = prefix or _("Monthly values")
    return found


def _across(table: FileTable) -> list[FileVariable]:
    """The variables of a grid that has a column for each year."""
    grid, head = table.grid, table.grid.table
    names = [text_of(head.header[column]) for column in head.columns]
    dated = [place for place, name in enumerate(names) if year_in(name)]
    unflagged = [place for place, name in enumerate(names) if name != "S"]
    places = [place for place in unflagged if place < dated[0]] or [p for p in unflagged if p > dated[-1]]
    labels = [
        FileVariable.of(column.letter, column.header, "", grid.columns[place], grid.numbers, column.index)
        for place in places
        for column in [head.columns[place]]
    ]
    values = {place: _without_flags(grid, place, names) for place in dated}
    if _are_records(labels):
        return _years_as_rows(table, _filled_down(table, labels), values)
    # A header with a digit in it may be a mistyped year, which is then reported.
    others = [place for place, name in enumerate(names) if place not in places and re.search(r"^$|\d", name)]
    values = {place: values.get(place) or grid.columns[place] for place in others}
    columns = np.array([head.columns[place].index for place in values])
    corner = " ".join(filter(None, (names[place] for place in places)))
    cells = Coded.of([head.header[head.columns[place]] for place in values])
    found = [FileVariable.of(str(head.header.number), "year", "", cells, head.header.number, columns)]
    found[0].name = tables.printable(corner) if role_of(corner) == "year" else _("Year")
    table.title = f"{table.title} {corner}".strip()
    for row, number in enumerate(grid.numbers.tolist()):
        name = " ".join(filter(None, (one.texts[one.codes[row]] for one in labels)))
        if len(found) < _MAX_ROWS_AS_VARIABLES or role_of(name) in _ROLES:
            cells = Coded.of([column.cells[column.codes[row]] for column in values.values()])
            found.append(FileVariable.of(str(number), name, "", cells, number, columns))
    named = {one.rows for one in found if role_of(one.header) in _ROLES and isinstance(one.rows, int)}
    table.faults = [fault for fault in table.faults if fault.row in named or not named]
    return found


def _measures_across(table: FileTable) -> list[FileVariable]:
    """The variables of a grid whose columns each have a year and a measure, as "Catch 2015" has, or none."""
    grid, head = table.grid, table.grid.table
    names, start = [text_of(head.header[column]) for column in head.columns], 0
    if years_run_across(names):
        first = next((place for place, name in enumerate(names) if year_in(name)), 0)
        below = [column.unit for column in head.columns]
        if not any(below):
            below, start = _texts(grid.row(0)), 1
        if len(set(below[first:])) < 2 or count_words(below[first:]) < len(below[first:]):
            return []
        years = list(names[first:])
        for place in range(1, len(years)):
            years[place] = years[place] or years[place - 1]
        names[first:] = [f"{measure} {year}" for measure, year in zip(below[first:], years, strict=True)]
        names[:first] = [name or other for name, other in zip(names[:first], below, strict=False)]
    measures: dict[str, dict[str, int]] = {}
    for place, name in enumerate(names):
        if len(parts := _YEAR_WITHIN.split(name)) == 3 and not year_in(name):
            measures.setdefault(f"{parts[0]} {parts[2]}".strip(" _.-"), {})[parts[1]] = place
    measures = {name: places for name, places in measures.items() if tables.are_years(list(places))}
    if len({tuple(places) for places in measures.values()}) != 1 or any(map(tables.names_time, names)):
        return []
    kept = slice(start, None)
    found: list[FileVariable] = []
    labels = [
        FileVariable.of(column.letter, name, "", cells.at(kept), grid.numbers[kept], column.index)
        for column, name, cells in zip(
            head.columns[: min(min(places.values()) for places in measures.values())],
            names,
            grid.columns,
            strict=False,
        )
    ]
    labels = _filled_down(table, labels)
    for name, places in measures.items():
        count, width = len(grid.numbers) - start, len(places)
        records, years_at = (
            np.repeat(np.arange(count), width),
            np.tile(np.arange(width, dtype=np.int32), count),
        )
        columns = np.array([head.columns[place].index for place in places.values()], dtype=np.int32)[years_at]
        if not found:
            dates = FileVariable.of(
                "YEAR", "year", "", Coded(list(places), years_at), head.header.number, columns
            )
            dates.name = _("Year")
            found = [*(_rearranged(one, records) for one in labels), dates]
        cells = _stacked([grid.columns[place].at(kept) for place in places.values()])
        key = head.columns[min(places.values())].letter
        header = f"value ({name.strip('()')})" if tables.tonnes_in(name) and not role_of(name) else name
        found.append(FileVariable.of(key, header, "", cells, grid.numbers[kept][records], columns))
        found[-1].name = tables.printable(name)
    return found


def _without_flags(grid: Grid, place: int, names: Sequence[str]) -> Coded:
    cells, codes = grid.columns[place]
    cells = [_FLAGGED.sub("", cell) if isinstance(cell, str) and " " in cell else cell for cell in cells]
    if list(names[place + 1 : place + 2]) == ["S"]:
        flags = grid.columns[place + 1]
        unknown = np.array([bool(_UNKNOWN.fullmatch(text_of(flag))) for flag in flags.cells])[flags.codes]
        is_zero = np.array([cell in ("0", 0.0) for cell in cells])[codes]
        return Coded([*cells, ""], np.where(unknown & is_zero, len(cells), codes))
    return Coded(cells, codes)


def _are_records(labels: Sequence[FileVariable]) -> bool:
    """Whether the rows under a header of years are species, ports or months, and not each a variable."""
    groups = [one for one in labels if DIMENSION.search(words(one.header))]
    if any(STOCK.search(words(one.header)) and len(one.sample) > 1 and len(labels) > 1 for one in groups):
        return True
    if any(sum(bool(month_in(text)) for text in one.sample) > 5 for one in labels):
        return True
    named = [
        text for one in labels for text in one.sample[:_MAX_ROWS_AS_VARIABLES] if role_of(text) in _ROLES
    ]
    # Among regions, "I" is no index.
    named = [text for text in named if len(text) > 1 or not groups]
    is_long = bool(labels) and len(labels[0].codes) > _MAX_ROWS_AS_VARIABLES
    return (bool(groups) and (len(labels) > 2 or not named)) or (is_long and not named)


def _years_as_rows(
    table: FileTable, labels: Sequence[FileVariable], values: dict[int, Coded]
) -> list[FileVariable]:
    """Give each year of each row its own record."""
    grid, head = table.grid, table.grid.table
    dated: list[Column] = [head.columns[place] for place in values]
    count, width = len(grid.numbers), len(dated)
    places, parts = np.repeat(np.arange(count), width), np.tile(np.arange(width, dtype=np.int32), count)
    columns = np.array([column.index for column in dated], dtype=np.int32)[parts]
    years = Coded([head.header[column] for column in dated], parts)
    amounts = FileVariable.of(
        dated[0].letter,
        "value",
        dated[0].unit,
        _stacked(list(values.values())),
        grid.numbers[places],
        columns,
    )
    amounts.name = _("Yearly values")
    dates = FileVariable.of("YEAR", "year", "", years, head.header.number, columns)
    dates.name = _("Year")
    return [*(_rearranged(one, places) for one in labels), dates, amounts]


def _by_measure(variables: Sequence[Any]) -> list[Any]:
    """Give each measure its own variable, where one column names it and another has its value."""
    numeric = [one for one in variables if one.is_numeric]
    amounts = [one for one in numeric if tables.is_amount(one.header)]
    if len(amounts) != 1 or any(role_of(one.header) in _ROLES for one in numeric):
        return list(variables)
    for naming in variables:
        said = words(naming.header)
        is_group = DIMENSION.search(said) and not re.search(r"\b(type|tipo|categor|source|fuente)", said)
        if is_group or naming.is_numeric or len(naming.texts) > _MAX_MEASURES:
            continue
        names, codes = naming.labels
        if any(role_of(name) in _ROLES for name in names):
            measures = [
                _only_at(amounts[0], codes == code, f"{amounts[0].key}{code + 1}", name)
                for code, name in enumerate(names)
                if name
            ]
            return [*(one for one in variables if one not in (naming, amounts[0])), *measures]
    return list(variables)
