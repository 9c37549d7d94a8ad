"""Fits of catalogue models and own ones, and what is built on a fit."""

import numpy as np
import pytest

import models_core
from models_core.fitting import validate_fit
from models_core.fitting.fit import fit
from models_core.fitting.fitted_model import fitted_model, unobserved_species
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.method import bootstrap
from models_core.fitting.observation_error.search import search
from models_core.fitting.summary import percentile_limits
from models_core.fitting.validation import prepare, read_plan
from tests.models_core.fitting.stocks import river, river_plan, simulated

STATES, LEVERS, CATCHES = river()
TRUTH = np.log([5, 0.05])


def idle():
    pass


@pytest.fixture(scope="module")
def production():
    return fit({"name": "Made up", "series": simulated(history="one way")[0], "refits": 199})


@pytest.mark.slow
def test_river_intervals_cover_the_truth_nine_times_in_ten():
    points, covered = [], []
    for seed in range(100):
        likelihood = Likelihood(prepare(read_plan(river_plan(STATES, LEVERS, seed))))
        best = search(likelihood, idle, hint=np.log([7, 0.035]))
        low, high = percentile_limits(bootstrap(likelihood, best, 19, seed, idle).points)
        points.append(best.point)
        covered.append((low < TRUTH) & (high > TRUTH))
    assert np.exp(np.median(points, axis=0)) == pytest.approx(np.exp(TRUTH), rel=0.03)
    # Two standard errors, for each and for the two together.
    assert np.mean(covered, axis=0) == pytest.approx([0.9, 0.9], abs=0.061)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.05)


def test_a_species_that_no_index_observes_is_named():
    model = models_core.models()["river"]
    assert ["catfish" in note.en for note in unobserved_species(model, [["y"]])] == [True]
    assert not list(unobserved_species(model, [["y"], ["z"]]))


@pytest.mark.slow
def test_a_river_fit_gives_the_reference_points_and_the_start_of_its_scenarios():
    result = fit(river_plan(STATES, LEVERS, 0))
    assert (result.parameters["delta"], result.parameters["kappa"]) == pytest.approx((5, 0.05), rel=0.15)
    assessed = models_core.assess({"model": fitted_model(result), "analyses": ["reference_points"]})
    for lever, points in assessed.reference_points.items():
        own = result.fisheries[lever]
        assert (own.msy.value, own.B_msy.value, own.F_msy.value) == pytest.approx(
            (points.msy, points.B_msy, points.F_msy), rel=1e-3
        )
        assert own.biomass.value == pytest.approx(points.kobe.biomass[0], rel=1e-3)
        assert own.pressure.low < own.pressure.value < own.pressure.high
    assert list(assessed.initial.values()) == pytest.approx(STATES[-1], rel=0.25)
    assert [assessed.provenance[name] for name in ("delta", "eta", "mu1")] == [
        "estimated",
        "assumed",
        "measured",
    ]


def test_each_year_the_levers_are_those_that_take_the_catches():
    plan = river_plan(STATES, LEVERS, 0)
    plan["series"]["catches"] = {"prey": list(1000 * CATCHES[:, 0]), "predator": list(1000 * CATCHES[:, 1])}
    plan["drives"] = {
        "F1": {"column": "prey", "factor": 0.001},
        "F2": {"column": "predator", "factor": 0.001},
    }
    trajectory = Likelihood(prepare(read_plan(plan))).trajectory(np.array([TRUTH, TRUTH - 1]))
    assert np.c_[trajectory.levers["F1"][0], trajectory.levers["F2"][0]] == pytest.approx(LEVERS, rel=1e-4)
    assert trajectory.states[0] == pytest.approx(STATES, rel=1e-4)
    assert trajectory.shortfall[0] == 0 and trajectory.shortfall[1] > 1


def test_a_parameter_that_changes_nothing_has_no_narrow_interval():
    plan = river_plan(STATES, LEVERS, 0) | {"observes": {"adults": "prochilodus", "catfish": "x"}}
    plan["scenario"]["initial"] = {"z": 0.0}
    likelihood = Likelihood(prepare(read_plan(plan)))
    low, high = percentile_limits(
        bootstrap(likelihood, search(likelihood, idle, hint=TRUTH), 39, 1, idle).points
    )
    assert np.exp(high - low)[1] > 10


