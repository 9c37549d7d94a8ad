"""Writing tables as CSV and Excel files, in which numbers stay numbers and text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from fishery.reports.palette import WASH
from fishery.sheets.cells import escape
from fishery.site.numbers import AMBIGUOUS

Value = str | float | None
Rows = Iterable[Sequence[Value]]
KINDS = ("csv", "xlsx")


def write(kind: str, title: str, header: Sequence[str], rows: Rows, *, decimal_comma: bool = False) -> bytes:
    """A table as a file of one of the `KINDS`. `title` names an Excel file's sheet."""
    if kind == "csv":
        return to_csv(header, rows, decimal_comma=decimal_comma)
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        add_sheet(book, title, header, rows)
    return file.getvalue()


def to_csv(header: Sequence[str], rows: Rows, *, decimal_comma: bool = False) -> bytes:
    """A table as CSV, with a byte-order mark for Excel. Decimal commas bring semicolons as separators."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",")
    for row in (header, *rows):
        writer.writerow(_csv_text(value, "," if decimal_comma else ".") for value in row)
    return text.getvalue().encode("utf-8-sig")


def add_sheet(book: Any, title: str, header: Sequence[str], rows: Rows) -> Any:
    """Add a table to an XlsxWriter workbook, and return its worksheet."""
    sheet = book.add_worksheet(title)
    style = book.add_format({"bold": True, "bg_color": WASH, "bottom": 1, "text_wrap": True, "valign": "top"})
    widths = [min(len(text), 24) for text in header]
    for column, text in enumerate(header):
        sheet.write_string(0, column, text, style)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, str) and value:
                sheet.write_string(number, column, escape(value, formulas=False))
                widths[column] = max(widths[column], len(value))
            elif isinstance(value, int | float) and float(f"{value:.16g}") == value:
                sheet.write_number(number, column, value)
            elif value:
                sheet.write_number(number, column, _ExactFloat(value))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(60, max(10, width + 2)))
    sheet.freeze_panes(1, 0)
    return sheet


class _ExactFloat(float):
    """A float written with the 17 digits that some need to be read back exactly. XlsxWriter gives 16."""

    def __format__(self, _pattern: str) -> str:
        return repr(float(self)).upper()


def _csv_text(value: Value, mark: str) -> str:
    """A value as CSV text. A number such as 1.125 gains a zero, so that it cannot be read as 1125."""
    if value is None or isinstance(value, str):
        return escape(value or "", formulas=True)
    text = repr(value).removesuffix(".0")
    return (text + "0" * bool(AMBIGUOUS.fullmatch(text))).replace(".", mark)
