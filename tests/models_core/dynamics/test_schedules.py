import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import models_core
from models_core.validation import resolve


def season(lever, share, start=0.25):
    return {"parameter": lever, "value": 0, "from": start, "to": start + share, "every": 1}


def river(p):
    def rates(t, state):
        x, y, z = state
        recruits = p["alpha"] * x / (p["beta"] + x)
        return [
            p["delta"] * y - recruits - p["eta"] * x * z - p["mu1"] * x,
            recruits - p["eta"] * y * z - (p["mu1"] + p["F1"]) * y,
            p["kappa"] * (x + y) * z - (p["mu2"] + p["F2"]) * z,
        ]

    return rates


def catfish_growth(p, share):
    """Its mean growth when rare, along the prey's own yearly cycle, by SciPy."""
    state = [10, 2]
    for _ in range(60):
        prey = 0
        for span, fishing in ((share, 0), (1 - share, p["F1"])):
            rates = river(p | {"F1": fishing})
            solution = solve_ivp(
                lambda t, s, rates=rates: [*rates(t, [*s[:2], 0])[:2], s[0] + s[1]],
                (0, span),
                [*state, 0],
                rtol=1e-9,
                atol=1e-12,
            )
            *state, total = solution.y[:, -1]
            prey += total
    return p["kappa"] * prey - p["mu2"] - p["F2"]


def test_the_multiplier_of_a_lost_predator_is_its_growth_over_a_year(assess):
    result = assess("river", schedule=[season("F1", 0.05)])
    assert (result.region, result.behaviour, result.outcome.period) == ("predator-loss", "cycle", 1)
    expected = math.exp(catfish_growth(result.parameters, 0.05))
    assert result.outcome.multipliers[0] == pytest.approx((expected, 0), abs=1e-6)
    assert result.equilibria == [] and set(result.indicators.values()) == {None}


@pytest.mark.slow
def test_the_shortest_closed_season_is_right_to_the_day(assess):
    survival = {"limit": 0, "allow_overfishing": True}
    result = assess("river", {}, "closed_seasons", objective=survival)
    prey, catfish, both = result.closed_seasons
    day = 1 / 365
    assert (
        catfish_growth(result.parameters, prey.share - day)
        < 0
        < catfish_growth(result.parameters, prey.share)
    )
    # The prey alone is then steady, so only the catfish's mean mortality counts.
    spare = -catfish_growth(result.parameters, 1e-12) / result.parameters["F2"]
    assert catfish.share - day < spare < catfish.share
    assert both.levers == ["F1", "F2"] and both.share < min(prey.share, catfish.share)
    closed = [season(lever, both.sure_share, 0) for lever in both.levers]
    chance = assess("river", {}, "uncertainty", schedule=closed).uncertainty.regions["coexistence"]
    assert 0.85 < chance < 0.97


@pytest.mark.slow
def test_a_closed_season_keeps_the_predator_at_its_limit_to_the_day(assess):
    keys = {"objective": {"allow_overfishing": True}, "uncertainty": {"draws": 20}}
    result = assess("river", {}, "closed_seasons", **keys)

    def depletion(share):
        state, p = [10, 2, 0.2], result.parameters
        for _ in range(150):
            total = 0
            for span, fishing in ((share, 0), (1 - share, p["F1"])):
                rates = river(p | {"F1": fishing})
                run = solve_ivp(lambda t, s, f=rates: [*f(t, s[:3]), s[2]], (0, span), [*state, 0], rtol=1e-7)
                *state, catfish = run.y[:, -1]
                total += catfish
        return total / 1.07298

    share = result.closed_seasons[0].share
    assert depletion(share - 1 / 365) < 0.2 < depletion(share)


@pytest.mark.parametrize("excess", [-1e-6, -1e-3, -0.2, 1e-6, 1e-3, 0.2])
def test_a_seasonal_stock_persists_just_while_its_mean_growth_is_positive(assess, excess):
    fishing = (0.5 - excess) / 0.6
    result = assess("logistic", {"F": fishing}, schedule=[season("F", 0.4)])
    assert result.region == ("persistence" if excess > 0 else "extinction")
    assert result.outcome.mean["x"] == pytest.approx(max(1000 * excess / 0.5, 0), rel=1e-3)
    assert result.outcome.multipliers[0][0] == pytest.approx(math.exp(-abs(excess)), abs=1e-7)


