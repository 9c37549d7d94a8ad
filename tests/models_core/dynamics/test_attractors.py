import numpy as np
import pytest
from scipy.integrate import solve_ivp

import models_core
from models_core.advice.study import Study
from models_core.dynamics.outcomes import losses, solve_outcomes
from models_core.dynamics.system import THOROUGH
from models_core.validation import resolve


def codes(result):
    return {warning.code for warning in result.warnings}


def test_a_cycle_without_the_top_predator_hides_beside_coexistence(assess):
    steady, cycle = assess("intraguild").attractors
    assert (steady.behaviour, steady.lost, steady.reached) == ("steady", [], True)
    assert (cycle.behaviour, cycle.lost, cycle.reached) == ("cycle", ["x"], False)
    assert cycle.period == pytest.approx(71.05, abs=0.01)


def test_a_cycle_that_the_top_predator_can_invade_is_no_attractor(assess):
    assert [a.lost for a in assess("intraguild", {"beta1": 0.07}).attractors] == [[]]


@pytest.mark.slow
def test_a_cycle_has_the_range_and_mean_of_an_independent_solution(assess):
    def rates(_, state):
        y, z = state
        return [0.2 * z / (5 + z) * y - 0.05 * y, z * (1 - z / 10) - 0.5 * z / (5 + z) * y]

    cycle = assess("intraguild", {"K": 10}).outcome
    times = 4000 + np.linspace(0, cycle.period, 4001)
    loop = solve_ivp(rates, (0, times[-1]), [10, 2], "DOP853", times, rtol=1e-10, atol=1e-12).y
    assert loop[:, -1] == pytest.approx(loop[:, 0], rel=1e-6)
    for figures, exact in (
        (cycle.min, loop.min(1)),
        (cycle.max, loop.max(1)),
        (cycle.mean, loop[:, 1:].mean(1)),
    ):
        assert [figures["y"], figures["z"]] == pytest.approx(exact, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("capacity", "behaviour"), [(8.333, "steady"), (25 / 3, "steady"), (8.3334, "cycle")]
)
def test_either_side_of_a_hopf_point_is_told_apart(capacity, behaviour, assess):
    assert assess("intraguild", {"K": capacity}).behaviour == behaviour


@pytest.fixture
def food_chain(own):
    """Hastings and Powell, Chaos in a three-species food chain, Ecology 72 (1991)."""
    rates = {
        "x": "x*(1-x) - 5*x*y/(1+b*x)",
        "y": "5*x*y/(1+b*x) - 0.1*y*z/(1+2*y) - 0.4*y",
        "z": "0.1*y*z/(1+2*y) - 0.01*z",
    }
    return own(rates, [0.73, 0.175, 9.9], ["prey", "predator", "predator"], b=3)


@pytest.mark.slow
def test_chaos_is_irregular_and_a_doubled_cycle_is_not(assess, food_chain):
    chaos, single, doubled = (assess(food_chain, {"b": b}) for b in (3, 2.25, 2.33))
    assert (chaos.behaviour, chaos.region, len(chaos.attractors)) == ("irregular", "coexistence", 1)
    assert doubled.outcome.period == pytest.approx(2 * single.outcome.period, rel=0.1)


@pytest.mark.slow
def test_ever_longer_swings_are_undetermined_with_a_reason(assess, own):
    """May and Leonard's three competitors, each of which comes back for ever."""
    rates = {a: f"{a}*(1 - {a} - 0.8*{b} - 1.4*{c})" for a, b, c in ("xyz", "yzx", "zxy")}
    result = assess(own(rates, [0.3, 0.2, 0.1]))
    assert (result.behaviour, result.region, result.outcome) == ("undetermined", None, None)
    assert result.reason.en and "undetermined" in codes(result)


def test_a_continuum_is_named_and_listed_once(assess):
    result = assess("river", {"F2": 0, "mu2": 0})
    assert (result.region, len(result.attractors)) == ("prey-loss", 1)
    assert "continuum" in codes(result) and "multistable" not in codes(result)


@pytest.mark.parametrize(
    ("start", "region"), [(99.999, "extinction"), (100, "persistence"), (100.001, "persistence")]
)
def test_a_start_is_judged_by_its_side_of_an_unstable_equilibrium(start, region, assess):
    result = assess("logistic", {"F": 0}, forms={"growth": "allee"}, initial={"x": start})
    assert result.region == region
    assert {"multistable", "borderline"} <= codes(result)


def test_a_start_without_the_predator_reaches_none_of_the_attractors(assess):
    result = assess("river", preset="orinoco-reduced", initial={"z": 0})
    assert (result.region, result.lost) == ("predator-loss", ["z"])
    assert [(a.region, a.reached) for a in result.attractors] == [("coexistence", False)]
    assert "absent-at-start" in codes(result)


@pytest.mark.parametrize("model", models_core.models())
def test_the_quick_survey_agrees_with_thorough_solves(model, perturbed):
    study = Study(resolve({"model": model}))
    draws = [perturbed(model) for _ in range(31)]
    columns = {name: np.array([draw[name] for draw in draws]) for name in draws[0]}
    thorough = solve_outcomes(study.system, *study.system.rows(columns, study.case.initial), THOROUGH)[:, 0]
    assert losses(study.explore(columns)).tolist() == losses(thorough).tolist()


def test_ratio_dependent_predation_can_take_both_species_to_zero(assess, own):
    rates = {"x": "x*(1-x) - 2*x*y/(x+y)", "y": "0.8*x*y/(x+y) - 0.3*y"}
    result = assess(own(rates, [0.5, 0.3], ["prey", "predator"]))
    assert (result.region, result.behaviour) == ("extinction", "steady")


@pytest.mark.slow
def test_eight_species_have_every_equilibrium_and_their_risk(assess, own):
    model = own({f"x{i}": f"x{i}*(1 - x{i} - h*{i}/4)" for i in range(8)}, [1] * 8, h=(0.6, 0, 1))
    result = assess(model, {}, "uncertainty", uncertainty={"parameters": {"h": {"low": 0, "high": 1}}})
    assert len(result.equilibria) == 2**7 and result.lost == ["x7"]
    assert [warning.code for warning in result.warnings] == ["assumed-parameters"]
    assert result.uncertainty.regions["coexistence"] == pytest.approx(4 / 7, abs=0.04)
