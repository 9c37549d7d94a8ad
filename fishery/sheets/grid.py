"""A table held by columns, with each distinct cell once. A long table is then small, and quick to search."""

import datetime
import io
import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np

from fishery.sheets.cells import Cell, Uncomputed
from fishery.sheets.errors import Fault
from fishery.sheets.table import Column, DataTable, Row


class Coded(NamedTuple):
    """A run of cells: the distinct ones, and the position of each cell among them."""

    cells: Sequence[Cell]
    codes: np.ndarray

    @classmethod
    def of(cls, cells: Sequence[Cell] | np.ndarray) -> Self:
        import pandas as pd

        codes, distinct = pd.factorize(np.asarray(cells, dtype=object), use_na_sentinel=False)
        return cls(distinct.tolist(), codes.astype(np.int32))

    def at(self, places: Any) -> "Coded":
        """The cells at these places, which may repeat."""
        used, codes = np.unique(self.codes[places], return_inverse=True)
        return Coded([self.cells[code] for code in used.tolist()], codes.astype(np.int32))


@dataclass
class Grid:
    """The rows of a table, by column. `table` has the rest: its header, titles, notes and faults.

    `numbers` are those of the rows, and `columns` go with the table's.
    """

    table: DataTable
    numbers: np.ndarray
    columns: list[Coded]

    @classmethod
    def of(cls, table: DataTable) -> Self:
        width = table.columns[-1].index + 1
        padded = (
            row.cells if len(row.cells) == width else [*row.cells, *[""] * width][:width]
            for row in table.rows
        )
        cells = np.fromiter(chain.from_iterable(padded), object, width * len(table.rows)).reshape(-1, width)
        columns = [Coded.of(cells[:, column.index]) for column in table.columns]
        return cls(
            replace(table, rows=[]), np.array([row.number for row in table.rows], dtype=np.int32), columns
        )

    def row(self, place: int) -> list[Cell]:
        return [column.cells[column.codes[place]] for column in self.columns]

    def distinct_cells(self) -> Iterator[Cell]:
        return (cell for column in self.columns for cell in column.cells)


def pack(grids: Sequence[Grid]) -> bytes:
    """The grids as bytes, which `unpack` reads far faster than their file could be."""
    arrays: dict[str, Any] = {}
    for place, grid in enumerate(grids):
        described = [asdict(grid.table), [column.cells for column in grid.columns]]
        arrays[f"text {place}"] = np.frombuffer(
            json.dumps(described, default=_tagged).encode(), dtype=np.uint8
        )
        arrays[f"codes {place}"] = np.array([grid.numbers, *(column.codes for column in grid.columns)])
    np.savez(content := io.BytesIO(), **arrays)
    return zlib.compress(content.getbuffer(), level=1)


def unpack(content: bytes) -> list[Grid]:
    grids = []
    with np.load(io.BytesIO(zlib.decompress(content)), allow_pickle=False) as arrays:
        for place in range(len(arrays.files) // 2):
            table, cells = json.loads(arrays[f"text {place}"].tobytes(), object_hook=_untagged)
            table["header"] = Row(**table["header"])
            for key, kind in (("titles", Row), ("columns", Column), ("faults", Fault)):
                table[key] = [kind(**fields) for fields in table[key]]
            numbers, *codes = arrays[f"codes {place}"]
            grids.append(Grid(DataTable(**table), numbers, list(map(Coded, cells, codes))))
    return grids


def _tagged(cell: datetime.date | Uncomputed) -> dict[str, str]:
    return {"date": cell.isoformat()} if isinstance(cell, datetime.date) else {}


def _untagged(fields: dict[str, Any]) -> Any:
    return datetime.datetime.fromisoformat(fields["date"]) if "date" in fields else fields or Uncomputed()
