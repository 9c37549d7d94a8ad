import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binomtest, lognorm

import models_core
from models_core.definition.result import Result

EXAMPLE = Path(__file__).parents[3] / "examples" / "policies.json"
NOISY = {"horizon": 8, "noise": {"sigma": {"x": 0.3}, "runs": 1}}


def notes(evaluation):
    return " ".join(note.en for note in evaluation.notes)


def test_policies_meet_the_same_futures_whatever_their_switches_and_company(evaluate):
    idle = {"schedule": [{"parameter": "F", "factor": 1, "from": 0.123, "to": 0.456, "every": 0.7}]}
    same = {"rules": [{"lever": "F", "kind": "constant-f", "F": 0.25, "observation_cv": 0.3}]}
    keys = {"scenario": NOISY, "uncertain": True, "futures": 50, "floors": {"x": 300}}
    (alone,) = evaluate("logistic", {}, **keys).policies
    for other in evaluate("logistic", idle, same, **keys).policies:
        assert other.fans["x"].low == pytest.approx(alone.fans["x"].low, rel=1e-5)
        assert other.stocks["F"].yield_mean.value == pytest.approx(alone.stocks["F"].yield_mean.value)
        assert 0 < other.risk.value == alone.risk.value < 1


def test_the_measures_of_a_trajectory_known_in_closed_form(evaluate):
    """At F = 0.4 the stock falls from 1000 towards 200."""
    found = evaluate("logistic", {"parameters": {"F": 0.4}}, scenario={"horizon": 25}, floors={"x": 300})
    t = np.arange(26)
    stock, taken = 200 / (1 - 0.8 * np.exp(-0.1 * t)), 800 * np.log(5 * np.exp(0.1 * t) - 4)
    (policy,), status = found.policies, found.policies[0].stocks["F"].status
    for level in ("0.1", "0.5", "1"):
        above = stock[1:] > 500 * float(level)
        assert (status.above[level].value, status.stays_above[level].value) == (above.mean(), above.all())
    assert status.under_F_msy.value == status.green.value == 0
    catches = policy.stocks["F"]
    assert catches.yield_first.value == pytest.approx(taken[10] / 10)
    assert catches.yield_last.value == pytest.approx((taken[25] - taken[15]) / 10)
    assert catches.yield_mean.value == pytest.approx(taken[25] / 25)
    assert policy.falls["x"].when.value == pytest.approx(10 * np.log(2.4), abs=1e-3)
    assert (policy.verdict, policy.risk.error, policy.risk_range) == ("fails", 0, (1, 1))
    assert "Nothing is random" in notes(found)


def test_fishing_at_f_msy_is_green(evaluate):
    rule = {"lever": "F", "kind": "constant-f", "F": 1, "relative": True}
    found = evaluate("logistic", {"rules": [rule]}, parameters={"F": 0.4}, scenario={"horizon": 60})
    assert found.policies[0].stocks["F"].status.green.value == 1


@pytest.mark.slow
@pytest.mark.parametrize(("model", "parameters"), [("river", {}), ("anchoveta", {"M": 0.1}), ("reef", {})])
def test_the_benchmarks_are_the_reports_reference_points(assess, model, parameters):
    trial = {"policies": [{"name": "As today"}], "uncertain": False, "review": 1}
    result = assess(model, parameters, "reference_points", horizon=1, evaluation=trial)
    for lever, points in result.reference_points.items():
        found = result.evaluation.stocks[lever].benchmarks
        assert (found.B_msy, found.msy) == pytest.approx((points.B_msy, points.msy), rel=1e-4)


def test_each_future_is_judged_by_its_own_msy(evaluate):
    """F_MSY is r/2, and B_MSY is K/2."""
    uncertainty = {"default_cv": 0, "parameters": {"r": {"cv": 0.5}, "K": {"cv": 0.5}}}
    scenario = {"horizon": 40, "uncertainty": uncertainty}
    found = evaluate("logistic", {"parameters": {"F": 0.2}}, scenario=scenario, uncertain=True, futures=600)
    catches, r = found.policies[0].stocks["F"], lognorm(np.sqrt(np.log(1.25)), scale=0.5)
    under = catches.status.under_F_msy
    assert under.value == pytest.approx(r.sf(0.4), abs=3 * under.error)
    assert under.error == pytest.approx(np.sqrt(under.value * (1 - under.value) / 600), rel=0.01)
    assert catches.status_fan.upper[-1] == pytest.approx(2 * (1 - 0.2 / r.ppf(0.75)), rel=0.03)
    assert (found.varied, found.stocks["F"].judged) == (["r", "K"], 600)


def test_futures_draw_a_fits_parameters_and_start_together(evaluate, stepwise):
    """Every draw starts at its own K, which is twice its own B_MSY, and so has the same status."""
    sizes = np.geomspace(100, 20_000, 50).tolist()
    estimate = {"source": "A fit", "draws": {"K": sizes, "B": sizes, "r": [0.5] * 50}}
    model = stepwise | {"presets": {"fitted": {"label": "Fitted", "estimate": estimate}}}
    found = evaluate(model, {}, uncertain=True, futures=100)
    status, stock = found.policies[0].stocks["F"].status_fan, found.policies[0].fans["B"]
    assert status.low == pytest.approx(status.high, rel=1e-4) and status.low[0] == pytest.approx(1.8)
    assert stock.high[0] > 50 * stock.low[0] and set(found.varied) == {"r", "K", "B"}