def test_gompertzs_stock_survives_any_season_at_some_depth(assess):
    result = assess("logistic", {"F": 100}, forms={"growth": "gompertz"}, schedule=[season("F", 0.4)])
    assert result.region == "persistence" and 1e-60 < result.outcome.max["x"] < 1e-40


def test_the_yield_counts_the_open_season_alone(assess):
    result = assess("logistic", {"F": 0.4}, "reference_points", schedule=[season("F", 0.5)], horizon=200)
    times = np.r_[np.linspace(199, 199.25, 200), np.linspace(199.75, 200, 200)]
    stock = models_core.simulate("logistic", {"F": 0.4}, times, schedule=[season("F", 0.5)])[0, :, 0]
    assert result.yields["F"] == pytest.approx(0.4 * stock.mean() / 2, rel=1e-5)
    assert result.reference_points["F"].F_crash == pytest.approx(1, rel=1e-3)


def test_a_pulse_of_a_moment_is_not_stepped_over(assess):
    pulse = {"parameter": "F", "value": 1e7, "from": 30, "to": 30 + 1e-7}
    result = assess("logistic", {"F": 0}, schedule=[pulse])
    assert result.lowest["x"].value == pytest.approx(1000 / math.e, rel=1e-6)
    assert result.region == "persistence"


@pytest.mark.parametrize("years, region", [(0.5, "persistence"), (3, "extinction")])
def test_after_a_shock_the_outcome_is_from_where_it_left_the_stock(assess, years, region):
    keys = {"forms": {"growth": "allee"}, "horizon": 5}
    shock = [{"parameter": "F", "value": 3, "from": 10, "to": 10 + years}]
    result = assess("logistic", {"F": 0}, schedule=shock, **keys)
    assert result.region == region
    assert [a.region for a in result.attractors if a.reached] == [region]
    assert (
        models_core.preview({"model": "logistic", "parameters": {"F": 0}, "schedule": shock, **keys}).region
        == region
    )


def test_a_stock_emptied_by_a_passing_quota_is_dated_and_stays_gone(assess):
    result = assess(
        "logistic", {"F": 0, "r": 0}, schedule=[{"parameter": "H", "value": 500, "from": 4, "to": 9}]
    )
    assert (result.region, result.final["x"]) == ("extinction", 0)
    assert result.collapse["x"] == pytest.approx(6)


def test_restocking_brings_back_a_state_from_zero(assess, own):
    model = own({"x": "x*(1-x) + s"}, [0], s=0)
    result = assess(model, schedule=[{"parameter": "s", "value": 0.1, "from": 5, "to": 6}])
    assert result.region == "persistence" and result.final["x"] == pytest.approx(1)


@pytest.mark.slow
def test_a_phased_cut_is_followed_step_by_step_and_judged_at_its_end(assess):
    cut = {"parameter": "E1", "factor": 0.4, "from": 2, "steps": 3, "over": 6}
    result = assess("river", {}, "tipping_points", schedule=[cut], horizon=12)
    state = [2, 3, 1]
    for span, fishing in zip(pairwise([0, 2, 4, 6, 12]), [0.75, 0.6, 0.45, 0.3], strict=True):
        state = solve_ivp(river(result.parameters | {"F1": fishing}), span, state, rtol=1e-10, atol=1e-13).y[
            :, -1
        ]
    assert list(result.final.values()) == pytest.approx(state, rel=1e-7)
    assert result.parameters["F1"] == 0.75 and result.timeline.lasting == {"F1": pytest.approx(0.3)}
    there = assess("river", {"F1": 0.3}, "tipping_points")
    assert result.region == there.region == "coexistence"
    assert result.indicators == pytest.approx(there.indicators)
    assert [p.value for p in result.tipping_points["F2"]] == pytest.approx(
        [p.value for p in there.tipping_points["F2"]]
    )


