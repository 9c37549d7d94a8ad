"""Benchmarks and rules are the same whatever a lever's unit, declared range or direction."""

import pytest

from models_core import InvalidScenario

CASES = {
    "protected share": ("(1 - u)*0.6*x", 1000, 0.5, [0, 1], "0"),
    "protected share, narrow range": ("(1 - u)*0.6*x", 1000, 0.15, [0.1, 0.2], "1"),
    "escapement": ("2*max(x - u, 0)", 1000, 600, [0, 800], "0"),
    "escapement, huge closed level": ("2*max(x - u, 0)", 5e6, 100, [0, 200], "1e15"),
    "quota, tiny range": ("u", 5e6, 100, [0, 200], "0"),
    "effort, huge range": ("1e4*u*x", 1e-3, 1e-5, [0, 1000], "0"),
}


def model(formula, K, value, ends, closed):
    catch = {"formula": formula, "state": "x", "closed": closed}
    return {
        "year": 1,
        "horizon": 3,
        "states": {"x": {"rate": f"r*x*(1 - x/K) - {formula}", "initial": K / 2, "role": "stock"}},
        "parameters": {
            "u": {"value": value, "lever": True, "range": ends, "catch": catch},
            "r": {"value": 0.5},
            "K": {"value": K},
        },
    }


def test_a_factor_on_an_escapement_that_a_rule_sets_is_refused(evaluate):
    rule = {"lever": "u", "kind": "constant-f", "F": 0.2}
    lower = {"parameter": "u", "factor": 0.5, "from": 1, "to": 2}
    with pytest.raises(InvalidScenario, match="More of u means less fishing"):
        evaluate(model(*CASES["escapement"]), {"rules": [rule], "schedule": [lower]})


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_same_stock_has_the_same_benchmarks_and_rules_under_any_lever(evaluate, case):
    K = CASES[case][1]
    rules = [
        {"kind": "constant-f", "F": 1},
        {"kind": "constant-catch", "catch": 0.5},
        {"kind": "hockey-stick", "F": 1, "limit": 5, "trigger": 6},
    ]
    policies = [{"rules": [{"lever": "u", "relative": True, **rule}]} for rule in rules]
    # With K alone uncertain, each future's benchmarks are a known multiple of the scenario's.
    scenario = {"uncertainty": {"default_cv": 0, "parameters": {"K": {"low": 0.999 * K, "high": 1.001 * K}}}}
    found = evaluate(model(*CASES[case]), *policies, scenario=scenario, uncertain=True)
    wanted = {"B_msy": K / 2, "F_msy": 0.25, "msy": K / 8}
    assert found.stocks["u"].benchmarks.model_dump() == pytest.approx(wanted, rel=2e-3)
    assert found.stocks["u"].judged == 20 and found.floors["x"] == pytest.approx(K / 5, rel=1e-3)
    at_msy, half, shut = (policy.stocks["u"] for policy in found.policies)
    assert at_msy.yield_fan.median == pytest.approx([K / 8] * 3, rel=5e-3)
    assert at_msy.status_fan.median[-1] == pytest.approx(1, rel=0.02)
    assert half.yield_fan.median == pytest.approx([K / 16] * 3, rel=5e-3)
    assert (shut.yield_mean.value, shut.closed.value) == (0, 1)
    assert found.policies[1].long_run.verdict == "safe"
