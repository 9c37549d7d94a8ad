"""Without noise or errors, a policy has one trajectory, which SciPy can follow too."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import models_core
from models_core.advice.study import Study
from models_core.definition.policy import Rule
from models_core.policies.control_rules import Controller
from models_core.policies.levers import scaled_stocks
from models_core.validation import resolve

STICK = {"kind": "hockey-stick", "F": 0.4, "limit": 300, "trigger": 700}
TEN_YEARS = {"horizon": 10}
SEASON = {"parameter": "F", "value": 0, "from": 0.7, "to": 1, "every": 1}


def ruled(lever="F", **rule):
    return {"rules": [{"lever": lever, **rule}]}


def logistic(x, span, F=0.0, H=0.0):
    """The stock after a span, and the catch."""

    def rates(t, y):
        return [0.5 * y[0] * (1 - y[0] / 1000) - F * y[0] - H, F * y[0] + H]

    return solve_ivp(rates, (0, span), [x, 0], "DOP853", rtol=1e-11, atol=1e-11).y[:, -1]


def yields(evaluation, policy=0):
    return next(iter(evaluation.policies[policy].stocks.values())).yield_fan.median


def control(present=0.4, count=1, **rule):
    case = resolve({"model": "logistic"})
    values = case.parameters | {"F": present, "x": np.full(count, 1000.0)}
    made = Controller(Rule(lever="F", **rule), scaled_stocks(Study(case))["F"], 0, 1, 1, values)

    def review(stock):
        made.review({"x": np.full(count, float(stock))}, values)
        return made.wanted if count > 1 else made.wanted[0]

    return review


@pytest.mark.slow
@pytest.mark.parametrize("model", models_core.models())
def test_a_policy_that_changes_nothing_follows_the_scenario(evaluate, model):
    definition = models_core.models()[model]
    horizon = definition.horizon / 20
    found = evaluate(model, {}, scenario={"horizon": horizon}, review=horizon / 2)
    exact = dict(zip(definition.states, models_core.simulate(model, times=[horizon])[0, 0], strict=True))
    for species, states in definition.members.items():
        total = sum(exact[state] for state in states)
        assert found.policies[0].fans[species].median[-1] == pytest.approx(total, rel=1e-5)


def test_a_policys_schedule_on_the_scenarios_is_the_two_together(evaluate):
    warm = [{"parameter": "delta", "factor": 0.5, "from": 1.3, "to": 2.9}]
    cut = [{"parameter": "E2", "value": 0.4, "from": 1, "steps": 3, "over": 2}, SEASON | {"parameter": "F1"}]
    found = evaluate("river", {"schedule": cut}, scenario={"horizon": 5, "schedule": warm})
    x, y, z = models_core.simulate("river", times=[5], schedule=warm + cut)[0, 0]
    assert [fan.median[-1] for fan in found.policies[0].fans.values()] == pytest.approx([x + y, z], rel=1e-5)


@pytest.mark.parametrize(("lever", "lag"), [("F", 0), ("F", 2), ("H", 1)])
def test_a_hockey_stick_with_a_closed_season(evaluate, lever, lag):
    policy = ruled(lever, lag=lag, **STICK) | {"schedule": [SEASON | {"parameter": lever}]}
    found = evaluate("logistic", policy, scenario=TEN_YEARS | {"initial": {"x": 250}})
    history, catches = [250.0], []
    for year in range(10):
        seen = history[max(year - lag, 0)]
        rate = 0.4 * np.clip((seen - 300) / 400, 0, 1)
        x, catch = logistic(history[-1], 0.7, **{lever: rate if lever == "F" else rate * seen})
        history.append(logistic(x, 0.3)[0])
        catches.append(catch)
    assert yields(found) == pytest.approx(catches, rel=1e-5)
    measures, shut = found.policies[0].stocks["F"], (1 + lag) / 10
    assert measures.closed.value == pytest.approx(shut)
    assert measures.closed_time.value == pytest.approx(shut + 0.3 * (1 - shut))
    assert measures.variation.value == pytest.approx(np.abs(np.diff(catches)).mean() / np.mean(catches))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "parameters", "lever", "catch", "review"),
    [
        ("logistic", {}, "F", 100, 1),
        ("logistic", {}, "H", 100, 1),
        ("anchoveta", {"M": 0.1}, "mu3", 0.002, 3),
        ("reef", {}, "f", 2, 0.5),
        ("river", {}, "F2", 0.05, 1),
    ],
)
def test_a_constant_catch_is_taken_by_any_lever_in_the_open_season(
    evaluate, model, parameters, lever, catch, review
):
    season = {"parameter": lever, "value": parameters.get("M", 0), "from": 0.7 * review, "to": review}
    policy = ruled(lever, kind="constant-catch", catch=catch)
    seasonal = policy | {"schedule": [season | {"every": review}]}
    found = evaluate(
        model, policy, seasonal, parameters=parameters, scenario={"horizon": 3.5 * review}, review=review
    )
    for performance in found.policies:
        measures = performance.stocks.get(lever) or performance.stocks["F"]
        assert measures.yield_fan.median == pytest.approx([catch] * 4, rel=1e-4)
        assert measures.shortfall.value == 0


def test_a_catch_that_is_not_proportional_to_its_lever(evaluate):
    lever = {"value": 1, "lever": True, "range": [0, 4], "catch": {"formula": "E/(1+E)*x", "state": "x"}}
    model = {"states": {"x": {"rate": "x*(1-x) - E/(1+E)*x", "initial": 0.8}}, "parameters": {"E": lever}}
    policies = ruled("E", kind="constant-f", F=0.2), ruled("E", kind="constant-catch", catch=0.1)
    found = evaluate(model, *policies, scenario={"horizon": 2}, review=1)
    assert yields(found, 0) + yields(found, 1) == pytest.approx([0.16, 0.16, 0.1, 0.1], rel=1e-4)


def test_a_catch_that_the_stock_cannot_give_is_pursued_up_to_the_ceiling(evaluate):
    policy = ruled(kind="constant-catch", catch=5000, max_F=0.8)
    found = evaluate("logistic", policy, scenario={"horizon": 2})
    assert yields(found)[0] == pytest.approx(logistic(1000, 1, F=0.8)[1], rel=1e-5)
    assert found.policies[0].stocks["F"].shortfall.value == 1


def test_escapement_takes_what_is_above_it(evaluate):
    policy = ruled(kind="escapement", escapement=1, relative=True)
    found = evaluate("logistic", policy, scenario={"horizon": 6, "initial": {"x": 400}})
    stock = np.interp(range(6), found.t, found.policies[0].fans["x"].median)
    assert yields(found) == pytest.approx(np.maximum(stock - 500, 0), abs=0.01)
    assert found.policies[0].rules[0].escapement == pytest.approx(500)
    assert found.policies[0].stocks["F"].closed.value == pytest.approx(1 / 6)


def test_nothing_is_caught_once_a_quota_has_emptied_the_stock(evaluate):
    found = evaluate("logistic", {"parameters": {"r": 1e-9, "F": 0, "H": 385}}, scenario={"horizon": 5})
    assert yields(found) == pytest.approx([385, 385, 230, 0, 0], rel=1e-3)


def test_the_catch_of_a_burst_of_fishing_is_what_the_stock_lost(evaluate):
    found = evaluate("logistic", {"parameters": {"r": 1e-9, "F": 2000}}, scenario={"horizon": 2})
    assert yields(found) == pytest.approx([1000, 0], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("start", [0, 1e-300, 1e-9])
def test_a_stock_at_or_near_zero(evaluate, start):
    rules = [STICK, {"kind": "constant-catch", "catch": 50}, {"kind": "constant-f", "F": 0.1}]
    policies = [ruled(lever, max_change=0.2, **rule) for lever in "FH" for rule in rules]
    found = evaluate("logistic", *policies, scenario={"horizon": 2, "initial": {"x": start}}, floors={"x": 1})
    for performance in found.policies:
        assert performance.falls["x"].when.value == 0
        assert 0 <= performance.stocks["F"].yield_mean.value < 1e-8
        assert performance.stocks["F"].status.above["0.1"].value == 0
    assert [p.stocks["F"].closed.value for p in found.policies] == [1, 0, 0] * 2


def test_rules_in_discrete_time_and_a_quota_larger_than_the_stock(evaluate, stepwise):
    found = evaluate(stepwise, ruled("H", **STICK), {"parameters": {"F": 0, "H": 400}})
    assert found.stocks["F"].benchmarks.model_dump() == pytest.approx(
        {"B_msy": 500, "F_msy": 0.25, "msy": 125}
    )
    for policy, quota in enumerate([lambda b: b * 0.4 * np.clip((b - 300) / 400, 0, 1), lambda b: 400]):
        b, catches = 1000, []
        for _ in range(12):
            grown = b + 0.5 * b * (1 - b / 1000)
            catches.append(min(quota(b), grown))
            b = grown - catches[-1]
        assert yields(found, policy) == pytest.approx(catches, rel=1e-5)


def test_the_cap_starts_from_present_fishing_and_yields_to_a_closure():
    review = control(present=0.2, max_change=0.25, **STICK)
    rates = [review(stock) for stock in (900, 900, 310, 300, 310, 900, 900, 900)]
    assert rates == pytest.approx([0.25, 0.3125, 0.234375, 0, 0.01, 0.29296875, 0.36621094, 0.4])


def test_the_cap_lets_an_unfished_stock_be_opened():
    review = control(present=0, max_change=0.1, **STICK)
    assert [review(310), review(900), review(500)] == pytest.approx([0.01, 0.4, 0.36])


def test_a_limit_at_the_trigger_is_a_knife_edge():
    review = control(**STICK | {"trigger": 300})
    assert [review(299), review(300)] == [0, 0.4]


@pytest.mark.parametrize("error", ["observation_cv", "implementation_cv"])
def test_errors_are_unbiased_and_have_their_cv(error):
    wanted = control(count=50_000, kind="escapement", escapement=0, **{error: 0.4})(100)
    assert (wanted.mean(), wanted.std()) == pytest.approx((100, 40), rel=0.02)


def test_a_season_on_the_lever_that_makes_way_for_a_rule_is_pointed_out(assess):
    season = {"parameter": "F", "value": 0, "to": 0.5, "every": 1}
    policy = {
        "name": "Quota",
        "schedule": [season],
        "rules": [{"lever": "H", "kind": "constant-catch", "catch": 50}],
    }
    result = assess("logistic", horizon=4, evaluation={"policies": [policy], "futures": 20})
    assert any("windows on F do not limit" in note.en for note in result.evaluation.notes)