@pytest.mark.slow
def test_a_discrete_definition_fits_as_the_production_model_does(production):
    plan = {
        "series": production.plan.series,
        "scenario": {"model": fitted_model(production), "initial": {"B": production.parameters["K"]}},
        "estimate": ["r"],
        "drives": {"H": {"column": "catch", "factor": 1.0}},
    }
    likelihood = Likelihood(prepare(read_plan(plan)))
    best = search(likelihood, idle, hint=np.log([1.3 * production.parameters["r"]]))
    assert (np.exp(best.point[0]), best.ends.cost[0]) == pytest.approx(
        (production.parameters["r"], production.nll), rel=1e-4
    )


def test_a_projection_continues_the_fitted_dynamics(production):
    model, biomass = fitted_model(production), production.states["B"].value
    catch, r, K = production.plan.series.catches["catch"][-1], *map(production.parameters.get, "rK")
    last_year = {"model": model, "initial": {"B": biomass[-2]}, "horizon": 1, "analyses": []}
    for levers in ({}, {"F": 0, "H": catch}):
        assert models_core.assess(last_year | {"parameters": levers}).final["B"] == pytest.approx(
            biomass[-1], rel=1e-4
        )
    result = models_core.assess({"model": model, "horizon": 1, "analyses": ["reference_points"]})
    now = biomass[-1]
    assert result.final["B"] == pytest.approx(
        now + r * now * (1 - now / K) - catch / biomass[-2] * now, rel=1e-4
    )
    assert result.reference_points["F"].msy == pytest.approx(production.msy, rel=1e-6)


@pytest.mark.slow
def test_joint_uncertainty_and_failed_checks_reach_scenarios_advice_and_policies(production):
    model = fitted_model(production)
    draws = {name: np.array(column) for name, column in model.presets["fitted"].estimate.draws.items()}
    assert set(draws) == {"r", "K", "F", "B"} and np.corrcoef(np.log([draws["r"], draws["K"]]))[0, 1] < -0.9
    # A setting of F scales each draw's own F, and the stock goes where that passes r.
    collapses = (
        draws["r"] / draws["F"] * model.presets["fitted"].parameters.get("F", model.parameters["F"].value)
    )
    fishing = float(np.quantile(collapses, 0.7))
    result = models_core.assess(
        {
            "model": model,
            "parameters": {"F": fishing},
            "horizon": 1,
            "analyses": ["uncertainty", "recommendation"],
            "evaluation": {"futures": 400, "policies": [{"name": "Closed", "parameters": {"F": 0}}]},
        }
    )
    assert result.uncertainty.regions["extinction"] == pytest.approx(0.7, abs=0.05)
    assert result.recommendation.option.levers["F"] <= np.quantile(collapses, 0.13)
    after = draws["B"] * (1 + draws["r"] * (1 - draws["B"] / draws["K"]))
    fan = result.evaluation.policies[0].fans["B"]
    assert (fan.low[-1], fan.high[-1]) == pytest.approx(np.quantile(after, [0.05, 0.95]), rel=0.05)
    assert "untrusted-fit" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"observes": {"adults": "y"}}, "observes.catfish"),
        ({"estimate": ["F1"]}, "estimate"),
        ({"estimate": []}, "estimate"),
        ({"drives": {"mu1": {"column": "nets"}}}, "drives.mu1"),
        ({"drives": {"F1": {"column": "adults"}}}, "drives.F1"),
        ({"growth": "fox"}, "growth"),
        ({"scenario": {"model": "river", "parameters": {"beta": -1}}}, "scenario.parameters.beta"),
        ({"scenario": {"model": "river", "horizon": 3}}, "scenario.horizon"),
    ],
)
def test_bad_input_is_named(change, field):
    with pytest.raises(models_core.InvalidScenario) as refusal:
        validate_fit(river_plan(STATES, LEVERS, 0) | change)
    assert [problem.field for problem in refusal.value.problems] == [field]