@pytest.mark.slow
def test_a_map_under_a_season_agrees_with_assessing_its_cells(assess, rng):
    axes, schedule = {"F1": np.linspace(0, 5, 60), "F2": np.linspace(0, 1.5, 60)}, [season("F1", 0.4)]
    found = models_core.region_map("river", axes, schedule=schedule)
    borders = np.argwhere(found.codes[1:] != found.codes[:-1])
    for i, j in rng.choice(borders, 10):
        values = {"F1": float(axes["F1"][i]), "F2": float(axes["F2"][j])}
        assert assess("river", values, schedule=schedule).region == found.regions[found.codes[i, j]]
    assert len(np.unique(found.codes)) == 3 and not found.several.any()


@pytest.mark.parametrize(
    "schedule, expected",
    [
        ([{"value": 0, "from": 1, "to": 3}, {"value": 0.5, "from": 2}], [0.75, 0, 0, 0.5, 0.5]),
        (
            [{"factor": 0.5, "from": 1, "to": 3}, {"factor": 0.5, "from": 2, "to": 4}],
            [0.75, 0.375, 0.1875, 0.375, 0.75],
        ),
        ([{"value": 0.4, "from": 3}, {"value": 0.6, "from": 1}], [0.75, 0.6, 0.6, 0.4, 0.4]),
        (
            [{"value": 0, "from": 1, "to": 2, "every": 2}, {"value": 0, "from": 2, "to": 4}],
            [0.75, 0, 0, 0, 0.75],
        ),
        ([{"factor": 2, "to": 1, "every": 2}, {"factor": 0, "from": 3}], [1.5, 0.75, 1.5, 0, 0]),
    ],
)
def test_overlapping_changes_combine(schedule, expected):
    case = resolve({"model": "river", "schedule": [{"parameter": "F1"} | change for change in schedule]})
    assert case.timetable.values(case.parameters, np.arange(5) + 0.5)["F1"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "schedule, field, words",
    [
        ([{"value": 0, "to": 0.5, "every": 1}, {"value": 1, "from": 7.4, "to": 8}], "1.from", "At time 7.4"),
        ([{"value": 0, "from": 1}, {"value": 1, "from": 1}], "1.from", "both 0 and 1"),
        ([{"value": 0, "from": 2, "to": 1}], "0.to", "end after it starts"),
        ([{"value": 0, "to": 2, "every": 1}], "0.to", "longer than"),
        ([{"value": 0, "every": 1}], "0.to", "needs an end"),
        ([{"value": 0, "factor": 1}], "0.value", "either"),
        ([{"value": -1}], "0.value", "zero or more"),
        ([{"factor": 0, "parameter": "beta"}], "0.factor", "more than zero"),
        ([{"value": 1, "parameter": "F3"}], "0.parameter", "Did you mean"),
        ([{"value": 1, "form": 2}], "0.form", "“from”"),
        ([{"value": 1, "steps": 2}], "0.steps", "both"),
        ([{"value": 0, "to": 0.1, "every": 1}, {"value": 0, "to": 0.1, "every": math.pi}], "", "never"),
        ([{"value": 0, "to": 1e-7, "every": 1e-6}], "", "more than 50000 times"),
    ],
)
def test_a_schedule_that_cannot_be_followed_is_refused_at_its_field(schedule, field, words):
    with pytest.raises(models_core.InvalidScenario) as refusal:
        models_core.validate({"model": "river", "schedule": [{"parameter": "F1"} | c for c in schedule]})
    (problem,) = refusal.value.problems
    assert problem.field == f"schedule.{field}".rstrip(".") and words in problem.message.en


def test_a_species_that_blooms_once_a_year_is_kept_however_deep_it_is_at_the_new_year(assess, own):
    model = own({"x": "x*(r - d - x)"}, [1], r=0, d=200)
    bloom = [{"parameter": "r", "value": 500, "from": 0, "to": 0.5, "every": 1}]
    result = assess(model, schedule=bloom, horizon=2)
    assert result.region == "persistence" and result.outcome.max["x"] == pytest.approx(300, rel=1e-6)
    assert result.outcome.min["x"] < 1e-40
