"""Finding the variables of a series in a table: its columns, or its rows where the years run across."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from fishery.fits.roles import BRACKETS, Role, role_of, roles_of
from fishery.sheets import numbers
from fishery.sheets.cells import Cell, text_of
from fishery.sheets.errors import Fault
from fishery.sheets.table import Column, DataTable, Row, count_words

_YEAR = re.compile(r"[XxYy]?([12][.,' ]?\d{3}|\d{1,3})([.,]0+)?")
_SEASON = re.compile(r"([12]\d{3})( ?[-–/] ?(?P<end>\d{2}|\d{4})|[-/]\d\d?[-/]\d\d?([ T][0:]+)?)")
_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]([12]\d{3})")
_FOOTNOTE = re.compile(r"\s*([*†¹²³]+|\(\w{1,12}\.?\)|\[\w\]|(?<=\d{4}) ?[a-z]/?)$")


@dataclass(frozen=True)
class Entry:
    """A cell, with its place in the file."""

    row: Row
    column: Column

    @property
    def cell(self) -> Cell:
        return self.row[self.column]

    def fault(self, message: str) -> Fault:
        return self.row.fault(self.column, message)


@dataclass(frozen=True)
class Variable:
    """A column of values by year, or a row where the years run across.

    `key` is the column's letter or the row's number. `name` is unique in the table.
    `header` is the file's own text for it, with the unit, and may be empty.
    """

    key: str
    name: str
    header: str
    unit: str
    entries: Sequence[Entry]

    @property
    def has_numbers(self) -> bool:
        """Whether any cell looks like a number. "120 t" counts, so that it is reported as a fault."""
        texts = (text_of(entry.cell) for entry in self.entries)
        return any(numbers.is_number(text) or text[:1].isdigit() for text in texts)


def year_in(cell: Cell) -> int | None:
    """The year in a cell, or None. A season such as 2015/16 counts as its first year."""
    if isinstance(cell, datetime.date):
        return cell.year
    text = _FOOTNOTE.sub("", " ".join(text_of(cell).removeprefix("'").split()))
    match = _YEAR.fullmatch(text) or _SEASON.fullmatch(text) or _DATE.fullmatch(text)
    if not match:
        return None
    year, end = int(re.sub(r"\D", "", match[1])), match.groupdict().get("end")
    return None if end and (int(end) - year) % 100 != 1 else year


def rate_header(cells: Sequence[str]) -> int:
    """Score a row as the header. A row of years wins, and then one that names a year column."""
    if _are_years(cells):
        return 10_000
    roles = [role_of(cell) for cell in cells if cell.strip()]
    has_year = "year" in roles and len(roles) > 1
    return count_words(cells) + 10 * len(set(roles) - {None, "none"}) + 100 * has_year


def variables_of(table: DataTable) -> list[Variable]:
    found = _variables_in_rows(table) if _are_years(table.header.cells) else _variables_in_columns(table)
    names = Counter(one.name for one in found)
    return [replace(one, name=f"{one.name} [{one.key}]") if names[one.name] > 1 else one for one in found]


def guess(variables: Sequence[Variable]) -> dict[str, Role]:
    """The likely role of each variable, by key.

    One whose header says nothing is not used, because an effort must never be taken for an index.
    """
    filled = [one for one in variables if one.has_numbers]
    roles: dict[str, Role] = {one.key: "none" for one in variables}
    roles |= zip((one.key for one in filled), roles_of([one.header for one in filled]), strict=True)
    named = [one for one in variables if role_of(one.header) == "year"]
    unused = [one for one in variables if roles[one.key] == "none"]
    unnamed = [one for one in unused if _are_years([entry.cell for entry in one.entries])]
    roles = {key: "none" if role == "year" else role for key, role in roles.items()}
    roles |= {one.key: "year" for one in [*named, *unnamed][:1]}
    if "index" not in roles.values():
        roles = {key: "cpue" if role == "effort" else role for key, role in roles.items()}
    return roles


def _are_years(cells: Sequence[Cell]) -> bool:
    """Whether the cells hold at least four calendar years, mostly one or two years apart."""
    years = [year for cell in cells if (year := year_in(cell)) and year > 1500]
    steps = [abs(after - before) for before, after in pairwise(years)]
    return len(steps) >= 3 and 2 * sum(0 < step <= 2 for step in steps) > len(steps) and max(steps) < 100


def _variables_in_columns(table: DataTable) -> list[Variable]:
    rows, columns = table.rows, table.columns
    headers = [column.header for column in columns]
    units = [column.unit for column in columns]
    if rows and _is_second_header(table, rows[0]):
        below, rows = [text_of(rows[0][column]) for column in columns], rows[1:]
        headers = _join_headers(headers, below)
    elif table.above:
        groups = [text_of(table.above[column]) for column in columns]
        named = [place for place, group in enumerate(groups) if group]
        # A single text above the header is a title, unless the column under it has no role without it.
        if len(named) > 1 or any(place and role_of(headers[place]) is None for place in named):
            headers = _join_headers(groups, headers)
    if _has_row_names(table):
        headers, units = ["", *headers[:-1]], ["", *units[:-1]]
    return [
        _variable(column.letter, header, unit, [Entry(row, replace(column, header=header)) for row in rows])
        for column, header, unit in zip(columns, headers, units, strict=True)
    ]


def _is_second_header(table: DataTable, row: Row) -> bool:
    texts = [text_of(row[column]) for column in table.columns]
    under_years = {text for text, c in zip(texts, table.columns, strict=True) if role_of(c.header) == "year"}
    words = count_words(texts) > 1 and not any(map(numbers.is_number, texts))
    return words and not any(map(year_in, under_years))


def _join_headers(groups: Sequence[str], members: Sequence[str]) -> list[str]:
    """Join two header rows. A group's name is written over its first column only."""
    headers, current = [], ""
    for group, member in zip(groups, members, strict=True):
        current = group or current
        if not member or member == group:
            headers.append(group)
        elif role_of(member) == "year" or (not group and (role_of(member) or role_of(current) == "year")):
            headers.append(member)
        else:
            headers.append(f"{current} {member}".strip())
    return headers


def _has_row_names(table: DataTable) -> bool:
    """Whether the first column is R's row names, which have no header and so shift the others by one."""
    if len(table.columns) < 3 or table.columns[-1].header or not table.columns[0].header:
        return False
    first, second = ([row[column] for row in table.rows] for column in table.columns[:2])
    return not _are_years(first) and _are_years(second) and role_of(table.columns[0].header) == "year"


def _variables_in_rows(table: DataTable) -> list[Variable]:
    dated = [i for i, column in enumerate(table.columns) if year_in(table.header[column])]
    labels, found = table.columns[: dated[0]] or table.columns[dated[-1] + 1 :], []
    for row in (table.header, *table.rows):
        name = " ".join(text for column in labels if (text := text_of(row[column])))
        entries = [Entry(row, column) for column in table.columns if column not in labels]
        found.append(_variable(str(row.number), name, "", entries))
    return found


def _variable(key: str, header: str, unit: str, entries: list[Entry]) -> Variable:
    name, unit = ("".join(filter(str.isprintable, " ".join(text.split())))[:200] for text in (header, unit))
    brackets = BRACKETS.search(f"{unit} {name}")
    unit = (brackets[1] if brackets else unit).strip()[:40]
    header = name if f"({unit})" in name or not unit else f"{name} ({unit})"
    return Variable(key, name or key, header, unit, entries)
