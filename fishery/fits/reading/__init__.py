"""Reading a series of catches and indices from files. `models_core.tables` says what their columns mean."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
from django.utils.translation import gettext as _

from fishery.fits.reading.files import File, chosen_sheets, parse
from fishery.fits.reading.layouts import FileTable, tables_in
from fishery.fits.reading.variables import FileVariable
from fishery.sheets import numbers
from fishery.sheets.errors import Fault, UnreadableFile
from fishery.sheets.table import Reading
from fishery.site.language import localized
from models_core import tables
from models_core.fitting import MAX_YEARS, Series
from models_core.tables import MEASURES, Cells, Guess, Options, Question, Role

_SHOWN_CELLS, _MAX_QUESTIONS, _MAX_NOTES = 5, 10, 3


@dataclass(frozen=True)
class Answers:
    """What an analyst has said about how to read some files.

    Attributes:
        sheets: Those to read, where a workbook has several tables.
        decimal: The decimal mark. By default it is the one that a table's numbers prove.
        roles: Corrections to the guessed roles, by the key of each variable.
        named: For a role, the names of all the columns, sheets or files that have it.
        options: Which rows to keep, and whether to add them up.
        one_stock: Whether the series is of one stock, and not for a model with several species.
    """

    sheets: Sequence[str] = ()
    decimal: numbers.Mark | None = None
    roles: Mapping[str, Role] = field(default_factory=dict)
    named: Mapping[Role, Sequence[str]] = field(default_factory=dict)
    options: Options = Options()  # noqa: RUF009
    one_stock: bool = True


class SeriesReading(Reading):
    """The series in some tables. `series` is None while anything is wrong.

    Attributes:
        roles: The role of each variable, by key.
        asks: What must be answered or mended, apart from the `faults` and `questions` about cells.
        account: What was used as what.
        warnings: What to check in a series that was read.
    """

    def __init__(self, found: list[FileTable], outcome: tables.Outcome, notes: list[str]) -> None:
        super().__init__(found[0].grid.table, None)
        self.tables, self.outcome, self.roles = found, outcome, outcome.roles
        self.variables = [cast(FileVariable, one) for table in found for one in table.variables]
        self.asks, self.ambiguous = list(outcome.questions), 0
        self.series: Series | None = None
        self.account: list[str] = []
        self.warnings: list[str] = []
        self.notes, shifted = notes, []
        for table in found:
            source = table.variables[0].source
            self.notes += [f"{source}: {note}" if source else note for note in table.notes]
            shifted += [replace(fault, source=source) for fault in table.faults]
        self.notes += _undated(outcome.undated)
        self.faults = _by_kind([(fault.message, fault, 1) for fault in shifted] or self._cell_faults())
        self.sort_faults()

    @property
    def question_count(self) -> int:
        return self.ambiguous

    @property
    def years(self) -> range:
        """The span of the years in all the tables, whichever rows were chosen."""
        found = [year for one in self.having("year") for year in tables.years_of(one)]
        return range(max(min(found), max(found) - 2 * MAX_YEARS), max(found) + 1) if found else range(0)

    @property
    def unit(self) -> str:
        return self.series.unit if self.series else ""

    def having(self, *roles: Role) -> list[FileVariable]:
        return [one for one in self.variables if self.roles[one.key] in roles]

    def _cell_faults(self) -> Iterator[tuple[str, Fault, int]]:
        """The first faults in each variable: their kind, the fault, and how many cells it stands for."""
        for variable, records, message in self.outcome.faults:
            one = cast(FileVariable, variable)
            if message is None:
                doubtful = one.ambiguous[one.codes[records]]
                self.ambiguous += int(doubtful.sum())
                for record in records[doubtful][:_MAX_QUESTIONS]:
                    error = cast(numbers.AmbiguousNumber, one.error_at(record))
                    self.questions[one.fault(record, str(error))] = error
                records = records[~doubtful]
            first = records[: 10 * _SHOWN_CELLS]
            for record in first:
                text = localized(message) if message else str(one.error_at(record))
                count = 1 + (len(records) - len(first)) * bool(record == first[-1])
                yield (
                    "".join(text.partition("”" if "”" in text else "»")[2:]) or text[:20],
                    one.fault(record, text),
                    count,
                )


def read_series(
    files: bytes | Sequence[File],
    answers: Answers = Answers(),
    *,
    gaps: bool = False,
    catches_alone: bool = False,
) -> SeriesReading:
    """Read a series from one or more tables, which are joined by year.

    Args:
        files: The content of one file, or files that have been parsed.
        answers: What the analyst has said about them.
        gaps: Whether years may lack their catch.
        catches_alone: Whether the series may have no index.

    Raises:
        UnreadableFile: There is no table, or no such column or sheet. Faults are in the result instead.

    Example:
        >>> reading = read_series(b"year,catch (t),cpue\\n2020,10,3\\n2021,12,2\\n2022,9,1\\n")
        >>> reading.series.catches, reading.account[0]
        ({'catch (t)': [10.0, 12.0, 9.0]}, 'Year: “year”.')
    """
    notes: list[str] = []
    files = [File("", parse(files))] if isinstance(files, bytes) else files
    found = [
        table for name, grid in chosen_sheets(files, answers.sheets, notes) for table in tables_in(grid, name)
    ]
    _tell_apart(found)
    guess = tables.guess(found, one_stock=answers.one_stock)
    if any(answers.named.values()):
        guess = guess.answered(_named_roles(found, guess, answers.named), replacing=True)
    guess = guess.answered({key: role for key, role in answers.roles.items() if key in guess.roles})
    for table in found:
        _settle_decimal_mark(table, guess, answers.decimal)
    outcome = tables.assemble(found, guess, answers.options, gaps=gaps, catches_alone=catches_alone)
    reading = SeriesReading(found, outcome, notes)
    if outcome.series and not reading.faults:
        series, problems = Series.checked(outcome.series, gaps=gaps, catches_alone=catches_alone)
        reading.asks += map(Question, dict.fromkeys(problem.message for problem in problems))
        if series and not problems:
            zeros = [problem.message for problem in series.zero_index_warnings()]
            reading.series, reading.account = series, list(map(localized, outcome.account))
            reading.warnings = list(map(localized, [*outcome.warnings, *zeros]))
    return reading


def _tell_apart(found: Sequence[FileTable]) -> None:
    """Make the names of several tables, and the keys of their variables, unique."""
    names = [table.name for table in found]
    for number, table in enumerate(found, 1) if len(found) > 1 else ():
        if names.count(table.name) > 1 or not table.name:
            table.name = f"{table.name} {number}".strip()
        for one in table.variables:
            one.key, one.source = f"{number}:{one.key}" if number > 1 else one.key, table.name


def _named_roles(
    found: Sequence[FileTable], guess: Guess, named: Mapping[Role, Sequence[str]]
) -> dict[str, Role]:
    """The roles that names give. A name is a header, a key, or that of a table, for all of its numbers."""
    roles: dict[str, Role] = {}
    for role, names in named.items():
        for name in names:
            matches = [one for table in found if (one := tables.find_column(name, table))]
            if role not in ("year", "none"):
                alike = (role, "unsure", "effort" if role == "cpue" else role)
                matches = [one for one in matches if guess.roles[one.key] in alike] or matches[:1]
            for table in found if not matches and len(found) > 1 else ():
                if table.name in (name, name.rpartition(".")[0].rpartition("/")[2]):
                    matches += [
                        one
                        for one in table.having(guess.roles, "none", "unsure", *MEASURES)
                        if one.is_numeric
                    ]
            if not matches:
                every = [one for table in found for one in table.variables]
                raise UnreadableFile(localized(tables.no_column(name, every)))
            roles |= {one.key: role for one in matches}
    for table in found if named.get("year") else ():
        # A table that has none of the columns named keeps its own years.
        if all(roles.get(one.key) != "year" for one in table.variables):
            for one in table.having(guess.roles, "year"):
                roles.setdefault(one.key, "year")
    return roles


def _settle_decimal_mark(table: FileTable, guess: Guess, given: numbers.Mark | None) -> None:
    used = cast(list[FileVariable], table.having(guess.roles, *MEASURES))
    proven = {mark for one in used for mark in one.proven}
    usual = table.grid.table.settled_mark(proven, table.grid.distinct_cells())
    for one in used:
        one.settle(given, usual)


def _by_kind(faults: Iterable[tuple[str, Fault, int]]) -> list[Fault]:
    """One fault of each kind, which names a few of the other cells that have it."""
    kinds: dict[str, list[tuple[Fault, int]]] = {}
    for kind, fault, count in faults:
        kinds.setdefault(kind, []).append((fault, count))
    found = []
    for (first, _count), *others in kinds.values():
        if count := sum(count for _fault, count in others):
            places = [
                f"{fault.source} " * (fault.source != first.source) + (fault.cell or str(fault.row))
                for fault, _count in others[:_SHOWN_CELLS]
            ]
            values = {"count": count, "places": ", ".join(places) + "…" * (count > len(places))}
            more = _("Others like it (%(count)d): %(places)s") % values
            first = replace(first, message=f"{first.message} {more}{'.' * (count <= len(places))}")
        found.append(first)
    return found


def _undated(left_out: Sequence[Cells]) -> Iterator[str]:
    for variable, records, _message in left_out:
        one = cast(FileVariable, variable)
        cells = list(dict.fromkeys(one.fault(record, "").cell for record in np.asarray(records)[:100]))
        listed = ", ".join(cells[:_SHOWN_CELLS]) + "…" * (len(cells) > _SHOWN_CELLS)
        note = _("Left out for having no year: %(cells)s") % {"cells": listed}
        yield f"{one.source}: {note}" if one.source else note
