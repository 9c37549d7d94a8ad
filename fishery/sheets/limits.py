"""How large a file may be. docs/guide/spreadsheets.md and its Spanish twin repeat these figures."""

MEGABYTE = 1024 * 1024
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED = 100 * MEGABYTE
MAX_ROWS = 25_000
MAX_COLUMNS = 500
MAX_CELLS = 3_000_000
# How far down a sheet its header may be.
TOP_ROWS = 50
