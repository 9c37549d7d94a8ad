"""Reading a series of catches and indices from a table, and reporting all of its faults at once."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from fishery.fits import columns
from fishery.fits.columns import Entry, Variable
from fishery.fits.roles import Role, unit_in, units_differ
from fishery.sheets import numbers
from fishery.sheets.cells import text_of
from fishery.sheets.errors import BadCell, Fault, UnreadableFile
from fishery.sheets.table import DataTable, Reading, read_table
from fishery.site.folding import fold
from fishery.site.language import localized
from models_core import Problem
from models_core.definition import MAX_VALUE
from models_core.fitting import MAX_YEARS, Series, format_ranges

_SECTIONS: dict[Role, str] = {"catch": "catches", "index": "indices", "cpue": "efforts", "effort": "efforts"}
_SUMMARY = re.compile(r"(sub)?total|suma?\b|promedio|median?a?\b|mean\b|average|m(ax|in)|desv|(sd|cv)\b")
_MAX_VARIABLES = 100

Assign = Callable[[Sequence[Variable]], Mapping[str, Role]]
Problems = Callable[[Series], list[Problem]]


class SeriesReading(Reading):
    """The series in a table. `series` is None while anything is wrong.

    `roles` has each variable's role, by key. `lacks` are the faults that belong to no one cell.
    """

    def __init__(self, table: DataTable, variables: list[Variable], roles: Mapping[str, Role]) -> None:
        super().__init__(table, None)
        self.variables, self.roles = variables, dict(roles)
        self.series: Series | None = None
        self.lacks: list[str] = []
        self.warnings: list[Fault] = []

    def having(self, *roles: Role) -> list[Variable]:
        return [one for one in self.variables if self.roles[one.key] in roles]


def read_series(
    data: bytes,
    *,
    sheet: str | None = None,
    decimal: numbers.Mark | None = None,
    assign: Assign = columns.guess,
    gaps: bool = False,
    catches_alone: bool = False,
) -> SeriesReading:
    """Read a series from a CSV, TSV, XLSX or ODS file, in which the years may run down or across.

    Args:
        data: The content of the file.
        sheet: The sheet to read, where a workbook has several tables.
        decimal: The decimal mark. By default it is the one that the file's numbers prove.
        assign: Gives each variable its role. By default the roles are guessed from the headers.
        gaps: Whether years may lack their catch.
        catches_alone: Whether the series may have no index.

    Raises:
        UnreadableFile: The file has no table of a suitable size. Faults in it are in the result instead.
    """
    table = read_table(data, sheet=sheet, rate_header=columns.rate_header)
    variables = columns.variables_of(table)
    if not table.rows:
        raise UnreadableFile(_("The table has a header, but no data."))
    if len(variables) > _MAX_VARIABLES or len(variables[0].entries) > 2 * MAX_YEARS:
        message = _(
            "The table is too large for a series, which has one row or column a year, up to %(limit)d."
        )
        raise UnreadableFile(message % {"limit": MAX_YEARS})
    reading = SeriesReading(table, variables, assign(variables))
    used = reading.having(*_SECTIONS)
    reading.decimal = decimal or table.decimal_mark({entry.column for one in used for entry in one.entries})
    if unused := [one for one in reading.having("none") if one.has_numbers]:
        reading.notes.append(_("Not used: %(names)s.") % {"names": _names(unused)})
    reading.notes += _catch_notes(reading)
    if len(reading.having("year")) != 1:
        reading.lacks.append(_("Exactly one column must hold the years."))
    if not (catches_alone or reading.having("index") or (reading.having("catch") and reading.having("cpue"))):
        reading.lacks.append(_("A fit needs a column with an index of abundance, or both catch and effort."))
    if not (reading.lacks or reading.faults):
        problems = partial(Series.problems, gaps=gaps, catches_alone=catches_alone)
        _build_series(reading, reading.having("year")[0], used, problems)
    reading.sort_faults()
    return reading


def _names(variables: Sequence[Variable]) -> str:
    return ", ".join(_("“%(name)s”") % {"name": one.name} for one in variables)


def _catch_notes(reading: SeriesReading) -> Iterator[str]:
    catches = reading.having("catch")
    if not catches:
        yield _("No column is taken as the catch. A production model needs one.")
    elif len(catches) > 1:
        yield _("A production model adds up these catches: %(names)s.") % {"names": _names(catches)}
        if any(units_differ(catches[0].header, one.header) for one in catches):
            yield _("The catches are in different units, and nothing is converted.")


def _build_series(reading: SeriesReading, dates: Variable, used: list[Variable], problems: Problems) -> None:
    years = _years(reading, dates, used)
    places, lost_years = sorted(years, key=years.__getitem__), bool(reading.faults)
    # Empty years before the first value or after the last are dropped, and do not count as gaps.
    filled = [i for i, p in enumerate(places) if not all(numbers.is_missing(v.entries[p].cell) for v in used)]
    places = places[filled[0] : filled[-1] + 1] if filled else []
    if empty := sorted({year for place, year in years.items() if place not in places}):
        reading.notes.append(
            _("Left out, as they have no values: %(years)s.") % {"years": ", ".join(format_ranges(empty))}
        )
    entries = {f"series.years.{i}": dates.entries[place] for i, place in enumerate(places)}
    values: dict[str, dict[str, list[float | None]]] = {kind: {} for kind in _SECTIONS.values()}
    for one in used:
        kind = _SECTIONS[reading.roles[one.key]]
        values[kind][one.name] = [_number(reading, one.entries[place]) for place in places]
        entries |= {f"series.{kind}.{one.name}.{i}": one.entries[place] for i, place in enumerate(places)}
    # If the brackets in the catches' headers differ, they hold something other than a unit.
    named = [one.unit or unit_in(one.header) for one in reading.having("catch")]
    units = {fold(unit): unit for unit in named if unit}
    unit = units.popitem()[1] if len(units) == 1 else ""
    series = Series.model_validate(values | {"years": [years[place] for place in places], "unit": unit})
    derived = series.catch_per_effort([one.name for one in reading.having("cpue")])
    series = series.model_copy(update={"indices": series.indices | derived})
    _check(reading, series, problems(series), entries, lost_years=lost_years)


def _years(reading: SeriesReading, dates: Variable, used: list[Variable]) -> dict[int, int]:
    """The years, by position in the table. A total, or a line with no year and no number, is left out."""
    years, end = {}, _series_end(dates)
    if rest := dates.entries[end:]:
        message = _("Row %(row)d and those below it were left out, as they stand apart from the series.")
        reading.notes.append(message % {"row": rest[0].row.number})
    for place, entry in enumerate(dates.entries[:end]):
        text = Truncator(text_of(entry.cell)).chars(30)
        if (year := columns.year_in(entry.cell)) is not None:
            years[place] = year
        elif _SUMMARY.match(fold(text)) or not any(numbers.is_number(v.entries[place].cell) for v in used):
            message = _("Left out, as it has no year: %(place)s.")
            reading.notes.append(message % {"place": entry.fault("").place})
        elif text:
            reading.faults.append(entry.fault(_("“%(text)s” is not a year.") % {"text": text}))
        else:
            reading.faults.append(entry.fault(_("The year is missing.")))
    return years


def _series_end(dates: Variable) -> int:
    """The position where the series ends: at the first blank row after its last calendar year."""
    entries = dates.entries
    dated = [place for place, entry in enumerate(entries) if (columns.year_in(entry.cell) or 0) > 1500]
    after = range(dated[-1] + 1 if dated else len(entries), len(entries))
    return next((i for i in after if entries[i].row.number > entries[i - 1].row.number + 1), len(entries))


def _number(reading: SeriesReading, entry: Entry) -> float | None:
    try:
        number = numbers.number_in(entry.cell, reading.decimal)
        if number is not None and abs(number) > MAX_VALUE:
            raise BadCell(_("The number is too large. Give the column in larger units."))
        return number
    except BadCell as error:
        reading.add_error(entry.row, entry.column, error)
    # Any number will do here. With None, the cell would be reported again as a gap.
    return 1.0


def _check(
    reading: SeriesReading,
    series: Series,
    problems: list[Problem],
    entries: Mapping[str, Entry],
    *,
    lost_years: bool,
) -> None:
    """Report the series' problems at their cells, and keep the series if there are none.

    With `lost_years`, some years were unreadable, so the gaps that they leave are not reported too.
    """

    def at_cell(problem: Problem) -> Fault:
        return entries[problem.field].fault(localized(problem.message))

    for problem in problems:
        if problem.field not in entries:
            reading.lacks.append(localized(problem.message))
        elif not (lost_years and problem.field.startswith("series.years")):
            reading.faults.append(at_cell(problem))
    reading.warnings = [at_cell(problem) for problem in series.zero_index_warnings()]
    if not (reading.lacks or reading.faults or reading.questions):
        reading.series = series
