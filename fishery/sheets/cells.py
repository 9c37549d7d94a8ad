"""What every file format is first turned into: sheets of cells, before any is given a meaning."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fishery.sheets import limits
from fishery.sheets.errors import too_many_cells, too_many_rows

FORMULA_SIGNS = ("=", "+", "-", "@")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


class Percent(float):
    """A number that its cell shows as a per cent: 0.6 for 60 %."""


@dataclass(frozen=True)
class Uncomputed:
    """A formula that was saved without its result."""


Cell = str | float | datetime.date | Uncomputed


class Merge(NamedTuple):
    rows: range
    columns: range


@dataclass
class Sheet:
    """`rows` holds those that are not blank, by the number that a spreadsheet shows beside them."""

    name: str = ""
    separator: str = ""
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    size: int = 0

    def add(self, number: int, cells: Sequence[Cell]) -> None:
        """Checks the limits row by row, so that a huge file is refused before it is all in memory."""
        width = len(cells)
        while width and is_blank(cells[width - 1]):
            width -= 1
        if not width:
            return
        self.rows[number] = list(cells[: limits.MAX_COLUMNS] if self.separator else cells[:width])
        self.size += len(self.rows[number])
        if len(self.rows) > limits.MAX_ROWS + 2 * limits.TOP_ROWS:
            raise too_many_rows()
        if width > limits.MAX_COLUMNS or self.size > limits.MAX_CELLS:
            raise too_many_cells()

    def spread(self, merges: Iterable[Merge]) -> None:
        """A merged number holds for all its cells. Text holds only downwards: across, it is a title."""
        for rows, columns in merges:
            if columns[0] >= len(first := self.rows.get(rows[0], [])):
                continue
            cell = first[columns[0]]
            columns = columns[: limits.MAX_COLUMNS if isinstance(cell, float) else 1]
            self.size += len(rows) * len(columns)
            if self.size > limits.MAX_CELLS:
                raise too_many_cells()
            for cells in filter(None, map(self.rows.get, rows)):
                cells += [""] * (columns.stop - len(cells))
                cells[columns.start : columns.stop] = [cell] * len(columns)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not (cell and tidy(cell))


def tidy(text: str) -> str:
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()


def text_of(cell: Cell) -> str:
    """The cell in words. An apostrophe put there by `protect` is taken off again."""
    match cell:
        case str():
            return cell[1:] if _is_protected(cell) else tidy(cell)
        case float():
            return f"{cell:.15g}"
        case datetime.date():
            return str(cell).removesuffix(" 00:00:00")
    return "="


def protect(text: str, *, from_formulas: bool) -> str:
    """Text that `text_of` gives back exactly and, if asked, that Excel will not take for a formula."""
    risky = from_formulas and text.startswith(FORMULA_SIGNS)
    return f"'{text}" if risky or text_of(text) != text else text


def _is_protected(text: str) -> bool:
    rest = text.lstrip("'")
    return rest != text and (rest.startswith(FORMULA_SIGNS) or tidy(rest) != rest)
