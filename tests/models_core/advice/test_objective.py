"""The objective: a wanted region, each species above its limit, and no overfishing."""

import numpy as np
import pytest

import models_core
from models_core.advice.msy import maximize

pytestmark = pytest.mark.slow

EXACT = {"default_cv": 0, "draws": 20}
LOGISTIC = "r*x*(1-x/K)"


def stock(catch, lever, span, closed=None, start=800, more_states=None, **parameters):
    """A logistic stock with r = 0.5 and K = 1000, and one fishing lever."""
    parameters = {name: {"value": value} for name, value in ({"r": 0.5, "K": 1000} | parameters).items()}
    given = {"formula": catch, "state": "x"} | ({"closed": closed} if closed else {})
    parameters[lever] |= {"lever": True, "range": span, "catch": given}
    states = {"x": {"rate": f"{LOGISTIC} - {catch}", "initial": start}, **(more_states or {})}
    return {"states": states, "parameters": parameters, "year": 1}


def share(**keys):
    return stock("F*(1-m)*x", "m", [0, 1], **{"F": 0.45, "m": 0.1} | keys)


def escapement(**keys):
    return stock("F*max(x-S,0)", "S", [0, 1500], **{"F": 2, "S": 100} | keys)


def tax(**keys):
    effort = {"E": {"rate": "E*((1-T)*x/K - c)", "initial": 0.1, "role": "pressure"}}
    return stock("E*x", "T", [0, 1], more_states=effort, **{"T": 0.0, "c": 0.1} | keys)


# At MSY the stock is 500: F(1 − m) = r/2; F(500 − S) = 125; (1 − T)/2 = c.
@pytest.mark.parametrize(
    ("model", "lever", "at_msy", "inferred"),
    [
        (share(closed="1"), "m", 4 / 9, None),
        (share(), "m", 4 / 9, 1),
        (escapement(closed="K"), "S", 437.5, None),
        (escapement(closed="1e9"), "S", 437.5, None),
        (escapement(), "S", 437.5, 1000),
        (tax(closed="1"), "T", 0.8, None),
        (tax(), "T", 0.8, 0.9),
    ],
)
def test_a_lever_of_which_more_means_less_fishing_is_raised(assess, model, lever, at_msy, inferred):
    result = assess(model, {}, "standing", "reference_points", "options", "recommendation", uncertainty=EXACT)
    points, advice = result.reference_points[lever], result.recommendation
    assert (points.F_msy, points.msy, points.B_msy) == pytest.approx((at_msy, 125, 500), rel=2e-3)
    assert (result.standing.verdict, result.standing.overfishing) == ("unsafe", [lever])
    assert result.standing.unfished["x"] == pytest.approx(1000, rel=1e-3)
    assert (advice.status, advice.harder) == ("change", [])
    assert 499.4 <= advice.option.abundance["x"] <= 560
    assert advice.most_value.value == pytest.approx(125, rel=0.01)
    assert ("closed-inferred" in [notice.code for notice in result.warnings]) == bool(inferred)
    if inferred:
        assert float(result.model.parameters[lever].catch.closed) == pytest.approx(inferred, rel=2e-3)
    rows = {row.factor or row.kind: row for row in result.options}
    assert rows["no-fishing"].yields[lever] == pytest.approx(0, abs=1e-3)
    assert rows[0.75].abundance["x"] > rows["present"].abundance["x"]
    assert min(row.levers[lever] for row in result.options) >= 0


