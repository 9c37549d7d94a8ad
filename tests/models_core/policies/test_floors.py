"""Default floors, the falls that no policy can avoid, and each policy's standing in the long run."""

import numpy as np
import pytest

STICK = {"kind": "hockey-stick", "F": 0.2, "limit": 200, "trigger": 500}


def at(**parameters):
    return {"parameters": parameters}


def ruled(lever="F", **rule):
    return {"rules": [{"lever": lever, **rule}]}


def verdicts(evaluation):
    return [policy.verdict for policy in evaluation.policies]


@pytest.mark.parametrize(("start", "limit"), [(1000, 0.2), (600, 0.4)])
def test_a_default_floor_is_the_limits_share_of_the_unfished_level(evaluate, start, limit):
    """The stock settles at 1000·(1 − 2F)."""
    scenario = {"horizon": 60, "initial": {"x": start}, "objective": {"limit": limit}}
    found = evaluate("logistic", at(F=0.48 - limit / 2), at(F=0.52 - limit / 2), scenario=scenario)
    assert found.floors == {"x": pytest.approx(1000 * limit)} and found.floor_basis == {"x": "unfished"}
    assert verdicts(found) == ["meets", "fails"] and not found.unavoidable


@pytest.mark.parametrize("horizon", [2, 20])
def test_a_depleted_stock_must_rebuild_whether_or_not_the_horizon_shows_it_all(evaluate, horizon):
    """Unfished, it grows from 50 to 200 in 2·ln(4.75) years. F = 0.475 holds it at 50."""
    policies = at(F=0), at(F=0.1), ruled(**STICK), at(F=0.475), at(F=0.8)
    found = evaluate("logistic", *policies, scenario={"horizon": horizon, "initial": {"x": 50}})
    assert verdicts(found) == ["meets"] * 3 + ["fails"] * 2
    assert found.unavoidable["x"].probability.value == 1
    assert found.unavoidable["x"].until == (pytest.approx(2 * np.log(4.75), abs=0.1) if horizon > 4 else None)


def test_a_dip_that_a_policy_adds_to_a_depleted_stock_counts_although_it_rebuilds_in_time(evaluate):
    burst = {"schedule": [{"parameter": "F", "value": 3, "to": 0.2}]}
    found = evaluate("logistic", burst, parameters={"F": 0}, scenario={"horizon": 8, "initial": {"x": 50}})
    assert verdicts(found) == ["fails"]


def test_the_analysts_floor_counts_every_fall_and_names_the_unavoidable_ones(evaluate):
    found = evaluate("logistic", at(F=0), scenario={"horizon": 5, "initial": {"x": 50}}, floors={"x": 200})
    assert verdicts(found) == ["fails"] and found.unavoidable["x"].probability.value == 1


def test_each_future_has_its_own_floor_and_no_fishing_never_fails(evaluate):
    uncertainty = {"default_cv": 0, "parameters": {"K": {"cv": 1.5}}}
    scenario = {"horizon": 10, "uncertainty": uncertainty, "noise": {"sigma": {"x": 0.6}, "runs": 1}}
    found = evaluate("logistic", at(F=0), at(F=0.45), scenario=scenario, uncertain=True, futures=100)
    assert found.unavoidable["x"].probability.value > 0.2 and verdicts(found) == ["meets", "fails"]


@pytest.mark.slow
@pytest.mark.parametrize(("given", "basis"), [({"M": 0.2}, "unfished"), ({}, "long-run")])
def test_the_anchovetas_transient_neither_fails_every_policy_nor_hides_a_collapse(evaluate, given, basis):
    found = evaluate("anchoveta", at(mu3=0.22), at(mu3=0.3), parameters=given, review=30)
    assert verdicts(found) == ["meets", "fails"] and set(found.floor_basis.values()) == {basis}
    assert found.unavoidable["A"].probability.value == 1


@pytest.mark.slow
def test_a_species_that_is_absent_unfished_has_no_floor(evaluate):
    found = evaluate("anchoveta", at(mu3=0.1), parameters={"M": 0.1}, scenario={"horizon": 60}, review=30)
    assert set(found.floors) == {"F", "A"} and verdicts(found) == ["meets"]
    assert any("no floor for the zooplankton" in note.en for note in found.notes)


def test_a_policy_without_rules_has_the_standing_of_the_same_scenario(assess):
    policies = [{"name": "Now"}, {"name": "Light", **at(F=0.05)}, {"name": "Heavy", **at(F=0.3)}]
    trial = {"policies": policies, "uncertain": False}
    keys = {"horizon": 2, "uncertainty": {"default_cv": 0.5, "draws": 100}, "evaluation": trial}
    result = assess("logistic", {"F": 0.24}, "standing", **keys)
    now, light, heavy = (policy.long_run for policy in result.evaluation.policies)
    assert (now.verdict, now.probability) == (result.standing.verdict, result.standing.probability)
    assert (now.verdict, light.verdict, heavy.verdict) == ("at-risk", "safe", "unsafe")
    assert heavy.overfishing == ["F"] and verdicts(result.evaluation) == ["meets"] * 3


@pytest.mark.parametrize("lever", "FH")
def test_a_rule_is_judged_where_it_comes_to_rest(evaluate, lever):
    """MSY is 125, at a stock of 500 and a harvest rate of 0.25."""
    rules = [
        ({"kind": "constant-f", "F": 0.24}, "safe"),
        ({"kind": "constant-f", "F": 0.27}, "unsafe"),
        ({"kind": "constant-catch", "catch": 120}, "safe"),
        ({"kind": "constant-catch", "catch": 130}, "unsafe"),
        (STICK | {"F": 0.4, "trigger": 900}, "safe"),
        (STICK | {"F": 0.4}, "unsafe"),
        ({"kind": "escapement", "escapement": 500}, "safe"),
        ({"kind": "escapement", "escapement": 250}, "unsafe"),
    ]
    found = evaluate("logistic", *(ruled(lever, **rule) for rule, _ in rules), scenario={"horizon": 2})
    assert [policy.long_run.verdict for policy in found.policies] == [verdict for _, verdict in rules]
