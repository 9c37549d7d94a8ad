"""From tables as agencies keep them to a yearly series: which column is which, and adding up by year."""

from models_core.tables.assembly import assemble, no_column
from models_core.tables.dates import are_years, month_in, year_in, years_of
from models_core.tables.headers import DIMENSION, STOCK, is_amount, names_time, role_of, words
from models_core.tables.outcome import Cells, Outcome
from models_core.tables.roles import Guess, guess, holds_years
from models_core.tables.rows import dimensions, find_column, labels_in
from models_core.tables.units import BRACKETS, tonnes_in
from models_core.tables.variables import (
    MEASURES,
    Choice,
    Options,
    Question,
    Role,
    Table,
    Variable,
    printable,
)

__all__ = [
    "BRACKETS", "DIMENSION", "MEASURES", "STOCK", "Cells", "Choice", "Guess", "Options", "Outcome",
    "Question", "Role", "Table", "Variable", "are_years", "assemble", "dimensions", "find_column", "guess",
    "holds_years", "is_amount", "labels_in", "month_in", "names_time", "no_column", "printable", "role_of",
    "tonnes_in", "words", "year_in", "years_of",
]  # fmt: skip
