import datetime

import pytest

from models_core.definition import (
    DAYS_IN_YEAR,
    date_containing,
    nearest_date,
    snap_to_day,
    time_of_date,
    whole_months,
)


@pytest.mark.parametrize("year", [1, 12, 365])
def test_every_day_of_a_year_goes_to_a_time_and_back(year):
    for passed in range(DAYS_IN_YEAR):
        date = datetime.date(2001, 1, 1) + datetime.timedelta(passed)
        month, days = 24 + date.month - 1, date.day - 1
        time = time_of_date(month, days, year)
        assert nearest_date(time, year) == nearest_date(time, year, up=True) == (month, days)
        assert date_containing(time / year) == (3, date.month, date.day)
        assert snap_to_day(time * (1 + 1e-12), year) == time


def test_a_time_within_a_day_is_rounded_as_asked():
    morning = time_of_date(0, 30, 1) + 0.25 / DAYS_IN_YEAR
    assert (nearest_date(morning, 1), nearest_date(morning, 1, up=True)) == ((0, 30), (1, 0))
    assert (date_containing(morning), snap_to_day(morning, 1)) == ((1, 1, 31), morning)


def test_a_third_of_a_year_typed_to_three_digits_is_the_first_of_may():
    assert date_containing(0.333) == (1, 5, 1)
    assert (whole_months(12 * 0.333), whole_months(12 * 0.333, exact=True)) == (4, None)
