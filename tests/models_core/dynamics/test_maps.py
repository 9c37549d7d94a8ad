"""Models in discrete time."""

import math

import numpy as np
import pytest

import models_core
from models_core.advice.study import Study
from models_core.dynamics.outcomes import losses
from models_core.validation import resolve


@pytest.fixture
def logistic(own):
    return own({"x": "r*x*(1-x)"}, [0.3], r=(3.2, 0.5, 4)) | {"time": "discrete"}


@pytest.fixture
def schaefer(own):
    model = own({"B": "B + r*B*(1 - B/K) - F*B - H"}, [600], r=0.4, K=1000, F=(0.1, 0, 0.8), H=(0, 0, 150))
    for lever in ("F", "H"):
        model["parameters"][lever]["catch"] = {"formula": "F*B + H", "state": "B"}
    return model | {"time": "discrete", "year": 1, "horizon": 30}


@pytest.mark.parametrize(
    "r, region, behaviour, period",
    [
        (0.9, "extinction", "steady", None),
        (1, "extinction", "steady", None),
        (1.00001, "persistence", "steady", None),
        (2.9999, "persistence", "steady", None),
        (3.0001, "persistence", "cycle", 2),
        (3.5, "persistence", "cycle", 4),
        (3.5699, "persistence", "cycle", 128),
        (3.83, "persistence", "cycle", 3),
        (3.9, "persistence", "irregular", None),
        (4.5, "extinction", "steady", None),
    ],
)
def test_the_logistic_map_on_its_way_to_chaos(assess, logistic, r, region, behaviour, period):
    result = assess(logistic, {"r": r})
    assert (result.region, result.behaviour, result.outcome.period) == (region, behaviour, period)
    assert len(result.attractors) == 1


def test_a_fixed_point_is_judged_by_its_multiplier(assess, logistic):
    result = assess(logistic, {}, "tipping_points")
    assert [e.stability for e in result.equilibria] == ["unstable", "unstable"]
    assert [e.eigenvalues[0][0] for e in result.equilibria] == pytest.approx([3.2, -1.2])
    assert result.outcome.multipliers[0][0] == pytest.approx(4 + 2 * 3.2 - 3.2**2)
    points = result.tipping_points["r"]
    assert [(p.kind, p.value) for p in points] == [
        ("transcritical", pytest.approx(1)),
        ("flip", pytest.approx(3)),
    ]


def test_the_exponent_of_full_chaos_is_the_logarithm_of_two(assess, own):
    model = own({"x": "1 - 2*x^2"}, [0.3]) | {"time": "discrete", "domain": "real"}
    assert assess(model, {}, "lyapunov").lyapunov == [pytest.approx(math.log(2), rel=1e-3)]


@pytest.mark.slow
def test_henons_map(assess, own):
    model = own({"x": "1 - a*x^2 + y", "y": "b*x"}, [0.1, 0.1], a=(1.4, -0.2, 1.4), b=0.3)
    result = assess(model | {"time": "discrete", "domain": "real"}, {}, "lyapunov", "tipping_points")
    assert result.behaviour == "irregular" and result.lyapunov[0] == pytest.approx(0.419, abs=0.003)
    assert sum(result.lyapunov) == pytest.approx(math.log(0.3))
    points = [(p.kind, p.value) for p in result.tipping_points["a"]]
    assert points[:2] == [("fold", pytest.approx(-0.49 / 4)), ("flip", pytest.approx(3 * 0.49 / 4))]


@pytest.mark.slow
def test_a_delayed_map_starts_to_swing_at_a_torus_point(assess, own):
    model = own({"x": "r*x*(1-y)", "y": "x"}, [0.3, 0], r=(2.1, 1.2, 2.2)) | {"time": "discrete"}
    result = assess(model, {}, "tipping_points")
    (point,) = result.tipping_points["r"]
    assert (point.kind, point.value, point.period) == ("torus", pytest.approx(2), pytest.approx(6))
    assert (result.behaviour, result.lost) == ("irregular", [])
    assert result.trajectory.states["y"][:2] == [0, pytest.approx(0.3)]


