"""Size limits for files. docs/guide/spreadsheets.md and its Spanish version repeat these figures."""

MEGABYTE = 1024 * 1024
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED = 100 * MEGABYTE
MAX_ROWS = 25_000
MAX_COLUMNS = 500
MAX_CELLS = 3_000_000
# The header is looked for in this many of a sheet's first rows that are not blank.
TOP_ROWS = 50
