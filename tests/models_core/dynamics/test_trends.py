"""States that grow for ever, beside species whose fate has a closed form."""

import numpy as np
import pytest

import models_core
from models_core.advice.study import Study
from models_core.dynamics.compiled.records import UNBOUNDED
from models_core.validation import resolve

LOGISTIC = "r*x*(1-x/K)"
WARMING = {"x": "r*x*(1-x*(1+c*T)/K) - (F + m*T + s*T/(1+T))*x", "T": "w + g*T"}
COUNTED = {"x": f"{LOGISTIC} - x*y/(A+x)", "y": "x*y/(A+x) - F*y", "C": "F*y + h*x"}


@pytest.fixture
def warming(own):
    model = own(WARMING, [800, 1], ["stock", "pressure"], r=0.5, K=1000, F=0.1, c=0, m=0, s=0, w=0, g=0)
    return lambda **parameters: {"model": model, "parameters": parameters, "analyses": []}


@pytest.fixture
def counted(own):
    model = own(COUNTED, [1, 1, 0], ["prey", "predator", "pressure"], r=1, K=2, A=1, F=0.5, h=0.1)
    return lambda **parameters: {"model": model, "parameters": parameters, "analyses": []}


@pytest.mark.parametrize("trend", [{"w": 0.02}, {"g": 0.03}], ids=["linear", "exponential"])
@pytest.mark.parametrize(
    ("effect", "level"), [({"m": 0.01}, 0), ({"c": 0.01}, 0), ({"s": 0.5}, 0), ({"s": 0.3}, 200), ({}, 800)]
)
def test_a_trend_loses_the_stock_only_if_it_tends_to_zero(warming, trend, effect, level):
    scenario = warming(**trend, **effect)
    result = models_core.assess(scenario)
    for verdict in (result, models_core.preview(scenario)):
        assert (verdict.behaviour, verdict.growing) == ("unbounded", ["T"])
        assert (verdict.region, verdict.lost) == (("coexistence", []) if level else ("extinction", ["x"]))
    assert result.outcome.mean == {"x": pytest.approx(level), "T": None}
    assert not {"blow-up", "multistable"} & {warning.code for warning in result.warnings}


def test_variations_give_each_its_own_level(warming):
    rates = np.array([0, 0.1, 0.19, 0.21, 0.4])
    found = Study(resolve(warming(w=0.02, s=0.3))).explore({"F": rates})
    assert np.all(found["ending"] == UNBOUNDED) and found["lost"].tolist() == [0, 0, 0, 1, 1]
    assert found["mean"][:, 0] == pytest.approx(np.maximum(400 - 2000 * rates, 0), rel=1e-4)
    assert np.all(found["mean"][:, 1] == np.inf)


@pytest.mark.parametrize("rate", [f"{LOGISTIC} - m*exp(b*T)*x", "r*x*(1-x/(K*exp(-b*T))) - m*x"])
def test_a_rate_that_overflows_does_not_hide_the_loss(own, rate):
    rates = {"x": rate, "T": "w"}
    model = own(rates, [800, 20], ["stock", "pressure"], r=0.5, K=1000, m=0.01, b=0.07, w=0.02)
    result = models_core.assess({"model": model, "analyses": []})
    assert (result.behaviour, result.region) == ("unbounded", "extinction")


def test_a_counter_leaves_the_outcomes_of_the_species_as_they_were(counted, own):
    plain = own({name: COUNTED[name] for name in "xy"}, [1, 1], ["prey", "predator"], r=1, K=2, A=1, F=0.5)
    # The predator is lost, at rest, and on a cycle.
    changes = {"F": np.array([0.7, 0.5, 0.25])}
    found, alone = (Study(resolve(s)).explore(changes) for s in (counted(), {"model": plain}))
    assert np.all(found["ending"] == UNBOUNDED) and found["lost"].tolist() == [2, 0, 0]
    for figure in ("low", "high", "mean"):
        assert found[figure][:, :2] == pytest.approx(alone[figure][:, :2], rel=0.01)
    assert found["high"][2, 0] > 5 * found["low"][2, 0]


def test_a_counter_leaves_the_yield_as_it_was(counted):
    scenario = counted()
    catch = {"lever": True, "catch": {"formula": "F*y", "state": "y"}}
    scenario["model"]["parameters"]["F"] |= catch
    study = Study(resolve(scenario))
    # At rest x = A·F/(1 - F) = 1, and y = r·(1 - x/K)·(A + x) = 1.
    assert study.mean_yield("F", study.outcome) == pytest.approx(0.5)
    changes = {"F": np.array([0.5, 0.7])}
    assert study.yields("F", study.explore(changes), changes) == pytest.approx([0.5, 0])


def test_a_counter_leaves_both_levels_of_a_stock(own):
    catch = "h*x^2/(0.01+x^2)"
    model = own({"x": f"x*(1-x) - {catch}", "C": catch}, [0.01, 0], ["stock", "pressure"], h=0.26)
    (found,) = Study(resolve({"model": model})).explore({}, others=True)
    low, high = found[found["ending"] == UNBOUNDED]["mean"][:, 0]
    assert (low, high) == pytest.approx((np.roots([-1, 1, -0.27, 0.01]).min(), 0.5), rel=1e-4)


def test_a_counter_of_a_catch_that_ends_does_not_grow(counted):
    result = models_core.assess(counted(F=0.7, h=0))
    assert (result.behaviour, result.lost, result.growing) == ("steady", ["y"], [])


def test_a_trend_loses_a_stock_in_discrete_time_and_under_a_season(warming, own):
    model = own(
        {"x": "x*exp(r*(1-x/K) - q*E)", "q": "1.03*q"},
        [800, 0.001],
        ["stock", "pressure"],
        r=0.5,
        K=1000,
        E=200,
    )
    season = {"parameter": "F", "value": 0, "to": 0.5, "every": 1}
    for scenario in (
        {"model": model | {"time": "discrete"}},
        warming(w=0.02, m=0.01) | {"schedule": [season]},
    ):
        verdict = models_core.preview(scenario)
        assert (verdict.behaviour, verdict.region) == ("unbounded", "extinction")
