import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.stats import gamma, norm

import models_core
from models_core.advice.study import Study
from models_core.definition.policy import Policy
from models_core.dynamics.noise import ProcessNoise
from models_core.policies.projection import OperatingModel, Projection
from models_core.policies.schedules import policy_schedule
from models_core.policies.time_grid import time_grid
from models_core.validation import resolve


def noise(sigma=0.3, state="x", **keys):
    return {"sigma": {state: sigma}, **keys}


def test_the_logistic_settles_on_its_gamma_distribution(assess):
    found = assess("logistic", {"F": 0.1}, horizon=30, noise=noise(0.4, runs=6000)).ensemble
    exact = gamma(2 * 0.4 / 0.4**2 - 1, scale=0.4**2 * 1000 / (2 * 0.5))
    assert exact.mean() == pytest.approx(1000 * (1 - (0.1 + 0.4**2 / 2) / 0.5))
    assert found.final_mean["x"] == pytest.approx(exact.mean(), abs=3 * found.final_error["x"])
    assert found.final_error["x"] == pytest.approx(exact.std() / np.sqrt(6000), rel=0.05)
    percentiles = [band[-1] for band in found.fans["x"].model_dump().values()]
    assert percentiles == pytest.approx(exact.ppf([0.05, 0.25, 0.5, 0.75, 0.95]), rel=0.05)


