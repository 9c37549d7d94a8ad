import pytest
from django.utils import translation
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fishery.site.numbers import UnreadableNumber, read_number, write_number

READABLE = {
    "0,75": 0.75,
    "0.75": 0.75,
    "0,750": 0.75,
    " ,5\u00a0": 0.5,
    "1,5e-3": 0.0015,
    "−2": -2,
    "1234,567": 1234.567,
    "1.234,5": 1234.5,
    "1,234.5": 1234.5,
    "1.234.567": 1234567,
    "12\u202f000": 12000,
    "\u200e3": 3,
}


@pytest.mark.parametrize(("text", "number"), READABLE.items())
def test_either_decimal_mark_is_read(text, number):
    assert read_number(text) == number


@pytest.mark.parametrize(
    "text", ["abc", "nan", "inf", "1e999", "1,2,3", "1.234.5", "1_0", "0,7 5", "60%", ""]
)
def test_what_is_not_one_finite_number_is_refused(text):
    with pytest.raises(UnreadableNumber, match="is not a number"):
        read_number(text)


@pytest.mark.parametrize("text", ["1.500", "1,500"])
@pytest.mark.parametrize("usual", [None, (0, 200), (250, 4000)])
def test_a_mark_that_may_part_thousands_is_asked_about(text, usual):
    with pytest.raises(UnreadableNumber, match=f"Write 1500, or {text}0"):
        read_number(text, usual)


def test_the_usual_range_settles_a_doubtful_mark():
    assert read_number("1,012", usual=(0, 3)) == 1.012


@settings(deadline=None, derandomize=True)
@example(1.012, "es")
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(["en", "es"]))
def test_a_written_number_reads_back_exactly(number, language):
    with translation.override(language):
        assert read_number(write_number(number)) == number
