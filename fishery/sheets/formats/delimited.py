"""Reading CSV, TSV and other delimited text."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _

from fishery.sheets.cells import PROGRESS_ROWS, Progress, Sheet
from fishery.sheets.errors import UnreadableFile, too_many_rows
from fishery.sheets.limits import MAX_COLUMNS, TOP_ROWS, Limits

SEPARATORS = "\t;,|"
DECLARED = re.compile(r'"?sep=([^"\n])"?[^\w\n]*\n', re.IGNORECASE)
# This is Excel's own limit, because Excel sometimes saves every empty row.
MAX_LINES = 2**20
MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|head|body|meta|style|table|div)\b", re.IGNORECASE)
# A line with a value in it and its quotation marks in pairs, which is therefore a whole row.
WHOLE_ROW = re.compile(r'^(?=[^\w\n]*+\w)[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+$', re.MULTILINE)
CHUNK = 2**20


def read(text: str, rate_header: Callable[[Sequence[str]], int], limits: Limits, progress: Progress) -> Sheet:
    """The text as a sheet, split by its declared separator or else by the one that gives the best header."""
    if MARKUP.match(text):
        raise UnreadableFile(
            _("This is a web page or XML, not a table. Open it in Excel and save it as .xlsx.")
        )
    lines = text.count("\n") + 1
    if lines > MAX_LINES + 1 or (
        lines > limits.lines and any(islice(WHOLE_ROW.finditer(text), limits.lines, None))
    ):
        raise too_many_rows(limits)
    if declared := DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_candidates(text), key=lambda separator: _best_rating(text, separator, rate_header))
    sheet, number = Sheet(separator=separator, limits=limits), 0
    # Equal cells share one string, as a long table repeats a few names and dates throughout.
    known: dict[str, str] = {}
    try:
        for number, cells in enumerate(_records(text, separator, strict=True), 1):
            sheet.add(number, list(map(known.setdefault, cells, cells)))
            if number % PROGRESS_ROWS == 0:
                progress(number / lines)
                if len(known) > 100_000:
                    known.clear()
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
        for cells in islice(filter(any, _records(text[:200_000], separator)), TOP_ROWS):
            best = max(best, rate_header(cells[:MAX_COLUMNS]))
    return best


def _records(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    """The rows of the text. With `strict`, an unclosed quotation mark raises `csv.Error`."""
    if separator == " ":
        text = "\n".join(map(str.strip, text.split("\n")))
    elif '" ' in text:
        # Spaces after a closing quotation mark are harmless, but the strict reader would refuse them.
        text = re.sub(rf'("[^"]*")(?: +(?={re.escape(separator)}|\n|\Z))?', r"\1", text)
    return csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _lines(text: str) -> Iterator[str]:
    """The lines, a chunk at a time, because a StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + CHUNK) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end
