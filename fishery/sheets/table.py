"""Finding the table in a file: its header and data rows, without titles, units or footnotes."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise

from django.utils.text import Truncator
from django.utils.translation import gettext as _
from openpyxl.utils import get_column_letter

from fishery.sheets import encodings, numbers
from fishery.sheets.cells import Cell, Progress, Sheet, is_blank, text_of
from fishery.sheets.errors import BadCell, Fault, UnreadableFile, WhichSheet, check_size, too_many_rows
from fishery.sheets.formats import delimited, workbook
from fishery.sheets.limits import TOP_ROWS, USUAL, Limits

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


@dataclass(frozen=True, slots=True)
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
    `titles` are the rows above the header.
    """

    format: str
    encoding: str
    separator: str
    sheet: str
    header: Row
    titles: list[Row] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    @property
    def above(self) -> Row | None:
        """The row just above the header, which may name groups of columns."""
        return next((row for row in self.titles if row.number == self.header.number - 1), None)

    def decimal_mark(self, columns: Iterable[Column]) -> numbers.Mark | None:
        """The one decimal mark that these columns prove, if any. A comma separator implies the point."""
        marks = numbers.proven_marks(row[column] for column in columns for row in self.rows)
        return self.settled_mark(marks, (cell for row in self.rows for cell in row.cells))

    def settled_mark(self, marks: set[numbers.Mark], cells: Iterable[Cell]) -> numbers.Mark | None:
        """The decimal mark, given those that the table's numbers prove, and all of its cells."""
        if not marks and self.separator == ",":
            # A quoted number such as "1,250" may have either meaning, so the user must be asked.
            quoted = (cell for cell in cells if isinstance(cell, str) and "," in cell)
            return None if any(map(numbers.is_number, numbers.shapes(quoted))) else "point"
        return next(iter(marks)) if len(marks) == 1 else None


class Reading:
    """The outcome of interpreting a table's rows, which a subclass extends with what they hold.

    `questions` are the numbers, such as 1.250, that cannot be read until the user gives the decimal mark.
    """

    def __init__(self, table: DataTable, decimal: numbers.Mark | None) -> None:
        self.table, self.decimal = table, decimal
        self.notes, self.faults = [*table.notes], [*table.faults]
        self.questions: dict[Fault, numbers.AmbiguousNumber] = {}

    @property
    def question_count(self) -> int:
        return len(self.questions)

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
    """Read the table in a CSV, TSV, XLSX, XLS or ODS file.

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

    def choose(ratings: Mapping[str, int]) -> list[str]:
        if len(wanted := [name for name in ratings if sheet in (None, name)]) != 1:
            raise which_sheet(ratings)
        return wanted

    return read_tables(data, choose, rate_header)[0]


def read_tables(
    data: bytes,
    choose: Callable[[Mapping[str, int]], list[str]],
    rate_header: RateHeader,
    limits: Limits = USUAL,
    progress: Progress = lambda share: None,
) -> list[DataTable]:
    """Read the tables of a file, as `read_table` does one.

    `choose` is given the rating of the header of each sheet of a workbook, and names the sheets to read.
    """
    check_size(len(data), limits)
    if workbook.is_workbook(data):
        encoding, (kind, sheets) = "", workbook.read(data, limits, progress)
    else:
        text, encoding = encodings.decode(data)
        kind, sheets = "CSV", [delimited.read(text, rate_header, limits, progress)]
    if not (filled := {sheet.name: sheet for sheet in sheets if sheet.rows}):
        raise UnreadableFile(_("The file is empty."))
    headers = {name: _header_row(sheet, rate_header) for name, sheet in filled.items()}
    if not (ratings := {name: rating for name, (_top, rating) in headers.items() if rating}):
        raise NoHeader(_("No row of column names was found."))
    tables = []
    for name in [""] if kind == "CSV" else choose(ratings):
        sheet, top = filled.pop(name), headers[name][0]
        tables.append(table := DataTable(kind, encoding, sheet.separator, name, Row(top, sheet.rows[top])))
        table.notes += encodings.notes_for(encoding)
        _add_rows(table, [Row(number, cells) for number, cells in sheet.rows.items() if number != top])
        if len(table.rows) > limits.rows:
            raise too_many_rows(limits)
        _check_lengths(table)
    if filled:
        tables[0].notes.insert(0, _("Sheets left out: %(names)s.") % {"names": ", ".join(filled)})
    return tables


def which_sheet(names: Iterable[str]) -> WhichSheet:
    return WhichSheet(_("Choose one of the sheets: %(names)s.") % {"names": ", ".join(names)}, names)


def _header_row(sheet: Sheet, rate_header: RateHeader) -> tuple[int, int]:
    """The number of the best row, and its rating."""
    top = islice(sheet.rows.items(), TOP_ROWS)
    ratings = {number: rate_header([text_of(cell) for cell in cells]) for number, cells in top}
    return max(ratings.items(), key=lambda item: item[1])


def _add_rows(table: DataTable, rows: list[Row]) -> None:
    """Sort the other rows into data, units and rows left out, and find the columns that are in use."""
    header, left_out = table.header, []
    names = _texts(header)
    units, previous = Row(0, []), header.number
    for row in rows:
        if row.number < header.number:
            left_out.append(row)
            table.titles.append(row)
            continue
        if table.rows and _is_plainly_data(row, names):
            table.rows.append(row)
            previous = row.number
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
        if not all(is_blank(row[column]) for row in chain([header], table.rows)):
            name = " ".join(text_of(header[column]).split())[:MAX_HEADER]
            table.columns.append(Column(index, name, text_of(units[column])))
    shown = MAX_NOTES if len(left_out) <= MAX_NOTES else 2
    for row in left_out[:shown]:
        text = Truncator(" ".join(_texts(row))).chars(60)
        table.notes.append(_("Row %(row)d was left out: “%(text)s”.") % {"row": row.number, "text": text})
    if more := [str(row.number) for row in left_out[shown:]]:
        table.notes.append(_("Other rows left out: %(rows)s.") % {"rows": _abbreviated(more)})


def _is_plainly_data(row: Row, names: list[str]) -> bool:
    """A quick test that most rows of a long table pass: it has two values, and a number that is no header."""
    has_number, values = False, 0
    for cell in row.cells:
        if isinstance(cell, str):
            values += cell[:1].isalnum()
            has_number = has_number or (cell[:1].isdigit() and cell.strip() not in names)
        elif isinstance(cell, float):
            values += 1
            has_number = has_number or text_of(cell) not in names
        if has_number and values > 1:
            return True
    return False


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
