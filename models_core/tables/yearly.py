"""Turning the rows of one table into a value a year for each of its variables."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from models_core.definition.inputs import MAX_VALUE
from models_core.language import Text, say
from models_core.tables import coverage, headers, links, rows
from models_core.tables.catches import unit_of
from models_core.tables.dates import Dates, read_dates
from models_core.tables.outcome import Cells, Outcome
from models_core.tables.units import tonnes_in, unit_in_title
from models_core.tables.variables import Question, Table, Variable, fold, printable, quoted

if TYPE_CHECKING:
    import pandas as pd

# Programs that take only numbers write these for a missing value.
MISSING_CODES = (-9, -99, -999, -9999, -99999, -9.9, -9.99, -99.9, -99.99, -999.9, -999.99)
# These may be real values, so they are codes only in an index whose other values are far below them.
_HIGH_CODES, _FAR = (999, 9999, 99999, 999999), 20
_MAX_SURVEYS = 12
_SEASON = re.compile("spring|summer|autumn|fall|winter|primavera|verano|otono|invierno")


@dataclass(eq=False)
class Yearly:
    """The values of a variable, by year. A year without one is absent.

    Attributes:
        name: That of the variable, with the survey where one column holds several.
        records: The value of each record that counts, and otherwise NaN.
        how: A sentence on how a year's rows were made into one value, if there were several.
        times, timed_by: When in each year an index was measured, and the variable that says so.
    """

    variable: Variable
    block: "Block"
    name: str
    records: np.ndarray
    values: "pd.Series" = field(init=False)
    unit: str = ""
    how: Text | None = None
    times: "pd.Series | None" = None
    timed_by: Variable | None = None

    @property
    def shown(self) -> str:
        return f"{self.variable.source}: {self.name}" if self.variable.source else self.name


class Block:
    """A column of years and the variables that it dates, in the rows that were chosen."""

    def __init__(
        self, table: Table, dates: Variable, members: Sequence[Variable], kept: np.ndarray, outcome: Outcome
    ) -> None:
        self.table, self.dates, self.members, self.outcome = table, dates, members, outcome
        self.roles, self.read = outcome.roles, read_dates(dates)
        self.years = self.read.years.astype(np.int64)
        self.kept = self._dated(kept)
        self.groups = rows.dimensions(table, outcome)
        self.split: list[Variable] = []
        self.values = {one: self._checked(one) for one in members}

    def yearly(self) -> list[Yearly]:
        """Add up each variable by year, or leave the questions and faults that prevent it in the outcome."""
        asked = len(self.outcome.questions)
        self._drop_totals()
        counted = np.any([np.isfinite(values) for values in self.values.values()], axis=0)
        self.split = rows.splitting(self.groups, self.years, counted)
        found = [each for one in self.members for each in self._by_survey(one)]
        if not self._may_add_up(found, counted):
            # Which totals to trust can wait until the stock is chosen.
            del self.outcome.questions[asked:-1]
            return []
        for each in found:
            role = self.roles[each.variable.key]
            if role in ("catch", "part"):
                self._weigh(each)
            if role in ("index", "error"):
                self._average(each)
            else:
                self._add_up(each)
        if self.read.assumed:
            self.outcome.account.append(self.read.assumed)
        return found

    def grouped(self, records: np.ndarray) -> "pd.api.typing.SeriesGroupBy":
        """The numbers among these, one for each record, grouped by year."""
        import pandas as pd

        known = np.isfinite(records)
        return pd.Series(records[known]).groupby(self.years[known])

    def has_repeats(self, records: np.ndarray) -> bool:
        return bool(np.bincount(self.years[np.isfinite(records)], minlength=1).max() > 1)

    def timing(self, one: Variable) -> tuple[Variable, Dates]:
        """The variable that says when in the year this one was measured, and its dates."""
        month = links.month_of(one, self.table, self.roles)
        return (month, read_dates(month)) if month else (self.dates, self.read)

    def set_times(self, each: Yearly, weights: np.ndarray) -> None:
        """Give an index the mean time of its records, which are those with a weight."""
        timer, dates = self.timing(each.variable)
        shares = np.where((dates.shares >= 0) & np.isfinite(weights), dates.shares, np.nan)
        # The first or last day of a year is only a way to write that year.
        is_dated = np.any(np.abs(shares - 0.5) < 0.497)
        # A yearly index is often written in the first of the year's rows, whenever it was measured.
        every = dates.shares[self.kept & (dates.shares >= 0)]
        if is_dated and not (
            self.has_repeats(self.years * np.where(self.kept, 1, np.nan))
            and np.nanmax(shares) == every.min() < every.max()
        ):
            total = self.grouped(weights + 0 * shares).sum()
            each.times, each.timed_by = (self.grouped(shares * weights).sum() / total).round(3), timer
            if dates.assumed and timer is not self.dates:
                self.outcome.account.append(dates.assumed)

    def _dated(self, kept: np.ndarray) -> np.ndarray:
        """The records that have a year in the range wanted. Others are totals, notes or faults."""
        dates, options = self.dates, self.outcome.options
        if (undated := kept & (self.years < 0)).any():
            summary = np.array([bool(rows.SUMMARY.match(fold(text))) for text in dates.texts])[dates.codes]
            for one in rows.dimensions(self.table, self.outcome):
                summary |= ~dates.filled & rows.is_total(one)[one.labels[1]]
            numbered = np.any([np.isfinite(one.values) for one in self.members], axis=0)
            for values in (one.values for one in self.members):
                # A total often has no label at all.
                whole = np.nansum(values[self.years >= 0])
                summary |= ~dates.filled & (whole > 0) & np.isclose(values, whole, rtol=1e-3, atol=0)
            self.outcome.refuse(
                dates, undated & numbered & ~summary & dates.filled, say("This is not a year or a date.")
            )
            self.outcome.refuse(
                dates, undated & numbered & ~summary & ~dates.filled, say("The year is missing.")
            )
            if (left := undated & (summary | (~numbered & dates.filled))).any():
                self.outcome.undated.append(Cells(dates, np.flatnonzero(left)))
        return kept & (self.years >= (options.first_year or 0)) & (self.years <= (options.last_year or 9999))

    def _checked(self, one: Variable) -> np.ndarray:
        """The value of each record that is kept. Those that cannot be used are reported, and NaN."""
        numbers = np.where(self.kept, one.numbers[one.codes], np.nan)
        coded = np.isin(numbers, MISSING_CODES)
        if self.roles[one.key] in ("index", "error"):
            high = np.isin(numbers, _HIGH_CODES)
            if (others := numbers[~high & ~coded & np.isfinite(numbers)]).size > 2:
                coded |= high & (numbers > _FAR * others.max())
                # Among other negative values, -1 is a logarithm or an anomaly.
                coded |= (numbers == -1) & np.all(others[others < 0] == -1)
        if coded.any():
            message = say(
                "In “{name}”, {code} was taken to mean no value.",
                name=one.shown,
                code=f"{numbers[coded][0]:g}",
            )
            self.outcome.account.append(message)
            numbers[coded] = np.nan
        is_read = np.isfinite(numbers)
        self.outcome.refuse(one, np.isinf(numbers))
        self.outcome.refuse(
            one, is_read & (numbers < 0), say("Must be zero or more. Leave it empty if it is not known.")
        )
        too_large = say("The number is too large. Give the column in larger units.")
        self.outcome.refuse(one, is_read & (numbers > MAX_VALUE), too_large)
        return np.where(is_read, numbers, np.nan)

    def _drop_totals(self) -> None:
        """Leave out the rows that total others. They are used only in a year that has nothing else."""
        first = next((one for one in self.members if self.roles[one.key] == "catch"), self.members[0])
        if not any(map(self.has_repeats, self.values.values())):
            return
        wanted = rows.conditions(self.table, self.outcome.options)
        totals = {
            one: rows.totals_in(one, self.years, self.values[first], self.kept)
            for one in self.groups
            if one not in wanted
        }
        if not (totals := {one: levels for one, levels in totals.items() if levels.any()}):
            return
        depth = np.sum([levels[one.labels[1]] for one, levels in totals.items()], axis=0)
        for one, values in self.values.items():
            levels = np.where(np.isfinite(values), depth, np.nan)
            least, most = np.full(10_000, -1.0), np.full(10_000, -1.0)
            for ends, found in ((least, self.grouped(levels).min()), (most, self.grouped(levels).max())):
                ends[found.index] = found.to_numpy()
            self.values[one] = np.where(levels == least[self.years], values, np.nan)
            if one is first and self.roles[one.key] == "catch":
                whole = self.grouped(np.where(levels == most[self.years], values, np.nan)).sum()
                ratios = (whole / self.grouped(self.values[one]).sum())[(most > least)[whole.index]].dropna()
                # Subtotals and their grand total are together twice the catch.
                years = ratios.index[(ratios / max(np.round(ratios.median()), 1) - 1).abs() > 0.01]
                if 2 * len(years) > len(ratios):
                    rows.ask_about_totals(*next(iter(totals.items())), self.kept, self.outcome)
                elif len(years):
                    message = say(
                        "In {years}, the rows of “{name}” do not add up to the table's own totals. The "
                        "rows were used.",
                        years=coverage.ranges(years),
                        name=one.shown,
                    )
                    self.outcome.warnings.append(message)
        count = int((depth[self.kept] > 0).sum())
        self.outcome.account.append(say("Rows left out as totals of others: {count}.", count=count))

    def _by_survey(self, one: Variable) -> Iterator[Yearly]:
        """The variable, or an index for each survey or fleet with its own rows, as their scales differ."""
        values = self.values[one]
        if self.roles[one.key] in ("index", "error"):
            known = np.isfinite(values)
            for survey in (
                each for each in self.groups if _is_survey(each) and self.roles[each.key] == "none"
            ):
                names = [name for name in rows.labels_in(survey, known) if name]
                spread = self.grouped(values).nunique()
                is_copy = self.has_repeats(values) and spread.max() == 1 and self.roles[one.key] == "index"
                if (
                    1 < len(names) <= min(_MAX_SURVEYS, known.sum() / 3)
                    and survey.filled[known].all()
                    and not is_copy
                ):
                    for name in names:
                        own = np.where(rows.matching(survey, [name]), values, np.nan)
                        yield Yearly(one, self, f"{one.name} {printable(name, 60)}", own)
                    return
        yield Yearly(one, self, one.name, values)

    def _may_add_up(self, found: Sequence[Yearly], counted: np.ndarray) -> bool:
        outcome, wanted = self.outcome, rows.conditions(self.table, self.outcome.options)
        stocks = [one for one in self.groups if rows.is_stock(one) and one not in wanted]
        stocks = [one for one in stocks if len(list(filter(None, rows.labels_in(one, counted)))) > 1]
        if any(len(values) > 1 for one, values in wanted.items() if rows.is_stock(one)):
            # Several species were chosen as one stock, so their other names differ too.
            stocks = []
        repeated = [each.records for each in found if self.has_repeats(each.records)]
        if outcome.options.by_year:
            for one in stocks[:1]:
                message = say(
                    "All the values of “{name}” were added up as one stock: {values}.",
                    name=one.shown,
                    values=quoted(filter(None, rows.labels_in(one, counted))),
                )
                outcome.warnings.append(message)
            return True
        if not repeated and not stocks:
            return True
        sizes = self.grouped(repeated[0]).size() if repeated else None
        if sizes is not None and not stocks and (sizes > 1).sum() <= len(sizes) / 4 and sizes.max() <= 3:
            years = sizes.index[sizes > 1]
            message = say(
                "“{name}” gives {years} more than once. Give each year once, unless its rows are "
                "to be added up.",
                name=self.dates.shown,
                years=coverage.ranges(years),
            )
            outcome.questions.append(Question(message, [rows.add_up()]))
        else:
            rows.ask_about_repeats(self.dates, list(dict.fromkeys([*stocks, *self.split])), counted, outcome)
        return False

    def _weigh(self, each: Yearly) -> None:
        """Find the unit of a catch. Rows in different units of weight are converted to tonnes."""
        table = self.table
        each.unit = printable(unit_of(each.variable) or table.unit or unit_in_title(table.title), 40)
        for units in table.having(self.roles, "unit")[:1]:
            present = rows.labels_in(units, np.nan_to_num(each.records) > 0)
            sizes = {tonnes_in(name) for name in present}
            if len(present) == 1 or (len(sizes) == 1 and None not in sizes):
                if not tonnes_in(unit_of(each.variable)):
                    each.unit = {1.0: "t", 0.001: "kg"}.get(
                        sizes.pop() or 0, printable(present[0], 40)
                    ) or each.unit
            elif None in sizes:
                rows.ask_about_units(units, present, self.outcome)
            elif present and not tonnes_in(unit_of(each.variable)):
                names, codes = units.labels
                each.records = each.records * np.array([tonnes_in(name) or 0.0 for name in names])[codes]
                each.unit = "t"
                message = say(
                    "The rows of “{name}” in {units} were converted to tonnes, as “{column}” says.",
                    name=each.shown,
                    units=quoted(name for name in present if tonnes_in(name) != 1),
                    column=units.name,
                )
                self.outcome.account.append(message)

    def _add_up(self, each: Yearly) -> None:
        grouped = self.grouped(each.records)
        each.values = grouped.sum()
        if not self.has_repeats(each.records):
            return
        sizes = grouped.size()
        each.how = say("It is the sum of each year's rows, {count} in all.", count=int(sizes.sum()))
        if (sizes > 1).sum() > 2 and grouped.nunique().max() == 1 and each.values.nunique() > 1:
            if self.split and all(
                re.search("survey|crucero|index|indice|serie", fold(one.header)) for one in self.split
            ):
                each.values, each.records = grouped.first(), each.records * np.nan
                each.how = say("It is repeated in each row of a year, and was counted once.")
                return
            message = say(
                "“{name}” is the same in every row of a year. If it is the year's total, repeated, then "
                "adding it up has made it too large.",
                name=each.shown,
            )
            self.outcome.warnings.append(message)
        elif self.roles[each.variable.key] in ("effort", "cpue"):
            self.outcome.warnings += coverage.repeated_effort(self, each)
        if self.roles[each.variable.key] == "catch":
            self.outcome.warnings += coverage.warnings(self, each)

    def _average(self, each: Yearly) -> None:
        known = np.isfinite(each.records)
        weights = np.where(known, 1.0, np.nan)
        if self.has_repeats(each.records):
            each.how = say(
                "It is the plain mean of each year's rows, {count} in all.", count=int(known.sum())
            )
            efforts = [one for one in self.members if self.roles[one.key] in ("effort", "cpue")]
            is_rate = re.search(
                r"[cl]pu[ea]|/| p[eo]r |rate|tasa|rendim", headers.words(each.variable.header)
            )
            if len(efforts) == 1 and is_rate and np.all(self.values[efforts[0]][known] >= 0):
                weights = weights * self.values[efforts[0]]
                each.how = say(
                    "It is the mean of each year's rows, {count} in all, weighted by “{name}”.",
                    count=int(known.sum()),
                    name=efforts[0].name,
                )
            each.values = (self.grouped(each.records * weights).sum() / self.grouped(weights).sum()).dropna()
            if self.roles[each.variable.key] == "index" and (
                zeros := int(((each.records == 0) & (weights > 0)).sum())
            ):
                message = say(
                    "Zeros in “{name}” count in its mean ({count} in all). If they stand for no "
                    "data, empty them.",
                    name=each.shown,
                    count=zeros,
                )
                self.outcome.warnings.append(message)
        else:
            each.values = self.grouped(each.records).first()
        if self.roles[each.variable.key] == "index":
            self.set_times(each, weights)


def _is_survey(one: Variable) -> bool:
    said = headers.words(one.header)
    if one.sample and all(_SEASON.fullmatch(fold(text)) for text in one.sample[:_MAX_SURVEYS]):
        return True
    return bool(headers.SURVEY.search(said)) and not headers.TIME.search(said)
