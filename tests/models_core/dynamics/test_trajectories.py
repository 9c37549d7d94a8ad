import numba
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import models_core
from models_core.dynamics.compiled.integrator import initialise
from models_core.dynamics.compiled.step_methods import trial_step
from models_core.dynamics.system import QUICK, system_of
from models_core.validation import resolve


def logistic(t, r, capacity, start):
    return capacity / (1 + (capacity / start - 1) * np.exp(-r * t))


@np.errstate(all="ignore")
def anchoveta_in_logarithms(start, mu3, horizon):
    def growth(_, u):
        f, z, a = np.exp(u)
        return [
            1.2 * (1 - f / 0.6) - (2 * z + 0.7 * a) / (0.8 + f) - 0.02,
            1.55 * f / (0.8 + f) - 0.9 * a / (0.8 + z) - 0.03,
            0.5 * f / (0.8 + f) + 0.7 * z / (0.8 + z) - mu3,
        ]

    return solve_ivp(growth, (0, horizon), np.log(start), "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]


@numba.njit
def one_step(runs, start, h, stiff):
    run = runs[0]
    initialise(run, start)
    run.u_before[0], run.g_before[0], run.stiff = run.u[0], run.g[0], stiff
    trial_step(run, h)
    return run.u_trial[0]


@pytest.mark.slow
@pytest.mark.parametrize(("stiff", "order"), [(False, 5), (True, 4)])
def test_each_method_has_its_order(stiff, order):
    case = resolve({"model": "logistic", "parameters": {"F": 0}})
    system = system_of(case.model)
    run = system.solver_record(QUICK, system.rows(case.parameters, case.initial)[0][0])
    errors = [
        one_step(run, np.array([1500.0]), h, stiff) - np.log(logistic(h, 0.5, 1000, 1500))
        for h in (0.05, 0.025)
    ]
    assert np.log2(errors[0] / errors[1]) > order + 0.7


def test_a_batch_matches_the_exact_solution_at_times_in_any_order(rng):
    r, start, times = rng.uniform(0.1, 3, 101), rng.uniform(1, 3000, 101), np.array([20, 0, 0.5, 3, 3])
    states = models_core.simulate("logistic", {"r": r, "F": 0}, times, initial={"x": start})
    assert states.shape == (101, 5, 1)
    np.testing.assert_allclose(states[..., 0], logistic(times, r[:, None], 1000, start[:, None]), rtol=3e-7)


@pytest.mark.slow
def test_the_default_tolerance_keeps_a_relative_error_under_a_millionth():
    mu3 = np.linspace(0.01, 0.6, 12)
    exact = np.exp([anchoveta_in_logarithms([1.3, 0.7, 0.05], value, 300) for value in mu3])
    np.testing.assert_allclose(
        models_core.simulate("anchoveta", {"mu3": mu3}, [300.0])[:, 0], exact, rtol=1e-6
    )


def test_a_population_returns_from_below_the_smallest_float():
    exact = anchoveta_in_logarithms([1.3, 40, 0.05], 0.25, 5000)
    states = models_core.simulate("anchoveta", times=[100.0, 5000.0], initial={"Z": 40})[0]
    assert states[0, 0] == 0 < states[1, 0]
    np.testing.assert_allclose(np.log(states[1]), exact, atol=1e-4)


def test_a_stiff_scenario_is_solved_beside_ordinary_ones():
    states = models_core.simulate("logistic", {"r": [0.5, 1e9, 0.5], "F": 0.25}, [50.0])[:, 0, 0]
    np.testing.assert_allclose(states, [logistic(50, 0.25, 500, 1000), 1000, states[0]], rtol=1e-6)


def test_an_absent_species_stays_absent_but_an_absent_stage_is_born():
    states = models_core.simulate("river", times=[0.0, 1.0], initial={"x": 0, "z": 0})[0]
    assert states[0].tolist() == [0, 3, 0]
    assert states[1, 0] > 1 and states[1, 2] == 0


def test_a_quota_empties_the_stock_on_the_exact_date(assess):
    result = assess("logistic", {"F": 0, "H": 150})
    spread = np.sqrt(150 * 1000 / 0.5 - 500**2)
    date = 2 * 1000 / (0.5 * spread) * np.arctan(500 / spread)
    assert result.collapse["x"] == pytest.approx(date, rel=1e-7)
    assert (result.final["x"], result.yields["H"], result.lowest["x"].value) == (0, 0, 0)
    assert result.lowest["x"].t == pytest.approx(date, rel=1e-6)


def test_a_trajectory_that_overflows_stops_short(assess):
    result = assess("logistic", forms={"growth": "malthus"}, horizon=5000)
    assert (result.behaviour, result.lost, result.final) == ("unbounded", [], {"x": None})
    assert 1000 < result.trajectory.t[-1] < 5000


def test_effort_may_be_varied_in_place_of_mortality():
    by_effort = models_core.simulate("river", {"E1": [0.5, 1]})
    np.testing.assert_array_equal(by_effort, models_core.simulate("river", {"F1": [0.375, 0.75]}))


@pytest.mark.parametrize(
    "arguments",
    [
        {"parameters": {"F1": [0.1, np.nan]}},
        {"parameters": {"F1": [0.1, -1]}},
        {"parameters": {"F1": [1, 2], "F2": [1, 2, 3]}},
        {"parameters": {"F9": 1}},
        {"times": [-1]},
        {"times": []},
    ],
)
def test_bad_arrays_are_refused(arguments):
    with pytest.raises(models_core.InvalidScenario):
        models_core.simulate("river", **arguments)
