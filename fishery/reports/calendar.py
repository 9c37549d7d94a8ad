"""Times and lengths of time in words. The arithmetic is in `models_core.definition.calendar`."""

import datetime
import math

from babel.dates import format_date
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, words
from fishery.reports.rounding import NEAREST, Number, given, language, number
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import DAYS_IN_YEAR, date_containing, whole_months


def span(model: Model, time: float, side: int = NEAREST) -> str:
    """A length of time in years, months or days, whichever suits it, rounded to `side`."""
    if not model.year and (side or time == 1):
        return words.duration(model, time, side)
    if not model.year:
        return f"{given(time, 4)} {words.time_unit(model)}"
    months = 12 * time / model.year
    whole = whole_months(months, exact=bool(side))
    if (whole and not whole % 12) or (not whole and months > 24):
        count = given(whole // 12) if whole else number(months / 12, 2 if months < 120 else 3, side)
        template = ngettext("{count} year", "{count} years", 1 if whole == 12 else 2)
    elif whole or months > 3:
        count = given(whole) if whole else number(months, 2 if months < 9.9 else 3, side)
        template = ngettext("{count} month", "{count} months", 1 if whole == 1 else 2)
    else:
        count = days(months / 12, side)
        template = ngettext("{count} day", "{count} days", 1 if count.value == 1 else 2)
    return fill(template, count=count)


def days(years: float, side: int = NEAREST) -> Number:
    """A length of time in whole days, or to one digit if it is under a day."""
    count = years * DAYS_IN_YEAR
    if count < 1 and not side:
        return given(count, 1)
    return given(round(count) if not side else side * math.ceil(side * count - 1e-9))


def moment(model: Model, time: float, first_year: int | None = None) -> str:
    """A point in time, such as "1 July of year 2". Time zero is 1 January of year 1, or of `first_year`."""
    if not time and first_year is None:
        return _("the start")
    if not model.year:
        return fill(_("time {time}"), time=given(time, 4))
    year, *date = date_containing(time / model.year)
    if first_year is None:
        template = _("the start of year {year}") if date == [1, 1] else _("{date} of year {year}")
        return fill(template, date=day(time / model.year), year=year)
    template = _("the start of {year}") if date == [1, 1] else _("{date} {year}")
    return fill(template, date=day(time / model.year), year=first_year + year - 1)


def start_year(result: Result) -> int | None:
    """The calendar year in which a scenario starts. It is known only for one that starts where a fit ends."""
    fit = conditions.estimate(result)
    return fit.start_year if fit and result.model.year and conditions.starts_from_fit(result) else None


def decimal_year(result: Result, time: float) -> float | None:
    """A result's time on the calendar, where 2017.5 is the middle of 2017, or None if that is not known."""
    first = start_year(result)
    return None if first is None else first + time / (result.model.year or 1)


def calendar_year(result: Result, time: float) -> int | None:
    """The calendar year in which a result's time falls, or None. Write it with `str`, not as a quantity."""
    first = start_year(result)
    return None if first is None else first - 1 + year_of(time / (result.model.year or 1))


def dated_moment(result: Result, time: float) -> str:
    """A point in a result's time, such as "1 July 2018", or as `moment` gives it without a calendar."""
    return moment(result.model, time, start_year(result))


def year_of(years: float) -> int:
    return date_containing(years)[0]


def day(years: float) -> str:
    """The day of the year, such as "15 April", at a time given in years."""
    date = datetime.date(2001, *date_containing(years)[1:])
    return format_date(date, "d 'de' MMMM" if language() == "es" else "d MMMM", language())


def months(start: float, end: float) -> list[str]:
    """The names of the months between two times given in years; none unless both start a month."""
    first, last = whole_months(12 * start), whole_months(12 * end)
    indices = () if first is None or last is None else range(first, last)
    return [format_date(datetime.date(2001, index % 12 + 1, 1), "MMMM", language()) for index in indices]
