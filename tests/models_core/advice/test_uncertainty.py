import numpy as np
import pytest
from scipy.stats import norm

SIGMA = np.sqrt(np.log(1 + 0.3**2))
ONLY_R = {"parameters": {"r": {"cv": 0.3}}, "default_cv": 0, "draws": 4000}


def test_a_cv_is_a_lognormal_around_the_median(assess):
    found = assess("logistic", {"F": 0.4}, "uncertainty", uncertainty=ONLY_R).uncertainty
    exact = norm.cdf(np.log(0.4 / 0.5) / SIGMA)
    assert found.regions["extinction"] == pytest.approx(exact, abs=3 * found.errors["extinction"])
    assert found.errors["extinction"] == pytest.approx(np.sqrt(exact * (1 - exact) / 4000), rel=0.05)
    assert (sum(found.regions.values()), found.undetermined, found.defaulted) == (pytest.approx(1), 0, [])


def test_a_range_is_uniform_and_bands_are_its_percentiles(assess):
    settings = {"parameters": {"K": {"low": 500, "high": 1500}}, "default_cv": 0}
    bands = assess("logistic", {"F": 0}, "uncertainty", uncertainty=settings).uncertainty.bands
    assert [band["x"][-1] for band in (bands.low, bands.median, bands.high)] == pytest.approx(
        [550, 1000, 1450], rel=0.06
    )


def test_what_is_neither_measured_nor_a_lever_gets_the_default(assess):
    settings = {"parameters": {"delta": {"cv": 0.5}, "eta": {"cv": 0}}}
    found = assess("river", {}, "uncertainty", preset="orinoco-reduced", uncertainty=settings).uncertainty
    assert {name: spread.cv for name, spread in found.parameters.items()} == {
        "delta": 0.5,
        "alpha": 0.2,
        "beta": 0.2,
        "kappa": 0.2,
    }
    assert found.defaulted == ["alpha", "beta", "kappa"]


@pytest.mark.slow
def test_a_seed_repeats_whatever_the_number_of_threads(assess, monkeypatch):
    def run(seed):
        return assess("river", {}, "uncertainty", "sensitivity", uncertainty={"seed": seed})

    first = run(0)
    monkeypatch.setattr("models_core.dynamics.outcomes._THREADS", 1)
    assert first == run(0)
    assert first.uncertainty.regions != run(1).uncertainty.regions


@pytest.mark.slow
def test_risk_along_a_lever_follows_the_distribution_of_the_crash(assess):
    risk = assess("logistic", {}, "risk", uncertainty=ONLY_R, objective={"limit": 0}).risk
    curve = risk.curves["F"]
    exact = norm.sf(np.log(np.maximum(curve.values, 1e-9) / 0.5) / SIGMA)
    assert curve.probability == pytest.approx(exact, abs=1.7 / np.sqrt(curve.draws))
    percentiles = 0.5 * np.exp(SIGMA * norm.ppf([0.05, 0.5, 0.95]))
    for interval, share in ((curve.upper_limit, 1), (curve.reference_points["F_msy"], 0.5)):
        assert (interval.low, interval.median, interval.high) == pytest.approx(share * percentiles, rel=0.15)
    assert curve.lower_limit is None
    assert (risk.map.probability[0][0], risk.map.probability[-1][-1]) == (1, 0)


def test_a_parameter_that_cannot_change_the_region_has_no_influence(assess):
    found = assess("river", {}, "sensitivity").sensitivity
    assert (found.state, found.influences[0].parameter) == (None, "delta")
    assert (found.influences[-1].parameter, found.influences[-1].total) == ("eta", 0)


def test_with_a_sure_region_the_abundance_is_explained(assess):
    found = assess("logistic", {"F": 0}, "sensitivity").sensitivity
    assert (found.state, found.influences[0].parameter) == ("x", "K")
    assert found.influences[0].total == pytest.approx(1, abs=0.05)


@pytest.mark.slow
def test_undetermined_draws_are_counted_in_no_region(assess, own):
    rates = {a: f"{a}*(1 - {a} - 0.8*{b} - k*{c})" for a, b, c in ("xyz", "yzx", "zxy")}
    settings = {"parameters": {"k": {"low": 1, "high": 1.6}}, "draws": 20}
    found = assess(own(rates, [0.3, 0.2, 0.1], k=1.1), {}, "uncertainty", uncertainty=settings).uncertainty
    assert 0 < found.undetermined < 20
    assert found.regions["coexistence"] == pytest.approx(1 - found.undetermined / 20)
