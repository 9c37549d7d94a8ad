"""Conversions between a model's time and calendar dates.

Time zero is 1 January of year 1. Every month lasts a twelfth of a year and is divided evenly among its
days, and there are no leap years. Months are counted from January of year 1, which is month 0. The
argument `year` is always the length of a year in the model's time.
"""

import math

DAYS_IN_YEAR = 365
MONTHS_PER_UNIT = {"years": 12, "months": 1, "weeks": 7 * 12 / DAYS_IN_YEAR, "days": 12 / DAYS_IN_YEAR}

_MONTH_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
# A third of a day, in months. It lets a time typed as 0.333 count as 1 May.
_TYPING_SLACK = 0.01


def days_in_month(month: int) -> int:
    return _MONTH_LENGTHS[month % 12]


def time_of_date(month: float, days: int, year: float) -> float:
    """The time at which `days` whole days of a month have passed."""
    return (month + days / days_in_month(int(month))) / 12 * year


def nearest_date(time: float, year: float, *, up: bool = False) -> tuple[int, int]:
    """The month and the days passed in it at the nearest midnight or, with `up`, the next one."""
    month = math.floor(12 * time / year + 1e-9)
    passed = (12 * time / year - month) * days_in_month(month)
    days = math.ceil(passed - 1e-6) if up else round(passed)
    return (month + 1, 0) if days == days_in_month(month) else (month, days)


def date_containing(years: float) -> tuple[int, int, int]:
    """The year, month and day, each counted from 1, in which a time given in years falls."""
    months, fraction = divmod(12 * years + _TYPING_SLACK, 1)
    year, month = divmod(int(months), 12)
    return year + 1, month + 1, 1 + int(fraction * days_in_month(month))


def whole_months(months: float, *, exact: bool = False) -> int | None:
    """The whole number that `months` equals to a third of a day (with `exact`, to rounding), if any."""
    return round(months) if abs(months - round(months)) <= (1e-9 if exact else _TYPING_SLACK) else None


def snap_to_day(time: float, year: float | None) -> float:
    """The nearest midnight if the time differs from it only by rounding error, else the time itself."""
    near = time_of_date(*nearest_date(time, year), year) if year else float(f"{time:.12g}")
    return near if math.isclose(near, time, rel_tol=0, abs_tol=1e-9 * (year or 1)) else time
