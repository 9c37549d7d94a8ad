import csv

import numpy as np
import pytest

from models_core import InvalidScenario, assess, fitted_model
from models_core.fitting import validate_fit
from models_core.fitting.fit import fit
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.method import bootstrap
from models_core.fitting.observation_error.search import search
from models_core.fitting.summary import percentile_limits
from models_core.fitting.validation import prepare, read_plan
from tests.models_core.fitting.stocks import evolved, growth, nll, simulated
from tests.published import PUBLISHED


def published(name):
    rows = list(csv.DictReader((PUBLISHED / f"{name}.csv").read_text().splitlines()))
    return {
        "years": [int(row["year"]) for row in rows],
        "catches": {"catch": [float(row["catch"]) for row in rows]},
        "indices": {"index": [float(row["index"]) if row["index"] else None for row in rows]},
    }


def best(series, **options):
    likelihood = Likelihood(prepare(read_plan({"series": series, **options})))
    optimum = search(likelihood, lambda: None)
    assert optimum.converged
    return likelihood, optimum, dict(zip(likelihood.names, np.exp(optimum.point), strict=True))


@pytest.mark.published_data
@pytest.mark.parametrize(
    ("name", "law", "initial", "r", "K", "least"),
    [
        ("pink-ling", "schaefer", "free", 0.2424, 5173, -12.12879),
        ("pink-ling", "fox", "free", 0.1382, 6129, -12.35283),
        ("yellowfin", "schaefer", "free", 0.2349, 2.107e6, -7.934055),
        ("albacore", "schaefer", "K", 0.3197, 243.4, -18.05554),
    ],
)
def test_published_fits_are_reproduced(name, law, initial, r, K, least):
    _likelihood, optimum, values = best(published(name), growth=law, initial=initial)
    assert optimum.ends.cost[0] == pytest.approx(least, abs=1e-5)
    assert (values["r"], values["K"]) == pytest.approx((r, K), rel=1e-3)


@pytest.mark.published_data
@pytest.mark.parametrize("name", ["anchoveta-peru", "anchoveta-chile"])
def test_a_stock_that_climate_drives_is_not_trusted(name):
    result = fit({"series": published(name), "growth": "fox", "refits": 19})
    assert not result.trusted
    assert "agreement" in [check.code for check in result.checks if check.outcome == "fail"]
    assert fitted_model(result).presets["fitted"].estimate.is_unusable


@pytest.mark.published_data
def test_advice_on_the_albacore_fit_stays_within_f_msy():
    result = fit({"series": published("albacore"), "refits": 99})
    model, f_msy = fitted_model(result), result.fisheries["F"].F_msy.value
    assert not result.trusted and not model.presets["fitted"].estimate.is_unusable
    assessed = assess({"model": model, "analyses": ["recommendation"], "uncertainty": {"draws": 200}})
    advised = assessed.recommendation.option
    assert assessed.parameters["F"] > 2 * f_msy and advised.levers["H"] == 0
    # The objective counts a tenth of a per cent over F_MSY as at it.
    assert 0.5 * f_msy < advised.levers["F"] <= 1.001 * f_msy


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "history", "free", "K"),
    [
        ("schaefer", "collapse", False, 3e8),
        ("fox", "one way", True, 0.02),
        ("pella-tomlinson", "down and up", False, 1e4),
    ],
)
def test_no_global_search_finds_a_better_fit(law, history, free, K):
    series, _biomass = simulated(1, law, history, K=K, n=3 if law == "pella-tomlinson" else 2, sigma=0.2)
    likelihood, optimum, _values = best(series, growth=law, initial="free" if free else "K")
    own = nll(optimum.point, law, free, series["catches"]["catch"], series["indices"]["index"])
    assert optimum.ends.cost[0] == pytest.approx(own, abs=1e-6)
    assert own < evolved(series, law, free, [one.bounds for one in likelihood.problem.unknowns]) + 1e-6


def test_a_stock_that_was_low_for_decades_is_found_in_its_narrow_valley():
    series, _biomass = simulated(history="collapse", years=45, r=0.4, sigma=0.05)
    _likelihood, optimum, values = best(series)
    assert np.abs(optimum.ends.level_gradient[0]).max() > 1e5
    assert (values["r"], values["K"]) == pytest.approx((0.4, 1e4), rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("law", "n"), [("fox", 1), ("pella-tomlinson", 3.5)])
