"""Reading CSV, TSV and other delimited text."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _

from fishery.sheets import limits
from fishery.sheets.cells import Sheet
from fishery.sheets.errors import UnreadableFile, too_many_rows

SEPARATORS = "\t;,|"
DECLARED = re.compile(r'"?sep=([^"\n])"?[^\w\n]*\n', re.IGNORECASE)
# This is Excel's own limit, because Excel sometimes saves every empty row.
MAX_LINES = 2**20


def read(text: str, rate_header: Callable[[Sequence[str]], int]) -> Sheet:
    """The text as a sheet, split by its declared separator or else by the one that gives the best header."""
    if text.count("\n") > MAX_LINES:
        raise too_many_rows()
    if declared := DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_candidates(text), key=lambda separator: _best_rating(text, separator, rate_header))
    sheet, number = Sheet(separator=separator), 0
    try:
        for number, cells in enumerate(_records(text, separator, strict=True), 1):
            sheet.add(number, cells)
    except csv.Error as error:
        message = _("Row %(row)d has a quotation mark that is not closed, or a cell that is far too long.")
        raise UnreadableFile(message % {"row": number + 1}) from error
    return sheet


def _candidates(text: str) -> str:
    """The separators to try. A space, as in R's tables, is tried only if no other one occurs."""
    rest = re.sub(r"(?<=\d),(?=\d)", "", text[:200_000])
    return SEPARATORS + " " * (not any(separator in rest for separator in SEPARATORS))


def _best_rating(text: str, separator: str, rate_header: Callable[[Sequence[str]], int]) -> int:
    best = 0
    with suppress(csv.Error):
        for cells in islice(filter(any, _records(text[:200_000], separator)), limits.TOP_ROWS):
            best = max(best, rate_header(cells[: limits.MAX_COLUMNS]))
    return best


def _records(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    """The rows of the text. With `strict`, an unclosed quotation mark raises `csv.Error`."""
    if separator == " ":
        text = "\n".join(map(str.strip, text.split("\n")))
    elif '" ' in text:
        # Spaces after a closing quotation mark are harmless, but the strict reader would refuse them.
        text = re.sub(rf'("[^"]*")(?: +(?={re.escape(separator)}|\n|\Z))?', r"\1", text)
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
