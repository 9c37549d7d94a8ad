"""Models whose states may be negative, and the ways in which equations can fail."""

import math

import numpy as np
import pytest

import models_core


@pytest.fixture
def real(own):
    return lambda *given, **parameters: own(*given, **parameters) | {"domain": "real"}


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.fixture
def oscillator(real):
    return real({"x": "y", "y": "mu*(1 - c*x^2)*y - x"}, [2, 0], mu=(1, -1, 2), c=1)


@pytest.mark.slow
def test_van_der_pols_cycle(assess, oscillator):
    result = assess(oscillator, {}, "lyapunov", "tipping_points", "region_map")
    assert (result.region, result.target, result.lost, result.region_map) == (None, None, [], None)
    assert result.outcome.period == pytest.approx(6.6632868593, rel=1e-7)
    assert (result.outcome.min["x"], result.outcome.mean["x"]) == pytest.approx((-2.00861986, 0), abs=1e-5)
    assert result.lyapunov == pytest.approx([0, -1.0593770], rel=1e-4)
    assert [(p.kind, p.value) for p in result.tipping_points["mu"]] == [("hopf", pytest.approx(0, abs=1e-9))]


def test_a_spiral_into_the_origin_is_at_rest(assess, oscillator):
    result = assess(oscillator, {"mu": -0.05, "c": 0}, "lyapunov")
    assert (result.behaviour, result.outcome.mean) == ("steady", {"x": 0, "y": 0})
    assert result.lyapunov == pytest.approx([-0.025, -0.025]) and len(result.attractors) == 1


def test_a_centre_has_a_continuum_of_cycles(assess, oscillator):
    result = assess(oscillator, {"mu": 0})
    assert result.outcome.period == pytest.approx(2 * math.pi) and "continuum" in codes(result)
    assert [(e.type, e.stability) for e in result.equilibria] == [("centre", "non-hyperbolic")]
    times = np.linspace(0, 20, 7)
    found = models_core.simulate(oscillator, {"mu": 0}, times, initial={"x": [-3, 1e6]})
    assert found[..., 0] == pytest.approx(np.outer([-3, 1e6], np.cos(times)), rel=1e-6)


@pytest.mark.slow
def test_normal_forms_are_told_apart(assess, real):
    model = real({"x": "h + r*x + b*x^2 - x^3"}, [-0.1], h=0, b=0, r=(1, -1, 2))
    result = assess(model, {}, "tipping_points")
    assert [(p.kind, p.value) for p in result.tipping_points["r"]] == [
        ("pitchfork", pytest.approx(0, abs=1e-8))
    ]
    assert [e.state["x"] for e in result.equilibria] == pytest.approx([-1, 0, 1])
    assert result.outcome.mean["x"] == pytest.approx(-1) and "multistable" in codes(result)
    points = [(p.kind, p.value) for p in assess(model, {"b": 1}, "tipping_points").tipping_points["r"]]
    assert points == [("fold", pytest.approx(-0.25)), ("transcritical", pytest.approx(0, abs=1e-8))]


@pytest.mark.parametrize("start", [0.5, -0.5])
def test_a_blow_up_is_dated_in_either_direction(assess, real, start):
    result = assess(real({"x": "x^3"}, [start]))
    assert result.behaviour == "unbounded" and result.final == {"x": None}
    assert "time 2." in next(warning.message for warning in result.warnings if warning.code == "blow-up")
    assert result.trajectory.states["x"][-1] / start > 100


@pytest.mark.slow
@pytest.mark.parametrize(
    "rate, start, keys, code, time",
    [
        ("1/(2 - x)", 0, {"domain": "real"}, "division-by-zero", "2"),
        ("x*(1 - x/k)", 1, {}, "division-by-zero", "0"),
        ("-1 - sqrt(x)", 1, {"domain": "real"}, "undefined", "0.6137"),
        ("1/(x - 1)", 2, {"time": "discrete"}, "division-by-zero", "1"),
        ("1/(x - 1)", 2, {"time": "discrete", "domain": "real"}, "division-by-zero", "1"),
    ],
)
def test_a_fault_in_the_equations_is_a_named_outcome(own, rate, start, keys, code, time):
    result = models_core.assess({"model": own({"x": rate}, [start], k=0) | keys})
    assert (result.behaviour, result.region, result.final) == ("undetermined", None, {"x": None})
    assert code in codes(result) and f"At time {time}," in result.reason.en


def test_a_line_of_equilibria_is_a_continuum(assess, real):
    result = assess(real({"x": "y - x", "y": "x - y"}, [-1, 3]))
    assert result.behaviour == "steady" and result.outcome.mean == pytest.approx({"x": 1, "y": 1})
    assert "continuum" in codes(result) and "multistable" not in codes(result)


def test_only_a_signed_value_may_be_negative(own, oscillator):
    weak = own({"x": "x*(1-x)*(x-A)*r"}, [0.1], A=-0.2, r=1)
    assert models_core.validate({"model": weak, "parameters": {"A": -1}}).parameters == {"A": -1}
    with pytest.raises(models_core.InvalidScenario, match=r"parameters.r: Must be zero or more"):
        models_core.validate({"model": weak, "parameters": {"r": -1}})
    with pytest.raises(models_core.InvalidScenario, match="no regions"):
        models_core.region_map(oscillator, {"mu": [0, 1], "c": [0, 1]})


@pytest.mark.slow
def test_lorenzs_mirror_images_are_each_one_tipping_point(assess, real):
    model = real({"x": "10*(y-x)", "y": "x*(r-z) - y", "z": "x*y - 8/3*z"}, [1, 1, 1], r=(10, 0, 30))
    points = [(p.kind, p.value) for p in assess(model, {}, "tipping_points").tipping_points["r"]]
    assert points == [("pitchfork", pytest.approx(1)), ("hopf", pytest.approx(470 / 19))]


@pytest.mark.slow
def test_two_frequencies_that_never_meet_are_no_cycle(assess, real):
    model = real({"x": "y", "y": "-x", "u": "v", "v": "-2*u"}, [1, 0, 1, 0])
    assert assess(model).behaviour == "undetermined"


def test_a_stiff_oscillator_has_its_one_equilibrium(assess, oscillator):
    result = assess(oscillator, {"mu": 1000})
    assert [e.state for e in result.equilibria] == [{"x": 0, "y": 0}]
    assert result.outcome.period == pytest.approx(1614.4, rel=1e-4)