def test_paths_converge_with_order_one_and_means_with_order_two(rng):
    """Against the exact solution on the same paths, for 1/x, whose equation is linear."""
    r, sigma, fine, count = 2.0, 0.5, 512, 2000
    half = rng.normal(0, fine**-0.5, (fine, count // 2))
    logs = sigma * np.hstack([half, -half]) - sigma**2 / 2 / fine
    growth = np.exp(np.vstack([np.zeros(count), np.cumsum(logs + r / fine, axis=0)]))
    exact = growth[-1] / (1 / 200 + r / 1000 * trapezoid(growth, dx=1 / fine, axis=0))

    class Replay:
        def __init__(self, steps):
            self.halves = iter(logs.reshape(2 * steps, -1, count).sum(axis=1))

        def logs(self, span):
            return next(self.halves)[:, None]

    counts, strong, weak = [2, 4, 8, 16], [], []
    for steps in counts:
        given = {"parameters": {"r": r, "F": 0}, "initial": {"x": 200}, "horizon": 1}
        case = resolve({"model": "logistic", "noise": noise(sigma, step=1 / steps), **given})
        study = Study(case)
        projection = Projection(
            OperatingModel(study, time_grid(study, count), count, 1), policy_schedule(case, Policy(name=""))
        )
        projection.noise = Replay(steps)
        errors = 1 / list(projection)[-1].x[:, 0] - 1 / exact
        strong.append(np.abs(errors).mean())
        weak.append(abs(errors.mean()))
    assert -np.polyfit(np.log(counts), np.log(strong), 1)[0] == pytest.approx(1, abs=0.1)
    assert -np.polyfit(np.log(counts), np.log(weak), 1)[0] == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("memory", [1e-6, 0.1, 2, 1000])
def test_correlated_noise_has_its_exact_variance_whatever_the_step(memory):
    shocks = ProcessNoise(
        resolve({"model": "logistic", "noise": noise(1, correlation_time=memory)}), 40_000, 1
    )
    total = sum(shocks.logs(span) for span in (0.01, 0.49, 2, 0.5))
    assert total.var() == pytest.approx(3 + memory * np.expm1(-3 / memory), rel=0.03)
    assert total.mean() == pytest.approx(-1.5, abs=0.03)


def test_a_seed_fixes_the_result_whatever_the_threads_and_batches(monkeypatch):
    rule = {"lever": "H", "kind": "constant-f", "F": 0.6, "observation_cv": 0.5}
    trial = {"policies": [{"name": "a", "rules": [rule]}], "futures": 40}
    scenario = {
        "model": "logistic",
        "analyses": [],
        "horizon": 5,
        "noise": noise(runs=20),
        "evaluation": trial,
    }
    first = models_core.assess(scenario)
    monkeypatch.setattr("models_core.dynamics.outcomes._THREADS", 1)
    monkeypatch.setattr("models_core.policies.projection._BATCH", 1)
    monkeypatch.setattr("models_core.policies.futures._MSY_BATCH", 7)
    again = models_core.assess(scenario)
    other = models_core.assess(
        scenario | {"evaluation": trial | {"seed": 2}, "noise": noise(runs=20, seed=2)}
    )
    assert first.evaluation == again.evaluation and first.ensemble == again.ensemble
    assert first.evaluation.policies != other.evaluation.policies
    assert first.ensemble.final_mean != other.ensemble.final_mean


def test_a_pulse_far_shorter_than_a_step_is_felt_in_full(assess):
    pulse = [{"parameter": "F", "value": 1e6, "from": 4.321, "to": 4.321001}]
    calm, hit = (
        assess("logistic", horizon=5, forms={"growth": "malthus"}, noise=noise(runs=20), schedule=schedule)
        for schedule in ([], pulse)
    )
    assert hit.ensemble.final_mean["x"] / calm.ensemble.final_mean["x"] == pytest.approx(np.exp(-1), rel=1e-5)


@pytest.mark.parametrize("growth", ["logistic", "gompertz"])
def test_a_quota_empties_some_runs_and_none_goes_below_zero(assess, growth):
    quota = {"F": 0, "H": 110 if growth == "logistic" else 170}
    found = assess("logistic", quota, horizon=20, forms={"growth": growth}, noise=noise(runs=100)).ensemble
    assert min(found.fans["x"].low) == 0 < found.fans["x"].high[-1]


def test_a_stiff_model_keeps_its_mean_and_says_that_its_spread_is_overstated(assess):
    found = assess("logistic", {"r": 300}, horizon=1, noise=noise(runs=200, step=0.02)).ensemble
    assert found.final_mean["x"] == pytest.approx(999, abs=3 * found.final_error["x"])
    assert "overstated" in found.notes[0].en


def test_a_mean_that_rests_on_a_few_runs_says_so(assess):
    found = assess("logistic", horizon=10, forms={"growth": "malthus"}, noise=noise(1, runs=200)).ensemble
    assert "few extreme runs" in found.notes[0].en


def test_the_chance_of_a_dip_under_a_floor_is_that_of_geometric_brownian_motion(evaluate):
    """Looking only at the steps would give about 0.06 less."""
    scenario = {"horizon": 1, "forms": {"growth": "malthus"}, "noise": noise(0.6, runs=1, step=0.1)}
    found = evaluate("logistic", {}, scenario=scenario, futures=8000, review=1, floors={"x": 700})
    drift, depth, t = 0.25 - 0.6**2 / 2, np.log(0.7), np.array(found.t[1:])
    spread = 0.6 * np.sqrt(t)
    mirrored = np.exp(2 * drift * depth / 0.6**2) * norm.cdf((depth + drift * t) / spread)
    exact = norm.cdf((depth - drift * t) / spread) + mirrored
    assert found.policies[0].falls["x"].by_time[1:] == pytest.approx(exact, abs=0.015)


def test_in_discrete_time_each_next_value_gets_a_factor_with_a_mean_of_one(assess, stepwise):
    found = assess(stepwise, horizon=1, noise=noise(state="B", runs=20_000)).ensemble
    assert found.final_mean["B"] == pytest.approx(900, abs=3 * found.final_error["B"])
    assert found.fans["B"].median == pytest.approx([1000, 900 * np.exp(-(0.3**2) / 2)], rel=0.01)


def test_a_state_in_the_real_domain_may_cross_zero(assess):
    model = {"domain": "real", "states": {"x": {"rate": "-2 - x", "initial": 1}}}
    found = assess(model, horizon=2, noise=noise(runs=2000)).ensemble
    assert found.final_mean["x"] == pytest.approx(-2 + 3 * np.exp(-2), abs=3 * found.final_error["x"])


def test_too_much_work_is_refused_with_what_to_reduce(assess):
    with pytest.raises(models_core.ComputationError, match="fewer futures"):
        assess("logistic", horizon=5000, noise=noise(runs=100_000))
    flicker = [{"parameter": "F", "value": 0, "to": 0.0005, "every": 0.001}]
    with pytest.raises(models_core.ComputationError, match="fewer futures"):
        assess("logistic", horizon=6, noise=noise(runs=100_000), schedule=flicker)
