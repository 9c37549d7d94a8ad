from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

import models_core
from models_core.advice.study import Study
from models_core.advice.sweep import declared_sweep
from models_core.dynamics.equilibria import describe_equilibrium
from models_core.validation import resolve


def kinds_and_values(points):
    return [(point.kind, pytest.approx(point.value, rel=1e-7)) for point in points]


def portrait(study, name, value):
    """Each equilibrium's present states and number of growing directions, by a full search."""
    there = study.at({name: value})
    points = (describe_equilibrium(there.system, there.parameters, point) for point in there.equilibria)
    return Counter(
        (tuple(x > 0 for x in p.state.values()), sum(real is None or real > 0 for real, _ in p.eigenvalues))
        for p in points
    )


def check_against_full_searches(scenario, samples=5):
    """None missed: nothing changes between the points. None false: something changes at each."""
    study = Study(resolve(scenario))
    for name in study.model.levers:
        along = declared_sweep(study, name)
        edges = [along.axis.low, *sorted({float(f"{p.value:.9g}") for p in along.points}), along.axis.high]
        shares = np.linspace(1e-4, 1 - 1e-4, samples)
        stretches = [[portrait(study, name, a + s * (b - a)) for s in shares] for a, b in pairwise(edges)]
        assert all(seen == stretch[0] for stretch in stretches for seen in stretch), (scenario, name)
        assert all(below[-1] != above[0] for below, above in pairwise(stretches)), (scenario, name)


@pytest.mark.slow
@pytest.mark.parametrize("model", models_core.models())
def test_no_tipping_point_is_missed_and_none_is_false(model, perturbed):
    check_against_full_searches({"model": model, "parameters": perturbed(model, 0.2)})


@pytest.mark.slow
@pytest.mark.parametrize("response", ["holling-1", "holling-3", "rosenzweig"])
def test_the_same_holds_for_strong_predation_with_corners(response):
    parameters = {"a": 1.5, "A": 2, "c": 0.1, "F1": 0.1, "F2": 0.3}
    scenario = {"model": "predator-prey", "forms": {"response": response}, "parameters": parameters}
    check_against_full_searches(scenario)


@pytest.mark.slow
def test_the_river_tips_where_its_thresholds_say(assess, perturbed):
    for _ in range(3):
        parameters = perturbed("river", 0.15) | {"F2": 0.2}
        for point in assess("river", parameters, "tipping_points").tipping_points["F1"]:
            at = assess("river", parameters | {"F1": point.value}).indicators
            assert at["R"] + (at["C"] if point.states == ["z"] else 0) == pytest.approx(1, abs=1e-9)


def test_any_parameter_can_be_followed_over_any_range(assess):
    result = assess("logistic", {"H": 20}, "tipping_points", along=["K"], ranges={"K": [100, 2000]})
    assert kinds_and_values(result.tipping_points["K"]) == [("fold", 4 * 20 * 0.5 / 0.25**2)]


def test_two_points_within_one_step_are_both_found(assess, own):
    model = own({"x": "x*(1e-6 - (p - 0.5037)^2 - x)"}, [1], p=(0.2, 0, 1))
    found = assess(model, {}, "tipping_points").tipping_points["p"]
    assert kinds_and_values(found) == [("transcritical", 0.5027), ("transcritical", 0.5047)]


def test_a_closed_branch_that_touches_no_other_is_found(assess, own):
    model = own({"x": "x*(0.04 - (x - 1)^2 - (p - 0.5)^2)"}, [1], p=(0.1, 0, 1))
    found = assess(model, {}, "tipping_points").tipping_points["p"]
    assert kinds_and_values(found) == [("fold", 0.3), ("fold", 0.7)]


@pytest.mark.slow
@pytest.mark.parametrize(("cubic", "onset"), [(-1, "soft"), (1, "hard")])
def test_a_hopf_point_is_soft_or_hard_by_its_normal_form(cubic, onset, assess, own):
    pull = "(p - 0.5 + s*((x-2)^2 + (y-3)^2) - 5*((x-2)^2 + (y-3)^2)^2)".replace("s", f"({cubic})")
    model = own({"x": f"(x-2)*{pull} - 2*(y-3)", "y": f"(y-3)*{pull} + 2*(x-2)"}, [2.1, 3], p=(0.2, 0, 1))
    (point,) = assess(model, {}, "tipping_points").tipping_points["p"]
    assert (point.kind, point.onset, point.stable) == ("hopf", onset, True)
    assert (point.value, point.period) == pytest.approx((0.5, np.pi))
