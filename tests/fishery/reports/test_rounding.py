import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from fishery.reports import rounding
from fishery.reports.margins import limit_change, limit_level
from fishery.reports.rounding import DOWN, UP, chance, number, percent

sizes = st.floats(1e-12, 1e12)


@pytest.mark.parametrize(
    ("value", "english", "spanish"),
    [
        (0, "0", "0"),
        (0.640269, "0.640", "0,640"),
        (-1.5062, "−1.51", "−1,51"),
        (1234.5, "1230", "1230"),
        (125_000, "125\u00a0000", "125\u00a0000"),
        (1.5e-7, "1.5\u00a0×\u00a010⁻⁷", "1,5\u00a0×\u00a010⁻⁷"),
        (1e-60, "10⁻⁶⁰", "10⁻⁶⁰"),
    ],
)
def test_numbers_have_three_digits_and_the_decimal_mark_of_the_language(value, english, spanish):
    assert number(value).text == english
    with translation.override("es"):
        assert number(value).text == spanish


def test_an_input_keeps_the_digits_it_was_given():
    assert [rounding.given(value).text for value in (0.4088, 1000, 0.1 + 0.2)] == ["0.4088", "1000", "0.3"]


@given(sizes)
def test_a_limit_is_never_rounded_to_its_unsafe_side(value):
    assert number(value, side=DOWN).value <= value * (1 + 1e-5)
    assert number(value, side=UP).value >= value * (1 - 1e-5)


@given(st.floats(1e-5, 1e4))
def test_a_margin_is_never_overstated_nor_a_cut_understated(share):
    assert 0 < percent(share, DOWN).value <= share * (1 + 1e-5)
    assert percent(-share, DOWN).value <= -share * (1 - 1e-5)


def test_a_round_limit_survives_the_error_of_its_search():
    assert number(0.49999999, side=DOWN).text == number(0.50000001, side=UP).text == "0.500"


def test_a_limit_is_not_rounded_across_the_present_value():
    assert limit_level(0.640269, present=0.6402, side=DOWN).text == "0.64026"


def test_a_change_is_not_rounded_across_a_narrow_safe_stretch():
    assert limit_change(0.898, present=1, side=DOWN, end=0.894).value > -0.106


def test_a_cut_short_of_closure_does_not_read_as_closure():
    assert percent(-0.996, DOWN).text == "−99.6%"


@pytest.mark.parametrize(
    ("share", "draws", "side", "text"),
    [
        (1, 1000, UP, ">\u00a099%"),
        (0.996, 1000, UP, ">\u00a099%"),
        (0, 1000, DOWN, "<\u00a01%"),
        (1, 20, DOWN, ">\u00a085%"),
        (0.899, 1000, DOWN, "89%"),
        (0.9, 1000, DOWN, "90%"),
        (0.101, 1000, UP, "11%"),
    ],
)
def test_a_probability_claims_no_more_than_its_draws_show(share, draws, side, text):
    assert chance(share, draws, side).text == text


def test_the_ticks_of_a_chart_stay_short_enough_not_to_be_cut_off():
    assert [rounding.tick(value) for value in (0.25, 2_500_000, 1e6, 0.000025)] == [
        "0.25",
        "2.5·10⁶",
        "10⁶",
        "2.5·10⁻⁵",
    ]
