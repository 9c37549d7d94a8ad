"""Finding the table in a file: its header and data rows, without titles, units or footnotes."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

from django.utils.text import Truncator
from django.utils.translation import gettext as _
from openpyxl.utils import get_column_letter

from fishery.sheets import encodings, limits, numbers
from fishery.sheets.cells import Cell, Sheet, is_blank, text_of
from fishery.sheets.errors import BadCell, Fault, UnreadableFile, WhichSheet, check_size, too_many_rows
from fishery.sheets.formats import delimited, workbook

FOOTNOTE = re.compile(r"[*†#`]|//|(notas?|fuentes?|notes?|sources?|elaboraci[oó]n)\b", re.IGNORECASE)
UNIT = re.compile(r"\(.*\)|\[.*\]|%|\S+ ?/ ?[^\W\d]+|p[eo]r \w+|años|years|días|days|meses|months")
MAX_NOTES, MAX_HEADER = 10, 200

RateHeader = Callable[[Sequence[str]], int]


class NoHeader(UnreadableFile):
    """No row looks like the header."""


@dataclass(frozen=True)
class Column:
    """A column of a table. `unit` comes from a row of units under the header, if there is one."""

    index: int
    header: str
    unit: str = ""

    @property
    def letter(self) -> str:
        return get_column_letter(self.index + 1)

    @property
    def per_cent(self) -> bool:
        return "%" in self.header + self.unit


@dataclass(frozen=True)
class Row:
    """A row of a table, indexed by `Column`. `number` is the one that a spreadsheet shows."""

    number: int
    cells: Sequence[Cell]

    def __getitem__(self, column: Column) -> Cell:
        return self.cells[column.index] if column.index < len(self.cells) else ""

    def fault(self, column: Column | None, message: str) -> Fault:
        return Fault(self.number, message, *((column.letter, column.header) if column else ()))


@dataclass
class DataTable:
    """A header and its data rows, with how the file was read.

    `notes` say what was assumed or left out. `faults` are rows whose cells may have shifted.
    `above` is the row just above the header, which may name groups of columns.
    """

    format: str
    encoding: str
    separator: str
    sheet: str
    header: Row
    above: Row | None = None
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def decimal_mark(self, columns: Iterable[Column]) -> numbers.Mark | None:
        """The one decimal mark that these columns prove, if any. A comma separator implies the point."""
        marks = numbers.proven_marks(row[column] for column in columns for row in self.rows)
        if not marks and self.separator == ",":
            # A quoted number such as "1,250" may have either meaning, so the user must be asked.
            cells = (str(cell) for row in self.rows for cell in row.cells)
            return None if any("," in cell and numbers.is_number(cell) for cell in cells) else "point"
        return marks.pop() if len(marks) == 1 else None


class Reading:
    """The outcome of interpreting a table's rows, which a subclass extends with what they hold.

    `questions` are the numbers, such as 1.250, that cannot be read until the user gives the decimal mark.
    """

    def __init__(self, table: DataTable, decimal: numbers.Mark | None) -> None:
        self.table, self.decimal = table, decimal
        self.notes, self.faults = [*table.notes], [*table.faults]
        self.questions: dict[Fault, numbers.AmbiguousNumber] = {}

    def add_error(self, row: Row, column: Column, error: BadCell) -> None:
        if isinstance(error, numbers.AmbiguousNumber):
            self.questions[row.fault(column, str(error))] = error
        else:
            self.faults.append(row.fault(column, str(error)))

    def sort_faults(self) -> None:
        self.faults.sort(key=lambda fault: (fault.row, len(fault.letter), fault.letter))


def count_words(cells: Sequence[str]) -> int:
    return sum(any(map(str.isalpha, cell)) and not numbers.is_missing(cell) for cell in cells)


def read_table(data: bytes, *, sheet: str | None = None, rate_header: RateHeader = count_words) -> DataTable:
    """Read the table in a CSV, TSV, XLSX or ODS file.

    Args:
        data: The content of the file. The format is detected from it.
        sheet: The sheet to read, where a workbook has several tables.
        rate_header: Scores a row as the header. The first best row wins, and zero rules a row out.

    Raises:
        UnreadableFile: The file is damaged or too large, has no header, or needs a choice of sheet.

    Example:
        >>> table = read_table(b"Landings\\nyear;catch\\n2020;1,5\\n")
        >>> table.header.number, table.separator, table.decimal_mark(table.columns)
        (2, ';', 'comma')
    """
    check_size(len(data))
    if workbook.is_workbook(data):
        encoding, (kind, sheets) = "", workbook.read(data)
    else:
        text, encoding = encodings.decode(data)
        kind, sheets, sheet = "CSV", [delimited.read(text, rate_header)], None
    chosen, top = _choose_sheet(sheets, sheet, rate_header)
    table = DataTable(kind, encoding, chosen.separator, chosen.name, Row(top, chosen.rows[top]))
    table.notes += encodings.notes_for(encoding)
    if others := [other.name for other in sheets if other is not chosen and other.rows]:
        table.notes.append(_("Sheets left out: %(names)s.") % {"names": ", ".join(others)})
    _add_rows(table, [Row(number, cells) for number, cells in chosen.rows.items() if number != top])
    if len(table.rows) > limits.MAX_ROWS:
        raise too_many_rows()
    _check_lengths(table)
    return table


def _choose_sheet(sheets: list[Sheet], name: str | None, rate_header: RateHeader) -> tuple[Sheet, int]:
    """The sheet to read, and the number of its header row."""
    if not any(sheet.rows for sheet in sheets):
        raise UnreadableFile(_("The file is empty."))
    tables = [(sheet, top) for sheet in sheets if (top := _header_row(sheet, rate_header))]
    if not tables:
        raise NoHeader(_("No row of column names was found."))
    wanted = [table for table in tables if name in (None, table[0].name)]
    if len(wanted) != 1:
        names = [sheet.name for sheet, _top in tables]
        raise WhichSheet(_("Choose one of the sheets: %(names)s.") % {"names": ", ".join(names)}, names)
    return wanted[0]


def _header_row(sheet: Sheet, rate_header: RateHeader) -> int | None:
    top = islice(sheet.rows.items(), limits.TOP_ROWS)
    ratings = {number: rate_header([text_of(cell) for cell in cells]) for number, cells in top}
    return max((number for number in ratings if ratings[number]), key=ratings.__getitem__, default=None)


def _add_rows(table: DataTable, rows: list[Row]) -> None:
    """Sort the other rows into data, units and rows left out, and find the columns that are in use."""
    header, left_out = table.header, []
    names = _texts(header)
    units, previous = Row(0, []), header.number
    for row in rows:
        if row.number < header.number:
            left_out.append(row)
            table.above = row if row.number == header.number - 1 else None
            continue
        texts = _texts(row)
        if texts == names or _is_footnote(texts, set_apart=row is rows[-1] and row.number > previous + 1):
            left_out.append(row)
        elif not (table.rows or units.cells) and _is_units([text for text in texts if text not in names]):
            units = row
        elif not all(map(numbers.is_missing, texts)):
            table.rows.append(row)
        previous = row.number
    for index in range(max(len(row.cells) for row in (header, *table.rows))):
        column = Column(index, "")
        if not all(is_blank(row[column]) for row in (header, *table.rows)):
            name = " ".join(text_of(header[column]).split())[:MAX_HEADER]
            table.columns.append(Column(index, name, text_of(units[column])))
    for row in left_out[:MAX_NOTES]:
        text = Truncator(" ".join(_texts(row))).chars(60)
        table.notes.append(_("Row %(row)d was left out: “%(text)s”.") % {"row": row.number, "text": text})
    if more := [str(row.number) for row in left_out[MAX_NOTES:]]:
        table.notes.append(_("Other rows left out: %(rows)s.") % {"rows": _abbreviated(more)})


def _texts(row: Row) -> list[str]:
    return [text for cell in row.cells if cell != "" and (text := text_of(cell))]


def _is_footnote(texts: list[str], *, set_apart: bool) -> bool:
    """Whether a row is a footnote: one cell marked as such, or a last sentence after a blank row."""
    return len(texts) == 1 and bool(FOOTNOTE.match(texts[0]) or (set_apart and texts[0].count(" ") > 1))


def _is_units(texts: list[str]) -> bool:
    return all(UNIT.fullmatch(text) or numbers.is_missing(text) for text in texts)


def _check_lengths(table: DataTable) -> None:
    """Report rows of a text file with a separator too many or too few, which shifts the later cells."""
    if not table.separator:
        return
    width, short = len(table.header.cells), []
    named = max((column.index + 1 for column in table.columns if column.header), default=0)
    for row in table.rows:
        split = table.separator == "," and len(row.cells) > width
        if split and any(re.fullmatch(r"-?\d+,\d+(E.\d+| ?%)?", f"{a},{b}") for a, b in pairwise(row.cells)):
            message = _(
                "The row has more cells than the header. A decimal comma may have split a number in two: "
                "write it with a point, or save the file as .xlsx."
            )
            table.faults.append(row.fault(None, message))
        elif table.separator == " " and len(row.cells) != max(width, len(table.rows[0].cells)):
            message = _("With spaces between the cells, every row needs them all. Write NA for an empty one.")
            table.faults.append(row.fault(None, message))
        elif len(row.cells) < named:
            short.append(str(row.number))
    if short:
        message = _("Some rows are shorter than the header, so their last cells count as empty: %(rows)s.")
        table.notes.append(message % {"rows": _abbreviated(short)})


def _abbreviated(rows: list[str]) -> str:
    return ", ".join(rows[:MAX_NOTES]) + "…" * (len(rows) > MAX_NOTES)