def test_estimates_and_reference_points_are_the_true_ones(law, n):
    series, biomass = simulated(law=law, n=n, start=0.7, sigma=0.001, years=16)
    result = fit({"series": series, "growth": law, "initial": "free", "refits": 19})
    sizes = np.linspace(1, 1e4, 100_000)
    surplus = growth(law, sizes, 0.4, 1e4, n)
    msy, size, fishery = surplus.max(), sizes[surplus.argmax()], result.fisheries["F"]
    truth = {"r": 0.4, "K": 1e4, "B0": 7000, "q": 0.01}
    assert {name: result.parameters[name] for name in truth} == pytest.approx(truth, rel=0.03)
    assert (result.msy, fishery.biomass.value) == pytest.approx((msy, biomass[-1] / size), rel=0.01)
    rate = series["catches"]["catch"][-1] / biomass[-2]
    assert fishery.pressure.value == pytest.approx(rate / (msy / size), rel=0.01)


@pytest.mark.slow
def test_each_index_has_its_own_error_and_the_last_catch_may_be_unknown():
    series, biomass = simulated(sigma=0.02)
    survey = 3 * biomass * np.exp(np.random.default_rng(5).normal(0, 0.3, len(biomass)))
    series = {
        "years": [*series["years"], 2015],
        "catches": {"catch": [*series["catches"]["catch"], None]},
        "indices": {"index": [0, *series["indices"]["index"][1:], None], "survey": survey.tolist()},
    }
    result = fit({"series": series, "refits": 19})
    assert [index.sigma.value for index in result.indices.values()] == pytest.approx([0.02, 0.3], rel=0.3)
    assert result.indices["index"].residuals[0] is None and "zero in 1990" in result.notes[0].en
    assert result.indices["survey"].residuals[-1] is not None
    assert (result.present.year, result.present.initial["B"]) == (2015, pytest.approx(biomass[-1], rel=0.05))


def test_effort_gives_the_index_and_fleets_add_up():
    series, _biomass = simulated()
    catch, index = np.array(series["catches"]["catch"]), np.array(series["indices"]["index"])
    split = {"catches": {"north": list(0.25 * catch), "south": list(0.75 * catch)}}
    assert best({"years": series["years"], "efforts": {"days": list(catch / index)}} | split)[
        2
    ] == pytest.approx(best(series)[2], rel=1e-4)


def test_a_prior_decides_what_the_data_cannot_and_brings_its_own_uncertainty():
    series, _biomass = simulated(history="light")
    likelihood, optimum, values = best(series, priors={"r": {"median": 0.25, "cv": 0.1}})
    low, high = np.exp(percentile_limits(bootstrap(likelihood, optimum, 400, 1, lambda: None).points))
    assert (low[0], values["r"], high[0]) == pytest.approx((0.212, 0.25, 0.295), rel=0.03)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"series": {"years": [1, 2, 2, 3, 4, 5]}}, "series.years.2"),
        ({"series": {"years": [1, 2, 3, 5, 6, 7]}}, "series.years.3"),
        ({"series": {"catches": {"c": [1, None, 1, 1, 1, 1]}}}, "series.catches.c.1"),
        ({"series": {"catches": {"c": [0] * 6}}}, "series.catches"),
        ({"series": {"catches": {"c": [1]}}}, "series.catches.c"),
        ({"series": {"indices": {"i": [1, -9, 1, 1, 1, 1]}}}, "series.indices.i.1"),
        ({"series": {"indices": {"i": [1, 2, 1, 2, 0, None]}}}, "series.indices"),
        ({"series": {"indices": {}}}, "series.indices"),
        ({"grwth": "fox"}, "grwth"),
        ({"priors": {"n": {"median": 2, "cv": 0.2}}}, "priors.n"),
        ({"priors": {"r": {"median": 30, "cv": 0.2}}}, "priors.r"),
        ({"bounds": {"r": [1, 0.5]}}, "bounds.r"),
        ({"estimate": ["r"]}, "estimate"),
    ],
)
def test_bad_input_is_named(change, field):
    series, _biomass = simulated(years=6)
    with pytest.raises(InvalidScenario) as refusal:
        validate_fit(change | {"series": series | change.get("series", {})})
    assert [problem.field for problem in refusal.value.problems] == [field]
