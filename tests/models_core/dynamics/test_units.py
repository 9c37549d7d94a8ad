"""Answers do not depend on units, on a lever's declared range, or on the model's declared start."""

import numpy as np
import pytest

import models_core
from models_core.advice.study import Study
from models_core.dynamics.bifurcations import bifurcations
from models_core.dynamics.outcomes import losses
from models_core.validation import resolve

# For each structure: its rates, its roles, and each parameter's bounds and powers of mass and of time.
# The lever is h.
STRUCTURES = {
    "sigmoid harvest": (
        {"x": "r*x*(1-x/K) - h*x^2/(s^2+x^2)"},
        ["stock"],
        {"r": (0.9, 1.1, 0, -1), "K": (0.9, 1.1, 1, 0), "s": (0.05, 0.1, 1, 0), "h": (0.1, 0.3, 1, -1)},
    ),
    "depensation and quota": (
        {"x": "r*x*(1-x/K)*(x/A-1) - h"},
        ["stock"],
        {"r": (0.1, 0.3, 0, -1), "K": (0.9, 1.1, 1, 0), "A": (0.1, 0.3, 1, 0), "h": (0.01, 0.1, 1, -1)},
    ),
    "predator and prey": (
        {"x": "r*x*(1-x/K) - a*x*y/(A+x)", "y": "a*x*y/(A+x) - h*y"},
        ["prey", "predator"],
        {
            "r": (0.5, 1, 0, -1),
            "K": (1, 2, 1, 0),
            "A": (0.3, 0.6, 1, 0),
            "a": (0.8, 1, 0, -1),
            "h": (0.3, 0.9, 0, -1),
        },
    ),
}


def answers(own, structure, values, start, *, mass=1.0, time=1.0, declared=1.0, widening=1.0):
    """What the engine says in other units, converted back. `declared` multiplies the model's own start."""
    rates, roles, parameters = STRUCTURES[structure]
    units = {name: mass**m * time**t for name, (_, _, m, t) in parameters.items()}
    given = {name: value * units[name] for name, value in values.items()}
    lever = (given["h"], 0, 1.5 * units["h"] * widening)
    model = own(rates, (start * mass * declared).tolist(), roles, **given | {"h": lever})
    study = Study(
        resolve({"model": model, "initial": dict(zip(rates, (start * mass).tolist(), strict=True))})
    )
    spread = np.exp(0.3 * np.random.default_rng(1).standard_normal((len(given), 100)))
    draws = study.explore(
        {name: given[name] * row for name, row in zip(given, spread, strict=True)}, others=True
    )
    points = bifurcations(study.system, study.parameters, study.case.axis("h", 49))[1]
    points = [point for point in points if point.value < 1.5 * units["h"]]
    exact = {
        "region": study.own_region,
        "attractors": [(outcome.behaviour, outcome.lost) for outcome in study.attractors],
        "kinds": [point.kind for point in points],
        "draws": losses(draws[:, 0]).tolist(),
        "competing": study.is_multistable(draws).tolist(),
    }
    figures = {
        "equilibria": study.equilibria["x"].ravel() / mass,
        "levels": np.ravel([outcome.mean for outcome in study.attractors]) / mass,
        "tipping points": np.array([point.value for point in points]) / units["h"],
    }
    return exact, figures


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_rescaled_case_has_the_same_answers(own, structure, seed):
    random = np.random.default_rng([seed, len(structure)])
    rates, _, parameters = STRUCTURES[structure]
    values = {name: random.uniform(low, high) for name, (low, high, _, _) in parameters.items()}
    start = 10 ** random.uniform(-1.5, 0.2, len(rates))
    scales = 10 ** random.uniform([-9, -4, -6, 0], [9, 4, 6, 9])
    changes = dict(zip(("mass", "time", "declared", "widening"), scales.tolist(), strict=True))
    exact, figures = answers(own, structure, values, start)
    rescaled, converted = answers(own, structure, values, start, **changes)
    assert rescaled == exact and exact["kinds"]
    for name, expected in figures.items():
        assert converted[name] == pytest.approx(expected, rel=1e-5), name


@pytest.mark.parametrize("start", [1e-4, 0.1, 1e4])
def test_the_upper_state_is_found_from_any_start(own, start):
    rates, roles, _ = STRUCTURES["sigmoid harvest"]
    study = Study(resolve({"model": own(rates, [start], roles, r=1, K=1, s=0.1, h=(0.3, 0.1, 0.3))}))
    (found,) = study.explore({"h": 0.26}, others=True)
    assert found["mean"][:, 0].max() == pytest.approx(0.5) and np.count_nonzero(found["ending"]) == 2


@pytest.mark.parametrize(
    ("capacity", "ranges"), [(0.001, {}), (5e6, {"H": [0, 1e6]}), (5e6, {"H": [0, 1e15]})]
)
def test_the_fold_of_a_quota_is_found_in_any_part_of_its_range(capacity, ranges):
    scenario = {"model": "logistic", "parameters": {"K": capacity, "F": 0}, "initial": {"x": capacity / 2}}
    result = models_core.assess(scenario | {"ranges": ranges, "analyses": ["tipping_points"]})
    (fold,) = result.tipping_points["H"]
    assert (fold.kind, fold.value) == ("fold", pytest.approx(result.parameters["r"] * capacity / 4))