def test_a_policy_is_not_called_safe_on_too_few_futures(evaluate):
    few, many = (evaluate("logistic", {}, scenario=NOISY, futures=n, floors={"x": 1}) for n in (20, 100))
    assert (few.policies[0].verdict, many.policies[0].verdict) == ("unsure", "meets")
    assert few.policies[0].risk_range == pytest.approx(tuple(binomtest(0, 20).proportion_ci()))
    assert few.policies[0].risk.value == 0 < few.policies[0].risk.error
    assert "too few" in notes(few)


def test_a_floor_is_for_a_whole_species_and_may_count_from_later(evaluate):
    keys = {"scenario": {"horizon": 8}, "floors": {"prochilodus": 6}}
    at_once, later = (evaluate("two-stage", {}, floors_from=t, **keys) for t in (0, 3.3))
    assert (at_once.policies[0].risk.value, later.policies[0].risk.value) == (1, 0)
    assert "above the starting population" in notes(at_once)
    assert later.policies[0].fans["prochilodus"].median[0] == 5


def test_a_dip_within_a_step_counts(evaluate):
    dip = [
        {"parameter": "F", "value": 1000, "from": 1.01, "to": 1.011},
        {"parameter": "r", "value": 1000, "from": 1.02, "to": 1.03},
    ]
    found = evaluate("logistic", {"schedule": dip}, scenario={"horizon": 2}, floors={"x": 400})
    assert 1.01 < found.policies[0].falls["x"].when.value < 1.011


def test_a_policy_replaces_lasting_changes_and_keeps_windows(evaluate):
    schedule = [
        {"parameter": "F", "value": 0.9, "from": 1},
        {"parameter": "F", "value": 0, "from": 2, "to": 3},
    ]
    rule = {"rules": [{"lever": "F", "kind": "constant-f", "F": 0.125}]}
    found = evaluate(
        "logistic", {}, {"parameters": {"E": 0.5}}, rule, scenario={"horizon": 4, "schedule": schedule}
    )
    same, effort, ruled = (policy.stocks["F"].yield_fan.median for policy in found.policies)
    assert effort == pytest.approx(ruled) and same[1] > 3 * effort[1]
    assert same[2] == effort[2] == 0
    assert notes(found).count("takes the place") == 2


def test_a_model_without_a_yield_or_an_msy_says_so(evaluate):
    found = evaluate("salmon", {}, scenario={"horizon": 30})
    assert not found.stocks and found.floor_basis == {"S": "long-run"} and "No catch" in notes(found)
    scenario = {"horizon": 3, "forms": {"growth": "malthus"}}
    found = evaluate("logistic", {}, scenario=scenario)
    assert found.policies[0].stocks["F"].status is None and "no maximum sustainable yield" in notes(found)
    rule = {"lever": "F", "kind": "constant-f", "F": 1, "relative": True}
    with pytest.raises(models_core.ComputationError, match="Give absolute values"):
        evaluate("logistic", {"rules": [rule]}, scenario=scenario)


@pytest.mark.slow
def test_the_example_reports_progress_can_be_stopped_and_is_strict_json():
    scenario = json.loads(EXAMPLE.read_text()) | {"horizon": 4}
    scenario["evaluation"]["futures"] = scenario["noise"]["runs"] = 20
    shares = []
    result = models_core.assess(scenario, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1 and 50 < len(shares) <= 201
    assert Result.model_validate_json(result.model_dump_json()).evaluation == result.evaluation

    def stop(share):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        models_core.assess(scenario, progress=stop)


def test_a_stock_that_is_gone_from_the_start_meets_no_risk_limit(evaluate):
    (policy,) = evaluate("logistic", {}, scenario={"horizon": 2, "initial": {"x": 0}}).policies
    assert (policy.risk.value, policy.verdict) == (1, "fails")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "policy", "keys", "expected"),
    [
        ("river", {}, {"floors": {"prochilodus": 0.1}}, "No floor was set for the catfish"),
        ("river", {}, {}, "still shows a decline at the horizon for the catfish"),
        (
            "logistic",
            {},
            {"scenario": {"horizon": 3, "objective": {"limit": 0.01}}},
            "under a twentieth of B_MSY",
        ),
        ("reef", {}, {}, "does not look at any rise in the algae"),
        ("logistic", {"schedule": [{"parameter": "F", "value": 0, "from": 3}]}, {}, "after the horizon"),
    ],
)
def test_a_policy_that_passes_comes_with_what_the_limit_does_not_see(evaluate, model, policy, keys, expected):
    found = evaluate(model, policy, **{"scenario": {"horizon": 3}} | keys)
    assert found.policies[0].verdict == "meets" and expected in notes(found)


def test_a_stock_that_only_follows_its_season_is_not_said_to_decline(evaluate):
    season = {"schedule": [{"parameter": "F", "value": 1, "from": 0.5, "to": 1, "every": 1}]}
    found = evaluate("logistic", season, parameters={"r": 2}, scenario={"horizon": 12})
    assert found.policies[0].verdict == "meets" and "decline" not in notes(found)
