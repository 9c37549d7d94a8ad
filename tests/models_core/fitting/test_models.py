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


@pytest.mark.slow
def test_a_projection_continues_the_fitted_dynamics(production):
    model, biomass = fitted_model(production), production.states["B"].value
    catch, r, K = production.plan.series.catches["catch"][-1], *map(production.parameters.get, "rK")
    last_year = {"model": model, "initial": {"B": biomass[-2]}, "horizon": 1, "analyses": []}
    for levers in ({}, {"F": 0, "H": catch}):
        exact = production.present.parameters | levers
        assert models_core.assess(last_year | {"parameters": exact}).final["B"] == pytest.approx(
            biomass[-1], rel=1e-4
        )
    result = models_core.assess({"model": model, "horizon": 1, "analyses": ["reference_points"]})
    used = [*map(result.parameters.get, "rKF"), result.initial["B"]]
    assert used == [float(f"{x:.4g}") for x in (r, K, production.present.parameters["F"], biomass[-1])]
    r, K, F, now = used
    assert result.final["B"] == pytest.approx(now + r * now * (1 - now / K) - F * now, rel=1e-9)
    assert result.reference_points["F"].msy == pytest.approx(r * K / 4, rel=1e-6)


def test_rounding_never_lands_on_a_value_that_the_model_refuses():
    result = fit({"series": simulated(law="fox")[0], "growth": "pella-tomlinson", "refits": 19})
    present = result.present.model_copy(update={"parameters": result.present.parameters | {"n": 1.00002}})
    model = fitted_model(result.model_copy(update={"present": present}))
    assert models_core.resolve({"model": model}).parameters["n"] == 1.00002


def test_a_fitted_model_carries_its_years_and_refuses_a_history_of_the_wrong_length(production):
    model = fitted_model(production).model_dump(mode="json")
    estimate = model["presets"]["fitted"]["estimate"]
    assert (estimate["history"]["first_year"], estimate["start_year"]) == (1990, 2015)
    assert estimate["history"]["catches"]["F"]["value"] == production.plan.series.catches["catch"]
    assert estimate["history"]["states"]["B"] == production.states["B"].model_dump()
    estimate["start_year"] += 1
    with pytest.raises(models_core.InvalidScenario, match=r"estimate\.history"):
        models_core.validate({"model": model})


def with_a_reserve(drive, **reserve):
    """A plan for a stock in annual steps, of which the share P is protected."""
    catch = {"formula": "F*(1 - P)*B", "state": "B"}
    parameters = {
        "r": {"value": 0.3},
        "K": {"value": 12e3},
        "F": {"value": 0.4, "lever": True, "catch": catch},
    }
    parameters["P"] = {"value": 0.25, "lever": True, "range": [0, 1], "catch": catch | reserve}
    states = {"B": {"rate": "B + r*B*(1 - B/K) - F*(1 - P)*B", "initial": 1e4}}
    return {
        "series": simulated(sigma=0.02)[0],
        "scenario": {"model": {"time": "discrete", "states": states, "parameters": parameters}},
        "estimate": ["r", "K"],
        "drives": {drive: {"column": "catch", "factor": 1}} if drive else {},
        "refits": 19,
    }


@pytest.mark.parametrize("reserve", [{}, {"closed": "1"}])
def test_a_lever_that_closes_at_its_top_cannot_follow_a_column(reserve):
    with pytest.raises(models_core.InvalidScenario, match="More of P means less fishing"):
        validate_fit(with_a_reserve("P", **reserve))


@pytest.mark.slow
@pytest.mark.parametrize("reserve", [{}, {"closed": "1"}])
def test_a_lever_that_closes_at_its_top_is_held_and_has_its_msy(reserve):
    result = fit(with_a_reserve("F", **reserve))
    r, K = map(result.parameters.get, "rK")
    assert (r, K, result.present.parameters["P"]) == pytest.approx((0.4, 1e4, 0.25), rel=0.05)
    assert (result.msy, result.fisheries["F"].F_msy.value) == pytest.approx((r * K / 4, r / 1.5), rel=1e-3)
    undriven = prepare(read_plan(with_a_reserve(None, **reserve))).population
    values = {"r": 0.3, "K": 12e3, "F": 0.4, "P": 0.25}
    point = undriven.msy_points({n: np.array([x]) for n, x in values.items()}, {"B": np.array([1e4])})["P"]
    # The MSY is where F·(1 − P) = r/2.
    assert (point.level[0], point.yields[0]) == pytest.approx((0.625, 900), rel=1e-3)


@pytest.mark.slow
def test_a_tax_that_acts_only_through_the_equations_cannot_follow_a_column():
    plan = with_a_reserve("P")
    model = plan["scenario"]["model"]
    model["states"]["B"]["rate"] = "B + r*B*(1 - B/K) - E*B"
    model["states"]["E"] = {"rate": "F*(1 - P)", "initial": 0.1, "role": "pressure"}
    model["parameters"]["F"] = {"value": 0.2}
    model["parameters"]["P"]["catch"] = {"formula": "E*B", "state": "B"}
    with pytest.raises(models_core.InvalidScenario, match="More of P means less fishing"):
        fit(plan | {"observes": {"index": "B"}})


@pytest.mark.slow
def test_joint_uncertainty_and_failed_checks_reach_scenarios_advice_and_policies(production):
    # Its failed checks are recast as lesser ones, since an unusable fit would get no advice.
    lesser = [c.model_copy(update={"code": "runs"}) if c.outcome == "fail" else c for c in production.checks]
    model = fitted_model(production.model_copy(update={"checks": lesser}))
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
