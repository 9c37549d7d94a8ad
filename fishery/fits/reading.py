"""From a table to a series, with every fault found at once."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from django.utils.text import Truncator
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from fishery.fits import columns
from fishery.fits.columns import Entry, Variable
from fishery.fits.roles import Role, units_differ
from fishery.sheets import numbers
from fishery.sheets.cells import text_of
from fishery.sheets.errors import BadCell, Fault, UnreadableFile
from fishery.sheets.table import Table, read_table
from fishery.site.folding import fold
from models_core import Problem
from models_core.definition import MAX_VALUE
from models_core.fitting import MAX_YEARS, Series, format_ranges

_KINDS: dict[Role, str] = {"catch": "catches", "index": "indices", "cpue": "efforts", "effort": "efforts"}
_SUMMARY = re.compile(r"(sub)?total|suma?\b|promedio|median?a?\b|mean\b|average|m(ax|in)|desv|(sd|cv)\b")
_MOST_VARIABLES = 100

Assign = Callable[[Sequence[Variable]], Mapping[str, Role]]


@dataclass
class SeriesReading:
    """`series` is there only if nothing is wrong. `roles` are by variable's key.

    `lacks` are faults of no one cell. `questions` are the numbers that wait for the decimal mark.
    """

    table: Table
    variables: list[Variable]
    roles: dict[str, Role]
    decimal: numbers.Mark | None = None
    series: Series | None = None
    lacks: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    questions: dict[Fault, numbers.AmbiguousNumber] = field(default_factory=dict)
    warnings: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def having(self, *roles: Role) -> list[Variable]:
        return [one for one in self.variables if self.roles[one.key] in roles]


def read_series(
    data: bytes,
    *,
    sheet: str | None = None,
    decimal: numbers.Mark | None = None,
    assign: Assign = columns.guess,
) -> SeriesReading:
    """`assign` says which column is which. Raises `UnreadableFile` if there is no table."""
    table = read_table(data, sheet=sheet, rate_header=columns.rate_header)
    variables = columns.variables_of(table)
    if not table.rows:
        raise UnreadableFile(_("The table has a header, but no data."))
    if len(variables) > _MOST_VARIABLES or len(variables[0].entries) > 2 * MAX_YEARS:
        message = _(
            "The table is too large for a series, which has one row or column a year, up to %(limit)d."
        )
        raise UnreadableFile(message % {"limit": MAX_YEARS})
    reading = SeriesReading(
        table, variables, dict(assign(variables)), notes=[*table.notes], faults=[*table.faults]
    )
    used = reading.having(*_KINDS)
    reading.decimal = decimal or table.decimal_mark({entry.column for one in used for entry in one.entries})
    if unused := [one for one in reading.having("none") if one.has_numbers]:
        reading.notes.append(_("Not used: %(names)s.") % {"names": _names(unused)})
    reading.notes += _catch_notes(reading)
    if len(reading.having("year")) != 1:
        reading.lacks.append(_("Exactly one column must hold the years."))
    if not (reading.having("index") or (reading.having("catch") and reading.having("cpue"))):
        reading.lacks.append(_("A fit needs a column with an index of abundance, or both catch and effort."))
    if not (reading.lacks or reading.faults):
        _read(reading, reading.having("year")[0], used)
    reading.faults.sort(key=lambda fault: (fault.row, len(fault.letter), fault.letter))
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


def _read(reading: SeriesReading, dates: Variable, used: list[Variable]) -> None:
    years = _years(reading, dates, used)
    places, lost_years = sorted(years, key=years.__getitem__), bool(reading.faults)
    # Years before the first value, or after the last, are no gap.
    filled = [i for i, p in enumerate(places) if not all(numbers.is_missing(v.entries[p].cell) for v in used)]
    places = places[filled[0] : filled[-1] + 1] if filled else []
    if empty := sorted({year for place, year in years.items() if place not in places}):
        reading.notes.append(
            _("Left out, as they have no values: %(years)s.") % {"years": ", ".join(format_ranges(empty))}
        )
    entries = {f"series.years.{i}": dates.entries[place] for i, place in enumerate(places)}
    values: dict[str, dict[str, list[float | None]]] = {kind: {} for kind in _KINDS.values()}
    for one in used:
        kind = _KINDS[reading.roles[one.key]]
        values[kind][one.name] = [_number(reading, one.entries[place]) for place in places]
        entries |= {f"series.{kind}.{one.name}.{i}": one.entries[place] for i, place in enumerate(places)}
    # Brackets that differ from catch to catch hold something other than their unit.
    units = {fold(one.unit): one.unit for one in reading.having("catch") if one.unit}
    unit = units.popitem()[1] if len(units) == 1 else ""
    series = Series.model_validate(values | {"years": [years[place] for place in places], "unit": unit})
    derived = series.catch_per_effort([one.name for one in reading.having("cpue")])
    series = series.model_copy(update={"indices": series.indices | derived})
    _check(reading, series, entries, lost_years=lost_years)


def _years(reading: SeriesReading, dates: Variable, used: list[Variable]) -> dict[int, int]:
    """By place in the table. A total, or a line with neither year nor number, is left out."""
    years, end = {}, _end(dates)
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


def _end(dates: Variable) -> int:
    """Where another table starts: after a blank row that follows the last calendar year."""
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
    except numbers.AmbiguousNumber as error:
        reading.questions[entry.fault(str(error))] = error
    except BadCell as error:
        reading.faults.append(entry.fault(str(error)))
    # A stand-in, lest the cell be reported again as a gap.
    return 1.0


def _check(reading: SeriesReading, series: Series, entries: Mapping[str, Entry], *, lost_years: bool) -> None:
    """Where a year could not be read, the gap that it leaves is no news."""

    def placed(problem: Problem) -> Fault:
        return entries[problem.field].fault(problem.message.into(get_language()))

    for problem in series.problems():
        if problem.field not in entries:
            reading.lacks.append(problem.message.into(get_language()))
        elif not (lost_years and problem.field.startswith("series.years")):
            reading.faults.append(placed(problem))
    reading.warnings = [placed(problem) for problem in series.zero_index_warnings()]
    if not (reading.lacks or reading.faults or reading.questions):
        reading.series = series
