"""The general engine against the closed forms of the papers."""

import numpy as np
import pytest

import models_core


def river_region(p):
    r = (p["mu1"] + p["F1"]) / p["delta"] * (1 + p["mu1"] * p["beta"] / p["alpha"])
    losses = p["mu1"] * (p["mu1"] + p["F1"]) * (p["mu2"] + p["F2"]) * (p["delta"] - p["mu1"] - p["F1"])
    c = losses / (p["kappa"] * p["alpha"] * p["delta"] * (p["delta"] - p["F1"]))
    return np.where(r >= 1, "extinction", np.where(r >= 1 - c, "predator-loss", "coexistence"))


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.slow
def test_the_river_follows_r_and_c(assess, perturbed, rng):
    seen = set()
    for _ in range(80):
        parameters = perturbed("river", 0.6)
        start = dict(zip("xyz", rng.lognormal(0, 2, 3).tolist(), strict=True))
        result = assess("river", parameters, initial=start)
        assert result.region == river_region(parameters), parameters
        assert min(min(values) for values in result.trajectory.states.values()) >= 0
        seen.add(result.region)
    assert len(seen) == 3


def test_a_river_map_follows_r_and_c_in_every_cell(assess, rng):
    f1, f2 = rng.permutation(np.linspace(0.001, 3, 700)), np.linspace(3, 0.001, 611)
    found = models_core.region_map("river", axes={"F1": f1, "F2": f2})
    exact = river_region(assess("river").parameters | {"F1": f1[:, None], "F2": f2})
    np.testing.assert_array_equal(np.array(found.regions)[found.codes], exact)
    assert not found.several.any()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "changes", "holds", "region"),
    [
        ("reef", {"a": 0.5}, lambda r: r.parameters["a"] <= r.indicators["a_star"], "algae-free"),
        ("two-stage", {"F": 4}, lambda r: r.indicators["R"] <= 1, "extinction"),
        ("salmon", {}, lambda r: r.indicators["G0"] <= 1, "algae-free"),
    ],
)
def test_a_threshold_decides_its_region(model, changes, holds, region, assess, perturbed):
    results = [assess(model, perturbed(model, parameters=changes)) for _ in range(30)]
    assert [result.region == region for result in results] == list(map(holds, results))
    assert len({result.region for result in results}) > 1


@pytest.mark.slow
@pytest.mark.parametrize("recruitment", ["beverton-holt", "ricker"])
def test_the_six_cases_hold_where_they_are_proved(recruitment, assess, perturbed):
    forms = {"recruitment": recruitment, "response": "ivlev"}
    results = [assess("predator-prey", perturbed("predator-prey"), forms=forms) for _ in range(30)]
    assert not any("indicator-disagrees" in codes(result) for result in results)
    assert len({result.indicators["case"] for result in results}) >= 4


def test_the_analysis_overrules_a_case_that_is_not_proved(assess):
    result = assess("predator-prey", {"F1": 0.3, "F2": 0.2}, forms={"response": "rosenzweig"})
    assert (result.indicators["case"], result.region) == ("III", "coexistence")
    assert "indicator-disagrees" in codes(result)


@pytest.mark.parametrize(
    ("model", "parameters", "region"),
    [
        ("river", {"F1": 5 / (1 + 0.63 * 8 / 4) - 0.63}, "extinction"),
        (
            "river",
            {"delta": 4, "alpha": 4, "beta": 2, "mu1": 1, "F1": 0, "kappa": 0.1, "mu2": 1 / 3, "F2": 1},
            "predator-loss",
        ),
        ("reef", {"a": 0.4 * 0.2 * 10 / (7.1 * 0.2 + 0.2 * 0.8)}, "algae-free"),
        ("logistic", {"r": 0.3, "F": 0.1 + 0.2}, "extinction"),
        ("logistic", {"F": 0, "H": 125}, "persistence"),
        ("intraguild", {"K": 5 / 3}, "predator-loss"),
    ],
)
def test_exactly_on_a_threshold(model, parameters, region, assess):
    result = assess(model, parameters)
    assert (result.region, result.behaviour) == (region, "steady")
    assert models_core.preview({"model": model, "parameters": parameters}).region == region
    assert "non-hyperbolic" in [point.stability for point in result.equilibria]
    assert "borderline" in codes(result)


def test_the_horizon_never_decides(assess):
    results = [assess("anchoveta", {"mu3": 0.265}, horizon=horizon) for horizon in (1e-3, 153, 1e4)]
    assert [result.region for result in results] == ["coexistence"] * 3
    assert ["slow-transient" in codes(result) for result in results] == [True, True, False]
    assert all("near-extinction" in codes(result) for result in results)


def test_an_ordinary_scenario_is_warned_only_of_its_assumptions(assess):
    (warning,) = assess("river", preset="orinoco-reduced").warnings
    assert warning.code == "assumed-parameters" and "5 of the 9" in warning.message
    assert "5 de los 9" in warning.text.es


@pytest.mark.parametrize(
    ("model", "parameters", "code"),
    [
        ("anchoveta", {"alpha2": 0.5}, "implausible-parameters"),
        ("reef", {"a": 0.6}, "target-unreachable"),
        ("logistic", {"theta": 3}, "unused-parameters"),
        ("river", {"F1": 0.638}, "borderline"),
    ],
)
def test_a_warning_appears_when_it_applies(model, parameters, code, assess):
    assert code in codes(assess(model, parameters)) - codes(assess(model))


def test_anchoveta_yield_needs_the_natural_mortality(assess):
    assert assess("anchoveta").yields == {}
    result = assess("anchoveta", {"M": 0.2})
    assert result.yields["mu3"] == pytest.approx(0.05 * result.outcome.mean["A"])


@pytest.mark.slow
def test_a_scenario_too_violent_to_follow_fails_with_a_reason(assess):
    with pytest.raises(models_core.ComputationError, match="beyond time"):
        assess("reef", {"c": 0, "f": 0})