def test_jumps_over_many_steps_end_where_plain_iteration_does(own, rng):
    model = own({"x": "r*x*(1-y)", "y": "x"}, [0.3, 0], r=(2.1, 1.2, 2.2)) | {"time": "discrete"}
    r, (x, y) = rng.uniform(1.9, 2.17, 600), rng.uniform(0.1, 0.8, (2, 600))
    found = Study(resolve({"model": model})).explore({"r": r, "x": x, "y": y})
    for _ in range(3000):
        x, y = np.maximum(r * x * (1 - y), 0), x
    assert losses(found).tolist() == np.where(x > 0, 0, 0b11).tolist()
    assert found["high"].max() < 1


def test_a_ricker_stock_comes_back_from_under_floating_point(assess, own):
    model = own({"x": "x*exp(r*(1-x))"}, [700], r=1.5) | {"time": "discrete"}
    result = assess(model)
    assert result.region == "persistence" and result.outcome.mean["x"] == pytest.approx(1)


@pytest.mark.slow
def test_a_production_model_gets_the_whole_advice(assess, schaefer):
    result = models_core.assess({"model": schaefer, "parameters": {"F": 0.45}, "uncertainty": {"draws": 100}})
    points = result.reference_points["F"]
    assert (points.F_msy, points.msy, points.B_msy, points.F_crash) == pytest.approx(
        (0.2, 100, 500, 0.4), rel=1e-5
    )
    assert result.region == "extinction" and result.recommendation.status == "change"
    assert result.recommendation.option.levers["F"] == pytest.approx(points.F_msy, rel=1e-3)
    assert "analyses-left-out" not in [warning.code for warning in result.warnings]


def test_a_quota_empties_the_stock_in_the_year_that_plain_arithmetic_says(assess, schaefer):
    stock, years = 600, 0
    while stock > 0:
        stock, years = stock + 0.4 * stock * (1 - stock / 1000) - 120, years + 1
    result = assess(schaefer, {"F": 0, "H": 120})
    assert (result.region, result.collapse) == ("extinction", {"B": years})
    rival = assess(schaefer, {"F": 0, "H": 90})
    assert sorted(a.region for a in rival.attractors) == ["extinction", "persistence"]


def test_a_schedule_acts_on_whole_steps(assess, schaefer):
    rest = {"parameter": "F", "value": 0, "from": 1, "to": 2, "every": 2}
    stock = [600]
    for year in range(200):
        stock.append(stock[-1] * (1 + 0.4 * (1 - stock[-1] / 1000) - 0.5 * (year % 2 == 0)))
    found = models_core.simulate(schaefer, {"F": 0.5}, np.arange(201), schedule=[rest])
    assert found[0, :, 0] == pytest.approx(stock)
    result = assess(schaefer, {"F": 0.5}, schedule=[rest])
    assert result.outcome.period == 2 and result.yields["F"] == pytest.approx(0.5 * stock[-1] / 2, rel=1e-5)
    with pytest.raises(models_core.InvalidScenario, match="whole steps"):
        assess(schaefer, schedule=[rest | {"to": 1.5}])


@pytest.mark.slow
def test_a_fits_draws_are_taken_together_and_its_faults_are_told(assess, schaefer):
    """Each row has r·K = 400, and so the same MSY; apart, they would differ."""
    rates = np.linspace(0.2, 0.6, 200)
    draws = {"r": rates.tolist(), "K": (400 / rates).tolist(), "B": (240 / rates).tolist()}
    estimate = {"source": "A series", "faults": ["It has no contrast."], "draws": draws}
    provenance = {"r": "estimated", "K": "estimated"}
    model = schaefer | {"presets": {"fit": {"label": "Fit", "provenance": provenance, "estimate": estimate}}}
    result = assess(model, {"F": 0.3}, "uncertainty", "risk", "sensitivity")
    assert result.uncertainty.estimated == ["r", "K"] and result.uncertainty.defaulted == []
    assert result.uncertainty.regions["persistence"] == pytest.approx(0.75, abs=0.04)
    assert result.uncertainty.bands.low["B"][0] < 450 and result.uncertainty.bands.high["B"][0] > 1000
    msy = result.risk.curves["F"].reference_points["msy"]
    assert (msy.low, msy.high) == pytest.approx((100, 100), rel=1e-3)
    assert [(i.parameter, i.together) for i in result.sensitivity.influences] == [("r", ["K", "B"])]
    assert result.warnings[0].code == "untrusted-fit" and "no contrast" in result.warnings[0].message
    assert assess(model, {"r": 0.5}, "uncertainty").uncertainty.estimated == ["K"]
