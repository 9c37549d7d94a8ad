"""Sheets of cells, the common form into which every file format is first read."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from fishery.sheets.errors import too_many_cells, too_many_rows
from fishery.sheets.limits import MAX_COLUMNS, USUAL, Limits

FORMULA_SIGNS = ("=", "+", "-", "@")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')

# Is told, now and then, what share of a file has been read.
Progress = Callable[[float], None]
PROGRESS_ROWS = 5000


class Percent(float):
    """A number that its cell shows as a per cent: 0.6 for 60 %."""


@dataclass(frozen=True)
class Uncomputed:
    """A formula that was saved without its result."""


Cell = str | float | datetime.date | Uncomputed


class Merge(NamedTuple):
    """A block of merged cells. Rows count from 1 and columns from 0."""

    rows: range
    columns: range


@dataclass
class Sheet:
    """A worksheet or a text file. `rows` holds the rows that are not blank, by their row number."""

    name: str = ""
    separator: str = ""
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    size: int = 0
    limits: Limits = USUAL

    def add(self, number: int, cells: list[Cell]) -> None:
        """Add a row, checking the size limits so that a huge file is refused before it fills memory."""
        width = len(cells)
        while width and is_blank(cells[width - 1]):
            width -= 1
        if not width:
            return
        self.rows[number] = row = cells[: MAX_COLUMNS if self.separator else width]
        self.size += len(row)
        if len(self.rows) > self.limits.lines:
            raise too_many_rows(self.limits)
        if width > MAX_COLUMNS or self.size > self.limits.cells:
            raise too_many_cells(self.limits)

    def fill_merged(self, merges: Iterable[Merge]) -> None:
        """Copy each merged cell into its block. Text is copied only downwards: across, it is a title."""
        for rows, columns in merges:
            if columns[0] >= len(first := self.rows.get(rows[0], [])):
                continue
            cell = first[columns[0]]
            columns = columns[: MAX_COLUMNS if isinstance(cell, float) else 1]
            self.size += len(rows) * len(columns)
            if self.size > self.limits.cells:
                raise too_many_cells(self.limits)
            for cells in filter(None, map(self.rows.get, rows)):
                cells += [""] * (columns.stop - len(cells))
                cells[columns.start : columns.stop] = [cell] * len(columns)


def formatted_number(value: float, pattern: str) -> Cell:
    """The cell for a number that has one of Excel's formats."""
    if "%" not in pattern:
        return float(value)
    # A per cent sign in quotation marks is only printed after the number: 60 shows as 60%.
    return Percent(value if "%" in _LITERALS.sub("", pattern) else value / 100)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not (cell[:1].isalnum() or (cell and normalize(cell)))


def normalize(text: str) -> str:
    """The text in composed Unicode form, without invisible characters or surrounding space."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()


def text_of(cell: Cell) -> str:
    """The cell as text, without any apostrophe that `escape` put before it."""
    match cell:
        case str():
            return cell[1:] if _is_escaped(cell) else normalize(cell)
        case float():
            return f"{cell:.15g}"
        case datetime.date():
            return str(cell).removesuffix(" 00:00:00")
    return "="


def escape(text: str, *, formulas: bool) -> str:
    """The text, with an apostrophe before it if `text_of` would otherwise change it.

    With `formulas`, text that Excel would run as a formula gets the apostrophe too.
    """
    risky = formulas and text.startswith(FORMULA_SIGNS)
    return f"'{text}" if risky or text_of(text) != text else text


def _is_escaped(text: str) -> bool:
    rest = text.lstrip("'")
    return rest != text and (rest.startswith(FORMULA_SIGNS) or normalize(rest) != rest)
