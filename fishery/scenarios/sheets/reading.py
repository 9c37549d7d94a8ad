"""Reading scenarios from a table, one a row, and reporting all of its faults at once."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import cache, partial
from typing import Any

from django.utils.translation import gettext as _

from fishery.reports.words import quoted, read
from fishery.scenarios.families import Family, catalogue
from fishery.scenarios.sheets import headers, names, row_model
from fishery.sheets import numbers
from fishery.sheets.cells import Cell, Uncomputed, text_of
from fishery.sheets.errors import BadCell, UnreadableFile
from fishery.sheets.files import parse_json
from fishery.sheets.table import Column, DataTable, NoHeader, Reading, Row, read_table
from fishery.site.folding import fold
from fishery.site.language import localized
from models_core import InvalidScenario, Model, region_name, validate
from models_core.definition import MAX_LIMIT

TEXT_KEYS = ("name", "model", "preset", headers.REMARKS)
EVERY_ANALYSIS, NO_ANALYSIS = ("all", "todos"), ("none", "ninguno")
ANSWERS = dict.fromkeys(("yes", "si", "true", "verdadero", "1"), True)
ANSWERS |= dict.fromkeys(("no", "false", "falso", "0"), False)

Finder = Callable[[str], Family | None]


class ScenarioReading(Reading):
    """The scenarios in a table, by row number. They may be used only if the reading `is_sound`.

    `sources` has the column behind each path of each scenario. `families` are the models that a row may name
    by key, and `own` those of the user's that it may name in words.
    """

    def __init__(self, table: DataTable, decimal: numbers.Mark | None, own: Sequence[Family] = ()) -> None:
        super().__init__(table, decimal)
        self.families, self.own = catalogue(), own
        # Most rows of a long table repeat a name, and need not search for it again.
        self.identify = cache(partial(row_model.identify, own=own))
        self.columns: list[Column] = []
        self.scenarios: dict[int, dict[str, Any]] = {}
        self.sources: dict[int, dict[str, Column]] = {}

    @property
    def is_sound(self) -> bool:
        return not (self.faults or self.questions)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def read_sheet(
    data: bytes,
    *,
    sheet: str | None = None,
    decimal: numbers.Mark | None = None,
    find: Finder | None = None,
    own: Sequence[Family] = (),
) -> ScenarioReading:
    """Read a scenario from each row of a CSV, TSV, XLSX or ODS file.

    Args:
        data: The content of the file.
        sheet: The sheet to read, where a workbook has several tables.
        decimal: The decimal mark. By default it is the one that the file's numbers prove.
        find: Looks up a model that is not in the catalogue, by its key.
        own: The models outside the catalogue that a row may give by name.

    Raises:
        UnreadableFile: The file has no table of scenarios. Faults in its rows are in the result instead.
    """
    try:
        table = read_table(data, sheet=sheet, rate_header=headers.rate_header)
    except NoHeader as error:
        message = _(
            "No column is called “model” or “modelo”. The table needs one, and a row for each scenario."
        )
        raise UnreadableFile(message) from error
    if not table.rows:
        raise UnreadableFile(_("The file holds no scenario."))
    numeric = [column for column in table.columns if headers.key_of(column.header) not in TEXT_KEYS]
    reading = ScenarioReading(table, decimal or table.decimal_mark(numeric), own)
    keys = dict.fromkeys(text_of(row[_model_column(table)]) for row in table.rows)
    reading.families |= {key: family for key in keys if find and (family := find(key))}
    reading.families |= {m.family.key: m.family for key in keys if own for m in names.fisheries(key, (), own)}
    reading.columns = [column for column in table.columns if _is_input(column, reading)]
    shifted = {fault.row for fault in table.faults}
    for row in table.rows:
        if row.number not in shifted:
            _RowReader(reading, row).read()
    reading.sort_faults()
    return reading


def _model_column(table: DataTable) -> Column:
    return next(column for column in table.columns if headers.key_of(column.header) == "model")


def _is_input(column: Column, reading: ScenarioReading) -> bool:
    """Whether to read a column. One that is not read gets a note or a fault.

    An unknown name is a fault, because a mistyped parameter would otherwise keep its preset value unnoticed.
    """
    table, key = reading.table, headers.key_of(column.header)
    filled = [row for row in table.rows if not numbers.is_missing(row[column])]
    if key != headers.REMARKS and (key or headers.is_known(column.header, reading.families.values())):
        return True
    if key or not filled or _is_row_numbers(column, table):
        name = f"{column.letter} “{column.header[:60]}”" if column.header else column.letter
        reading.note(_("Column %(column)s was left out.") % {"column": name})
    elif column.header:
        families = reading.families.values()
        known = dict.fromkeys(headers.header_of(p, f) for f in families for p in headers.paths(f.model))
        message = _unknown_column(column.header, [*known, *headers.KEYS])
        reading.faults.append(table.header.fault(column, message))
    else:
        reading.faults += [row.fault(column, _("This value is in a column with no name.")) for row in filled]
    return False


def _unknown_column(header: str, known: list[str]) -> str:
    folded = {name.lower(): name for name in reversed(known)}
    near = get_close_matches(headers.caseless(header[:60]), folded, n=1, cutoff=0.6)
    hint = _("Did you mean “%(name)s”?") % {"name": folded[near[0]]} if near else ""
    remedy = _("To keep remarks in it, call it “notes”.")
    return " ".join(filter(None, [_("No model has a column of this name."), hint, remedy]))


def _is_row_numbers(column: Column, table: DataTable) -> bool:
    """Whether it is the unnamed first column of row numbers that R and pandas write."""
    first = column is table.columns[0] and not column.header
    return first and all(text_of(row[column]).isdecimal() for row in table.rows)


class _RowReader:
    """Reads one row into a scenario. `unread` has the paths whose cells could not be read."""

    def __init__(self, reading: ScenarioReading, row: Row) -> None:
        self.reading, self.row = reading, row
        self.scenario: dict[str, Any] = {}
        self.sources: dict[str, Column] = {}
        self.unread: set[str] = set()

    def read(self) -> None:
        column = _model_column(self.reading.table)
        try:
            self.family = self._family(self.row[column])
        except BadCell as error:
            self._refuse(column, str(error))
            return
        for column in self.reading.columns:
            try:
                self._read_cell(column, self.family.model)
            except BadCell as error:
                self.reading.add_error(self.row, column, error)
        self._validate()

    def _family(self, cell: Cell) -> Family:
        """The model that the row is about. A preset that its name implies goes into the scenario."""
        reading, text = self.reading, text_of(cell)
        if text in reading.families:
            return reading.families[text]
        if numbers.is_missing(cell):
            raise BadCell(_("The model is missing."))
        numbers.check_usable(cell)
        cells = {c.header: self.row[c] for c in reading.columns if not numbers.is_missing(self.row[c])}
        given = next((text_of(x) for header, x in cells.items() if headers.key_of(header) == "preset"), "")
        family, preset, note = reading.identify(text, given, tuple(cells))
        reading.note(note)
        self.scenario |= {"preset": preset} if preset else {}
        return family

    def _read_cell(self, column: Column, model: Model) -> None:
        cell, key = self.row[column], headers.key_of(column.header)
        # Words such as "none" and "si" mark an empty cell, except as a name, as no analyses or as a yes.
        is_literal = key == "name" or (key == "analyses" and text_of(cell).lower() in NO_ANALYSIS)
        if headers.paths_of(column.header, self.family) == [headers.ALLOW_OVERFISHING]:
            is_literal = fold(text_of(cell)) in ANSWERS
        if cell == "" or (not text_of(cell) if is_literal else numbers.is_missing(cell)):
            return
        path = self._path(column)
        for other, source in self.sources.items():
            if path in (other, other.partition(".")[0]) or other == path.partition(".")[0]:
                message = _("Column %(column)s gives the same thing. Keep one of the two.")
                raise BadCell(message % {"column": source.letter})
        self.sources[path] = column
        self.unread.add(path)
        if path != "name" or isinstance(cell, Uncomputed):
            numbers.check_usable(cell)
        value = self._value(column, cell, path, model)
        section, _dot, name = path.partition(".")
        (self.scenario.setdefault(section, {}) if name else self.scenario)[name or section] = value
        self.unread.remove(path)

    def _path(self, column: Column) -> str:
        paths = headers.paths_of(column.header, self.family)
        if len(paths) > 1:
            meant = ", ".join(headers.header_of(path, self.family) for path in paths)
            raise BadCell(_("The header could mean any of %(names)s. Write one exactly.") % {"names": meant})
        if not paths:
            message = _("The model “%(model)s” has no “%(header)s”. Leave the cell empty.")
            raise BadCell(message % {"model": self.family.model.name, "header": column.header})
        return paths[0]

    def _value(self, column: Column, cell: Cell, path: str, model: Model) -> Any:
        section, _dot, name = path.partition(".")
        text = text_of(cell)
        match section:
            case "name":
                return text
            case "model":
                return self.family.key
            case "preset":
                return self._preset(text, model)
            case "forms":
                choices = model.forms[name].choices
                return names.choose(text, {key: choice.label for key, choice in choices.items()})
            case "parameters" | "initial" | "horizon":
                return self._number(column, cell, path, model)
            case "objective" if path == headers.LIMIT:
                return self._limit(column, cell)
            case "objective" if path == headers.ALLOW_OVERFISHING:
                if fold(text) not in ANSWERS:
                    raise BadCell(_("Write yes or no."))
                return ANSWERS[fold(text)]
            case _ if text.startswith(("[", "{")):
                try:
                    return parse_json(text)
                except UnreadableFile as error:
                    raise BadCell(str(error)) from error
            case "analyses" if text.lower() in EVERY_ANALYSIS:
                return None
            case "analyses":
                return [] if text.lower() in NO_ANALYSIS else re.findall(r"[^\s,;]+", text)
            case "target":
                return names.choose(text, {code: region_name(code) for code in model.regions})
        return self._number(column, cell, path, model) if numbers.is_number(cell) else text

    def _preset(self, text: str, model: Model) -> str:
        labels = {key: preset.label for key, preset in model.presets.items()}
        if (key := names.choose(text, labels, by_words=True)) != text:
            name = f"{quoted(read(labels[key]))} ({key})"
            self.reading.note(_("“%(text)s” was taken as %(name)s.") % {"text": text, "name": name})
        return key

    def _limit(self, column: Column, cell: Cell) -> float:
        """The limit as a share. A bare number above 1 can only be in per cent."""
        share = numbers.number_in(cell, self.reading.decimal, per_cent=column.per_cent) or 0.0
        if share > 1 and not (column.per_cent or numbers.is_percent(cell)):
            share = round(share / 100, 12)
            self.reading.note(
                _("Numbers above 1 in “%(header)s” were taken as per cents.") % {"header": column.header}
            )
        if not 0 <= share <= MAX_LIMIT:
            raise BadCell(
                _("Write a percentage from %(low)d to %(high)d.") % {"low": 0, "high": round(100 * MAX_LIMIT)}
            )
        return share

    def _number(self, column: Column, cell: Cell, path: str, model: Model) -> float | None:
        headers.check_unit(column, path, model)
        if column.per_cent or numbers.is_percent(cell):
            if path == "horizon":
                raise BadCell(_("A horizon cannot be a per cent."))
            if path.partition(".")[2] not in model.efforts:
                note = _("Per cents in “%(header)s” are hundredths, not shares of the preset: 45%% is 0.45.")
                self.reading.note(note % {"header": column.header})
        return numbers.number_in(cell, self.reading.decimal, per_cent=column.per_cent)

    def _validate(self) -> None:
        """Validate the row's scenario, and report each problem at its cell."""
        self.reading.scenarios[self.row.number] = self.scenario
        self.reading.sources[self.row.number] = self.sources
        try:
            validate(self.scenario | {"model": self.family.reference})
        except InvalidScenario as error:
            for problem in error.problems:
                column = self.sources.get(problem.field)
                # A problem without a cell of its own may be a mere consequence of an unread cell.
                if column or not self.unread:
                    column = column or self.sources.get(problem.field.partition(".")[0])
                    reason = problem.message if problem.field in self.sources else problem
                    self._refuse(column, localized(reason))

    def _refuse(self, column: Column | None, message: str) -> None:
        self.reading.faults.append(self.row.fault(column, message))
