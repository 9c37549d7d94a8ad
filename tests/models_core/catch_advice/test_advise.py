"""Advice from the state-space model: its rules, options, later years, alternatives and rebuilding."""

import json
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from models_core import Advice, InvalidScenario, advise
from models_core.catch_advice.advise import advised_catch
from tests.models_core.fitting.stocks import noisy
from tests.reference import closed_loop


def until(years, series):
    columns = {k: {name: x[:years] for name, x in series[k].items()} for k in ("catches", "indices")}
    return series | {"years": series["years"][:years], **columns}


STOCKS = {"healthy": noisy()[0], "depleted": until(24, noisy(2, years=40)[0])}
STOCKS["collapsed"] = until(28, noisy(history="collapse", years=50)[0])


@cache
def _advice(stock, plan):
    return advise({"series": STOCKS[stock], **json.loads(plan)})


def advice(stock="healthy", **plan):
    return _advice(stock, json.dumps(plan))


def option(result, kind):
    return next(one for one in result.options if one.kind == kind)


def said(texts):
    return " ".join(text.en for text in texts)


def test_a_series_alone_gets_a_whole_record():
    result = advice()
    assert (result.year, result.unit, result.basis) == (
        2020,
        "t",
        "state-space",
    ) and result.grade != "unusable"
    assert result.catch == option(result, "advice").catch == result.catches[0].catch
    assert (
        0.7 * result.fit.msy < result.catch <= result.plan.rule.ceiling * result.fit.msy
        and result.reasons
        and result.derivation
    )
    assert Advice.model_validate_json(result.model_dump_json()) == result
    assert advised_catch({"series": STOCKS["healthy"]}) == result.catch


def test_a_depleted_stock_is_fished_less_and_the_rule_rebuilds_it():
    result = advice("depleted")
    status, rebuilding = result.status.biomass.value, result.rebuilding
    assert status < 0.8 and option(result, "advice").pressure < result.plan.rule.target * 0.9
    assert "lowers the fishing mortality" in said(result.derivation)
    assert (
        rebuilding.is_needed and result.year < rebuilding.year_unfished < rebuilding.year < result.year + 20
    )
    reached = rebuilding.year - result.year
    assert rebuilding.biomass.value[reached - 1] < 1 <= rebuilding.biomass.value[reached]
    assert rebuilding.risk[0] == pytest.approx(result.status.risk, abs=1e-4) and rebuilding.risk[-1] < 0.05


def test_a_rule_that_overfishes_is_said_to_and_does_not_rebuild():
    rule = {"target": 1.6, "trigger": 0, "ceiling": None}
    result = advice("depleted", rule=rule, objective={"allow_overfishing": True})
    assert result.rebuilding.year is None and result.grade == "caution"
    assert "This catch is overfishing" in result.reasons[0].en


def test_the_options_are_all_there_and_more_catch_leaves_less_at_more_risk():
    result = advice("depleted", options=[50, 1e7])
    kinds = "advice none last-catch last-F F_msy ices less-20 less-10 more-10 more-20 typed typed"
    assert [one.kind for one in result.options] == kinds.split()
    ordered = sorted(result.options, key=lambda one: one.catch)
    assert np.all(np.diff([one.biomass.value for one in ordered]) <= 0)
    assert np.all(np.diff([one.risk for one in ordered]) >= 0) and ordered[0].risk < ordered[-1].risk == 1
    assert [one.is_possible for one in ordered] == [True] * 11 + [False]
    assert option(result, "F_msy").pressure == pytest.approx(1, abs=0.01)
    assert option(result, "last-F").pressure == pytest.approx(
        result.fit.fisheries["F"].pressure.value, rel=0.02
    )
    assert option(result, "more-10").change == pytest.approx(0.1)


def test_the_stock_a_year_later_is_that_of_the_fitted_equation():
    result = advice("depleted")
    r, K, n, noise = (result.fit.parameters[name] for name in ("r", "K", "n", "sigma_B"))
    for one in result.options:

        def rate(_t, B, catch=one.catch):
            return B * (r / (n - 1) * (1 - (B / K) ** (n - 1)) - noise**2 / 2) - catch

        later = solve_ivp(rate, (0, 1), [result.fit.present.initial["B"]], rtol=1e-8).y[0, -1]
        assert one.biomass.value == pytest.approx(later / result.fit.fisheries["F"].B_msy.value, rel=0.01)


def test_the_risk_is_of_the_objectives_limit():
    usual, higher = advice("depleted"), advice("depleted", objective={"limit": 0.35})
    assert option(higher, "advice").risk > option(usual, "advice").risk
    assert higher.status.limit == pytest.approx(usual.status.limit * 0.35 / 0.2)


