"""Rates that only round to zero, and rates that a guard makes exactly zero."""

import pytest
from scipy.optimize import brentq

import models_core
from models_core.advice.study import Study
from models_core.validation import resolve


def assess(model, **parts):
    return models_core.assess({"model": model, "analyses": []} | parts)


@pytest.mark.parametrize(
    ("rate", "kind"),
    [
        ("1-tanh(x)", {}),
        ("1-tanh(x)", {"domain": "real"}),
        ("exp(-x)", {}),
        ("1-x/(1+x)", {}),
        ("x+exp(-x)", {"time": "discrete"}),
    ],
)
def test_a_rate_that_fades_has_no_equilibrium(own, rate, kind):
    result = assess(own({"x": rate}, [1], [None]) | kind)
    assert (result.equilibria, result.behaviour, result.lost) == ([], "unbounded", [])


def test_a_true_root_is_kept_beside_a_rate_that_fades(own):
    result = assess(own({"x": "(x-2)*(1-tanh(x))"}, [1]))
    assert [point.state["x"] for point in result.equilibria] == pytest.approx([2])


def test_a_rate_that_a_guard_cuts_off_does_stop(own):
    result = assess(own({"x": "x*max(1-x/K, 0)"}, [1], K=5))
    assert result.behaviour == "steady" and result.outcome.mean["x"] == pytest.approx(5, rel=1e-4)


@pytest.mark.parametrize("heat", [7.06, 100])
def test_an_enormous_slope_makes_no_equilibrium_and_hides_none(own, heat):
    rates = {"u": "-u+Da*(1-u)*exp(v)", "v": "-v+B*Da*(1-u)*exp(v)-be*v"}
    model = own(rates, [0.4, 0.4], [None] * 2, B=heat, be=0.74, Da=0.15) | {"domain": "real"}
    study = Study(resolve({"model": model}))
    (state,) = (study.system.values(point["x"]) for point in study.equilibria)
    assert state["v"] == pytest.approx(heat * state["u"] / 1.74)


def test_an_equilibrium_just_inside_a_guard_is_found(own):
    rates = {"R": "2-R-10*R/(1+R)*(J+A/2)", "J": "max(b*R/(1+R)-1, 0)*A - J", "A": "J/2 - m*A"}
    result = assess(own(rates, [1, 1, 1], ["pressure", "prey", "prey"], b=2.5, m=0.005))
    level = brentq(lambda food: 2.5 * food / (1 + food) - 1 - 0.01, 0, 2)
    assert [point.state["R"] for point in result.equilibria] == pytest.approx([2, level])


def test_a_state_that_a_guard_stops_feeding_can_be_absent(own):
    model = own({"x": "x*(1-x) - F*x", "y": "max(x-s, 0) - y"}, [1, 1], F=(0.6, 0, 0.9), s=0.5)
    result = assess(model)
    stable = [point.state for point in result.equilibria if point.stability == "stable"]
    assert stable == [pytest.approx({"x": 0.4, "y": 0})] and result.lost == ["y"]


def test_a_branch_that_turns_at_a_corner_has_a_fold(own):
    model = own({"x": "min(x, R) - m*x - H*x/(0.01+x)"}, [5], R=10, m=0.5, H=(1, 0.1, 10))
    (point,) = assess(model, analyses=["tipping_points"]).tipping_points["H"]
    assert (point.kind, point.value) == ("fold", pytest.approx(5.005))
