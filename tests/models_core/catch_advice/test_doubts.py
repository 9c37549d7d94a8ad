"""Odd values, weak or incredible fits and distant years: what the advice says of them, and what it allows."""

import numpy as np
import pytest

from models_core import advise
from models_core.catch_advice import oddities
from models_core.catch_advice.advise import advised_catch, validate_advice
from models_core.catch_advice.alternatives import disagreement
from models_core.catch_advice.data import stock_data
from models_core.catch_advice.result import Alternative
from models_core.fitting.state_space import checks
from models_core.language import say
from tests.models_core.catch_advice.test_advise import advice, option, said
from tests.models_core.catch_advice.test_poor_data import CATCHES, INDEX, plan, scaled

RECENT = CATCHES[-3:].mean()
SHORT = [100, 120, 110, 90, 100], [4, 7, 7, 6, 6]


def by_year(values):
    return dict(enumerate(values, 1995))


@pytest.mark.parametrize(
    ("catches", "index", "words"),
    [
        (CATCHES, scaled(INDEX, 10, [29]), "in 2023 to"),
        (CATCHES, scaled(INDEX, 10, slice(-4, None)), "in 2020 to"),
        (scaled(CATCHES, 10, [12]), INDEX, "The catch of 2007 is several times"),
    ],
)
def test_a_value_that_stands_out_is_named_first_and_brings_no_large_rise(catches, index, words):
    result = advise(plan(catches, index))
    assert result.basis == "state-space" and words in result.reasons[0].en
    assert result.catch == advised_catch(plan(catches, index)) <= 1.2 * RECENT
    assert "too much doubt for a large rise" in said(result.derivation)


def test_doubt_holds_back_no_cut():
    assert advised_catch(plan(CATCHES, scaled(INDEX, 0.1, [28, 29]))) < 0.5 * RECENT


def test_a_sudden_fall_is_named_and_does_not_hold_back_a_later_rise():
    data = stock_data(validate_advice(plan(CATCHES, scaled(INDEX, 0.1, slice(10, None)))))
    assert "in 2004 to" in said(data.warnings) and not data.limits_rise


def test_an_ordinary_or_an_ever_noisy_series_has_no_oddity():
    wild = by_year(np.random.default_rng(3).lognormal(0, 0.8, 30))
    assert oddities.jumps(by_year(INDEX)) == oddities.jumps(wild) == []
    assert oddities.spike(by_year(CATCHES)) is None
    assert not oddities.are_opposed(by_year(INDEX), wild)
    assert oddities.spike(by_year([90, 100, 0, 0, 0, 110, 0, 0, 0, 95, 80])) is None


def test_a_catch_with_a_digit_too_many_does_not_raise_the_advice_from_the_index():
    result = advise(plan([100, 120, 110, 90, 1000], SHORT[1]))
    assert result.catch == 128 and "The catch of 2024 is in doubt" in said(result.derivation)


def test_indices_that_contradict_each_other_are_named():
    result = advise(plan(SHORT[0], [9, 8, 7, 6, 5], [5, 6, 7, 8, 9]))
    assert "“A” and “B” contradict each other" in said(result.reasons)


def test_a_weak_fit_allows_a_small_rise_unless_the_ceiling_is_lifted():
    noise = np.random.default_rng(1).lognormal(0, 0.55, 30)
    data = plan(CATCHES, INDEX**2 * noise)
    result = advise(data)
    assert result.basis == "state-space" and "very noisy" in said(result.reasons)
    assert result.catch == pytest.approx(1.2 * RECENT, rel=0.005)
    assert advised_catch(data | {"rule": {"ceiling": None}}) > 1.5 * RECENT


def test_a_closed_fishery_reopens_with_little_when_in_doubt_and_in_steps_otherwise():
    closed = scaled(CATCHES, 0, slice(-3, None))
    result = advise(plan(closed, scaled(INDEX, 5, [29])))
    assert result.catch == pytest.approx(0.1 * closed.max(), rel=0.01)
    assert "10% of the largest catch" in said(result.derivation)
    assert "reach it in steps" in said(advise(plan(closed, INDEX)).reasons)


def test_a_stock_that_regrows_at_once_is_not_believed():
    index = np.linspace(2, 1, 20) * np.random.default_rng(1).lognormal(0, 0.1, 20)
    result = advise(plan([500] * 20, index))
    assert (result.basis, result.fit.grade, result.fit.ices_catch) == ("index", "unusable", None)
    assert [check.code for check in result.fit.fatal_checks] == ["growth"]
    assert "prior on the growth rate" in said(result.remedies)


@pytest.mark.parametrize(("share", "outcome"), [(0.3, "pass"), (1.4, "pass"), (4.5, "fail")])
def test_a_stock_cannot_start_far_above_its_unfished_size(share, outcome):
    assert checks.initial(np.log(share)).outcome == outcome


def test_advice_long_after_the_last_index_is_not_sound():
    result = advice(year=2023)
    assert result.grade == "caution" and "no index has measured the stock since 2019" in said(result.reasons)


def test_without_a_model_an_assumed_catch_is_said_to_be_ignored():
    assert "takes no account of the catch" in said(advise(plan(*SHORT, year=2026, assumed_catch=900)).reasons)


def test_a_cap_that_is_not_kept_is_not_said_to_be():
    chosen = {"rule": {"max_change": 0.1}, "previous_advice": 1e5}
    for result in (advice(**chosen), advise(plan(*SHORT, **chosen))):
        assert "capped at" not in said(result.derivation) and "but only" in said(result.derivation)


def test_fishing_at_f_msy_is_not_called_overfishing_while_the_stock_grows():
    result = advice("collapsed", rule={"trigger": 0})
    assert option(result, "advice").pressure == pytest.approx(1, abs=0.006)
    assert "is overfishing" not in said(result.reasons)


def test_a_setting_that_closes_the_fishery_is_said_to():
    reasons, _ = disagreement(100, [Alternative(kind="fox", label=say("No catch"), catch=0)])
    assert "little or no catch" in said(reasons)