def test_a_closed_season_closes_such_a_lever_and_ends_the_overfishing(assess):
    [season] = assess(share(), {}, "closed_seasons", uncertainty=EXACT).closed_seasons
    # The mean of F(1 − m) over the year must fall from 0.405 to r/2.
    assert season.share == pytest.approx(1 - 0.25 / 0.405, abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_advice_depends_on_no_unit_declared_range_or_declared_start(assess, seed):
    random = np.random.default_rng(seed)
    r, pressure = random.uniform(0.2, 1), random.uniform(0.15, 0.49)

    def advice(size=1.0, pace=1.0, reach=1.0, declared=0.8):
        """The results for a stock in other units of biomass and time, brought back to the first ones."""
        unit = pace * (size if seed % 2 else 1)
        present = pressure * r * (0.5 if seed % 2 else 2) * unit
        model = stock(
            "H" if seed % 2 else "H*x",
            "H",
            [0, r * unit * reach],
            start=declared * size,
            r=r * pace,
            K=size,
            H=present,
        )
        analyses = "standing", "reference_points", "recommendation", "uncertainty"
        keys = {"initial": {"x": 0.8 * size}, "uncertainty": {"draws": 200, "seed": seed}}
        result = assess(model | {"horizon": 100 / pace}, {}, *analyses, **keys)
        points, found = result.reference_points["H"], result.recommendation
        exact = [
            points.F_msy / unit,
            points.msy / size / pace,
            points.F_crash / unit,
            result.standing.depletion["x"],
        ]
        shares = [result.standing.probability, result.uncertainty.regions["persistence"]]
        searched = [found.option.levers["H"] / unit, found.most_value.value / size / pace]
        return (result.standing.verdict, found.status), exact, shares, searched

    size, pace, reach, declared = 10 ** random.uniform([-5, -2, -4, -4], [7, 2, 4, 1])
    usual, other = advice(), advice(size, pace, reach, declared)
    assert other[0] == usual[0]
    assert usual[1][1] == pytest.approx(r / 4, rel=1e-4)
    assert other[1] == pytest.approx(usual[1], rel=1e-3)
    assert other[2] == pytest.approx(usual[2], abs=0.011)
    assert other[3] == pytest.approx(usual[3], rel=0.04)


def test_a_declared_range_does_not_keep_advice_from_less_fishing_but_the_analysts_does(assess):
    model = stock("H*x", "H", [0.4, 1], H=0.45)
    free, bound = (
        assess(model, {}, "recommendation", uncertainty=EXACT, **keys).recommendation
        for keys in ({}, {"ranges": {"H": [0.3, 1]}})
    )
    assert (free.status, free.option.levers["H"]) == ("change", pytest.approx(0.25, rel=0.01))
    assert (bound.status, bound.option.overfishing, bound.option.below_limit) == ("unreachable", ["H"], [])


def test_a_rate_and_a_quota_on_one_stock_are_one_fishery(assess):
    # Alone, neither overfishes. Together they hold the stock at 468, where the harvest rate is 0.266.
    both, rate = (
        assess("logistic", {"F": 0.24, "H": h}, "standing", uncertainty=EXACT).standing for h in (12.17, 0)
    )
    assert (both.overfishing, rate.overfishing) == (["F", "H"], [])
    assert both.harvest_ratio["F"] == pytest.approx(0.266 / 0.25, rel=2e-3)


@pytest.mark.parametrize(("mortality", "overfishing"), [(0.2502, []), (0.2504, ["F"])])
def test_within_a_thousandth_counts_as_at_msy(assess, mortality, overfishing):
    result = assess("logistic", {"F": mortality}, "standing", "recommendation", uncertainty=EXACT)
    assert result.standing.overfishing == overfishing
    assert result.recommendation.option.changes["F"] == pytest.approx(-0.02 * len(overfishing), abs=0.005)


@pytest.mark.parametrize("mortality", [0.6, 0.63, 0.66, 0.7, 0.76])
def test_overfishing_agrees_with_the_reference_points_where_yield_has_two_peaks(assess, mortality):
    standing = assess("river", {"F1": mortality}, "standing", uncertainty=EXACT).standing
    assert standing.harvest_ratio["F1"] == pytest.approx(mortality / 0.640269, rel=3e-3)


def test_a_sharp_peak_that_the_grid_cuts_off_is_still_found():
    def heights(x):
        return np.maximum(1 - (x - 0.8) ** 2, 1.02 - np.abs(x - 0.25))

    grid = np.linspace(0, 1, 11)
    assert maximize(heights, grid, heights(grid), 20) == pytest.approx([0.25], abs=1e-6)


def test_the_unfished_level_drops_the_schedules_fishing_and_keeps_the_rest(assess):
    schedule = [
        {"parameter": "F", "value": 0.3, "to": 0.5, "every": 1},
        {"parameter": "K", "factor": 0.5, "from": 3},
    ]
    standing = assess("logistic", {"F": 0.1}, "standing", schedule=schedule, uncertainty=EXACT).standing
    assert standing.unfished["x"] == pytest.approx(500)
    assert standing.depletion["x"] == pytest.approx(1 - 0.2 / 0.5, rel=1e-3)


def test_each_draw_is_measured_against_its_own_unfished_level(assess):
    uncertainty = {"default_cv": 0, "parameters": {"K": {"cv": 2}}}
    assert assess("logistic", {"F": 0.2}, "standing", uncertainty=uncertainty).standing.probability == 1


def test_only_the_region_is_judged_until_no_fishing_is_defined(assess):
    bare, given = (assess("anchoveta", p, "standing", uncertainty=EXACT).standing for p in ({}, {"M": 0.15}))
    assert (bare.region_only, bare.missing, bare.depletion) == (True, ["M"], {})
    # Unfished, the anchoveta eats the zooplankton out, which therefore has no limit.
    assert (given.region_only, given.depletion["Z"]) == (False, None) and 0 < given.depletion["A"] < 1


def test_a_catch_counter_does_not_cost_a_stock_its_advice(assess):
    counter = {"C": {"rate": "H*x", "initial": 1, "role": "pressure"}}
    result = assess(
        stock("H*x", "H", [0, 1], more_states=counter, H=0.45),
        {},
        "standing",
        "recommendation",
        uncertainty=EXACT,
    )
    assert (result.standing.verdict, result.standing.depletion["x"]) == (
        "unsafe",
        pytest.approx(0.1, rel=1e-3),
    )
    assert result.recommendation.option.levers["H"] == pytest.approx(0.25, rel=0.02)


def test_a_lever_that_nobody_manages_is_never_advised(assess):
    result = assess("salmon", {}, "recommendation", "options", preset="slow-warm", uncertainty=EXACT)
    assert result.recommendation.status == "unreachable"
    assert [row.levers for row in (result.recommendation.option, *result.options)] == [
        {"gamma": 0.00034353561}
    ] * 2


def test_a_risk_that_no_managed_lever_can_lower_leaves_the_levers_alone(assess):
    advice = assess(
        "salmon", {}, "recommendation", preset="fast-warm", uncertainty={"draws": 40}
    ).recommendation
    assert advice.status == "unsure" and set(advice.option.changes.values()) == {0}


def test_the_most_valuable_quota_is_not_mixed_with_a_rate(assess):
    advice = assess("logistic", {"F": 0, "H": 50}, "recommendation", uncertainty={"draws": 40}).recommendation
    assert advice.most_value.levers["F"] == 0 and 50 < advice.most_value.levers["H"] < 125


@pytest.mark.parametrize("mortality", [0.01, 0.0005])
def test_a_lightly_fished_stock_has_its_harvest_ratio(assess, mortality):
    standing = assess("logistic", {"F": mortality}, "standing", uncertainty=EXACT).standing
    assert standing.harvest_ratio["F"] == pytest.approx(mortality / 0.25, rel=0.01)


def test_a_compromise_says_what_it_fishes_harder(assess):
    # The zooplankton survives only above mu3 = 0.182, which would leave the anchoveta under this limit.
    keys = {"objective": {"limit": 0.9}, "uncertainty": EXACT}
    advice = assess("anchoveta", {"M": 0.05, "mu3": 0.06}, "recommendation", **keys).recommendation
    assert (advice.status, advice.harder, advice.option.region) == ("unreachable", ["mu3"], "coexistence")
    assert advice.option.below_limit


def test_the_map_and_the_preview_show_where_the_limit_holds():
    mortalities, rates = np.linspace(0.01, 0.6, 60), np.linspace(0.305, 0.705, 41)
    found = models_core.region_map("logistic", {"F": mortalities, "r": rates}, limit=0.3)
    depletion = 1 - mortalities[:, None] / rates
    assert np.array_equal(found.below_limit, (depletion > 0) & (depletion < 0.3))
    assert models_core.region_map("logistic", {"F": mortalities, "r": rates}).below_limit is None
    verdicts = [models_core.preview({"model": "logistic", "parameters": {"F": f}}) for f in (0.2, 0.3, 0.45)]
    assert [(v.meets, v.overfishing, v.below_limit) for v in verdicts] == [
        (True, [], []),
        (False, ["F"], []),
        (False, ["F"], ["x"]),
    ]


def test_the_risk_curve_is_that_of_keeping_the_limit(assess):
    uncertainty = {"default_cv": 0, "parameters": {"r": {"low": 0.3, "high": 0.7}}, "draws": 400}
    curve = assess("logistic", {}, "risk", uncertainty=uncertainty).risk.curves["F"]
    # The limit holds while F < 0.8 r.
    assert curve.probability == pytest.approx(
        np.clip((0.7 - np.array(curve.values) / 0.8) / 0.4, 0, 1), abs=0.06
    )


def test_an_option_says_when_a_depleted_stock_is_back_above_its_limit(assess):
    option = assess(
        "logistic", {"F": 0.1}, "recommendation", initial={"x": 50}, uncertainty=EXACT
    ).recommendation.option
    # Logistic growth at the rate 0.4 towards 800, from 50 to 200.
    assert option.rebuilt == pytest.approx(np.log(5) / 0.4, rel=0.01)
