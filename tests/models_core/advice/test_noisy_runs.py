"""A fit's process noise in the probabilities of its scenarios, against a plain simulation."""

import numpy as np
import pytest

from models_core import InvalidScenario, assess, models, validate
from models_core.definition import Estimate

pytestmark = pytest.mark.slow

SIGMA, RUNS = 0.2, 4000
DRAWS = {"r": [0.4, 0.5, 0.6, 0.7], "K": [1250, 1000, 900, 800], "x": [700, 600, 650, 500]}
CLOSED_SEASON = {"parameter": "H", "value": 0, "from": 0, "to": 0.25, "every": 1}


def scenario(quota, *analyses, estimate=None, **more):
    estimate = {"source": "A fit", "draws": DRAWS, "noise": {"x": SIGMA}} | (estimate or {})
    preset = {"label": "Fitted", "parameters": {"F": 0}, "initial": {"x": 600}, "estimate": estimate}
    model = models()["logistic"].model_dump(mode="json") | {"presets": {"fitted": preset}}
    given = {"parameters": {"H": quota}, "horizon": 30, "uncertainty": {"draws": 2000}}
    return {"model": model, "analyses": list(analyses)} | given | more


def simulated(quota, closed=0.0):
    """Depletion after 30 years, by the method of Euler and Maruyama."""
    random, step = np.random.default_rng(3), 1 / 48
    r, K, x = (np.resize(np.array(column, float), RUNS) for column in DRAWS.values())
    for count in range(30 * 48):
        caught = quota * (count % 48 >= 48 * closed)
        change = (r * x * (1 - x / K) - caught) * step + SIGMA * x * random.normal(0, step**0.5, RUNS)
        x = np.maximum(x + change, 0)
    return x, x / K


@pytest.mark.parametrize(("quota", "schedule"), [(115, None), (155, [CLOSED_SEASON])])
def test_the_risk_and_the_regions_include_the_noise(quota, schedule):
    result = assess(scenario(quota, "standing", "uncertainty", schedule=schedule))
    x, depletion = simulated(quota, 0.25 if schedule else 0)
    assert result.standing.verdict == "at-risk"
    assert result.standing.probability == pytest.approx(np.mean(depletion > 0.2), abs=0.035)
    assert result.uncertainty.regions["extinction"] == pytest.approx(np.mean(x == 0), abs=0.035)
    # A band rests on 500 draws, so the share under its upper end has a standard error of 0.01.
    assert np.mean(x < result.uncertainty.bands.high["x"][-1]) == pytest.approx(0.95, abs=0.03)


def test_the_advised_quota_is_as_sure_as_it_claims():
    advised = assess(scenario(120, "recommendation", uncertainty={"draws": 400})).recommendation
    assert 0.88 < np.mean(simulated(advised.option.levers["H"])[1] > 0.2) < 0.95


def test_a_policy_test_has_the_noise_unless_it_is_turned_off():
    trial = {"policies": [{"name": "As now"}], "floors": {"x": 1e-3}, "futures": 1000}
    risk = assess(scenario(115, evaluation=trial)).evaluation.policies[0].risk.value
    assert risk == pytest.approx(np.mean(simulated(115)[0] == 0), abs=0.045)
    steady = assess(scenario(115, "standing", evaluation=trial, noise={"sigma": {"x": 0}, "runs": 1}))
    assert (steady.evaluation.policies[0].risk.value, steady.standing.probability) == (0, 1)


def test_an_unusable_fit_gets_no_standing_no_advice_and_no_policy_test():
    faults = {"faults": ["No."], "fatal_faults": ["No."]}
    asked = scenario(10, "standing", "recommendation", "options", "closed_seasons", estimate=faults)
    result = assess(asked | {"evaluation": {"policies": [{"name": "As now"}]}})
    assert not any([result.standing, result.recommendation, result.options, result.closed_seasons])
    assert result.evaluation is None and "unusable fit" in result.warnings[0].message


def test_an_estimate_saved_without_a_grade_is_graded_by_its_faults():
    runs, loose = "For years on end, “x” stays on one side of the fit.", "The data do not pin down K: …"
    assert Estimate(source="", faults=[runs, loose]).is_unusable
    assert not Estimate(source="", faults=[runs]).is_unusable
    assert not Estimate(source="", faults=[loose], remedies=["Add years."]).is_unusable


def test_noise_on_an_unknown_state_is_refused():
    with pytest.raises(InvalidScenario, match=r"estimate\.noise\.y"):
        validate(scenario(10, estimate={"noise": {"y": 0.1}}))
