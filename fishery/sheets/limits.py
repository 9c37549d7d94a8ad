"""Size limits for files. The guides to spreadsheets and to catch tables repeat these figures."""

from dataclasses import dataclass
from functools import cached_property

MEGABYTE = 1024 * 1024
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED = 100 * MEGABYTE
MAX_ROWS = 25_000
MAX_COLUMNS = 500
MAX_CELLS = 3_000_000
# The header is looked for in this many of a sheet's first rows that are not blank.
TOP_ROWS = 100


@dataclass(frozen=True)
class Limits:
    """The most that a file may have: bytes, bytes once unpacked, rows in a table, and cells."""

    size: int
    unpacked: int
    rows: int
    cells: int

    @cached_property
    def lines(self) -> int:
        """The rows of a sheet, which has titles and footnotes besides its table."""
        return self.rows + 2 * TOP_ROWS


USUAL = Limits(MAX_BYTES, MAX_UNPACKED, MAX_ROWS, MAX_CELLS)
# For tables with a row for each landing.
LONG = Limits(80 * MEGABYTE, 400 * MEGABYTE, 500_000, 15_000_000)