@pytest.mark.parametrize("stock", STOCKS)
def test_the_ices_rule_gives_the_catch_of_the_fit(stock):
    result = advice(stock, rule="ices")
    assert result.catch == pytest.approx(result.fit.ices_catch, rel=0.005)
    assert result.catch == option(advice(stock), "ices").catch
    assert (result.catch == 0) == ("closes the fishery" in said(result.derivation)) == (stock == "collapsed")


def test_the_analysts_target_trigger_and_limit_set_the_fishing_mortality():
    status = advice("depleted").status.biomass.value
    result = advice("depleted", rule={"target": 0.6, "trigger": 1.2, "limit": 0.2})
    assert option(result, "advice").pressure == pytest.approx(0.6 * (status - 0.2), rel=0.01)
    assert advice("depleted", rule={"limit": 0.9}).catch == 0


def test_a_cap_on_change_holds_a_rise_but_not_the_cut_for_a_stock_under_its_limit():
    capped = advice(rule={"max_change": 0.1}, previous_advice=500, years=3)
    assert [one.catch for one in capped.catches] == [550, 605, 665] and "capped at 10%" in said(
        capped.derivation
    )
    low = advice("collapsed", rule={"max_change": 0.1})
    assert low.catch == advice("collapsed").catch == 0
    assert "does not hold back the cut" in said(low.derivation)


def test_a_cap_that_keeps_up_overfishing_is_said_to():
    result = advice("depleted", rule={"max_change": 0.05}, objective={"limit": 0.05})
    assert result.catch >= 0.95 * result.last_catch.catch and "is overfishing" in said(result.reasons)


def test_a_later_year_follows_from_the_catch_assumed_before_it():
    now = advice("depleted", years=2)
    light, heavy = (advice("depleted", year=now.year + 1, assumed_catch=x) for x in (now.catch, None))
    assert light.catch == now.catches[1].catch > heavy.catch
    assert [(one.year, one.catch) for one in heavy.assumed] == [(now.year, now.last_catch.catch)]
    assert heavy.status.biomass.value == pytest.approx(option(now, "last-catch").biomass.value)


def test_an_assumed_catch_that_empties_the_stock_is_said_to():
    result = advice("depleted", year=2016, assumed_catch=1e6)
    assert result.catch < 0.01 * result.last_catch.catch and "cannot give the catch" in said(result.reasons)


def test_each_alternative_is_the_advice_under_that_setting():
    series = noisy(errors=(0.1, 0.15), times=(0, 0))[0]
    found = {one.label.en: one.catch for one in advise({"series": series}).alternatives}
    for label, plan in {
        "Schaefer's production curve": {"growth": "schaefer"},
        "A production curve estimated from the data": {"growth": "pella-tomlinson"},
        "The ICES rule": {"rule": "ices"},
        "The index measured in the middle of the year": {
            "series": series | {"times": dict.fromkeys(series["indices"], 0.5)}
        },
        "Only the index “index 2”": {"series": series | {"indices": {"i": series["indices"]["index 2"]}}},
    }.items():
        assert found[label] == advised_catch({"series": series} | plan) > 0


def test_progress_only_rises_and_can_stop_the_work():
    shares = []
    advise({"series": STOCKS["healthy"]}, progress=shares.append)
    assert shares == sorted(shares) and 0.8 < shares[-1] < 1
    with pytest.raises(ZeroDivisionError):
        advise({"series": STOCKS["healthy"]}, progress=lambda share: 1 / (share < 0.6))


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"year": 2019}, "year: .* from 2020 to 2024"),
        ({"years": 4}, "years: "),
        ({"assumed_catch": 5}, "assumed_catch: No year lies between"),
        ({"rule": "isec"}, "rule: .*ices"),
        ({"rule": {"triger": 1}}, r"rule\.triger: .*trigger"),
        ({"rule": {"limit": 0.6, "trigger": 0.5}}, r"rule\.limit: .*not be above"),
        ({"rule": {"target": 1.2}}, r"rule\.target: .*overfishing"),
        ({"options": [-1]}, "options: Must be zero"),
        ({"priors": {"rr": {"median": 1, "cv": 1}}}, r"priors\.rr: "),
        ({"priors": {"r": {"median": 50, "cv": 1}}}, r"priors\.r: Must be from"),
    ],
)
def test_a_faulty_plan_is_refused_by_field(plan, message):
    with pytest.raises(InvalidScenario, match=message):
        advice(**plan)


@pytest.mark.slow
def test_following_the_advice_keeps_stocks_healthier_than_an_unchanged_catch():
    advised = closed_loop.trial(7, 10, lambda series, stock: advised_catch({"series": series}))
    unchanged = closed_loop.trial(7, 10, lambda series, stock: None)
    assert advised[0] <= 0.08 < unchanged[0] and advised[1] > 0.75 and advised[2] == 0
