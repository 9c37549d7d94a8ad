"""A variable whose cells are in a file: their places, and their numbers under either decimal mark."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from openpyxl.utils import get_column_letter

from fishery.sheets.cells import Cell, text_of
from fishery.sheets.errors import BadCell, Fault
from fishery.sheets.grid import Coded
from fishery.sheets.numbers import Mark, is_missing, number_in, numbers_in, proven_marks
from models_core.tables import BRACKETS, Variable, printable

# A reading that is this many times larger or smaller than the rest of its column is not believed unasked.
_FAR = 30
_UNCLEAN = re.compile(r"\n(?:[ \t']|(?<=[^0-9\n]\n))")
_THREE_DIGITS = re.compile(r"[.,．，]\d{3}(?![\d.,])")


@dataclass(eq=False)
class FileVariable(Variable):
    """`cells` go with `texts`. `rows` and `columns` give the place of each record's cell in its sheet."""

    cells: Coded = Coded([], np.empty(0))  # noqa: RUF009
    rows: np.ndarray | int = 0
    columns: np.ndarray | int = 0
    # None while its ambiguous numbers are a question. Until it is settled, they are read with a point.
    mark: Mark | None = "point"

    @classmethod
    def of(
        cls, key: str, header: str, unit: str, cells: Coded, rows: np.ndarray | int, columns: np.ndarray | int
    ) -> "FileVariable":
        name, unit = printable(header), printable(unit)
        brackets = BRACKETS.search(f"{unit} {name}")
        unit = (brackets[1] if brackets else unit).strip()[:40]
        header = name if f"({unit})" in name or not unit else f"{name} ({unit})"
        texts = _texts(cells.cells)
        return cls(key, name or key, header, unit, texts, cells.codes, "", cells, rows, columns)

    @cached_property
    def proven(self) -> set[Mark]:
        return proven_marks(self.cells.cells)

    @cached_property
    def readings(self) -> dict[Mark, np.ndarray]:
        """The number in each distinct cell, under each decimal mark."""
        cells = self.cells.cells
        point = np.array(numbers_in(cells, "point"), dtype=float)
        comma = point.copy()
        doubtful = [place for place, text in enumerate(self.texts) if _THREE_DIGITS.search(text)]
        comma[doubtful] = numbers_in([cells[place] for place in doubtful], "comma")
        return {"point": point, "comma": comma}

    @cached_property
    def ambiguous(self) -> np.ndarray:
        """For each distinct cell, whether its number depends on the decimal mark."""
        return np.isfinite(self.readings["point"]) & (self.readings["point"] != self.readings["comma"])

    @cached_property
    def numbers(self) -> np.ndarray:
        if len(self.proven) == 1:
            return self.readings[next(iter(self.proven))]
        return self.readings["comma" if self._is_far("point") else "point"]

    def settle(self, given: Mark | None, usual: Mark | None) -> None:
        """Fix the decimal mark: the one that the analyst has `given`, or else the file's `usual` one.

        The other numbers of the column overrule the first, and turn the second into a question.
        """
        self.mark = given or usual
        if given and self.proven and given not in self.proven and self._is_far(given):
            self.mark = next(iter(self.proven))
        elif usual and not given and not self.proven and self._is_far(usual):
            self.mark = None
        unsettled = np.where(self.ambiguous, np.inf, self.readings["point"])
        self.numbers = self.readings[self.mark] if self.mark else unsettled

    def _is_far(self, mark: Mark) -> bool:
        """Whether this mark puts the ambiguous numbers far from the others, as 1.350 is from 880."""
        point = self.readings["point"]
        plain = point[~self.ambiguous & (point > 0) & np.isfinite(point)]
        if not (plain.size and self.ambiguous.any()):
            return False
        gaps = {
            name: abs(np.log(np.median(np.abs(values[self.ambiguous])) / np.median(plain)))
            for name, values in self.readings.items()
        }
        return bool(gaps[mark] > np.log(_FAR) and gaps[mark] > min(gaps.values()))

    def error_at(self, record: int) -> BadCell:
        """Why a record has no readable number."""
        try:
            number_in(self.cells.cells[self.codes[record]], self.mark)
        except BadCell as error:
            return error
        raise ValueError(record)

    def fault(self, record: int, message: str) -> Fault:
        row, column = (
            int(np.broadcast_to(place, len(self.codes))[record]) for place in (self.rows, self.columns)
        )
        header = self.name if isinstance(self.columns, int) and self.header else ""
        return Fault(row, message, get_column_letter(column + 1), header, self.source)


def _texts(cells: Sequence[Any]) -> Sequence[str]:
    """The cells as text, empty where a value is missing."""
    # A column with many distinct cells holds numbers, dates or codes, which seldom need any cleaning.
    if set(map(type, cells)) == {str}:
        lines = "\n".join(["", *cells, ""])
        if lines.isascii() and not _UNCLEAN.search(lines):
            return cells
    return list(map(_text, cells))


def _text(cell: Cell) -> str:
    if isinstance(cell, str) and cell[:1].isdigit() and cell[-1].isdigit() and cell.isascii():
        return cell
    return "" if is_missing(cell) else text_of(cell)
