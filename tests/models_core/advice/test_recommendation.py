import numpy as np
import pytest
from scipy.stats import norm

from models_core.advice.draws import draws
from models_core.advice.study import Study
from models_core.validation import resolve

pytestmark = pytest.mark.slow

CERTAIN = {"default_cv": 0}
REGION_ALONE = {"limit": 0, "allow_overfishing": True}
ONLY_R = {"parameters": {"r": {"cv": 0.3}}, "default_cv": 0, "draws": 4000}


def test_the_orinoco_recommendation_holds_when_assessed_and_half_of_it_does_not(assess):
    result = assess("river", {}, "recommendation")
    advice = result.recommendation
    assert advice.status == "change"
    for option in (advice.option, *advice.singles, advice.most_value):
        again = assess("river", option.levers, "standing")
        assert again.region == option.region == "coexistence"
        assert again.standing.verdict == option.verdict == "safe"
        assert again.standing.probability == option.probability >= 0.9
    short = {
        name: 0.15 * result.parameters[name] + 0.85 * value for name, value in advice.option.levers.items()
    }
    assert assess("river", short, "standing").standing.probability < 0.9
    assert advice.option.efforts["F1"] == pytest.approx(1 + advice.option.changes["F1"])
    assert advice.most_value.value >= advice.option.value


def test_the_frontier_trades_one_yield_for_the_other(assess):
    frontier = assess("river", {}, "recommendation", uncertainty=CERTAIN).recommendation.frontier
    prey, catfish = np.array([list(point.yields.values()) for point in frontier]).T
    assert len(frontier) > 5 and np.all(np.diff(prey) > 0) and np.all(np.diff(catfish) < 0)


@pytest.mark.parametrize("confidence", [0.75, 0.95])
def test_the_change_is_the_least_that_reaches_the_probability(confidence, assess):
    advice = assess(
        "logistic",
        {"F": 0.6},
        "recommendation",
        uncertainty=ONLY_R,
        confidence=confidence,
        objective=REGION_ALONE,
    ).recommendation
    exact = 0.5 * np.exp(np.sqrt(np.log(1.09)) * norm.ppf(1 - confidence))
    assert advice.option.levers == pytest.approx({"F": exact, "H": 0}, rel=0.05)


def test_without_uncertainty_each_lever_alone_stops_just_inside_its_threshold(assess):
    singles = assess(
        "river", {}, "recommendation", uncertainty=CERTAIN, objective=REGION_ALONE
    ).recommendation.singles
    assert [option.changes[option.lever] for option in singles] == pytest.approx([-0.15, -0.284], abs=0.006)


def test_safe_means_safe_from_this_start(assess):
    def advise(start):
        scenario = {"initial": {"x": start}, "uncertainty": CERTAIN}
        return assess("logistic", {"F": 0, "H": 100}, "recommendation", **scenario).recommendation

    assert advise(1000).status == "keep"
    assert 78 < advise(200).option.levers["H"] <= 80


def test_an_unreachable_target_gets_the_best_that_can_be_had(assess):
    result = assess("reef", {}, "recommendation", preset="algae-persist")
    advice = result.recommendation
    assert (advice.status, advice.option.probability, advice.option.recovery) == ("unreachable", 0, None)
    assert advice.option.abundance["A"] < result.outcome.mean["A"] / 5


def test_a_probability_out_of_reach_gets_the_likeliest_levers(assess):
    advice = assess("river", {}, "recommendation", preset="magdalena").recommendation
    assert (advice.status, advice.option.levers) == ("unsure", {"F1": 0, "F2": 0})
    assert 0.5 < advice.option.probability < 0.9


def test_a_slight_gain_in_probability_is_no_reason_to_fish_more(assess):
    advice = assess("anchoveta", {}, "recommendation", preset="low-mortality").recommendation
    assert (advice.status, advice.option.levers) == ("unsure", {"mu3": 0.2})


@pytest.mark.parametrize("preset", ["orinoco", "orinoco-reduced"])
def test_the_change_is_within_a_few_per_cent_of_the_least_on_a_fine_grid(preset, assess):
    study = Study(resolve({"model": "river", "preset": preset}))
    shares = np.linspace(0.2, 1, 121)
    levers = {"F1": shares[:, None, None], "F2": shares[:, None]}
    levers = {name: study.case.parameters[name] * share for name, share in levers.items()}
    values = study.case.parameters | draws(study).values(draws(study).quantiles, levers)
    r, c = (study.model.evaluate(study.model.indicators[name].formula, values) for name in "RC")
    safe = ((r < 1) & (r + c < 1)).mean(axis=2) >= 0.91
    least = np.hypot(*np.meshgrid(1 - shares, 1 - shares))[safe].min()
    option = assess(
        "river", {}, "recommendation", preset=preset, objective=REGION_ALONE
    ).recommendation.option
    assert np.hypot(*option.changes.values()) == pytest.approx(least, rel=0.04)


def test_recovery_is_the_time_to_nine_tenths_of_the_long_run_stock(assess):
    options = assess("logistic", {}, "options", initial={"x": 10}, uncertainty=CERTAIN).options
    closed = next(option for option in options if option.kind == "no-fishing")
    assert closed.recovery == pytest.approx(np.log(9 * 99) / 0.5, rel=0.01)


def test_the_options_table_has_every_row_and_each_is_true(assess):
    options = assess("river", {}, "options").options
    kinds = ["no-fishing", "present", *["scaled"] * 4, "msy", "msy", "limit", "limit", "recommended"]
    assert [option.kind for option in options] == kinds
    assert all(assess("river", option.levers).region == option.region for option in options)
    assert [option.region for option in options[6:10]] == ["predator-loss", *["coexistence"] * 3]
    assert options[0].yields == {"F1": 0, "F2": 0}


def test_the_most_value_keeps_away_from_a_collapse_that_leaves_the_region_as_it_is(assess, own):
    model = own({"x": "r*x*(1-x) - h*x^2/(0.01+x^2)"}, [0.8], r=1, h=(0.15, 0.1, 0.3))
    model["parameters"]["h"]["catch"] = {"formula": "h*x^2/(0.01+x^2)", "state": "x"}
    result = assess(model, {}, "recommendation", "options", objective=REGION_ALONE)
    (at_msy,) = (option for option in result.options if option.kind == "msy")
    assert at_msy.probability == 1 and at_msy.slump == pytest.approx(0.5, abs=0.08)
    # The fold is at h = 0.26·r, and nine draws in ten have r over 0.776.
    assert result.recommendation.most_value.levers["h"] == pytest.approx(0.26 * 0.776, rel=0.06)


def test_a_blow_up_gets_no_recommendation_and_no_msy(assess, own):
    model = own({"x": "x^2 - F*x"}, [1], F=(0.2, 0, 2))
    model["parameters"]["F"]["catch"] = {"formula": "F*x", "state": "x"}
    result = assess(model, {}, "recommendation", "reference_points")
    assert (result.behaviour, result.recommendation, result.reference_points["F"].msy) == (
        "unbounded",
        None,
        None,
    )


def test_no_quota_is_opened_for_a_yield_that_effort_gives_as_well(assess):
    levers = assess("logistic", {"F": 0.1}, "recommendation").recommendation.most_value.levers
    assert levers == {"F": pytest.approx(0.25, rel=0.05), "H": 0}
