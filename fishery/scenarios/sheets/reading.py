"""From a table to scenarios: one a row, with every fault found at once."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

import models_core
from fishery.scenarios.families import Family, catalogue
from fishery.scenarios.sheets import headers
from fishery.scenarios.sheets.units import check_unit
from fishery.sheets import numbers
from fishery.sheets.cells import Cell, Uncomputed, text_of
from fishery.sheets.errors import BadCell, Fault, UnreadableFile
from fishery.sheets.files import parse_json
from fishery.sheets.table import Column, NoHeader, Row, Table, read_table
from models_core import Model
from models_core.definition import unknown

WORDS = ("name", "model", "preset", headers.REMARKS)
EVERY_ANALYSIS, NO_ANALYSIS = ("all", "todos"), ("none", "ninguno")

Finder = Callable[[str], Family | None]


@dataclass
class ScenarioReading:
    """`scenarios` are by row, and may be used only if the reading `is_sound`.

    `sources` give the column behind each path of a scenario. `questions` are the numbers that wait for
    somebody to give the decimal mark. `families` are the models that a row may name, by key.
    """

    table: Table
    decimal: numbers.Mark | None
    families: dict[str, Family] = field(default_factory=catalogue)
    columns: list[Column] = field(default_factory=list)
    scenarios: dict[int, dict[str, Any]] = field(default_factory=dict)
    sources: dict[int, dict[str, Column]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    questions: dict[Fault, numbers.AmbiguousNumber] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def is_sound(self) -> bool:
        return not (self.faults or self.questions)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def read_sheet(
    data: bytes, *, sheet: str | None = None, decimal: numbers.Mark | None = None, find: Finder | None = None
) -> ScenarioReading:
    """Raises `UnreadableFile` if there is no table of scenarios. Faults in its rows are in the reading.

    `find` looks up a model that is not in the catalogue, by its key.
    """
    try:
        table = read_table(data, sheet=sheet, rate_header=headers.rate_header)
    except NoHeader as error:
        raise UnreadableFile(
            _("No column is called “model” or “modelo”. The table needs one, and a row for each scenario.")
        ) from error
    if not table.rows:
        raise UnreadableFile(_("The file holds no scenario."))
    numeric = [column for column in table.columns if headers.key_of(column.header) not in WORDS]
    reading = ScenarioReading(
        table, decimal or table.decimal_mark(numeric), notes=[*table.notes], faults=[*table.faults]
    )
    keys = dict.fromkeys(text_of(row[_model_column(table)]) for row in table.rows)
    reading.families |= {key: family for key in keys if find and (family := find(key))}
    reading.columns = [column for column in table.columns if _is_input(column, reading)]
    misplaced = {fault.row for fault in table.faults}
    for row in table.rows:
        if row.number not in misplaced:
            _RowReader(reading, row).read()
    reading.faults.sort(key=lambda fault: (fault.row, len(fault.letter), fault.letter))
    return reading


def _model_column(table: Table) -> Column:
    return next(column for column in table.columns if headers.key_of(column.header) == "model")


def _is_input(column: Column, reading: ScenarioReading) -> bool:
    """An unknown column is a fault: left out, a mistyped parameter would silently keep its preset value."""
    table, key = reading.table, headers.key_of(column.header)
    filled = [row for row in table.rows if not numbers.is_missing(row[column])]
    if key != headers.REMARKS and (key or headers.is_known(column.header, reading.families.values())):
        return True
    if key or not filled or _counts_rows(column, table):
        reading.note(
            _("Column %(column)s was left out.") % {"column": f"{column.letter} {_quoted(column)}".strip()}
        )
    elif column.header:
        families = reading.families.values()
        known = dict.fromkeys(headers.header_of(p, f) for f in families for p in headers.paths(f.model))
        reading.faults.append(
            table.header.fault(column, _unknown_column(column.header, [*known, *headers.KEYS]))
        )
    else:
        reading.faults += [row.fault(column, _("This value is in a column with no name.")) for row in filled]
    return False


def _quoted(column: Column) -> str:
    return f"“{column.header[:60]}”" if column.header else ""


def _unknown_column(header: str, known: list[str]) -> str:
    folded = {name.lower(): name for name in reversed(known)}
    near = get_close_matches(headers.loose(header[:60]), folded, n=1, cutoff=0.6)
    hint = _("Did you mean “%(name)s”?") % {"name": folded[near[0]]} if near else ""
    remedy = _("To keep remarks in it, call it “notes”.")
    return " ".join(filter(None, [_("No model has a column of this name."), hint, remedy]))


def _counts_rows(column: Column, table: Table) -> bool:
    """The unnamed first column that R and pandas write."""
    first = column is table.columns[0] and not column.header
    return first and all(text_of(row[column]).isdecimal() for row in table.rows)


class _RowReader:
    def __init__(self, reading: ScenarioReading, row: Row) -> None:
        self.reading, self.row = reading, row
        self.scenario: dict[str, Any] = {}
        self.sources: dict[str, Column] = {}
        self.unread: set[str] = set()

    def read(self) -> None:
        column = _model_column(self.reading.table)
        families, cell = self.reading.families, self.row[column]
        name = headers.choose(text_of(cell), {key: one.model.label for key, one in catalogue().items()})
        if name not in families:
            message = unknown("model", name, families).message.into(get_language())
            self._refuse(column, _("The model is missing.") if numbers.is_missing(cell) else message)
            return
        self.family = families[name]
        for column in self.reading.columns:
            try:
                self._take(column, self.family.model)
            except numbers.AmbiguousNumber as error:
                self.reading.questions[self.row.fault(column, str(error))] = error
            except BadCell as error:
                self._refuse(column, str(error))
        self._validate()

    def _take(self, column: Column, model: Model) -> None:
        cell, key = self.row[column], headers.key_of(column.header)
        spoken = key == "name" or (key == "analyses" and text_of(cell).lower() in NO_ANALYSIS)
        if cell == "" or (not text_of(cell) if spoken else numbers.is_missing(cell)):
            return
        path = self._path(column)
        if path in self.sources:
            message = _("Column %(column)s gives the same thing. Keep one of the two.")
            raise BadCell(message % {"column": self.sources[path].letter})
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
            names = ", ".join(headers.header_of(path, self.family) for path in paths)
            raise BadCell(_("The header could mean any of %(names)s. Write one exactly.") % {"names": names})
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
                return headers.choose(text, {key: preset.label for key, preset in model.presets.items()})
            case "forms":
                return headers.choose(
                    text, {key: one.label for key, one in model.forms[name].choices.items()}
                )
            case "parameters" | "initial" | "horizon":
                return self._number(column, cell, path, model)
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
                return headers.choose(text, {code: models_core.region_name(code) for code in model.regions})
        return self._number(column, cell, path, model) if numbers.is_number(cell) else text

    def _number(self, column: Column, cell: Cell, path: str, model: Model) -> float | None:
        check_unit(column, path, model)
        if column.per_cent or numbers.is_percent(cell):
            if path == "horizon":
                raise BadCell(_("A horizon cannot be a per cent."))
            if path.partition(".")[2] not in model.efforts:
                note = _("Per cents in “%(header)s” are hundredths, not shares of the preset: 45%% is 0.45.")
                self.reading.note(note % {"header": column.header})
        return numbers.number_in(cell, self.reading.decimal, per_cent=column.per_cent)

    def _validate(self) -> None:
        self.reading.scenarios[self.row.number] = self.scenario
        self.reading.sources[self.row.number] = self.sources
        try:
            models_core.validate(self.scenario | {"model": self.family.reference})
        except models_core.InvalidScenario as error:
            for problem in error.problems:
                column = self.sources.get(problem.field)
                if column or not self.unread:
                    column = column or self.sources.get(problem.field.partition(".")[0])
                    words = problem.message if problem.field in self.sources else problem
                    self._refuse(column, words.into(get_language()))

    def _refuse(self, column: Column | None, message: str) -> None:
        self.reading.faults.append(self.row.fault(column, message))
